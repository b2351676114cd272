"""Saying which rows a fit used, and why not the others."""

import math
from collections.abc import Sequence

from apps.analysis.fitting.result import Fit
from apps.analysis.language import gettext as _
from apps.analysis.language import ngettext
from apps.analysis.markup.elements import Rich, sentence
from apps.analysis.report.blocks import Block
from apps.analysis.report.phrases import paragraph, symbol
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import CLASS, FitDefinition
from apps.analysis.worksheet.fit_rows import range_ends, show_end

MOST_STRETCHES = 12


def rows_used(analysis: Analysis, definition: FitDefinition, fit: Fit | None) -> list[Block]:
    """Nothing for a fit of the whole table. A concealed fit still tells its range, for the team's own working."""
    table = analysis.tables.get(definition.x.table)
    sentences = _range(analysis, definition)
    for condition in definition.conditions:
        sentences.append(_("Only rows where {condition} are fitted.").format(condition=condition.text))
    for exclusion in definition.spec.excluded:
        if table and exclusion.run in (None, analysis.state.run_index) and exclusion.row < table.length:
            text = _("Row {row} is left out of this fit.")
            if exclusion.reason:
                text = _("Row {row} is left out of this fit: {reason}.")
            sentences.append(text.format(row=exclusion.row + 1, reason=exclusion.reason.rstrip(".")))
    # The class's rows are teams, whose places mean nothing to a reader.
    if sentences and fit and definition.x.table != CLASS:
        stretches = _stretches([int(row) + 1 for row in fit.points.rows])
        if len(stretches) <= MOST_STRETCHES:
            text = ngettext("The fit uses row {rows}.", "The fit uses rows {rows}.", fit.n)
            sentences.append(text.format(rows=", ".join(stretches)))
    return [paragraph(*sentences)] if sentences else []


def _range(analysis: Analysis, definition: FitDefinition) -> list[Rich | str]:
    low, high = range_ends(analysis.state, definition) or (-math.inf, math.inf)
    if math.isfinite(low) and math.isfinite(high):
        text = _("Only rows with {x} from {low} to {high} are fitted.")
    elif math.isfinite(low):
        text = _("Only rows with {x} of at least {low} are fitted.")
    elif math.isfinite(high):
        text = _("Only rows with {x} of at most {high} are fitted.")
    else:
        return []
    x = definition.x
    return [sentence(text, x=symbol(x), low=show_end(low, x), high=show_end(high, x))]


def _stretches(numbers: Sequence[int]) -> list[str]:
    """1, 2, 3, 5 as “1–3” and “5”."""
    present = set(numbers)
    firsts, lasts = ([number for number in numbers if number + step not in present] for step in (-1, 1))
    return [f"{first}–{last}" if last > first else str(first) for first, last in zip(firsts, lasts, strict=True)]
