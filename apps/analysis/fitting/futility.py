"""Telling when a search has settled on a curve that explains next to nothing."""

import math

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.fitting.residuals import Objective
from apps.analysis.fitting.solver import Solution

# A curve that accounts for this share of the points' variation is never called futile.
ENOUGH = 0.5
FALSE_ALARMS = 0.05


def is_futile(objective: Objective, solution: Solution) -> bool:
    """Whether the curve explains under half of the variation, and either no more than chance or misses a pattern.

    The share is 1 − χ²/χ₀², with χ₀² about the weighted mean. Chance is judged by the F test against that mean, its
    p times n since a search may put a peak or a frequency in about n places. So a weak signal in much noise passes.
    A model that is linear in its parameters has only one minimum, and is never futile.
    """
    from scipy.special import fdtrc

    state, size = solution.state, len(solution.parameters)
    n = len(state.residuals)
    if objective.model.is_linear or n <= size or not np.ptp(objective.y):
        return False
    mean = np.average(objective.y, weights=np.square(state.sigma.min() / state.sigma))
    about_mean = float(np.sum(np.square((objective.y - mean) / state.sigma)))
    if not state.chi2 > (1 - ENOUGH) * about_mean or _is_linear_after_all(objective, solution):
        return False
    extra = max(size - 1, 1)
    ratio = max(about_mean / state.chi2 - 1, 0.0) * (n - size) / extra
    by_chance = n * fdtrc(extra, n - size, ratio) > FALSE_ALARMS
    return bool(by_chance or _has_pattern(state.residuals[np.argsort(objective.x, kind="stable")]))


def _is_linear_after_all(objective: Objective, solution: Solution) -> bool:
    """Whether a formula's Jacobian stays the same at other parameters, as that of `a x + b` does."""
    moved = solution.parameters * 1.1 + np.linalg.norm(solution.root, axis=1)
    here, there = (objective.model.with_jacobian(objective.x, at)[1] for at in (solution.parameters, moved))
    return bool(np.allclose(here, there, rtol=1e-9, atol=0))


def _has_pattern(residuals: Array) -> bool:
    """Whether the autocorrelation at a lag of 1 or 2 exceeds 3/√n. A wave of any period shows at one of the two."""
    limit = 3 / math.sqrt(len(residuals)) * (residuals @ residuals)
    return any(abs(residuals[lag:] @ residuals[:-lag]) > limit for lag in (1, 2))
