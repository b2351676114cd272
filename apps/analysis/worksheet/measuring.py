"""Measured quantities and columns: typed cells, with the uncertainties that the worksheet gives them."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from apps.analysis import limits
from apps.analysis.arrays import Array, Mask, Reals
from apps.analysis.conventions import Conventions
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, NotYetError, in_row
from apps.analysis.statistics import angles
from apps.analysis.statistics.readings import Readings, combine_readings
from apps.analysis.uncertainty.counting import counting_error
from apps.analysis.uncertainty.estimated import EstimatedRowErrors
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.resolution import Resolution
from apps.analysis.uncertainty.sources import Origin, RowErrors, Sample, Source
from apps.analysis.units.reading import Reading, read_value
from apps.analysis.worksheet.cells import Cells, read_cells, read_stated
from apps.analysis.worksheet.definitions import ColumnDefinition, Measurable, QuantityDefinition, Reach
from apps.analysis.worksheet.entries import Entry, is_blank

Sizes = list[tuple[Origin, Reals]]
CELLS_LOOKED_AT = 5


def origin_of(definition: Measurable) -> Origin:
    return Origin(definition.name, unit=definition.unit, shared=definition.reach == Reach.SHARED)


def measure_value(definition: QuantityDefinition, entry: Entry) -> Uncertain:
    cell, stated = (cells[0] if len(cells) else "" for cells in (entry.values, entry.uncertainties))
    if is_blank(cell):
        raise NotYetError(_("Enter the value."))
    reading = read_value(cell, definition.unit, definition.clock)
    stated_u = None if is_blank(stated) else read_stated(stated, definition, reading.value)
    return Uncertain.of(reading.value, _sources(definition, reading, stated_u, entry.estimated))


def measure_readings(
    definition: QuantityDefinition | ColumnDefinition,
    entry: Entry,
    conventions: Conventions,
    faults: list[AnalysisError],
    placed: Callable[[int, str], str] = in_row,
) -> tuple[Uncertain, Readings]:
    """Bad readings are added to `faults` and left out. A stated uncertainty is the instrument's, and counts whole."""
    if len(entry.values) > limits.ROWS:
        raise too_many_rows()
    cells = read_cells(definition, replace(entry, uncertainties=()), len(entry.values))
    _drop_impossible_rows(definition, cells)
    excluded = [row for row in entry.excluded if row < len(cells.values)]
    faults.extend(_numbered(error, placed) for error in cells.errors if error.row not in entry.excluded)
    present = ~np.isnan(cells.values)
    present[excluded] = False
    if not present.any():
        raise NotYetError(_("Enter the readings."))
    typed = cells.typed_u[present & ~np.isnan(cells.typed_u)]
    last_digit = np.fmin.reduce(cells.last_digits[present])
    values = angles.gathered(cells.values[present], definition.unit)
    mean = Reading(float(np.mean(values)), last_digit, float(typed.mean()) if len(typed) else None)
    stated = next(
        (read_stated(cell, definition, mean.value) for cell in entry.uncertainties if not is_blank(cell)), None
    )
    counted = [component.name for component in definition.components if component.spec.kind == "counts"]
    others = [s for s in _sources(definition, mean, stated, entry.estimated) if s.origin.component not in counted]
    origin = origin_of(definition)
    shows_no_error = len(values) > 1 and not np.ptp(values) and not counted and not any(s.u for s in others)
    if shows_no_error and isinstance(definition, QuantityDefinition):
        step = last_digit_of(definition, [entry.values[row] for row in np.flatnonzero(present)[:CELLS_LOOKED_AT]])
        others = [Resolution(step, definition.unit, conventions).of(origin)]
    return combine_readings(cells.values, excluded, origin, others, conventions, definition.spec.repeat, bool(counted))


def last_digit_of(definition: Measurable, cells: Sequence[Any]) -> float:
    """Return the finest last digit among the first few cells, or 0 if none of them can be read."""
    digits = []
    for cell in cells[:CELLS_LOOKED_AT]:
        with suppress(AnalysisError):
            digits += [] if is_blank(cell) else [read_value(cell, definition.unit, definition.clock).last_digit]
    return min(digits, default=0.0)


def measure_column(definition: ColumnDefinition, entry: Entry, length: int, faults: list[AnalysisError]) -> Uncertain:
    cells = read_cells(definition, entry, length)
    cells.values[[error.row or 0 for error in cells.errors]] = np.nan
    _drop_impossible_rows(definition, cells)
    if definition.asks_uncertainty:
        unstated = AnalysisError("bad-uncertainty", _("State the uncertainty beside the value."))
        _drop(cells, np.isnan(cells.stated_u) & np.isnan(cells.typed_u), unstated)
    faults.extend(_numbered(error) for error in sorted(cells.errors, key=lambda error: error.row or 0))
    typed_u, stated_u = cells.typed_u, cells.stated_u
    if definition.asks_uncertainty:  # In each row the student may state it either way.
        typed_u, stated_u = np.full(1, np.nan), np.where(np.isnan(stated_u), typed_u, stated_u)
    typed, stated = (None if np.isnan(sizes).all() else np.nan_to_num(sizes) for sizes in (typed_u, stated_u))
    sizes = _sizes(definition, cells.values, cells.last_digits, typed, stated, entry.estimated)
    dof = definition.spec.uncertainties_dof
    sizes = [(replace(o, dof=min(o.dof, dof)) if o.component == "stated" else o, size) for o, size in sizes]
    return with_column_errors(Uncertain(cells.values, _shared_errors(definition, length)), sizes)


def _shared_errors(definition: ColumnDefinition, length: int) -> dict[Source, Array]:
    terms = {}
    for error in definition.spec.shared_errors:
        origin = Origin(error.name, "shared", _("shared by all rows"), definition.unit, error.type, error.dof)
        origin, sample = replace(origin, systematic=error.systematic, shared=True), Sample()
        for direction, effect in zip(np.eye(len(error.effects)), error.effects, strict=True):
            terms[Source(origin, 0.0, sample, direction, sample)] = np.pad(effect, (0, length - len(effect)))
    return terms


def declared_sizes(definition: Measurable, value: Reals) -> Sizes:
    """The components of a derived quantity or column, which has no typed digits or stated uncertainty."""
    return _sizes(definition, value, np.nan, None, None, "")


def with_column_errors(column: Uncertain, sizes: Sizes, dofs: Mapping[str, Array] | None = None) -> Uncertain:
    """A systematic component is one error for all rows; any other is independent from row to row.

    `dofs` has each row's degrees of freedom for the components that were estimated row by row.
    """
    terms = dict(column.terms)
    for origin, size in sizes:
        sized = np.abs(np.broadcast_to(size, column.value.shape))
        if not (typical := np.fmax.reduce(sized, initial=0.0)):
            continue
        if origin.systematic:
            terms[Source(origin, float(typical))] = size
        elif dofs and origin.component in dofs:
            terms[EstimatedRowErrors(origin, sized, dofs[origin.component])] = size
        else:
            terms[RowErrors(origin, sized)] = size
    return Uncertain(column.value, terms)


def too_many_rows() -> AnalysisError:
    return AnalysisError("too-large", _("A table may have at most {limit} rows.").format(limit=limits.ROWS))


def _sources(definition: Measurable, reading: Reading, stated_u: float | None, how: str) -> list[Source]:
    if definition.asks_uncertainty and reading.u is None and stated_u is None:
        raise NotYetError(_("State the uncertainty beside the value."))
    sizes = _sizes(definition, reading.value, reading.last_digit, reading.u, stated_u, how)
    return [
        counting_error(origin, reading.value) if origin.is_count else Source(origin, abs(float(size)))
        for origin, size in sizes
    ]


def _sizes(definition: Measurable, value: Reals, last_digit: Reals, typed_u: Reals, stated_u: Reals, how: str) -> Sizes:
    """`typed_u` and `stated_u` are None where there are none. A "student" component takes them over."""
    base, sizes = origin_of(definition), []
    for component in definition.components:
        origin = component.origin(base.name, base.unit, base.shared)
        if component.spec.kind == "student":
            origin = replace(origin, method=how.strip() or origin.method)
            size = next(given for given in (stated_u, typed_u, 0.0) if given is not None)
            typed_u = stated_u = None
        else:
            size = component.size(value, last_digit)
            if component.cannot and (np.isnan(size) & ~np.isnan(value)).any():
                raise AnalysisError("out-of-range", component.cannot, 0)
        sizes.append((origin, size))
    if typed_u is not None:
        sizes.append((replace(base, component="typed", method=how.strip() or _("typed with the value")), typed_u))
    if stated_u is not None:
        sizes.append((replace(base, component="stated", method=how.strip() or _("stated")), stated_u))
    return _named_apart(sizes)


def _named_apart(sizes: Sizes) -> Sizes:
    names = [origin.component for origin, _size in sizes]
    return [
        (
            replace(origin, component=f"{name} {names[: index + 1].count(name)}") if names.count(name) > 1 else origin,
            size,
        )
        for index, (name, (origin, size)) in enumerate(zip(names, sizes, strict=True))
    ]


def _drop_impossible_rows(definition: Measurable, cells: Cells) -> None:
    for component in definition.components:
        if component.cannot:
            impossible = np.isnan(component.size(cells.values, cells.last_digits))
            _drop(cells, impossible, AnalysisError("out-of-range", component.cannot))


def _drop(cells: Cells, unusable: Mask, reason: AnalysisError) -> None:
    rows = np.flatnonzero(unusable & ~np.isnan(cells.values))
    cells.errors.extend(AnalysisError(reason.code, reason.message, int(row)) for row in rows[:1000])
    cells.values[rows] = np.nan


def _numbered(error: AnalysisError, placed: Callable[[int, str], str] = in_row) -> AnalysisError:
    return AnalysisError(error.code, placed(error.row or 0, error.message), error.row)
