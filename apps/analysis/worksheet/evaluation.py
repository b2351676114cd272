"""The one engine behind the page, the class view, the PDF and the command line."""

import math
from collections.abc import Sequence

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
from apps.analysis.worksheet.entries import Entries, Entry, entry_for, exclusions
from apps.analysis.worksheet.plausibility import implausible
from apps.analysis.worksheet.pooling import pool_teams
from apps.analysis.worksheet.running_fits import run_fit
from apps.analysis.worksheet.state import Rows, State, Value

CELL_PROBLEMS_PER_COLUMN = 50
# A team's result beyond this would overflow the class's sums of squares, so its row stays empty.
LARGEST_POOLED = 1e100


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
    measured = [d for d in definitions if isinstance(d, QuantityDefinition) and d.formula is None]
    for quantity in measured:
        _attempt(state, quantity)
    _correlate(state, {definition.name for definition in measured})
    for definition in definitions:
        if not (isinstance(definition, QuantityDefinition) and definition.formula is None):
            _attempt(state, definition)
    return state


def _attempt(state: State, definition: Definition) -> None:
    if causes := sorted(state.blocked[key] for key in definition.needs if key in state.blocked):
        state.blocked[definition.key] = causes[0]
        if causes[0] == f"tables.{CLASS}" and isinstance(definition, QuantityDefinition | FitDefinition):
            message = _("This needs the whole class’s data, which are not available here.")
            state.problems.append(Problem(definition.key, "warning", "no-class", message))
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


def _compute(state: State, definition: Definition, faults: list[AnalysisError]) -> None:
    match definition:
        case TableDefinition() if definition.reach == Reach.CLASS:
            if CLASS not in state.tables:
                state.blocked[definition.key] = definition.key
        case TableDefinition():
            state.tables[definition.name] = _rows(state, definition)
        case FitDefinition():
            state.fits[definition.name] = run_fit(state, definition)
        case QuantityDefinition():
            state.values[definition.name] = _quantity(state, definition, faults)
        case ColumnDefinition() if definition.pools is None:
            value = state.values[definition.name] = _column(state, definition, faults)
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


def _column(state: State, definition: ColumnDefinition, faults: list[AnalysisError]) -> Value:
    table = state.worksheet.tables[definition.table]
    rows = state.tables.get(table.name)
    length = rows.length if rows else _given_length(state.worksheet, table)
    state.meter.require_room(length * (5 + len(definition.components)))
    if definition.formula is None:
        number = measuring.measure_column(definition, entry_for(definition, state.entries), length, faults)
        faults[:] = [fault for fault in faults if not rows or fault.row not in rows.excluded]
        return Value(number)
    number, derivation = Binder(state, definition).column(definition.formula, definition.table)
    number = measuring.with_column_errors(number, measuring.declared_sizes(definition, number.value))
    if (row := derivation.first_failing_row(number)) is not None:
        message = _("The formula is flat or infinitely steep here, so the usual rule gives no proper uncertainty.")
        state.problems.append(Problem(definition.key, "warning", "first-order", in_row(row, message), row))
    return Value(number, derivation)


def _given_length(worksheet: Worksheet, table: TableDefinition) -> int:
    return max((len(column.spec.values or ()) for column in worksheet.columns_of(table.name)), default=0)


def _rows(state: State, table: TableDefinition) -> Rows:
    """Given columns fix a table's length; otherwise it is as long as what was entered."""
    entered = [entry_for(column, state.entries) for column in state.worksheet.columns_of(table.name)]
    length = _given_length(state.worksheet, table) or max((len(entry.values) for entry in entered), default=0)
    if length > limits.ROWS:
        raise measuring.too_many_rows()
    if any(len(entry.values) > length for entry in entered):
        message = _("The table has {length} given rows, so entries below them are left out.").format(length=length)
        state.problems.append(Problem(table.key, "warning", "extra-rows", message))
    return Rows(length, exclusions(table.spec.excluded) | dict(state.entries.get(table.key, Entry()).excluded))


def _correlate(state: State, names: set[str]) -> None:
    ready = names & state.values.keys()
    pairs = {pair: r for pair, r in state.worksheet.correlations.items() if ready.issuperset(pair)}
    numbers = {name: state.values[name].number for pair in pairs for name in pair}
    for name, number in correlate(numbers, pairs).items():
        state.values[name] = Value(number, readings=state.values[name].readings)


def _add_class_table(state: State, teams: Sequence[State]) -> None:
    worksheet = state.worksheet
    names = [name for name, quantity in worksheet.quantities.items() if quantity.reach != Reach.CLASS]
    results = [{name: team.values[name].number for name in names if name in team.values} for team in teams]
    usable = [
        {name: n for name, n in team.items() if abs(n.value) + sum(map(abs, n.terms.values())) < LARGEST_POOLED}
        for team in results
    ]
    state.tables[CLASS] = Rows(len(teams), state.entries.get(f"tables.{CLASS}", Entry()).excluded, is_class=True)
    for name, column in pool_teams(names, usable).items():
        state.values[f"{CLASS}.{name}"] = Value(column)
