"""The class's part of the report."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from apps.analysis.classroom.holding import HeldOut
from apps.analysis.classroom.pooled import Pooled, pool, pooled_columns, without_gross_errors
from apps.analysis.figures.specs import ErrorBar, ErrorBars, Level
from apps.analysis.language import gettext as _
from apps.analysis.language import ngettext
from apps.analysis.markup.elements import Rich, sentence
from apps.analysis.problems import excerpt
from apps.analysis.report import plots
from apps.analysis.report.blocks import Block, Figure, Row, Table
from apps.analysis.report.fits import fit_blocks
from apps.analysis.report.phrases import (
    paragraph,
    result_text,
    stand_in,
    symbol,
)
from apps.analysis.report.pooled import comparison_blocks, pooled_statistics
from apps.analysis.report.quantities import averaged_column, quantity_result
from apps.analysis.report.tables import cell_text, column_heading
from apps.analysis.statistics import angles
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import CLASS, ColumnDefinition, QuantityDefinition, Reach

MOST_COLUMNS = 6


@dataclass(frozen=True)
class Audience:
    """Who reads the class's data: `own` is the reader's row, and `names` is given only to those who may see them."""

    own: int | None = None
    names: Sequence[str] | None = None
    groups: Sequence[str] = ()


def class_blocks(analysis: Analysis, audience: Audience) -> list[Block]:
    worksheet, blocks = analysis.worksheet, list[Block]()
    quantities = [quantity for quantity in worksheet.quantities.values() if quantity.reach == Reach.CLASS]
    means = {q: column for q in quantities if (column := averaged_column(analysis, q)) and column.pools}
    for quantity, column in means.items():
        blocks += [quantity_result(analysis, quantity), *pooled_blocks(analysis, quantity, column, audience)]
    for fit in worksheet.fits.values():
        if fit.reach == Reach.CLASS:
            blocks += fit_blocks(analysis, fit)
    blocks += [quantity_result(analysis, quantity) for quantity in quantities if quantity not in means]
    figures = (plots.plot_figure(analysis, plot) for plot in worksheet.plots.values() if plot.reach == Reach.CLASS)
    notes = exclusion_notes(analysis, audience)
    return [*held_out_notes(analysis, audience), *blocks, *filter(None, figures), *notes]


def class_table(analysis: Analysis, audience: Audience) -> list[Block]:
    """One row for each team that has entered something."""
    worksheet = analysis.worksheet
    pooled = [worksheet.quantities[column.pools or ""] for column in pooled_columns(worksheet)]
    own = [quantity for quantity in worksheet.quantities.values() if quantity.reach == Reach.TEAM]
    hidden = analysis.teams[0].concealed if analysis.teams else analysis.concealed
    # A team's words could tell who it is.
    shown = [q for q in dict.fromkeys([*pooled, *own]) if q.key not in hidden and (audience.names or not q.is_text)]
    shown = shown[:MOST_COLUMNS]
    lines = []
    for place, row in enumerate(_ranked(analysis), 1):
        results = [analysis.teams[row].quantities.get(quantity.name) for quantity in shown]
        if any(results):
            cells: list[Rich] = [
                [
                    cell_text(analysis, quantity, result.value, result.u)
                    if result
                    else excerpt(stand_in(analysis.teams[row], quantity))
                ]
                for quantity, result in zip(shown, results, strict=True)
            ]
            style: Any = (
                "struck" if row in analysis.tables[CLASS].excluded else "strong" if row == audience.own else "plain"
            )
            name = f"{place}. {_name(audience, row)}".strip()
            if isinstance(analysis.tables[CLASS].excluded.get(row), HeldOut):
                name = _("{team} (held out)").format(team=name)
            lines.append(Row([[name], *cells], style))
    header: list[Rich] = [[_("Team")], *map(column_heading, shown)]
    caption: Rich = [_("The class dataset: one row for each team, in order of result.")]
    return [Table(CLASS, caption, header, lines, "l" + "r" * len(shown))] if lines else []


def _ranked(analysis: Analysis) -> list[int]:
    """Teams in the order of their first pooled result, so that a row's place does not tell whose it is.

    A result that the class averages comes before one that it only fits or plots.
    """
    worksheet = analysis.worksheet
    pooled = [*pooled_columns(worksheet, averaged_only=True), *pooled_columns(worksheet)]
    columns = [c for c in (*pooled, *worksheet.columns_of(CLASS)[::-1]) if c.name in analysis.columns]
    values = analysis.columns[columns[0].name].value if columns else np.zeros(len(analysis.teams))
    order: list[int] = np.argsort(values, kind="stable").tolist()
    return order


def teams_figure(analysis: Analysis, quantity: QuantityDefinition, audience: Audience) -> Figure | None:
    """Each team's result against the class's, if the quantity is the mean of several teams' results."""
    column = averaged_column(analysis, quantity)
    if not (column and column.pools and (pooled := pool(analysis, column))):
        return None
    result, excluded = analysis.quantities[quantity.name], analysis.tables[CLASS].excluded
    same_unit, reference = column.unit.conversion_to(quantity.unit) == (1, 0), _reference(analysis, quantity, column)
    sound = without_gross_errors(analysis, column)
    drawn = sound or pooled
    values, reach = angles.gathered(analysis.columns[column.name].value, column.unit), 2 * np.ptp(drawn.values)
    bars = [
        ErrorBar(
            str(place),
            float(values[row]),
            own.u,
            "excluded" if row in excluded else "own" if row == audience.own else "plain",
        )
        for place, row in enumerate(_ranked(analysis), 1)
        if (own := analysis.teams[row].quantities.get(column.symbol)) and not np.isnan(values[row])
        # A blunder must not squeeze all the others into one line.
        if abs(values[row] - drawn.summary.mean) <= reach
    ]
    # A team keeps its number, which goes by the first pooled result. This may be another.
    bars.sort(key=lambda bar: bar.value)
    level = (
        plots.level_of(_("These teams"), sound.mean)
        if sound
        else plots.level_of(_("Class"), result if same_unit else None)
    )
    spec = ErrorBars(
        _("Teams, in order of their result"), plots.axis_of(column), bars, level, reference, _("Your team")
    )
    caption = _("Each team’s {name} with its error bar. The band is the class result with its uncertainty.")
    if sound:
        caption = _("Each team’s {name} with its error bar. The band is these teams’ mean with its uncertainty.")
    if len(bars) < np.count_nonzero(~np.isnan(values)):
        caption += " " + _("Teams that lie very far off are not drawn.")
    said = sentence(caption, name=symbol(column))
    return plots.error_bar_figure(f"teams-{quantity.name}", said, spec) if len(bars) > 1 else None


def _reference(analysis: Analysis, quantity: QuantityDefinition, column: ColumnDefinition) -> Level | None:
    found, same_unit = analysis.comparisons.get(quantity.name), column.unit.conversion_to(quantity.unit) == (1, 0)
    return plots.level_of(_("Reference"), found.reference) if found and same_unit else None


def pooled_blocks(
    analysis: Analysis, quantity: QuantityDefinition, column: ColumnDefinition, audience: Audience
) -> list[Block]:
    if (pooled := pool(analysis, column)) is None:
        return []
    sound, reference = without_gross_errors(analysis, column), _reference(analysis, quantity, column)
    histogram = plots.histogram_figure(
        f"histogram-{quantity.name}", column, (sound or pooled).values, _("Teams"), reference
    )
    return [
        *_distortion(pooled, sound),
        *filter(None, (teams_figure(analysis, quantity, audience), histogram)),
        *pooled_statistics(quantity.name, column, pooled),
        *_groups(analysis, column, audience),
    ]


def _distortion(pooled: Pooled, sound: Pooled | None) -> list[Block]:
    if sound is None:
        return []
    count = pooled.summary.n - sound.summary.n
    text = ngettext(
        "{count} team is very far from all others, and distorts this result until it is corrected or the instructor "
        "excludes it. The other teams give {result}.",
        "{count} teams are very far from all others, and distort this result until they are corrected or the "
        "instructor "
        "excludes them. The other teams give {result}.",
        count,
    )
    return [paragraph(text.format(count=count, result=result_text(sound.mean)), tone="warning")]


def _groups(analysis: Analysis, column: ColumnDefinition, audience: Audience) -> list[Block]:
    """From one evaluation, so that what the groups share cancels in their difference."""
    rows = {
        name: [row for row, own in enumerate(audience.groups) if own == name]
        for name in sorted(set(audience.groups) - {""})
    }
    results = {name: (pooled.mean, pooled.summary.n) for name in rows if (pooled := pool(analysis, column, rows[name]))}
    return comparison_blocks(f"groups-{column.symbol}", column, results) if len(results) > 1 else []


def exclusion_notes(analysis: Analysis, audience: Audience) -> list[Block]:
    excluded, text = analysis.tables[CLASS].excluded, _("The instructor excluded {team}: {reason}")
    return [
        paragraph(
            text.format(team=_name(audience, row) or _("no. {place}").format(place=place), reason=excluded[row]),
            tone="note",
        )
        for place, row in enumerate(_ranked(analysis), 1)
        if row in excluded and not isinstance(excluded[row], HeldOut)
    ]


def held_out_notes(analysis: Analysis, audience: Audience) -> list[Block]:
    """Say how many teams are held out, and whether the reader's is one. No number of theirs is given."""
    rows = analysis.tables[CLASS].excluded if CLASS in analysis.tables else {}
    held = [row for row, reason in rows.items() if isinstance(reason, HeldOut)]
    text = ngettext(
        "{count} team’s readings look like a blunder. They are held out of the class’s result until they are "
        "corrected or the instructor decides.",
        "{count} teams’ readings look like blunders. They are held out of the class’s result until they are "
        "corrected or the instructor decides.",
        len(held),
    )
    own = _("Your team is held out: check your readings and their units.") if audience.own in held else ""
    return [paragraph(text.format(count=len(held)), own, tone="warning")] if held else []


def _name(audience: Audience, row: int) -> str:
    return audience.names[row] if audience.names else _("Your team") if row == audience.own else ""
