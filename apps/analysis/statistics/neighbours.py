"""Differences, derivatives, windows and integrals of columns. A row's neighbours are the nearest filled ones."""

import numpy as np

from apps.analysis.arrays import Indices
from apps.analysis.limits import Meter
from apps.analysis.uncertainty.mixing import accumulated, mixed
from apps.analysis.uncertainty.number import Uncertain, chain
from apps.analysis.uncertainty.ties import Sparse


def filled_rows(*columns: Uncertain) -> Indices:
    """The rows that have a value in every column."""
    return np.flatnonzero(~np.any([np.isnan(column.value) for column in columns], axis=0))


def differences(column: Uncertain, meter: Meter) -> Uncertain:
    """xᵢ − xᵢ₋₁; the first row is empty."""
    rows = filled_rows(column)
    return mixed(column, _weights(column, rows[1:], [rows[:-1], rows[1:]], [-1, 1]), meter)


def moving_mean(column: Uncertain, window: int, meter: Meter) -> Uncertain:
    """The centred mean of an odd number of rows; empty where the window does not fit."""
    rows = filled_rows(column)
    count = len(rows) - window + 1
    meter.require_room(4 * count * window)
    neighbours = [rows[start : start + count] for start in range(window)]
    return mixed(column, _weights(column, neighbours[window // 2], neighbours, [1 / window] * window), meter)


def derivative(xs: Uncertain, ys: Uncertain, meter: Meter) -> Uncertain:
    """(h₊·s₋ + h₋·s₊)/(h₋ + h₊), from the steps h and slopes s before and after a row: the parabola's slope.

    At either end both steps are the one that there is. Empty where a step, or the two together, have no width.
    """
    rows = filled_rows(xs, ys)
    steps = np.arange(len(rows))
    sides = [np.maximum(steps - 1, 0), np.minimum(steps, len(rows) - 2)]
    before, after = (_weights(xs, rows, [rows[side], rows[side + 1]], [-1, 1]) for side in sides)
    dx0, dx1, dy0, dy1 = (mixed(column, side, meter) for column in (xs, ys) for side in (before, after))
    h0, h1 = dx0.value, dx1.value
    s0, s1, width = dy0.value / h0, dy1.value / h1, h0 + h1
    slope = (h1 * s0 + h0 * s1) / width
    by_y0, by_y1 = h1 / (h0 * width), h0 / (h1 * width)
    by_x0, by_x1 = (s1 - slope) / width - by_y0 * s0, (s0 - slope) / width - by_y1 * s1
    return chain(np.where(np.isfinite(slope), slope, np.nan), [(by_y0, dy0), (by_y1, dy1), (by_x0, dx0), (by_x1, dx1)])


def integral(xs: Uncertain, ys: Uncertain, meter: Meter) -> Uncertain:
    """Σ (yᵢ + yᵢ₋₁)/2·(xᵢ − xᵢ₋₁), in the order of the rows."""
    areas = _trapezoids(xs, ys, meter)
    return areas.weighted_sum(1.0 * ~np.isnan(areas.value))


def running_integral(xs: Uncertain, ys: Uncertain, meter: Meter) -> Uncertain:
    """The integral up to each row, from 0 in the first."""
    return accumulated(_trapezoids(xs, ys, meter), meter)


def _trapezoids(xs: Uncertain, ys: Uncertain, meter: Meter) -> Uncertain:
    rows = filled_rows(xs, ys)
    pairs = [np.append(rows[0], rows[:-1]), rows]
    width = mixed(xs, _weights(xs, rows, pairs, [-1, 1]), meter)
    height = mixed(ys, _weights(ys, rows, pairs, [0.5, 0.5]), meter)
    return chain(width.value * height.value, [(height.value, width), (width.value, height)])


def _weights(column: Uncertain, rows: Indices, neighbours: list[Indices], weights: list[float]) -> Sparse:
    """The matrix that gives each of `rows` the k-th weight on its k-th neighbour."""
    places = (np.tile(rows, len(weights)), np.concatenate(neighbours))
    return Sparse((np.repeat(np.array(weights, dtype=float), len(rows)), places), shape=(len(column.value),) * 2)
