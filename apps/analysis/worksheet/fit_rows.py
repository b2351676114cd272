"""Which of its table's rows a fit uses."""

import math

import numpy as np

from apps.analysis.arrays import Mask
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_clock, show_exact
from apps.analysis.problems import AnalysisError
from apps.analysis.worksheet.definitions import FitDefinition, Measurable, NamedValue
from apps.analysis.worksheet.state import State

# A reading at an end of the range is inside it, although converting units has rounded one of the two.
ROUNDING = 1e-14


def range_ends(state: State, fit: FitDefinition) -> tuple[float, float] | None:
    """In x's unit, and infinite where open. None while a quantity that is an end is missing or concealed."""
    ends = []
    for end in fit.range:
        if not isinstance(end, NamedValue):
            ends.append(end)
        elif end.name in state.values:
            ends.append(float(state.values[end.name].number.value) * end.scale + end.shift)
        else:
            return None
    return ends[0], ends[1]


def rows_outside(state: State, fit: FitDefinition) -> Mask:
    """The rows beyond the fit's range, or excluded from it. A range that is not known leaves none out."""
    x = state.values[fit.x.name].number.value
    low, high = range_ends(state, fit) or (-math.inf, math.inf)
    zero = abs(fit.x.unit.offset / fit.x.unit.factor)
    outside: Mask = (x < low - ROUNDING * (abs(low) + zero)) | (x > high + ROUNDING * (abs(high) + zero))
    outside[[exclusion.row for exclusion in fit.spec.excluded if exclusion.row < len(x)]] = True
    return outside


def check_range(state: State, fit: FitDefinition, complete: Mask) -> None:
    """Refuse a range that holds none of the `complete` rows, and say where those are."""
    low, high = range_ends(state, fit) or (-math.inf, math.inf)
    if low > high:
        message = _("The fit’s range runs backward, from {low} to {high}. Give the lower end first.")
        raise AnalysisError("bad-range", message.format(low=show_end(low, fit.x), high=show_end(high, fit.x)))
    if np.any(complete & ~rows_outside(state, fit)):
        return
    x = state.values[fit.x.name].number.value[complete]
    message = _("No row is left for this fit. The readings run from {low} to {high}: check its range and exclusions.")
    raise AnalysisError("empty-range", message.format(low=show_end(x.min(), fit.x), high=show_end(x.max(), fit.x)))


def show_end(end: float, column: Measurable) -> str:
    return show_clock(end * column.unit.factor) if column.clock else show_exact(end, column.unit.label, 6)
