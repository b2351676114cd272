"""Propagation by sampling (JCGM 101)."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from apps.analysis import limits
from apps.analysis.arrays import Array, Reals
from apps.analysis.propagation.derivation import Chain, Derivation, Input, ReadOff
from apps.analysis.propagation.sampling import Sampler, is_student
from apps.analysis.statistics.distributions import coverage_factor
from apps.analysis.uncertainty.combining import degrees_of_freedom, uncertainty
from apps.analysis.uncertainty.estimate import Estimate

SEED = 101
# Batches that fit the processor's cache are faster than one long array, and bound the memory.
BATCH = 20_000
STEPS_PER_SOURCE = 4


@dataclass(frozen=True)
class MonteCarlo:
    """`mean` and `sd` are None where Student's t has too few degrees of freedom to have them."""

    mean: float | None
    sd: float | None
    low: float
    high: float
    agrees: bool
    undefined: float


class Simulation:
    """Draws every source from its own distribution and runs the formulas on the draws.

    Means, fit parameters and table values are drawn as linear in their sources. The seed is fixed, so the same
    entries always give the same figures.
    """

    def __init__(self, derivation: Derivation) -> None:
        self._chain = Chain(derivation)
        self.inputs = [step for step in self._chain.steps if isinstance(step, Input)]
        curves = [s.curve.sampled_numbers(s.error.number) for s in self._chain.steps if isinstance(s, ReadOff)]
        self._numbers = [*self._chain.leaves, *(number for numbers, _steps in curves for number in numbers)]
        terms = sum(len(number.terms) for number in self._numbers)
        self.steps = len(self._chain.steps) + sum(steps for _numbers, steps in curves) + STEPS_PER_SOURCE * terms

    def run(self, first_order: Estimate) -> MonteCarlo | None:
        """The equal-tailed interval, which `agrees` if both ends lie within 0.1 u of first order's.

        Draws for which the formula is undefined are left out and counted; None if that is most of them.
        """
        sampler = Sampler(self._numbers)
        draws = self._draws(sampler)
        finite = np.isfinite(draws)
        undefined = 1 - np.count_nonzero(finite) / len(draws)
        if undefined > 0.5:
            return None
        draws = draws[finite] if undefined else draws
        has_moments = not any(is_student(source.origin) and source.origin.dof <= 2 for source in sampler.sources)
        with np.errstate(all="ignore"):
            mean, sd = (float(draws.mean()), float(draws.std(ddof=1))) if has_moments else (None, None)
        confidence = first_order.conventions.confidence
        tail = round((len(draws) - 1) * (1 - confidence) / 2)
        draws.partition(tail)
        low, above = float(draws[tail]), draws[tail:]
        above.partition(len(above) - 1 - tail)
        high = float(above[-1 - tail])
        number = first_order.number
        standard = replace(number, terms={source: term / source.origin.k for source, term in number.terms.items()})
        u = uncertainty(standard)
        half_width = coverage_factor(confidence, degrees_of_freedom(standard)) * u
        distance = max(abs(low - first_order.value + half_width), abs(high - first_order.value - half_width))
        agrees = math.isfinite(u) and distance <= 0.1 * u + 1e-14 * abs(first_order.value)
        return MonteCarlo(mean, sd, low, high, bool(agrees), float(undefined))

    def _draws(self, sampler: Sampler) -> Array:
        generator = np.random.default_rng(SEED)
        draws = np.empty(limits.MONTE_CARLO_DRAWS)
        with np.errstate(all="ignore"):
            for start in range(0, len(draws), BATCH):
                draw = sampler.batch(generator, BATCH)
                draws[start : start + BATCH] = self._chain(draw, partial(_read_off, draw))
        return draws


def _read_off(draw: Any, step: ReadOff, x: Reals) -> Reals:
    return step.curve.sampled(x, draw, step.error.number)
