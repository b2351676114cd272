"""How coarsely a column of numbers was rounded, as far as its values show."""

import numpy as np

from apps.analysis.arrays import Array

MOST_DIGITS = 9
LOOKED_AT = 200


def rounding_steps(values: Array) -> Array:
    """The step to which each value seems to be rounded, or 0 if they have more than nine digits.

    That is the coarsest of 1, 2, 2.5 and 5 times a power of ten of which all values are multiples or, if larger, the
    place of the value's last digit when all have as many significant digits as the longest.
    """
    present = np.abs(values[np.isfinite(values) & (values != 0)])
    present = present[:: len(present) // LOOKED_AT + 1]
    if not len(present):
        return np.zeros(len(values))
    with np.errstate(all="ignore"):
        decades, places = _decade(present), np.logspace(0, 1 - MOST_DIGITS, MOST_DIGITS)
        common = _coarsest(present, decades.max() * np.outer(places, [5, 2.5, 2, 1]).ravel())
        own = _coarsest(present / decades, places) * _decade(np.abs(values))
    return np.asarray(np.fmax(common, own))


def _decade(sizes: Array) -> Array:
    return np.asarray(10.0 ** np.floor(np.log10(sizes) + 1e-12))


def _coarsest(sizes: Array, steps: Array) -> float:
    counts = sizes / steps[:, None]
    whole = np.round(counts)
    return float(steps[((np.abs(counts - whole) < 1e-5) & (whole > 0)).all(axis=1)].max(initial=0.0))
