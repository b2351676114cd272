"""Working out one definition, from what is known so far."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from apps.analysis import limits
from apps.analysis.arrays import Array
from apps.analysis.formulas.expressions import Expression
from apps.analysis.formulas.functions import ADD
from apps.analysis.formulas.program import Apply
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Problem, in_row
from apps.analysis.propagation.curvature import higher_orders, with_flat_rows
from apps.analysis.propagation.derivation import Derivation, Input
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Source
from apps.analysis.worksheet import measuring
from apps.analysis.worksheet.binding import Binder
from apps.analysis.worksheet.definitions import (
    CLASS,
    ColumnDefinition,
    Definition,
    FitDefinition,
    QuantityDefinition,
    Reach,
    TableDefinition,
)
from apps.analysis.worksheet.entries import Entry, as_list, entries_by_run, entries_of_runs, entry_for, exclusions
from apps.analysis.worksheet.repeated_rows import measure_repeated_rows
from apps.analysis.worksheet.running_fits import run_fit
from apps.analysis.worksheet.runs import in_each_run, pool_runs
from apps.analysis.worksheet.state import Rows, Run, State, Value
from apps.analysis.worksheet.texts import read_word, read_words

Measured = TypeVar("Measured", QuantityDefinition, ColumnDefinition)


def compute(state: State, definition: Definition, faults: list[AnalysisError]) -> None:
    """Put its result into the state. Bad cells go to `faults`; what spoils the whole definition raises."""
    match definition:
        case TableDefinition() if definition.reach == Reach.CLASS:
            if CLASS not in state.tables:
                state.blocked[definition.key] = definition.key
        case TableDefinition():
            rows = state.tables[definition.name] = _rows(state, definition)
            if any(table.per == definition.name for table in state.worksheet.tables.values()):
                by_run = entries_of_runs(state.worksheet, definition.name, rows.length, state.entries)
                state.runs[definition.name] = [Run(definition.name, index, own) for index, own in enumerate(by_run)]
        case FitDefinition():
            state.fits[definition.name] = run_fit(state, definition)
        case QuantityDefinition(is_text=True):
            state.texts[definition.name] = read_word(entry_for(definition, state.entries), definition.spec.choices)
        case ColumnDefinition(is_text=True):
            entry, length = entry_for(definition, state.entries), _length(state, definition.table)
            state.texts[definition.name] = read_words(entry, length, definition.spec.choices, faults)
        case QuantityDefinition():
            state.values[definition.name] = _quantity(state, _with_sizes(state, definition), faults)
        case ColumnDefinition() if definition.pools is None:
            value = state.values[definition.name] = _column(state, _with_sizes(state, definition), faults)
            state.meter.hold(len(value.number.value) * (1 + len(value.number.terms)))


def _quantity(state: State, definition: QuantityDefinition, faults: list[AnalysisError]) -> Value:
    if definition.formula is None:
        entry = entry_for(definition, state.entries)
        if definition.spec.is_repeated:
            number, readings = measuring.measure_readings(definition, entry, state.worksheet.conventions, faults)
        else:
            number, readings = measuring.measure_value(definition, entry), None
        if not math.isfinite(number.value + uncertainty(number)):
            raise AnalysisError("out-of-range", _("The readings are too large to compute with. Check them."))
        return Value(number, readings=readings)
    number, derivation = Binder(state, definition).quantity(definition.formula)
    extras = [
        Input(definition.name, origin.component, Uncertain.of(0.0, [Source(origin, abs(size))]), definition.unit)
        for origin, size in measuring.declared_sizes(definition, number.value)
    ]
    if curvature := higher_orders(derivation, number, measuring.origin_of(definition), state.meter):
        extras.insert(0, curvature)
    for extra in extras:
        number, derivation = number + extra.number, Derivation((*derivation.steps, extra, Apply(ADD)), derivation.uses)
    return Value(number, derivation)


def _with_sizes(state: State, definition: Measured) -> Measured:
    """With the sizes of its computed components worked out."""
    if not any(component.formula for component in definition.components):
        return definition
    components = []
    for component in definition.components:
        if component.formula and component.is_by_run:
            component = component.sized(_sizes_by_run(state, definition, component.formula))
        elif formula := component.formula:
            binder, table = Binder(state, definition), getattr(definition, "table", None)
            size = (binder.column(formula, table) if formula.table and table else binder.quantity(formula))[0].value
            component = component.sized(np.broadcast_to(size, _length(state, table)) if table else size)
        components.append(component)
    return replace(definition, components=tuple(components))


def _sizes_by_run(state: State, column: Any, formula: Expression) -> Array:
    sizes = np.full(len(state.runs[column.table]), np.nan)
    for run in state.runs[column.table]:
        with suppress(AnalysisError):  # The component then says that its size is missing.
            if not any(key in run.blocked for key in formula.needs):
                sizes[run.index] = Binder(state.within(run), column).quantity(formula)[0].value
    return sizes


def _column(state: State, definition: ColumnDefinition, faults: list[AnalysisError]) -> Value:
    rows, length = state.tables.get(definition.table), _length(state, definition.table)
    state.meter.require_room(length * (5 + len(definition.components)))
    if definition.formula is None:
        entry = entry_for(definition, state.entries)
        if definition.spec.repeat:
            state.meter.spend(200 * length, 1)
            number = measure_repeated_rows(definition, entry, length, state.worksheet.conventions, faults)
        else:
            number = measuring.measure_column(definition, entry, length, faults)
        faults[:] = [fault for fault in faults if not rows or fault.row not in rows.excluded]
        return Value(number, last_digit=0.0 if number.terms else _last_digit(definition, entry))
    if definition.gathers_runs:
        number, derivation = _gathered(state, definition), None
    else:
        number, derivation = Binder(state, definition).column(definition.formula, definition.table)
        number = with_flat_rows(derivation, number, measuring.origin_of(definition))
    for component in (component for component in definition.components if component.formula):
        number = replace(number, value=np.where(np.isnan(component.size(0, 0)), np.nan, number.value))
    number = measuring.with_column_errors(number, measuring.declared_sizes(definition, number.value))
    if derivation and (row := _first_infinite_row(number)) is not None:
        message = _("The formula is infinitely steep here, so the usual rule gives no uncertainty.")
        state.problems.append(Problem(definition.key, "warning", "first-order", in_row(row, message), row))
    return Value(number, derivation)


def _first_infinite_row(column: Uncertain) -> int | None:
    sizes = sum(np.abs(term) for term in column.terms.values())
    rows = np.flatnonzero(~np.isfinite(sizes) & ~np.isnan(column.value))
    return int(rows[0]) if len(rows) else None


def _last_digit(definition: ColumnDefinition, entry: Entry) -> float:
    cells = entry.values[: measuring.CELLS_LOOKED_AT]
    return measuring.last_digit_of(definition, [cell for row in cells for cell in as_list(row)])


def _gathered(state: State, column: ColumnDefinition) -> Uncertain:
    """The column's formula in each run. A run that fails leaves its row empty."""
    in_each_run(state, column.table, column, _work_out_in_run)
    worked = [run.worked.get(column.name) for run in state.runs[column.table]]
    return pool_runs(state, column.table, [v.number if v else None for v in worked], measuring.origin_of(column))


def _work_out_in_run(state: State, column: ColumnDefinition) -> None:
    assert state.run
    assert column.formula
    try:
        if not any(key in state.blocked for key in column.needs):
            state.run.worked[column.name] = Value(*Binder(state, column).quantity(column.formula))
    except AnalysisError as error:
        state.problems.append(error.at(column.key))


def _length(state: State, table: str) -> int:
    """A given column is read before its table's rows are known."""
    return state.tables[table].length if table in state.tables else state.worksheet.given_rows(table)


def _rows(state: State, table: TableDefinition) -> Rows:
    """Given columns fix a table's length; otherwise it is as long as what was entered, for it or for its runs."""
    worksheet, columns = state.worksheet, state.worksheet.columns_of(table.name)
    lengths = {column: len(entry_for(column, state.entries).values) for column in columns}
    runs = [len(entries_by_run(c, state.entries)) for c in worksheet.columns.values() if c.per == table.name]
    longest = max([0, *lengths.values(), *runs])
    length = max((rows for column, rows in lengths.items() if not column.spec.is_entered), default=0) or longest
    if length > limits.ROWS:
        raise measuring.too_many_rows()
    if runs and length > limits.RUNS:
        raise AnalysisError("too-large", _("There may be at most {limit} runs.").format(limit=limits.RUNS))
    if longest > length:
        message = _("The table has {length} given rows, so entries below them are left out.").format(length=length)
        state.problems.append(Problem(table.key, "warning", "extra-rows", message))
    given = exclusions(table.spec.excluded, state.run_index)
    return Rows(length, given | dict(state.entries.get(table.key, Entry()).excluded))
