"""Finding a fit's best curve by each method."""

from dataclasses import dataclass, replace

import numpy as np

from apps.analysis.fitting.counts import Counts, Expectation
from apps.analysis.fitting.futility import has_one_minimum, may_be_a_wrong_minimum
from apps.analysis.fitting.likelihood import likeliest
from apps.analysis.fitting.models import FormulaModel, Model
from apps.analysis.fitting.residuals import Objective
from apps.analysis.fitting.restarting import better_solution
from apps.analysis.fitting.result import Method, Points
from apps.analysis.fitting.solver import Solution, solve
from apps.analysis.limits import Meter
from apps.analysis.problems import AnalysisError

# What a model's search for its start costs, in passes over the points.
SEARCH_CALLS = 10_000


@dataclass(frozen=True, eq=False)
class Minimum:
    """A solution, with the sum of squares that it minimises. A fit of counts also has their `expectation`."""

    objective: Objective
    solution: Solution
    expectation: Expectation | None = None


def minimise(
    model: Model, points: Points, method: Method, counts: Counts | None, linear: bool, meter: Meter
) -> Minimum:
    """Fit with the bars on y alone, and go on from there to the methods that need a curve to weight the points."""
    if model.searches:
        meter.spend(SEARCH_CALLS, len(points.x))
    weighted = method in ("weighted", "orthogonal", "poisson") and points.uy.any()
    objective = Objective(model, points.x, points.y, points.uy if weighted else np.ones_like(points.y), meter)
    starts = model.starts(points.x, points.y)
    solution = _best_of_formula(objective, starts[0]) if isinstance(model, FormulaModel) else solve(objective, starts)
    if counts:
        objective = replace(objective, ux=points.ux if points.ux.any() else None)
        return Minimum(*likeliest(counts, objective, solution.parameters, linear))
    if method == "effective-variance":
        slope = model.with_slope(points.x, list(solution.parameters))[1]
        objective = replace(objective, uy=np.hypot(points.uy, slope * points.ux))
    elif method == "orthogonal" and points.ux.any():
        objective = replace(objective, uy=points.uy, ux=points.ux)
    else:
        return Minimum(objective, solution)
    return Minimum(objective, solve(objective, [solution.parameters, *starts]))


def _best_of_formula(objective: Objective, start: np.ndarray) -> Solution:
    """Solve from the author's starting values, and from others only if those fail or leave much unexplained."""
    try:
        found = solve(objective, [start])
    except AnalysisError:
        if (other := better_solution(objective, start, None)) is None:
            raise
        return other
    if may_be_a_wrong_minimum(objective, found) and not has_one_minimum(objective, found):
        return better_solution(objective, start, found) or found
    return found
