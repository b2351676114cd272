"""Telling when a search has settled on a curve that explains next to nothing."""

import math

import numpy as np
from scipy.special import fdtrc

from apps.analysis.fitting.models import FormulaModel
from apps.analysis.fitting.residuals import Objective
from apps.analysis.fitting.solver import Solution
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.statistics.distributions import chi2_tail

FALSE_ALARMS = 0.05
# The shares of the points' variation that a curve may leave: with a pattern in it, and without a further search.
MOST_LEFT_IN_A_PATTERN, MOST_LEFT_UNSEARCHED = 0.5, 0.05


def refuse_if_futile(objective: Objective, solution: Solution, trusts_bars: bool) -> None:
    if _is_futile(objective, solution, trusts_bars):
        message = _(
            "The fitted curve explains too little of how the points vary for its parameters to mean anything. Look at "
            "the figure for a misread row, and choose a model that has the points’ shape, or a range of x in which "
            "this one does."
        )
        if isinstance(objective.model, FormulaModel):
            message += " " + _("If the model is right, read closer starting values off the figure.")
        raise AnalysisError("futile-fit", message)


def _is_futile(objective: Objective, solution: Solution, trusts_bars: bool) -> bool:
    """Return whether the curve explains no more than chance would, or under half while it misses a pattern.

    Chance is judged against the weighted mean, by the fall in χ² if the fit `trusts_bars` and else by the F test. Its
    p is multiplied by n, since a search may put a peak or a frequency in about n places. So a weak signal in much
    noise passes. So does a level exponential or power law, which is an answer just as a level line is.
    """
    state, size, n = solution.state, len(solution.parameters), len(objective.x)
    total = _about_mean(objective, solution)
    if state.chi2 > MOST_LEFT_IN_A_PATTERN * total and _has_pattern(objective, solution, is_strict=True):
        return True
    if size <= 2 and _is_monotonic(objective, solution):
        return False
    extra, gain = max(size - 1, 1), max(total - state.chi2, 0.0)
    if trusts_bars:
        return n * chi2_tail(gain, extra) > FALSE_ALARMS
    return bool(state.chi2 and n * fdtrc(extra, n - size, gain / extra / (state.chi2 / (n - size))) > FALSE_ALARMS)


def may_be_a_wrong_minimum(objective: Objective, solution: Solution) -> bool:
    """Return whether the curve leaves enough unexplained to be worth a search from other starting values."""
    left = solution.state.chi2
    return left > MOST_LEFT_UNSEARCHED * _about_mean(objective, solution) or _has_pattern(objective, solution)


def has_one_minimum(objective: Objective, solution: Solution) -> bool:
    """Return whether the model is linear in its parameters, as the formula `a x + b` is too."""
    if objective.model.is_linear:
        return True
    moved = solution.parameters * 1.1 + np.linalg.norm(solution.root, axis=1)
    here, there = (objective.model.with_jacobian(objective.x, at)[1] for at in (solution.parameters, moved))
    return bool(np.allclose(here, there, rtol=1e-9, atol=0))


def _about_mean(objective: Objective, solution: Solution) -> float:
    sigma = solution.state.sigma
    mean = np.average(objective.y, weights=np.square(sigma.min() / sigma))
    return float(np.sum(np.square((objective.y - mean) / sigma)))


def _is_monotonic(objective: Objective, solution: Solution) -> bool:
    x = np.linspace(objective.x.min(), objective.x.max(), 101)
    rises = np.diff(objective.model.with_slope(x, list(solution.parameters))[0])
    return not ((rises > 0).any() and (rises < 0).any())


def _has_pattern(objective: Objective, solution: Solution, is_strict: bool = False) -> bool:
    """Return whether the residuals' autocorrelation at a lag of 1 or 2 exceeds 3/√n. Any wave shows at one of them.

    A few large residuals side by side can do that too, so the strict test also takes 3σ from the products themselves.
    """
    residuals = solution.state.residuals[np.argsort(objective.x, kind="stable")]
    limit = 3 / math.sqrt(len(residuals)) * (residuals @ residuals)
    products = (residuals[lag:] * residuals[:-lag] for lag in (1, 2))
    return any(abs(each.sum()) > max(limit, 3 * is_strict * float(np.linalg.norm(each))) for each in products)
