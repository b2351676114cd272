"""The figure of a plot that has series or marks. What is missing or concealed is left out, and the rest is drawn."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.checking.concealing import gives_away
from apps.analysis.figures.specs import Axis, Curve, Layer, Level, MarkedLevel, Overlay
from apps.analysis.language import gettext as _
from apps.analysis.markup.mathml import plain_symbol
from apps.analysis.problems import AnalysisError
from apps.analysis.report.blocks import Figure
from apps.analysis.report.phrases import axis_label, result_text
from apps.analysis.report.points import PlottedPoints, plotted_points, point_notes
from apps.analysis.report.series_parts import SeriesPart, parts_of
from apps.analysis.report.tracing import banded_curve, curve_places, drawable, fitted_curve
from apps.analysis.units.parsing import reading_conversion
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import Mark, PlotDefinition, Series
from apps.analysis.worksheet.running_curves import curve_at, is_ready
from apps.analysis.worksheet.schema import AxisName

# No legend could tell more apart.
MOST_PARTS = 24
# A scale and a shift, from a series' own unit to its axis's.
Conversion = tuple[float, float]


def overlay_figure(analysis: Analysis, plot: PlotDefinition) -> Figure | None:
    """None until some series has points, since they give the curves their span."""
    parts = list(islice(parts_of(analysis, plot), MOST_PARTS + 1))
    troubles = [_("Only the first {count} series are drawn.").format(count=MOST_PARTS)] * (len(parts) > MOST_PARTS)
    points = {
        part: found
        for part in parts[:MOST_PARTS]
        if part.series.columns
        and (found := plotted_points(part.analysis, *part.series.columns, part.series.fit, part.rows))
    }
    if not points:
        return None
    axes = {name: _axis(plot, name) for name in plot.units}
    marks = [level for mark in plot.marks if (level := _marked_level(analysis, mark))]
    layers = {part: _points_layer(plot, part, found) for part, found in points.items()}
    places = [x for layer in layers.values() for group in layer.all_points for x in group.x]
    across = np.array([*places, *(mark.level.value for mark in marks if mark.axis == "x")])
    across = across[across > 0] if axes["x"].scale == "log" and across.max() > 0 else across
    for part in parts:
        series = part.series
        if not is_ready(part.analysis.state, series) or gives_away(analysis, series):
            continue
        if series.fit and part in layers:
            layers[part] = _with_fit(layers[part], part.analysis, plot, series, across)
        elif series.formula:
            try:
                curve = _formula_curve(analysis, plot, series, across)
                layers[part] = Layer(_label(plot, series), series.spec.axis, curve=curve)
            except AnalysisError as error:
                message = _("“{name}” is not drawn. {reason}")
                troubles.append(message.format(name=_label(plot, series), reason=error.message))
    in_use = {layer.axis for layer in layers.values()} | {mark.axis for mark in marks}
    right = axes["right"] if "right" in in_use else None
    spec = Overlay(axes["x"], axes["left"], [layers[one] for one in parts if one in layers], marks, right)
    shown = [PlottedPoints(*layers[part].all_points, found.total) for part, found in points.items()]
    notes = point_notes(shown, axes["x"], [axes[part.series.spec.axis] for part in points])
    caption = " ".join([*_caption(analysis, plot, spec), *notes, *troubles])
    return Figure(f"plot-{plot.name}", [caption], _description(spec), spec)


def _axis(plot: PlotDefinition, name: AxisName) -> Axis:
    """Named after its column, or after all their symbols if its series have different ones."""
    unit, series = plot.units[name], [one for one in plot.series if name in ("x", one.spec.axis)]
    columns = [one.columns[name != "x"] for one in series if one.columns]
    scale = {"x": plot.spec.x_scale, "left": plot.spec.y_scale}.get(name, "linear")
    clock = unit.factor if columns and columns[0].clock else None
    if len({column.title for column in columns}) == 1:
        return Axis(axis_label(columns[0]), scale, clock)
    symbols = dict.fromkeys(column.plain_symbol for column in columns)
    title = ", ".join(symbols) or series[0].spec.label or _("Curve")
    return Axis(f"{title} ({unit.label})" if unit.label and not clock else title, scale, clock)


def _label(plot: PlotDefinition, series: Series, names: Sequence[str] = ()) -> str:
    label = series.spec.label
    if series.fit:
        label = label or series.fit.title
    elif series.columns:
        label = label or series.columns[1].title
    label = label or _("Curve {number}").format(number=[s for s in plot.series if s.formula].index(series) + 1)
    if names:
        label = ", ".join([label, *names] if len(plot.series) > 1 else names)
    return _("{name} (right axis)").format(name=label) if series.spec.axis == "right" else label


def _conversions(plot: PlotDefinition, series: Series) -> tuple[Conversion, Conversion]:
    assert series.columns
    x, y = series.columns
    return reading_conversion(x.unit, plot.units["x"]), reading_conversion(y.unit, plot.units[series.spec.axis])


def _converted(values: Sequence[float], scale: float, shift: float = 0.0) -> list[float]:
    return drawable(np.array(values) * scale + shift)


def _points_layer(plot: PlotDefinition, part: SeriesPart, points: PlottedPoints) -> Layer:
    series = part.series
    across, up = _conversions(plot, series)
    used, outside, excluded = (
        replace(
            m,
            x=_converted(m.x, *across),
            y=_converted(m.y, *up),
            ux=_converted(m.ux, across[0]),
            uy=_converted(m.uy, up[0]),
        )
        for m in (points.used, points.outside, points.excluded)
    )
    return Layer(
        _label(plot, series, part.names), series.spec.axis, used, outside, excluded, is_joined=series.spec.join
    )


def _with_fit(layer: Layer, analysis: Analysis, plot: PlotDefinition, series: Series, places: Array) -> Layer:
    """The curve over the rows that were fitted. A fit to a part of a table goes on, dotted, across all `places`."""
    assert series.fit
    fit, (across, up) = analysis.fits[series.fit.name], _conversions(plot, series)
    is_straight = fit.is_straight and "log" not in (plot.spec.x_scale, plot.spec.y_scale)
    own = (places - across[1]) / across[0]

    def traced(span: tuple[float, float]) -> Curve:
        x = curve_places(fit.curve.value, span, _axis(plot, "x"), own, is_straight)
        curve = fitted_curve("", fit, x)
        return Curve("", _converted(curve.x, *across), _converted(curve.y, *up), _converted(curve.u, up[0]))

    extension = replace(traced((own.min(), own.max())), u=[]) if layer.outside.x else None
    return replace(layer, curve=traced(fit.curve.span), extension=extension)


def _formula_curve(analysis: Analysis, plot: PlotDefinition, series: Series, places: Array) -> Curve:
    def values(x: Array) -> Array:
        return curve_at(analysis.state, plot, series, x)[0]

    x = curve_places(values, (places.min(), places.max()), _axis(plot, "x"), places)
    curve = banded_curve("", x, *curve_at(analysis.state, plot, series, x))
    if not curve.x:
        raise AnalysisError("undefined", _("Its formula is undefined over the whole plot."))
    return curve


def _marked_level(analysis: Analysis, mark: Mark) -> MarkedLevel | None:
    name, (fit, _dot, parameter) = mark.value.name, mark.value.name.partition(".")
    if name in analysis.quantities:
        result, quantity = analysis.quantities[name], analysis.worksheet.quantities[name]
        label = f"{quantity.title}: {result_text(result, quantity.clock)}"
    elif parameter and fit in analysis.fits:
        result = analysis.parameter(fit, parameter)
        label = f"{plain_symbol(parameter)}: {result_text(result)}"
    else:
        return None
    value, u = drawable(np.array([result.value * mark.value.scale + mark.value.shift, result.u * mark.value.scale]))
    return MarkedLevel(Level(label, value, u), mark.axis)


def _caption(analysis: Analysis, plot: PlotDefinition, spec: Overlay) -> list[str]:
    against = _("{y} against {x}.").format(y=spec.y_axis.label, x=spec.x_axis.label)
    sentences = [f"{plot.label.rstrip('.')}." if plot.label else against]
    curves = [layer.curve for layer in spec.layers if layer.curve]
    if any(any(curve.u) for curve in curves) or any(mark.level.u for mark in spec.marks):
        sentences.append(_("Bands show uncertainties."))
    if any(layer.extension for layer in spec.layers):
        sentences.append(_("A dotted line continues a fit beyond its rows."))
    if plot.key in analysis.concealed or any(gives_away(analysis, series) for series in plot.series):
        sentences.append(_("A part of this figure is hidden for now, since it would give a result away."))
    return sentences


def _description(spec: Overlay) -> str:
    text = _("A plot against {x} of: {series}.")
    text = text.format(x=spec.x_axis.label, series="; ".join(layer.label for layer in spec.layers))
    return " ".join([text, *(f"{mark.level.label}." for mark in spec.marks)])
