"""What most rows of a linear problem agree on, and the rows that stray from it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from apps.analysis.arrays import Array, Indices, Mask
from apps.analysis.statistics.distributions import chi2_tail

# The share of clean sets in which one row, or a group of a given size, is taken for astray.
FALSE_ALARMS, FALSE_GROUPS = 0.01, 0.006
# In error bars: no nearer row is astray, and any further one is, provided that the others respect their bars.
WITHIN_BARS, BEYOND_BARS = 3.0, 8.0
# Differences below this share of a value come from the arithmetic.
NUMERICAL_NOISE = 1e-12
TRIALS, ROWS_IN_A_TRIAL, LARGEST_GROUP, MOST_ROUNDS = 120, 150, 12, 25


@dataclass(frozen=True, eq=False)
class System:
    """target ≈ design·β, with each row divided by its error bar, or by any weight unless it `has_bars`.

    `floor` is the least standard deviation that a row can have, given how it was rounded. Rows are only set aside
    while `least_dof` degrees of freedom remain.
    """

    design: Array
    target: Array
    floor: Array
    has_bars: bool
    least_dof: int = 2

    @property
    def most_strays(self) -> int:
        n, size = self.design.shape
        return min(n // 3, n - size - self.least_dof)


class Consensus:
    """The least-squares solution of the `kept` rows, with every row's residual and leverage against it."""

    def __init__(self, system: System, kept: Mask) -> None:
        self.system, self.kept = system, kept
        design = system.design[kept]
        scales = np.abs(design).max(axis=0)
        scales[scales == 0] = 1.0
        _left, sizes, axes = np.linalg.svd(design / scales, full_matrices=False)
        # L with LLᵀ = (AᵀA)⁻¹. What the kept rows leave open gets a vast variance, so no row strays from it.
        self.root = axes.T / np.maximum(sizes, 1e-13) / scales[:, None]
        self.basis = system.design @ self.root
        along = (self.basis[kept].T @ system.target[kept]) * (sizes > 1e-13)
        self.coefficients, self.residuals = self.root @ along, system.target - self.basis @ along
        self.leverages = np.square(self.basis).sum(axis=1)
        self.dof = len(design) - design.shape[1]
        self.squares = float(np.square(self.residuals[kept]).sum())
        self.least_variance = float(np.square(system.floor[kept]).mean())
        self.variance = max(self.squares / max(self.dof, 1), self.least_variance, 1e-300)

    @property
    def strays(self) -> Indices:
        return np.flatnonzero(~self.kept)

    @property
    def gains(self) -> Array:
        """By how much the sum of squares differs with and without each row: r²/(1 − h) if kept, else r²/(1 + h)."""
        freedom = 1 + np.where(self.kept, -self.leverages, self.leverages)
        return np.asarray(np.square(self.residuals) / np.maximum(freedom, 1e-13))

    @property
    def respects_bars(self) -> bool:
        return self.system.has_bars and chi2_tail(self.squares, self.dof) > 0.05


def find_consensus(system: System) -> Consensus:
    """Set aside the rows that are too far from the solution of the others, up to a third of them.

    It starts from all rows but the worst, and from least trimmed squares, which several strays cannot mask. From
    each start, rows are taken back until all that remain outside are significant. Assumes independent normal errors.
    """
    whole = Consensus(system, np.ones(len(system.target), dtype=bool))
    if system.most_strays < 1 or (whole.respects_bars and whole.gains.max() < WITHIN_BARS**2):
        return whole
    starts = [np.arange(len(system.target)) != np.argmax(whole.gains)]
    if system.most_strays > 1:
        starts += _trimmed(whole)
    found = [consensus for kept in starts if (consensus := _settled(system, kept))]
    return min(found, key=lambda consensus: log_chance(consensus, whole.squares), default=whole)


def log_chance(consensus: Consensus, squares: float) -> float:
    """About ln of the chance that k rows of a clean set account for so much of its sum of `squares`, by the F test."""
    n, k, dof = len(consensus.kept), len(consensus.strays), consensus.dof
    share = min(max(consensus.variance * dof / max(squares, 1e-300), 1e-300), 1 - 1e-12)
    tail = dof / 2 * math.log(share) + (k / 2 - 1) * math.log1p(-share) - special.betaln(dof / 2, k / 2)
    return float(_log_choices(n, k) + tail - math.log(dof / 2))


def _trimmed(whole: Consensus) -> list[Mask]:
    """The rows nearest to the best of many exact solutions through a few rows each, for two amounts of trimming."""
    system, (n, size) = whole.system, whole.basis.shape
    sample = np.arange(n) if n <= ROWS_IN_A_TRIAL else _draws(n, 1, ROWS_IN_A_TRIAL)[0]
    basis, target = whole.basis[sample], whole.residuals[sample]
    weights = np.zeros((TRIALS, len(sample)))
    np.put_along_axis(weights, _draws(len(sample), TRIALS, size), 1.0, axis=1)
    amounts = sorted({system.most_strays, max(system.most_strays // 2, 2)} if n < 30 else {system.most_strays})

    def solved(weights: Array) -> tuple[Array, Array]:
        weighted = weights[:, None, :] * basis.T
        normal = weighted @ basis
        normal += np.eye(size) * (1e-14 * np.trace(normal, axis1=1, axis2=2) + 1e-200)[:, None, None]
        solutions = np.linalg.solve(normal, (weighted @ target)[..., None])[..., 0]
        return solutions, np.square(target - solutions @ basis.T)

    starts, ranks = [], solved(weights)[1].argsort(axis=1).argsort(axis=1)
    for amount in amounts:
        count = (n - amount) * len(sample) // n
        solutions, squares = solved((ranks < count).astype(float))
        best = solutions[np.argmin(np.sort(squares, axis=1)[:, :count].sum(axis=1))]
        kept = np.ones(n, dtype=bool)
        kept[np.argpartition(np.abs(whole.residuals - whole.basis @ best), -amount)[-amount:]] = False
        starts.append(kept)
    return starts


@lru_cache(maxsize=64)
def _draws(n: int, trials: int, size: int) -> Indices:
    """Sets of distinct rows. The seed is fixed, so the same readings always get the same advice."""
    return np.random.default_rng(0).random((trials, n)).argsort(axis=1)[:, :size].copy()


def _settled(system: System, kept: Mask) -> Consensus | None:
    """Take rows back until the rest are astray beyond doubt. None if that leaves none."""
    for _round in range(MOST_ROUNDS):
        if kept.all():
            break
        consensus = Consensus(system, kept)
        if not len(innocent := _not_astray(consensus)):
            return consensus
        kept = kept.copy()
        kept[innocent] = True
    return None


def _not_astray(consensus: Consensus) -> Indices:
    """Those of the rows set aside that chance can explain, alone or as a group.

    Alone, t² = r²/((1 + h)·s²) must have (m + 1)·p < 0.01, with m rows kept. The j nearest together must pass the F
    test, with p times the C(m + j, j) ways to choose them.
    """
    system, rows, m = consensus.system, consensus.strays, int(consensus.kept.sum())
    gains = consensus.gains[rows]
    scores = gains / np.maximum(consensus.variance, np.square(system.floor[rows]))
    is_plain = (np.minimum(gains, scores) > BEYOND_BARS**2) & consensus.respects_bars
    is_far = (scores > special.stdtrit(consensus.dof, FALSE_ALARMS / 2 / (m + 1)) ** 2) | is_plain
    if system.has_bars:
        is_far &= gains > WITHIN_BARS**2
    if not is_far.all():
        return rows[~is_far]
    nearest = rows[np.argsort(scores)[:LARGEST_GROUP]]
    if len(rows) == 1 or is_plain.all():
        return rows[:0]
    spread = np.linalg.qr(np.vstack([np.eye(len(nearest)), consensus.basis[nearest].T]), mode="r")
    together = np.cumsum(np.square(np.linalg.solve(np.transpose(spread), consensus.residuals[nearest])))
    for j, gain in enumerate(together[1:], 2):
        if special.fdtrc(j, consensus.dof, gain / j / consensus.variance) * math.comb(m + j, j) > FALSE_GROUPS:
            return nearest[:1]
    return rows[:0]


def _log_choices(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def level_consensus(values: Array, steps: Array, bars: Array | None = None) -> Consensus:
    """For values that should all be the same, rounded to these `steps`. Three are enough to ask about one."""
    sigma = np.full(len(values), np.abs(values).max() or 1.0) if bars is None else bars
    floor = np.maximum(steps / math.sqrt(12), NUMERICAL_NOISE * np.abs(values))
    target = (values - np.median(values)) / sigma
    return find_consensus(System(sigma.min() / sigma[:, None], target, floor / sigma, bars is not None, least_dof=1))
