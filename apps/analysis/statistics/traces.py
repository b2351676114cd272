"""A column taken as a noisy curve: its points in the order of x, and the size of their noise."""

import math
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from apps.analysis.arrays import Array, Indices
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.ties import Spread, spreads

FEWEST_DIFFERENCES, FEWEST_TO_OVERRULE_BARS, NEAREST_DIFFERENCES = 11, 30, 100
# For two shares of normal errors, the root mean square of the smallest.
MOST, FEW = (0.8, 0.6616), (0.35, 0.2585)
# Error bars are overruled by a scatter that is this many times as large.
BEYOND_THE_BARS = 1.5


class Trace:
    """The points (`x`, `y`) of some `rows`. Rows with the same x are one point, and `sign` −1 turns y upside down.

    Each row of `ys` blends `blend` readings, as after smoothing.
    """

    def __init__(self, x: Array, ys: Uncertain, rows: Indices, sign: int, blend: int) -> None:
        self.ys, self.rows, self.blend = ys, rows, blend
        self.x, self._point_of, self._counts = np.unique(x[rows], return_inverse=True, return_counts=True)
        self.y = sign * np.bincount(self._point_of, ys.value[rows]) / self._counts
        self.best = int(np.argmax(self.y))

    @cached_property
    def bar(self) -> float:
        """The highest point's own error."""
        bars = uncertainty(self.ys.row_errors())[self.rows[self._point_of == self.best]]
        return float(np.nan_to_num(np.linalg.norm(bars) / len(bars), posinf=0.0))

    @cached_property
    def noise(self) -> float:
        """The error of a point near the highest: its bar, unless the points scatter far more."""
        scatter = self._scatter()
        return scatter if scatter > BEYOND_THE_BARS * self.bar else self.bar

    @cached_property
    def depth(self) -> float:
        """How far below the highest point neither noise nor rounding would take a point of the same top."""
        levels = np.unique(self.y)
        step = float(np.diff(levels).min()) if 3 < len(levels) < len(self.y) - FEWEST_DIFFERENCES else 0.0
        return max((2 * math.sqrt(2 * math.log(len(self.y))) + 3) * self.noise, 1.5 * step)

    def by_row(self, weights: Array, points: slice | Indices) -> Array:
        """Turn weights of points into weights of the table's rows."""
        of_points, of_rows = np.zeros(len(self.x)), np.zeros(len(self.ys.value))
        of_points[points] = weights
        of_rows[self.rows] = (of_points / self._counts)[self._point_of]
        return of_rows

    def covariance(self, weights: Array, points: slice) -> Array:
        """Return the covariance that the noise gives to several weighted sums of the points, one in each row."""
        if not self.bar:
            return np.asarray(np.square(self.noise) * self.blend * weights @ weights.T)
        by_row = [self.by_row(one, points) for one in weights]
        effects = [np.array([spread.weighted(one) for one in by_row]) for spread in self._spreads]
        return np.asarray(np.square(self.noise / self.bar) * sum(effect @ effect.T for effect in effects))

    @cached_property
    def _spreads(self) -> list[Spread]:
        return list(spreads(self.ys.row_errors().terms).values())

    def _scatter(self) -> float:
        """Return σ from the fourth divided differences near the highest point, which take out any cubic.

        A sharp peak makes large differences, so the largest fifth is left out, and the result is at most twice what
        the smallest third gives. Smoothed rows are taken far enough apart to be independent. A short table gives 0.
        """
        lag = self.blend
        reach = (NEAREST_DIFFERENCES // 2 + 2) * lag
        near = slice(max(self.best - reach, 0), self.best + reach + 1)
        if len(self.x[near]) < 4 * lag + (FEWEST_TO_OVERRULE_BARS if self.bar else FEWEST_DIFFERENCES):
            return 0.0
        x, y = (sliding_window_view(values[near], 4 * lag + 1)[:, ::lag] for values in (self.x, self.y))
        x = (x - x[:, :1]) / (x[:, -1:] - x[:, :1])
        weights = 1 / np.prod(x[:, :, None] - x[:, None, :] + np.eye(5), axis=2)
        sizes = np.sort(np.abs(np.sum(weights * (y - y[:, :1]), axis=1)) / np.linalg.norm(weights, axis=1))
        most, few = (math.sqrt(np.mean(sizes[: round(share * len(sizes))] ** 2)) / rms for share, rms in (MOST, FEW))
        scatter = min(most, 2 * few)
        return scatter if scatter > 1e-12 * np.abs(y).max() else 0.0
