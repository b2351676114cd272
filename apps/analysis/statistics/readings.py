"""One quantity from repeated readings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.conventions import Conventions
from apps.analysis.language import gettext as _
from apps.analysis.statistics.sample import Summary, outliers, summarise
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, Source

Advice = Literal["more", "replace", "enough"]
USUAL_REPEATS = 3


@dataclass(frozen=True, eq=False)
class Readings:
    """`values` has NaN for the excluded among `all_values`. `far_off` is what the advice's own 2s rule flags."""

    values: Array
    all_values: Array
    summary: Summary
    flagged: list[int]
    far_off: list[int]
    advice: Advice
    still_needed: int
    instrument_error: float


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
    far_off = outliers(values, "2s")
    still_needed = max((repeat or USUAL_REPEATS) - summary.n, 0)
    if not still_needed and 2 * (summary.sem or 0) > 3 * instrument_error > 0:
        still_needed = USUAL_REPEATS
    advice: Advice = "replace" if far_off else "more" if still_needed else "enough"
    flagged = outliers(values, conventions.outliers)
    readings = Readings(values, all_values, summary, flagged, far_off, advice, still_needed, instrument_error)
    return Uncertain.of(summary.mean, sources), readings


def scatter_origin(origin: Origin, n: int) -> Origin:
    method = _("scatter of {n} values, s/√n").format(n=n)
    return replace(origin, component="scatter", method=method, kind="A", dof=max(n - 1, 1))


def _scatter(summary: Summary, origin: Origin, counts: bool) -> Source:
    poisson = math.sqrt(max(summary.mean, 0) / summary.n) if counts else 0.0
    if poisson > (summary.sem or 0):
        return Source(replace(origin, component="counts", method=_("counting, √(mean/n)")), poisson)
    return Source(scatter_origin(origin, summary.n), summary.sem or 0.0)
