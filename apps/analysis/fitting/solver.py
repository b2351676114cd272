"""Finding the least-squares parameters."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from apps.analysis import limits
from apps.analysis.arrays import Array
from apps.analysis.fitting.models import Model
from apps.analysis.fitting.residuals import Objective, State
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError

# A design whose singular values differ by more than this cannot tell its parameters apart.
SINGULAR = 1e-11
# Parameters that run away end up so entangled, where the model's own rounding can pass for an exact fit.
RUNAWAY_CONDITION = 1e7
# A start that was searched for is close to the minimum, if there is one. Half-typed tables often have none.
EVALUATIONS_AFTER_SEARCH = 100


@dataclass(frozen=True, eq=False)
class Solution:
    """`root` is L with LLᵀ = (JᵀJ)⁻¹: the covariance that the weights alone give."""

    parameters: Array
    state: State
    root: Array


def solve(objective: Objective, starts: Iterable[Array]) -> Solution:
    """By SVD of the column-scaled Jacobian, never by the normal equations.

    A model that is not linear goes through Levenberg–Marquardt, and a trust region if that fails. An answer counts
    only if a further Gauss–Newton step would move it by a negligible part of its uncertainty.
    """
    if objective.model.is_linear and objective.ux is None:
        return _polished(objective, np.zeros(objective.model.size))
    failure = AnalysisError(
        "fit-start", _("The model is undefined at its starting values for some of the points. Try other values.")
    )
    if objective.model.is_linear:
        failure = AnalysisError(
            "fit-flat", _("The points do not rise or fall, so error bars on x alone cannot weight them.")
        )
    for start in starts:
        if not objective(start).is_finite:
            continue
        for method, scaled in (("lm", True), ("trf", False), ("trf", True)):
            try:
                solution = _polished(objective, _searched(objective, start, method, scaled))  # type: ignore[arg-type]
            except AnalysisError as error:
                if error.code == "too-much-work":
                    raise _out_of_time() from None
                failure = error
                continue
            if _is_minimum(objective, solution):
                return solution
            failure = not_converged(objective.model)
    if objective.model.searches:
        raise not_converged(objective.model)
    raise failure


def _searched(objective: Objective, start: Array, method: Literal["lm", "trf"], scaled: bool) -> Array:
    from scipy.optimize import least_squares

    # The solver sees parameters and residuals of about one, whatever their units.
    units = np.where(start != 0, np.abs(start), 1.0)
    size = np.sqrt(objective(start).chi2) or 1.0
    latest: dict[bytes, State] = {}

    def state(point: Array) -> State:
        if point.tobytes() not in latest:
            latest.clear()
            latest[point.tobytes()] = objective(point * units)
        return latest[point.tobytes()]

    def residuals(point: Array) -> Array:
        return state(point).residuals / size if state(point).is_finite else np.full(len(objective.x), 1e50)

    try:
        found = least_squares(
            residuals,
            start / units,
            lambda point: -np.nan_to_num(state(point).jacobian * units / size),
            method=method,
            x_scale="jac" if scaled else 1.0,
            ftol=1e-15,
            xtol=1e-15,
            gtol=1e-15,
            max_nfev=EVALUATIONS_AFTER_SEARCH if objective.model.searches else limits.FIT_ITERATIONS // 3,
        )
    except AnalysisError:
        raise
    except (ValueError, np.linalg.LinAlgError):
        raise not_converged(objective.model) from None
    return np.asarray(found.x * units)


def _polished(objective: Objective, parameters: Array) -> Solution:
    """Gauss–Newton steps while they help: the whole solution of a linear model, and the last digits of any other."""
    solution = solution_at(objective, parameters)
    for _round in range(3):
        moved = solution.parameters + solution.root @ next_step(solution)
        if not objective(moved).chi2 <= solution.state.chi2 * (1 + 1e-13):
            break
        solution = solution_at(objective, moved)
    return solution


def solution_at(objective: Objective, parameters: Array) -> Solution:
    state = objective(parameters)
    if not state.is_finite:
        raise AnalysisError("fit-overflow", _("The fit meets numbers too large to compute with. Check the readings."))
    scales = np.abs(state.jacobian).max(axis=0)
    if scales.all():
        _left, sizes, axes = np.linalg.svd(np.linalg.qr(state.jacobian / scales, mode="r"))
        if sizes[-1] > SINGULAR * sizes[0]:
            return Solution(parameters, state, axes.T / sizes / scales[:, None])
    message = _(
        "The data cannot determine the parameters, or cannot tell them apart. "
        "Measure at more values of x, drop a parameter, or give better starting values."
    )
    raise AnalysisError("fit-undetermined", message)


def next_step(solution: Solution) -> Array:
    """The next Gauss–Newton step, in units of the parameters' uncertainties by the weights."""
    return np.asarray((solution.state.jacobian @ solution.root).T @ solution.state.residuals)


def _is_minimum(objective: Objective, solution: Solution) -> bool:
    state = solution.state
    rounding = 1e-13 * np.linalg.norm(objective.y / state.sigma)
    if np.sqrt(state.chi2) <= rounding and not objective.model.is_linear:
        return bool(np.linalg.cond(state.jacobian / np.abs(state.jacobian).max(axis=0)) < RUNAWAY_CONDITION)
    return bool(np.linalg.norm(next_step(solution)) <= 1e-4 * np.sqrt(state.chi2 / len(state.x)) + rounding)


def _out_of_time() -> AnalysisError:
    message = _(
        "The fit had not converged when its computing time ran out. Give closer starting values, or use fewer rows."
    )
    return AnalysisError("fit-not-converged", message)


def not_converged(model: Model) -> AnalysisError:
    if model.searches:  # Advice about starting values would be of no use.
        return undetermined()
    message = _("The fit did not converge. Check that the model suits the data, and give closer starting values.")
    return AnalysisError("fit-not-converged", message)


def undetermined() -> AnalysisError:
    message = _(
        "The points do not determine this model’s parameters. Measure over a range that shows the curve’s whole "
        "shape, or choose another model."
    )
    return AnalysisError("fit-undetermined", message)
