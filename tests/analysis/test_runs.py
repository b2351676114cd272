"""Text, repeated readings within a row, computed uncertainties, runs and secrets, against sums done on paper."""

import math
import tomllib

import numpy as np
import pytest

from apps.analysis.checking.concealing import conceal, secrets_to_conceal
from apps.analysis.exports.spreadsheets import data_tables
from apps.analysis.exports.worksheet_file import as_toml, filled_worksheet
from apps.analysis.report.blocks import Figure
from apps.analysis.report.builder import build_report
from apps.analysis.report.pdf import report_as_pdf
from apps.analysis.tables import ReadOptions
from apps.analysis.tables.filling import with_files
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.worksheet import Entry, as_json, compile_worksheet, evaluate
from tests.analysis.helpers import analyse, codes, value_and_u
from tests.factories import pdf_text

RUNS = """
format = 1
[quantities]
gain = { value = 2, u = 0.1 }
second = { formula = 'row(runs.k, "b")' }
[tables.runs.columns]
name = { text = true }
m = { u = 0.01 }
k = { formula = "gain line.slope / m" }
start = { formula = "line.intercept" }
end = { formula = "start + 3 k m / gain" }
[tables.trace]
per = "runs"
columns.t = {}
columns.y = { u = [0.1, { standard = 0.05, systematic = true }] }
columns.scaled = { formula = "y / runs.m" }
[fits.line]
x = "trace.t"
y = "trace.y"
"""
T = [0, 1, 2, 3]
Y = [[1.0, 2.1, 2.9, 4.0], [0.0, 2.0, 4.1, 6.0]]
ENTRIES = {"runs.name": Entry(["A", "B"]), "runs.m": Entry([1, 2]), "trace.t": Entry([T, T]), "trace.y": Entry(Y)}


def runs(source=RUNS, **changed):
    return evaluate(compile_worksheet(source), ENTRIES | {k.replace("_", "."): v for k, v in changed.items()})


def test_each_run_has_its_own_fit_and_shares_what_comes_from_outside():
    found, slopes = runs(), np.array([np.polyfit(T, y, 1)[0] for y in Y])
    k = 2 * slopes / [1, 2]
    own = k * np.hypot(0.1 / math.sqrt(5) / slopes, [0.01, 0.005])
    assert found.columns["runs.k"].value == pytest.approx(k)
    assert uncertainty(found.columns["runs.k"].row_errors()) == pytest.approx(own)
    assert uncertainty(found.columns["runs.k"].shared_errors()) == pytest.approx(k * 0.05)
    assert value_and_u(found.quantities["second"]) == pytest.approx((k[1], math.hypot(own[1], k[1] * 0.05)))
    assert as_json(found)["tables"]["trace"]["runs"][1]["columns"]["scaled"]["values"] == [0, 1, 2.05, 3]


def test_two_results_of_one_run_stay_correlated_and_its_systematic_error_is_that_of_all_runs():
    end = runs().columns["runs.end"]
    at_three = 0.1 * math.sqrt(1 / 4 + 1.5**2 / 5)
    assert uncertainty(end.row_errors()) == pytest.approx([at_three] * 2)
    assert uncertainty(end.shared_errors()) == pytest.approx([0.05, 0.05])
    assert uncertainty(end.at(0) - end.at(1)) == pytest.approx(math.sqrt(2) * at_three)


def test_a_runs_result_is_still_its_own_when_it_goes_back_into_the_run():
    source = RUNS.replace("[tables.trace]", 'zero = { formula = "start - line.intercept" }\n[tables.trace]')
    assert uncertainty(runs(source).columns["runs.zero"]) == pytest.approx([0, 0], abs=1e-12)


def test_a_failed_run_leaves_an_empty_row_and_is_named():
    found = runs(trace_y=Entry([Y[0], [1.0]]))
    assert np.isnan(found.columns["runs.k"].value).tolist() == [False, True]
    assert any(problem.message.startswith("Run “B”:") for problem in found.problems_at("fits.line"))
    assert as_json(found)["fits"]["line"]["runs"][1] is None
    excluded = runs(trace_y=Entry([Y[0], [1.0]]), tables_runs=Entry(excluded={1: "spilt"}))
    assert not excluded.problems_at("fits.line")


def test_stored_runs_and_their_exclusions_survive_an_export():
    stored = {
        "trace_t": Entry(T, later_runs=[Entry(T)]),
        "trace_y": Entry(Y[0], later_runs=[Entry(Y[1])]),
        "tables_trace": Entry(later_runs=[Entry(excluded={0: "late"})]),
    }
    found = runs(**stored)
    assert [run.fits["line"].n for run in found.runs("runs")] == [4, 3]
    again = evaluate(compile_worksheet(as_toml(filled_worksheet(found, {}))))
    assert as_json(again)["tables"] == as_json(found)["tables"]
    assert data_tables(found)["trace-run-2"][1][-1] == "late"


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("""'row(runs.k, "b")'""", '"max(trace.y)"', "per-run"),
        ("""'row(runs.k, "b")'""", '"line.slope"', "per-run"),
        ('per = "runs"', 'per = "run"', "bad-runs"),
        ('per = "runs"', 'per = "trace"', "cycle"),
        ('per = "runs"', 'per = "runs"\nfilled_by = "instructor"', "bad-runs"),
        ('"line.intercept"', '"trace.y"', "column-as-quantity"),
    ],
)
def test_runs_that_are_misused_are_refused(old, new, code):
    assert code in {problem.code for problem in runs(RUNS.replace(old, new)).problems}


@pytest.mark.parametrize("entries", [{}, ENTRIES, ENTRIES | {"trace.y": Entry([["x"], []])}])
def test_the_report_of_runs_is_made_at_every_stage(entries):
    text = pdf_text(report_as_pdf(build_report(evaluate(compile_worksheet(RUNS), entries)), {}))
    assert ("Run “B”" in text) == bool(entries)


def test_the_class_pools_a_result_from_runs():
    worksheet = compile_worksheet(
        RUNS.replace("[tables.runs", 'all = { formula = "mean(class.second)" }\n[tables.runs')
    )
    found = evaluate(worksheet, ENTRIES, [ENTRIES, ENTRIES])
    one = found.quantities["second"]
    shared = one.value * 0.05
    assert found.quantities["all"].u == pytest.approx(math.sqrt((one.u**2 - shared**2) / 2 + shared**2))


WAYS = {"way": {"choices": ["Up", "Down"], "values": ["up", " UP", "up", "down", "down", "sideways"]}}


def test_choices_are_read_without_case_and_pick_rows():
    columns = WAYS | {"x": [1, 2, 3, 3, 2, 1], "y": {"values": [2, 4, 6, 9, 8, 7], "u": 0.1}}
    plots = {"p": {"series": [{"x": "d.x", "y": "d.y", "by": "way", "where": "y < 9"}]}}
    found = analyse(columns=columns, fit={"where": 'way == "up"'}, keys={"plots": plots}, n="count(d.way)")
    assert as_json(found)["tables"]["d"]["columns"]["way"]["values"] == ["Up", "Up", "Up", "Down", "Down", None]
    assert (found.fits["f"].n, found.quantities["n"].value) == (3, 5)
    assert codes(found) >= {("tables.d.columns.way", "bad-choice")}
    figure = next(b for b in build_report(found).blocks if isinstance(b, Figure) and b.key == "plot-p")
    assert [(layer.label, layer.points.y) for layer in figure.spec.layers][:2] == [("Up", [2, 4, 6]), ("Down", [8])]


@pytest.mark.parametrize(
    "formula", ["mean(d.way)", "first(d.way)", "count(2 d.way)", 'count(where(d.way, d.way > "a"))']
)
def test_arithmetic_on_text_is_refused(formula):
    assert ("quantities.q", "text") in codes(analyse(columns=WAYS, q=formula))


def test_text_stays_text_in_a_report_and_a_spreadsheet():
    words = "=1+1 #panic() <b>"
    found = analyse(columns={"note": {"text": True, "values": [words]}}, code={"text": True, "value": words})
    assert pdf_text(report_as_pdf(build_report(found), {})).count(words) == 2
    assert data_tables(found)["d"][1] == [words]


def test_a_row_of_repeated_readings_is_reduced_as_a_quantity_is():
    readings = [[1.0, 1.2, 1.4], [2.0, "", 2.4], "", 3.0]
    components = [0.05, {"standard": 0.02, "systematic": True}]
    column = analyse(columns={"t": {"repeat": 3, "u": components, "values": readings}}).columns["d.t"]
    assert column.value == pytest.approx([1.2, 2.2, np.nan, 3], nan_ok=True)
    own = [math.hypot(0.2 / math.sqrt(3), 0.05), math.hypot(0.2, 0.05), np.nan, 0.05]
    assert uncertainty(column.row_errors()) == pytest.approx(own, nan_ok=True)
    assert uncertainty(column.shared_errors())[0] == pytest.approx(0.02)


def test_a_bad_reading_in_a_row_is_placed():
    found = analyse(columns={"t": {"repeat": 2, "values": [[1, 2], [3, "x"]]}})
    assert found.problems[0].message.startswith("Row 2: Reading 2:")


def test_an_uncertainty_is_worked_out_from_siblings_or_a_fit():
    columns = {"x": T, "y": Y[0], "z": {"values": [5, 5, 5, 5], "unit": "m", "u": {"formula": "x 1[cm]"}}}
    found = analyse(columns=columns, fit={}, reading={"value": 3, "u": {"formula": "f.residual_sd"}})
    assert uncertainty(found.columns["d.z"]) == pytest.approx([0, 0.01, 0.02, 0.03])
    assert found.quantities["reading"].u == pytest.approx(math.sqrt(np.polyfit(T, Y[0], 1, full=True)[1][0] / 2))


@pytest.mark.parametrize(("reference", "z"), [("x", [3, 1]), ("k", [3, 11]), ("1 ± 0.1", [3 / 2**0.5, 11 / 2**0.5])])
def test_each_row_is_compared_with_a_reference(reference, z):
    found = analyse(
        columns={"x": [1, 2], "y": {"values": [1.3, 2.1], "u": 0.1, "reference": reference}}, k={"value": 1}
    )
    assert as_json(found)["tables"]["d"]["columns"]["y"]["z"] == pytest.approx(z)


def test_a_team_chooses_a_range_and_until_then_all_rows_count():
    def fitted(*ends):
        return analyse(
            {"fits.f": Entry(ends)}, columns={"x": [0, 1, 2, 3, 4], "y": [0, 1, 2, 3.1, 9]}, fit={"range": "student"}
        )

    assert [fitted().fits["f"].n, fitted("", "3").fits["f"].n, fitted("2").fits["f"].n] == [5, 4, 3]
    assert codes(fitted("soon")) == {("fits.f", "bad-range")}
    assert filled_worksheet(fitted("", "3"), {})["fits"]["f"]["range"] == ["", "3"]


SECRET = """
format = 1
[quantities]
code = { text = true, value = "U2" }
c = { value = 2.0, u = 0.1, reference = "truth" }
truth = { formula = "row(key.c, code)" }
factor = { value = 7.654, secret = true }
scaled = { formula = "factor + c" }
[tables.key]
secret = true
columns.code = { text = true, values = ["HIDDEN1", "U2"] }
columns.c = { values = [0.8123, 2.1234] }
"""


@pytest.mark.parametrize("is_marked", [False, True])
def test_secrets_never_show_and_what_follows_from_them_waits_for_the_mark(is_marked):
    worksheet = compile_worksheet(SECRET)
    found = conceal(evaluate(worksheet), secrets_to_conceal(worksheet, is_marked))
    exported = as_toml(filled_worksheet(found, {}))
    everything = repr([build_report(found), as_json(found), data_tables(found), exported])
    assert not any(secret in everything for secret in ("HIDDEN1", "8123", "7.654"))
    assert ("2.123" in everything, "c" in found.comparisons, "scaled" in found.quantities) == (is_marked,) * 3
    assert not evaluate(compile_worksheet(tomllib.loads(exported))).has_errors


def test_what_teams_enter_cannot_be_secret():
    found = analyse(keys={"tables": {"d": {"secret": True, "columns": {"x": {}}}}}, q={"secret": True})
    assert {where for where, _code in codes(found)} == {"tables.d", "quantities.q"}


def test_each_file_given_for_a_table_with_runs_is_one_run(tmp_path):
    for index, y in enumerate(Y):
        (tmp_path / f"{index}.csv").write_text("t,y\n" + "".join(f"{a},{b}\n" for a, b in zip(T, y, strict=True)))
    files = [("trace", tmp_path / f"{index}.csv") for index in (0, 1)]
    found = evaluate(with_files(compile_worksheet(RUNS), files, ReadOptions()))
    assert found.columns["runs.start"].value == pytest.approx([np.polyfit(T, y, 1)[1] for y in Y])


def test_a_runs_own_fit_sizes_an_uncertainty_in_its_row():
    source = RUNS.replace("m = { u = 0.01 }", 'm = { u = { formula = "line.residual_sd" } }').replace("y / runs.m", "y")
    scatter = [math.sqrt(np.polyfit(T, y, 1, full=True)[1][0] / 2) for y in Y]
    assert uncertainty(runs(source).columns["runs.m"]) == pytest.approx(scatter)


def test_a_runs_fit_is_concealed_with_a_result_that_it_gives_away():
    found = conceal(runs(RUNS.replace("""'row(runs.k, "b")'""", '"row(runs.start, 1)"')), ["second"])
    assert not any(run.fits for run in found.runs("runs"))


@pytest.mark.parametrize(("formula", "twin"), [("integral(d.x, d.y)", "tables.d.columns.z"), ("f.r2", "fits.f")])
def test_a_running_integral_and_a_fits_figures_are_concealed_with_their_result(formula, twin):
    found = analyse(columns={"x": T, "y": Y[0], "z": {"formula": "running_integral(x, y)"}}, fit={}, q=formula)
    assert set(conceal(found, ["q"]).concealed) == {"quantities.q", "tables.class.columns.q", twin}


def test_a_mistyped_code_is_reported_while_the_key_is_concealed():
    worksheet = compile_worksheet(SECRET.replace('value = "U2"', 'value = "U9"'))
    found = conceal(evaluate(worksheet), secrets_to_conceal(worksheet, is_marked=False))
    assert codes(found) == {("quantities.truth", "no-such-name")}


def test_a_mark_does_not_reveal_other_teams_true_values():
    worksheet = compile_worksheet(SECRET.replace('text = true, value = "U2"', "text = true"))
    teams = [{"code": Entry(["U2"])}, {"code": Entry(["HIDDEN1"])}]
    found = conceal(evaluate(worksheet, teams[0], teams), secrets_to_conceal(worksheet, is_marked=True))
    assert found.quantities["truth"].value == 2.1234
    assert "class.truth" not in found.columns
    assert not any("truth" in team.quantities for team in found.teams)


def test_a_condition_gives_each_run_its_own_range():
    found = runs(RUNS + 'where = "t <= runs.m + 1"')
    assert [run.fits["line"].n for run in found.runs("runs")] == [3, 4]
