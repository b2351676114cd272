"""Fitting a model to two columns."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.conventions import Conventions
from apps.analysis.fitting.bars import bars_at_curve, dof_of_bars, pooled_bars
from apps.analysis.fitting.curves import Prediction
from apps.analysis.fitting.determinacy import refuse_if_loose
from apps.analysis.fitting.examining import counts_as_evidence, examine
from apps.analysis.fitting.futility import has_one_minimum, refuse_if_futile
from apps.analysis.fitting.minimising import Minimum, minimise
from apps.analysis.fitting.models import Model
from apps.analysis.fitting.parameter_errors import Solved, own_moves, shared_moves
from apps.analysis.fitting.request import FitRequest
from apps.analysis.fitting.residuals import Objective
from apps.analysis.fitting.result import Errors, Fit, Method, Points, chance_of
from apps.analysis.fitting.solver import Solution, solution_at, solve
from apps.analysis.language import gettext as _
from apps.analysis.limits import Meter
from apps.analysis.problems import AnalysisError, in_row
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.estimate import Estimate
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import RowErrors, Sample

# Below this p, χ² contradicts the error bars: it is the chance of 3σ, from which two results are called incompatible.
CONTRADICTION = 0.0027


def points_of(x: Uncertain, y: Uncertain, linear: bool) -> Points:
    rows = np.flatnonzero(~np.isnan(x.value) & ~np.isnan(y.value))
    ux, uy = (uncertainty(column.row_errors(), linear)[rows] for column in (x, y))
    return Points(rows, x.value[rows], y.value[rows], ux, uy)  # type: ignore[arg-type]


def fit_columns(request: FitRequest, x: Uncertain, y: Uncertain, conventions: Conventions, meter: Meter) -> Fit:
    """Fit with the rows' independent errors as error bars, and carry their shared errors through.

    `stated` takes the covariance (JᵀWJ)⁻¹ from the bars; `scatter` scales it by χ²/(n − p), and `larger` only if
    that exceeds 1. By default it is scaled if χ² contradicts the bars. Assumes errors that are independent between x
    and y. Rows that are tied together are weighted by their own bars, and `stated` is then propagated from the
    readings behind them.
    """
    linear, pooled = conventions.linear, dict[RowErrors, float]()
    boxes = points_of(x, y, linear)
    if adjusts_bars := request.method == "auto" and not (request.counts or x.is_tied or y.is_tied):
        x, y, pooled = pooled_bars(x, y)
    points = points_to_fit(request, x, y, linear) if pooled or request.counts else boxes
    is_tied = x.is_tied or y.is_tied or request.ties is not None
    method = _method(request, points, y)
    has_known_errors = points.uy.any() and (is_tied or request.method == "auto")
    errors = request.errors or ("scatter" if method == "ordinary" and not has_known_errors else "stated")
    dof = len(points.x) - len(request.parameters)
    _check(points, method, errors, dof)
    nominal = {name: number.value for name, number in request.constants.items()}
    model = request.build(points.x, nominal)
    meter.require_room(len(points.x) * (model.size + 2) * min(model.steps, 20))
    minimum = minimise(model, points, method, request.counts, linear, meter)
    if adjusts_bars and (moved := bars_at_curve(y, partial(_heights, minimum), points)):
        y, points = moved, points_of(x, moved, linear)
        objective = replace(minimum.objective, uy=points.uy)
        minimum = Minimum(objective, solve(objective, [minimum.solution.parameters]))
    solution, misfit = minimum.solution, None
    chi2, evidence = None if method == "ordinary" else solution.state.chi2, points
    # The curve is judged against chance with the first of these, and moved by errors with the second.
    judged = moving = minimum
    if minimum.expectation:
        # Counts keep the bars that they began with, which suit a level line too; errors move the expected counts.
        judged = _at(replace(minimum.objective, y=points.y, uy=points.uy), solution)
        moving = _at(replace(minimum.objective, x=solution.state.x, y=_heights(minimum)), solution)
        misfit = minimum.expectation.misfit(solution.state.residuals, solution.state.sigma, dof)
        points, chi2 = replace(points, uy=minimum.objective.uy), misfit.value
        evidence, y = counts_as_evidence(points, y, minimum.objective, solution, linear), minimum.expectation.column
    bars_dof, is_judged = dof_of_bars(x, y, points, minimum, pooled), request.errors is None and dof and not is_tied
    if is_judged and chi2 is not None and chance_of(chi2, dof, bars_dof, misfit) < CONTRADICTION:
        errors = "scatter"

    sample, solved = Sample(), Solved(points, method, errors, minimum.objective, solution)
    origin = replace(request.origin, component="fit", method=_("error bars of the points"), dof=bars_dof)
    moves, from_scatter = own_moves(origin, x, request.ties or y, solved, sample, linear, meter)
    if not has_one_minimum(minimum.objective, solution):
        trusts_bars = not (from_scatter or (method == "ordinary" and dof))
        refuse_if_futile(judged.objective, judged.solution, trusts_bars)
        scale = 1.0 if trusts_bars else math.sqrt(solution.state.chi2 / dof)
        refuse_if_loose(moving.objective, moving.solution, scale, math.inf if trusts_bars else dof)
    moves |= shared_moves(request, x, y, points, moving.objective, moving.solution)
    own = [
        Uncertain(value, {source: float(move[index]) for source, move in moves.items()})
        for index, value in enumerate(solution.parameters)
    ]
    build = (lambda constants: request.build(points.x, constants)) if nominal else (lambda _constants: model)
    return Fit(
        request.model,
        method,
        errors,
        from_scatter,
        _reported(request, model, own, conventions),
        points,
        Prediction(build, own, (float(points.x.min()), float(points.x.max())), request.constants),
        chi2,
        sample,
        misfit=misfit,
        is_tied=is_tied,
        adjusts_bars=adjusts_bars,
        has_pooled_bars=bool(pooled),
        bars_dof=bars_dof,
        boxes=boxes,
        examine=None if is_tied else partial(examine, request, evidence, model, solution.parameters),
        flags_strays=conventions.outliers != "none",
    )


def _at(objective: Objective, solution: Solution) -> Minimum:
    return Minimum(objective, solution_at(objective, solution.parameters))


def _heights(minimum: Minimum) -> Array:
    solution = minimum.solution
    return np.asarray(minimum.objective.model.with_slope(solution.state.x, list(solution.parameters))[0])


def _reported(request: FitRequest, model: Model, own: list[Uncertain], conventions: Conventions) -> dict[str, Estimate]:
    parameters = {
        name: Estimate(number, unit, conventions)
        for (name, unit), number in zip(request.parameters.items(), model.reported(own), strict=True)
    }
    vanished = any(number.value and not p.value and not p.u for number, p in zip(own, parameters.values(), strict=True))
    if (vanished and not model.is_linear) or not all(
        math.isfinite(parameter.value) and math.isfinite(parameter.u) for parameter in parameters.values()
    ):
        message = _("A parameter is too large or too small to compute with. Count x from a point near the data.")
        raise AnalysisError("fit-overflow", message)
    return parameters


def points_to_fit(request: FitRequest, x: Uncertain, y: Uncertain, linear: bool) -> Points:
    """Return the points. Counts start with bars halfway to those of their mean, none of which is 0."""
    if counts := request.counts:
        halfway = [(values + values[counts.rows].mean()) / 2 for values in counts.start]
        column = counts.about(halfway).column
        y = replace(column, value=np.where(np.isnan(y.value), column.value, y.value))
    return points_of(x, y, linear)


def _method(request: FitRequest, points: Points, y: Uncertain) -> Method:
    if request.counts:
        return "poisson"
    if request.method == "poisson":
        message = _(
            "The Poisson method needs counts, or a column computed from them row by row. Give the counts the "
            "uncertainty “counts”, or choose another method."
        )
        raise AnalysisError("not-counts", message)
    if request.method != "auto":
        return request.method
    if not points.ux.any() and any(key.origin.is_count for key in y.row_errors().terms):
        return "ordinary"  # Counts that cannot be traced row by row, as after smoothing, must not weight themselves.
    return "orthogonal" if points.ux.any() else "weighted" if points.uy.any() else "ordinary"


def _check(points: Points, method: Method, errors: Errors, dof: int) -> None:
    needs_scatter = errors == "scatter" or (errors == "larger" and not points.uy.any() and method == "ordinary")
    if dof < needs_scatter:
        message = _("This fit needs at least {needed} complete rows, and has {n}. Add more readings.")
        n = len(points.x)
        raise AnalysisError("too-few-points", message.format(needed=n - dof + needs_scatter, n=n))
    in_both = method in ("effective-variance", "orthogonal")
    bars = [points.ux, points.uy] if in_both else [points.uy] if method == "weighted" or not needs_scatter else []
    if bars and not any(axis.any() for axis in bars):
        message = _("This fit needs error bars, and the points have none. Give the column an uncertainty.")
        raise AnalysisError("no-error-bars", message)
    for axis in bars if method != "ordinary" else ():
        if axis.any() and not (usable := (axis > 0) & np.isfinite(axis)).all():
            row = int(points.rows[np.argmin(usable)])
            message = _("Its error bar is zero or undefined while others are not, so it cannot be weighted. Check it.")
            raise AnalysisError("zero-error-bar", in_row(row, message), row)
