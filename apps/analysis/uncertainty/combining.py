"""From a number's terms to one uncertainty."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from apps.analysis.arrays import Array, Mask, Reals
from apps.analysis.uncertainty.estimated import rows_behind
from apps.analysis.uncertainty.number import NOISE, Uncertain, norm
from apps.analysis.uncertainty.sources import Basis, RowErrors, Sample, Source
from apps.analysis.uncertainty.ties import Spread, Tie, spreads

Terms = Mapping[Any, Reals]


def uncertainty(number: Uncertain, linear: bool = False) -> Reals:
    """The uncertainty by the course's rule; one for each row, if the number is a column."""
    u = _linear(number.terms) if linear else _quadrature(number.terms)
    return np.where(np.isnan(number.value), np.nan, u) if number.is_column else float(u)


def part(number: Uncertain, wanted: Callable[[Source], bool]) -> Uncertain:
    return Uncertain(number.value, {source: term for source, term in number.terms.items() if wanted(source)})


def covariance(a: Uncertain, b: Uncertain) -> float:
    """cov(a, b) = Σ aᵢbⱼ r(i, j) over the sources of two quantities."""
    total, groups_of_b = 0.0, by_basis(b.terms)
    for basis, group in by_basis(a.terms).items():
        if basis in groups_of_b:
            total += float(np.dot(_mixture(group), _mixture(groups_of_b[basis])))
    return total


def degrees_of_freedom(number: Uncertain) -> float:
    """Welch–Satterthwaite, unrounded: u⁴ / Σ (uᵢ⁴/νᵢ).

    Sources count as one term if they are correlated, or if their sizes rest on one estimate of a sample's scatter.
    """
    terms: dict[object, tuple[float, float]] = {}
    for group in separate_estimates({source: term for source, term in number.terms.items() if term}):
        first = next(iter(group))
        sizes = [(abs(float(term)), source.origin.dof) for source, term in group.items()]
        dof = min(dof for _size, dof in sizes) if isinstance(first.basis, Sample | RowErrors) else _welch(sizes)
        is_pooled = isinstance(first.pool, Sample) and math.isfinite(dof) and rows_behind(first) is None
        key = first.pool if is_pooled and not isinstance(first.basis, RowErrors) else first
        size, fewest = terms.get(key, (0.0, math.inf))
        terms[key] = (math.hypot(size, _quadrature(group)), min(fewest, dof))
    return _welch(list(terms.values()))


def separate_estimates(terms: Terms) -> Iterator[dict[Source, Reals]]:
    """Yield a quantity's terms in independent groups. Means of one table are apart if they have no row in common."""
    for group in by_basis(terms).values():
        clusters: list[tuple[Mask, dict[Source, Reals]]] = []
        for source, term in group.items():
            if len(group) == 1 or (rows := rows_behind(source)) is None:
                yield group
                break
            joined, apart = {source: term}, []
            for others, members in clusters:
                if (rows & others).any():
                    rows, joined = rows | others, members | joined
                else:
                    apart.append((others, members))
            clusters = [*apart, (rows, joined)]
        else:
            yield from (members for _rows, members in clusters)


def by_basis(terms: Terms) -> dict[Basis | Source, dict[Any, Reals]]:
    """The terms in groups that are independent of each other."""
    groups: dict[Basis | Source, dict[Any, Reals]] = {}
    for key, term in terms.items():
        groups.setdefault(key if isinstance(key, RowErrors) else key.basis or key, {})[key] = term
    return groups


def loadings(sources: Iterable[Source]) -> Array:
    """For sources of one basis, a small matrix R with RᵀR their correlation matrix: a column for each source."""
    directions = [np.ones(1) if source.direction is None else source.direction for source in sources]
    return np.asarray(np.linalg.qr(np.column_stack(directions), mode="r"))


def _welch(terms: list[tuple[float, float]]) -> float:
    total = math.hypot(*(size for size, _dof in terms))
    if not 0 < total < math.inf:
        return math.inf
    inverse = sum((size / total) ** 4 / dof for size, dof in terms)
    return 1 / inverse if inverse else math.inf


def _mixture(group: Terms) -> Array:
    return np.atleast_1d(sum(term * (1.0 if key.direction is None else key.direction) for key, term in group.items()))


def _quadrature(terms: Terms) -> Reals:
    """√(Σ (cᵢuᵢ)² + 2 Σᵢ<ⱼ cᵢcⱼ cov(i, j)), as the length of a vector, which cannot come out negative."""
    sizes = [_size(basis, group) for basis, group in by_basis(terms).items()]
    if all(isinstance(size, float) for size in sizes):
        return math.hypot(*sizes)
    largest = max(np.fmax.reduce(np.abs(np.atleast_1d(size)), initial=0.0) for size in sizes)
    scale = largest if 0 < largest < np.inf else 1.0
    return scale * np.sqrt(sum(np.square(size / scale) for size in sizes))


def _size(basis: Basis | Source, group: Terms) -> Reals:
    if isinstance(basis, RowErrors) and any(isinstance(key, Tie) for key in group):
        return _size_with_ties(Spread(basis, group), group)
    if len(group) == 1:
        return next(iter(group.values()))
    if basis not in group and all(np.ndim(term) == 0 for term in group.values()):
        size = norm(_mixture(group))
        return 0.0 if size < 8 * NOISE * sum(abs(term) for term in group.values()) else size
    sources = [key for key in group if key is not basis]
    variance = _variances(sources, group)
    if basis in group:  # As in x − mean(x): each row meets its own error twice.
        own = group[basis]
        variance = variance + own * (own + 2 * sum(group[key] * key.direction for key in sources))
    return np.sqrt(np.maximum(variance, 0.0))


def _size_with_ties(spread: Spread, group: Terms) -> Reals:
    variance = spread.variances()
    if sources := [key for key in group if isinstance(key, Source)]:
        met_twice = sum(group[key] * spread.times(key.direction) for key in sources if key.direction is not None)
        variance = variance + _variances(sources, group) + 2 * met_twice
    return np.sqrt(np.maximum(variance, 0.0))


def _variances(sources: list[Source], group: Terms) -> Array:
    mixed = loadings(sources) @ np.array(np.broadcast_arrays(*(np.atleast_1d(group[key]) for key in sources)))
    return np.asarray(np.sum(np.square(mixed), axis=0))


def _linear(terms: Terms) -> Reals:
    """Σ |cᵢ|uᵢ, with each pool as one term."""
    pools: dict[object, dict[Any, Reals]] = {}
    of_rows: dict[Any, Reals] = {}
    total: Reals = 0.0
    if any(isinstance(key, Tie) for key in terms):
        total = sum(spread.worst_cases() for spread in spreads(terms).values())
        terms = {key: term for key, term in terms.items() if isinstance(key, Source)}
    for key, term in terms.items():
        if isinstance(key, Source) and key.pool is not None:
            pools.setdefault(key.pool, {})[key] = term
        elif isinstance(key, Source) and isinstance(key.basis, RowErrors):
            of_rows[key] = term
        else:
            total = total + abs(term)
    for group in by_basis(of_rows).values():
        if all(np.ndim(term) == 0 for term in group.values()):
            total = total + np.abs(_mixture(group)).sum()
        else:
            total = total + sum(abs(term) * np.abs(key.direction).sum() for key, term in group.items())
    return total + sum(_quadrature(pool) for pool in pools.values())
