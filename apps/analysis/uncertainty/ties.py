"""How the errors of a column's readings reach other rows than their own, after a difference, a window or a running sum.

A column's dependence on one `RowErrors` is a matrix L, with a row for each of its rows and a column for each reading.
It is kept as L = S + Σ diag(aₘ)·C·Bₘ, where S and the Bₘ are sparse and C adds up the rows so far. Sums, products
and further differences or running sums keep that form, so time and memory stay linear in the rows.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from apps.analysis.arrays import Array, Reals
from apps.analysis.uncertainty.sources import Origin, RowErrors

Sparse: TypeAlias = sparse.csr_array
# Up to here a worst case of several running sums is worked out in full; beyond, it is bounded.
ROWS_SUMMED_IN_FULL = 1_000


@dataclass(eq=False)
class Tie:
    """A key among a column's terms: row i has Σⱼ matrix[i, j]·errorⱼ, or if `is_running` the sum of that up to i."""

    basis: RowErrors
    matrix: Sparse
    is_running: bool = False

    @property
    def origin(self) -> Origin:
        return self.basis.origin


class Spread:
    """The matrix L of a column's terms for one `RowErrors` and its ties. Empty rows count as 0."""

    def __init__(self, errors: RowErrors, terms: Mapping[Any, Reals]) -> None:
        length = len(errors.u)
        self.local = Sparse((length, length))
        self.running: dict[Tie, Array] = {}
        for key, term in terms.items():
            scale = np.nan_to_num(np.broadcast_to(term, length), nan=0.0, posinf=np.inf, neginf=-np.inf)
            if key is errors:
                self.local = self.local + diagonal(scale)
            elif isinstance(key, Tie) and key.is_running:
                self.running[key] = scale
            elif isinstance(key, Tie):
                self.local = self.local + diagonal(scale) @ key.matrix

    def times(self, errors: Array) -> Array:
        """L·e: what given errors of the readings do to each row."""
        running = (scale * np.cumsum(tie.matrix @ errors) for tie, scale in self.running.items())
        return np.asarray(sum(running, self.local @ errors))

    def weighted(self, weights: Array) -> Array:
        """wᵀL: what each reading's error does to a weighted sum of the rows."""
        running = (np.cumsum((weights * scale)[::-1])[::-1] @ tie.matrix for tie, scale in self.running.items())
        return np.asarray(sum(running, weights @ self.local))

    def variances(self) -> Array:
        """The diagonal of LLᵀ. Row i of C·B meets row i of C·B′ in Σ (BB′ᵀ)ⱼₖ over j, k ≤ i, which is a running sum."""
        total = self.local.power(2).sum(axis=1)
        for tie, scale in self.running.items():
            total = total + 2 * scale * sparse.tril(self.local @ tie.matrix.T).sum(axis=1)
        for first, second in combinations_with_replacement(self.running, 2):
            products = (first.matrix @ second.matrix.T).tocoo()
            shared = np.cumsum(np.bincount(np.maximum(products.row, products.col), products.data, len(total)))
            total = total + (1 if first is second else 2) * self.running[first] * self.running[second] * shared
        return np.maximum(total, 0.0)

    def worst_cases(self) -> Array:
        """Σⱼ |Lᵢⱼ|. In a long table a running sum is taken apart from the rest, which can only overstate it."""
        is_mixed = len(self.running) + bool(self.local.nnz) > 1
        if is_mixed and self.local.shape[0] <= ROWS_SUMMED_IN_FULL:
            running = (scale[:, None] * tie.matrix.toarray().cumsum(axis=0) for tie, scale in self.running.items())
            return np.asarray(np.abs(sum(running, self.local.toarray())).sum(axis=1))
        parts = (np.abs(scale) * _running_sizes(tie.matrix) for tie, scale in self.running.items())
        return np.asarray(sum(parts, abs(self.local).sum(axis=1)))


def diagonal(entries: Array) -> Sparse:
    rows = np.flatnonzero(entries)
    return Sparse((entries[rows], (rows, rows)), shape=(len(entries), len(entries)))


def spreads(terms: Mapping[Any, Reals]) -> dict[RowErrors, Spread]:
    """A `Spread` for each set of readings behind a column."""
    groups: dict[RowErrors, dict[Any, Reals]] = {}
    for key, term in terms.items():
        if isinstance(key, RowErrors | Tie):
            groups.setdefault(key.basis if isinstance(key, Tie) else key, {})[key] = term
    return {errors: Spread(errors, group) for errors, group in groups.items()}


def _running_sizes(matrix: Sparse) -> Array:
    """Σⱼ |(C·B)ᵢⱼ|: each entry of B changes the size of its own column's running sum."""
    by_reading = matrix.tocsc()
    by_reading.sort_indices()
    sums = np.cumsum(by_reading.data)
    after = sums - np.repeat(np.append(0.0, sums)[by_reading.indptr[:-1]], np.diff(by_reading.indptr))
    return np.cumsum(np.bincount(by_reading.indices, np.abs(after) - np.abs(after - by_reading.data), matrix.shape[0]))
