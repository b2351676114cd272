"""How the rows of a column share readings, as after smoothing, when those readings were given no uncertainty."""

from collections import ChainMap
from dataclasses import replace

import numpy as np

from apps.analysis.formulas.program import Reduce
from apps.analysis.statistics.steps import rounding_steps
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, RowErrors
from apps.analysis.worksheet.binding import Binder
from apps.analysis.worksheet.definitions import ColumnDefinition, FitDefinition
from apps.analysis.worksheet.state import State, Value


def assumed_ties(state: State, fit: FitDefinition) -> Uncertain | None:
    """Return y with the errors that it would have if its readings scattered evenly, or None if its rows share none.

    Only the errors' pattern matters, since the fit takes their size from the scatter. Columns that were set rather
    than read, which are x and any in even steps, count as exact; the others scatter in proportion to their last digit.
    """
    columns = _columns_behind(state, fit.y)
    formulas = [column.formula for column in columns if column.formula and not column.gathers_runs]
    if not any(isinstance(step, Reduce) and step.table for formula in formulas for step in formula.steps):
        return None
    scratch = replace(state, values=ChainMap({}, state.values), reductions={}, problems=[])
    for column in columns:
        values = state.values[column.name].number.value
        if column.formula and not column.gathers_runs:
            scratch.values[column.name] = Value(*Binder(scratch, column).column(column.formula, column.table))
        elif column is not fit.x and not _is_evenly_spaced(read := values[~np.isnan(values)]):
            size = np.full(len(values), np.median(rounding_steps(read)) or 1.0)
            scratch.values[column.name] = Value(Uncertain(values, {RowErrors(Origin(column.name), size): size}))
    y = scratch.values[fit.y.name].number.row_errors()
    return y if y.is_tied else None


def _columns_behind(state: State, last: ColumnDefinition) -> list[ColumnDefinition]:
    """Return the column and the columns of numbers in its table that it is computed from, in their order."""
    needs, found = {last.key}, []
    for column in reversed(list(state.worksheet.definitions.values())):
        if isinstance(column, ColumnDefinition) and column.key in needs and column.table == last.table:
            needs |= column.needs
            found += [column] if column.name in state.values else []
    return found[::-1]


def _is_evenly_spaced(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return len(steps) < 2 or bool(np.ptp(steps) <= 1e-6 * np.abs(steps).max())
