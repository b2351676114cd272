"""A fit as a report prints it: its figure, its parameters, and a few sentences of fact."""

from dataclasses import replace

import numpy as np

from apps.analysis.arrays import Mask
from apps.analysis.figures.specs import Axis, Markers, Numbers, Scatter
from apps.analysis.fitting.result import Fit
from apps.analysis.language import dof_in_words
from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Rich, joined, sentence
from apps.analysis.numbers.display import show_number
from apps.analysis.report import fits
from apps.analysis.report.blocks import Block, Equation, Figure, Paragraph, Table
from apps.analysis.report.explanations import p_text
from apps.analysis.report.phrases import paragraph, percent_of_confidence, symbol
from apps.analysis.report.runs import fits_by_run
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import FitDefinition

# The least share of an axis that the fitted points may have before the figure closes in on them.
SLIVER = 0.3


def fit_summary(analysis: Analysis, definition: FitDefinition) -> tuple[list[Block], list[Block]]:
    """The figure, if there is one, and the rest."""
    fit = analysis.fits.get(definition.name)
    on_screen = (fits_by_run if definition.per else fits.fit_blocks)(analysis, definition)
    figure: list[Block] = [_closed_in(block) for block in on_screen if isinstance(block, Figure)]
    table = next((block for block in on_screen if isinstance(block, Table)), None)
    said = [block for block in on_screen if isinstance(block, Paragraph)]
    if table is None:
        return figure, [replace(note, text=[f"{definition.title}: ", *note.text]) for note in said]
    model = next(block for block in on_screen if isinstance(block, Equation))
    # A worksheet's own formula may be too tall for a caption.
    displayed: list[Block] = [] if definition.model else [model]
    caption: list[Rich | str] = [
        _("Parameters of the fit “{name}”.").format(name=definition.title.rstrip(".")),
        sentence(_("The model is {equation}."), equation=replace(model.math, attributes={}))
        if definition.model
        else "",
        definition.model.note() if definition.model else "",
        _("r is their correlation.") if fit and len(table.header) > 2 else "",
    ]
    table = replace(table, caption=joined(caption))
    if fit is None or definition.per:
        return figure, [table, *displayed, *said]
    rows = [block.text for block in fits.rows_used(analysis, definition, fit) if isinstance(block, Paragraph)]
    facts = paragraph(*rows, _method(fit), _quality(definition, fit), _slope_test(definition, fit))
    return figure, [table, *displayed, facts, *(note for note in said if note.tone in ("warning", "error"))]


def _method(fit: Fit) -> str:
    method = {
        "ordinary": _("Ordinary least squares through {n} points."),
        "weighted": _("Weighted least squares through {n} points."),
        "effective-variance": _("Least squares by effective variance through {n} points."),
        "orthogonal": _("Orthogonal least squares through {n} points."),
        "poisson": _("Poisson maximum likelihood for the counts behind {n} points."),
    }[fit.method].format(n=fit.n)
    return f"{method} {fits.source_of_errors(fit)}"


def _quality(definition: FitDefinition, fit: Fit) -> str:
    """A poor or doubtful fit has its χ² in its warning."""
    sentences = []
    if fit.residual_sd is not None:
        size = show_number(fit.residual_sd, 2, definition.y.unit.label)
        sentences.append(_("The residual standard deviation is {sd}.").format(sd=size))
    if fit.r2 is not None and fit.r2 >= 0:
        sentences.append(f"R²\u00a0=\u00a0{show_number(fit.r2, 4)}.")
    if fit.is_tied:
        sentences.append(
            _("The points share readings, so their errors are not independent, and χ² cannot judge the fit.")
        )
    elif fit.verdict and fit.verdict != "poor" and not fits.doubts_about(definition, fit):
        text = (
            _("An acceptable fit: χ² = {chi2} for {dof} ({p}).")
            if fit.verdict == "acceptable"
            else _("The points scatter less than their error bars say: χ² = {chi2} for {dof} ({p}).")
        )
        if fit.is_deviance:
            text = _("The counts agree with the curve: the deviance is {chi2} for {dof} ({p}).")
        sentences.append(
            text.format(chi2=show_number(fit.chi2, 3), dof=dof_in_words(fit.dof), p=p_text(fit.p_chi2 or 0))
        )
    return " ".join(sentences)


def _slope_test(definition: FitDefinition, fit: Fit) -> Rich:
    """Only where the answer is not plain to see."""
    test = fit.slope_test
    if test is None or test.p < 1e-4:
        return []
    if test.significant:
        text = _("{y} depends on {x} at {confidence} confidence (t = {t}, {p}).")
    else:
        text = _("No dependence of {y} on {x} is shown at {confidence} confidence (t = {t}, {p}).")
    sizes = {"t": show_number(test.t, 3), "p": p_text(test.p)}
    confidence = percent_of_confidence(fit.parameters["slope"])
    return sentence(text, y=symbol(definition.y), x=symbol(definition.x), confidence=confidence, **sizes)


def _closed_in(figure: Figure) -> Figure:
    """Leave out the unfitted points that would squeeze the fitted ones into a sliver, and say so."""
    spec = figure.spec
    if not isinstance(spec, Scatter) or not spec.outside.x or len(spec.points.x) < 2:
        return figure
    used, outside = spec.points, spec.outside
    kept = _near(used.x, outside.x, spec.x_axis) & _near(used.y, outside.y, spec.y_axis)
    if kept.all():
        return figure
    lists = (*outside.coordinates, outside.rows)
    x, y, ux, uy, rows = ([value for value, is_kept in zip(one, kept, strict=False) if is_kept] for one in lists)
    near = Markers(x, y, ux, uy, list(map(int, rows)), outside.table, outside.run)
    note = _("Unfitted points far from the fitted range are not drawn ({count} of them).")
    caption = [part for part in figure.caption if x or part != _("Faint points are not used in the fit.")]
    caption = joined([caption, note.format(count=len(outside.x) - len(x))])
    return replace(figure, spec=replace(spec, outside=near), caption=caption)


def _near(used: Numbers, others: Numbers, axis: Axis) -> Mask:
    fitted, rest = np.array(used), np.array(others)
    if axis.scale == "log" and min(*used, *others) > 0:
        fitted, rest = np.log(fitted), np.log(rest)
    span = np.ptp(fitted)
    if not 0 < span < SLIVER * np.ptp(np.concatenate([fitted, rest])):
        return np.ones(len(rest), dtype=bool)
    is_near: Mask = (rest >= fitted.min() - span / 2) & (rest <= fitted.max() + span / 2)
    return is_near
