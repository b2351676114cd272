"""The mean and scatter of several quantities, or of several columns row by row. Empty cells are passed over."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.language import gettext as _
from apps.analysis.statistics.columns import MeanOfColumn
from apps.analysis.statistics.readings import scatter_origin
from apps.analysis.statistics.sample import summarise
from apps.analysis.uncertainty.combining import by_basis, covariance, uncertainty
from apps.analysis.uncertainty.number import Uncertain, chain
from apps.analysis.uncertainty.sources import Origin, RowErrors, Source


def sd_of(numbers: Sequence[Uncertain]) -> Reals:
    """s = √(Σ(x − mean)²/(n − 1)); NaN for fewer than two values."""
    values = _stacked(numbers)
    n = np.sum(~np.isnan(values), axis=0)
    squares = np.nansum(np.square(values - np.nansum(values, axis=0) / n), axis=0)
    return np.sqrt(squares / np.where(n > 1, n - 1, np.nan))[()]


def mean_of(numbers: Sequence[Uncertain], origin: Origin, linear: bool) -> tuple[Uncertain, MeanOfColumn | None]:
    """The mean, with the larger of s/√n and √Σu²/n as its random part, as for a column's mean.

    u is from the errors that reach one value alone; those that reach several are propagated on top.
    """
    values = _stacked(numbers)
    present = ~np.isnan(values)
    n = present.sum(axis=0)
    mean, sem = np.nansum(values, axis=0) / n, np.nan_to_num(sd_of(numbers) / np.sqrt(n))
    owns, commons = _own_and_common(numbers)
    own = np.sqrt(sum(np.square(np.nan_to_num(uncertainty(part, linear))) for part in owns)) / n

    def averaged(parts: list[Uncertain], rows: Reals) -> Uncertain:
        kept = (
            Uncertain(mean, {key: np.where(has & rows, term, 0.0)[()] for key, term in part.terms.items()})
            for part, has in zip(parts, present, strict=True)
        )
        return chain(mean, [(1 / np.maximum(n, 1), part) for part in kept])

    # Added linearly, the values' own errors would not average; they enter as one error of the right size instead.
    from_bars = (sem < own) & (not linear)
    common, random = averaged(commons, True), averaged(owns, from_bars).terms
    size = np.where(from_bars, 0.0, np.fmax(sem, own))[()]
    scatter = scatter_origin(origin, len(numbers))
    if np.ndim(mean):
        return Uncertain(mean, common.terms) + Uncertain(0.0, random | {RowErrors(scatter, size): size}), None
    if not from_bars:
        bars = replace(origin, component="stated")
        random = Uncertain.of(mean, [Source(scatter if sem >= own else bars, float(size))]).terms
    account = MeanOfColumn(summarise(values), float(own), uncertainty(common, linear))
    return common + Uncertain(0.0, random), account


def midrange(numbers: Sequence[Uncertain], count: int, origin: Origin) -> Uncertain:
    """Return (max + min)/2 ± (max − min)/2 of `count` values, of which `numbers` hold at least the extremes.

    It has count − 1 degrees of freedom. The two extremes' own errors stand in if they come to more, and errors that
    they share are propagated on top.
    """
    ordered = sorted(numbers, key=lambda number: float(number.value))
    ends = [Uncertain(number.value, number.terms) for number in (ordered[0], ordered[-1])]
    own, common = (chain(0.0, [(0.5, part) for part in parts]) for parts in _own_and_common(ends))
    low, high = (float(number.value) for number in ends)
    if (half := high / 2 - low / 2) >= uncertainty(own):
        method = _("half the distance from the smallest to the largest value")
        origin = replace(origin, component="range", method=method, dof=max(count - 1, 1))
        own = Uncertain.of(0.0, [Source(origin, half)])
    return Uncertain(np.float64(low / 2 + high / 2)) + own + common


def _stacked(numbers: Sequence[Uncertain]) -> Array:
    return np.array(np.broadcast_arrays(*(number.value for number in numbers)))


def _own_and_common(numbers: Sequence[Uncertain]) -> tuple[list[Uncertain], list[Uncertain]]:
    """Each number's errors in two parts: those that no other number has, and the rest."""
    groups = [by_basis(number.terms) for number in numbers]
    owns, commons = [], []
    for number, mine in zip(numbers, groups, strict=True):
        own: dict[Any, Reals] = {}
        common: dict[Any, Reals] = {}
        for basis, group in mine.items():
            others = (theirs[basis] for theirs in groups if theirs is not mine and basis in theirs)
            (common if any(_overlap(group, other) for other in others) else own).update(group)
        owns.append(Uncertain(number.value, own))
        commons.append(Uncertain(number.value, common))
    return owns, commons


def _overlap(first: dict[Any, Reals], second: dict[Any, Reals]) -> bool:
    """Two rows picked from one column rest on the same `RowErrors`, and yet have no error in common."""
    if all(isinstance(key, Source) and not np.ndim(term) for group in (first, second) for key, term in group.items()):
        return covariance(Uncertain(0.0, first), Uncertain(0.0, second)) != 0
    return True
