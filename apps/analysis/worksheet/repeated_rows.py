"""A column with several readings in each row."""

from dataclasses import replace
from typing import Any

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.conventions import Conventions
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, NotYetError, in_row
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin
from apps.analysis.worksheet.definitions import ColumnDefinition
from apps.analysis.worksheet.entries import Entry, as_list
from apps.analysis.worksheet.measuring import measure_readings, with_column_errors


def measure_repeated_rows(
    definition: ColumnDefinition, entry: Entry, length: int, conventions: Conventions, faults: list[AnalysisError]
) -> Uncertain:
    """Each row is reduced as a repeated quantity is. Its errors are its own, unless a component is `systematic`."""
    values = np.full(length, np.nan)
    sizes: dict[str, tuple[Origin, Array]] = {}
    dofs = np.full(length, np.inf)
    for row, cells in enumerate(entry.values[:length]):
        in_this_row: list[AnalysisError] = []
        readings = Entry(as_list(cells), entry.uncertainties[row : row + 1], entry.estimated)
        try:
            number = measure_readings(_for_row(definition, row), readings, conventions, in_this_row, _in_reading)[0]
        except AnalysisError as error:
            is_empty = isinstance(error, NotYetError) and not any(str(cell).strip() for cell in readings.values)
            is_explained = isinstance(error, NotYetError) and in_this_row
            in_this_row += [] if is_empty or is_explained else [error]
        else:
            values[row] = number.value
            for source, term in number.terms.items():
                found = source.origin
                if found.component == "scatter":
                    dofs[row] = found.dof
                elif found.is_count:  # Fits and means take a column's counts together, so no row stands by itself.
                    found = replace(found, dof=np.inf)
                origin, column = sizes.get(source.origin.component) or (found, np.zeros(length))
                column[row] = 0.0 if found.is_count and not number.value else term
                sizes[origin.component] = (min(origin, found, key=lambda one: one.dof), column)
        faults += [AnalysisError(fault.code, in_row(row, fault.message), row) for fault in in_this_row]
    declared = [_as_declared(definition, values, *size) for size in sizes.values()]
    return with_column_errors(Uncertain(values), declared, {"scatter": dofs})


def _for_row(definition: ColumnDefinition, row: int) -> ColumnDefinition:
    """A computed uncertainty has a size for each row of the table."""
    components = [c.sized(c.size(0, 0)[row]) if c.formula else c for c in definition.components]
    return replace(definition, components=tuple(components))


def _in_reading(index: int, message: str) -> str:
    return _("Reading {number}: {message}").format(number=index + 1, message=message)


def _as_declared(definition: ColumnDefinition, values: Array, origin: Origin, sizes: Array) -> tuple[Origin, Any]:
    """Averaging a row's readings leaves a component whole, but only a systematic one is common to the rows."""
    names = [component.name for component in definition.components]
    numbered = [f"{n} {names[: i + 1].count(n)}" if names.count(n) > 1 else n for i, n in enumerate(names)]
    component = dict(zip(numbered, definition.components, strict=True)).get(origin.component)
    if component is None or not component.spec.systematic:
        return replace(origin, systematic=False), sizes
    return origin, np.where(component.size(values, 1.0) < 0, -sizes, sizes)
