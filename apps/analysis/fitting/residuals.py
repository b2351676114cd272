"""What a fit minimises."""

from dataclasses import dataclass

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.fitting.models import Model
from apps.analysis.limits import Meter

ADJUSTMENTS = 60


@dataclass(frozen=True, eq=False)
class State:
    """Weighted residuals r = (y − f)/σ and J = (∂f/∂p)/σ, at the points `x` (adjusted ones, if x has errors)."""

    residuals: Array
    jacobian: Array
    sigma: Array
    x: Array

    @property
    def chi2(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.chi2) and np.isfinite(self.jacobian).all())


@dataclass(frozen=True, eq=False)
class Objective:
    """Σ ((y − f(x))/u(y))², or with `ux` the full sum Σ ((y − f(x̂))/u(y))² + ((x − x̂)/u(x))² at its best x̂.

    At the best x̂ each point's two terms equal one residual with σ² = u(y)² + f′(x̂)²u(x)², so errors in both
    coordinates need no more parameters than the model has. For a line this is York's solution.
    """

    model: Model
    x: Array
    y: Array
    uy: Array
    meter: Meter
    ux: Array | None = None

    def __call__(self, parameters: Array) -> State:
        x, sigma, lift = (self.x, self.uy, 0.0) if self.ux is None else self._adjusted(list(parameters), self.ux)
        self.meter.spend(self.model.steps * 2 + self.model.size * 6, len(x))
        value, jacobian = self.model.with_jacobian(x, parameters)
        return State((self.y - value + lift) / sigma, jacobian / sigma[:, None], sigma, x)

    def _adjusted(self, parameters: list[float], ux: Array) -> tuple[Array, Array, Array]:
        """Gauss–Newton for every point at once; a step that makes its point worse is halved."""
        shift, damping = np.zeros_like(self.x), np.ones_like(self.x)
        value, slope = self.model.with_slope(self.x, parameters)

        def distance(value: Array, shift: Array) -> Array:
            return np.square((self.y - value) * ux) + np.square(shift * self.uy)

        for _round in range(ADJUSTMENTS):
            self.meter.spend(self.model.steps * 2 + 20, len(shift))
            sigma = np.hypot(self.uy, slope * ux)
            step = damping * ((slope * ux / sigma) * (ux / sigma) * (self.y - value + slope * shift) - shift)
            if not (np.abs(step) > 1e-10 * ux + 1e-15 * np.abs(self.x)).any():
                break
            new_value, new_slope = self.model.with_slope(self.x + shift + step, parameters)
            better = distance(new_value, shift + step) <= distance(value, shift) * (1 + 1e-12)
            shift, value, slope = (
                np.where(better, new, old)
                for new, old in ((shift + step, shift), (new_value, value), (new_slope, slope))
            )
            damping = np.where(better, damping, damping / 2)
        return self.x + shift, np.hypot(self.uy, slope * ux), slope * shift
