"""Differences, derivatives, windows and integrals of columns.

A row's neighbours are the nearest filled ones, unless one of the `gaps` lies between.
"""

import numpy as np

from apps.analysis.arrays import Indices, Mask
from apps.analysis.limits import Meter
from apps.analysis.uncertainty.mixing import accumulated, mixed
from apps.analysis.uncertainty.number import Uncertain, chain
from apps.analysis.uncertainty.ties import Sparse


def filled_rows(*columns: Uncertain) -> Indices:
    """The rows that have a value in every column."""
    return np.flatnonzero(~np.any([np.isnan(column.value) for column in columns], axis=0))


def differences(column: Uncertain, gaps: Mask, meter: Meter) -> Uncertain:
    """xᵢ − xᵢ₋₁; the first row of each stretch is empty."""
    rows = filled_rows(column)
    later = np.flatnonzero(_follows(rows, gaps))
    return mixed(column, _weights(column, rows[later], [rows[later - 1], rows[later]], [-1, 1]), meter)


def moving_mean(column: Uncertain, window: int, gaps: Mask, meter: Meter) -> Uncertain:
    """The centred mean of an odd number of rows; empty where the window does not fit."""
    rows = filled_rows(column)
    count, stretches = len(rows) - window + 1, np.cumsum(gaps)[rows]
    meter.require_room(4 * count * window)
    starts = np.flatnonzero(stretches[:count] == stretches[window - 1 :])
    neighbours = [rows[starts + step] for step in range(window)]
    return mixed(column, _weights(column, neighbours[window // 2], neighbours, [1 / window] * window), meter)


def derivative(xs: Uncertain, ys: Uncertain, gaps: Mask, meter: Meter) -> Uncertain:
    """(h₊·s₋ + h₋·s₊)/(h₋ + h₊), from the steps h and slopes s before and after a row: the parabola's slope.

    At either end of a stretch both steps are the one that there is. Empty where a step, or the two together, have no
    width.
    """
    rows = accompanied(filled_rows(xs, ys), gaps)
    steps, follows = np.arange(len(rows)), _follows(rows, gaps)
    sides = [steps - follows, steps - ~np.roll(follows, -1)]
    before, after = (_weights(xs, rows, [rows[side], rows[side + 1]], [-1, 1]) for side in sides)
    dx0, dx1, dy0, dy1 = (mixed(column, side, meter) for column in (xs, ys) for side in (before, after))
    h0, h1 = dx0.value, dx1.value
    s0, s1, width = dy0.value / h0, dy1.value / h1, h0 + h1
    slope = (h1 * s0 + h0 * s1) / width
    by_y0, by_y1 = h1 / (h0 * width), h0 / (h1 * width)
    by_x0, by_x1 = (s1 - slope) / width - by_y0 * s0, (s0 - slope) / width - by_y1 * s1
    return chain(np.where(np.isfinite(slope), slope, np.nan), [(by_y0, dy0), (by_y1, dy1), (by_x0, dx0), (by_x1, dx1)])


def integral(xs: Uncertain, ys: Uncertain, gaps: Mask, meter: Meter) -> Uncertain:
    """Σ (yᵢ + yᵢ₋₁)/2·(xᵢ − xᵢ₋₁), in the order of the rows."""
    areas = _trapezoids(xs, ys, gaps, meter)
    return areas.weighted_sum(1.0 * ~np.isnan(areas.value))


def running_integral(xs: Uncertain, ys: Uncertain, gaps: Mask, meter: Meter) -> Uncertain:
    """The integral up to each row, from 0 in the first."""
    return accumulated(_trapezoids(xs, ys, gaps, meter), meter)


def accompanied(rows: Indices, gaps: Mask) -> Indices:
    """Return those of the rows that have a neighbour."""
    follows = _follows(rows, gaps)
    return np.asarray(rows[follows | np.roll(follows, -1)])


def _follows(rows: Indices, gaps: Mask) -> Mask:
    """Tell for each of the rows whether the one before it is in the same stretch."""
    return np.asarray(np.diff(np.cumsum(gaps)[rows], prepend=-1) == 0)


def _trapezoids(xs: Uncertain, ys: Uncertain, gaps: Mask, meter: Meter) -> Uncertain:
    rows = filled_rows(xs, ys)
    pairs = [rows[np.arange(len(rows)) - _follows(rows, gaps)], rows]
    width = mixed(xs, _weights(xs, rows, pairs, [-1, 1]), meter)
    height = mixed(ys, _weights(ys, rows, pairs, [0.5, 0.5]), meter)
    return chain(width.value * height.value, [(height.value, width), (width.value, height)])


def _weights(column: Uncertain, rows: Indices, neighbours: list[Indices], weights: list[float]) -> Sparse:
    """The matrix that gives each of `rows` the k-th weight on its k-th neighbour."""
    places = (np.tile(rows, len(weights)), np.concatenate(neighbours))
    return Sparse((np.repeat(np.array(weights, dtype=float), len(rows)), places), shape=(len(column.value),) * 2)
