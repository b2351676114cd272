"""A finished fit, and the tests of whether to trust it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.fitting.curves import Prediction
from apps.analysis.fitting.slope_range import slope_range
from apps.analysis.fitting.strays import Diagnosis
from apps.analysis.statistics.columns import correlation
from apps.analysis.statistics.distributions import chi2_tail, coverage_factor, two_sided_p
from apps.analysis.statistics.sample import deviations
from apps.analysis.uncertainty.combining import covariance
from apps.analysis.uncertainty.estimate import Estimate
from apps.analysis.uncertainty.number import norm

Method = Literal["ordinary", "weighted", "effective-variance", "orthogonal"]
Errors = Literal["scatter", "stated", "larger"]


@dataclass(frozen=True, eq=False)
class Points:
    """Complete rows of a table, with their independent error bars. `rows` gives each one's place in the table."""

    rows: Array
    x: Array
    y: Array
    ux: Array
    uy: Array


@dataclass(frozen=True)
class SlopeTest:
    """t = |slope|/u against the two-sided critical t with n − p degrees of freedom."""

    t: float
    p: float
    critical: float

    @property
    def significant(self) -> bool:
        return self.t > self.critical


@dataclass(frozen=True, eq=False)
class Fit:
    """`from_scatter` says where the uncertainties came from in the end. `chi2` needs bars known beforehand."""

    model: str
    method: Method
    errors: Errors
    from_scatter: bool
    parameters: dict[str, Estimate]
    points: Points
    curve: Prediction
    chi2: float | None
    # Whether the search settled on a curve that explains next to nothing.
    is_futile: bool = False
    # The points share readings, so χ² does not follow its distribution.
    is_tied: bool = False
    # Looks for strays and a bend, which is put off until someone asks.
    examine: Callable[[], Diagnosis | None] | None = None
    flags_strays: bool = True

    @cached_property
    def diagnosis(self) -> Diagnosis | None:
        return self.examine() if self.examine else None

    @property
    def flagged(self) -> list[int]:
        """The table's rows, from 0, that are asked about as strays."""
        return self.points.rows[self.diagnosis.strays].tolist() if self.flags_strays and self.diagnosis else []

    @property
    def stray_row(self) -> int | None:
        """The one of those that lies furthest from the curve."""
        if not (self.flagged and self.diagnosis):
            return None
        return self.flagged[int(np.argmax(self.diagnosis.consensus.gains[self.diagnosis.strays]))]

    @property
    def is_curved(self) -> bool:
        """Whether the residuals show a bend that the model lacks. A futile fit has a warning of its own."""
        return bool(not self.is_futile and self.diagnosis and self.diagnosis.is_bent)

    @property
    def n(self) -> int:
        return len(self.points.x)

    @property
    def dof(self) -> int:
        return self.n - len(self.parameters)

    @cached_property
    def residuals(self) -> Array:
        return np.asarray(self.points.y - self.curve.value(self.points.x))

    @property
    def residual_sd(self) -> float | None:
        """√(Σ residual²/(n − p)), unweighted."""
        return norm(self.residuals) / math.sqrt(self.dof) if self.dof else None

    @property
    def r(self) -> float | None:
        return correlation([self.points.x, self.points.y])

    @property
    def r2(self) -> float | None:
        """1 − SSR/SST, unweighted, about the mean."""
        total = norm(deviations(self.points.y)[1])
        ratio = norm(self.residuals) / total if total else None
        return None if ratio is None else 1 - ratio * ratio

    @property
    def p_chi2(self) -> float | None:
        return chi2_tail(self.chi2, self.dof) if self.chi2 is not None and self.dof and not self.is_tied else None

    @property
    def verdict(self) -> Literal["too-good", "acceptable", "poor"] | None:
        p = self.p_chi2
        return None if p is None else "poor" if p < 0.05 else "too-good" if p > 0.95 else "acceptable"

    @property
    def covariance(self) -> list[list[float]]:
        numbers = [parameter.number for parameter in self.parameters.values()]
        return [[covariance(a, b) for b in numbers] for a in numbers]

    @property
    def is_straight(self) -> bool:
        return self.model in ("line", "proportional")

    @property
    def has_bars(self) -> bool:
        return bool(self.points.ux.any() or self.points.uy.any())

    @property
    def slope_test(self) -> SlopeTest | None:
        slope = self.parameters["slope"] if self.is_straight else None
        if slope is None or not self.dof or not slope.u_quadrature:
            return None
        t = abs(slope.value) / slope.u_quadrature
        return SlopeTest(t, two_sided_p(t, self.dof), coverage_factor(slope.conventions.confidence, self.dof))

    @cached_property
    def slope_range(self) -> tuple[float, float] | None:
        if not (self.is_straight and self.has_bars):
            return None
        boxes = [self.points.x, self.points.y, self.points.ux, self.points.uy]
        if self.model == "proportional":  # Its lines must also cross a box of no size at the origin.
            boxes = [np.append(values, 0.0) for values in boxes]
        return slope_range(*boxes)
