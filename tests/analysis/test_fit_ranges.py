"""Fitting a part of a table."""

import numpy as np
import pytest

from apps.analysis.checking.concealing import conceal
from apps.analysis.editing.additions import refusals
from apps.analysis.editing.remarks import at_fields
from apps.analysis.editing.renaming import renamed, renames_for
from apps.analysis.editing.units import keeping_meaning, units_in
from apps.analysis.exports.worksheet_file import as_toml, filled_worksheet
from apps.analysis.figures.rendering import render
from apps.analysis.markup.plain import to_plain
from apps.analysis.report.blocks import Paragraph, find_figure, report_from_json, report_to_json
from apps.analysis.report.builder import build_report
from apps.analysis.worksheet import Entry, compile_worksheet, evaluate
from tests.analysis.helpers import analyse, codes

X = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
Y = [5.0, 3.1, 1.2, 1.9, 3.1, 3.9, 5.2, 5.3]


def keys_with(fit, unit="s", **quantities):
    columns = {"x": {"unit": unit, "values": X}, "y": {"values": Y, "u": 0.1}}
    fits = {"f": {"x": "d.x", "y": "d.y"} | fit}
    return {"format": 1, "quantities": quantities, "tables": {"d": {"columns": columns}}, "fits": fits}


def analysed(fit, **quantities):
    return evaluate(compile_worksheet(keys_with(fit, **quantities)))


def prose(analysis):
    blocks = build_report(analysis).blocks
    return " ".join(to_plain(block.text) for block in blocks if isinstance(block, Paragraph)).replace("\xa0", " ")


def figure(analysis):
    return find_figure(build_report(analysis).blocks, "fit-f")


@pytest.mark.parametrize(
    ("fit", "rows"),
    [
        ({"range": [0.3, "700 ms"]}, [2, 3, 4, 5, 6]),
        ({"range": ["start", ""]}, [2, 3, 4, 5, 6, 7]),
        ({"range": ["", "0,4"]}, [0, 1, 2, 3]),
        ({"range": [0.3, ""], "excluded": [{"row": 7}, {"row": 99}]}, [2, 3, 4, 5, 6]),
        ({"excluded": [{"row": 0}]}, [1, 2, 3, 4, 5, 6, 7]),
    ],
)
def test_a_fit_uses_only_its_own_rows(fit, rows):
    analysis = analysed(
        fit | {"errors": "stated"}, start={"unit": "ms", "value": 300, "u": 50}, m={"formula": "mean(d.y)"}
    )
    values, covariance = np.polyfit(np.take(X, rows), np.take(Y, rows), 1, w=[10] * len(rows), cov="unscaled")
    slope = analysis.fits["f"].parameters["slope"]
    assert (slope.value, slope.u) == pytest.approx((values[0], covariance[0, 0] ** 0.5))
    assert analysis.quantities["m"].value == pytest.approx(np.mean(Y))
    spec = figure(analysis).spec
    assert (spec.points.x, spec.outside.x) == ([X[row] for row in rows], np.delete(X, rows).tolist())


def test_an_end_may_be_a_time_of_day():
    columns = {"x": {"unit": "min", "clock": True, "values": ["13:00", "13:05", "13:10", "13:20"]}, "y": [9, 1, 2, 4]}
    analysis = analyse(columns=columns, fit={"range": ["13:05", ""]})
    assert analysis.fits["f"].parameters["slope"].value == pytest.approx(0.2)
    assert "at least 13:05" in prose(analysis)


def test_a_fit_waits_for_an_end_that_the_team_enters():
    worksheet = compile_worksheet(keys_with({"range": ["start", ""]}, start={"unit": "s"}))
    assert "Waiting for “start”" in prose(evaluate(worksheet))
    assert evaluate(worksheet, {"start": Entry(["0,45"])}).fits["f"].n == 4


def test_the_report_says_which_rows_were_used():
    analysis = analysed({"range": [0.3, 0.7], "excluded": [{"row": 3, "reason": "Slack"}]})
    assert "from 0.3 s to 0.7 s are fitted. Row 4 is left out of this fit: Slack. The fit uses rows 3, 5–7." in prose(
        analysis
    )
    assert "Faint points" in to_plain(figure(analysis).caption)
    assert "are fitted" not in prose(analysed({}))


@pytest.mark.parametrize(
    ("ends", "words"),
    [
        ([10, 20], "run from 0.1"),
        ([0.5, 0.2], "lower end first"),
        (["start", 0.2], "runs backward"),
        (["2 kg", ""], "wrong kind of unit"),
        (["mass", ""], "cannot be converted"),
        (["strat", ""], "Did you mean “start”"),
        (["d.x", ""], "not a quantity"),
        ([1], "two ends"),
    ],
)
def test_a_wrong_range_is_explained_at_its_field(ends, words):
    keys = keys_with({"range": ends}, start={"unit": "s", "value": 0.3}, mass={"unit": "kg", "value": 1})
    analysis = evaluate(compile_worksheet(keys))
    (problem,) = at_fields(analysis.problems, keys, analysis.worksheet)
    assert (problem.where, problem.level, words in problem.message) == ("fits.f.range", "error", True)
    assert build_report(analysis).blocks


def test_an_end_cannot_come_from_the_fit_itself():
    assert ("fits.f", "cycle") in codes(analysed({"range": ["end", ""]}, end={"formula": "x_at(f, 2)"}))


def test_a_concealed_end_does_not_show_through_the_faint_points():
    quantities = {"a": {"unit": "s", "value": 0.69}, "start": {"unit": "s", "formula": "a / 2"}}
    hidden = conceal(analysed({"range": ["start", ""]}, **quantities), ["start"])
    assert (hidden.fits, figure(hidden).spec.points.x, "0.345" in prose(hidden)) == ({}, X, False)


def test_a_concealed_fit_still_shows_which_rows_to_use():
    hidden = conceal(analysed({"range": [0.3, ""]}, m={"formula": "f.slope"}), ["m"])
    assert (figure(hidden).spec.curve, figure(hidden).spec.outside.x) == (None, X[:2])
    assert "at least 0.3 s" in prose(hidden)


def test_an_export_fits_the_same_rows():
    analysis = analysed({"range": ["start", ""], "excluded": [{"row": 7}]}, start={"unit": "s", "value": 0.3})
    again = evaluate(compile_worksheet(as_toml(filled_worksheet(analysis, {}))))
    assert again.fits["f"].points.rows.tolist() == [2, 3, 4, 5, 6]


def test_a_range_follows_a_rename_and_a_change_of_unit():
    keys = keys_with({"range": ["s", 0.7]}, s={"unit": "s", "value": 0.3})
    assert renamed(keys, renames_for(keys, "quantities.s", "start"))["fits"]["f"]["range"] == ["start", 0.7]
    edited = keys_with({"range": ["s", 0.7]}, "ms", s={"unit": "s", "value": 0.3})
    before, after = (units_in(compile_worksheet(version)) for version in (keys, edited))
    meant, _waiting = keeping_meaning(edited, keys, before, after)
    assert meant["fits"]["f"]["range"] == ["s", "0.7 s"]


def test_an_addition_cannot_reach_the_class_through_a_range():
    assert list(refusals({}, {"fits": {"g": {"x": "d.x", "y": "d.y", "range": ["class.a", ""]}}}))


def test_a_figure_stored_before_ranges_still_draws():
    stored = report_to_json(build_report(analysed({})))
    for block in stored["blocks"]:
        block.get("spec", {}).pop("outside", None)
    assert render(find_figure(report_from_json(stored).blocks, "fit-f").spec).startswith(b"<")
