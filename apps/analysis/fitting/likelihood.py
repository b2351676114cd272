"""Finding the curve under which counts are likeliest."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.fitting.counts import Counts, Expectation
from apps.analysis.fitting.residuals import Objective
from apps.analysis.fitting.solver import Solution, next_step, not_converged, solution_at
from apps.analysis.problems import AnalysisError
from apps.analysis.uncertainty.combining import uncertainty

STEPS, SHORTENINGS = 60, 15
# In units of the parameters' uncertainties.
NEGLIGIBLE_STEP = 1e-6

Scored = tuple[Objective, Solution, Expectation]


def likeliest(counts: Counts, objective: Objective, start: Array, linear: bool) -> Scored:
    """Return the solution of Σ (N − μ)/μ · ∂μ/∂p = 0, found by Fisher scoring from `start`.

    Each step is one of least squares with the bars of the counts that the curve expects, so the last one's covariance
    is the inverse of Fisher's information (McCullagh and Nelder's iteratively reweighted least squares). Other errors
    of the rows add to those bars, which makes it a quasi-likelihood.
    """
    current = _scored(counts, objective, start, linear)
    for _step in range(STEPS):
        pull = next_step(current[1])
        if np.linalg.norm(pull) < NEGLIGIBLE_STEP * max(1.0, np.sqrt(current[1].state.chi2 / len(objective.x))):
            return current
        if (moved := _along(counts, current, current[1].root @ pull, linear)) is None:
            break
        current = moved
    if np.linalg.norm(next_step(current[1])) < 1e3 * NEGLIGIBLE_STEP:
        return current
    raise not_converged(objective.model)


def _scored(counts: Counts, objective: Objective, parameters: Array, linear: bool) -> Scored:
    heights = np.full(len(counts.rows), np.nan)
    heights[counts.rows] = objective.model(objective.x, list(parameters))
    expectation = counts.expecting(heights)
    y, uy = expectation.column.value, uncertainty(expectation.column.row_errors(), linear)
    objective = replace(objective, y=y[counts.rows], uy=uy[counts.rows])
    return objective, solution_at(objective, parameters), expectation


def _along(counts: Counts, current: Scored, step: Array, linear: bool) -> Scored | None:
    """Return a better point along the step, which is shortened while it overshoots the likelihood's peak."""
    objective, solution, _expectation = current
    rise, length = (solution.state.jacobian @ step) @ solution.state.residuals, 1.0
    for _attempt in range(SHORTENINGS):
        parameters, shorter = solution.parameters + length * step, length / 2
        if objective(parameters).chi2 <= solution.state.chi2 * (1 + 1e-12):
            with suppress(AnalysisError):
                moved = _scored(counts, objective, parameters, linear)
                rise_there = (moved[1].state.jacobian @ step) @ moved[1].state.residuals
                if rise_there > -0.3 * rise:
                    return moved
                shorter = length * max(0.1, float(rise / (rise - rise_there)))
        length = shorter
    return None
