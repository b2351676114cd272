"""A fit's points against one curve, as the linear problem in which strays and bends are looked for."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from apps.analysis.arrays import Array, Mask
from apps.analysis.fitting.bends import powers
from apps.analysis.fitting.models import Model
from apps.analysis.fitting.residuals import Objective
from apps.analysis.fitting.solver import solve
from apps.analysis.limits import Meter
from apps.analysis.problems import AnalysisError
from apps.analysis.statistics.consensus import NUMERICAL_NOISE, Consensus, System

# A long table is refitted through about this many of its rows; the linear problem does the rest.
ROWS_REFITTED = 1_000


@dataclass(frozen=True, eq=False)
class Evidence:
    """The points, with the bars that can weight them and the `steps` to which y was rounded.

    `build` makes the model for given x. The `meter` bounds all refitting.
    """

    x: Array
    y: Array
    ux: Array
    uy: Array
    steps: Array
    build: Callable[[Array], Model]
    meter: Meter

    @cached_property
    def has_bars(self) -> bool:
        return bool(self.ux.any() or self.uy.any())


@dataclass(frozen=True, eq=False)
class Linearised:
    """y − f(x; p) ≈ J·δ, which is exact for a model that is linear in its parameters.

    The powers of x with these `degrees` over the `span` join J. Points without bars are weighted by `assumed` errors.
    """

    evidence: Evidence
    model: Model
    parameters: Array
    degrees: tuple[int, ...] = ()
    span: tuple[float, float] = (0.0, 1.0)
    assumed: Array | None = None

    def at(self, x: Array) -> tuple[Array, Array]:
        """f and the design's rows."""
        value, jacobian = self.model.with_jacobian(x, self.parameters)
        return value, np.hstack([jacobian, powers(x, self.span, self.degrees)]) if self.degrees else jacobian

    @cached_property
    def sigma(self) -> Array:
        """√(u(y)² + Δf²), where Δf is the most that the curve changes across u(x): a slope would vanish at a peak."""
        points = self.evidence
        if not points.has_bars:
            return np.full(len(points.y), np.abs(points.y).max() or 1.0) if self.assumed is None else self.assumed
        if not points.ux.any():
            return points.uy
        left, here, right = (self.model(points.x + side * points.ux, list(self.parameters)) for side in (-1, 0, 1))
        sigma = np.hypot(points.uy, np.nan_to_num(np.fmax(np.abs(left - here), np.abs(right - here)), posinf=0.0))
        return np.asarray(np.maximum(sigma, 1e-6 * np.median(sigma)))

    @cached_property
    def system(self) -> System:
        points, sigma = self.evidence, self.sigma
        value, design = self.at(points.x)
        design, target = design / sigma[:, None], (points.y - value) / sigma
        # A curve through the other rows may be undefined, or out of sight, at a mistyped x.
        lost = ~(np.abs(target) + np.abs(design).sum(axis=1) < 1e100)
        if lost.any():
            design[lost], target[lost] = 0.0, 1e3 * np.abs(target[~lost]).max(initial=1.0)
        noise = (NUMERICAL_NOISE if self.model.is_linear else 1e-10) * np.abs(points.y).max()
        return System(design, target, np.maximum(points.steps / math.sqrt(12), noise) / sigma, points.has_bars)

    def curve(self, consensus: Consensus) -> Array:
        """The height of the kept rows' curve at each point."""
        return self.evidence.y - consensus.residuals * self.sigma

    def refitted(self, kept: Mask, afresh: bool = False) -> "Linearised | None":
        """About the best curve through the kept rows, sought from this one or from the model's own start."""
        points, rows = self.evidence, np.flatnonzero(kept)
        if self.model.is_linear:
            return replace(self, parameters=self.parameters + Consensus(self.system, kept).coefficients)
        rows = rows[:: len(rows) // ROWS_REFITTED + 1]
        x, y = points.x[rows], points.y[rows]
        try:
            model = points.build(x) if afresh else self.model
            sigma = np.ones(len(x)) if afresh and points.ux.any() else self.sigma[rows]
            starts = model.starts(x, y) if afresh else [self.parameters]
            solution = solve(Objective(model, x, y, sigma, points.meter), starts)
        except AnalysisError:
            return None
        return replace(self, model=model, parameters=solution.parameters)
