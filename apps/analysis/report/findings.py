"""A report's results: fits, figures, final results and their budgets, without the measuring page's tutoring."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Rich
from apps.analysis.report.blocks import Block, Figure, Paragraph, Row, Table
from apps.analysis.report.budgets import printed_budget
from apps.analysis.report.classroom import Audience, exclusion_notes, held_out_notes, pooled_blocks
from apps.analysis.report.finals import FEWEST_SAMPLES, alike, final_results, has_own_result, is_judged
from apps.analysis.report.fit_summaries import fit_summary
from apps.analysis.report.outline import Item, items_from
from apps.analysis.report.phrases import is_secret, named_notes, symbol
from apps.analysis.report.plots import plot_figure, shows_results
from apps.analysis.report.quantities import (
    averaged_column,
    column_summary,
    distribution,
    error_bar_plot,
    quantity_result,
    stated_value,
)
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import Definition, QuantityDefinition, Reach


def result_items(analysis: Analysis, audience: Audience, of_class: bool = False) -> list[Item]:
    """The team's own results, or those `of_class`."""
    worksheet = analysis.worksheet

    def belongs(definition: Definition) -> bool:
        return (definition.reach == Reach.CLASS) == of_class and not is_secret(analysis, definition.key)

    def figures(late: bool) -> list[Item]:
        plots = (plot for plot in worksheet.plots.values() if belongs(plot) and shows_results(plot) == late)
        drawn = filter(None, (plot_figure(analysis, plot) for plot in plots))
        return items_from(drawn, worksheet.spec.report.figures == "required")

    quantities = [q for q in worksheet.quantities.values() if belongs(q) and has_own_result(q)]
    finals = [quantity for quantity in final_results(analysis) if belongs(quantity)]
    plain = alike(worksheet, (quantity for quantity in finals if not is_judged(quantity)))
    samples = [quantity for group in plain if len(group) >= FEWEST_SAMPLES for quantity in group]
    finals = [quantity for quantity in finals if quantity not in samples]
    items = items_from(held_out_notes(analysis, audience) if of_class else []) + figures(late=False)
    for fit in filter(belongs, worksheet.fits.values()):
        figure, rest = fit_summary(analysis, fit)
        items += items_from(figure, worksheet.spec.report.figures == "required") + items_from(rest, is_required=True)
    items += [] if of_class else _distributions(analysis, quantities)
    tabled = [quantity for quantity in quantities if quantity not in finals and quantity.formula]
    items += items_from(_derived_table(analysis, tabled, of_class), is_required=bool(samples))
    for quantity in sorted(quantities, key=lambda quantity: quantity not in finals):
        items += _quantity_items(analysis, quantity, audience, quantity in finals)
    return items + figures(late=True) + items_from(exclusion_notes(analysis, audience) if of_class else [])


def _quantity_items(analysis: Analysis, quantity: QuantityDefinition, audience: Audience, is_final: bool) -> list[Item]:
    """A final result with its budget and the values behind it. Of any other, those are only on offer."""
    settings, result = analysis.worksheet.spec.report, analysis.quantities.get(quantity.name)
    column = averaged_column(analysis, quantity)
    pooled = pooled_blocks(analysis, quantity, column, audience) if column and column.pools else []
    items = []
    if is_final:
        stated = quantity_result(analysis, quantity, in_full=False)
        warnings = [block for block in pooled if isinstance(block, Paragraph) and block.tone == "warning"]
        items += items_from([replace(stated, remarks=[*stated.remarks, *warnings], details=[])])
    elif not quantity.formula:
        items += items_from(named_notes(analysis, quantity))
    if result is None:
        return items
    for block in printed_budget(analysis.worksheet, quantity, result):
        items += items_from([block], settings.budgets == "required", is_final and isinstance(block, Table))
    for block in [*error_bar_plot(analysis, quantity, even_of_one=True), *pooled]:
        if isinstance(block, Figure | Table):
            matters = isinstance(block, Figure) and block.spec.kind == "error-bars" and len(block.spec.bars) > 1
            items += items_from([block], settings.figures == "required", is_final and matters)
    spread = distribution(quantity, result.readings.values) if result.readings else []
    return items + items_from(spread, is_shown=False)


def _distributions(analysis: Analysis, quantities: Sequence[QuantityDefinition]) -> Iterator[Item]:
    """A column's histogram is shown if the worksheet asks for its summary, and on offer if it is averaged."""
    averaged = {averaged_column(analysis, quantity) for quantity in quantities}
    is_required = analysis.worksheet.spec.report.figures == "required"
    for column in analysis.worksheet.columns.values():
        if column.reach < Reach.CLASS and column.name in analysis.columns:
            blocks = column_summary(analysis, column) if column.spec.summary or column in averaged else []
            figures = [block for block in blocks if isinstance(block, Figure)]
            said = [block for block in blocks if isinstance(block, Paragraph) and block.tone != "note"]
            if figures or column.spec.summary:
                yield from items_from([*figures[:1], *said], is_required, column.spec.summary)
                yield from items_from(figures[1:], is_shown=False)


def _derived_table(analysis: Analysis, quantities: Sequence[QuantityDefinition], of_class: bool) -> list[Block]:
    if not quantities:
        return []
    first = 0 if any(quantity.label for quantity in quantities) else 1
    cells: list[list[Rich]] = [[[q.label], [symbol(q)], [stated_value(analysis, q)]] for q in quantities]
    header: list[Rich] = [[_("Quantity")], [_("Symbol")], [_("Value")]]
    key, rows = "derived-class" if of_class else "derived-quantities", [Row(line[first:]) for line in cells]
    notes = [note for quantity in quantities for note in named_notes(analysis, quantity)]
    return [Table(key, [_("Derived quantities.")], header[first:], rows, "lcr"[first:]), *notes]
