"""Setting up the search for a fit's strays and bend."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.fitting.linearising import Evidence, Linearised
from apps.analysis.fitting.models import Model
from apps.analysis.fitting.request import FitRequest
from apps.analysis.fitting.residuals import Objective
from apps.analysis.fitting.result import Points
from apps.analysis.fitting.solver import Solution
from apps.analysis.fitting.strays import Diagnosis, diagnose, diagnose_unfitted
from apps.analysis.limits import OPERATIONS, Meter
from apps.analysis.problems import AnalysisError
from apps.analysis.statistics.steps import rounding_steps
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain

# The work that refitting without suspected strays may take, as the meter counts it.
REFITTING_OPERATIONS = 150_000_000


def counts_as_evidence(points: Points, y: Uncertain, objective: Objective, solution: Solution, linear: bool) -> Points:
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


def examine(request: FitRequest, points: Points, model: Model, parameters: Array) -> Diagnosis | None:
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
