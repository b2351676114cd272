"""Fitting a model to two columns."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from apps.analysis.arrays import Array, Indices, Reals
from apps.analysis.conventions import Conventions
from apps.analysis.fitting.counts import Counts, Misfit
from apps.analysis.fitting.curves import Prediction
from apps.analysis.fitting.determinacy import loose_parameter
from apps.analysis.fitting.futility import has_one_minimum, is_futile
from apps.analysis.fitting.influence import Influence
from apps.analysis.fitting.linearising import Evidence, Linearised
from apps.analysis.fitting.minimising import Minimum, minimise
from apps.analysis.fitting.models import FormulaModel, Model
from apps.analysis.fitting.residuals import Objective
from apps.analysis.fitting.result import Errors, Fit, Method, Points
from apps.analysis.fitting.solver import Solution, solution_at, undetermined
from apps.analysis.fitting.strays import Diagnosis, diagnose, diagnose_unfitted
from apps.analysis.language import gettext as _
from apps.analysis.limits import OPERATIONS, Meter
from apps.analysis.problems import AnalysisError, in_row
from apps.analysis.statistics.distributions import chi2_tail
from apps.analysis.statistics.steps import rounding_steps
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.estimate import Estimate
from apps.analysis.uncertainty.number import NOISE, Uncertain, chain
from apps.analysis.uncertainty.sources import Origin, Sample, Source
from apps.analysis.units.unit import Unit

# Below this p, χ² contradicts the error bars: it is the chance of 3σ, from which two results are called incompatible.
CONTRADICTION = 0.0027
# The work that refitting without suspected strays may take, as the meter counts it.
REFITTING_OPERATIONS = 150_000_000


@dataclass(frozen=True)
class FitRequest:
    """`build` makes the model for the points' x and for given values of the uncertain `constants` in it.

    `steps` tells to what y is rounded in given rows, where its values do not show that themselves. `counts` are
    those that y is computed from, in the rows to be fitted.
    """

    model: str
    build: Callable[[Array, Mapping[str, Reals]], Model]
    parameters: Mapping[str, Unit]
    origin: Origin
    method: Method | Literal["auto"] = "auto"
    errors: Errors | None = None
    constants: Mapping[str, Uncertain] = field(default_factory=dict)
    steps: Callable[[Indices], Array] | None = None
    counts: Counts | None = None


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
    points, is_tied = points_to_fit(request, x, y, conventions.linear), x.is_tied or y.is_tied
    method = _method(request, points, y)
    has_known_errors = points.uy.any() and (is_tied or request.method == "auto")
    errors = request.errors or ("scatter" if method == "ordinary" and not has_known_errors else "stated")
    dof = len(points.x) - len(request.parameters)
    _check(points, method, errors, dof)
    nominal = {name: number.value for name, number in request.constants.items()}
    model = request.build(points.x, nominal)
    meter.require_room(len(points.x) * (model.size + 2) * min(model.steps, 20))
    minimum = minimise(model, points, method, request.counts, conventions.linear, meter)
    objective, solution, misfit = minimum.objective, minimum.solution, None
    chi2 = None if method == "ordinary" else solution.state.chi2
    if minimum.expectation:
        misfit = minimum.expectation.misfit(solution.state.residuals, solution.state.sigma, dof)
        points, chi2 = replace(points, uy=objective.uy), misfit.value
    if request.errors is None and chi2 is not None and dof and not is_tied and _contradicts_bars(chi2, dof, misfit):
        errors = "scatter"
    root, from_scatter = _covariance_root(solution, points, method, errors, dof)
    _check_determined(request, minimum, trusts_bars=not (from_scatter or (method == "ordinary" and dof)))
    evidence = points
    if minimum.expectation:
        evidence = _as_evidence(points, y, objective, solution, conventions.linear)
        y = minimum.expectation.column
        # The shared errors are those of the expected counts, so they move a curve that passes through these.
        expected = replace(
            objective, x=solution.state.x, y=model.with_slope(solution.state.x, list(solution.parameters))[0]
        )
        objective, solution = expected, solution_at(expected, solution.parameters)

    sample = Sample()
    origin = replace(request.origin, component="fit", method=_("error bars of the points"))
    if from_scatter:
        origin = replace(origin, kind="A", dof=dof, method=_("scatter about the fitted curve"))
    if is_tied and not from_scatter:
        moves = _moves_from_readings(x, y, points, method, model, solution, sample)
    elif method == "ordinary" and not (from_scatter or conventions.linear):
        traced = _moves_from_readings(x, y, points, method, model, solution, sample)
        moves = {replace(source, origin=origin, u=0.0): move for source, move in traced.items()}
    else:
        is_free = from_scatter or method == "ordinary"
        ties = None if is_free else _ties_to_rows(x, y, points, method, model, solution, meter)
        moves = {
            Source(origin, 0.0, basis, direction / size, sample): move * size
            for index, move in enumerate(root.T)
            for basis, directions in (ties or {sample: np.eye(model.size)}).items()
            if (size := np.linalg.norm(direction := directions[index]))
        }
    moves |= _shared_moves(request, x, y, points, objective, solution)
    own = [
        Uncertain(value, {source: float(move[index]) for source, move in moves.items()})
        for index, value in enumerate(solution.parameters)
    ]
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
    build = (lambda constants: request.build(points.x, constants)) if nominal else (lambda _constants: model)
    curve = Prediction(build, own, (float(points.x.min()), float(points.x.max())), request.constants)
    examine = None if is_tied else partial(_diagnosis, request, evidence, model, solution.parameters)
    return Fit(
        request.model,
        method,
        errors,
        from_scatter,
        parameters,
        points,
        curve,
        chi2,
        sample,
        misfit=misfit,
        is_tied=is_tied,
        examine=examine,
        flags_strays=conventions.outliers != "none",
    )


def points_to_fit(request: FitRequest, x: Uncertain, y: Uncertain, linear: bool) -> Points:
    """Return the points. Counts start with bars halfway to those of their mean, none of which is 0."""
    if counts := request.counts:
        halfway = [(values + values[counts.rows].mean()) / 2 for values in counts.start]
        column = counts.about(halfway).column
        y = replace(column, value=np.where(np.isnan(y.value), column.value, y.value))
    return points_of(x, y, linear)


def _contradicts_bars(chi2: float, dof: int, misfit: Misfit | None) -> bool:
    return (misfit.p if misfit else chi2_tail(chi2, dof)) < CONTRADICTION


def _check_determined(request: FitRequest, minimum: Minimum, trusts_bars: bool) -> None:
    """Refuse a curve that explains nothing, or whose parameters' uncertainties would not describe them."""
    objective, solution = minimum.objective, minimum.solution
    model, dof = objective.model, len(objective.x) - objective.model.size
    if has_one_minimum(objective, solution):
        return
    if is_futile(objective, solution, trusts_bars):
        message = _(
            "The fitted curve explains too little of how the points vary for its parameters to mean anything. Look at "
            "the figure for a misread row, and choose a model that has the points’ shape, or a range of x in which "
            "this one does."
        )
        if isinstance(model, FormulaModel):
            message += " " + _("If the model is right, read closer starting values off the figure.")
        raise AnalysisError("futile-fit", message)
    scale = 1.0 if trusts_bars else math.sqrt(solution.state.chi2 / dof)
    index = loose_parameter(objective, solution, scale, math.inf if trusts_bars else dof)
    if index is not None and isinstance(model, FormulaModel):
        message = _(
            "The points do not determine “{name}”: very different values fit them about as well. Measure over a range "
            "that shows its effect, or take it out of the model."
        )
        raise AnalysisError("fit-undetermined", message.format(name=model.names[index]))
    if index == 1 and request.model == "damped-sine":
        message = _("The points do not show the wave dying away. Measure for longer, or fit a sine wave.")
        raise AnalysisError("fit-undetermined", message)
    if index is not None:
        raise undetermined()


def _as_evidence(points: Points, y: Uncertain, objective: Objective, solution: Solution, linear: bool) -> Points:
    """Return counts as the search for strays, which assumes normal errors, may judge them.

    Few counts have a long upper tail, so a row far from the curve takes the variance (2μ + N)/3, which gives it about
    its deviance residual. A function of few counts, such as ln N, is biased, and is taken in its linearised form.
    """
    observed = np.nan_to_num(uncertainty(y.row_errors(), linear)[points.rows], posinf=0.0)
    is_far = np.abs(solution.state.residuals) > 2.5
    wide = np.sqrt((2 * np.square(points.uy) + np.square(observed)) / 3)
    bars = np.where(is_far, np.maximum(points.uy, wide), points.uy)
    return replace(points, y=np.where(is_far, points.y, objective.y), uy=bars)


def examine_unfitted(request: FitRequest, points: Points) -> Diagnosis | None:
    """The strays that keep a fit from converging or from being determined, if that is the cause."""
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError, AnalysisError):
        return diagnose_unfitted(_evidence(request, points))
    return None


def _diagnosis(request: FitRequest, points: Points, model: Model, parameters: Array) -> Diagnosis | None:
    if len(points.x) >= model.size + 2:
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            return diagnose(Linearised(_evidence(request, points), model, parameters))
    return None


def _evidence(request: FitRequest, points: Points) -> Evidence:
    """The bars judge the points even where the fit was told to ignore them, provided that every point has one."""
    ux, uy = (u if ((u > 0) & np.isfinite(u)).all() else np.zeros(len(u)) for u in (points.ux, points.uy))
    if request.method == "ordinary" and not uy.any():
        ux = uy
    nominal, meter = {name: number.value for name, number in request.constants.items()}, Meter()
    meter.operations = OPERATIONS - REFITTING_OPERATIONS
    steps = request.steps(points.rows.astype(np.intp)) if request.steps else rounding_steps(points.y)
    return Evidence(points.x, points.y, ux, uy, steps, lambda x: request.build(x, nominal), meter)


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


def _moves_from_readings(
    x: Uncertain, y: Uncertain, points: Points, method: Method, model: Model, solution: Solution, sample: Sample
) -> dict[Source, Array]:
    """dp = (JᵀWJ)⁻¹JᵀW·(dy − f′·dx), traced back to the readings behind the rows."""
    state, own = solution.state, y.row_errors()
    if method in ("effective-variance", "orthogonal"):
        slope = np.zeros(len(x.value))
        slope[points.rows] = model.with_slope(state.x, list(solution.parameters))[1]
        own = chain(y.value, [(1.0, own), (-slope, x.row_errors())])
    gains = np.zeros((model.size, len(x.value)))
    gains[:, points.rows] = solution.root @ (state.jacobian @ solution.root).T / state.sigma
    return {
        source: axis * term
        for axis, gain in zip(np.eye(model.size), gains, strict=True)
        for source, term in own.weighted_sum(gain, pool=sample).terms.items()
    }


def _shared_moves(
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
