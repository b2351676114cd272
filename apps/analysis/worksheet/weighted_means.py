"""The weighted mean of several quantities. They stay in its derivation, so that each has its row in the budget."""

from collections.abc import Sequence

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.formulas.calls.summaries import disagreement
from apps.analysis.formulas.functions import ADD, affine, linear_combination
from apps.analysis.formulas.program import Apply
from apps.analysis.propagation.derivation import Derivation, Input, Step
from apps.analysis.statistics import angles, columns
from apps.analysis.uncertainty.combining import part, uncertainty
from apps.analysis.uncertainty.counting import Count
from apps.analysis.uncertainty.number import Uncertain, norm
from apps.analysis.uncertainty.sources import Origin

ROUNDS = 20


def weighted_mean_of(
    bound: Sequence[tuple[Uncertain, Derivation]], origin: Origin, linear: bool
) -> tuple[Uncertain, list[Step], list[tuple[str, str]]]:
    """Return Σwx/Σw with w = 1/u², the steps that give it, and its cautions."""
    numbers = [number for number, _derivation in bound]
    typed = np.array([number.value for number in numbers])
    values = angles.gathered(typed, origin.unit)
    sizes = _sizes_at_the_mean(numbers, values, linear)
    weights, consistency = columns.weights_for(values, sizes)
    combination = linear_combination(list(weights))
    steps: list[Step] = [*(step for _number, derivation in bound for step in derivation.steps), Apply(combination)]
    result = combination(*numbers)
    if turned := float(weights @ (values - typed)):
        steps.append(Apply(shift := affine(1.0, turned)))
        result = shift(result)
    if (excess := columns.excess(consistency, norm(weights * sizes), origin)).terms:
        steps += [Input(origin.name, columns.EXCESS, excess, origin.unit), Apply(ADD)]
    return result + excess, steps, disagreement(consistency)


def _sizes_at_the_mean(numbers: Sequence[Uncertain], values: Array, linear: bool) -> Array:
    """Return each value's u, with a count's √N taken at the count that the mean leads one to expect.

    Weights from the observed counts favour those that fell low by chance. With x = a + c·N, the variance at the mean
    m is c²·N + c·(m − x), and the weights settle at Poisson's estimate: all counts over all the time.
    """
    sizes = np.array([uncertainty(number, linear) for number in numbers])
    counts = [[key for key in number.terms if isinstance(key, Count)] for number in numbers]
    if any(len(keys) != 1 for keys in counts):
        return sizes
    others = np.array([uncertainty(part(number, lambda key: not isinstance(key, Count)), linear) for number in numbers])
    observed = np.array([key.count for (key,) in counts])
    per_count = np.array([key.per_event(number.terms[key]) for (key,), number in zip(counts, numbers, strict=True)])
    for _round in range(ROUNDS if per_count.all() else 0):
        mean = columns.weights_for(values, sizes)[0] @ values
        expected = observed + (mean - values) / per_count
        if (expected <= 0).any():
            break
        counting = np.abs(per_count) * np.sqrt(expected)
        sizes = others + counting if linear else np.hypot(others, counting)
    return sizes
