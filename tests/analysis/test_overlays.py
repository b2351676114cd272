"""Plots with several series, curves and marks."""

import numpy as np
import pytest

from apps.analysis.checking.concealing import conceal
from apps.analysis.editing.additions import refusals
from apps.analysis.editing.remarks import at_fields, typeset_formulas
from apps.analysis.editing.renaming import renamed, renames_for
from apps.analysis.exports.worksheet_file import as_toml, filled_worksheet
from apps.analysis.figures.drawing import draw
from apps.analysis.figures.rendering import NARROW, WIDE, render
from apps.analysis.problems import AnalysisError
from apps.analysis.report.blocks import find_figure, report_from_json, report_to_json
from apps.analysis.report.builder import build_report
from apps.analysis.report.plots import plot_figure
from apps.analysis.worksheet import Entry, compile_worksheet, evaluate
from tests.analysis.helpers import analyse

TIMES = [0, 2, 4, 6, 8, 10]
WARM = [20.1, 22.0, 23.9, 26.1, 27.0, 27.2]
COLD = [293, 291, 289, 288, 287, 286]
FIT, POWER = {"fit": "f"}, {"x": "d.t", "y": "d.P", "axis": "right"}
EVERYTHING = {
    "series": [FIT, {"x": "d.t", "y": "d.cold", "join": True}, {"curve": "T0 + rate x", "label": "Expected"}, POWER],
    "marks": ["half", "f.intercept"],
}


def keys_with(plot, **quantities):
    columns = {
        "t": {"unit": "min", "values": TIMES},
        "warm": {"unit": "°C", "u": 0.1, "values": WARM},
        "cold": {"label": "Cold side", "unit": "K", "u": 0.2, "values": COLD},
        "P": {"unit": "W", "values": [90, 95, 99, 104, 108, 111]},
    }
    given = {
        "T0": {"unit": "°C", "value": 20, "u": 0.3},
        "rate": {"unit": "K/s", "value": 0.02, "u": 0.001},
        "whole": {"unit": "s", "value": 600, "u": 12},
        "half": {"label": "Half time", "unit": "s", "formula": "whole / 2"},
    }
    return {
        "format": 1,
        "quantities": given | quantities,
        "tables": {"d": {"columns": columns}},
        "fits": {"f": {"x": "d.t", "y": "d.warm", "range": ["", 6]}},
        "plots": {"p": plot},
    }


def analysed(plot, **quantities):
    return evaluate(compile_worksheet(keys_with(plot, **quantities)))


def figure(analysis):
    return find_figure(build_report(analysis).blocks, "plot-p")


def test_series_and_marks_are_brought_to_the_first_ones_units():
    spec = figure(analysed(EVERYTHING)).spec
    fit, cold, _expected, power = spec.layers
    slope, intercept = np.polyfit(TIMES[:4], WARM[:4], 1)
    assert (fit.points.y, fit.outside.y, fit.curve.x[-1], fit.extension.x[-1]) == (WARM[:4], WARM[4:], 6, 10)
    assert fit.extension.y == pytest.approx(slope * np.array(fit.extension.x) + intercept)
    assert cold.points.y == pytest.approx(np.array(COLD) - 273.15)
    assert (cold.label, cold.is_joined, cold.points.uy[0]) == ("Cold side", True, pytest.approx(0.2))
    assert (power.axis, spec.right_axis.label) == ("right", "P (W)")
    half, start = spec.marks
    assert (half.axis, half.level.value, half.level.u) == ("x", pytest.approx(5), pytest.approx(0.1))
    assert (start.axis, start.level.value) == ("left", pytest.approx(intercept))


def test_a_curve_has_the_band_of_its_quantities():
    curve = figure(analysed(EVERYTHING)).spec.layers[2].curve
    seconds = 60 * np.array(curve.x)
    assert curve.y == pytest.approx(20 + 0.02 * seconds)
    assert curve.u == pytest.approx(np.hypot(0.3, 0.001 * seconds))


def test_a_curve_may_be_level_or_read_a_fit_and_adds_no_warning():
    analysis = analysed({"series": [FIT, {"curve": "T0"}, {"curve": "f(x) + 1[K]"}]})
    _fit, level, raised = figure(analysis).spec.layers
    assert (set(level.curve.y), level.curve.u[0]) == ({20}, pytest.approx(0.3))
    assert raised.curve.y == pytest.approx(np.polyval(np.polyfit(TIMES[:4], WARM[:4], 1), raised.curve.x) + 1)
    assert analysis.state.problems == []


def test_a_curve_that_is_nowhere_defined_is_named_in_the_caption():
    shown = figure(analysed({"series": [FIT, {"curve": "sqrt(-1 - x / whole)", "axis": "right", "label": "Root"}]}))
    assert (len(shown.spec.layers), shown.spec.right_axis, "“Root" in shown.caption[0]) == (1, None, True)


def test_a_plain_plot_takes_marks():
    spec = figure(analysed({"x": "d.t", "y": "d.P", "marks": ["half"]})).spec
    assert (spec.layers[0].points.x, len(spec.marks)) == (TIMES, 1)


def test_the_rest_is_drawn_while_a_reading_is_missing():
    worksheet = compile_worksheet(keys_with(EVERYTHING, rate={"unit": "K/s"}, whole={"unit": "s"}))
    before, after = (figure(evaluate(worksheet, entries)).spec for entries in ({}, {"rate": Entry(["0,02"])}))
    assert (len(before.layers), len(before.marks), len(after.layers)) == (3, 1, 4)


@pytest.mark.parametrize("scales", [{}, {"x_scale": "log", "y_scale": "log"}])
@pytest.mark.parametrize("width", [WIDE, NARROW])
def test_it_is_stored_and_drawn(width, scales):
    report = report_from_json(report_to_json(build_report(analysed(EVERYTHING | scales))))
    drawn = render(find_figure(report.blocks, "plot-p").spec, "svg", width).decode()
    assert all(words in drawn for words in ("Cold side", "Expected", "Half time", "P (W)"))


def test_a_kind_of_figure_without_a_drawing_raises():
    with pytest.raises(KeyError):
        draw(object(), WIDE)


@pytest.mark.parametrize(
    ("plot", "field", "words"),
    [
        ({"series": [FIT, {"x": "d.t", "y": "d.P"}]}, "series", "Series 2: Its y is in W"),
        ({"series": [FIT, {"x": "d.P", "y": "d.cold"}]}, "series", "plot of its own"),
        ({"series": [{"fit": "ff"}]}, "series", "Did you mean “f”"),
        ({"series": [FIT, {"curve": "rate"}]}, "series", "Series 2"),
        ({"series": [FIT, {"curve": "d.cold"}]}, "series", "no whole column"),
        ({"series": [FIT, {"curve": "T0 +"}]}, "series", "ends too early"),
        ({"series": [{"curve": "T0"}, POWER]}, "series", "left axis"),
        ({"series": [FIT | {"curve": "T0"}]}, "series", "either fit"),
        ({"series": [FIT], "x": "d.t"}, "series", "either x and y"),
        ({"series": [FIT], "marks": ["rate"]}, "marks", "no axis"),
        ({"series": [FIT], "marks": ["d.t"]}, "marks", "neither a quantity"),
        ({"series": [FIT], "marks": ["hafl"]}, "marks", "Did you mean “half”"),
    ],
)
def test_a_wrong_plot_is_explained_at_its_field(plot, field, words):
    worksheet = compile_worksheet(keys := keys_with(plot))
    (problem,) = at_fields(worksheet.problems, keys, worksheet)
    assert (problem.where, words in problem.message) == (f"plots.p.{field}", True)


@pytest.mark.parametrize(
    ("secret", "series", "marks"),
    [
        ({"formula": "2 whole"}, [], ["secret"]),
        ({"formula": "2 whole"}, [], ["later"]),
        ({"formula": "2 whole"}, [{"curve": "T0 + rate (x - later)"}], []),
        ({"formula": "mean(d.cold)"}, [{"curve": "mean(d.cold)"}], []),
        ({"formula": "3[K] / whole"}, [{"curve": "T0 + 3[K] x / whole"}], []),
        ({"formula": "f.slope"}, [{"curve": "f(x)"}], ["f.intercept"]),
    ],
)
def test_nothing_concealed_shows_through_a_curve_or_a_mark(secret, series, marks):
    points = {"x": "d.t", "y": "d.warm"}
    quantities = {"secret": secret, "later": {"formula": "secret * 3"}}
    analysis = analysed({"series": [points, *series], "marks": marks}, **quantities)
    bare, hidden = figure(analysed({"series": [points]})), figure(conceal(analysis, ["secret"]))
    assert figure(analysis).spec != bare.spec
    assert (hidden.spec, hidden.description) == (bare.spec, bare.description)
    assert "hidden for now" in hidden.caption[0]


def test_a_concealed_fit_leaves_its_points_and_the_other_series():
    hidden = conceal(analysed(EVERYTHING, m={"formula": "f.slope"}), ["m"])
    fit, _cold, expected, _power = figure(hidden).spec.layers
    assert (fit.points.y, fit.curve, fit.extension, bool(expected.curve)) == (WARM[:4], None, None, True)
    assert compile_worksheet(as_toml(filled_worksheet(hidden, {}))).problems == ()


def test_an_export_draws_the_same_figure():
    analysis = analysed(EVERYTHING)
    assert figure(evaluate(compile_worksheet(as_toml(filled_worksheet(analysis, {}))))).spec == figure(analysis).spec


@pytest.mark.parametrize("place", ["fits.f", "tables.d", "tables.d.columns.t", "quantities.rate", "quantities.half"])
def test_a_plot_follows_a_rename(place):
    keys = keys_with(EVERYTHING)
    worksheet = compile_worksheet(renamed(keys, renames_for(keys, place, "other")))
    assert (worksheet.problems, len(worksheet.plots["p"].series)) == ((), 4)


def test_a_curves_x_is_never_a_quantity():
    keys = keys_with(EVERYTHING, x={"value": 1})
    assert renamed(keys, renames_for(keys, "quantities.x", "z"))["plots"] == keys["plots"]
    with pytest.raises(AnalysisError, match="two things"):
        renamed(keys, {"quantities.rate": "quantities.x"})


def test_the_editor_typesets_a_curve():
    keys = keys_with(EVERYTHING)
    assert "<math" in typeset_formulas(keys, compile_worksheet(keys))["plots.p.series.2.curve"]


@pytest.mark.parametrize(
    "plot", [{"series": [{"x": "class.a", "y": "class.b"}]}, {"series": [FIT, {"curve": "mean(class.a)"}]}]
)
def test_an_addition_cannot_reach_the_class_through_a_series(plot):
    assert list(refusals({}, {"plots": {"p": plot}}))


def test_a_long_trace_is_thinned_without_losing_a_peak():
    generator = np.random.default_rng(13)
    y, spikes = generator.normal(0, 0.01, 100_000), np.arange(40) * 2_477 + 101
    y[spikes] = (1 + np.arange(40) / 10) * (-1) ** np.arange(40)
    analysis = analyse(columns={"x": range(100_000), "y": y.tolist()}, keys={"plots": {"p": {"x": "d.x", "y": "d.y"}}})
    points = plot_figure(analysis, analysis.worksheet.plots["p"]).spec.points
    assert len(points.x) <= 2_000
    assert set(spikes) <= set(points.rows)
    assert points.y == y[points.rows].tolist()


def test_the_order_of_a_class_plots_points_tells_no_team():
    teams = [{"a": Entry([a]), "b": Entry([2 * a])} for a in (3, 1, 2)]
    analysis = analyse(teams=teams, a={}, b={}, keys={"plots": {"p": {"x": "class.a", "y": "class.b"}}})
    points = plot_figure(analysis, analysis.worksheet.plots["p"]).spec.points
    assert (points.x, points.y, points.rows) == ([1, 2, 3], [2, 4, 6], [])
