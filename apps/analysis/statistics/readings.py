"""One quantity from repeated readings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.conventions import Conventions
from apps.analysis.language import gettext as _
from apps.analysis.statistics import angles
from apps.analysis.statistics.consensus import level_consensus
from apps.analysis.statistics.sample import Summary, outliers, summarise
from apps.analysis.statistics.steps import rounding_steps
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.counting import counting_error
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, Source

Advice = Literal["more", "replace", "enough"]
USUAL_REPEATS = 3


@dataclass(frozen=True, eq=False)
class Readings:
    """`values` has NaN for the excluded among `all_values`, and angles moved by whole turns to lie side by side.

    `flagged` are the outliers by the course's rule. `asked` is the instructor's number of readings, if there is one.
    `gain` is the share by which twice as many readings would shrink the uncertainty.
    """

    values: Array
    all_values: Array
    summary: Summary
    flagged: list[int]
    instrument_error: float
    asked: int | None = None
    gain: float = 0.0

    @cached_property
    def strays(self) -> list[int]:
        """Those far beyond the others' scatter. A rule in s misses them among few readings, or if there are several."""
        rows = np.flatnonzero(np.isfinite(self.values))
        if len(rows) < 3:
            return []
        steps = np.maximum(rounding_steps(self.values[rows]), self.instrument_error)
        with np.errstate(all="ignore"):
            return [int(row) for row in rows[level_consensus(self.values[rows], steps).strays]]

    @cached_property
    def far_off(self) -> list[int]:
        """Those to repeat: the strays, and any that lie over 2s from the mean."""
        with np.errstate(all="ignore"):
            return sorted({*outliers(self.values, "2s"), *self.strays})

    @property
    def still_needed(self) -> int:
        return max((self.asked or USUAL_REPEATS) - self.summary.n, 0)

    @property
    def would_gain(self) -> bool:
        """Whether the scatter still outweighs the instrument: 2s/√n is over three times its error."""
        return 2 * (self.summary.sem or 0) > 3 * self.instrument_error

    @property
    def advice(self) -> Advice:
        """Where no number was asked for, it is "more" until the instrument's error sets the limit."""
        is_open = self.asked is None and self.instrument_error > 0 and self.would_gain
        return "replace" if self.far_off else "more" if self.still_needed or is_open else "enough"


def combine_readings(
    all_values: Array,
    excluded: Sequence[int],
    origin: Origin,
    components: Sequence[Source],
    conventions: Conventions,
    repeat: int | None = None,
    counts: bool = False,
) -> tuple[Uncertain, Readings]:
    """The mean, with SEM = s/√n (n − 1 degrees of freedom) and each component counted whole, as systematic.

    `repeats = "larger"` keeps only the larger of 2·SEM and the components' total. Counts scatter by themselves, so
    for them the random part is the larger of the SEM and √(mean/n). Assumes independent readings of one value.
    """
    values = all_values.copy()
    values[list(excluded)] = np.nan
    values = angles.gathered(values, origin.unit)
    summary = summarise(values)
    whole = [replace(source, origin=replace(source.origin, systematic=True)) for source in components]
    instrument_error = uncertainty(Uncertain.of(0, whole), conventions.linear)
    scatter = _scatter(summary, origin, counts)
    if conventions.repeats == "larger":
        doubled = Source(replace(scatter.origin, method=_("twice the error of the mean"), k=2), 2 * scatter.u)
        larger = [doubled] if doubled.u > instrument_error else whole
        sources = [replace(source, origin=replace(source.origin, is_limit=True)) for source in larger]
    else:
        pool = object() if conventions.linear else None
        sources = [replace(source, pool=pool) for source in (scatter, *whole)]
    flagged, gain = outliers(values, conventions.outliers), _gain(scatter.u, instrument_error, conventions)
    readings = Readings(values, all_values, summary, flagged, instrument_error, repeat, gain)
    return Uncertain.of(summary.mean, sources), readings


def _gain(random: float, instrument: float, conventions: Conventions) -> float:
    """1 − u(2n)/u(n), if the scatter stays as it is."""

    def total(random: float) -> float:
        if conventions.repeats == "larger":
            return max(2 * random, instrument)
        return random + instrument if conventions.linear else math.hypot(random, instrument)

    return 1 - total(random / math.sqrt(2)) / total(random) if 0 < total(random) < math.inf else 0.0


def scatter_origin(origin: Origin, n: int) -> Origin:
    method = _("scatter of {n} values, s/√n").format(n=n)
    return replace(origin, component="scatter", method=method, kind="A", dof=max(n - 1, 1))


def _scatter(summary: Summary, origin: Origin, counts: bool) -> Source:
    if counts:
        counted = replace(origin, component="counts", method=_("counting, √(mean/n)"))
        poisson = counting_error(counted, summary.mean * summary.n, summary.n)
        if poisson.u > (summary.sem or 0):
            return poisson
    return Source(scatter_origin(origin, summary.n), summary.sem or 0.0)
