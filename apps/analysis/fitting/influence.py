"""How an error that all points share moves a fit's parameters."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.fitting.residuals import Objective
from apps.analysis.fitting.solver import Solution

STEP = 1e-6


class Influence:
    """Differentiates the condition Jᵀr = 0 that holds at the minimum, with the error bars fixed:

        (JᵀJ − Σ rᵢ ∂Jᵢ/∂p) dp = Jᵀ dr + dJᵀ r

    J and dr are exact. Only the terms in r, which vanish for a perfect fit, take a central difference of J.
    """

    def __init__(self, objective: Objective, solution: Solution) -> None:
        self._objective, self._solution = objective, solution
        self._slope = objective.model.with_slope(solution.state.x, list(solution.parameters))[1]
        self._curvature = np.eye(len(solution.parameters))
        if not objective.model.is_linear or objective.ux is not None:
            signal = np.linalg.norm(objective.y / solution.state.sigma)
            scales = np.abs(solution.parameters) + 1e-3 * signal / np.linalg.norm(solution.state.jacobian, axis=0)
            for index, axis in enumerate(solution.root.T):
                step = STEP / np.max(np.abs(axis) / scales)
                self._curvature[:, index] -= self._bend(partial(self._along, axis), step)

    def __call__(self, dx: Reals, dy: Reals) -> Array:
        """The parameters' change when the points move by dx and dy."""
        objective, solution = self._objective, self._solution
        push = self._direct(dy - (self._slope * dx if np.any(dx) else 0.0))
        reach = max(np.max(np.abs(move)) / (np.ptp(at) or 1.0) for move, at in ((dx, objective.x), (dy, objective.y)))
        if reach and (np.any(dx) or objective.ux is not None):

            def moved(h: float) -> tuple[Objective, Array]:
                return replace(objective, x=objective.x + h * dx, y=objective.y + h * dy), solution.parameters

            push += self._bend(moved, STEP / reach)
        return self._solved(push)

    def of_constant(self, df: Reals, objective_at: Callable[[float], Objective]) -> Array:
        """The change for an uncertain constant in the model, which moves the curve by df."""
        bend = self._bend(lambda h: (objective_at(h), self._solution.parameters), 1e-4)
        return self._solved(self._direct(-df) + bend)

    def _along(self, axis: Array, h: float) -> tuple[Objective, Array]:
        return self._objective, self._solution.parameters + h * axis

    def _direct(self, move: Reals) -> Array:
        state = self._solution.state
        return np.asarray((state.jacobian @ self._solution.root).T @ (move / state.sigma))

    def _bend(self, moved: Callable[[float], tuple[Objective, Array]], step: float) -> Array:
        above, below = (objective(parameters).jacobian for objective, parameters in (moved(step), moved(-step)))
        change = np.nan_to_num((above - below) / (2 * step), posinf=0.0, neginf=0.0)
        return np.asarray((change @ self._solution.root).T @ self._solution.state.residuals)

    def _solved(self, push: Array) -> Array:
        return np.asarray(self._solution.root @ np.linalg.lstsq(self._curvature, push, rcond=None)[0])
