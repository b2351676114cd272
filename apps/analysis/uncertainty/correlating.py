"""Declared correlations between measured quantities."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Basis

Coefficients = Mapping[tuple[str, str], float]


def correlate(numbers: Mapping[str, Uncertain], coefficients: Coefficients) -> dict[str, Uncertain]:
    """The same quantities with cov(a, b) = r·u(a)·u(b), spread over their components in proportion to size.

    Assumes that the quantities' sources are independent so far, as those of measurements are.
    """
    owned = [(name, source) for name, number in numbers.items() for source in number.terms]
    if not owned:
        return dict(numbers)
    totals = {name: uncertainty(number) for name, number in numbers.items()}
    weights = np.array([source.u / totals[name] for name, source in owned])
    matrix = np.eye(len(owned)) + _off_diagonal([name for name, _source in owned], coefficients) * np.outer(
        weights, weights
    )
    basis = Basis()
    terms: dict[str, dict[object, float]] = {name: {} for name in numbers}
    for (name, source), direction in zip(owned, square_root(matrix), strict=True):
        terms[name][replace(source, basis=basis, direction=direction)] = source.u
    return {name: Uncertain(number.value, terms[name]) for name, number in numbers.items()}


def check_possible(names: list[str], coefficients: Coefficients) -> None:
    if np.linalg.eigvalsh(np.eye(len(names)) + _off_diagonal(names, coefficients))[0] < -1e-9:
        message = _("The correlations between {names} contradict each other: no data could show them all.")
        raise AnalysisError("impossible-correlations", message.format(names=", ".join(names)))


def square_root(matrix: Array) -> Array:
    """L with LLᵀ = matrix, also where a correlation of ±1 makes it singular."""
    sizes, axes = np.linalg.eigh(matrix)
    return np.asarray(axes * np.sqrt(np.where(sizes > 1e-14, sizes, 0.0)))


def _off_diagonal(names: list[str], coefficients: Coefficients) -> Array:
    return np.array([[coefficients.get((a, b), coefficients.get((b, a), 0.0)) for b in names] for a in names])
