"""Coarse scans for where a decay, a peak or a wave may lie. All take t in rising order from 0 to 1, and y of mean 0."""

import math
from collections.abc import Sequence

import numpy as np

from apps.analysis.arrays import Array

# Trial frequencies to one cycle per span, and the length beyond which a transform makes do with a coarser grid.
OVERSAMPLING, LONG_TRANSFORM = 8, 2**17
# The fastest wave looked for has this many periods for each distinct t.
MOST_PERIODS_PER_POINT = 10


def decay_rates(t: Array) -> list[float]:
    """Rates k for exp(k·t), a factor of two apart: from nearly straight to gone within the first step, and growths."""
    fastest = min(2 / t[t > 0][0], 1e12)
    falling = 0.25 * 2.0 ** np.arange(math.ceil(math.log2(fastest / 0.25)) + 1)
    return [*-falling, *falling[falling < 100]]


def bumps(t: Array, y: Array) -> list[Array]:
    """[centre, half-width] of the run of rows that stands out most, upward and downward, for runs of many lengths.

    Of a given length, that is the run with the largest sum. Running sums make it O(n log n) in all.
    """
    sums = np.append(0.0, np.cumsum(y))
    edges = np.concatenate([[0.0], (t[1:] + t[:-1]) / 2, [1.0]])
    found = []
    for length in np.unique(np.geomspace(1, 0.8 * len(t), math.ceil(2 * math.log2(len(t)))).astype(int)):
        totals = sums[length:] - sums[:-length]
        for first in (np.argmax(totals), np.argmin(totals)):
            left, right = edges[first], edges[first + length]
            if right > left:
                found.append(np.array([(left + right) / 2, (right - left) / 2.5]))
    return found


def oscillations(t: Array, y: Array, rates: Sequence[float]) -> list[Array]:
    """[ω, k] for the waves exp(k·t)·sin(ωt + φ) that explain most of y, each at its best k among `rates`.

    It looks up to half a cycle per median step. Waves with at least two points to a period on average are always
    among those returned, since readings that come in close pairs have many aliases.
    """
    gaps = np.diff(np.unique(t))
    steps = round(min(1 / np.median(gaps), 2 * MOST_PERIODS_PER_POINT * len(gaps), max(len(gaps), LONG_TRANSFORM)))
    cells = steps * int(np.clip(LONG_TRANSFORM // (OVERSAMPLING * steps), 1, 16))
    length = 2 ** math.ceil(math.log2(cells * (OVERSAMPLING if steps < LONG_TRANSFORM // 8 else OVERSAMPLING // 2)))
    places = np.rint(t * cells).astype(int)
    omegas = math.tau * cells / length * np.arange(math.ceil(steps * length / (2 * cells)))
    power = np.array([_explained(places, y, np.exp(rate * t), length, len(omegas)) for rate in rates])
    best = power.max(axis=0)
    padded = np.pad(best, 1)
    peaks = np.flatnonzero((best > padded[:-2]) & (best >= padded[2:]))
    peaks = peaks[np.argsort(-best[peaks])]
    chosen = {*peaks[:4], *peaks[omegas[peaks] <= math.pi * len(gaps)][:3]}
    # Less than a period, or a heavily damped one, may make no peak of its own.
    slow = [np.array([omega, rates[len(rates) // 2]]) for omega in (2.0, 6.0)]
    return [np.array([omegas[peak], rates[int(np.argmax(power[:, peak]))]]) for peak in sorted(chosen)] + slow


def _explained(places: Array, y: Array, envelope: Array, length: int, count: int) -> Array:
    """The sum of squares that envelope·(a·cos ωt + b·sin ωt) + offset takes out of y, for the first `count` ω.

    This is the Lomb–Scargle periodogram with a floating mean: with c and s the two terms less their means, it is
    (ss·yc² − 2 cs·yc·ys + cc·ys²)/(cc·ss − cs²). The sums come from FFTs, with each t moved to its place on a grid.
    """

    def transform(weights: Array) -> np.ndarray:
        return np.fft.fft(np.bincount(places.astype(int), weights, length))

    signal, single = transform(y * envelope)[:count], transform(envelope)[:count]
    double, total, n = transform(envelope**2)[: 2 * count : 2], np.sum(envelope**2), len(y)
    cc = (total + double.real) / 2 - single.real**2 / n
    ss = (total - double.real) / 2 - single.imag**2 / n
    cs = double.imag / 2 - single.real * single.imag / n
    determinant = cc * ss - cs**2
    explained = ss * signal.real**2 - 2 * cs * signal.real * signal.imag + cc * signal.imag**2
    return np.asarray(explained / np.where(determinant > 1e-9 * total**2, determinant, np.inf))
