"""Working a result out again with one thing changed, within a budget of work."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from apps.analysis import limits
from apps.analysis.checking.causes import Cause, ValueSlip
from apps.analysis.fitting.refitting import refitted
from apps.analysis.formulas.program import Lookup, Reduce
from apps.analysis.problems import AnalysisError
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.computing import compute
from apps.analysis.worksheet.definitions import ColumnDefinition, Definition, FitDefinition, Measurable, Worksheet
from apps.analysis.worksheet.results import Result
from apps.analysis.worksheet.running_fits import fitted_columns
from apps.analysis.worksheet.state import State

# What trying one change, and redoing one definition, costs beyond its arithmetic, in NumPy calls.
CALLS_FOR_A_CHANGE, CALLS_FOR_A_DEFINITION = 30, 25


@dataclass(frozen=True)
class Change:
    """`make` alters the definitions with these `keys` in a copy of the state.

    If a formula then `has_other_unit`, any power of ten may come with it.
    """

    cause: Cause
    rank: int
    keys: Collection[str]
    make: Callable[[State], None]
    has_other_unit: bool = False


def chain_of(worksheet: Worksheet, last: Definition) -> list[Definition]:
    """All that a definition is computed from, and itself, in the order of evaluation."""
    needed, chain = {last.key}, []
    for definition in reversed(worksheet.definitions.values()):
        if definition.key in needed:
            needed |= definition.needs
            chain.append(definition)
    return chain[::-1]


class Rework:
    """Tries changes on one result. `unspoken` has the keys of what no hint may be about, since it is hidden."""

    def __init__(self, analysis: Analysis, name: str, unspoken: Collection[str] = ()) -> None:
        self.analysis, self.worksheet, self.right = analysis, analysis.worksheet, analysis.quantities[name]
        self.quantity = self.worksheet.quantities[name]
        self.chain = chain_of(self.worksheet, self.quantity)
        self.unspoken = {*unspoken, *analysis.concealed, *self.worksheet.secrets} - {self.quantity.key}
        self._confirming = limits.Meter(limits.SLIP_CONFIRMING_OPERATIONS)

    def changeable(self) -> list[Measurable]:
        """The quantities and columns that a student works with, from the result back, the cheap to change first.

        Runs are left as they are.
        """
        cost = {d.key: 2 if isinstance(d, FitDefinition) else int(isinstance(d, ColumnDefinition)) for d in self.chain}
        for definition in reversed(self.chain):
            cost |= {key: max(cost[key], cost[definition.key]) for key in definition.needs if key in cost}
        known = [d for d in reversed(self.chain) if isinstance(d, Measurable) and d.name in self.analysis.state.values]
        own = [d for d in known if not d.per and d.key not in self.worksheet.secrets]
        return sorted(own, key=lambda definition: cost[definition.key])

    def may_use(self, keys: Iterable[str]) -> bool:
        return not any(key in self.unspoken or key in self.analysis.blocked for key in keys)

    def slips(self, changes: Iterable[Change], share: float) -> Iterator[ValueSlip]:
        """What each change gives, until this share of the budget is spent."""
        meter = limits.Meter(int(share * limits.SLIP_SEARCH_OPERATIONS))
        for change in changes:
            try:
                meter.spend(CALLS_FOR_A_CHANGE, len(self.worksheet.definitions))
            except AnalysisError:
                return
            if slip := self._tried(change, meter):
                yield slip

    def _tried(self, change: Change, meter: limits.Meter) -> ValueSlip | None:
        state, is_exact = self.analysis.state.for_team(self.analysis.entries), meter is self._confirming
        state.meter, state.reductions, meter.held = meter, {}, 0
        changed, is_rough = set(change.keys), False
        try:
            change.make(state)
            for definition in self.chain:
                if definition.key in change.keys or not _follows_from(definition, changed):
                    continue
                if definition.per or any(key in self.analysis.concealed for key in definition.needs):
                    return None
                changed.add(definition.key)
                is_rough |= _redo(state, definition, is_exact)
        except (AnalysisError, np.linalg.LinAlgError):
            return None
        value = state.values[self.quantity.name]
        right = self.right
        result = Result(
            value.number, right.unit, right.conventions, right.name, right.meter, value.derivation, value.readings
        )
        if is_rough:
            return ValueSlip(
                (change.cause,), change.rank, result.value, exactly=lambda: self._tried(change, self._confirming)
            )
        return ValueSlip(
            (change.cause,), change.rank, result.value, result=result, has_other_unit=change.has_other_unit
        )


def recompute(state: State, definition: Definition) -> None:
    """Work one definition out again, and count that against the budget."""
    rows = state.tables.get(definition.table) if isinstance(definition, ColumnDefinition) else None
    steps = definition.formula.steps if isinstance(definition, Measurable) and definition.formula else ()
    whole_columns = sum(isinstance(step, Reduce | Lookup) for step in steps)
    state.meter.spend(CALLS_FOR_A_DEFINITION * (1 + 5 * whole_columns), rows.length if rows else 1)
    compute(state, definition, [])


def _follows_from(definition: Definition, changed: set[str]) -> bool:
    return isinstance(definition, Measurable | FitDefinition) and not changed.isdisjoint(definition.needs)


def _redo(state: State, definition: Definition, is_exact: bool) -> bool:
    """Returns whether it was done only roughly."""
    if is_exact or not isinstance(definition, FitDefinition):
        recompute(state, definition)
        return False
    rows = state.tables[definition.x.table]
    state.meter.spend(3 * CALLS_FOR_A_DEFINITION, rows.length)
    x, y, counts = fitted_columns(state, definition)
    linear = state.worksheet.conventions.linear
    state.fits[definition.name] = refitted(state.fits[definition.name], x, y, counts, linear, state.meter)
    return True
