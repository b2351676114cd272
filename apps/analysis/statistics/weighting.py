"""The weighted mean of a column whose error bars may depend on the very scatter that they weight."""

import numpy as np

from apps.analysis.fitting.bars import bars_at_curve, pooled_bars
from apps.analysis.fitting.fit import points_of
from apps.analysis.statistics.columns import Consistency, weighted_mean
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, Sample


def fairly_weighted_mean(
    column: Uncertain, sample: Sample, linear: bool, origin: Origin | None = None
) -> tuple[Uncertain, Consistency]:
    """Return the weighted mean with the bars that a fit of a constant would use.

    Those that are a share of the value are taken at the mean, and those from a few readings in each row are pooled.
    """
    places = Uncertain(np.arange(len(column.value), dtype=float))
    points = points_of(places, column, linear)
    if len(points.rows) > 2:
        column = bars_at_curve(column, lambda: np.full(len(points.y), points.y.mean()), points) or column
    # The values estimate one number, so their bars cannot be taken to grow with them.
    level = Uncertain(0 * column.value, column.terms)
    _places, level, pooled = pooled_bars(places, level)
    return weighted_mean(Uncertain(column.value, level.terms), sample, linear, origin, pooled)
