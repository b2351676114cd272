"""The points that lie far from the curve that the others follow, told apart from a bend that the model lacks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from apps.analysis.arrays import Array, Indices, Mask
from apps.analysis.fitting.bends import Bend, find_bend, gradual_rows
from apps.analysis.fitting.linearising import Evidence, Linearised
from apps.analysis.statistics.consensus import Consensus, find_consensus, log_chance

# A bend this likely is enough to doubt a stray at an end that continues it.
POSSIBLE_BEND = 0.03
# In −2·ln of the likelihood: how much better an even scatter must suit the points than one that grows with y,
# before a row is asked about on its strength.
FOR_EVEN_SCATTER = 3.0
# A bend that leaves no more than this many times the variance that the strays leave is the simpler cause.
AS_GOOD = 2.0
# How many times further from the curve than its neighbours a stray must be, where the curve does not suit them.
ABOVE_NEIGHBOURS = 4.0
REFITS = 3


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """`consensus` is the solution of the problem `about` a curve, without the strays."""

    about: Linearised
    consensus: Consensus
    is_bent: bool = False

    @property
    def strays(self) -> Indices:
        return self.consensus.strays

    @property
    def bend(self) -> Bend:
        return find_bend(self.consensus, self.about.evidence.x, self.about.sigma)

    def misfit(self, x: Array, y: Array) -> Array:
        """How far such points would lie from the others' curve, in standard deviations of a prediction there."""
        about, consensus, points = self.about, self.consensus, self.about.evidence
        rows = np.flatnonzero(consensus.kept)[np.argsort(points.x[consensus.kept])]
        sigma, floor = (np.interp(x, points.x[rows], sizes[rows]) for sizes in (about.sigma, about.system.floor))
        value, design = about.at(x)
        variance = np.maximum(max(consensus.variance, points.has_bars), np.square(floor))
        spread = np.sqrt(variance * (np.square(sigma) + np.square(design @ consensus.root).sum(axis=1)))
        return np.asarray(np.abs(y - value - design @ consensus.coefficients) / spread)


def diagnose(fitted: Linearised) -> Diagnosis:
    """Find the strays and the bend, if any, of the points that this curve was fitted to."""
    found = _with_own_weights(_strays(fitted))
    about, bend = found.about, found.bend
    if not len(found.strays):
        # A stray and a bend can each make the other look like scatter.
        may_hide = bend.variance < found.consensus.variance and not found.consensus.respects_bars
        return (_despite_bend(found, bend) if may_hide else None) or replace(found, is_bent=bend.is_significant)
    whole = Diagnosis(fitted, Consensus(fitted.system, np.ones_like(found.consensus.kept)), is_bent=True)
    gradual = gradual_rows(found.consensus, about.evidence.x, about.sigma, bend.p < POSSIBLE_BEND)
    if bend.is_significant or gradual.any():
        return _despite_bend(found, bend, gradual) or whole
    inner, x = about.evidence.x[found.consensus.kept], about.evidence.x
    if np.ptp(x) > 2 * np.ptp(inner):  # Some curve will always reach a point that is so far out.
        return found
    rival = Diagnosis(about, Consensus(about.system, whole.consensus.kept)).bend
    return whole if rival.is_significant and rival.variance < AS_GOOD * found.consensus.variance else found


def diagnose_unfitted(evidence: Evidence) -> Diagnosis | None:
    """The strays among points that no curve was found for, if one is found without the rows that stand out."""
    model, n = evidence.build(evidence.x), len(evidence.x)
    unfitted = Linearised(evidence, model, np.zeros(model.size))
    spikes = _spikes(evidence.x, evidence.y, min(n // 3, n - model.size - 2, 3))
    for count in range(1, len(spikes) + 1):
        if about := unfitted.refitted(~np.isin(np.arange(n), spikes[:count]), afresh=True):
            found = _confirmed(Diagnosis(about, find_consensus(about.system)))
            if len(found.strays) and not found.bend.is_significant:
                return found
    return None


def _strays(fitted: Linearised) -> Diagnosis:
    """Strays drag a curve away, so one that is not linear is refitted without each group of suspects."""
    first = Diagnosis(fitted, find_consensus(fitted.system))
    if fitted.model.is_linear:  # Only its bars on x depend on the curve.
        return _confirmed(first) if fitted.evidence.ux.any() else first
    found = _confirmed(first)
    whole = Consensus(fitted.system, np.ones_like(first.consensus.kept))
    if fitted.system.most_strays < 1 or (whole.respects_bars and whole.leverages.max() < 0.99):
        return found

    def chance(diagnosis: Diagnosis) -> float:
        rescaled = np.square(whole.residuals * fitted.sigma / diagnosis.about.sigma).sum()
        return log_chance(diagnosis.consensus, float(rescaled)) if len(diagnosis.strays) else math.inf

    for kept in _without_suspects(whole, fitted):
        if np.array_equal(kept, found.consensus.kept) and not found.bend.is_significant:
            break
        if about := fitted.refitted(kept, afresh=True):
            found = min(found, _confirmed(Diagnosis(about, find_consensus(about.system))), key=chance)
    return found


def _confirmed(found: Diagnosis) -> Diagnosis:
    """Refit without the strays, and look again, until the same ones are found."""
    for _round in range(REFITS):
        about = found.about.refitted(found.consensus.kept) if len(found.strays) else None
        if about is None:
            break
        found, before = Diagnosis(about, find_consensus(about.system)), found
        if np.array_equal(found.strays, before.strays):
            return found
    return Diagnosis(found.about, Consensus(found.about.system, np.ones_like(found.consensus.kept)))


def _without_suspects(whole: Consensus, fitted: Linearised) -> Iterator[Mask]:
    """All rows but a few that may have dragged the curve so far that the linear problem cannot tell."""
    x, y, n = fitted.evidence.x, fitted.evidence.y, len(whole.kept)
    groups: list[list[int]] = []
    worst = int(np.argmax(whole.gains))
    if whole.gains[worst] > whole.squares / 2:
        groups.append([worst])
    spikes = _spikes(x, y, min(whole.system.most_strays, 10))
    groups += [spikes[:1], spikes[:2], spikes]
    if whole.leverages.max() > 0.95:
        groups.append([int(np.argmax(whole.leverages))])
    for group in dict.fromkeys(frozenset(group) for group in groups if group):
        yield ~np.isin(np.arange(n), list(group))


def _spikes(x: Array, y: Array, most: int) -> list[int]:
    """Rows that stand out whatever the model, worst first: far from the others in x, or from their neighbours in y."""
    order, spikes = np.argsort(x, kind="stable"), list[int]()
    for _round in range(most):
        along, heights = x[order], y[order]
        padded = np.concatenate([[2 * heights[1] - heights[2]], heights, [2 * heights[-2] - heights[-3]]])
        jumps = np.abs(heights - (padded[:-2] + padded[2:]) / 2)
        jumps[[0, -1]] *= 0.9  # Or an end would share the blame for its neighbour's neighbour.
        if (gap := max(along[1] - along[0], along[-1] - along[-2])) > 0.6 * (along[-1] - along[0]):
            place = 0 if gap == along[1] - along[0] else -1
        elif jumps.max() > (4 if len(x) < 30 else 8) * np.median(jumps):
            place = int(np.argmax(jumps))
        else:
            break
        spikes.append(int(order[place]))
        order = np.delete(order, place)
    return spikes


def _with_own_weights(found: Diagnosis) -> Diagnosis:
    """Without bars, the scatter may grow with y. Judge by that, unless an even one suits the kept rows better.

    The two are compared by their restricted likelihoods. Only rows that are astray either way remain so.
    """
    about, consensus = found.about, found.consensus
    if about.evidence.has_bars or not (len(found.strays) or found.bend.is_significant):
        return found
    heights = np.abs(about.curve(consensus))
    typical = float(np.median(heights[consensus.kept]))
    if not typical:
        return found
    relative = replace(about, assumed=np.clip(heights, typical / 30, 2 * heights[consensus.kept].max()))
    doubt = FOR_EVEN_SCATTER if len(found.strays) else 0.0
    if _unlikeliness(Consensus(relative.system, consensus.kept), relative) > _unlikeliness(consensus, about) + doubt:
        return found
    return Diagnosis(relative, Consensus(relative.system, find_consensus(relative.system).kept | consensus.kept))


def _unlikeliness(consensus: Consensus, about: Linearised) -> float:
    """−2·ln of the restricted likelihood, but for a constant: ν·ln s² + Σ ln σ² + ln det AᵀA."""
    weights = np.log(about.sigma[consensus.kept]).sum() - np.linalg.slogdet(consensus.root)[1]
    return float(consensus.dof * math.log(consensus.variance) + 2 * weights)


def _despite_bend(found: Diagnosis, bend: Bend, gradual: Mask | None = None) -> Diagnosis | None:
    """The rows that stray even when the curve may bend, if there are any and the others do bend."""
    plain, x = replace(found.about, assumed=None), found.about.evidence.x
    inner = x[found.consensus.kept]
    about = replace(plain, degrees=bend.degrees, span=(float(inner.min()), float(inner.max())))
    flexible = find_consensus(about.system)
    if not len(flexible.strays):
        return None
    flexible = Consensus(about.system, _with_own_weights(Diagnosis(about, flexible)).consensus.kept)
    kept = flexible.kept | gradual_rows(Consensus(plain.system, flexible.kept), x, plain.sigma, is_bent=True)
    kept = kept | ~_above_neighbours(flexible, x)
    kept = kept if gradual is None else kept | gradual
    if kept.all() or not Diagnosis(plain, Consensus(plain.system, kept)).bend.is_significant:
        return None
    return Diagnosis(about, Consensus(about.system, kept), is_bent=True)


def _above_neighbours(consensus: Consensus, x: Array) -> Mask:
    """Whether each row is much further from the curve than the two nearest kept rows on either side."""
    rows = np.flatnonzero(consensus.kept)[np.argsort(x[consensus.kept])]
    near = np.clip(np.searchsorted(x[rows], x)[:, None] + np.arange(-2, 2), 0, len(rows) - 1)
    sizes = np.abs(consensus.residuals)
    return np.asarray(sizes > ABOVE_NEIGHBOURS * sizes[rows[near]].max(axis=1))
