"""Picking rows of a table: by their size, their place, their name or a condition."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from apps.analysis.arrays import Array, Indices, Reals
from apps.analysis.formulas.calls.definition import FormulaFunction, Written
from apps.analysis.formulas.calls.summaries import in_one_unit
from apps.analysis.formulas.expressions import Expression, applied, converted
from apps.analysis.formulas.functions import Function
from apps.analysis.formulas.operands import Operands
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_exact
from apps.analysis.problems import AnalysisError, NotYetError, excerpt, listed_rows
from apps.analysis.uncertainty.number import Uncertain, chain
from apps.analysis.uncertainty.resolution import Resolution
from apps.analysis.uncertainty.sources import Source
from apps.analysis.units.unit import ONE

Choose = Callable[..., Reals]


def _compile_extreme(choose: Choose, call: Written) -> Expression:
    if len(call.arguments) == 1:
        return _compile_pick(choose, call)
    if any(argument.table for argument in call.arguments):
        return call.computed(partial(_extreme_by_row, choose), in_one_unit(call), call.arguments[0].unit, True)

    def chosen(*values: Reals) -> Reals:
        stacked = np.array(np.broadcast_arrays(*values))
        return np.take_along_axis(stacked, choose(stacked, axis=0, keepdims=True), axis=0)[0]

    def slope(index: int, _result: Reals, *values: Reals) -> Reals:
        return 1.0 * (choose(np.broadcast_arrays(*values), axis=0) == index)

    partials = [partial(slope, index) for index in range(len(call.arguments))]
    function = Function(call.node.function, chosen, partials)
    return applied(function, in_one_unit(call), call.arguments[0].unit, call.node.text)


def _extreme_by_row(choose: Choose, given: Operands) -> Uncertain:
    values = np.array(np.broadcast_arrays(*(number.value for number in given.numbers)))
    never_chosen = -np.inf if choose is np.argmax else np.inf
    chosen = choose(np.where(np.isnan(values), never_chosen, values), axis=0)
    parts = (
        Uncertain(0.0, {key: np.where(chosen == index, term, 0.0) for key, term in number.terms.items()})
        for index, number in enumerate(given.numbers)
    )
    return chain(np.take_along_axis(values, chosen[None], axis=0)[0], [(1.0, part) for part in parts])


def _compile_pick(choose: Choose, call: Written) -> Expression:
    def pick(given: Operands) -> Uncertain:
        rows, column = given.filled(1, at_least=1), given.numbers[0]
        return column.at(int(rows[choose(column.value[rows])]))

    return call.computed(pick, call.columns(1), call.arguments[0].unit)


def _compile_row(call: Written) -> Expression:
    (column,), wanted = call.columns(1), call.arguments[1]
    if wanted.table:
        raise AnalysisError("arguments", _("Write row(table.column, the number or the name of one row)."))
    if wanted.is_text:
        return call.computed(_row_named, [column, call.row_names(), wanted], column.unit)
    return call.computed(_row_numbered, [column, converted(wanted, ONE)], column.unit)


def _row_numbered(given: Operands) -> Uncertain:
    wanted = float(given.numbers[1].value)
    if wanted < 1 or abs(wanted - round(wanted)) > 1e-9:
        message = _("Rows are numbered 1, 2, 3 and so on, so there is no row {number}.")
        raise AnalysisError("no-such-row", message.format(number=show_exact(wanted)))
    return _row(given, round(wanted) - 1)


def _row_named(given: Operands) -> Uncertain:
    _column, names, wanted = given.numbers
    rows = np.flatnonzero(names.value == wanted.value)
    if len(rows) == 1:
        return _row(given, int(rows[0]))
    if len(rows):
        message = _("“{text}” finds several rows of that name: {rows}. Give each its own.")
        raise AnalysisError("no-such-row", message.format(text=excerpt(given.text), rows=listed_rows(rows)))
    given.filled(2, at_least=1)
    message = _("“{text}” finds no row of that name. Check how the name or code is spelled.")
    raise AnalysisError("no-such-name", message.format(text=excerpt(given.text)))


def _row(given: Operands, row: int) -> Uncertain:
    column = given.numbers[0]
    if row in given.excluded:
        message = _("“{text}” needs row {row}, which is excluded.")
        raise AnalysisError("no-such-row", message.format(text=excerpt(given.text), row=row + 1))
    if row >= len(column.value) or np.isnan(column.value[row]):
        raise NotYetError(_("“{text}” is waiting for row {row}.").format(text=excerpt(given.text), row=row + 1))
    return column.at(row)


def _compile_place(choose: Choose, call: Written) -> Expression:
    return call.computed(partial(_place_of_extreme, choose), call.columns(2), call.arguments[0].unit)


def _place_of_extreme(choose: Choose, given: Operands) -> Uncertain:
    """x in the chosen row, with half the distance between its neighbours as a resolution; at an end, the one step."""
    xs, ys = given.numbers
    rows = given.filled(2, at_least=2)
    index = int(choose(ys.value[rows]))
    around = xs.value[rows[max(index - 1, 0) : index + 2]]
    _doubt_place(given, rows, index, around)
    step = float(np.abs(np.diff(around)).mean())
    resolution = Resolution(step, given.origin.unit.interval, given.conventions)
    origin = replace(given.origin, component="resolution", method=resolution.method, shape=resolution.shape)
    return xs.at(rows[index]) + Uncertain.of(0.0, [Source(origin, resolution.u)])


def _doubt_place(given: Operands, rows: Indices, index: int, around: Array) -> None:
    ys = given.numbers[1].value
    equal = rows[ys[rows] == ys[rows[index]]]
    if index in (0, len(rows) - 1):
        message = _("“{text}” falls on row {rows}, at an end of the table, so the true peak may lie beyond the data.")
        given.warn("at-the-end", message.format(text=excerpt(given.text), rows=rows[index] + 1))
    elif len(equal) > 1:
        message = _("“{text}” could be any of the rows {rows}. The first is taken; a fit would find the peak better.")
        given.warn("flat-peak", message.format(text=excerpt(given.text), rows=listed_rows(equal)))
    elif np.prod(np.diff(around)) < 0:
        message = _("Around row {rows} x is not in order, so “{text}” gets too wide an uncertainty. Sort the rows.")
        given.warn("unsorted", message.format(text=excerpt(given.text), rows=rows[index] + 1))


def _where(given: Operands) -> Uncertain:
    column, *conditions = given.numbers
    met = np.all(np.broadcast_arrays(*(condition.value == 1 for condition in conditions)), axis=0)
    return Uncertain(np.where(met, column.value, np.nan), column.terms)


def _compile_where(call: Written) -> Expression:
    (column,) = call.columns(1)
    return replace(call.computed(_where, call.arguments, column.unit, is_column=True), is_text=column.is_text)


def _one_row() -> str:
    return _("The value is that of one row, with that row’s uncertainty.")


def _peak() -> str:
    return _("The true peak may lie anywhere between the rows, so their spacing there counts as a resolution.")


PICKING = [
    FormulaFunction(
        "max", ["column", "a, b, …"], partial(_compile_extreme, np.argmax), lambda: _("largest value"), _one_row
    ),
    FormulaFunction(
        "min", ["column", "a, b, …"], partial(_compile_extreme, np.argmin), lambda: _("smallest value"), _one_row
    ),
    FormulaFunction(
        "first", ["column"], partial(_compile_pick, lambda _values: 0), lambda: _("first filled row"), _one_row
    ),
    FormulaFunction(
        "last", ["column"], partial(_compile_pick, lambda _values: -1), lambda: _("last filled row"), _one_row
    ),
    FormulaFunction(
        "row", ["column, n"], _compile_row, lambda: _("one row, by its number or its name"), _one_row, text_at=1
    ),
    FormulaFunction("at_max", ["xs, ys"], partial(_compile_place, np.argmax), lambda: _("x where y is largest"), _peak),
    FormulaFunction(
        "at_min", ["xs, ys"], partial(_compile_place, np.argmin), lambda: _("x where y is smallest"), _peak
    ),
    FormulaFunction(
        "where",
        ["column, condition, …"],
        _compile_where,
        lambda: _("only the rows that meet a condition, such as t > 5[s]"),
        text_at=0,
        conditions_from=1,
    ),
]
