"""A report's working: once for each formula, in the order of calculation."""

from collections.abc import Container

from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Rich, element, joined, sentence
from apps.analysis.numbers.display import show_number
from apps.analysis.report import explanations
from apps.analysis.report.blocks import Block
from apps.analysis.report.finals import alike, final_results
from apps.analysis.report.phrases import at_precision, paragraph, percent_of_confidence, symbol
from apps.analysis.report.quantities import example_row, first_run_with
from apps.analysis.report.working import bare_working
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import ColumnDefinition, Measurable, QuantityDefinition
from apps.analysis.worksheet.results import Result


def working_blocks(analysis: Analysis) -> list[Block]:
    worksheet = analysis.worksheet
    examples = {
        definition: example
        for definition in worksheet.definitions.values()
        if isinstance(definition, Measurable) and (example := _example(analysis, definition))
    }
    finals, blocks = set(final_results(analysis)), list[Block]()
    for first, *others in alike(worksheet, examples):
        title, result = examples[first]
        names = joined(([symbol(other)] for other in others), ", ")
        likewise = sentence(_("The same working gives {names}."), names=names) if others else ""
        blocks.append(paragraph([element("strong", *title, ".")], _readings(result), likewise))
        blocks += [*bare_working(worksheet, first, result), *explanations.reduction(result)]
        blocks += _ranges(first, result, finals)
    return blocks


def _example(analysis: Analysis, definition: Measurable) -> tuple[Rich, Result] | None:
    """A title and the result whose working is shown: a column's is that of its first usable row."""
    title: Rich = [definition.label.rstrip(".") or symbol(definition)]
    if isinstance(definition, QuantityDefinition):
        result = analysis.quantities.get(definition.name)
        has_working = result and (result.derivation or (result.readings and result.readings.summary.n > 1))
        return (title, result) if result and has_working else None
    if not isinstance(definition, ColumnDefinition):
        return None
    holder = first_run_with(analysis, definition) or analysis
    if (row := example_row(holder, definition)) is None:
        return None
    title = joined([holder.run_title, sentence(_("{name}, row {row}"), name=title, row=row + 1)], ": ")
    return title, holder.row_result(definition.name, row)


def _readings(result: Result) -> str:
    if not result.readings:
        return ""
    summary, unit = result.readings.summary, result.unit.label
    text = _("The {n} readings have s = {sd}, so s/√n = {sem}. With the instrument’s error, {error}, u = {u}.")
    if not result.readings.instrument_error:
        text = _("The {n} readings have s = {sd}, so s/√n = {sem}.")
    sizes = {"sd": summary.sd, "sem": summary.sem, "error": result.readings.instrument_error, "u": result.u}
    return text.format(n=summary.n, **{name: show_number(size, 3, unit) for name, size in sizes.items()})


def _ranges(definition: Measurable, result: Result, finals: Container[Measurable]) -> list[Block]:
    """A final result's interval, and its extremes where a single ± would hide that they are lopsided."""
    if definition not in finals or not result.rounded or not result.rounded.u:
        return []
    blocks = explanations.extremes(result) if result.extremes and result.extremes.lopsided else []
    if result.is_limit:
        return blocks
    low, high = (at_precision(result.value + sign * result.expanded, result, result.expanded) for sign in (-1, 1))
    text = _("The {confidence} interval is from {low} to {high} (k = {k}).")
    said = text.format(confidence=percent_of_confidence(result), low=low, high=high, k=show_number(result.k, 3))
    return [paragraph(said), *blocks]
