"""What to say about a fit's strays and bend. The words hold no result, so a concealed fit keeps them."""

from dataclasses import replace

from apps.analysis.fitting.result import Fit
from apps.analysis.language import gettext as _
from apps.analysis.problems import Problem, listed_rows
from apps.analysis.worksheet.definitions import CLASS, FitDefinition
from apps.analysis.worksheet.runs import run_title
from apps.analysis.worksheet.state import State

STRAY_ROWS, CURVED_RESIDUALS = "stray-rows", "curved-residuals"


def fit_warnings(state: State) -> list[Problem]:
    """For every fit and run. One that is in view and poor has said it all in its own warning."""
    problems = []
    for definition in state.worksheet.fits.values():
        if definition.key in state.concealed and state.concealed_advice:
            problems += state.concealed_advice.fit_warnings(definition)
        else:
            problems += warnings_of_fit(state, definition, even_if_poor=False)
    return problems


def warnings_of_fit(state: State, definition: FitDefinition, even_if_poor: bool) -> list[Problem]:
    def of(fit: Fit | None) -> list[Problem]:
        return doubts_about(definition, fit) if fit and (even_if_poor or fit.verdict != "poor") else []

    if not definition.per:
        return of(state.fits.get(definition.name))
    rows = state.tables.get(definition.per)
    return [
        replace(problem, message=f"{run_title(state, run.table, run.index)}: {problem.message}")
        for run in state.runs.get(definition.per, ())
        if rows and run.index not in rows.excluded
        for problem in of(run.fits.get(definition.name))
    ]


def doubts_about(definition: FitDefinition, fit: Fit) -> list[Problem]:
    problems = []
    if fit.flagged:
        problems.append(Problem(definition.key, "warning", STRAY_ROWS, _about_strays(definition, fit.flagged)))
    if fit.is_curved:
        message = _(
            "The residuals follow a curve of their own instead of scattering about zero, so the model is wrong or "
            "incomplete here. Look at them in the figure, and think what the model leaves out."
        )
        problems.append(Problem(definition.key, "warning", CURVED_RESIDUALS, message))
    return problems


def _about_strays(definition: FitDefinition, rows: list[int]) -> str:
    if definition.x.table == CLASS:  # Its rows are teams, whose places mean nothing to a reader.
        if len(rows) == 1:
            return _("One team lies far from the curve that the others follow.")
        return _("Several teams lie far from the curve that the others follow.")
    if len(rows) == 1:
        return _("Row {row} lies far from the curve that the others follow. Was it misread?").format(row=rows[0] + 1)
    text = _("Rows {rows} lie far from the curve that the others follow. Were they misread?")
    return text.format(rows=listed_rows(rows))
