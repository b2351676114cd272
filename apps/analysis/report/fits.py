"""A fit's part of the report."""

import math

from apps.analysis.fitting.result import Fit
from apps.analysis.formulas.functions import FUNCTIONS
from apps.analysis.formulas.parser import parse
from apps.analysis.formulas.typesetting import typeset
from apps.analysis.language import dof_in_words
from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Rich, sentence
from apps.analysis.numbers.display import show_exact, show_number
from apps.analysis.report.blocks import Block, Heading, Row, Table
from apps.analysis.report.explanations import p_text
from apps.analysis.report.fit_rows import rows_used
from apps.analysis.report.phrases import (
    at_precision,
    paragraph,
    percent_of_confidence,
    problem_notes,
    result_text,
    symbol,
    waiting_note,
)
from apps.analysis.report.plots import scatter_figure
from apps.analysis.report.working import equation
from apps.analysis.uncertainty.combining import part, uncertainty
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import FitDefinition
from apps.analysis.worksheet.fit_warnings import CURVED_RESIDUALS, STRAY_ROWS, doubts_about
from apps.analysis.worksheet.running_fits import why_poor


def fit_blocks(analysis: Analysis, definition: FitDefinition) -> list[Block]:
    fit = analysis.fits.get(definition.name)
    figure = scatter_figure(analysis, definition, fit)
    blocks: list[Block] = [Heading(definition.title, 2, definition.key)]
    blocks += [figure] if figure else []
    blocks += rows_used(analysis, definition, fit)
    if fit is None:
        return blocks + waiting_note(analysis, definition.key)
    blocks += [
        model_equation(definition),
        _parameters(definition, fit),
        paragraph(_method(fit), _errors(definition, fit), _quality(definition, fit)),
    ]
    blocks += [note for note in (fit_verdict(definition, fit), _slope_test(definition, fit), _slope_range(fit)) if note]
    in_verdict = ("poor-fit", STRAY_ROWS, CURVED_RESIDUALS)
    told = [[problem.message] for problem in analysis.problems_at(definition.key) if problem.code in in_verdict]
    return blocks + [
        note for note in problem_notes(analysis, definition.key) if getattr(note, "text", None) not in told
    ]


def model_equation(definition: FitDefinition) -> Block:
    model = definition.model
    tree = parse(model.equation(definition.spec.degree or 0), FUNCTIONS) if model else definition.tree
    assert tree
    return equation(definition.y.typeset_symbol, typeset(tree, symbols={"x": definition.x.typeset_symbol}))


def _parameters(definition: FitDefinition, fit: Fit) -> Table:
    """With each pair's correlation, which a table of ± alone would hide."""
    names, covariance = list(fit.parameters), fit.covariance
    others = names[:-1] if len(names) <= 5 else []
    rows = []
    for i, (name, estimate) in enumerate(fit.parameters.items()):
        scales = [estimate.u_quadrature * fit.parameters[other].u_quadrature for other in others]
        cells: list[Rich] = [
            [show_number(covariance[i][j] / scale, 3) if j < i and scale else ""] for j, scale in enumerate(scales)
        ]
        rows.append(Row([[symbol(name)], [result_text(estimate)], *cells]))
    header: list[Rich] = [
        [_("Parameter")],
        [_("Value")],
        *(sentence(_("r with {name}"), name=symbol(name)) for name in others),
    ]
    caption = _("The fitted parameters.")
    if others:
        caption += " " + _("Their correlations r are carried into whatever is computed from them.")
    if definition.model and (note := definition.model.note()):
        caption += " " + note
    return Table(f"parameters-{definition.name}", [caption], header, rows, "lr" + "r" * len(others))


def _method(fit: Fit) -> str:
    return {
        "ordinary": _("Ordinary least squares through {n} points: each counts the same."),
        "weighted": _("Weighted least squares through {n} points: those with smaller error bars on y count more."),
        "effective-variance": _(
            "Least squares through {n} points by effective variance: each error bar on x is turned into one on y, "
            "using the curve’s slope."
        ),
        "orthogonal": _("Orthogonal least squares through {n} points, which respects the error bars on both x and y."),
        "poisson": _(
            "Poisson maximum likelihood for the counts behind {n} points: each is weighted by the count that the "
            "curve expects there, so a count of 0 takes part like any other."
        ),
    }[fit.method].format(n=fit.n)


def source_of_errors(fit: Fit) -> str:
    if fit.from_scatter and fit.is_tied:
        return _(
            "The uncertainties come from the scatter about the curve, allowing for the readings that points share."
        )
    if fit.from_scatter:
        text = _("The uncertainties come from the scatter about the curve, with {dof}.")
        return text.format(dof=dof_in_words(fit.dof))
    if fit.is_deviance:
        return _("The uncertainties come from the statistics of counting.")
    if fit.has_pooled_bars:
        return _("The uncertainties come from the error bars, pooled over the rows since each rests on few readings.")
    return _("The uncertainties come from the error bars.")


def _errors(definition: FitDefinition, fit: Fit) -> str:
    text = source_of_errors(fit)
    if fit.from_scatter and fit.verdict == "poor" and definition.spec.errors is None:
        text += " " + _("The error bars alone would make them too small.")
    if fit.errors == "larger":
        text += " " + _("That is the larger of the two ways to estimate them.")
    shared = (part(p.number, lambda source: source.origin.name != definition.name) for p in fit.parameters.values())
    if any(uncertainty(number) for number in shared):
        text += " " + _(
            "Errors that all points share are not in the bars; they were carried through the fit, and are included."
        )
    return text


def _quality(definition: FitDefinition, fit: Fit) -> str:
    sentences = []
    if fit.residual_sd is not None:
        sentences.append(
            _("The points lie typically {sd} from the curve.").format(
                sd=show_number(fit.residual_sd, 2, definition.y.unit.label)
            )
        )
    if fit.r2 is not None and fit.r2 >= 0:  # A weighted or pinned curve can do worse than the mean.
        correlation = f" (r = {show_number(fit.r, 4)})" if fit.is_straight and fit.r is not None else ""
        sentences.append(
            _("It accounts for a share R² = {r2} of their variation.").format(r2=show_number(fit.r2, 4) + correlation)
        )
    return " ".join(sentences)


def fit_verdict(definition: FitDefinition, fit: Fit) -> Block | None:
    """Return the paragraph that says how well the curve fits, if anything can be said."""
    if fit.is_tied:
        text = _("The points share readings, so their errors are not independent, and χ² cannot judge the fit.")
        return paragraph(text, _("The uncertainties are traced back to those readings."), tone="note")
    doubts = [problem.message for problem in doubts_about(definition, fit)]
    if fit.verdict is None:
        return paragraph(_("A doubtful fit."), *doubts, tone="warning") if doubts else None
    facts = _("χ² = {chi2} for {dof} ({p}); about {expected} is expected.")
    if fit.is_deviance:
        facts = _("The deviance, which is χ² for counts, is {chi2} for {dof} ({p}); about {expected} is expected.")
    facts = facts.format(
        chi2=show_number(fit.chi2, 3),
        dof=dof_in_words(fit.dof),
        expected=round(fit.expected_chi2),
        p=p_text(fit.p_chi2 or 0),
    )
    if doubts and fit.verdict != "poor":
        return paragraph(_("A doubtful fit."), facts, *doubts, tone="warning")
    if fit.verdict == "acceptable":
        return paragraph(
            _("An acceptable fit."), facts, _("The points scatter about as much as their error bars say."), tone="good"
        )
    if fit.verdict == "poor":
        return paragraph(_("A poor fit."), facts, why_poor(definition, fit), tone="warning")
    reason = _("The error bars are probably too large, or they describe an error that all points share.")
    if fit.is_deviance:
        reason = _("Counts seldom scatter so little. Check that they are counts, and not rates or averages.")
    return paragraph(_("Too good a fit."), facts, reason, tone="note")


def _slope_test(definition: FitDefinition, fit: Fit) -> Block | None:
    test = fit.slope_test
    if test is None:
        return None
    if test.significant:
        text = _(
            "Does {y} depend on {x}? Yes: the slope is t = {t} times its uncertainty, above the {critical} that "
            "chance allows at {confidence} confidence ({p})."
        )
    else:
        text = _(
            "Does {y} depend on {x}? These data do not show it: the slope is t = {t} times its uncertainty, and "
            "chance allows up to {critical} at {confidence} confidence ({p})."
        )
    sizes = {"t": show_number(test.t, 3), "critical": show_number(test.critical, 3), "p": p_text(test.p)}
    confidence = percent_of_confidence(fit.parameters["slope"])
    return paragraph(sentence(text, y=symbol(definition.y), x=symbol(definition.x), confidence=confidence, **sizes))


def _slope_range(fit: Fit) -> Block | None:
    if not (fit.is_straight and fit.has_bars) or fit.method == "poisson":
        return None
    if fit.slope_range is None:
        usual = "" if fit.verdict == "poor" else _("That is usual when the bars are standard uncertainties.")
        return paragraph(_("No straight line crosses every error box."), usual)
    low, high = (
        at_precision(end, fit.parameters["slope"]) if math.isfinite(end) else show_exact(end) for end in fit.slope_range
    )
    return paragraph(
        _("The lines that cross every error box have slopes from {low} to {high}.").format(low=low, high=high)
    )
