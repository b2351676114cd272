"""Measured quantities and columns: typed cells, with the uncertainties that the worksheet gives them."""

from dataclasses import replace

import numpy as np

from apps.analysis import limits
from apps.analysis.arrays import Array, Reals
from apps.analysis.conventions import Conventions
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, NotYetError, in_row
from apps.analysis.statistics.readings import Readings, combine_readings
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, RowErrors, Source
from apps.analysis.worksheet.cells import Cells, read_cells
from apps.analysis.worksheet.definitions import ColumnDefinition, Measurable, QuantityDefinition, Reach
from apps.analysis.worksheet.entries import Entry

Sizes = list[tuple[Origin, Reals]]


def origin_of(definition: Measurable) -> Origin:
    return Origin(definition.name, unit=definition.unit, shared=definition.reach == Reach.SHARED)


def measure_quantity(
    definition: QuantityDefinition, entry: Entry, conventions: Conventions, faults: list[AnalysisError]
) -> tuple[Uncertain, Readings | None]:
    """Bad readings among good ones are added to `faults` and left out; a quantity with no good one raises."""
    repeated = definition.spec.is_repeated
    if len(entry.values) > limits.ROWS:
        raise too_many_rows()
    cells = read_cells(definition, entry, max(len(entry.values), 1) if repeated else 1)
    excluded = [row for row in entry.excluded if repeated and row < len(cells.values)]
    errors = [error for error in cells.errors if error.row not in excluded or error.code == "bad-uncertainty"]
    if errors and not repeated:
        raise errors[0]
    faults.extend(_numbered(error) if error.code != "bad-uncertainty" else error for error in errors)
    present = ~np.isnan(cells.values)
    present[excluded] = False
    if not present.any():
        raise NotYetError(_("Enter the readings.") if repeated else _("Enter the value."))
    value = float(np.mean(cells.values[present]))
    # Beside repeated readings, a stated uncertainty is the instrument's, and counts whole.
    typed_u, stated_u = (_mean_given(sizes) for sizes in (np.where(present, cells.typed_u, np.nan), cells.stated_u))
    if definition.asks_uncertainty and np.isnan(typed_u) and np.isnan(stated_u):
        raise NotYetError(_("State the uncertainty beside the value."))
    sizes = _sizes(definition, value, np.fmin.reduce(cells.last_digits[present]), typed_u, stated_u, entry.estimated)
    sources = [Source(origin, abs(float(size))) for origin, size in sizes]
    if not repeated:
        return Uncertain.of(value, sources), None
    counted = [component.name for component in definition.components if component.spec.kind == "counts"]
    others = [source for source in sources if source.origin.component not in counted]
    return combine_readings(
        cells.values, excluded, origin_of(definition), others, conventions, definition.spec.repeat, bool(counted)
    )


def measure_column(definition: ColumnDefinition, entry: Entry, length: int, faults: list[AnalysisError]) -> Uncertain:
    cells = read_cells(definition, entry, length)
    _drop_unusable_rows(definition, cells)
    faults.extend(_numbered(error) for error in sorted(cells.errors, key=lambda error: error.row or 0))
    sizes = _sizes(definition, cells.values, cells.last_digits, cells.typed_u, cells.stated_u, entry.estimated)
    return with_column_errors(Uncertain(cells.values), sizes)


def declared_sizes(definition: Measurable, value: Reals) -> Sizes:
    """The components of a derived quantity or column, which has no typed digits or stated uncertainty."""
    return _sizes(definition, value, np.nan, np.nan, np.nan, "")


def with_column_errors(column: Uncertain, sizes: Sizes) -> Uncertain:
    """A systematic component is one error for all rows; any other is independent from row to row."""
    terms = dict(column.terms)
    for origin, size in sizes:
        sized = np.broadcast_to(size, column.value.shape)
        if typical := np.fmax.reduce(np.abs(sized), initial=0.0):
            terms[Source(origin, float(typical)) if origin.systematic else RowErrors(origin, np.abs(sized))] = size
    return Uncertain(column.value, terms)


def too_many_rows() -> AnalysisError:
    return AnalysisError("too-large", _("A table may have at most {limit} rows.").format(limit=limits.ROWS))


def _sizes(definition: Measurable, value: Reals, last_digit: Reals, typed_u: Reals, stated_u: Reals, how: str) -> Sizes:
    base, sizes = origin_of(definition), []
    for component in definition.components:
        origin = component.origin(base.name, base.unit, base.shared)
        if component.spec.kind == "student":
            origin = replace(origin, method=how.strip() or origin.method)
            size = np.nan_to_num(np.where(np.isnan(stated_u), typed_u, stated_u))
            typed_u = stated_u = np.nan
        else:
            size = component.size(value, last_digit)
            if (np.isnan(size) & ~np.isnan(value)).any():
                raise AnalysisError("out-of-range", component.cannot, 0)
        sizes.append((origin, size))
    for name, method, size in (("typed", _("typed with the value"), typed_u), ("stated", _("stated"), stated_u)):
        if not np.isnan(size).all():
            sizes.append((replace(base, component=name, method=how.strip() or method), np.nan_to_num(size)))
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


def _drop_unusable_rows(definition: ColumnDefinition, cells: Cells) -> None:
    cells.values[[error.row or 0 for error in cells.errors]] = np.nan
    for component in definition.components:
        if component.spec.kind == "student":
            unusable = np.isnan(cells.stated_u) & np.isnan(cells.typed_u)
            code, message = "bad-uncertainty", _("State the uncertainty beside the value.")
        elif component.cannot:
            unusable = np.isnan(component.size(cells.values, cells.last_digits))
            code, message = "out-of-range", component.cannot
        else:
            continue
        rows = np.flatnonzero(unusable & ~np.isnan(cells.values))
        cells.errors.extend(AnalysisError(code, message, int(row)) for row in rows[:1000])
        cells.values[rows] = np.nan


def _mean_given(sizes: Array) -> float:
    return float("nan") if np.isnan(sizes).all() else float(np.nanmean(sizes))


def _numbered(error: AnalysisError) -> AnalysisError:
    return AnalysisError(error.code, in_row(error.row or 0, error.message), error.row)
