"""Advice while measuring: strays, the cell and the slip behind them, bends, vague comparisons, and enough readings."""

import numpy as np
import pytest

from apps.analysis.checking.concealing import conceal, secrets_to_conceal
from apps.analysis.numbers.miscopying import moved_marks, swapped_digits
from apps.analysis.report import explanations
from apps.analysis.report.blocks import Paragraph, flattened
from apps.analysis.report.builder import build_report
from apps.analysis.report.checklist import checklist
from apps.analysis.report.sections import Writing
from apps.analysis.worksheet import Entry, as_json
from apps.results.feedback import cell_feedback
from tests.analysis.helpers import analyse, codes

X = [str(x) for x in range(1, 11)]
Y = ["1.48", "2.94", "4.44", "5.86", "7.36", "8.82", "10.31", "11.78", "13.22", "14.71"]
TIMES = ["96.44", "96.12", "96.37", "96.31", "96.30", "96.25"]
NOISE = np.random.default_rng(3).normal(0, 0.05, 20_000)
with_and_without_bars = pytest.mark.parametrize("bars", [{}, {"u": 0.05}])


def mistyped(cells, row, text):
    return [*cells[:row], text, *cells[row + 1 :]]


def typed_in(x=X, y=Y, fit=None, columns=None, keys=None, **quantities):
    entries = {"d.x": Entry(x), "d.y": Entry(y)}
    return analyse(entries, None, {"x": {}, "y": {}} | (columns or {}), fit or {}, keys, **quantities)


def fit_of(y, bars, **fit):
    return analyse(columns={"x": range(1, len(y) + 1), "y": {"values": list(map(float, y))} | bars}, fit=fit).fits["f"]


def asked(analysis):
    return [(suspect.name, suspect.row, suspect.meant) for suspect in analysis.suspects if suspect.is_clear]


def notes(analysis, run=0):
    return [note for note in cell_feedback(analysis, [], {}, run)["notes"] if note[3] == "warning"]


def findings(analysis):
    return " ".join(finding.text for finding in checklist(analysis, Writing(), build_report(analysis)))


def test_only_the_digits_of_the_number_move():
    assert swapped_digits("-3,76e-12 m2") == ["-7,36e-12 m2", "-3,67e-12 m2"]
    assert (swapped_digits("1.1"), swapped_digits("")) == ([], [])
    assert {"7.36 V", "73.6 V"} < set(moved_marks("736 V"))
    assert "0,0736" in moved_marks("0,736")


@with_and_without_bars
@pytest.mark.parametrize("rows", [[0], [11], [4, 5], [0, 1], [10, 11], [0, 11], [1, 6, 9], [3, 4, 5]])
def test_strays_do_not_mask_each_other_nor_pass_for_a_bend(bars, rows):
    y = 2.0 * np.arange(12) + NOISE[20:32]
    y[rows] += 3
    fit = fit_of(y, bars)
    assert (fit.flagged, fit.is_curved, fit.stray_row in rows) == (rows, False, True)


def test_a_long_table_gives_up_all_its_strays():
    y = 0.01 * np.arange(20_000) + NOISE
    y[::50] += 2
    assert fit_of(y, {}).flagged == list(range(0, 20_000, 50))


def test_exact_data_have_only_their_slip():
    assert fit_of([0.1 * x for x in range(1, 9)], {}).flagged == []
    assert fit_of([3, 6, 9, 21, 15, 18, 21, 24], {}).flagged == [3]


@with_and_without_bars
@pytest.mark.parametrize("y", [[5, 5, 5, 5, 6, 5, 5, 5, 5, 5], [1, 2, 3, 4, 5, 6, 7, 9], [20] * 9 + [20.5] * 2])
def test_coarse_readings_are_not_accused(bars, y):
    fit = fit_of(y, bars)
    assert (fit.flagged, fit.is_curved) == ([], False)


def test_coarse_readings_are_not_accused_through_a_formula():
    analysis = typed_in(y=list("5555655555"), columns={"z": {"formula": "ln(y)"}}, fit={"y": "d.z"})
    assert analysis.fits["f"].flagged == []


def test_bars_that_are_all_too_small_accuse_no_row():
    fit = fit_of(np.arange(12) + NOISE[20:32], {"u": 0.002})
    assert (fit.verdict, fit.flagged, fit.is_curved) == ("poor", [], False)


@with_and_without_bars
@pytest.mark.parametrize(
    "curve", [lambda x: 0.03 * x**2, lambda x: 10 / x, lambda x: np.minimum(x, 9), lambda x: np.exp(x / 3)]
)
def test_a_bend_is_noticed_and_blamed_on_no_row(bars, curve):
    fit = fit_of(curve(np.arange(1, 13)) + NOISE[20:32], bars)
    assert (fit.flagged, fit.is_curved) == ([], True)


@with_and_without_bars
def test_a_stray_and_a_bend_are_both_told(bars):
    fit = fit_of(0.07 * np.arange(12) ** 2 + NOISE[20:32] + 3 * (np.arange(12) == 3), bars)
    assert (fit.flagged, fit.is_curved) == ([3], True)


@pytest.mark.parametrize(
    ("column", "row", "text"),
    [("y", 4, "3.76"), ("y", 4, "736"), ("y", 9, "1.471"), ("y", 0, "-1.48"), ("x", 9, "100"), ("x", 9, "01")],
)
def test_the_slip_is_named_at_its_cell(column, row, text):
    cells = {"x": X, "y": Y}[column]
    ((name, found, meant),) = asked(typed_in(**{column: mistyped(cells, row, text)}))
    assert (name, found, float(meant)) == (f"d.{column}", row, float(cells[row]))


def test_no_slip_is_made_up():
    assert asked(typed_in(y=mistyped(Y, 4, "9.99"))) == [("d.y", 4, "")]


def test_rows_keep_their_places_in_a_range_with_exclusions():
    fit = {"range": [2, ""], "excluded": [{"row": 2, "reason": "Knocked the table"}]}
    assert asked(typed_in(y=mistyped(mistyped(Y, 2, "99"), 4, "3.76"), fit=fit)) == [("d.y", 4, "7.36")]


def test_a_computed_column_is_followed_back_to_the_typed_cell():
    columns = {"half": {"formula": "y / 2"}, "square": {"formula": "half^2"}, "x2": {"formula": "x^2"}}
    analysis = typed_in(y=mistyped(Y, 4, "3,76"), columns=columns, fit={"x": "d.x2", "y": "d.square"})
    assert [(name, row, text[-18:]) for name, row, _part, _tone, text in notes(analysis)] == [
        ("d.y", 4, "Did you mean 7,36?")
    ]


def test_a_lost_point_is_named_although_the_fit_fails_for_it():
    y = [f"{value:.2f}" for value in 10 * np.exp(-np.square(np.arange(12) - 5.2) / 6) + 1 + NOISE[20:32]]
    x = [str(x) for x in range(12)]
    assert asked(typed_in(x, mistyped(y, 8, y[8].replace(".", "")), {"model": "gaussian"})) == [("d.y", 8, y[8])]


def test_each_run_is_asked_about_its_own_cells():
    tables = {"r": {"columns": {"k": {"values": [1, 2]}}}, "d": {"per": "r", "columns": {"x": {}, "y": {}}}}
    entries = {"d.x": Entry([X, X]), "d.y": Entry([Y, mistyped(Y, 4, "3.76")])}
    analysis = analyse(entries, fit={}, keys={"tables": tables})
    assert (notes(analysis), [note[:3] for note in notes(analysis, run=1)]) == ([], [("d.y", 4, "value@2")])
    assert "Run 2: Row 5 lies far" in findings(analysis)


def test_nothing_is_green_while_a_stray_stands():
    analysis = typed_in(y=mistyped(Y, 4, "3.76"), k={"formula": "f.slope", "reference": 1.47})
    said = [block for block in flattened(build_report(analysis).blocks) if isinstance(block, Paragraph)]
    assert "good" not in {block.tone for block in said}
    assert as_json(analysis)["quantities"]["k"]["comparison"]["vague"]


def test_the_question_outlives_a_concealed_fit():
    seen = conceal(typed_in(y=mistyped(Y, 4, "3.76"), k="f.slope"), ["k"])
    assert ("f" in seen.fits, asked(seen)) == (False, [("d.y", 4, "7.36")])
    assert "Row 5 lies far" in findings(seen)


def test_nothing_is_asked_that_rests_on_a_secret():
    columns, secret = {"z": {"formula": "y + s x^2"}}, {"value": 0.001, "secret": True}
    analysis = typed_in(y=mistyped(Y, 4, "3.76"), columns=columns, fit={"y": "d.z"}, s=secret)
    seen = conceal(analysis, secrets_to_conceal(analysis.worksheet, is_marked=False))
    assert (len(asked(analysis)), seen.suspects, codes(seen)) == (1, [], set())


@pytest.mark.parametrize("count", [3, 6])
def test_a_repeated_reading_gets_its_suggestion(count):
    analysis = analyse({"t": Entry(mistyped(TIMES[:count], 1, "69.12"))}, t={"repeat": 3})
    assert asked(analysis) == asked(conceal(analysis, ["t"])) == [("t", 1, "96.12")]
    assert analysis.readings["t"].advice == "replace"


@pytest.mark.parametrize("formula", ["mean(d.T)", "2 mean(d.t / 50)"])
def test_an_averaged_column_gets_its_suggestions(formula):
    entries = {"d.t": Entry(mistyped(mistyped(TIMES * 2, 1, "9612"), 3, "9631"))}
    seen = conceal(analyse(entries, columns={"t": {}, "T": {"formula": "t / 50"}}, m=formula), ["m"])
    assert asked(seen) == [("d.t", 1, "96.12"), ("d.t", 3, "96.31")]
    assert "far off" in findings(seen)


def test_one_of_a_rows_readings_is_asked_about():
    rows = [["1.21", "1.24", "1.19"], ["2.43", "2.40", "4.25"], ["3.61", "3.58", "3.63"], ["4.80", "4.84", "4.79"]]
    ((name, row, part, _tone, text),) = notes(analyse({"d.t": Entry(rows)}, columns={"t": {"repeat": 3}}))
    assert (name, row, part, text[-5:]) == ("d.t", 1, "value#3", "2.45?")


@pytest.mark.parametrize(
    ("value", "u", "reference", "is_vague"),
    [(9.7, 0.2, 9.81, False), (9.9, 4, 9.81, True), (8, 1.5, 9.81, True), (0.1, 0.2, 0, False), (30, 4, 9.81, False)],
)
def test_a_comparison_says_when_its_uncertainty_is_huge(value, u, reference, is_vague):
    analysis = analyse(g={"value": value, "u": u, "reference": reference})
    said = explanations.comparison(analysis.quantities["g"], analysis.comparisons["g"])
    assert (as_json(analysis)["quantities"]["g"]["comparison"]["vague"], "says little" in str(said)) == (is_vague,) * 2
    assert not (is_vague and said.tone == "good")


def test_the_advice_counts_down_and_then_says_what_more_would_gain():
    def with_readings(count):
        analysis = analyse({"t": Entry([10.0, 10.5] * (count // 2))}, t={"repeat": 10, "u": 0.04})
        return analysis, str(explanations.advice(analysis.readings["t"]).text)

    assert "Take 4 more readings." in with_readings(6)[1]
    assert "more readings are needed" in findings(with_readings(6)[0])
    analysis, text = with_readings(10)
    sem = np.std([10.0, 10.5] * 5, ddof=1) / np.sqrt(10)
    assert 1 - np.hypot(sem / np.sqrt(2), 0.04) / analysis.quantities["t"].u == pytest.approx(0.25, abs=0.025)
    assert ("Take" in text, "about 25" in text, "more readings" in findings(analysis)) == (False, True, False)
