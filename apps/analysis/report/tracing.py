"""Columns and curves as the lists of numbers that a figure is drawn from."""

import math
from collections.abc import Callable

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.figures.specs import Axis, Curve
from apps.analysis.fitting.result import Fit
from apps.analysis.uncertainty.combining import uncertainty

MOST_POINTS = 2_000
CURVE_PLACES = (120, 480, 1_920)
# How far the drawn line may stray from its curve, as a share of the curve's height.
CURVE_TOLERANCE = 0.005


def thinned(rows: Reals, heights: Array, places: Array | None = None) -> Reals:
    """At most about `MOST_POINTS` rows, without losing a peak.

    In the order of their `places`, the rows are cut into equal stretches. Each keeps its lowest and its highest.
    """
    if len(rows) <= MOST_POINTS:
        return rows
    ordered = rows if places is None else rows[np.argsort(places[rows], kind="stable")]
    length = math.ceil(len(rows) / (MOST_POINTS // 2 - 1))
    stretches = np.pad(ordered, (0, -len(rows) % length), mode="edge").reshape(-1, length)
    each = np.arange(len(stretches))
    extremes = [stretches[each, pick(heights[stretches], axis=1)] for pick in (np.argmin, np.argmax)]
    return np.unique(np.concatenate([*extremes, ordered[[0, -1]]]))


def drawable(values: Array) -> list[float]:
    numbers: list[float] = np.clip(np.nan_to_num(values, posinf=0.0, neginf=0.0), -1e300, 1e300).tolist()
    return numbers


def curve_places(
    curve: Callable[[Array], Array], span: tuple[float, float], axis: Axis, points: Array, is_straight: bool = False
) -> Array:
    """The values of x to draw a curve through: more for a narrow peak or many periods.

    The line is checked halfway between them, and at the `points` that a reader will compare it with.
    """
    low, high = span
    if is_straight:
        return np.linspace(low, high, 40)
    for count in CURVE_PLACES:
        x = np.geomspace(low, high, count) if axis.scale == "log" and low > 0 else np.linspace(low, high, count)
        checks = np.concatenate([x[1:] / 2 + x[:-1] / 2, points[(low <= points) & (points <= high)]])
        exact = curve(checks)
        height = np.ptp(exact[np.isfinite(exact)]) if np.isfinite(exact).any() else 0.0
        if not (np.abs(np.interp(checks, x, curve(x)) - exact) > CURVE_TOLERANCE * height).any():
            break
    return x


def banded_curve(label: str, x: Array, y: Array, u: Array) -> Curve:
    """A curve where it is defined, with a band of ± u."""
    drawn = np.isfinite(y)
    return Curve(label, drawable(x[drawn]), drawable(y[drawn]), drawable(u[drawn]))


def fitted_curve(label: str, fit: Fit, x: Array) -> Curve:
    linear = next(iter(fit.parameters.values())).conventions.linear
    return banded_curve(label, x, fit.curve.value(x), uncertainty(fit.curve.error(x), linear))
