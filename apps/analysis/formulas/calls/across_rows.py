"""Functions that tie a column's rows together: differences, slopes, windows and areas."""

from functools import partial

import numpy as np

from apps.analysis.formulas.calls.definition import FormulaFunction, Written
from apps.analysis.formulas.expressions import Expression, absolute, converted
from apps.analysis.formulas.operands import Operands
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_exact
from apps.analysis.problems import AnalysisError, excerpt, listed_rows
from apps.analysis.statistics import angles, neighbours
from apps.analysis.statistics.stretches import Blend
from apps.analysis.uncertainty.mixing import accumulated
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.units.unit import ONE


def _empty(given: Operands) -> Uncertain:
    """Too few rows so far give an empty column, as an empty cell gives an empty row."""
    return Uncertain(np.full(len(given.numbers[0].value), np.nan))


def _continued(given: Operands) -> list[Uncertain]:
    """Return the columns, with any angle going on past the end of its scale."""
    pairs = zip(given.numbers, given.units, strict=True)
    return [angles.continued(number, unit) for number, unit in pairs if number.is_column]


def _compile_diff(call: Written) -> Expression:
    return call.computed(_diff, call.columns(1), call.arguments[0].unit.interval, is_column=True)


def _diff(given: Operands) -> Uncertain:
    if len(given.filled(1, 0)) < 2:
        return _empty(given)
    return neighbours.differences(_continued(given)[0], given.gaps, given.meter)


def _compile_derivative(call: Written) -> Expression:
    xs, ys = call.columns(2)
    return call.computed(_derivative, [xs, ys], ys.unit.interval / xs.unit.interval, is_column=True)


def _derivative(given: Operands) -> Uncertain:
    (xs, ys), gaps = _continued(given), given.gaps
    rows = neighbours.accompanied(given.filled(2, 0), gaps)
    if len(rows) < 2:
        return _empty(given)
    slopes = neighbours.derivative(xs, ys, gaps, given.meter)
    if len(missing := rows[np.isnan(slopes.value[rows])]):
        message = _("“{text}” has no value in rows {rows}, because x repeats there. Exclude one of the equal rows.")
        given.warn("repeated-x", message.format(text=excerpt(given.text), rows=listed_rows(missing)))
    return slopes


def _compile_smooth(call: Written) -> Expression:
    (column,), window = call.columns(1), call.arguments[1]
    if window.table:
        raise AnalysisError("arguments", _("Write smooth(table.column, number of rows)."))
    return call.computed(_smooth, [column, converted(window, ONE)], column.unit, is_column=True)


def _smooth(given: Operands) -> Uncertain:
    window = float(given.numbers[1].value)
    if window < 1 or window % 2 != 1:
        message = _("A centred mean needs an odd number of rows, such as 3 or 5, and not {number}.")
        raise AnalysisError("arguments", message.format(number=show_exact(window)))
    if len(given.filled(1, 0)) < window:
        return _empty(given)
    given.account = Blend(int(window))
    return neighbours.moving_mean(_continued(given)[0], int(window), given.gaps, given.meter)


def _compile_area(is_running: bool, call: Written) -> Expression:
    xs, ys = call.columns(2)
    ys = absolute(ys)
    return call.computed(_running_area if is_running else _area, [xs, ys], ys.unit * xs.unit.interval, is_running)


def _area(given: Operands) -> Uncertain:
    given.filled(2, at_least=2)
    return neighbours.integral(_continued(given)[0], given.numbers[1], given.gaps, given.meter)


def _running_area(given: Operands) -> Uncertain:
    if not (rows := len(given.filled(2, 0))):
        return _empty(given)
    given.account = Blend(rows)
    return neighbours.running_integral(_continued(given)[0], given.numbers[1], given.gaps, given.meter)


def _running_sum(given: Operands) -> Uncertain:
    given.account = Blend(len(given.filled(1, 0)))
    return accumulated(given.numbers[0], given.meter)


def _compile_running_sum(call: Written) -> Expression:
    column = absolute(call.columns(1)[0])
    return call.computed(_running_sum, [column], column.unit, True)


def _tied() -> str:
    return _("Neighbouring rows use the same readings, so their errors are traced back to those readings.")


def _trapezoids() -> str:
    return _("The area is the sum of the trapezoids between neighbouring rows. Where x falls, it counts negative.")


ACROSS_ROWS = [
    FormulaFunction("diff", ["column"], _compile_diff, lambda: _("each row minus the one before"), _tied),
    FormulaFunction("derivative", ["xs, ys"], _compile_derivative, lambda: _("slope at each row"), _tied),
    FormulaFunction("smooth", ["column, n"], _compile_smooth, lambda: _("mean of the n rows around each"), _tied),
    FormulaFunction(
        "integral", ["xs, ys"], partial(_compile_area, False), lambda: _("area under the points"), _trapezoids
    ),
    FormulaFunction("running_sum", ["column"], _compile_running_sum, lambda: _("sum up to each row"), _tied),
    FormulaFunction(
        "running_integral", ["xs, ys"], partial(_compile_area, True), lambda: _("area up to each row"), _trapezoids
    ),
]
