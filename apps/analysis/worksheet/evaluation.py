"""The one engine behind the page, the class view, the PDF and the command line."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, NotYetError, Problem
from apps.analysis.uncertainty.correlating import correlate
from apps.analysis.uncertainty.sources import Sample
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.computing import compute
from apps.analysis.worksheet.definitions import (
    CLASS,
    Definition,
    FitDefinition,
    Measurable,
    QuantityDefinition,
    Reach,
    Worksheet,
)
from apps.analysis.worksheet.entries import Entries, Entry
from apps.analysis.worksheet.plausibility import implausible
from apps.analysis.worksheet.pooling import pool_teams
from apps.analysis.worksheet.runs import in_each_run
from apps.analysis.worksheet.state import Rows, State, Value

CELL_PROBLEMS_PER_COLUMN = 50
# A team's result beyond this would overflow the class's sums of squares, so its row stays empty.
LARGEST_POOLED = 1e100


def evaluate(
    worksheet: Worksheet,
    entries: Entries | None = None,
    teams: Sequence[Entries] | None = None,
    left_out: Callable[[Analysis], Mapping[int, str]] | None = None,
) -> Analysis:
    """Compute all that `entries` allow: the instructor's and one team's together. Bad input never raises.

    `teams` holds every team's own entries, and becomes the table `class`. Given the analysis in which they all count,
    `left_out` returns the rows to exclude with their reasons, and the class's part is then worked out again.
    """
    with np.errstate(all="ignore"):
        shared = State(worksheet, entries or {}, problems=list(worksheet.problems))
        _run(shared, Reach.SHARED)
        state = _run(shared.for_team(shared.entries), Reach.TEAM)
        classmates = [_run(shared.for_team(team), Reach.TEAM) for team in teams or ()]
        if teams is not None and CLASS not in state.tables:
            _add_class_table(state, classmates)
        before_class = state.for_team(state.entries) if left_out and classmates else None
        analysis = Analysis(_run(state, Reach.CLASS), [Analysis(team) for team in classmates])
        if before_class and left_out and (excluded := left_out(analysis)):
            before_class.tables[CLASS] = replace(before_class.tables[CLASS], excluded=excluded, sample=Sample())
            return Analysis(_run(before_class, Reach.CLASS), analysis.teams)
    return analysis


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
        in_each_run(state, definition.per, definition, _attempt)
        return
    faults: list[AnalysisError] = []
    try:
        compute(state, definition, faults)
        if isinstance(definition, Measurable) and definition.plausible:
            state.problems.extend(implausible(state, definition))
    except AnalysisError as error:
        state.blocked[definition.key] = definition.key
        if not (faults and isinstance(error, NotYetError)):
            faults.append(error)
    state.problems.extend(fault.at(definition.key) for fault in faults[:CELL_PROBLEMS_PER_COLUMN])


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
