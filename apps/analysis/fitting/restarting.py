"""Further starting values for a formula whose own ones lead nowhere, or into a wrong minimum."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.fitting.determinacy import with_one_held
from apps.analysis.fitting.residuals import Objective
from apps.analysis.fitting.solver import Solution, solve
from apps.analysis.limits import Meter
from apps.analysis.problems import AnalysisError
from apps.analysis.uncertainty.number import Uncertain

# The search looks at so many rows, and may take so much work in all, and from any one start.
MOST_ROWS, OPERATIONS, OPERATIONS_FOR_A_START = 300, 150_000_000, 5_000_000
ROUNDS, STARTS_FOR_A_PARAMETER = 3, 3
# By how much χ² a minimum must beat one that lies nearer to the author's start. A wave has many exact aliases.
CLEARLY_BETTER = 20.0
# Steps of 1.5 % resolve a wave of up to about 30 periods.
_COARSE = np.geomspace(1e-6, 1e6, 49)
FACTORS = np.concatenate([np.geomspace(0.1, 10, 301), _COARSE, -_COARSE])


def better_solution(objective: Objective, start: Array, found: Solution | None) -> Solution | None:
    """Return a minimum that is clearly better than the one `found` from `start`, if a search meets one.

    Each parameter in turn is scanned about its value and across the range of x, with the others fitted to first
    order. The best trials are refined, and the scan is repeated from the best of those.
    """
    rows = np.sort(np.random.default_rng(0).permutation(len(objective.x))[:MOST_ROWS])
    meter = Meter(min(OPERATIONS, (objective.meter.limit - objective.meter.operations) // 2))
    few = Objective(objective.model, objective.x[rows], objective.y[rows], objective.uy[rows], meter)
    best = first = found.parameters if found else None
    centre = start
    with suppress(AnalysisError):
        for _round in range(ROUNDS):
            before, trials = best, list(_trials(few, centre))
            for trial in sorted(trials, key=lambda trial: _distance(trial, start)):
                minimum = _minimum_from(few, trial)
                if minimum is not None and (
                    best is None or _misfit(few, minimum) < _misfit(few, best) - CLEARLY_BETTER
                ):
                    best = minimum
            if not trials or (best is before and best is not None):
                break
            centre = min(trials, key=lambda trial: _misfit(few, trial)) if best is None else best
    objective.meter.operations += meter.operations
    with suppress(AnalysisError):
        if best is not None and best is not first:
            solution = solve(objective, [best])
            return solution if found is None or solution.state.chi2 < found.state.chi2 else None
    return None


def _misfit(objective: Objective, parameters: Array) -> float:
    """Return n·ln χ², which changes as χ² does if the bars are right. Fits that are exact but for rounding tie."""
    rounding = 1e-20 * np.sum(np.square(objective.y / objective.uy)) + 1e-300
    return len(objective.x) * math.log(np.nan_to_num(objective(parameters).chi2, nan=np.inf) + rounding)


def _distance(trial: Array, start: Array) -> float:
    return float(np.sum(np.abs(np.arcsinh((trial - start) / np.where(start, np.abs(start), 1.0)))))


def _minimum_from(objective: Objective, start: Array) -> Array | None:
    meter = Meter(OPERATIONS_FOR_A_START)
    try:
        return solve(replace(objective, meter=meter), [start]).parameters
    except AnalysisError:
        return None
    finally:
        objective.meter.spend(1, meter.operations)


def _trials(objective: Objective, centre: Array) -> Iterator[Array]:
    """Yield, for each parameter that the curve is not linear in, its best values with the others fitted to them."""
    for index, value in enumerate(centre):
        values = np.unique([*((value or 1.0) * FACTORS), *np.linspace(objective.x.min(), objective.x.max(), 60)])
        scores = _scan(objective, centre, index, values)
        if scores is None:
            continue
        padded = np.pad(scores, 1, constant_values=np.inf)
        dips = np.flatnonzero((scores < padded[:-2]) & (scores <= padded[2:]))
        dips = dips[np.argsort(scores[dips], kind="stable")]
        near = dips[np.abs(np.log(values[dips] / (value or 1.0))) < math.log(3)]
        for dip in dict.fromkeys([*near[:1], *dips[:STARTS_FOR_A_PARAMETER]]):
            yield with_one_held(objective, np.where(np.arange(len(centre)) == index, values[dip], centre), index)[0]


def _scan(objective: Objective, centre: Array, index: int, values: Array) -> Array | None:
    """Return χ² for each value of one parameter, less what a linear step in the others takes out.

    That step covers every amplitude, offset and phase. The result is None if the curve is linear in the parameter.
    """
    model, shape = objective.model, (len(values), len(objective.x))
    objective.meter.spend(model.steps * 2 + model.size * 6, math.prod(shape))
    parameters = [Uncertain(values[:, None] if i == index else value, {i: 1.0}) for i, value in enumerate(centre)]
    curve = model(objective.x, parameters)
    columns = [np.broadcast_to(curve.terms.get(i, 0.0), shape) / objective.uy for i in range(model.size)]
    own = columns.pop(index)
    if np.allclose(own, own[0], rtol=1e-9, atol=0):
        return None
    residuals, basis = (objective.y - curve.value) / objective.uy, list[Array]()
    for column in columns:  # Gram–Schmidt, for all values at once.
        size = np.linalg.norm(column, axis=1, keepdims=True)
        rest = column - sum(axis * np.sum(axis * column, axis=1, keepdims=True) for axis in basis)
        left = np.linalg.norm(rest, axis=1, keepdims=True)
        basis.append(np.where(left > 1e-9 * size, rest / left, 0.0))
        residuals = residuals - basis[-1] * np.sum(basis[-1] * residuals, axis=1, keepdims=True)
    return np.asarray(np.nan_to_num(np.sum(np.square(residuals), axis=1), nan=np.inf, posinf=np.inf))
