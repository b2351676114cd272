"""How the points' errors reach a fit's parameters."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.fitting.influence import Influence
from apps.analysis.fitting.models import Model
from apps.analysis.fitting.request import FitRequest
from apps.analysis.fitting.residuals import Objective
from apps.analysis.fitting.result import Errors, Method, Points
from apps.analysis.fitting.solver import Solution
from apps.analysis.language import gettext as _
from apps.analysis.limits import Meter
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import NOISE, Uncertain, chain
from apps.analysis.uncertainty.sources import Origin, Sample, Source
from apps.analysis.uncertainty.ties import spreads

# How many seeded draws of tied rows' errors give the degrees of freedom of their scatter.
DRAWS = 40


@dataclass(frozen=True, eq=False)
class Solved:
    """A fit whose curve is found, and for which it is settled where the `errors` come from."""

    points: Points
    method: Method
    errors: Errors
    objective: Objective
    solution: Solution


def own_moves(
    origin: Origin, x: Uncertain, y: Uncertain, fit: Solved, sample: Sample, linear: bool, meter: Meter
) -> tuple[dict[Source, Array], bool]:
    """Return what each of the rows' own errors does to the parameters, and whether their scatter set its size."""
    points, method, model, solution = fit.points, fit.method, fit.objective.model, fit.solution
    dof, is_tied = len(points.x) - model.size, x.is_tied or y.is_tied
    if is_tied:
        errors = _errors_of_residuals(x, y, points, method, model, solution)
        moves = _moves_from_readings(errors, points, solution, sample)
        if fit.errors == "stated" or not dof:
            return moves, False
        scale, dof_left = _scatter_of_tied_rows(errors, points, solution, meter)
        if fit.errors == "larger" and scale <= 1 and (points.ux.any() or points.uy.any()):
            return moves, False
        origin = _from_scatter(origin, dof_left)
        return {replace(source, origin=origin, u=0.0): scale * move for source, move in moves.items()}, True
    root, from_scatter = _covariance_root(solution, points, method, fit.errors, dof)
    origin = _from_scatter(origin, dof) if from_scatter else origin
    if method == "ordinary" and not (from_scatter or linear):
        traced = _moves_from_readings(y.row_errors(), points, solution, sample)
        return {replace(source, origin=origin, u=0.0): move for source, move in traced.items()}, False
    is_free = from_scatter or method == "ordinary"
    ties = None if is_free else _ties_to_rows(x, y, points, method, model, solution, meter)
    moves = {
        Source(origin, 0.0, basis, direction / size, sample): move * size
        for index, move in enumerate(root.T)
        for basis, directions in (ties or {sample: np.eye(model.size)}).items()
        if (size := np.linalg.norm(direction := directions[index]))
    }
    return moves, from_scatter


def _from_scatter(origin: Origin, dof: float) -> Origin:
    return replace(origin, kind="A", dof=dof, method=_("scatter about the fitted curve"))


def _covariance_root(
    solution: Solution, points: Points, method: Method, errors: Errors, dof: int
) -> tuple[Array, bool]:
    state = solution.state
    scatter = math.sqrt(state.chi2 / dof) if dof else 0.0
    if errors == "scatter" or (method == "ordinary" and not points.uy.any()):
        return solution.root * scatter, True
    root = solution.root
    if method == "ordinary":  # Equal weights, but the bars may differ: propagate each one.
        root = root @ np.transpose(np.linalg.qr((state.jacobian @ root) * points.uy[:, None], mode="r"))
        pulls = state.residuals[points.uy > 0] / points.uy[points.uy > 0]
        scatter = float(np.linalg.norm(pulls)) / math.sqrt(dof) if dof else 0.0
    return (root * scatter, True) if errors == "larger" and scatter > 1 else (root, False)


def _ties_to_rows(
    x: Uncertain, y: Uncertain, points: Points, method: Method, model: Model, solution: Solution, meter: Meter
) -> dict[Any, Array] | None:
    """The fit's independent errors as mixtures of the rows' own, so that residuals and means stay correlated with it.

    J·L has orthonormal columns; each row's entry is shared out among the errors that make up its bar.
    """
    slope = 0.0 if method == "weighted" else model.with_slope(solution.state.x, list(solution.parameters))[1]
    dx, dy = (
        {key: np.broadcast_to(term, x.value.shape)[points.rows] for key, term in c.row_errors().terms.items()}
        for c in (x, y)
    )
    parts = {key: (dy.get(key, 0.0) - slope * dx.get(key, 0.0)) / solution.state.sigma for key in dy | dx}
    total = np.sqrt(sum(np.square(part) for part in parts.values()))
    if not (np.isfinite(total) & (total > 0)).all():
        return None
    meter.hold(len(parts) * model.size * len(x.value))
    axes, ties = (solution.state.jacobian @ solution.root).T, {}
    for key, part in parts.items():
        ties[key] = np.zeros((model.size, len(x.value)))
        ties[key][:, points.rows] = axes * (part / total)
    return ties


def _errors_of_residuals(
    x: Uncertain, y: Uncertain, points: Points, method: Method, model: Model, solution: Solution
) -> Uncertain:
    """Return dy − f′·dx for the rows' own errors, or dy alone for a method that ignores those of x."""
    if method in ("ordinary", "weighted"):
        return y.row_errors()
    slope = np.zeros(len(x.value))
    slope[points.rows] = model.with_slope(solution.state.x, list(solution.parameters))[1]
    return chain(y.value, [(1.0, y.row_errors()), (-slope, x.row_errors())])


def _moves_from_readings(errors: Uncertain, points: Points, solution: Solution, sample: Sample) -> dict[Source, Array]:
    """Return dp = (JᵀWJ)⁻¹JᵀW·errors, traced back to the readings behind the rows."""
    state, size = solution.state, len(solution.parameters)
    gains = np.zeros((size, len(errors.value)))
    gains[:, points.rows] = solution.root @ (state.jacobian @ solution.root).T / state.sigma
    return {
        source: axis * term
        for axis, gain in zip(np.eye(size), gains, strict=True)
        for source, term in errors.weighted_sum(gain, pool=sample).terms.items()
    }


def _scatter_of_tied_rows(errors: Uncertain, points: Points, solution: Solution, meter: Meter) -> tuple[float, float]:
    """Return by how much the residuals exceed what the `errors` would make them, and that factor's degrees of freedom.

    With M the residuals' covariance, χ² has the mean tr M and Satterthwaite's (tr M)²/tr M² degrees of freedom. The
    first is exact; the ratio is estimated from seeded draws, as the mean of (rᵢ·rⱼ)² over pairs is tr M².
    """
    state, length = solution.state, len(errors.value)
    axes, weights = (state.jacobian @ solution.root).T, np.zeros(length)
    expected = float(np.sum(np.square(uncertainty(errors)[points.rows] / state.sigma)))
    for axis in axes:
        weights[points.rows] = axis / state.sigma
        expected -= uncertainty(errors.weighted_sum(weights)) ** 2
    meter.spend(20 * DRAWS * len(errors.terms), length)
    random, by_readings = np.random.default_rng(0), spreads(errors.terms).values()
    draws = np.array([sum(each.times(random.normal(size=length)) for each in by_readings) for _draw in range(DRAWS)])
    draws = draws[:, points.rows] / state.sigma
    residuals = draws - (draws @ axes.T) @ axes
    products = residuals @ residuals.T
    dof = np.mean(np.diag(products)) ** 2 / np.mean(np.square(products[np.triu_indices(DRAWS, 1)]))
    return float(np.sqrt(state.chi2 / np.float64(expected))), float(np.clip(dof, 1, len(points.x) - len(axes)))


def shared_moves(
    request: FitRequest, x: Uncertain, y: Uncertain, points: Points, objective: Objective, solution: Solution
) -> dict[Source, Array]:
    dx, dy = (column.shared_errors().terms for column in (x, y))
    uncertain = {name: number for name, number in request.constants.items() if number.terms}
    if not (dx or dy or uncertain):
        return {}
    influence = Influence(objective, solution)
    moves = {}
    for source in dx | dy:
        move = influence(*(np.broadcast_to(d.get(source, 0.0), x.value.shape)[points.rows] for d in (dx, dy)))
        # An offset leaves a slope alone; do not let rounding say otherwise.
        sizes = np.abs(move) / np.linalg.norm(solution.root, axis=1)
        moves[source] = np.where(sizes < 1e3 * NOISE * sizes.max(), 0.0, move)
    nominal = {name: number.value for name, number in request.constants.items()}
    for name, number in uncertain.items():
        size = uncertainty(number) or 1.0

        def objective_at(h: float, name: str = name, size: float = size) -> Objective:
            return replace(objective, model=request.build(points.x, nominal | {name: nominal[name] + h * size}))

        marked = request.build(points.x, nominal | {name: Uncertain(number.value, {name: size})})
        move = influence.of_constant(marked(solution.state.x, list(solution.parameters)).terms[name], objective_at)
        for source, term in number.terms.items():
            moves[source] = moves.get(source, 0.0) + move * term / size
    return moves
