"""Picking rows of a table: by their size, their place, their name or a condition."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from apps.analysis.arrays import Reals
from apps.analysis.formulas.calls import peaks
from apps.analysis.formulas.calls.definition import FormulaFunction, Written
from apps.analysis.formulas.calls.summaries import in_one_unit
from apps.analysis.formulas.expressions import Expression, applied, converted
from apps.analysis.formulas.functions import Function
from apps.analysis.formulas.operands import Operands
from apps.analysis.formulas.program import Apply
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_exact
from apps.analysis.problems import AnalysisError, NotYetError, excerpt, listed_rows
from apps.analysis.statistics.stretches import Selection, selection
from apps.analysis.uncertainty.number import Uncertain, chain
from apps.analysis.units.unit import ONE

Choose = Callable[..., Reals]


def _compile_extreme(choose: Choose, call: Written) -> Expression:
    if len(call.arguments) == 1:
        compute = partial(peaks.extreme, 1 if choose is np.argmax else -1)
        return call.computed(compute, call.columns(1), call.arguments[0].unit)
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


def _compile_pick(index: int, call: Written) -> Expression:
    def pick(given: Operands) -> Uncertain:
        return given.numbers[0].at(int(given.filled(1, at_least=1)[index]))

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


def _compile_place(sign: int, call: Written) -> Expression:
    return call.computed(partial(peaks.place_of_extreme, sign), call.columns(2), call.arguments[0].unit)


def _where(by_name: Sequence[bool], given: Operands) -> Uncertain:
    """Empty the rows that fail a condition. `by_name` says which of the conditions are tests for equality."""
    column, *conditions = given.numbers
    outcomes = [np.broadcast_to(condition.value, column.value.shape) for condition in conditions]
    met = np.all([outcome == 1 for outcome in outcomes], axis=0)
    each = [selection(outcome == 1, outcome == 0, named) for outcome, named in zip(outcomes, by_name, strict=True)]
    given.account = Selection(np.any([one.gaps for one in each], axis=0), any(one.is_unclear for one in each))
    return Uncertain(np.where(met, column.value, np.nan), column.terms)


def _compile_where(call: Written) -> Expression:
    (column,) = call.columns(1)
    tests = (condition.steps[-1] for condition in call.arguments[1:])
    compute = partial(_where, [isinstance(test, Apply) and test.function.name == "=" for test in tests])
    return replace(call.computed(compute, call.arguments, column.unit, is_column=True), is_text=column.is_text)


def _one_row() -> str:
    return _("The value is that of one row, with that row’s uncertainty.")


def _extreme() -> str:
    return _(
        "The value is that of one row, with that row’s uncertainty. Where a curve’s top is lost in noise, its "
        "highest row would be too high, so the value is read off a polynomial through the rows around it."
    )


def _peak() -> str:
    return _(
        "The true peak may lie anywhere between the rows, so their spacing there counts as a resolution. Where noise "
        "could make several rows the highest, the peak is that of a polynomial through the rows around it."
    )


PICKING = [
    FormulaFunction(
        "max", ["column", "a, b, …"], partial(_compile_extreme, np.argmax), lambda: _("largest value"), _extreme
    ),
    FormulaFunction(
        "min", ["column", "a, b, …"], partial(_compile_extreme, np.argmin), lambda: _("smallest value"), _extreme
    ),
    FormulaFunction("first", ["column"], partial(_compile_pick, 0), lambda: _("first filled row"), _one_row),
    FormulaFunction("last", ["column"], partial(_compile_pick, -1), lambda: _("last filled row"), _one_row),
    FormulaFunction(
        "row", ["column, n"], _compile_row, lambda: _("one row, by its number or its name"), _one_row, text_at=1
    ),
    FormulaFunction("at_max", ["xs, ys"], partial(_compile_place, 1), lambda: _("x where y is largest"), _peak),
    FormulaFunction("at_min", ["xs, ys"], partial(_compile_place, -1), lambda: _("x where y is smallest"), _peak),
    FormulaFunction(
        "where",
        ["column, condition, …"],
        _compile_where,
        lambda: _("only the rows that meet a condition, such as t > 5[s]"),
        text_at=0,
        conditions_from=1,
    ),
]
