"""One number for many: means, sums, counts and scatter."""

from collections.abc import Callable

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.formulas.calls.definition import FormulaFunction, Written
from apps.analysis.formulas.expressions import Expression, absolute, converted
from apps.analysis.formulas.operands import Operands
from apps.analysis.formulas.program import Compute
from apps.analysis.language import dof_in_words
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_exact
from apps.analysis.problems import AnalysisError
from apps.analysis.statistics import angles, columns, several
from apps.analysis.statistics.sample import summarise
from apps.analysis.statistics.weighting import fairly_weighted_mean
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.resolution import Resolution
from apps.analysis.units.unit import ONE


def in_one_unit(call: Written) -> list[Expression]:
    return [converted(argument, call.arguments[0].unit) for argument in call.arguments]


def disagreement(consistency: columns.Consistency) -> list[tuple[str, str]]:
    """A caution, if the values behind a weighted mean contradict each other."""
    if not consistency.is_poor:
        return []
    message = _(
        "These values disagree by more than their uncertainties allow (χ² = {chi2} for {dof}), "
        "so the uncertainty of their weighted mean was widened to match their scatter. Look for the cause."
    )
    chi2 = show_exact(consistency.chi2, digits=3)
    return [("inconsistent", message.format(chi2=chi2, dof=dof_in_words(consistency.dof)))]


def _of_column_or_row(of_column: Compute, of_several: Compute, is_spread: bool) -> Callable[[Written], Expression]:
    def compile_call(call: Written) -> Expression:
        unit = call.arguments[0].unit.interval if is_spread else call.arguments[0].unit
        if len(call.arguments) == 1:
            return call.computed(of_column, call.columns(1), unit)
        return call.computed(of_several, in_one_unit(call), unit, is_column=True)

    return compile_call


def _of_column_or_quantities(compute: Compute) -> Callable[[Written], Expression]:
    def compile_call(call: Written) -> Expression:
        if any(bool(argument.table) == (len(call.arguments) > 1) for argument in call.arguments):
            message = _("{name} takes one column of a table, or several quantities.")
            raise AnalysisError("arguments", message.format(name=call.node.function))
        return call.computed(compute, in_one_unit(call), call.arguments[0].unit)

    return compile_call


def _gathered(given: Operands) -> list[Uncertain]:
    """Return the one column or the several values, with angles moved to lie side by side."""
    numbers, unit = given.numbers, given.units[0]
    if len(numbers) == 1:
        return [angles.gathered_column(numbers[0], unit)]
    if not angles.full_turn(unit):
        return list(numbers)
    values = angles.gathered(np.array(np.broadcast_arrays(*(number.value for number in numbers))), unit)
    return [Uncertain(value, number.terms) for value, number in zip(values, numbers, strict=True)]


def _mean(given: Operands) -> Uncertain:
    rows, (column,) = given.filled(1, at_least=1), _gathered(given)
    if not column.terms and len(rows) > 1 and not np.ptp(column.value[rows]):
        column += _last_digit(given)
    linear = given.conventions.linear
    number, given.account = columns.mean(column, given.origin, given.sample, linear, given.blended_rows)
    return number


def _last_digit(given: Operands) -> Uncertain:
    """Return 0 with the error of rounding to the typed digits, which is all that equal readings show."""
    (derivation,) = given.derivations
    typed = [item for item in derivation.inputs if item.last_digit]
    if len(derivation.steps) > 1 or not typed:
        return Uncertain(0.0)
    return Uncertain.of(0.0, [Resolution(typed[0].last_digit, given.origin.unit, given.conventions).of(given.origin)])


def _mean_of_several(given: Operands) -> Uncertain:
    number, given.account = several.mean_of(_gathered(given), given.origin, given.conventions.linear)
    return number


def _sd(given: Operands) -> Uncertain:
    given.filled(1, at_least=2)
    return Uncertain(np.float64(summarise(_gathered(given)[0].value).sd))


def _weighted_mean(given: Operands) -> Uncertain:
    """Of a column. The binder combines quantities itself, so that each keeps its row in the budget."""
    given.filled(1, at_least=1)
    (column,) = _gathered(given)
    column = columns.weighable(column) if given.is_class else column
    number, consistency = fairly_weighted_mean(column, given.sample, given.conventions.linear, given.origin)
    given.account = consistency
    given.cautions += disagreement(consistency)
    return number


def _midrange(given: Operands) -> Uncertain:
    numbers, count = _gathered(given), len(given.numbers)
    if numbers[0].is_column:
        count, values = len(given.filled(1, at_least=1)), numbers[0].value
        numbers = [numbers[0].at(row) for row in (int(np.nanargmin(values)), _last_largest(values))]
    return several.midrange(numbers, count, given.origin)


def _last_largest(values: Array) -> int:
    return len(values) - 1 - int(np.nanargmax(values[::-1]))


def _compile_sum(call: Written) -> Expression:
    column = absolute(call.columns(1)[0])
    return call.computed(_sum, [column], column.unit)


def _sum(given: Operands) -> Uncertain:
    given.filled(1, at_least=1)
    return given.numbers[0].weighted_sum(1.0 * ~np.isnan(given.numbers[0].value))


def _count(given: Operands) -> Uncertain:
    return Uncertain(np.float64(len(given.filled(1, at_least=0))))


def _correlation(given: Operands) -> Uncertain:
    given.filled(1, at_least=2)
    if (r := columns.correlation([number.value for number in given.numbers])) is None:
        raise AnalysisError("undefined", _("A correlation needs two columns that both vary."))
    return Uncertain(np.float64(r))


SUMMARIES = [
    FormulaFunction(
        "mean",
        ["column", "a, b, …"],
        _of_column_or_row(_mean, _mean_of_several, is_spread=False),
        lambda: _("mean, with its error"),
    ),
    FormulaFunction(
        "weighted_mean",
        ["column", "a, b, …"],
        _of_column_or_quantities(_weighted_mean),
        lambda: _("mean in which precise values count more"),
        lambda: _("In a weighted mean each value counts by 1/u², so the more precise ones count more."),
    ),
    FormulaFunction(
        "midrange",
        ["column", "a, b, …"],
        _of_column_or_quantities(_midrange),
        lambda: _("middle of the largest and smallest value"),
        lambda: _("The midrange is the middle of the largest and smallest value, ± half their distance."),
    ),
    FormulaFunction(
        "sd",
        ["column", "a, b, …"],
        _of_column_or_row(_sd, lambda given: Uncertain(several.sd_of(_gathered(given))), is_spread=True),
        lambda: _("standard deviation"),
        lambda: _("The standard deviation s is the typical distance of one value from the mean, dividing by n − 1."),
    ),
    FormulaFunction("sum", ["column"], _compile_sum, lambda: _("sum of the rows")),
    FormulaFunction(
        "count",
        ["column"],
        lambda call: call.computed(_count, call.columns(1), ONE),
        lambda: _("number of filled rows"),
        text_at=0,
    ),
    FormulaFunction(
        "correlation",
        ["xs, ys"],
        lambda call: call.computed(_correlation, call.columns(2), ONE),
        lambda: _("correlation coefficient of two columns"),
        lambda: _("A correlation near +1 or −1 means that the two columns rise and fall together; near 0, not."),
    ),
]
