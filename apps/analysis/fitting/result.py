"""A finished fit, and the tests of whether to trust it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import fdtrc

from apps.analysis.arrays import Array, Reals
from apps.analysis.fitting.counts import Misfit
from apps.analysis.fitting.curves import Prediction
from apps.analysis.fitting.slope_range import slope_range
from apps.analysis.fitting.strays import Diagnosis
from apps.analysis.statistics.columns import correlation
from apps.analysis.statistics.distributions import chi2_tail, coverage_factor, two_sided_p
from apps.analysis.statistics.sample import deviations
from apps.analysis.uncertainty.combining import covariance
from apps.analysis.uncertainty.estimate import Estimate
from apps.analysis.uncertainty.number import norm
from apps.analysis.uncertainty.sources import Sample

Method = Literal["ordinary", "weighted", "effective-variance", "orthogonal", "poisson"]
Errors = Literal["scatter", "stated", "larger"]


@dataclass(frozen=True, eq=False)
class Points:
    """Complete rows of a table, with their independent error bars. `rows` gives each one's place in the table."""

    rows: Array
    x: Array
    y: Array
    ux: Array
    uy: Array


def chance_of(chi2: float, dof: int, bars_dof: float, misfit: Misfit | None) -> float:
    """Return the chance of a larger χ². With bars that are themselves estimates, χ²/dof follows the F distribution."""
    if misfit:
        return misfit.p
    return chi2_tail(chi2, dof) if bars_dof > 1e6 else float(fdtrc(dof, bars_dof, chi2 / dof))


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
    """`from_scatter` says where the uncertainties came from in the end. `chi2` needs bars known beforehand.

    For counts, `chi2` is the value of their `misfit`, and the points' bars are those of the counts that are expected.
    """

    model: str
    method: Method
    errors: Errors
    from_scatter: bool
    parameters: dict[str, Estimate]
    points: Points
    curve: Prediction
    chi2: float | None
    # What the parameters' own errors are pooled in.
    sample: Sample
    misfit: Misfit | None = None
    # The points share readings, so χ² does not follow its distribution.
    is_tied: bool = False
    # Whether bars that would make poor weights are replaced, and whether some were pooled over the rows.
    adjusts_bars: bool = False
    has_pooled_bars: bool = False
    bars_dof: float = math.inf
    # The points with the bars that a figure draws.
    boxes: Points = field(kw_only=True)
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
        """Whether the residuals show a bend that the model lacks."""
        return bool(self.diagnosis and self.diagnosis.is_bent)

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

    def scatter_at(self, y: Reals) -> Reals:
        """Return the standard deviation of one more point at this height.

        That is the residuals' if all points count the same, and else the bars' there, scaled as the parameters' are.
        """
        points = self.points
        if self.method == "ordinary" and self.from_scatter:
            return np.full(np.shape(y), self.residual_sd)[()]
        heights = self.curve.value(points.x)
        order = np.argsort(heights)
        variance = np.interp(y, heights[order], np.square(points.uy[order]))
        return np.sqrt(variance * (self.chi2 / self.expected_chi2 if self.from_scatter and self.chi2 else 1.0))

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
        if self.chi2 is None or not self.dof or self.is_tied:
            return None
        return chance_of(self.chi2, self.dof, self.bars_dof, self.misfit)

    @property
    def expected_chi2(self) -> float:
        return self.misfit.mean if self.misfit else self.dof

    @property
    def is_deviance(self) -> bool:
        return bool(self.misfit and self.misfit.is_deviance)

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
        if not (self.is_straight and self.has_bars) or self.method == "poisson":
            return None
        boxes = [self.boxes.x, self.boxes.y, self.boxes.ux, self.boxes.uy]
        if self.model == "proportional":  # Its lines must also cross a box of no size at the origin.
            boxes = [np.append(values, 0.0) for values in boxes]
        return slope_range(*boxes)
