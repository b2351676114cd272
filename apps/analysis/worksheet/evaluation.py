"""The one engine behind the page, the class view, the PDF and the command line."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from apps.analysis import limits
from apps.analysis.formulas.functions import ADD
from apps.analysis.formulas.program import Apply
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, NotYetError, Problem, in_row
from apps.analysis.propagation.derivation import Derivation, Input
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.correlating import correlate
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Source
from apps.analysis.worksheet import measuring
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.binding import Binder
from apps.analysis.worksheet.definitions import (
    CLASS,
    ColumnDefinition,
    Definition,
    FitDefinition,
    Measurable,
    QuantityDefinition,
    Reach,
    TableDefinition,
    Worksheet,
)
from apps.analysis.worksheet.entries import Entries, Entry, entries_by_run, entry_for, exclusions
from apps.analysis.worksheet.plausibility import implausible
from apps.analysis.worksheet.pooling import pool_teams
from apps.analysis.worksheet.repeated_rows import measure_repeated_rows
from apps.analysis.worksheet.running_fits import run_fit
from apps.analysis.worksheet.runs import pool_runs, run_title
from apps.analysis.worksheet.state import Rows, Run, State, Value
from apps.analysis.worksheet.texts import read_word, read_words

CELL_PROBLEMS_PER_COLUMN = 50
# A team's result beyond this would overflow the class's sums of squares, so its row stays empty.
LARGEST_POOLED = 1e100
Measured = TypeVar("Measured", QuantityDefinition, ColumnDefinition)


def evaluate(worksheet: Worksheet, entries: Entries | None = None, teams: Sequence[Entries] | None = None) -> Analysis:
    """Compute all that `entries` allow: the instructor's and one team's together. Bad input never raises.

    `teams` holds every team's own entries, and becomes the table `class`.
    """
    with np.errstate(all="ignore"):
        shared = State(worksheet, entries or {}, problems=list(worksheet.problems))
        _run(shared, Reach.SHARED)
        state = _run(shared.for_team(shared.entries), Reach.TEAM)
        classmates = [_run(shared.for_team(team), Reach.TEAM) for team in teams or ()]
        if teams is not None and CLASS not in state.tables:
            _add_class_table(state, classmates)
        _run(state, Reach.CLASS)
    return Analysis(state, [Analysis(team) for team in classmates])


def _run(state: State, reach: Reach) -> State:
    definitions = [definition for definition in state.worksheet.definitions.values() if definition.reach == reach]
    measured = [d for d in definitions if isinstance(d, QuantityDefinition) and not (d.formula or d.needs)]
    for quantity in measured:
        _attempt(state, quantity)
    _correlate(state, {definition.name for definition in measured})
    for definition in definitions:
        if definition not in measured:
            _attempt(state, definition)
    return state


def _attempt(state: State, definition: Definition) -> None:
    if causes := sorted(state.blocked[key] for key in definition.needs if key in state.blocked):
        state.blocked[definition.key] = causes[0]
        if causes[0] == f"tables.{CLASS}" and isinstance(definition, QuantityDefinition | FitDefinition):
            message = _("This needs the whole class’s data, which are not available here.")
            state.problems.append(Problem(definition.key, "warning", "no-class", message))
        return
    if definition.per and state.run is None:
        _in_each_run(state, definition.per, definition, _attempt)
        return
    faults: list[AnalysisError] = []
    try:
        _compute(state, definition, faults)
        if isinstance(definition, Measurable) and definition.plausible:
            state.problems.extend(implausible(state, definition))
    except AnalysisError as error:
        state.blocked[definition.key] = definition.key
        if not (faults and isinstance(error, NotYetError)):
            faults.append(error)
    state.problems.extend(fault.at(definition.key) for fault in faults[:CELL_PROBLEMS_PER_COLUMN])


def _in_each_run(state: State, table: str, definition: Definition, work: Callable[[State, Any], None]) -> None:
    """A run's problems are told for the whole too, unless the run is excluded."""
    for run in state.runs[table]:
        known = len(run.problems)
        work(state.within(run), definition)
        if run.index not in state.tables[table].excluded:
            for problem in run.problems[known:]:
                message = f"{run_title(state, table, run.index)}: {problem.message}"
                row = run.index if getattr(definition, "gathers_runs", False) else None
                state.problems.append(replace(problem, message=message, row=row))


def _compute(state: State, definition: Definition, faults: list[AnalysisError]) -> None:
    match definition:
        case TableDefinition() if definition.reach == Reach.CLASS:
            if CLASS not in state.tables:
                state.blocked[definition.key] = definition.key
        case TableDefinition():
            rows = state.tables[definition.name] = _rows(state, definition)
            if any(table.per == definition.name for table in state.worksheet.tables.values()):
                state.runs[definition.name] = [Run(definition.name, index) for index in range(rows.length)]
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
    for origin, size in measuring.declared_sizes(definition, number.value):
        extra = Input(
            definition.name, origin.component, Uncertain.of(0.0, [Source(origin, abs(size))]), definition.unit
        )
        number, derivation = number + extra.number, Derivation((*derivation.steps, extra, Apply(ADD)), derivation.uses)
    return Value(number, derivation)


def _with_sizes(state: State, definition: Measured) -> Measured:
    """With the sizes of its computed components worked out."""
    if not any(component.formula for component in definition.components):
        return definition
    components = []
    for component in definition.components:
        if formula := component.formula:
            binder, table = Binder(state, definition), getattr(definition, "table", None)
            size = (binder.column(formula, table) if formula.table and table else binder.quantity(formula))[0].value
            component = component.sized(np.broadcast_to(size, _length(state, table)) if table else size)
        components.append(component)
    return replace(definition, components=tuple(components))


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
        return Value(number)
    if definition.gathers_runs:
        number, derivation = _gathered(state, definition), None
    else:
        number, derivation = Binder(state, definition).column(definition.formula, definition.table)
    for component in (component for component in definition.components if component.formula):
        number = replace(number, value=np.where(np.isnan(component.size(0, 0)), np.nan, number.value))
    number = measuring.with_column_errors(number, measuring.declared_sizes(definition, number.value))
    if derivation and (row := derivation.first_failing_row(number)) is not None:
        message = _("The formula is flat or infinitely steep here, so the usual rule gives no proper uncertainty.")
        state.problems.append(Problem(definition.key, "warning", "first-order", in_row(row, message), row))
    return Value(number, derivation)


def _gathered(state: State, column: ColumnDefinition) -> Uncertain:
    """The column's formula in each run. A run that fails leaves its row empty."""
    _in_each_run(state, column.table, column, _work_out_in_run)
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


def _correlate(state: State, names: set[str]) -> None:
    ready = names & state.values.keys()
    pairs = {pair: r for pair, r in state.worksheet.correlations.items() if ready.issuperset(pair)}
    numbers = {name: state.values[name].number for pair in pairs for name in pair}
    for name, number in correlate(numbers, pairs).items():
        state.values[name] = Value(number, readings=state.values[name].readings)


def _add_class_table(state: State, teams: Sequence[State]) -> None:
    worksheet = state.worksheet
    names = [
        name
        for name, quantity in worksheet.quantities.items()
        if quantity.reach != Reach.CLASS and not quantity.is_text
    ]
    results = [{name: team.values[name].number for name in names if name in team.values} for team in teams]
    usable = [
        {name: n for name, n in team.items() if abs(n.value) + sum(map(abs, n.terms.values())) < LARGEST_POOLED}
        for team in results
    ]
    state.tables[CLASS] = Rows(len(teams), state.entries.get(f"tables.{CLASS}", Entry()).excluded, is_class=True)
    for name, column in pool_teams(names, usable).items():
        state.values[f"{CLASS}.{name}"] = Value(column)
