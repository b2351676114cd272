"""The class's part of the report."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.figures.specs import ErrorBar, ErrorBars
from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Rich, sentence
from apps.analysis.numbers.display import ABSENT, show_number
from apps.analysis.report import plots
from apps.analysis.report.blocks import Block, Row, Table
from apps.analysis.report.fits import fit_blocks
from apps.analysis.report.phrases import (
    at_precision,
    paragraph,
    percent_of_confidence,
    symbol,
    uncertainty_text,
    working_value,
)
from apps.analysis.report.quantities import averaged_column, quantity_result
from apps.analysis.report.tables import cell_text, column_heading
from apps.analysis.statistics.distributions import coverage_factor
from apps.analysis.statistics.sample import summarise
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import CLASS, ColumnDefinition, QuantityDefinition, Reach, Worksheet

MOST_COLUMNS = 6


@dataclass(frozen=True)
class Audience:
    """Who reads the class's data: `own` is the reader's row, and `names` is given only to those who may see them."""

    own: int | None = None
    names: Sequence[str] | None = None


def pooled_columns(worksheet: Worksheet) -> list[ColumnDefinition]:
    """The columns of the class table that a formula, a fit or a plot uses."""
    needed = {key for definition in worksheet.definitions.values() for key in definition.needs}
    return [column for column in worksheet.columns_of(CLASS) if column.pools and column.key in needed]


def class_blocks(analysis: Analysis, audience: Audience) -> list[Block]:
    worksheet, blocks = analysis.worksheet, list[Block]()
    for quantity in worksheet.quantities.values():
        if quantity.reach == Reach.CLASS:
            blocks.append(quantity_result(analysis, quantity))
            column = averaged_column(analysis, quantity)
            if column and column.pools:
                blocks += _pooled(analysis, quantity, column, audience)
    for fit in worksheet.fits.values():
        if fit.reach == Reach.CLASS:
            blocks += fit_blocks(analysis, fit)
    figures = (plots.scatter_figure(analysis, plot) for plot in worksheet.plots.values() if plot.reach == Reach.CLASS)
    return blocks + [figure for figure in figures if figure]


def class_table(analysis: Analysis, audience: Audience) -> list[Block]:
    """One row for each team that has entered something."""
    worksheet = analysis.worksheet
    pooled = [worksheet.quantities[column.pools or ""] for column in pooled_columns(worksheet)]
    own = [quantity for quantity in worksheet.quantities.values() if quantity.reach == Reach.TEAM]
    shown = [q for q in dict.fromkeys([*pooled, *own]) if q.key not in analysis.concealed][:MOST_COLUMNS]
    lines = []
    for place, row in enumerate(_ranked(analysis), 1):
        results = [analysis.teams[row].quantities.get(quantity.name) for quantity in shown]
        if any(results):
            cells: list[Rich] = [
                [cell_text(analysis, quantity, result.value, result.u) if result else ABSENT]
                for quantity, result in zip(shown, results, strict=True)
            ]
            name = audience.names[row] if audience.names else _("Your team") if row == audience.own else ""
            lines.append(Row([[f"{place}. {name}"], *cells], "strong" if row == audience.own else "plain"))
    header: list[Rich] = [[_("Team")], *map(column_heading, shown)]
    caption: Rich = [_("The class dataset: one row for each team, in order of result.")]
    return [Table(CLASS, caption, header, lines, "l" + "r" * len(shown))] if lines else []


def _ranked(analysis: Analysis) -> list[int]:
    """Teams in the order of their first pooled result, so that a row's place does not tell whose it is."""
    worksheet = analysis.worksheet
    columns = [
        c for c in (*pooled_columns(worksheet), *worksheet.columns_of(CLASS)[::-1]) if c.name in analysis.columns
    ]
    values = analysis.columns[columns[0].name].value if columns else np.zeros(len(analysis.teams))
    order: list[int] = np.argsort(values, kind="stable").tolist()
    return order


def _pooled(
    analysis: Analysis, quantity: QuantityDefinition, column: ColumnDefinition, audience: Audience
) -> list[Block]:
    result, found = analysis.quantities[quantity.name], analysis.comparisons.get(quantity.name)
    values = analysis.tables[CLASS].kept(analysis.columns[column.name]).value
    values = values[~np.isnan(values)]
    same_unit = column.unit.conversion_to(quantity.unit) == (1, 0)
    reference = plots.level_of(_("Reference"), found.reference) if found and same_unit else None
    bars = [
        ErrorBar(str(place), own.value, own.u, "own" if row == audience.own else "plain")
        for place, row in enumerate(_ranked(analysis), 1)
        if (own := analysis.teams[row].quantities.get(column.pools or "")) and np.isfinite(own.u)
    ]
    pooled = plots.level_of(_("Class"), result) if same_unit else None
    spec = ErrorBars(
        _("Teams, in order of their result"), plots.axis_of(column), bars, pooled, reference, _("Your team")
    )
    caption = _("Each team’s {name} with its error bar. The band is the class result with its uncertainty.")
    blocks: list[Block] = [*_statistics(analysis, quantity, column, values)]
    blocks.append(plots.error_bar_figure(f"teams-{quantity.name}", sentence(caption, name=symbol(column.symbol)), spec))
    histogram = plots.histogram_figure(f"histogram-{quantity.name}", column, values, _("Teams"), reference)
    return [*blocks, histogram] if histogram else blocks


def _statistics(
    analysis: Analysis, quantity: QuantityDefinition, column: ColumnDefinition, values: Array
) -> list[Block]:
    result, summary, unit = analysis.quantities[quantity.name], summarise(values), column.unit.label
    if summary.sem is None:
        return [paragraph(_("Only one team has a result so far, so there is no scatter to show."), tone="note")]
    confidence = percent_of_confidence(result)
    k = coverage_factor(result.conventions.confidence, summary.n - 1)
    lines = [
        (_("Teams with a result, n"), str(summary.n)),
        (_("Mean"), working_value(summary.mean, summary.sem, column.unit)),
        (_("Standard deviation, s"), show_number(summary.sd, 3, unit)),
        (_("Error of the mean, s/√n"), show_number(summary.sem, 3, unit)),
        (
            _("{confidence} t interval from the scatter alone (t = {t})").format(
                confidence=confidence, t=show_number(k, 3)
            ),
            "± " + show_number(k * summary.sem, 3, unit),
        ),
    ]
    if shared := getattr(result.reduction and result.reduction.account, "shared", 0):
        lines.append((_("Error that all teams share"), show_number(shared, 3, unit)))
    lines.append((_("Uncertainty of the class result"), uncertainty_text(result.u, result)))
    if not result.is_limit:
        low, high = (at_precision(result.value + sign * result.expanded, result, result.expanded) for sign in (-1, 1))
        lines.append(
            (
                _("Its {confidence} interval").format(confidence=confidence),
                _("{low} to {high}").format(low=low.removesuffix(f"\u00a0{result.unit.label}"), high=high),
            )
        )
    caption = sentence(_("The class’s values of {name}, pooled."), name=symbol(column.symbol))
    return [
        Table(
            f"pooled-{quantity.name}",
            caption,
            [[_("Statistic")], [_("Value")]],
            [Row([[a], [b]]) for a, b in lines],
            "lr",
        )
    ]
