"""The statistics of repeated readings."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from apps.analysis.arrays import Array, Mask
from apps.analysis.conventions import Outliers
from apps.analysis.uncertainty.number import norm


@dataclass(frozen=True)
class Summary:
    """`sd` divides by n − 1 and `sd_n` by n; `sem` is sd/√n. One reading has neither `sd` nor `sem`."""

    n: int
    mean: float
    sd: float | None
    sd_n: float
    sem: float | None


def deviations(values: Array) -> tuple[float, Array]:
    """The mean of the values that are not NaN, and each one's distance from it (0 for NaN).

    The mean is corrected in a second pass, so identical readings deviate by exactly 0.
    """
    present = ~np.isnan(values)
    mean = np.mean(values[present])
    mean += np.mean(values[present] - mean)
    return float(mean), np.where(present, values - mean, 0.0)


def summarise(values: Array) -> Summary:
    """Mean, s = √(Σ(x − mean)²/(n − 1)) and s/√n of at least one value, leaving out NaN."""
    n = int(np.count_nonzero(~np.isnan(values)))
    mean, distances = deviations(values)
    spread = norm(distances)
    sd = spread / math.sqrt(n - 1) if n > 1 else None
    return Summary(n, mean, sd, spread / math.sqrt(n), None if sd is None else sd / math.sqrt(n))


def outliers(values: Array, rule: Outliers) -> list[int]:
    """Rows to ask about: |x − mean| > 2s, or Chauvenet's n·P(|Z| > z) < 0.5. Assumes normal scatter."""
    summary = summarise(values)
    if rule == "none" or not summary.sd:
        return []
    z = np.abs(values - summary.mean) / summary.sd
    far: Mask = z > 2 if rule == "2s" else z > -special.ndtri(0.25 / summary.n)
    return [int(row) for row in np.flatnonzero(far)]


def shapiro_wilk(values: Array) -> tuple[float, float] | None:
    """W and p for "these are draws from one normal distribution". The p-value holds for 3 to 5000 values."""
    from scipy.stats import shapiro

    sd = summarise(values).sd
    if not 3 <= len(values) <= 5000 or not sd or not math.isfinite(sd):
        return None
    test = shapiro(deviations(values)[1] / sd)
    return float(test.statistic), float(test.pvalue)


def normal_scores(n: int) -> Array:
    """Where n sorted normal values are expected, in standard deviations: Φ⁻¹((i − 3/8)/(n + 1/4)), after Blom."""
    return np.asarray(special.ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25)))
