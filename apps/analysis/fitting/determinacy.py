"""Telling whether the points pin a curve's parameters down, so that value ± uncertainty describes them."""

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.fitting.models import FormulaModel
from apps.analysis.fitting.residuals import Objective
from apps.analysis.fitting.shapes import DampedSine
from apps.analysis.fitting.solver import Solution, undetermined
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.statistics.distributions import coverage_factor

# The share of its expected rise that χ² must keep. For tau = 1/rate, a quarter is where the rate's interval reaches 0.
LEAST_RISE = 0.25
STEPS, HALVINGS = 12, 6


def refuse_if_loose(objective: Objective, solution: Solution, scale: float, dof: float) -> None:
    """Raise if the points leave a parameter so loose that its uncertainty would not describe it."""
    model, index = objective.model, _loose_parameter(objective, solution, scale, dof)
    if index is None:
        return
    if isinstance(model, FormulaModel):
        message = _(
            "The points do not determine “{name}”: very different values fit them about as well. Measure over a range "
            "that shows its effect, or take it out of the model."
        )
        raise AnalysisError("fit-undetermined", message.format(name=model.names[index]))
    if isinstance(model, DampedSine) and index == 1:
        message = _("The points do not show the wave dying away. Measure for longer, or fit a sine wave.")
        raise AnalysisError("fit-undetermined", message)
    raise undetermined()


def _loose_parameter(objective: Objective, solution: Solution, scale: float, dof: float) -> int | None:
    """Return the index of a parameter whose 95 % interval is far wider than its uncertainty says, if there is one.

    With the parameter held k·u from its best value and the others refitted, χ² should rise by k²·scale², where
    `scale` turns the weights into standard deviations. This is the profile likelihood at the interval's two ends.
    """
    state, reach = solution.state, coverage_factor(0.95, dof) * scale
    if reach < 1e-9 * np.linalg.norm(objective.y / state.sigma):  # The points are exact but for rounding.
        return None
    sizes = np.linalg.norm(solution.root, axis=1)
    for index in objective.model.never_zero:
        if abs(solution.parameters[index]) <= reach * sizes[index]:
            return index
    for index, row in enumerate(solution.root):
        for side in (-1, 1):
            moved = solution.parameters + side * reach * solution.root @ (row / sizes[index])
            chi2 = objective(moved).chi2
            if not abs(chi2 - state.chi2 - reach**2) < 0.3 * reach**2:
                chi2 = with_one_held(objective, moved, index, enough=0.02 * reach**2)[1]
            if chi2 - state.chi2 < LEAST_RISE * reach**2:
                return index
    return None


def with_one_held(objective: Objective, parameters: Array, index: int, enough: float = 0.0) -> tuple[Array, float]:
    """Return the parameters and χ² after Gauss–Newton steps in all but one, until a step gains less than `enough`."""
    state, free = objective(parameters), np.arange(len(parameters)) != index
    for _step in range(STEPS if free.any() and state.is_finite else 0):
        scales = np.maximum(np.abs(state.jacobian[:, free]).max(axis=0), 1e-300)
        step = np.zeros(len(parameters))
        step[free] = np.linalg.lstsq(state.jacobian[:, free] / scales, state.residuals, rcond=1e-10)[0] / scales
        for _halving in range(HALVINGS):
            if (trial := objective(parameters + step)).is_finite and trial.chi2 < state.chi2:
                break
            step /= 3
        else:
            break
        gain, parameters, state = state.chi2 - trial.chi2, parameters + step, trial
        if gain < (enough or 1e-3 * state.chi2):
            break
    return parameters, state.chi2
