"""One number from a column, or from several quantities."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from apps.analysis.arrays import Array
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, in_row
from apps.analysis.statistics.distributions import chi2_tail, dof_for_a_wider_interval
from apps.analysis.statistics.readings import scatter_origin
from apps.analysis.statistics.sample import Summary, deviations, summarise
from apps.analysis.uncertainty.combining import degrees_of_freedom, uncertainty
from apps.analysis.uncertainty.estimated import EstimatedRowErrors, Scatter
from apps.analysis.uncertainty.number import Uncertain, chain, norm
from apps.analysis.uncertainty.sources import Origin, RowErrors, Sample, Source

EXCESS = "disagreement"


@dataclass(frozen=True)
class MeanOfColumn:
    """How a mean's uncertainty came about: `own` is √Σu²/n of the rows' independent errors."""

    summary: Summary
    own: float
    shared: float
    is_tied: bool = False

    @property
    def from_scatter(self) -> bool:
        return not self.is_tied and (self.summary.sem or 0.0) >= self.own

    @property
    def random(self) -> float:
        return (self.summary.sem or 0.0) if self.from_scatter else self.own


@dataclass(frozen=True)
class Consistency:
    """χ² = Σ ((xᵢ − mean)/uᵢ)² about a weighted mean, with n − 1 degrees of freedom."""

    chi2: float
    dof: int

    @property
    def p(self) -> float:
        return chi2_tail(self.chi2, self.dof) if self.dof else 1.0

    @property
    def is_poor(self) -> bool:
        return self.p < 0.05


def mean(
    column: Uncertain, origin: Origin, sample: Sample, linear: bool, blended_rows: int = 1
) -> tuple[Uncertain, MeanOfColumn]:
    """The mean, with the larger of s/√n and √Σu²/n as its random part; what the rows share is propagated on top.

    Both measure the same thing, so adding them would count it twice. The scatter is stored as the direction of the
    deviations in the table's `sample`, which correlates two means by their sample covariance / n. s/√n holds for
    independent rows only, so tied rows always propagate their readings' errors. If those have none, but each row
    blends w readings, the rows count as n/w independent ones.
    """
    summary = summarise(column.value)
    column = _with_common_rounding(column)
    is_blended = blended_rows > 1 and not column.row_errors().terms
    if is_blended:
        column = _with_blended_scatter(column, origin, summary, min(blended_rows, summary.n))
    weights = ~np.isnan(column.value) / summary.n
    shared = column.shared_errors().weighted_sum(weights)
    own = _error_bars(column, linear).weighted_sum(weights, pool=sample)
    is_tied = column.is_tied or is_blended
    account = MeanOfColumn(summary, uncertainty(own), uncertainty(shared, linear), is_tied)
    if not account.from_scatter:
        random = own.terms
    elif summary.sem:
        distances = deviations(column.value)[1]
        direction = distances / norm(distances)
        origin = _confirmed(scatter_origin(origin, summary.n), summary.sem, own)
        scatter = Scatter(origin, summary.sem, sample, direction, sample, rows=weights > 0)
        random = {scatter: summary.sem}
    else:
        random = {}
    return Uncertain(np.float64(summary.mean), random | shared.terms), account


def _confirmed(scatter: Origin, sem: float, own: Uncertain) -> Origin:
    """Add the degrees of freedom of bars that each row estimated for itself, if an F test finds them to agree."""
    if not own.terms or not all(isinstance(key.basis, EstimatedRowErrors) for key in own.terms):
        return scatter
    dof = degrees_of_freedom(own)
    ratio = np.square(sem / np.float64(uncertainty(own)))
    agrees = math.isfinite(dof) and special.fdtrc(scatter.dof, dof, ratio) > 0.05
    return replace(scatter, dof=scatter.dof + dof) if agrees else scatter


def _with_common_rounding(column: Uncertain) -> Uncertain:
    """Make a rounding error common to the rows if they are all equal, since it averages away only if they vary."""
    present = ~np.isnan(column.value)
    if np.count_nonzero(present) < 2 or np.ptp(column.value[present]):
        return column
    terms = {
        Source(replace(key.origin, systematic=True), float(np.max(key.u[present])))
        if isinstance(key, RowErrors) and key.origin.is_rounding
        else key: term
        for key, term in column.terms.items()
    }
    return Uncertain(column.value, terms)


def _with_blended_scatter(column: Uncertain, origin: Origin, summary: Summary, window: int) -> Uncertain:
    """Give each row the error s·√w that the readings behind a mean of w must have had."""
    origin = replace(scatter_origin(origin, summary.n), dof=max(summary.n / window - 1, 1))
    size = np.full(len(column.value), (summary.sd or 0.0) * math.sqrt(window))
    return Uncertain(column.value, column.terms | {RowErrors(origin, size): size})


def weighted_mean(
    column: Uncertain,
    sample: Sample,
    linear: bool,
    origin: Origin | None = None,
    pooled: Mapping[Any, float] | None = None,
) -> tuple[Uncertain, Consistency]:
    """Σwx/Σw with w = 1/u² from the rows' independent errors, so u = (Σw)^−½ and shared errors come on top.

    Rows that disagree add their `excess`. `pooled` has the degrees of freedom of any bars that were pooled.
    """
    bars = uncertainty(column.row_errors(), linear)
    if (bars == 0).any():
        row = int(np.argmax(bars == 0))
        raise AnalysisError("zero-error-bar", in_row(row, _no_weight()), row)
    weights, consistency = weights_for(column.value, bars)
    consistency = replace(consistency, dof=0) if column.is_tied else consistency  # χ² assumes independent rows.
    own = _error_bars(column, linear).weighted_sum(weights, pool=sample)
    if pooled:
        own = _with_dofs(own, [pooled.get(key.basis, key.origin.dof) for key in own.terms])
    else:
        own = _with_estimated_weights(own, column, weights)
    result = Uncertain(own.value, own.terms | column.shared_errors().weighted_sum(weights).terms)
    return result + excess(consistency, uncertainty(own), origin or Origin("")), consistency


def excess(consistency: Consistency, u: float, origin: Origin) -> Uncertain:
    """Return the error that widens a weighted mean's u to u·√(χ²/ν), Birge's ratio, if its values disagree."""
    if not consistency.is_poor:
        return Uncertain(0.0)
    method = _("scatter beyond the stated uncertainties")
    origin = replace(origin, component=EXCESS, method=method, kind="A", dof=consistency.dof)
    return Uncertain.of(0.0, [Source(origin, u * math.sqrt(consistency.chi2 / consistency.dof - 1))])


def _with_estimated_weights(own: Uncertain, column: Uncertain, weights: Array) -> Uncertain:
    """Lower the degrees of freedom where each weight is itself an estimate, so that some are large by chance.

    The variance is then too small by about 1 + 4 Σ wᵢ(1 − wᵢ)/νᵢ (Meier, Biometrics 9, 1953), with 1/Σ(wᵢ²/νᵢ)
    degrees of freedom. u stays the usual (Σw)^−½, and k makes up for it.
    """
    estimated = [key for key in column.terms if isinstance(key, EstimatedRowErrors)]
    if not estimated or column.is_tied:
        return own
    bars = uncertainty(column.row_errors())
    inverse = np.nan_to_num(sum((column.terms[key] / bars) ** 4 / key.dofs for key in estimated))
    if not (inverse_dof := float(weights**2 @ inverse)):
        return own
    dof = dof_for_a_wider_interval(1 / inverse_dof, math.sqrt(1 + 4 * (weights * (1 - weights)) @ inverse))
    # Welch–Satterthwaite then gives the sum of the terms just these degrees of freedom.
    u = uncertainty(own)
    return _with_dofs(own, [dof * (term / u) ** 2 or math.inf for term in own.terms.values()])


def _with_dofs(number: Uncertain, dofs: Sequence[float]) -> Uncertain:
    pairs = zip(number.terms.items(), dofs, strict=True)
    terms = {replace(key, origin=replace(key.origin, dof=dof)): term for (key, term), dof in pairs}
    return Uncertain(number.value, terms)


def weighable(column: Uncertain) -> Uncertain:
    """Without the rows that have no error bar, if others have one."""
    bars = uncertainty(column.row_errors())
    return Uncertain(np.where(bars == 0, np.nan, column.value), column.terms) if (bars > 0).any() else column


def weights_for(values: Array, u: Array) -> tuple[Array, Consistency]:
    """Weights in proportion to 1/u² that add up to 1 (0 where the value is NaN), and the χ² about their mean."""
    if (u == 0).any():
        raise AnalysisError("zero-error-bar", _no_weight())
    present = ~np.isnan(values)
    weights = np.where(present, np.square(np.min(u[present]) / u), 0.0)
    weights /= weights.sum()
    pulls = (values[present] - weights[present] @ values[present]) / u[present]
    return weights, Consistency(float(pulls @ pulls), len(pulls) - 1)


def correlation(columns: Sequence[Array]) -> float | None:
    """Pearson's r = Σ dx·dy / √(Σdx²·Σdy²) over the rows that have both; None if either does not vary."""
    both = ~np.isnan(columns[0]) & ~np.isnan(columns[1])
    if not both.any():
        return None
    dx, dy = (deviations(values[both])[1] for values in columns)
    if not (0 < norm(dx) < math.inf and 0 < norm(dy) < math.inf):
        return None
    return float(np.clip((dx / norm(dx)) @ (dy / norm(dy)), -1, 1))


def _error_bars(column: Uncertain, linear: bool) -> Uncertain:
    """The rows' own errors, stretched so that in quadrature each row has the bar that the course gives it."""
    own = column.row_errors()
    if not linear or len(own.terms) < 2 or own.is_tied:
        return own
    quadrature = uncertainty(own)
    return chain(own.value, [(np.where(quadrature > 0, uncertainty(own, True) / quadrature, 1.0), own)])


def _no_weight() -> str:
    return _("A weighted mean needs an uncertainty on every value, and one has none. Give it one, or use mean.")
