"""A value with its first-order dependence on each source of uncertainty."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.uncertainty.estimated import EstimatedRowErrors
from apps.analysis.uncertainty.sources import RowErrors, Source
from apps.analysis.uncertainty.ties import Tie, spreads

# Sums that cancel to within this share of their parts are rounding noise.
NOISE = 8 * np.finfo(float).eps


@dataclass(frozen=True, eq=False, slots=True)
class Uncertain:
    """A quantity, or a whole column of them (NaN marks an empty row).

    `terms` maps each `Source` to the change that one standard uncertainty of it makes: cᵢuᵢ. A column also has
    `RowErrors` among its keys, whose i-th error reaches row i alone, so memory grows linearly with the rows; a
    `Tie` spreads such errors over other rows. Any other key turns the same arithmetic into forward-mode
    differentiation.
    """

    value: Reals
    terms: dict[Any, Reals] = field(default_factory=dict)

    @classmethod
    def of(cls, value: float, sources: Iterable[Source]) -> "Uncertain":
        return cls(np.float64(value), {source: source.u for source in sources if source.u})

    @property
    def is_column(self) -> bool:
        return isinstance(self.value, np.ndarray) and self.value.ndim > 0

    @property
    def is_tied(self) -> bool:
        """Whether the error of one reading reaches several rows, as after a difference."""
        return any(isinstance(key, Tie) for key in self.terms)

    def __add__(self, other: "Uncertain") -> "Uncertain":
        return chain(self.value + other.value, [(1.0, self), (1.0, other)])

    def __sub__(self, other: "Uncertain") -> "Uncertain":
        return chain(self.value - other.value, [(1.0, self), (-1.0, other)])

    def row_errors(self) -> "Uncertain":
        """The part that comes from single readings: independent from row to row, unless the column `is_tied`."""
        own = {key: term for key, term in self.terms.items() if isinstance(key, RowErrors | Tie)}
        return Uncertain(self.value, own)

    def shared_errors(self) -> "Uncertain":
        """The part that the rows have in common."""
        return Uncertain(self.value, {key: term for key, term in self.terms.items() if isinstance(key, Source)})

    def weighted_sum(self, weights: Array, pool: object = None) -> "Uncertain":
        """Σ wᵢxᵢ over a column. Rows of weight 0 may be empty. The rows' own errors join `pool`, if one is given."""
        used = weights != 0
        terms: dict[Any, Reals] = {}
        for key, parts in self._weighted_terms(weights):
            if not isinstance(key, RowErrors):
                total = float(parts.sum())
                terms[key] = 0.0 if abs(total) < NOISE * np.abs(parts).sum() else total
            elif size := norm(parts):
                size = -size if parts.sum() < 0 else size
                # The budget shows the uncertainty of these rows' average reading.
                u = norm(key.u[parts != 0]) / np.count_nonzero(parts)
                origin, direction = key.origin, parts / size
                if isinstance(key, EstimatedRowErrors):
                    origin = replace(origin, dof=key.dof_of(direction))
                terms[Source(origin, float(u), key, direction, pool)] = size
        return Uncertain(np.sum(self.value[used] * weights[used]), terms)

    def _weighted_terms(self, weights: Array) -> Iterator[tuple[Any, Array]]:
        """Each key's part in Σ wᵢxᵢ, by row. Ties are traced back to the rows of their readings."""
        used, is_tied = weights != 0, self.is_tied
        for key, term in (self.shared_errors() if is_tied else self).terms.items():
            yield key, np.where(used, term, 0.0) * weights
        if is_tied:
            own = {key: np.where(used, term, 0.0) for key, term in self.row_errors().terms.items()}
            yield from ((errors, spread.weighted(weights)) for errors, spread in spreads(own).items())

    def at(self, row: int) -> "Uncertain":
        if not self.is_column:
            return self
        weights = np.zeros(len(self.value))
        weights[row] = 1.0
        return self.weighted_sum(weights)


def chain(value: Reals, partials: Iterable[tuple[Reals, Uncertain]]) -> Uncertain:
    """The chain rule: a result's terms are Σ (∂f/∂x)·(x's terms), over pairs of ∂f/∂x and x."""
    terms: dict[Any, Reals] = {}
    for slope, operand in partials:
        is_float = isinstance(slope, float)
        finite = slope - slope == 0 if is_float else np.isfinite(slope).all()
        for key, term in operand.terms.items():
            if not finite:  # An exact input stays exact, even where the slope is infinite.
                change = np.where(term == 0, 0.0, slope * term)[()]
            else:
                change = term if is_float and slope == 1 else slope * term
            if key in terms:
                total = terms[key] + change
                change = total * ~np.less(abs(total), NOISE * abs(change))
            terms[key] = change
    return Uncertain(value, terms)


def norm(vector: Array) -> float:
    """√Σx², safe from overflow and underflow."""
    largest = float(np.max(np.abs(vector), initial=0.0))
    if not 0 < largest < np.inf:
        return largest
    return largest * float(np.sqrt(np.sum(np.square(vector / largest))))
