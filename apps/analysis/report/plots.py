"""Figures from an analysis, each with its caption and a description for those who cannot see it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.figures.specs import Axis, Curve, ErrorBar, ErrorBars, Histogram, Level, Markers, Scatter
from apps.analysis.fitting.result import Fit
from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Rich, joined, sentence
from apps.analysis.markup.plain import to_plain
from apps.analysis.numbers.display import show_exact
from apps.analysis.report.blocks import Figure
from apps.analysis.report.overlays import overlay_figure
from apps.analysis.report.phrases import axis_label, result_text, symbol
from apps.analysis.report.points import plotted_points, point_notes
from apps.analysis.report.tracing import curve_places, drawable, fitted_curve, thinned
from apps.analysis.statistics.sample import normal_scores, summarise
from apps.analysis.uncertainty.estimate import Estimate
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import FitDefinition, Measurable, PlotDefinition

# An error bar shorter than this share of its axis hides behind its marker.
HIDDEN_BAR = 0.008


def axis_of(definition: Measurable) -> Axis:
    return Axis(axis_label(definition), clock=definition.unit.factor if definition.clock else None)


def level_of(label: str, estimate: Estimate | None) -> Level | None:
    if estimate is None:
        return None
    return Level(f"{label}: {result_text(estimate)}", estimate.value, estimate.u if math.isfinite(estimate.u) else 0.0)


def plot_figure(analysis: Analysis, plot: PlotDefinition) -> Figure | None:
    return overlay_figure(analysis, plot) if plot.series else scatter_figure(analysis, plot)


def shows_results(plot: PlotDefinition) -> bool:
    """Such a plot comes after the fits and results that it draws."""
    return bool(plot.marks) or any(series.fit or series.formula for series in plot.series)


def scatter_figure(analysis: Analysis, plot: PlotDefinition, fit: Fit | None = None) -> Figure | None:
    points = plotted_points(analysis, plot.x, plot.y, plot if isinstance(plot, FitDefinition) else None)
    if points is None or len(points.used.x) + len(points.excluded.x) + len(points.outside.x) < 2:
        return None
    used = points.used if points.used.x else points.outside
    x_axis, y_axis = (
        replace(axis_of(plot.x), scale=plot.spec.x_scale),
        replace(axis_of(plot.y), scale=plot.spec.y_scale),
    )
    spec = Scatter(x_axis, y_axis, points.used, points.excluded, outside=points.outside)
    notes: list[Rich | str] = [
        f"{plot.label.rstrip('.')}."
        if plot.label
        else sentence(_("{y} against {x}."), y=symbol(plot.y), x=symbol(plot.x)),
        _bars_note(used, plot),
    ]
    if fit:
        spec = _with_fit(spec, fit, plot)
        notes.append(_("The band is the fitted curve’s uncertainty. Below: each point’s distance from the curve."))
    notes += point_notes([points], x_axis, [y_axis])
    description = _("{n} points of {y}, from {low} to {high}, against {x}.").format(
        n=len(used.x),
        y=y_axis.label,
        x=x_axis.label,
        low=show_exact(min(used.y), digits=3),
        high=show_exact(max(used.y), digits=3),
    )
    return Figure(f"{'fit' if plot.key.startswith('fits.') else 'plot'}-{plot.name}", joined(notes), description, spec)


def error_bar_figure(key: str, caption: Rich, spec: ErrorBars) -> Figure:
    values = [bar.value for bar in spec.bars]
    description = _("Values with error bars, from {low} to {high}; {n} in all.").format(
        n=len(values), low=show_exact(min(values), digits=4), high=show_exact(max(values), digits=4)
    )
    levels = [f"{level.label}." for level in (spec.pooled, spec.reference) if level]
    if any(bar.style == "excluded" for bar in spec.bars):
        caption = joined([caption, _("Hollow points are excluded.")])
    return Figure(key, caption, " ".join([description, *levels]), spec)


def bars_of(values: Array, u: Array, excluded: Sequence[int]) -> list[ErrorBar]:
    rows = thinned(np.flatnonzero(~np.isnan(values)), values)
    sizes = np.nan_to_num(u, posinf=0.0)
    return [
        ErrorBar(str(row + 1), float(values[row]), float(sizes[row]), "excluded" if row in excluded else "plain")
        for row in rows.tolist()
    ]


def histogram_figure(
    key: str, definition: Measurable, values: Array, count_label: str, reference: Level | None = None
) -> Figure | None:
    """About √n bins, with round edges."""
    summary = summarise(values)
    if not summary.sd or not 1e-12 * abs(summary.mean) < summary.sd < 1e150:
        return None
    rough = float(np.ptp(values)) / min(max(math.sqrt(summary.n), 4), 40)
    decade = 10.0 ** math.floor(math.log10(rough))
    width = min((step * decade for step in (1, 2, 2.5, 5, 10)), key=lambda step: abs(math.log(step / rough)))
    places = np.floor(values / width + 1e-9)
    counts = np.bincount((places - places.min()).astype(int))
    edges = (places.min() + np.arange(len(counts) + 1)) * width
    z = np.linspace(-3, 3, 61)
    heights = summary.n * width / (summary.sd * math.sqrt(2 * math.pi)) * np.exp(-z * z / 2)
    normal = Curve(_("Normal curve"), drawable(summary.mean + z * summary.sd), drawable(heights))
    spec = Histogram(axis_of(definition), count_label, drawable(edges), counts.tolist(), normal, reference)
    caption = _(
        "Histogram of the {n} values of {name}, with the normal curve that has their mean and standard deviation."
    )
    description = _("A histogram with bins {width} wide, from {low} on, holding {counts}.").format(
        width=show_exact(width, definition.unit.label),
        low=show_exact(edges[0], definition.unit.label),
        counts=", ".join(map(str, counts)),
    )
    return Figure(key, sentence(caption, n=summary.n, name=symbol(definition)), description, spec)


def quantile_figure(key: str, definition: Measurable, values: Array) -> Figure:
    summary, scores = summarise(values), normal_scores(len(values))
    rows = thinned(np.arange(len(values)), scores)
    ends = scores[[0, -1]]
    line = Curve(_("Normal distribution"), drawable(ends), drawable(summary.mean + ends * (summary.sd or 0)))
    points = Markers(drawable(scores[rows]), drawable(np.sort(values)[rows]))
    spec = Scatter(Axis(_("Expected place (standard deviations)")), axis_of(definition), points, curve=line)
    text = _("Normal quantile plot of {name}. Values that are normally distributed lie close to the line.")
    caption = sentence(text, name=symbol(definition))
    return Figure(key, caption, to_plain(caption), spec)


def _with_fit(spec: Scatter, fit: Fit, plot: PlotDefinition) -> Scatter:
    is_straight = fit.is_straight and "log" not in (spec.x_axis.scale, spec.y_axis.scale)
    x = curve_places(fit.curve.value, fit.curve.span, spec.x_axis, np.array(spec.points.x), is_straight)
    curve = fitted_curve(_("Fit"), fit, x)
    guides: list[Curve] = []
    for slope in fit.slope_range or ():
        if math.isfinite(slope):
            points = fit.points
            intercept = (
                0.0
                if fit.model == "proportional"
                else np.max(points.y - points.uy - slope * points.x - abs(slope) * points.ux)
            )
            guides.append(
                Curve("" if guides else _("Steepest and shallowest"), drawable(x), drawable(intercept + slope * x))
            )
    unit = plot.y.unit.label
    residuals = np.array(spec.points.y) - fit.curve.value(np.array(spec.points.x))
    label = _("Residual") + (f" ({unit})" if 0 < len(unit) <= 4 else "")
    return replace(spec, curve=curve, guides=guides, residuals=drawable(residuals), residual_label=label)


def _bars_note(points: Markers, plot: PlotDefinition) -> Rich:
    axes = ((plot.x, points.x, points.ux), (plot.y, points.y, points.uy))
    if not any(max(bars) for _column, _values, bars in axes):
        return [_("The points have no error bars of their own.")]
    hidden = [column for column, values, bars in axes if 0 < max(bars) < HIDDEN_BAR * (max(values) - min(values))]
    if len(hidden) == len(axes):
        return [_("The error bars are smaller than the markers.")]
    text = _("The error bars on {name} are smaller than the markers.")
    return joined(sentence(text, name=symbol(column)) for column in hidden)
