"""Functions of columns and fits, against NumPy and against formulas worked out on paper."""

import math

import numpy as np
import pytest

from apps.analysis.editing.renaming import renames_for
from apps.analysis.formulas.calls.catalogue import CATALOGUE, groups
from apps.analysis.problems import AnalysisError
from apps.analysis.report.builder import build_report
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.worksheet import Entry
from tests.analysis.helpers import analyse, codes, value_and_u

X = [0.0, 1.0, 2.5, 3.0, 5.0, 6.0]
Y = [1.0, 4.0, 9.0, 7.0, 3.0, 2.0]
PEAK = {"x": {"values": X, "unit": "s"}, "y": {"values": Y, "u": 0.1, "unit": "m"}}


def message(analysis, name):
    return " ".join(problem.message for problem in analysis.problems_at(f"quantities.{name}"))


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("max(d.y)", 9),
        ("min(d.y)", 1),
        ("first(d.y)", 1),
        ("last(d.y)", 2),
        ("row(d.y, 4)", 7),
        ("max(where(d.y, d.x >= 3000[ms]))", 7),
        ("last(where(d.y, 1[s] ≤ d.x < 5[s], d.y != 7[m]))", 9),
    ],
)
def test_a_picked_row_keeps_its_uncertainty(formula, value):
    found = analyse(columns=PEAK, q=formula)
    assert value_and_u(found.quantities["q"]) == pytest.approx((value, 0.1))
    assert not found.problems


def test_one_row_picked_in_two_ways_is_one_reading():
    found = analyse(columns=PEAK, same="max(d.y) - row(d.y, 3)", other="max(d.y) - first(d.y)")
    assert found.quantities["same"].u == 0
    assert found.quantities["other"].u == pytest.approx(0.1 * math.sqrt(2))


def test_excluded_and_empty_rows_are_passed_over():
    columns = {"y": {"values": ["", 4, 9, 7, ""], "u": 0.1}, "step": {"formula": "diff(y)"}}
    found = analyse({"tables.d": Entry(excluded={2: "slipped"})}, columns=columns, top="max(d.y)", third="row(d.y, 3)")
    assert found.quantities["top"].value == 7
    assert found.columns["d.step"].value == pytest.approx([np.nan, np.nan, np.nan, 3, np.nan], nan_ok=True)
    assert "row 3, which is excluded" in message(found, "third")


def test_a_peak_is_placed_to_within_its_neighbours():
    found = analyse(columns=PEAK, top="at_max(d.x, d.y)", edge="at_min(d.x, d.y)")
    assert value_and_u(found.quantities["top"]) == pytest.approx((2.5, (3 - 1) / 2 / math.sqrt(12)))
    assert codes(found) == {("quantities.edge", "at-the-end")}


def test_a_crossing_is_one_place_or_says_where_they_are():
    found = analyse(
        columns=PEAK,
        rising="crossing(d.x, where(d.y, d.x < 3[s]), 2[m])",
        on_a_row="crossing(d.x, d.y, 900[cm])",
        both="crossing(d.x, d.y, 5[m])",
        never="crossing(d.x, d.y, 12[m])",
    )
    assert value_and_u(found.quantities["rising"]) == pytest.approx((1 / 3, 0.1 / 3 * math.hypot(2 / 3, 1 / 3)))
    assert found.quantities["on_a_row"].value == 2.5
    assert "1.3\xa0s; 4\xa0s" in message(found, "both").replace("\u202f", "\xa0")
    assert ("quantities.never", "no-crossing") in codes(found)


def two_lines(y, unit="m", scale=1):
    x = np.arange(6.0)
    columns = {"x": {"values": list(x)}, "y": {"values": list(y[:6]), "u": 0.1, "unit": "m"}}
    columns["z"] = {"values": list(y[6:] * scale), "u": 0.1 * scale, "unit": unit}
    fits = {"f": {"x": "d.x", "y": "d.y"}, "g": {"x": "d.x", "y": "d.z"}}
    return analyse(columns=columns, keys={"fits": fits}, q="crossing(f, g)").quantities["q"]


def test_two_fits_meet_where_polyfit_says_in_any_units():
    y = np.array([0.1, 1, 2.1, 2.9, 4, 5.1, 5, 4.4, 4.1, 3.5, 3, 2.4])

    def meeting(y):
        slope, intercept = np.polyfit(np.arange(6), y[:6] - y[6:], 1)
        return -intercept / slope

    moves = [(meeting(y + 1e-6 * step) - meeting(y - 1e-6 * step)) / 2e-6 for step in np.eye(12)]
    for found in (two_lines(y), two_lines(y, "cm", 100)):
        assert value_and_u(found) == pytest.approx((meeting(y), 0.1 * np.linalg.norm(moves)), rel=1e-6)


def test_a_fits_slope_and_figures():
    found = analyse(
        columns=PEAK,
        fit={"model": "polynomial", "degree": 2, "errors": "stated"},
        slope={"formula": "slope_at(f, 2000[ms])", "unit": "m/s"},
        scatter={"formula": "f.residual_sd", "unit": "cm"},
        chi2="f.chi2",
    )
    coefficients, covariance = np.polyfit(X, Y, 2, w=np.full(6, 10), cov="unscaled")
    gradient, squares = np.array([4, 1, 0]), np.sum((np.polyval(coefficients, X) - Y) ** 2)
    expected = (gradient @ coefficients, math.sqrt(gradient @ covariance @ gradient))
    assert value_and_u(found.quantities["slope"]) == pytest.approx(expected, rel=1e-7)
    assert value_and_u(found.quantities["scatter"]) == pytest.approx((100 * math.sqrt(squares / 3), 0))
    assert found.quantities["chi2"].value == pytest.approx(squares / 0.01)


def test_chi2_needs_error_bars():
    assert "needs error bars" in message(analyse(columns={"x": X, "y": Y}, fit={}, q="f.chi2"), "q")


def test_a_mean_of_results_keeps_their_scatter_and_what_they_share():
    values = {name: {"value": value, "u": 0.1} for name, value in zip("abc", (10, 12, 17), strict=True)}
    found = analyse(k={"value": 2, "u": 0.2}, m="mean(k a, k b, k c)", s="sd(a, b, c)", top="max(a, b, c)", **values)
    sd = np.std([10, 12, 17], ddof=1)
    assert value_and_u(found.quantities["m"]) == pytest.approx((26, math.hypot(2 * sd / math.sqrt(3), 0.2 * 13)))
    assert value_and_u(found.quantities["s"]) == pytest.approx((sd, 0))
    assert value_and_u(found.quantities["top"]) == pytest.approx((17, 0.1))


def test_a_mean_of_siblings_takes_the_larger_error_in_each_row():
    columns = {"a": [1.0, 5.0, 3.0, ""], "b": [3.0, 5.01, "", ""]}
    columns = {name: {"values": values, "u": 0.1} for name, values in columns.items()} | {
        "m": {"formula": "mean(a, b)"}
    }
    found = analyse(columns=columns)
    assert found.columns["d.m"].value == pytest.approx([2, 5.005, 3, np.nan], nan_ok=True)
    assert uncertainty(found.columns["d.m"])[:3] == pytest.approx([1, 0.1 / math.sqrt(2), 0.1])
    assert not found.problems


def test_rows_of_one_column_are_each_their_own_in_a_mean():
    found = analyse(columns=PEAK, m="mean(row(d.y, 1), row(d.y, 2))")
    assert found.quantities["m"].u == pytest.approx(1.5)


def test_differences_add_up_to_last_minus_first():
    found = analyse(columns=PEAK, total="sum(diff(d.y))", step="mean(diff(d.y))")
    assert value_and_u(found.quantities["total"]) == pytest.approx((1, 0.1 * math.sqrt(2)))
    assert found.quantities["step"].u == pytest.approx(0.1 * math.sqrt(2) / 5)


def test_units_follow_through_differences_slopes_and_areas():
    columns = {"t": {"values": [0, 1, 2], "unit": "min"}, "T": {"values": [20, 26, 32], "unit": "°C"}}
    columns |= {"step": {"formula": "diff(T)", "unit": "K"}, "rate": {"formula": "derivative(t, T)", "unit": "K/s"}}
    found = analyse(columns=columns, area={"formula": "integral(d.t, d.T - first(d.T))", "unit": "K s"})
    assert (found.columns["d.step"].value[1], found.columns["d.rate"].value[1]) == pytest.approx((6, 0.1))
    assert found.quantities["area"].value == pytest.approx(720)
    assert not found.problems


def test_a_repeated_x_has_no_slope_and_says_so():
    found = analyse(columns={"x": [0, 1, 1, 2, 3], "y": Y[:5], "v": {"formula": "derivative(x, y)"}})
    assert list(np.isnan(found.columns["d.v"].value)) == [False, True, True, False, False]
    assert codes(found) == {("tables.d.columns.v", "repeated-x")}


def test_an_empty_table_waits_without_errors():
    columns = {"x": {}, "y": {"u": 1}} | {
        name: {"formula": formula}
        for name, formula in zip(
            "abcde",
            ["diff(y)", "derivative(x, y)", "smooth(y, 3)", "running_sum(y)", "running_integral(x, y)"],
            strict=True,
        )
    }
    formulas = ["max(d.a)", "row(d.y, 2)", "at_max(d.x, d.b)", "crossing(d.x, d.y, 1)", "integral(d.x, d.y)"]
    for entries in ({}, {"d.x": Entry([1]), "d.y": Entry([2])}):
        found = analyse(entries, columns=columns, **{f"q{i}": formula for i, formula in enumerate(formulas)})
        assert {problem.code for problem in found.problems} == {"missing"}


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("largest(d.x, d.y)", "“largest” is not a function"),
        ("smoth(d.y)", "“smooth”"),
        ("integral(d.y)", "Write integral(xs, ys)"),
        ("max(smooth(d.y, 4))", "odd number"),
        ("row(d.y, 0)", "no row 0"),
        ("row(d.y, 1.5)", "no row 1.5"),
        ("max(where(d.y, d.x))", "not a condition"),
        ("max(where(d.y, d.x = 1[s]))", "write =="),
        ("max(where(d.y, d.x > 2[m]))", "where s is needed"),
        ("2 (1 < 2)", "is a condition"),
        ("1 < 2", "is a condition"),
        ('2 "up"', "is text"),
        ('row(d.y, "up")', "no text column"),
        ("slope_at(d.y, 1)", "not a fit"),
        ("first(3)", "works on the columns"),
    ],
)
def test_a_wrong_call_says_what_to_write(formula, words):
    found = analyse(columns=PEAK, q=formula)
    assert "q" not in found.quantities
    assert words in message(found, "q")


def test_a_worksheets_own_names_win_over_later_functions():
    columns = {"x": [1, 2, 3], "y": [2, 4, 6], "diff": [1, 1, 2], "twice": {"formula": "diff (1 + 1)"}}
    keys = {"fits": {"smooth": {"x": "d.x", "y": "d.y", "errors": "scatter"}}}
    found = analyse(columns=columns, keys=keys, max={"value": 5}, a="max (1 + 2)", b="smooth(2)", last="last(d.y)")
    assert [found.quantities[name].value for name in ("a", "b", "last")] == pytest.approx([15, 4, 6])
    assert list(found.columns["d.twice"].value) == [2, 2, 4]


@pytest.mark.parametrize(("unit", "value", "words"), [("kPa", 2, "the number of p in kPa"), ("%", 0, "1 % is 0.01")])
def test_the_working_says_which_number_a_logarithm_took(unit, value, words):
    found = analyse(p={"value": 100, "u": 1, "unit": unit}, q="log10(p)")
    assert found.quantities["q"].value == pytest.approx(value)
    assert words in repr(build_report(found))


def test_the_editors_list_has_every_function():
    listed = [function for functions in groups().values() for function in functions]
    assert sorted(function.name for function in listed) == sorted(CATALOGUE)
    assert all(function.summary() for function in listed)


def test_a_rename_does_not_offer_the_name_of_a_function():
    with pytest.raises(AnalysisError, match="is taken"):
        renames_for({"quantities": {"m": {}, "top": {"formula": "max(d.y)"}}}, "quantities.m", "max")


def test_the_largest_of_siblings_passes_over_an_empty_cell():
    columns = {"a": {"values": [1, "", ""], "u": 0.1}, "b": {"values": [0, 2, ""], "u": 0.3}}
    column = analyse(columns=columns | {"top": {"formula": "max(a, b)"}}).columns["d.top"]
    assert [*column.value, *uncertainty(column)] == pytest.approx([1, 2, np.nan, 0.1, 0.3, np.nan], nan_ok=True)
