"""A worksheet's fit, run on an evaluation's columns."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.fitting import models
from apps.analysis.fitting.fit import FitRequest, fit_columns
from apps.analysis.fitting.result import Fit
from apps.analysis.formulas.program import Load, Reduce
from apps.analysis.language import dof_in_words
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_exact
from apps.analysis.problems import NotYetError, Problem
from apps.analysis.statistics.columns import weighable
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin
from apps.analysis.worksheet.binding import Binder
from apps.analysis.worksheet.definitions import FitDefinition, Reach
from apps.analysis.worksheet.fit_rows import check_range, rows_outside
from apps.analysis.worksheet.fit_warnings import doubts_about
from apps.analysis.worksheet.lineage import Lineage
from apps.analysis.worksheet.state import State


def run_fit(state: State, definition: FitDefinition) -> Fit:
    request, x, y = prepare_fit(state, definition)
    fit = fit_columns(request, x, y, state.worksheet.conventions, state.meter)
    if fit.is_futile:
        state.problems.append(Problem(definition.key, "warning", "futile-fit", _why_futile(definition)))
    if fit.verdict == "poor":
        message = _("The points lie further from the curve than their error bars allow (χ² = {chi2} for {dof}).")
        message = message.format(chi2=show_exact(fit.chi2 or 0, digits=3), dof=dof_in_words(fit.dof))
        state.problems.append(Problem(definition.key, "warning", "poor-fit", f"{message} {why_poor(definition, fit)}"))
    return fit


def prepare_fit(state: State, definition: FitDefinition) -> tuple[FitRequest, Uncertain, Uncertain]:
    """What is to be fitted, and the columns x and y, which are empty in the rows that it leaves out."""
    spec, rows = definition.spec, state.tables[definition.x.table]
    x, y = (rows.weighable(rows.kept(state.values[column.name].number)) for column in (definition.x, definition.y))
    y = weighable(y) if y.is_tied else y  # A running integral starts at an exact 0, which is no measurement.
    if np.isnan(x.value + y.value).all():
        raise NotYetError(_("The fit is waiting for the table’s readings."))
    check_range(state, definition, ~np.isnan(x.value + y.value))
    y = replace(y, value=np.where(rows_outside(state, definition), np.nan, y.value))
    binder = Binder(state, definition)
    constants = {
        step.text: binder.input(step).number
        for step in (definition.formula.steps if definition.formula else ())
        if isinstance(step, Load | Reduce) and step.text not in ("x", *spec.parameters)
    }

    def build(points: Array, fixed: Mapping[str, Reals]) -> models.Model:
        if definition.model:
            return definition.model.curve(points, spec.degree or 0)
        assert definition.formula
        starts = {name: parameter.start for name, parameter in spec.parameters.items()}
        return models.FormulaModel(definition.formula.steps, starts, lambda step: fixed[step.text])

    origin = Origin(definition.name, shared=definition.reach == Reach.SHARED)
    # Apart from the state, which will hold the fit: a cycle would keep a long table in memory.
    columns = State(state.worksheet, state.entries, values=dict(state.values))
    request = FitRequest(
        definition.model.name if definition.model else "formula",
        build,
        definition.parameters,
        origin,
        spec.method,
        spec.errors,
        constants,
        Lineage(columns, state.values[definition.y.name], definition.y.name).steps,
    )
    return request, x, y


def _why_futile(definition: FitDefinition) -> str:
    if definition.model:
        return _(
            "The fitted curve explains little of how the points vary, so do not trust its parameters. "
            "Look at the figure, and choose a model that has the points’ shape, or a range of x in which this one does."
        )
    return _(
        "The fitted curve explains little of how the points vary, so do not trust its parameters. It has probably "
        "settled in the wrong place: read closer starting values off the figure, or choose a model that finds its own."
    )


def why_poor(definition: FitDefinition, fit: Fit) -> str:
    doubts = " ".join(problem.message for problem in doubts_about(definition, fit))
    return doubts or _("Either the model is wrong, or the error bars are too small.")
