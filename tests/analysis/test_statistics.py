import math
import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.worksheet import Entry
from tests.analysis.helpers import analyse, codes, value_and_u

READINGS = [9.1, 8.7, 8.8, 8.2, 8.9, 9.3]
LENGTHS, WIDTHS = [13.2, 13.3, 14.2, 14.3, 13.9, 13.9], [1.5, 1.6, 1.7, 2.0, 1.9, 1.8]


def test_repeated_readings_keep_the_instruments_error_whole():
    result = analyse(g={"readings": READINGS, "u": 0.1}).quantities["g"]
    sem = statistics.stdev(READINGS) / 6**0.5
    assert (result.value, result.u_random, result.u_systematic) == pytest.approx((statistics.mean(READINGS), sem, 0.1))
    assert (result.u, result.readings.summary.sd_n) == pytest.approx(
        (math.hypot(sem, 0.1), statistics.pstdev(READINGS))
    )


@pytest.mark.parametrize(("instrument", "u"), [(0.1, 2 * statistics.stdev(READINGS) / 6**0.5), (0.5, 0.5)])
def test_the_larger_rule(instrument, u):
    result = analyse(g={"readings": READINGS, "u": instrument}, keys={"conventions": {"repeats": "larger"}}).quantities[
        "g"
    ]
    assert (result.u, result.k) == pytest.approx((u, 1))


@pytest.mark.parametrize(("counts", "u"), [([100, 101, 99], (100 / 3) ** 0.5), ([70, 100, 130], 30 / 3**0.5)])
def test_counts_are_their_own_scatter(counts, u):
    assert analyse(N={"readings": counts, "u": "counts"}).quantities["N"].u == pytest.approx(u)


def test_equal_readings_without_an_uncertainty_are_as_good_as_their_last_digit():
    found = analyse(columns={"y": ["0.10"] * 3}, x={"readings": ["0.10"] * 3}, q="mean(d.y)")
    assert [result.u for result in found.quantities.values()] == pytest.approx([0.01 / math.sqrt(12)] * 2)
    assert not found.problems
    assert codes(analyse(x={"readings": [0.1]})) == {("quantities.x", "no-uncertainty")}


@pytest.mark.parametrize(("rule", "flagged"), [("chauvenet", [5]), ("2s", []), ("none", [])])
def test_outliers_are_flagged_by_their_own_row_and_never_dropped(rule, flagged):
    # z = 1.77 for the last: beyond Chauvenet's 1.64 for five readings.
    result = analyse(x={"readings": [10, "", 10.1, 9.9, 10, 11]}, keys={"conventions": {"outliers": rule}}).quantities[
        "x"
    ]
    assert (result.readings.flagged, result.value) == (flagged, pytest.approx(10.2))


def test_an_excluded_row_leaves_means_and_fits():
    columns = {"x": [1, 2, 3, 4, 5], "y": [2.1, 3.9, 99, 8.1, 9.9]}
    analysis = analyse({"tables.d": Entry(excluded={2: "slipped"})}, columns=columns, fit={}, m="mean(d.y)")
    assert (analysis.quantities["m"].value, analysis.fits["f"].n) == (pytest.approx(6), 4)


def test_means_of_one_table_are_correlated():
    result = analyse(columns={"l": LENGTHS, "w": WIDTHS}, A="mean(d.l) mean(d.w)").quantities["A"]
    gradient = np.array([np.mean(WIDTHS), np.mean(LENGTHS)])
    assert (result.u, result.dof) == pytest.approx(((gradient @ np.cov(LENGTHS, WIDTHS) @ gradient / 6) ** 0.5, 5))


@pytest.mark.parametrize("own", [0.05, 2])
def test_a_mean_takes_the_larger_of_scatter_and_bars_and_keeps_what_rows_share(own):
    column = {"values": READINGS, "u": [own, {"standard": 0.3, "systematic": True}]}
    random = max(statistics.stdev(READINGS), own) / 6**0.5
    assert analyse(columns={"x": column}, m="mean(d.x)").quantities["m"].u == pytest.approx(math.hypot(random, 0.3))


def test_a_column_that_uses_its_own_sum_meets_its_errors_twice():
    values = np.array([1.0, 2.0, 5.0])
    analysis = analyse(
        columns={"x": {"values": list(values), "u": 0.1}, "part": {"formula": "x / sum(x)"}}, whole="sum(d.part)"
    )
    jacobian = np.eye(3) / 8 - values[:, None] / 64
    assert uncertainty(analysis.columns["d.part"]) == pytest.approx(0.1 * np.linalg.norm(jacobian, axis=1))
    assert analysis.quantities["whole"].u == pytest.approx(0, abs=1e-15)


def test_weighted_means_and_the_midrange():
    given = {"a": {"value": "503 ± 4"}, "b": {"value": "509 ± 3"}, "far": {"value": "540 ± 3"}}
    column = {"values": [503, 509], "uncertainties": [4, 3], "u": {"standard": 1, "systematic": True}}
    analysis = analyse(
        **given,
        columns={"x": column},
        both="weighted_mean(a, b)",
        rows="weighted_mean(d.x)",
        clash="weighted_mean(a, far)",
        middle="midrange(a, far)",
    )
    results = analysis.quantities
    assert value_and_u(results["both"]) == pytest.approx(((503 / 16 + 509 / 9) / (1 / 16 + 1 / 9), 2.4))
    assert results["rows"].u == pytest.approx(2.6)
    assert value_and_u(results["middle"]) == (521.5, 18.5)
    assert codes(analysis) == {("quantities.clash", "inconsistent")}


def test_a_comparison_cancels_what_both_share():
    analysis = analyse(
        gain={"value": 1, "u": 0.5},
        x={"value": 3, "u": 0.1},
        a={"formula": "x + gain", "reference": "b"},
        b="2.75 + gain",
    )
    assert (analysis.comparisons["a"].z, analysis.comparisons["a"].verdict) == (pytest.approx(2.5), "doubtful")


def test_few_readings_make_a_verdict_weak():
    found = analyse(x={"readings": [1, 2, 3], "reference": 4}).comparisons["x"]
    assert found.p == pytest.approx(stats.ttest_1samp([1, 2, 3], 4).pvalue)
    assert (found.verdict, found.is_weak) == ("incompatible", True)


def test_interpolation_propagates_x_and_the_rows():
    columns = {"x": {"values": [20, 0, 10], "u": 0.2}, "y": {"values": [5, 1, 2], "u": 0.1}}
    analysis = analyse(
        columns=columns, at={"value": 12, "u": 1}, q="interpolate(d.x, d.y, at)", out="interpolate(d.x, d.y, 21)"
    )
    rows = (0.8**2 + 0.2**2) * (0.1**2 + (0.3 * 0.2) ** 2)
    assert value_and_u(analysis.quantities["q"]) == pytest.approx((2.6, math.sqrt(0.3**2 + rows)))
    assert codes(analysis) == {("quantities.out", "outside-table")}


@given(st.permutations(range(6)))
def test_results_do_not_depend_on_the_order_of_rows(order):
    def results(rows):
        columns = {
            name: {"values": [values[r] for r in rows], "uncertainties": [0.05 + r / 50 for r in rows]}
            for name, values in (("x", LENGTHS), ("y", WIDTHS))
        }
        analysis = analyse(columns=columns, fit={}, A="mean(d.x) mean(d.y)", w="weighted_mean(d.y)", at="f(14)")
        return [figure for result in analysis.quantities.values() for figure in value_and_u(result)]

    assert results(order) == pytest.approx(results(range(6)), rel=1e-7)


def test_in_the_class_a_given_constant_does_not_average_away_but_a_teams_own_error_does():
    teams = [{"x": Entry([value])} for value in ("10.0", "10.1", "9.9", "10.0")]
    given = {"x": {"u": {"standard": 1, "systematic": True}}, "k": {"value": 2, "u": 0.1}, "y": "k x"}
    result = analyse(teams=teams, **given, pooled="mean(class.y)").quantities["pooled"]
    assert value_and_u(result) == pytest.approx((20, math.hypot(2 * 1 / 4**0.5, 10 * 0.1)))


def test_class_columns_from_one_reading_stay_correlated():
    teams = [{"x": Entry([value])} for value in ("10", "11", "12")]
    result = analyse(teams=teams, x={"u": 0.5}, y="2 x", q="sum(class.y - 2 class.x)").quantities["q"]
    assert value_and_u(result) == (0, 0)


def test_without_a_class_the_rest_is_still_computed():
    analysis = analyse(x={"value": 1, "u": 0.1}, pooled="mean(class.x)")
    assert (list(analysis.quantities), codes(analysis)) == (["x"], {("quantities.pooled", "no-class")})


def test_two_groups_of_one_table_are_compared_by_welchs_test_and_pairs_by_the_paired_one():
    a, b = [10.0, 14, 18, 12, 16, 14], [9.9, 10.1]
    groups = analyse(
        columns={"g": [1] * 6 + [2] * 2, "y": a + b},
        a="mean(where(d.y, d.g == 1))",
        b={"formula": "mean(where(d.y, d.g == 2))", "reference": "a"},
    )
    assert groups.comparisons["b"].p == pytest.approx(stats.ttest_ind(a, b, equal_var=False).pvalue)
    before, after = [1.0, -1, 0, 0], [3.0, 3, 4, 2]
    pairs = analyse(columns={"a": before, "b": after}, a="mean(d.a)", b={"formula": "mean(d.b)", "reference": "a"})
    assert pairs.comparisons["b"].p == pytest.approx(stats.ttest_rel(before, after).pvalue)


def test_a_percent_error_is_of_the_reference_even_if_that_is_the_less_precise():
    assert analyse(a={"value": "8.0 ± 0.1", "reference": "10.0 ± 0.2"}).comparisons["a"].relative == pytest.approx(0.2)


def test_a_weighted_mean_of_counted_rates_is_all_counts_over_all_the_time():
    counts = {name: {"value": count, "u": "counts"} for name, count in {"a": 0, "b": 9, "c": 21}.items()}
    found = analyse(**counts, rate="weighted_mean(a / 1, b / 4, c / 10)").quantities
    assert value_and_u(found["a"]) == (0, 1)
    assert value_and_u(found["rate"]) == pytest.approx((30 / 15, math.sqrt(30) / 15), rel=0.02)
    assert found["rate"].value == pytest.approx(2)


def test_values_that_disagree_widen_their_weighted_mean_to_their_scatter():
    found = analyse(
        columns={"y": {"values": [500, 540], "u": 3}},
        a={"value": "500 ± 3"},
        b={"value": "540 ± 3"},
        two="weighted_mean(a, b)",
        rows="weighted_mean(d.y)",
    )
    for name in ("two", "rows"):
        assert value_and_u(found.quantities[name]) == pytest.approx((520, stats.sem([500, 540])))


def test_bars_that_are_a_share_of_the_value_do_not_pull_a_weighted_mean_down():
    found = analyse(columns={"y": {"values": [9, 10, 11], "u": {"percent": 10}}}, q="weighted_mean(d.y)")
    assert value_and_u(found.quantities["q"]) == pytest.approx((10, 1 / math.sqrt(3)))


def test_rounding_does_not_average_away_among_equal_rows():
    found = analyse(columns={"y": {"values": [12.3] * 9, "u": {"resolution": 0.1}}}, q="mean(d.y)")
    assert found.quantities["q"].u == pytest.approx(0.1 / math.sqrt(12))


def test_a_midrange_keeps_shared_errors_and_is_never_surer_than_its_ends():
    columns = {"y": {"values": [1, 3, 2], "u": {"standard": 0.75, "systematic": True}}}
    same = {"value": "5 ± 2"}
    found = analyse(columns=columns, a=same, b=same, rows="midrange(d.y)", two="midrange(a, b)").quantities
    assert value_and_u(found["rows"]) == pytest.approx((2, 1.25))
    assert value_and_u(found["two"]) == pytest.approx((5, math.sqrt(2)))
