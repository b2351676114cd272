"""A fit moved to changed points, roughly and quickly, for trying many changes."""

from dataclasses import replace

import numpy as np

from apps.analysis.fitting.bars import bars_at_curve, pooled_bars
from apps.analysis.fitting.counts import Counts
from apps.analysis.fitting.fit import points_of
from apps.analysis.fitting.residuals import Objective
from apps.analysis.fitting.result import Fit
from apps.analysis.language import gettext as _
from apps.analysis.limits import Meter
from apps.analysis.problems import AnalysisError
from apps.analysis.uncertainty.number import Uncertain

STEPS_OF_A_CURVE = 5


def refitted(fit: Fit, x: Uncertain, y: Uncertain, counts: Counts | None, linear: bool, meter: Meter) -> Fit:
    """Gauss–Newton steps from the old parameters, with σ² = u(y)² + f′²u(x)² as the fit's method has it.

    Only the parameters' values are new. They are exact for a linear model without errors in x, and else near.
    Counts take their bars from the curve at each step.
    """
    if fit.adjusts_bars:
        x, y, _pooled = pooled_bars(x, y)
        pooled = points_of(x, y, linear)
        y = bars_at_curve(y, lambda: fit.curve.value(pooled.x), pooled) or y
    points = points_of(x, counts.about(counts.start).column if counts else y, linear)
    model = fit.curve.model_with({name: number.value for name, number in fit.curve.constants.items()})
    values = np.array([parameter.value for parameter in fit.curve.parameters], dtype=float)
    in_both = fit.method in ("effective-variance", "orthogonal", "poisson") and bool(points.ux.any())
    for _step in range(1 + in_both if model.is_linear and not counts else STEPS_OF_A_CURVE):
        if counts:
            points = points_of(x, counts.expecting(model(x.value, list(values))).column, linear)
        sigma = np.ones_like(points.y) if fit.method == "ordinary" else points.uy
        if in_both:
            sigma = np.hypot(sigma, model.with_slope(points.x, list(values))[1] * points.ux)
        state = Objective(model, points.x, points.y, sigma, meter)(values)
        scales = np.abs(state.jacobian).max(axis=0, initial=0.0)
        if not (state.is_finite and scales.all()):
            raise AnalysisError(
                "fit-overflow", _("The fit meets numbers too large to compute with. Check the readings.")
            )
        values = values + np.linalg.lstsq(state.jacobian / scales, state.residuals, rcond=None)[0] / scales
    own = [replace(parameter, value=value) for parameter, value in zip(fit.curve.parameters, values, strict=True)]
    reported = zip(fit.parameters.items(), model.reported(own), strict=True)
    parameters = {name: replace(estimate, number=number) for (name, estimate), number in reported}
    curve = replace(fit.curve, parameters=own, span=(float(points.x.min()), float(points.x.max())))
    return replace(fit, parameters=parameters, points=points, curve=curve)
