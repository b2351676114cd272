"""A quantity's or a column's part of the report."""

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.checking.hints import hint
from apps.analysis.checking.judging import judge_entered
from apps.analysis.figures.specs import ErrorBar, ErrorBars
from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import sentence
from apps.analysis.numbers.display import show_number
from apps.analysis.problems import excerpt
from apps.analysis.report import explanations, plots
from apps.analysis.report.blocks import Block, Figure, Result
from apps.analysis.report.budgets import budget_blocks
from apps.analysis.report.phrases import paragraph, problem_notes, result_text, stand_in, symbol, waiting_note
from apps.analysis.report.tables import typed_text
from apps.analysis.report.working import working
from apps.analysis.statistics import angles
from apps.analysis.statistics.sample import outliers, shapiro_wilk, summarise
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import CLASS, ColumnDefinition, Measurable, QuantityDefinition
from apps.analysis.worksheet.entries import entry_for
from apps.analysis.worksheet.results import Result as Evaluated

FEWEST_FOR_A_HISTOGRAM = 8


def quantity_result(analysis: Analysis, quantity: QuantityDefinition, in_full: bool = True) -> Result:
    result = analysis.quantities.get(quantity.name)
    if result is None:
        return Result(
            quantity.name,
            quantity.label,
            symbol(quantity),
            stand_in(analysis, quantity),
            waiting_note(analysis, quantity.key),
        )
    remarks = problem_notes(analysis, quantity.key)[:10]
    if quantity.spec.mode != "computed" and (judged := judge_entered(analysis, quantity.name)):
        answer = _("Your answer: {text}.").format(text=excerpt(analysis.answer_to(quantity.name)))
        remarks.append(
            paragraph(
                answer, hint(judged, analysis.worksheet, is_final=True), tone="good" if judged.is_right else "warning"
            )
        )
    if found := analysis.comparisons.get(quantity.name):
        remarks.append(explanations.comparison(result, found))
    if simulation := analysis.monte_carlo.get(quantity.name):
        remarks.append(explanations.monte_carlo(result, simulation))
    details = _details(analysis, quantity, result) if in_full else _left_for_later()
    return Result(quantity.name, quantity.label, symbol(quantity), stated_value(analysis, quantity), remarks, details)


def stated_value(analysis: Analysis, quantity: QuantityDefinition) -> str:
    """The rounded result, or what stands for it."""
    if (result := analysis.quantities.get(quantity.name)) is None:
        return stand_in(analysis, quantity)
    if not result.u and (typed := typed_text(analysis, quantity, result.value)):
        return typed
    return result_text(result, quantity.clock, exact_digits=(4 if result.value % 1 else 15) if quantity.formula else 15)


def _details(analysis: Analysis, quantity: QuantityDefinition, result: Evaluated) -> list[Block]:
    details: list[Block] = [*working(analysis, quantity, result), *explanations.reduction(result)]
    details += explanations.logarithms(quantity.formula)
    if result.readings:
        details.append(explanations.readings_statistics(result, result.readings))
        details += _flags(result.readings.flagged, _("Reading {rows}:"))
    details += budget_blocks(analysis.worksheet, quantity, result)
    details += [*explanations.coverage(result), *explanations.extremes(result)]
    if result.readings:
        details += distribution(quantity, result.readings.values)
    return details


def _left_for_later() -> list[Block]:
    return [paragraph(_("Loading…"), tone="note")]


def averaged_column(analysis: Analysis, quantity: QuantityDefinition) -> ColumnDefinition | None:
    """The column that the quantity is a mean of, if it is nothing else."""
    result = analysis.quantities.get(quantity.name)
    reduction = result.reduction if result else None
    is_average = reduction and reduction.account and quantity.tree and quantity.tree.text == reduction.text
    return analysis.worksheet.columns.get(reduction.name) if reduction and is_average else None


def error_bar_plot(analysis: Analysis, quantity: QuantityDefinition, even_of_one: bool = False) -> list[Block]:
    """Return a figure of the values behind a mean, if there are several.

    With `even_of_one`, a single result is drawn against its reference, for a report to have on offer.
    """
    result, found = analysis.quantities.get(quantity.name), analysis.comparisons.get(quantity.name)
    if result is None or not np.isfinite(result.u):
        return []
    column, name = averaged_column(analysis, quantity), symbol(quantity)
    reference, mean = (
        plots.level_of(_("Reference"), found.reference if found else None),
        plots.level_of(_("Mean"), result),
    )
    if column and column.table == CLASS:
        return []
    has_rows = column and np.count_nonzero(~np.isnan(analysis.columns[column.name].value)) > 1
    if column and has_rows and column.unit.conversion_to(quantity.unit) == (1, 0):
        number = angles.gathered_column(analysis.columns[column.name], column.unit)
        bars = plots.bars_of(
            number.value, uncertainty(number, result.conventions.linear), list(analysis.tables[column.table].excluded)
        )
        spec = ErrorBars(_("Row"), plots.axis_of(quantity), bars, mean, reference, table=f"tables.{column.table}")
        caption = _("The values behind {name}, each with its error bar. The band is their mean with its uncertainty.")
    elif result.readings and result.readings.summary.n > 1:
        entry = entry_for(quantity, analysis.entries)
        values = angles.gathered(result.readings.all_values, quantity.unit)
        bars = plots.bars_of(values, np.full(len(values), result.readings.instrument_error), list(entry.excluded))
        spec = ErrorBars(_("Reading"), plots.axis_of(quantity), bars, mean, reference, table=quantity.name)
        caption = _(
            "The readings of {name}, with the instrument’s error as bars. The band is their mean with its uncertainty."
        )
        if not result.readings.instrument_error:
            caption = _("The readings of {name}. The band is their mean with its uncertainty.")
    elif reference and even_of_one:
        spec = ErrorBars(
            "", plots.axis_of(quantity), [ErrorBar(result_text(result), result.value, result.u)], None, reference
        )
        caption = _("{name} with its error bar, against the reference.")
    else:
        return []
    return [plots.error_bar_figure(f"values-{quantity.name}", sentence(caption, name=name), spec)]


def is_final(analysis: Analysis, quantity: QuantityDefinition) -> bool:
    """Whether nothing of the team's own is computed from it."""
    return not any(quantity.key in other.needs for other in analysis.worksheet.definitions.values())


def first_run_with(analysis: Analysis, column: ColumnDefinition) -> Analysis | None:
    filled = (run for run in analysis.runs(column.per) if column.name in run.columns)
    return next((run for run in filled if run.tables[column.table].length), None)


def example_row(analysis: Analysis, column: ColumnDefinition) -> int | None:
    """A derived column's first row that is in use and has an uncertainty."""
    number = analysis.columns.get(column.name)
    if number is None or column.formula is None:
        return None
    usable = np.flatnonzero(uncertainty(analysis.tables[column.table].kept(number)) > 0)
    return int(usable[0]) if len(usable) else None


def worked_example(analysis: Analysis, column: ColumnDefinition, in_full: bool = True) -> list[Block]:
    """A derived column's working, for its first usable row."""
    if (row := example_row(analysis, column)) is None:
        return []
    result = analysis.row_result(column.name, row)
    label = _("{name}, row {row}").format(name=column.title, row=row + 1)
    label = f"{analysis.run_title}: {label}" if analysis.run_title else label
    details = _left_for_later()
    if in_full:
        details = [
            *working(analysis, column, result, row),
            *explanations.reduction(result),
            *explanations.logarithms(column.formula),
        ]
        details += budget_blocks(analysis.worksheet, column, result, bars=False)
    return [Result(column.name, label, symbol(column), result_text(result, column.clock), [], details)]


def column_summary(analysis: Analysis, column: ColumnDefinition) -> list[Block]:
    values = angles.gathered(analysis.tables[column.table].kept(analysis.columns[column.name]).value, column.unit)
    gives_away = any(column.key in analysis.worksheet.definitions[key].needs for key in analysis.concealed)
    if gives_away or np.count_nonzero(~np.isnan(values)) < 2:
        return []
    summary, unit = summarise(values), column.unit.label
    text = _("The {n} values of {name} have a standard deviation of s = {sd}, and s/√n = {sem}.")
    sizes = {"sd": show_number(summary.sd, 3, unit), "sem": show_number(summary.sem, 3, unit)}
    flagged = outliers(values, analysis.worksheet.conventions.outliers)
    statistics = paragraph(sentence(text, n=summary.n, name=symbol(column), **sizes))
    return [statistics, *_flags(flagged, _("Row {rows}:")), *distribution(column, values, always=column.spec.summary)]


def distribution(definition: Measurable, values: Array, always: bool = False) -> list[Block]:
    """Histogram, quantile plot and Shapiro–Wilk test, once there are enough values for them to say anything."""
    values = values[~np.isnan(values)]
    if len(values) < (3 if always else FEWEST_FOR_A_HISTOGRAM):
        return []
    histogram: Figure | None = plots.histogram_figure(f"histogram-{definition.name}", definition, values, _("Count"))
    if histogram is None:
        return []
    return [histogram, plots.quantile_figure(f"quantiles-{definition.name}", definition, values), *normality(values)]


def normality(values: Array) -> list[Block]:
    test = shapiro_wilk(values)
    if test is None:
        return []
    text = _("Shapiro–Wilk test: W = {w}, {p}.").format(w=show_number(test[0], 3), p=explanations.p_text(test[1]))
    if test[1] < 0.05:
        return [
            paragraph(
                text, _("These values do not look normally distributed. Look for a blunder or a drift."), tone="warning"
            )
        ]
    return [paragraph(text, _("Nothing suggests that these values are not normally distributed."))]


def _flags(rows: list[int], lead: str) -> list[Block]:
    if not rows:
        return []
    listed = ", ".join(str(row + 1) for row in rows[:20]) + ("…" if len(rows) > 20 else "")
    return [paragraph(lead.format(rows=listed), explanations.misread_question(), tone="note")]
