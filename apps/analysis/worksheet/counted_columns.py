"""Finding the counts that a column is computed from, row by row."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from apps.analysis.arrays import Array, Mask
from apps.analysis.fitting.counts import CountedReadings, Counts
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import RowErrors
from apps.analysis.worksheet.definitions import ColumnDefinition
from apps.analysis.worksheet.entries import as_list, entry_for
from apps.analysis.worksheet.lineage import Lineage
from apps.analysis.worksheet.measuring import origin_of
from apps.analysis.worksheet.misreadings import value_of

# How closely typed error bars must follow √N, which allows for rounding them to two digits.
TYPED_ROOTS = 0.05


def counts_behind(lineage: Lineage, wanted: Mask) -> Counts | None:
    """Return the lineage's column as a function of its counts in the `wanted` rows, or None if it is not one."""
    number = lineage.value.number
    if number.is_tied:
        return None
    readings, replaced = {}, set()
    for column in lineage.columns:
        if found := _declared(lineage, column) or _by_their_roots(lineage, column):
            readings[column.name] = found[0]
            replaced |= found[1]
    if not readings or any(_is_counting(key) and key not in replaced for key in number.terms):
        return None
    column_at = partial(_column_at, lineage, list(readings), replaced)
    observed, defined = [each.values for each in readings.values()], np.isfinite(number.value)
    if not (defined & wanted).any():
        return None
    # A row where y is undefined, as ln 0 is, starts from the counts of a row where it is not.
    model_row = np.nanargmax(np.where(defined & wanted, observed[0], np.nan))
    usable = _is_smooth(column_at(observed), len(observed))
    start = [np.where(usable | np.isnan(values), values, values[model_row]) for values in observed]
    rows = wanted & _is_smooth(column_at(start), len(observed))
    return None if (wanted & defined & ~rows).any() else Counts(list(readings.values()), column_at, start, rows)


def _is_counting(key: object) -> bool:
    return isinstance(key, RowErrors) and key.origin.is_count


def _is_smooth(column: Uncertain, counts: int) -> Mask:
    """Return the rows in which the column has a value that moves with the counts."""
    steepness = sum(np.abs(column.terms.get(index, 0.0)) for index in range(counts))
    return np.asarray(np.isfinite(column.value + steepness) & (steepness > 0))


def _column_at(lineage: Lineage, names: Sequence[str], replaced: set[RowErrors], counts: Sequence[Array]) -> Uncertain:
    changed = {
        name: Uncertain(values, lineage.state.values[name].number.terms | {index: 1.0})
        for index, (name, values) in enumerate(zip(names, counts, strict=True))
    }
    lineage.state.meter.spend(20 * len(lineage.columns) * (1 + len(lineage.value.number.terms)), len(counts[0]))
    column = lineage.number_with(changed)
    return Uncertain(column.value, {key: term for key, term in column.terms.items() if key not in replaced})


def _declared(lineage: Lineage, column: ColumnDefinition) -> tuple[CountedReadings, set[RowErrors]] | None:
    """Return a column with `u = "counts"`, and the errors that stand for its counting."""
    component = next((c for c in column.components if c.spec.kind == "counts" and not c.spec.systematic), None)
    if component is None:
        return None
    number, base = lineage.state.values[column.name].number, origin_of(column)
    # Repeated counts have the larger of their scatter and the counting error.
    own = [
        key
        for key in number.terms
        if isinstance(key, RowErrors)
        and key.origin.name == column.name
        and (key.origin.is_count or (column.spec.repeat and key.origin.component in ("counts", "scatter")))
    ]
    repeats = np.ones(len(number.value))
    if column.spec.repeat:
        for row, cells in enumerate(entry_for(column, lineage.state.entries).values[: len(repeats)]):
            repeats[row] = sum(value_of(column, cell) is not None for cell in as_list(cells)) or 1
    origin = component.origin(base.name, base.unit, base.shared)
    errors = own[0] if len(own) == 1 else RowErrors(origin, np.sqrt(number.value / repeats))
    return CountedReadings(number.value, repeats, errors), set(own)


def _by_their_roots(lineage: Lineage, column: ColumnDefinition) -> tuple[CountedReadings, set[RowErrors]] | None:
    """Return typed whole numbers N for which some error bar is that of √N, however it was written.

    A rate N/t with the uncertainty sqrt(N)/t is such a column, and so is 25 ± 5, 49 ± 7.
    """
    number, y = lineage.state.values[column.name].number, lineage.value.number
    keys = [key for key in y.terms if isinstance(key, RowErrors) and not key.origin.is_count]
    rows = np.isfinite(y.value + number.value)
    counts = number.value[rows]
    if column.formula or not (keys and len(counts)) or counts.min() < 0 or (counts % 1).any() or not np.ptp(counts):
        return None
    moved = lineage.number_with({column.name: Uncertain(number.value, {0: 1.0})})
    roots = np.abs(moved.terms.get(0, 0.0) * np.sqrt(number.value))[rows]
    # Over a narrow range, any bar that is about right in one row is about right in all.
    tolerance = TYPED_ROOTS if counts.max() >= 2 * counts.min() else 1e-3
    judged = roots > 0  # People write 0 or 1 for the bar of a count of 0.
    for key in keys if judged.any() else ():
        bars = np.abs(np.broadcast_to(y.terms[key], rows.shape))[rows]
        if np.allclose(bars[judged], roots[judged], rtol=tolerance, atol=0):
            return CountedReadings(number.value, np.ones(len(rows)), key), {key}
    return None
