"""Which of its table's rows a fit uses."""

import math
from contextlib import suppress

import numpy as np

from apps.analysis.arrays import Mask
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_clock, show_exact
from apps.analysis.problems import AnalysisError
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet.conditions import rows_meeting
from apps.analysis.worksheet.definitions import FitDefinition, Measurable, NamedValue
from apps.analysis.worksheet.entries import Entry, exclusions, is_blank
from apps.analysis.worksheet.state import State

# A reading at an end of the range is inside it, although converting units has rounded one of the two.
ROUNDING = 1e-14


def range_ends(state: State, fit: FitDefinition) -> tuple[float, float] | None:
    """In x's unit, and infinite where open. None while a quantity that is an end is missing or concealed."""
    if fit.spec.range_is_chosen:
        return _chosen_ends(state, fit)
    ends = []
    for end in fit.range:
        if not isinstance(end, NamedValue):
            ends.append(end)
        elif end.name in state.values:
            ends.append(float(state.values[end.name].number.value) * end.scale + end.shift)
        else:
            return None
    return ends[0], ends[1]


def _chosen_ends(state: State, fit: FitDefinition) -> tuple[float, float]:
    """An end that is empty, or cannot be read, is open; `check_range` speaks of the second."""
    ends = [-math.inf, math.inf]
    for index in (0, 1):
        with suppress(AnalysisError):
            ends[index] = _chosen_end(state, fit, index, ends[index])
    return ends[0], ends[1]


def _chosen_end(state: State, fit: FitDefinition, index: int, when_open: float) -> float:
    cell = [*state.entries.get(fit.key, Entry()).values, "", ""][index]
    try:
        return when_open if is_blank(cell) else float(read_value(cell, fit.x.unit, fit.x.clock).value)
    except AnalysisError as error:
        raise AnalysisError("bad-range", _("In the range: {message}").format(message=error.message), index) from None


def rows_outside(state: State, fit: FitDefinition) -> Mask:
    """The rows beyond the fit's range or conditions, or excluded from it. An unknown range leaves none out."""
    x = state.values[fit.x.name].number.value
    low, high = range_ends(state, fit) or (-math.inf, math.inf)
    zero = abs(fit.x.unit.offset / fit.x.unit.factor)
    outside: Mask = (x < low - ROUNDING * (abs(low) + zero)) | (x > high + ROUNDING * (abs(high) + zero))
    outside[[row for row in exclusions(fit.spec.excluded, state.run_index) if row < len(x)]] = True
    return outside | ~rows_meeting(state, fit, fit.conditions, fit.x.table)


def check_range(state: State, fit: FitDefinition, complete: Mask) -> None:
    """Refuse a range that holds none of the `complete` rows, and say where those are."""
    for index in (0, 1) if fit.spec.range_is_chosen else ():
        _chosen_end(state, fit, index, 0.0)
    low, high = range_ends(state, fit) or (-math.inf, math.inf)
    if low > high:
        message = _("The fit’s range runs backward, from {low} to {high}. Give the lower end first.")
        raise AnalysisError("bad-range", message.format(low=show_end(low, fit.x), high=show_end(high, fit.x)))
    if np.any(complete & ~rows_outside(state, fit)):
        return
    x = state.values[fit.x.name].number.value[complete]
    message = _("No row is left for this fit. The readings run from {low} to {high}: check which rows it takes.")
    raise AnalysisError("empty-range", message.format(low=show_end(x.min(), fit.x), high=show_end(x.max(), fit.x)))


def show_end(end: float, column: Measurable) -> str:
    return show_clock(end * column.unit.factor) if column.clock else show_exact(end, column.unit.label, 6)
