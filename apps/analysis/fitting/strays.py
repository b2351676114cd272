"""The one point that spoils a fit, if there is one."""

import math

import numpy as np

from apps.analysis.fitting.solver import Solution
from apps.analysis.statistics.distributions import two_sided_p

FALSE_ALARMS = 0.01


def stray_point(solution: Solution) -> int | None:
    """Its index, if its externally studentised residual is significant after Bonferroni's correction.

    Leaving point i out lowers χ² by Δ = rᵢ²/(1 − hᵢ), with h its leverage, and t² = Δ/((χ² − Δ)/(n − p − 1)).
    Exact for a linear model with normal errors, and to first order otherwise.
    """
    state = solution.state
    n, dof = len(state.residuals), len(state.residuals) - len(solution.parameters) - 1
    if dof < 2:
        return None
    freedom = 1 - np.square(state.jacobian @ solution.root).sum(axis=1)
    # A point that alone fixes a parameter lies on the curve whatever it is.
    gains = np.square(state.residuals) / np.where(freedom > 1e-9, freedom, np.inf)
    worst = int(np.argmax(gains))
    rest = (state.chi2 - gains[worst]) / dof
    t = math.sqrt(gains[worst] / rest) if rest > 0 else math.inf
    return worst if n * two_sided_p(t, dof) < FALSE_ALARMS else None
