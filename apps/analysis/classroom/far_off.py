"""Which teams' results lie too far from the class's for chance, however small or tight the class is."""

import math

import numpy as np
from scipy import special

from apps.analysis.arrays import Array

# The chance with which the t test may hold out any team of an honest class.
FALSE_ALARM = 0.001
# A team's own error bar excuses it only up to this many usual ones, since a blunder inflates the bar too.
WIDEST_BAR = 5
# A result is grossly off beyond both this factor and this many σ, if σ is under a tenth of the others' mean.
GROSS_FACTOR, GROSS_SIGMAS = 1.8, 10
MOST_STEPS = 60


def far_off(values: Array, bars: Array) -> list[int]:
    """Return the places of the values that chance does not explain. A NaN is passed over.

    As in Rosner's generalised ESD test, the furthest value is set aside again and again, so that one blunder does
    not mask another. Each is judged against the m that remain by Student's t with m − 1 degrees of freedom, at
    `FALSE_ALARM` / n. That has no power among three or four teams, so a grossly wrong size counts too.
    """
    rest = np.flatnonzero(~np.isnan(values))
    n, aside, found = len(rest), list[int](), list[int]()
    for step in range(min((n - 1) // 2, MOST_STEPS)):
        furthest = np.argmax(np.abs(values[rest] - np.median(values[rest])))
        aside, rest = [*aside, int(rest[furthest])], np.delete(rest, furthest)
        centre, sigma = centre_and_sigma(values[rest], bars[rest])
        distances, usual_bar = np.abs(values[aside] - centre), float(np.median(bars[rest]))
        is_far = np.zeros(len(aside), dtype=bool)
        # Values that are all equal hide their scale's step, and more than a quarter of the class is a second group.
        if np.ptp(values[rest]) > 1e-9 * abs(centre) and step < max(n // 4, 2):
            t = -special.stdtrit(len(rest) - 1, FALSE_ALARM / n / 2)
            if sigma <= 1.5 * usual_bar:  # The bars bear the scatter out, so σ is better known than by s alone.
                t = min(t, max(50 / len(rest), 6))
            own = np.clip(bars[aside], sigma, max(sigma, WIDEST_BAR * usual_bar))
            is_far = distances > t * np.hypot(own, sigma / math.sqrt(len(rest)))
        if sigma < abs(centre) / 10:
            # Without error bars, two or three values can agree by chance, so the factor must be larger.
            factor = GROSS_FACTOR if bars[rest].any() or len(rest) > 3 else 5
            ratios = values[aside] / centre
            is_wrong_size = (ratios > factor) | (ratios < 1 / factor)
            is_far |= is_wrong_size & (distances > min(GROSS_SIGMAS * sigma, 0.75 * abs(centre)))
        if is_far[-1]:
            found = np.array(aside)[is_far].tolist()
    return sorted(found)


def centre_and_sigma(values: Array, bars: Array) -> tuple[float, float]:
    """Return the mean, and the largest of s, the median error bar and the least step between two values.

    The last two keep a class that agrees by luck, or reads a coarse scale, from making an honest team look far off.
    """
    steps = np.diff(np.unique(values))
    sizes = (values.std(ddof=1), np.median(bars), steps.min() if len(steps) and len(values) > 2 else 0)
    return float(values.mean()), float(max(sizes))
