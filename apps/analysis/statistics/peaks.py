"""The place and height of a noisy top, from a polynomial through the points around it.

The window is the widest in which a parabola describes the points. The estimates come from polynomials of a higher
degree in that window, so that what the parabola misses adds to their uncertainty rather than to their bias.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from apps.analysis.arrays import Array
from apps.analysis.statistics.distributions import chi2_tail, coverage_factor
from apps.analysis.statistics.traces import Trace

FEWEST_POINTS = 7
GROWTH = 1.25
# χ² of the cubic and quartic terms. Up to the first a parabola will do; at the second the window stops growing.
PARABOLA_FITS, PARABOLA_FAILS = 9.0, 25.0
GRID = np.linspace(-1, 1, 801)


@dataclass(frozen=True, eq=False)
class Reading:
    """A `value` ± `u` read off the polynomial, and its derivatives by the y and the x of the window's `points`."""

    value: float
    u: float
    dof: float
    points: slice
    by_y: Array
    by_x: Array


class Window:
    """The points within `reach` of the `centre`, with their x scaled to t between −1 and 1."""

    def __init__(self, trace: Trace, centre: int, reach: int) -> None:
        self.trace, self.points = trace, slice(max(centre - reach, 0), min(centre + reach + 1, len(trace.x)))
        x, self.y = trace.x[self.points], trace.y[self.points] - trace.y[trace.best]
        self.middle, self.half_width = (x[0] + x[-1]) / 2, (x[-1] - x[0]) / 2
        self.t = (x - self.middle) / self.half_width
        self._basis, self._triangle = np.linalg.qr(polynomial.polyvander(self.t, 4))
        self._scores = self._basis.T @ self.y
        self._covariance = trace.covariance(self._basis.T, self.points)

    def misfit(self) -> float:
        """Return χ² of the two terms beyond a parabola, or infinity if the numbers are beyond a float's range."""
        if not (np.isfinite(self._covariance).all() and self._covariance[4, 4] > 0):
            return math.inf
        return float(self._scores[3:] @ np.linalg.pinv(self._covariance[3:, 3:]) @ self._scores[3:])

    def top(self) -> int:
        """Return the point at which the parabola is highest."""
        return int(self.points.start + np.argmax(self._basis[:, :3] @ self._scores[:3]))

    def place(self) -> Reading | None:
        """Return where the cubic is highest, or None unless it clearly rises before that and falls after it.

        k·u is the geometric mean of the distances, on either side, to which the slope may be 0 at 95 % (Fieller).
        """
        to_coefficients, (covariance, dof) = self._inverse(3), self._errors()
        coefficients, k = to_coefficients @ self._scores, coverage_factor(0.95, dof)
        slopes = polynomial.polyder(coefficients)
        tops = [t.real for t in polynomial.polyroots(slopes) if not t.imag and abs(t) < 1]
        tops = [t for t in tops if polynomial.polyval(t, polynomial.polyder(slopes)) < 0]
        if not tops:
            return None
        to_slopes = polynomial.polyder(to_coefficients)

        def to_slope(t: Array) -> Array:
            return np.asarray(polynomial.polyvander(t, 2) @ to_slopes)

        distances = []
        for side in (-1, 1):
            t = tops[0] + (side - tops[0]) * np.geomspace(1e-6, 1, 2000)
            rows = to_slope(t)
            is_clear = -side * rows @ self._scores > k * np.sqrt(np.sum(rows @ covariance * rows, axis=1))
            if not is_clear.any():
                return None
            distances.append(abs(t[np.argmax(is_clear)] - tops[0]))
        bend = polynomial.polyval(tops[0], polynomial.polyder(slopes))
        by_y = -self._basis @ to_slope(np.array(tops[:1]))[0] / bend
        by_x = -by_y * polynomial.polyval(self.t, slopes)
        value, u = self.middle + self.half_width * tops[0], self.half_width * math.sqrt(math.prod(distances)) / k
        return Reading(value, u, dof, self.points, self.half_width * by_y, by_x)

    def height(self) -> Reading:
        """Return the quartic's value where the cubic is highest. The quartic's own top would favour its noise."""
        curve = polynomial.polyval(GRID, self._inverse(3) @ self._scores)
        row = polynomial.polyvander(GRID[np.argmax(curve)], 4)[0] @ self._inverse(4)
        covariance, dof = self._errors()
        value, u = self.trace.y[self.trace.best] + row @ self._scores, math.sqrt(abs(row @ covariance @ row))
        return Reading(float(value), u, dof, self.points, self._basis @ row, np.zeros(len(self.t)))

    def has_rival(self) -> bool:
        """Tell whether the points somewhere outside the window may be as high as those at its top."""
        size, trace = max(len(self.y) // 4, 1), self.trace
        sums = np.cumsum(np.append(0.0, trace.y - trace.y[trace.best]))
        means = (sums[size:] - sums[:-size]) / size
        before = means[: max(self.points.start - size + 1, 0)]
        outside, inside = np.append(before, means[self.points.stop :]), means[len(before) : self.points.stop]
        error = trace.noise * math.sqrt(2 * min(trace.blend / size, 1))
        return bool(outside.max(initial=-np.inf) > inside.max() - error)

    def _inverse(self, degree: int) -> Array:
        """Return the matrix that gives the coefficients of a polynomial of this degree from the scores."""
        return np.asarray(np.linalg.pinv(self._triangle[: degree + 1, : degree + 1]) @ np.eye(degree + 1, 5))

    def _errors(self) -> tuple[Array, float]:
        """Return the scores' covariance and its degrees of freedom: from the bars if they hold, else the residuals."""
        trace, dof = self.trace, len(self.y) - 5
        if trace.blend > 1 or trace.ys.is_tied:
            return self._covariance, math.inf if trace.noise == trace.bar else 30.0
        squares = float(np.sum(np.square(self.y - self._basis @ self._scores)))
        if trace.noise == trace.bar and chi2_tail(squares / self._covariance[0, 0], dof) > 0.01:
            return self._covariance, math.inf
        return squares / dof * np.eye(5), dof


def window_at_the_top(trace: Trace) -> Window | None:
    """Return the widest window that a parabola describes, or None if the top is too sharp for any."""
    found, centre, reach = None, trace.best, FEWEST_POINTS // 2 * trace.blend
    while trace.noise and len(trace.x) >= FEWEST_POINTS:
        count = min(centre + reach + 1, len(trace.x)) - max(centre - reach, 0)
        if count >= FEWEST_POINTS:
            window = Window(trace, centre, reach)
            if not (misfit := window.misfit()) < PARABOLA_FAILS:
                break
            if misfit < PARABOLA_FITS:
                found, centre = window, window.top()
        if count == len(trace.x):
            break
        reach = math.ceil(GROWTH * reach)
    return found
