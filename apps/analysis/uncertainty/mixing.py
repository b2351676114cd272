"""Linear operations across a column's rows, which keep the correlations that they make. See `ties` for the form."""

from typing import Any

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.limits import Meter
from apps.analysis.uncertainty.number import NOISE, Uncertain
from apps.analysis.uncertainty.ties import Sparse, Tie, diagonal, spreads

# What one multiplication in a product of sparse matrices costs, in operations on single numbers.
SPARSE_COST = 20


def mixed(column: Uncertain, weights: Sparse, meter: Meter) -> Uncertain:
    """W·column. A row without weights is empty, and no weight may fall on an empty row."""
    terms: dict[Any, Reals] = {}
    for source, term in column.shared_errors().terms.items():
        moves = np.broadcast_to(term, column.value.shape)
        total = weights @ moves
        terms[source] = np.where(np.abs(total) < NOISE * (abs(weights) @ np.abs(moves)), 0.0, total)
    for errors, spread in spreads(column.terms).items():
        local = _product(weights, spread.local, meter)
        for tie, scale in spread.running.items():
            terms[tie] = weights @ scale
            local = local + _product(_steps_between(weights @ diagonal(scale), meter), tie.matrix, meter)
        terms[Tie(errors, local)] = 1.0
    return Uncertain(np.where(np.diff(weights.indptr) > 0, weights @ column.value, np.nan), terms)


def accumulated(column: Uncertain, meter: Meter) -> Uncertain:
    """The sum up to each row. Empty rows add nothing and stay empty.

    A running sum of running sums is summed by parts: C·diag(a)·C = diag(A)·C − C·diag(A − a), with A = C·a.
    """
    filled = ~np.isnan(column.value)

    def running(values: Reals) -> Array:
        return np.cumsum(np.where(filled, values, 0.0))

    terms: dict[Any, Reals] = {source: running(term) for source, term in column.shared_errors().terms.items()}
    for errors, spread in spreads(column.terms).items():
        added = diagonal(1.0 * filled) @ spread.local
        for tie, scale in spread.running.items():
            terms[tie] = running(scale)
            added = added - diagonal(np.append(0.0, terms[tie][:-1])) @ tie.matrix
        meter.hold(2 * added.nnz)
        meter.spend(SPARSE_COST * _widest(added) * (1 + len(spread.running)) ** 2, added.nnz)
        terms[Tie(errors, added, is_running=True)] = 1.0
    return Uncertain(np.where(filled, running(column.value), np.nan), terms)


def _steps_between(weights: Sparse, meter: Meter) -> Sparse:
    """D with W·C = diag(W·1)·C + D: the running sum at row k is that at row i, plus or minus the rows in between."""
    entries = weights.tocoo()
    distances = np.abs(entries.col - entries.row)
    meter.require_room(6 * int(distances.sum()))
    within = np.arange(distances.sum()) - np.repeat(np.cumsum(distances) - distances, distances)
    between = np.repeat(np.minimum(entries.row, entries.col) + 1, distances) + within
    signed = np.repeat(np.sign(entries.col - entries.row) * entries.data, distances)
    return Sparse((signed, (np.repeat(entries.row, distances), between)), shape=weights.shape)


def _product(left: Sparse, right: Sparse, meter: Meter) -> Sparse:
    meter.spend(SPARSE_COST * _widest(right), left.nnz)
    meter.require_room(2 * left.shape[0] * min(_widest(left) + _widest(right), right.shape[1]))
    product = left @ right
    meter.hold(2 * product.nnz)
    return product


def _widest(matrix: Sparse) -> int:
    return int(np.diff(matrix.indptr).max(initial=0))
