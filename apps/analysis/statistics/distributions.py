"""Tail areas and quantiles, from `scipy.special`, which imports far faster than `scipy.stats`."""

import math

from scipy import special


def coverage_factor(confidence: float, dof: float) -> float:
    """k with P(|T| < k) = confidence, for Student's t; the normal distribution at infinite degrees of freedom."""
    upper = (1 + confidence) / 2
    return float(special.ndtri(upper) if math.isinf(dof) else special.stdtrit(dof, upper))


def dof_for_a_wider_interval(dof: float, factor: float) -> float:
    """Return the degrees of freedom whose 95 % interval is `factor` times as wide as that of `dof`."""
    return min(float(special.stdtridf(0.975, factor * coverage_factor(0.95, dof))), dof)


def two_sided_p(t: float, dof: float) -> float:
    """P(|T| > t)."""
    return 2 * float(special.ndtr(-abs(t)) if math.isinf(dof) else special.stdtr(dof, -abs(t)))


def chi2_tail(chi2: float, dof: int) -> float:
    """P(χ² > chi2)."""
    return float(special.chdtrc(dof, chi2))
