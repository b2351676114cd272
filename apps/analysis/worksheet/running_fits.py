"""A worksheet's fit, run on an evaluation's columns."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.fitting import models
from apps.analysis.fitting.counts import Counts
from apps.analysis.fitting.fit import fit_columns
from apps.analysis.fitting.request import FitRequest
from apps.analysis.fitting.result import Fit
from apps.analysis.formulas.program import Load, Reduce
from apps.analysis.language import dof_in_words
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_exact
from apps.analysis.problems import AnalysisError, NotYetError, Problem
from apps.analysis.statistics.columns import weighable
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin
from apps.analysis.worksheet.binding import Binder
from apps.analysis.worksheet.counted_columns import counts_behind
from apps.analysis.worksheet.definitions import FitDefinition, Reach
from apps.analysis.worksheet.fit_rows import check_range, rows_outside
from apps.analysis.worksheet.fit_warnings import doubts_about
from apps.analysis.worksheet.lineage import Lineage
from apps.analysis.worksheet.shared_readings import assumed_ties
from apps.analysis.worksheet.state import State

# The codes with which a fit finds no curve, for which a stray or a half-filled table may be the cause.
NO_CURVE = ("fit-undetermined", "fit-not-converged", "fit-overflow", "futile-fit")
# How many more rows than parameters a table without a set length is expected to get.
SPARE_ROWS = 4


def run_fit(state: State, definition: FitDefinition) -> Fit:
    request, x, y = prepare_fit(state, definition)
    try:
        fit = fit_columns(request, x, y, state.worksheet.conventions, state.meter)
    except AnalysisError as error:
        if error.code in (*NO_CURVE, "too-few-points") and _has_rows_to_come(state, definition):
            message = _("The rows so far do not determine the curve. Go on measuring.")
            raise NotYetError(message if error.code in NO_CURVE else error.message) from None
        raise
    if definition.spec.method not in ("auto", "poisson", "ordinary") and _has_counts(y):
        message = _(
            "This method weights each count by its own √N, which pulls the curve down by about one count in every "
            "row. Leave the method to be chosen automatically, and the counts are fitted by their likelihood."
        )
        state.problems.append(Problem(definition.key, "warning", "weighted-counts", message))
    if fit.verdict == "poor":
        if fit.is_deviance:
            message = _("The counts lie further from the curve than chance allows (deviance {chi2} for {dof}).")
        else:
            message = _("The points lie further from the curve than their error bars allow (χ² = {chi2} for {dof}).")
        message = message.format(chi2=show_exact(fit.chi2 or 0, digits=3), dof=dof_in_words(fit.dof))
        state.problems.append(Problem(definition.key, "warning", "poor-fit", f"{message} {why_poor(definition, fit)}"))
    return fit


def _has_counts(column: Uncertain) -> bool:
    return any(key.origin.is_count for key in column.row_errors().terms)


def _has_rows_to_come(state: State, definition: FitDefinition) -> bool:
    """Return whether students type the points, and have filled in fewer rows than are offered or a curve needs."""
    columns = [Lineage(state, state.values[axis.name], axis.name) for axis in (definition.x, definition.y)]
    typed = [column for lineage in columns for column in lineage.columns if column.spec.is_entered]
    if not typed:
        return False
    table = definition.x.table
    filled = np.count_nonzero(~np.isnan(sum(state.values[column.name].number.value for column in typed)))
    offered = state.worksheet.tables[table].spec.rows or len(definition.parameters) + SPARE_ROWS
    return bool(filled < (state.worksheet.given_rows(table) or offered))


def fitted_columns(state: State, definition: FitDefinition) -> tuple[Uncertain, Uncertain, Counts | None]:
    """Return x and y, which are empty in the rows that the fit leaves out, and the counts to be fitted, if any."""
    rows, name = state.tables[definition.x.table], definition.y.name
    x, y = (rows.weighable(rows.kept(state.values[column.name].number)) for column in (definition.x, definition.y))
    # A running integral starts at an exact 0, which is no measurement; a count of 0 is one.
    y = weighable(y) if y.is_tied and not _has_counts(y) else y
    if np.isnan(x.value + y.value).all():
        raise NotYetError(_("The fit is waiting for the table’s readings."))
    check_range(state, definition, ~np.isnan(x.value + y.value))
    outside, counts = rows_outside(state, definition), None
    if definition.spec.method in ("auto", "poisson") and not x.is_tied:
        counts = counts_behind(Lineage(state, state.values[name], name), ~np.isnan(x.value) & ~outside)
    return x, replace(y, value=np.where(outside, np.nan, y.value)), counts


def prepare_fit(state: State, definition: FitDefinition) -> tuple[FitRequest, Uncertain, Uncertain]:
    """What is to be fitted, and the columns x and y, which are empty in the rows that it leaves out."""
    spec = definition.spec
    x, y, counts = fitted_columns(state, definition)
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
        counts,
        None if x.row_errors().terms or y.row_errors().terms else assumed_ties(state, definition),
    )
    return request, x, y


def why_poor(definition: FitDefinition, fit: Fit) -> str:
    doubts = " ".join(problem.message for problem in doubts_about(definition, fit))
    if fit.method == "poisson" and not doubts:
        return _("Either the model is wrong, or something besides counting makes the rows scatter.")
    return doubts or _("Either the model is wrong, or the error bars are too small.")
