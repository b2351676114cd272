"""Random draws of the sources of uncertainty, each from its own distribution."""

import math
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from scipy import special

from apps.analysis.arrays import Array, Reals
from apps.analysis.uncertainty.combining import loadings, separate_estimates
from apps.analysis.uncertainty.correlating import square_root
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, RowErrors, Sample, Source

# A mixture of more rows than this is as good as normal.
ROWS_DRAWN_SINGLY = 30
Draws = Callable[[np.random.Generator, int], Iterable[Array]]


class Sampler:
    """Draws numbers that are linear in their sources, keeping the correlations between them."""

    def __init__(self, numbers: Iterable[Uncertain]) -> None:
        terms = {source: term for number in numbers for source, term in number.terms.items() if term}
        self.sources: list[Source] = list(terms)
        self._groups = [(list(group), _plan(list(group))) for group in separate_estimates(terms)]

    def batch(self, generator: np.random.Generator, count: int) -> Callable[[Uncertain], Reals]:
        """A function that gives `count` draws of any of the numbers, all from the same draws of the sources."""
        errors: dict[Source, Array] = {}
        for sources, draws in self._groups:
            errors.update(zip(sources, draws(generator, count), strict=True))
        drawn: dict[Uncertain, Reals] = {}

        def draw(number: Uncertain) -> Reals:
            if number not in drawn:
                drawn[number] = sum(
                    (errors[key] * (term / key.origin.k) for key, term in number.terms.items() if term), number.value
                )
            return drawn[number]

        return draw


def is_student(origin: Origin) -> bool:
    """A bell-shaped error of finite degrees of freedom is u times Student's t (JCGM 101, 6.4.9)."""
    return origin.shape == "normal" and math.isfinite(origin.dof)


def _plan(sources: list[Source]) -> Draws:
    basis, origin = sources[0].basis, sources[0].origin
    if basis is None:
        return lambda generator, count: [_independent(origin, generator, count)]
    directions = np.array([source.direction for source in sources])
    rows = np.flatnonzero(directions.any(axis=0))
    if isinstance(basis, RowErrors) and origin.shape != "normal" and len(rows) <= ROWS_DRAWN_SINGLY:
        return lambda generator, count: directions[:, rows] @ _independent(origin, generator, (len(rows), count))
    if isinstance(basis, Sample | RowErrors):
        return partial(_multivariate_t, loadings(sources).T, min(source.origin.dof for source in sources))
    return partial(_copula, [source.origin for source in sources], _copula_mixing(sources, directions))


def _independent(origin: Origin, generator: np.random.Generator, size: int | tuple[int, int]) -> Array:
    if origin.shape == "rectangular":
        return generator.uniform(-math.sqrt(3), math.sqrt(3), size)
    if origin.shape == "triangular":
        return generator.triangular(-math.sqrt(6), 0, math.sqrt(6), size)
    if origin.shape == "arcsine":
        return math.sqrt(2) * np.cos(generator.uniform(0, math.pi, size))
    return generator.standard_t(origin.dof, size) if is_student(origin) else generator.standard_normal(size)


def _multivariate_t(mixing: Array, dof: float, generator: np.random.Generator, count: int) -> Array:
    """Estimates from one sample share one estimate of the scatter, hence one χ² draw."""
    normal = mixing @ generator.standard_normal((mixing.shape[1], count))
    return normal if math.isinf(dof) else normal * np.sqrt(dof / generator.chisquare(dof, count))


def _copula(origins: list[Origin], mixing: Array, generator: np.random.Generator, count: int) -> list[Array]:
    normal = mixing @ generator.standard_normal((len(origins), count))
    return [_reshaped(origin, scores) for origin, scores in zip(origins, normal, strict=True)]


def _reshaped(origin: Origin, scores: Array) -> Array:
    """Normal draws moved to the same quantiles of the origin's distribution."""
    if origin.shape == "normal" and not is_student(origin):
        return scores
    tail = np.maximum(special.ndtr(-np.abs(scores)), 1e-300)
    if origin.shape == "rectangular":
        size = math.sqrt(3) * (1 - 2 * tail)
    elif origin.shape == "triangular":
        size = math.sqrt(6) * (1 - np.sqrt(2 * tail))
    elif origin.shape == "arcsine":
        size = math.sqrt(2) * np.cos(math.pi * tail)
    else:
        size = -special.stdtrit(origin.dof, tail)
    return np.asarray(np.sign(scores) * size)


def _copula_mixing(sources: list[Source], directions: Array) -> Array:
    """Normal draws correlated a little more than asked, since reshaping them weakens a correlation.

    By Mehler's formula, reshaped draws have r = Σ aₖbₖρᵏ, with aₖ and bₖ the shapes' Hermite coefficients.
    """
    nodes, weights = special.roots_hermitenorm(60)
    orders = np.arange(1, 12)
    hermite = special.eval_hermitenorm(orders[:, None], nodes) * weights / np.sqrt(special.factorial(orders))[:, None]
    shapes = [hermite @ (nodes if is_student(s.origin) else _reshaped(s.origin, nodes)) for s in sources]
    shapes = [shape / np.linalg.norm(shape) for shape in shapes]
    grid = np.linspace(-1, 1, 401)
    powers = grid[:, None] ** orders
    wanted = directions @ directions.T
    matrix = [
        [np.interp(wanted[i, j], powers @ (a * b), grid) for j, b in enumerate(shapes)] for i, a in enumerate(shapes)
    ]
    mixing = square_root(np.array(matrix))
    return np.asarray(mixing / np.linalg.norm(mixing, axis=1, keepdims=True))
