"""Noticing a smooth pattern in a fit's residuals, which the model lacks."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from apps.analysis.arrays import Array, Mask
from apps.analysis.statistics.consensus import WITHIN_BARS, Consensus
from apps.analysis.statistics.distributions import chi2_tail

FALSE_ALARMS = 0.01
# A long table makes any bend significant, so it must also hold this share of the residuals' sum of squares.
LEAST_SHARE = 0.08
# In error bars: a bend this large needs no more evidence, if the points respect their bars once it is allowed for.
BEYOND_BARS = 6.0
ROWS_FOR_NEIGHBOURS = 20


@dataclass(frozen=True)
class Bend:
    """`p` is the chance of so clear a bend in clean residuals. `degrees` are those of the powers of x that take it up.

    `variance` is the scatter that is left with these powers in the model.
    """

    p: float = 1.0
    degrees: tuple[int, ...] = ()
    variance: float = math.inf

    @property
    def is_significant(self) -> bool:
        return self.p < FALSE_ALARMS


def powers(x: Array, span: tuple[float, float], degrees: tuple[int, ...]) -> Array:
    """Legendre polynomials over the span, one column for each degree."""
    t = (x - span[0]) / ((span[1] - span[0]) or 1.0) * 2 - 1
    return np.asarray(np.polynomial.legendre.legvander(t, max(degrees, default=0))[:, list(degrees)])


def find_bend(consensus: Consensus, x: Array, sigma: Array) -> Bend:
    """Test the kept rows, by adding the lowest power of x that the model cannot imitate, and then the next.

    Each is an F test, with p doubled for the two. From twenty rows on, the correlation of neighbouring residuals is
    tested too. A pattern that lies within the rounding or the error bars, or that one row accounts for, is none.
    """
    kept, residuals = consensus.kept, consensus.residuals[consensus.kept]
    x, squares, has_bars = x[kept], consensus.squares, consensus.system.has_bars
    least = max(LEAST_SHARE * squares, 1.5 * len(x) * consensus.least_variance, has_bars * WITHIN_BARS**2)
    degrees, directions = _new_directions(consensus.basis[kept], x, sigma[kept], min(2, consensus.dof - 1))
    chances, variance, one_row = [1.0], math.inf, consensus.gains[kept].max()
    for count, gain in enumerate(np.cumsum(np.square(directions.T @ residuals)), 1):
        dof, rest = consensus.dof - count, max(squares - gain, 0.0)
        left = max(rest / dof, consensus.least_variance, 1e-300)
        variance = min(variance, left)
        if gain > max(least, one_row):
            is_plain = has_bars and gain > BEYOND_BARS**2 * max(left, 1) and dof > 1 and chi2_tail(rest, dof) > 0.05
            chances.append(0.0 if is_plain else 2 * float(special.fdtrc(count, dof, gain / count / left)))
    if len(x) >= ROWS_FOR_NEIGHBOURS:
        ordered = residuals[np.argsort(x, kind="stable")]
        if (shared := float(ordered[1:] @ ordered[:-1])) > max(least, 0.3 * squares):
            chances.append(4 * float(special.ndtr(-shared / squares * math.sqrt(len(x)))))
    return Bend(min(chances), degrees, variance)


def _new_directions(basis: Array, x: Array, sigma: Array, count: int) -> tuple[tuple[int, ...], Array]:
    """The lowest `count` degrees that add to the model's orthonormal `basis`, and what each adds (Gram–Schmidt)."""
    size, degrees = basis.shape[1], list[int]()
    columns = powers(x, (x.min(), x.max()), tuple(range(size + 2))) * (sigma.min() / sigma)[:, None]
    for degree, column in enumerate(columns.T):
        rest = column - basis @ (basis.T @ column)
        if len(degrees) < count and (length := math.sqrt(rest @ rest)) > 0.05 * math.sqrt(column @ column):
            degrees.append(degree)
            basis = np.column_stack([basis, rest / length])
    return tuple(degrees), basis[:, size:]


def gradual_rows(consensus: Consensus, x: Array, sigma: Array, is_bent: bool) -> Mask:
    """Those of the rows set aside that leave the curve little by little, as a bend does and a slip does not.

    They are neighbours on one side of the curve: at an end, two or more that move steadily away, or any that carry
    on where the kept rows are bent already; elsewhere, four or more that swell and fade.
    """
    order = np.argsort(x, kind="stable")
    x, off, gradual = x[order], (consensus.residuals * sigma)[order], np.zeros(len(x), dtype=bool)
    edges = np.flatnonzero(np.diff(~consensus.kept[order], prepend=False, append=False))
    for first, end in zip(edges[::2], edges[1::2], strict=True):
        if first == 0 or end == len(x):
            outward = np.arange(end, -1, -1) if first == 0 else np.arange(first - 1, end)
            is_gradual = _moves_away(x[outward], off[outward], is_bent)
        else:
            sizes = off[first:end] * np.sign(off[first])
            is_gradual = len(sizes) >= 4 and sizes.min() > 0 and max(sizes[0], sizes[-1]) < 0.6 * sizes.max()
        gradual[order[first:end]] = is_gradual
    return gradual


def _moves_away(x: Array, off: Array, is_bent: bool) -> bool:
    """For the last kept row and those beyond it."""
    sizes = off * np.sign(off[-1])
    if sizes[1:].min() <= 0 or len(sizes) == 2:
        return bool(is_bent and sizes.min() > 0)
    if len(sizes) > 5:
        return bool(sizes[1] < 0.5 * sizes[-1])
    slopes = np.diff(sizes) / np.abs(np.diff(x))
    return bool((slopes[1:] > (0.3 if is_bent or len(sizes) > 3 else 0.8) * slopes[0]).all())
