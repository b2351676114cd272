"""Error bars that would make poor weights as they stand, since they depend on the very scatter that they weight."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from apps.analysis.arrays import Array, Indices, Mask
from apps.analysis.fitting.minimising import Minimum
from apps.analysis.fitting.result import Points
from apps.analysis.uncertainty.estimated import EstimatedRowErrors
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import RowErrors

# A bar with at least so many degrees of freedom is known well enough to be a weight.
ENOUGH_DOF = 10
# A row whose variance is this unlikely beside the typical one keeps its own, and is not pooled.
UNLIKE_THE_OTHERS = 1e-6


def pooled_bars(x: Uncertain, y: Uncertain) -> tuple[Uncertain, Uncertain, dict[RowErrors, float]]:
    """Return the columns with the bars that come from a few readings in each row pooled, and those bars' new dof.

    Of s from three readings, one in ten is under a third of σ. Such a row would get ten times its due weight, and
    the 95 % interval of a line through eight rows would hold the truth about three times in four.
    """
    if not any(map(_has_estimated_bars, (x, y))):
        return x, y, {}
    rows = np.flatnonzero(~np.isnan(x.value + y.value))
    rows = rows[np.argsort(x.value[rows], kind="stable")]
    dofs, columns = {}, []
    for column in (x, y):
        terms = dict(column.terms)
        for key in column.terms if len(rows) > 2 else ():
            if isinstance(key, RowErrors) and (dof := _dof_in_a_row(key, rows)) < ENOUGH_DOF:
                sizes, term = key.u[rows], np.array(np.broadcast_to(terms[key], column.value.shape))
                # A row whose readings agree has no term to show how the column depends on them; its neighbours do.
                known = np.flatnonzero(sizes)
                slopes = np.interp(np.arange(len(rows)), known, term[rows][known] / sizes[known])
                variances, dofs[key] = _moderated(np.square(sizes / sizes.max()), column.value[rows], dof)
                term[rows] = slopes * sizes.max() * np.sqrt(variances)
                terms[key] = term
        columns.append(replace(column, terms=terms))
    return columns[0], columns[1], dofs


def _has_estimated_bars(column: Uncertain) -> bool:
    return any(isinstance(key, EstimatedRowErrors) or key.origin.dof < math.inf for key in column.row_errors().terms)


def _dof_in_a_row(errors: RowErrors, rows: Indices) -> float:
    """Return the degrees of freedom of a typical row's bar, or infinity unless each row has an estimate of its own."""
    if not np.ptp(errors.u[rows]) > 0:
        return math.inf
    if isinstance(errors, EstimatedRowErrors):
        return float(np.median(errors.dofs[rows]))
    return errors.origin.dof if errors.origin.kind == "A" or errors.origin.component == "stated" else math.inf


def _moderated(variances: Array, values: Array, dof: float) -> tuple[Array, float]:
    """Return (ν₀·trend + ν·s²)/(ν₀ + ν) for each row, and the degrees of freedom of a sum over the rows.

    This is the empirical Bayes estimate for variances that scatter about a trend as an inverse χ² with ν₀ degrees of
    freedom. ν₀ follows from how much more the rows' s² differ than chance makes them, and is infinite if they do not.
    """
    trend = np.full(len(values), np.median(variances[variances > 0]) * dof / special.chdtri(dof, 0.5))
    for _round in range(2):
        alike = variances * dof < trend * special.chdtri(dof, UNLIKE_THE_OTHERS)
        trend = _trend(variances, values, alike, dof)
    trend = trend[alike]
    excess = (np.var(variances[alike] / trend) - 2 / dof) / (1 + 2 / dof)
    own_share = dof / (dof + 4 + 2 / excess) if excess > 0 else 0.0
    moderated = variances.copy()
    moderated[alike] = own_share * variances[alike] + (1 - own_share) * trend
    is_even = not (np.ptp(trend) or own_share)
    return moderated, dof * np.count_nonzero(alike) / (1 if is_even else 2)


def _trend(variances: Array, values: Array, alike: Mask, dof: float) -> Array:
    """Return the likeliest variances of the `alike` rows' kind, or their mean if that will do.

    They may go as a power of the values, or grow or fall geometrically from row to row.
    """
    scales = [np.linspace(0, 1, len(values))]
    if values.all() and np.ptp(logarithms := np.log(np.abs(values))):
        scales.append((logarithms - logarithms.min()) / np.ptp(logarithms))
    shapes = [np.exp(growth * (scale - scale[alike].mean())) for scale in scales for growth in np.linspace(-12, 12, 49)]
    levels, mean = [np.mean((variances / shape)[alike]) for shape in shapes], variances[alike].mean()
    best = int(np.argmin(levels))
    is_real = dof * np.count_nonzero(alike) * math.log(mean / levels[best]) > special.chdtri(1, 0.05)
    return levels[best] * shapes[best] if is_real else np.full(len(values), mean)


def dof_of_bars(x: Uncertain, y: Uncertain, points: Points, minimum: Minimum, pooled: dict[RowErrors, float]) -> float:
    """Return the degrees of freedom of an uncertainty that is taken from the bars, by Welch–Satterthwaite.

    Each kind of error counts by its mean share of the points' variance.
    """
    if not any(map(_has_estimated_bars, (x, y))):
        return math.inf
    state, shares = minimum.solution.state, dict[RowErrors, float]()
    slope = minimum.objective.model.with_slope(state.x, list(minimum.solution.parameters))[1]
    for column, scale in ((x, slope), (y, 1.0)):
        for key, term in column.terms.items():
            if isinstance(key, RowErrors):
                share = np.mean(np.square(np.broadcast_to(term, x.value.shape)[points.rows] * scale / state.sigma))
                shares[key] = shares.get(key, 0.0) + float(share)

    def dof_of(key: RowErrors) -> float:
        return float(key.dofs[points.rows].sum()) if isinstance(key, EstimatedRowErrors) else key.origin.dof

    inverse = sum(share**2 / (pooled.get(key) or dof_of(key)) for key, share in shares.items())
    return sum(shares.values()) ** 2 / inverse if inverse else math.inf


def bars_at_curve(y: Uncertain, heights: Callable[[], Array], points: Points) -> Uncertain | None:
    """Return y with each bar that is a share of its value, such as 5 %, taken of the curve; or None if none is.

    Taken of the readings, such bars weight the low ones more, which lowers a curve by twice that share squared. A bar
    changes by no more than a factor of two, since a curve that misses a point by more says little about its bar.
    """
    rows, values, terms = points.rows, np.abs(points.y), {}
    for key, term in y.row_errors().terms.items() if values.all() and np.ptp(values) else ():
        sizes = np.array(np.broadcast_to(term, y.value.shape))
        shares = np.abs(sizes[rows]) / values
        if np.ptp(shares) < 1e-9 * shares.max() * np.ptp(values) / values.max():
            sizes[rows] *= np.clip(np.abs(heights()) / values, 0.5, 2)
            terms[key] = sizes
    return replace(y, terms=y.terms | terms) if terms else None
