"""Where a column passes zero, and where two fitted curves meet."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import brentq

from apps.analysis.arrays import Array, Reals
from apps.analysis.uncertainty.number import Uncertain, chain

if TYPE_CHECKING:
    from apps.analysis.fitting.curves import Prediction

# Two meetings of curves closer together than this share of their span go unseen.
GRID = 4_001


@dataclass(frozen=True)
class Crossing:
    """x = (1 − t)·x₀ + t·x₁ with t = y₀/(y₀ − y₁), between two rows."""

    rows: tuple[int, int]
    t: float
    x: float

    def with_errors(self, xs: Uncertain, ys: Uncertain) -> Uncertain:
        """dx = Σ wᵢ·(dxᵢ − dyᵢ/slope), with the weights 1 − t and t."""
        rows, weights = list(self.rows), np.zeros(len(xs.value))
        weights[rows] = 1 - self.t, self.t
        run, rise = (np.diff(column.value[rows])[0] for column in (xs, ys))
        return Uncertain(
            np.float64(self.x), chain(xs.value, [(1.0, xs), (-run / rise, ys)]).weighted_sum(weights).terms
        )


def of_rows(xs: Array, ys: Array) -> list[Crossing]:
    """Each change of sign between neighbouring filled rows, and each row that is 0 itself."""
    rows = np.flatnonzero(~np.isnan(xs + ys))
    x, y = xs[rows], ys[rows]
    # A change of unit may leave a row a rounding error off its level.
    y = np.where(np.abs(y) < 1e-13 * np.abs(y).max(), 0.0, y)
    starts = np.flatnonzero((y == 0) | np.append(np.sign(y[:-1]) * np.sign(y[1:]) < 0, False))
    found = []
    for start in starts[:100]:
        other = start + 1 if start + 1 < len(rows) else start - 1
        t = y[start] / (y[start] - y[other]) if y[start] else 0.0
        found.append(Crossing((rows[start], rows[other]), t, (1 - t) * x[start] + t * x[other]))
    return found


@dataclass(frozen=True)
class Gap:
    """f(x) − g(x). `to_x` turns f's x into g's, and `to_y` g's y into f's, each as a scale and a shift."""

    f: "Prediction"
    g: "Prediction"
    to_x: tuple[float, float]
    to_y: tuple[float, float]

    def __call__(self, x: Reals) -> Reals:
        return self.f.value(x) - self.to_y[0] * self.g.value(self._for_g(x)) - self.to_y[1]

    def zeros(self, low: float, high: float) -> list[float]:
        x = np.linspace(low, high, GRID)
        signs = np.sign(self(x))
        changes = np.flatnonzero(signs[:-1] * signs[1:] < 0)[:100]
        found = [brentq(self, x[i], x[i + 1], xtol=1e-15 * (high - low), disp=False) for i in changes]
        # At a pole the sign changes too.
        zeros = [z for z, i in zip(found, changes, strict=True) if abs(self(z)) <= abs(self(x[i]))]
        return sorted([*zeros, *x[signs == 0][:100]])

    def with_errors(self, x: float) -> Uncertain:
        """dx = −(df − dg)/(f′ − g′), with the covariance of the two curves."""
        at, scale = np.float64(x), self.to_y[0]
        slope = self.slope_with_error(x)[0]
        return chain(at, [(-1 / slope, self.f.error(at)), (scale / slope, self.g.error(self._for_g(at)))])

    def slope_with_error(self, x: float) -> tuple[float, Uncertain]:
        """Return f′ − g′, and its error."""
        at, scale = np.float64(x), self.to_y[0] * self.to_x[0]
        f, g = self.f.derivative(), self.g.derivative()
        slope = f.value(at) - scale * g.value(self._for_g(at))
        return slope, chain(slope, [(1.0, f.error(at)), (-scale, g.error(self._for_g(at)))])

    def _for_g(self, x: Reals) -> Reals:
        return x * self.to_x[0] + self.to_x[1]
