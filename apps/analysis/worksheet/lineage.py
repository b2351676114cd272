"""Following a column back to the cells that it is computed from, row by row."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from apps.analysis.arrays import Array, Indices, Reals
from apps.analysis.propagation.derivation import Derivation, Input
from apps.analysis.statistics.steps import rounding_steps
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.worksheet.definitions import ColumnDefinition
from apps.analysis.worksheet.state import State, Value

MOST_SOURCES = 6


class Lineage:
    """How a column's `value` follows from others in the same row. `name` is "" for a formula that is no column."""

    def __init__(self, state: State, value: Value, name: str = "") -> None:
        self.state, self.value, self.name = state, value, name

    @cached_property
    def columns(self) -> list[ColumnDefinition]:
        """Itself and all that it is computed from, in the order of evaluation."""
        names, pending = {self.name}, [self.value]
        while pending:
            derivation = pending.pop().derivation
            for item in derivation.inputs if derivation else ():
                if _is_row_by_row(item) and item.name in self.state.values and item.name not in names:
                    names.add(item.name)
                    pending.append(self.state.values[item.name])
        definitions = self.state.worksheet.definitions.values()
        return [column for column in definitions if isinstance(column, ColumnDefinition) and column.name in names]

    @cached_property
    def sources(self) -> list[ColumnDefinition]:
        """The columns among those that were typed or given."""
        return [column for column in self.columns if not column.formula][:MOST_SOURCES]

    def values_with(self, rows: Indices, changed: Mapping[str, Array]) -> Array:
        """Its values in these rows, had the `changed` columns held other values there. Means and fits stay put."""
        known = dict(changed)

        def in_rows(values: Reals) -> Reals:
            return values[rows] if np.ndim(values) else values

        def worked_out(derivation: Derivation) -> Array:
            inputs = {
                item: known[item.name] if _is_row_by_row(item) and item.name in known else in_rows(item.number.value)
                for item in derivation.inputs
            }
            return np.broadcast_to(derivation(inputs), rows.shape)

        for column in self.columns:
            if derivation := self.state.values[column.name].derivation:
                known[column.name] = worked_out(derivation)
        if not self.name and self.value.derivation:
            return worked_out(self.value.derivation)
        return known[self.name] if self.name in known else np.asarray(self.value.number.value[rows])

    def number_with(self, changed: Mapping[str, Uncertain]) -> Uncertain:
        """Return the whole column with its errors, had the `changed` columns been these. Means and fits stay put."""
        known = dict(changed)

        def worked_out(value: Value) -> Uncertain:
            if value.derivation is None:
                return value.number
            inputs = {
                item: known.get(item.name, item.number) if _is_row_by_row(item) else item.number
                for item in value.derivation.inputs
            }
            number = value.derivation(inputs)
            number = number if isinstance(number, Uncertain) else Uncertain(number)
            inherited = {key for item in value.derivation.inputs for key in item.number.terms}
            declared = {key: term for key, term in value.number.terms.items() if key not in inherited}
            return Uncertain(np.broadcast_to(number.value, value.number.value.shape), number.terms | declared)

        for column in self.columns:
            if column.name not in changed:
                known[column.name] = worked_out(self.state.values[column.name])
        return known[self.name] if self.name in known else worked_out(self.value)

    def steps(self, rows: Indices) -> Array:
        """By how much the value in each row moves with the last digit of the cells behind it.

        Where several columns enter, the finest counts: a coarse one, such as a number of swings, is usually exact.
        """
        own, steps = self.value.number.value[rows], np.full(len(rows), np.nan)
        for column in self.sources:
            values = self.state.values[column.name].number.value[rows]
            moved = self.values_with(rows, {column.name: values + 1e-3 * rounding_steps(values)})
            steps = np.fmin(steps, 1e3 * np.abs(moved - own))
        return np.nan_to_num(steps, posinf=0.0)


def _is_row_by_row(item: Input) -> bool:
    return item.number.is_column and not (item.is_reduction or item.call)
