"""The shallowest and the steepest line through every error box."""

import math

import numpy as np

from apps.analysis.arrays import Array


def slope_range(x: Array, y: Array, ux: Array, uy: Array) -> tuple[float, float] | None:
    """The least and greatest slope of a line that crosses each box x ± ux, y ± uy; None if no line does.

    An end is infinite where the boxes share a value of x. Falling lines are found as rising ones, upside down.
    """
    left, right = x - ux, x + ux
    rising, falling = (_rising(left, right, sign * y - uy, sign * y + uy) for sign in (1, -1))
    ends = [*(rising or ()), *(-end for end in falling or ())]
    return (min(ends) + 0.0, max(ends) + 0.0) if ends else None


def _rising(left: Array, right: Array, bottom: Array, top: Array) -> tuple[float, float] | None:
    """A slope m ≥ 0 fits if m·(rightᵢ − leftⱼ) ≥ bottomᵢ − topⱼ for all i, j.

    From either side, move to the slope that mends the worst pair until none is left: each round is linear in n.
    """

    def settle(slope: float, direction: int) -> float | None:
        for _round in range(200):
            i, j = np.argmax(bottom - slope * right), np.argmin(top - slope * left)
            run, rise = right[i] - left[j], bottom[i] - top[j]
            if rise - slope * run <= 1e-14 * (abs(bottom[i]) + abs(top[j]) + abs(slope * right[i])):
                return slope
            if run * direction <= 0:
                return None
            slope = float(rise / run)
        return slope

    low = settle(0.0, 1)
    if low is None:
        return None
    i, j = np.argmin(right), np.argmax(left)
    if right[i] >= left[j]:
        return low, math.inf
    high = settle(float((bottom[i] - top[j]) / (right[i] - left[j])), -1)
    return low, max(low, high or 0.0)
