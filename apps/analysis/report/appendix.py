"""A report's working: once for each formula, in the order of calculation."""

from collections.abc import Container, Iterator

from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Rich, element, joined, sentence
from apps.analysis.numbers.display import show_number
from apps.analysis.propagation.budget import COVARIANCE
from apps.analysis.report import explanations
from apps.analysis.report.blocks import Block
from apps.analysis.report.finals import alike, final_results
from apps.analysis.report.phrases import at_precision, paragraph, percent_of_confidence, symbol
from apps.analysis.report.quantities import example_row, first_run_with
from apps.analysis.report.working import bare_working
from apps.analysis.statistics.columns import Consistency, MeanOfColumn
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import ColumnDefinition, Definition, Measurable, QuantityDefinition, Worksheet
from apps.analysis.worksheet.results import Result


def working_blocks(analysis: Analysis) -> list[Block]:
    worksheet = analysis.worksheet
    examples = {
        definition: example
        for definition in _in_order_of_calculation(worksheet)
        if isinstance(definition, Measurable) and (example := _example(analysis, definition))
    }
    finals, blocks = set(final_results(analysis)), list[Block]()
    for first, *others in alike(worksheet, examples):
        title, result, holder, row = examples[first]
        names = joined(([symbol(other)] for other in others), ", ")
        likewise = sentence(_("The same working gives {names}."), names=names) if others else ""
        blocks.append(paragraph([element("strong", *title, ".")], _readings(result), _covariance(result), likewise))
        blocks += [*bare_working(holder, first, result, row), *_means(result), *explanations.logarithms(first.formula)]
        blocks += _ranges(first, result, finals)
    return blocks


def _in_order_of_calculation(worksheet: Worksheet) -> list[Definition]:
    """The author's order, except that each comes after all that it is computed from."""
    places = {key: place for place, key in enumerate(worksheet.declared)}
    for definition in reversed(worksheet.definitions.values()):
        place = places.setdefault(definition.key, len(places))
        places |= {key: min(places.get(key, place), place) for key in definition.needs}
    return sorted(worksheet.definitions.values(), key=lambda definition: places[definition.key])


def _covariance(result: Result) -> str:
    has_term = sum(bool(row.input and row.u) for row in result.budget) > 1
    has_term &= any(row.input is None and row.source == COVARIANCE for row in result.budget)
    return _("C is the covariance term.") if has_term else ""


def _example(analysis: Analysis, definition: Measurable) -> tuple[Rich, Result, Analysis, int] | None:
    """Return a title, the result whose working is shown, and its run and row. A column's is its first usable row."""
    title: Rich = [definition.label.rstrip(".") or symbol(definition)]
    if isinstance(definition, QuantityDefinition):
        result = analysis.quantities.get(definition.name)
        has_working = result and (result.derivation or (result.readings and result.readings.summary.n > 1))
        return (title, result, analysis, 0) if result and has_working else None
    if not isinstance(definition, ColumnDefinition):
        return None
    holder = first_run_with(analysis, definition) or analysis
    if (row := example_row(holder, definition)) is None:
        return None
    title = joined([holder.run_title, sentence(_("{name}, row {row}"), name=title, row=row + 1)], ": ")
    return title, holder.row_result(definition.name, row), holder, row


def _readings(result: Result) -> str:
    if not result.readings:
        return ""
    summary, unit = result.readings.summary, result.unit.label
    text = _("The {n} readings have s = {sd}, so s/√n = {sem}. With the instrument’s error, {error}, u = {u}.")
    if not result.readings.instrument_error:
        text = _("The {n} readings have s = {sd}, so s/√n = {sem}.")
    sizes = {"sd": summary.sd, "sem": summary.sem, "error": result.readings.instrument_error, "u": result.u}
    return text.format(n=summary.n, **{name: show_number(size, 3, unit) for name, size in sizes.items()})


def _means(result: Result) -> Iterator[Block]:
    """Where the uncertainty of each mean in the formula comes from."""
    for item in result.derivation.inputs if result.derivation else ():
        account = item.account
        if isinstance(account, Consistency) and account.dof:
            yield paragraph(explanations.consistency(account))
        if not isinstance(account, MeanOfColumn) or account.summary.n < 2:
            continue
        if account.is_tied:
            text = _("The {n} values share readings. Traced back to those, the error of their mean is {own}.")
        elif not account.own:
            text = _("The scatter of the {n} values gives their mean an error of s/√n = {sem}.")
        else:
            text = _(
                "The mean of the {n} values has the larger of two errors: {sem} from their scatter, "
                "{own} from their error bars."
            )
        sizes = {"sem": account.summary.sem, "own": account.own, "shared": account.shared}
        shown = {name: show_number(size, 3, item.unit.label) for name, size in sizes.items()}
        shared = _("Their common error of {shared} is added.").format(**shown) if account.shared else ""
        yield paragraph("" if result.reduction else f"{item.text}:", text.format(n=account.summary.n, **shown), shared)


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
