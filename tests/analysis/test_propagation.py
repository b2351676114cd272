import math

import GTC
import numpy as np
import pytest
from scipy import stats

from apps.analysis.propagation.budget import dominant
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.worksheet import Entry, compile_worksheet, evaluate
from tests.analysis.helpers import COLUMN, analyse, codes, value_and_u


def test_the_columns_budget():
    result = evaluate(compile_worksheet(COLUMN)).quantities["H"]
    expected = GTC.ureal(1.73, 0.005) / GTC.ureal(0.71, 0.015) * GTC.ureal(11.4, 0.125)
    assert value_and_u(result) == pytest.approx((expected.x, expected.u))
    assert [row.sensitivity for row in result.budget] == pytest.approx(
        [11.4 / 0.71, -1.73 * 11.4 / 0.71**2, 1.73 / 0.71]
    )
    assert dominant(result.budget).source == "o"


def test_degrees_of_freedom_and_coverage_agree_with_gtc():
    inputs = {"a": (5, 0.2, 4), "b": (3, 0.1, 9), "c": (1, 0.3, math.inf)}
    given = {name: {"value": x, "u": {"standard": u, "dof": dof}} for name, (x, u, dof) in inputs.items()}
    result = analyse(**given, q="a b + exp(c)", keys={"conventions": {"confidence": 0.99}}).quantities["q"]
    a, b, c = (GTC.ureal(*figures) for figures in inputs.values())
    expected = a * b + GTC.exp(c)
    assert (result.u, result.dof, result.k) == pytest.approx((expected.u, expected.df, stats.t.ppf(0.995, expected.df)))


def test_a_source_is_the_same_source_wherever_it_turns_up():
    analysis = analyse(x={"value": 2.3, "u": 0.05}, y={"value": 0.7}, twice="2 x", none="twice - x - x", same="x y / x")
    assert (analysis.quantities["none"].u, analysis.quantities["same"].u, analysis.problems) == (0, 0, [])


@pytest.mark.parametrize("r", [-1, 0.8, 1])
def test_correlated_inputs_get_a_covariance_row(r):
    given = {"V": {"value": 5, "u": [0.03, 0.04]}, "I": {"value": 2, "u": 0.01}}
    result = analyse(**given, P="V I", keys={"correlations": [{"between": ["V", "I"], "r": r}]}).quantities["P"]
    cross = 2 * r * (2 * 0.05) * (5 * 0.01)
    assert result.u == pytest.approx(math.sqrt(0.1**2 + 0.05**2 + cross))
    assert (result.budget[-1].source, result.budget[-1].variance) == ("covariance", pytest.approx(cross))
    assert sum(row.share for row in result.budget) == pytest.approx(1)


def test_correlations_that_no_data_could_show_are_refused():
    pairs = [{"between": pair, "r": r} for pair, r in ((["a", "b"], 0.9), (["b", "c"], 0.9), (["a", "c"], -0.9))]
    analysis = analyse(**{name: {"value": 1, "u": 1} for name in "abc"}, keys={"correlations": pairs})
    assert codes(analysis) == {("correlations", "impossible-correlations")}


def test_linear_errors_are_limits_and_are_not_expanded():
    analysis = analyse(
        l={"value": 2, "u": 0.1}, T={"value": 4, "u": 0.1}, q="l / T^2", keys={"conventions": {"preset": "worst-case"}}
    )
    result = analysis.quantities["q"]
    assert (result.u, result.k, result.expanded) == pytest.approx((0.125 * (0.05 + 2 * 0.025), 1, result.u))


@pytest.mark.parametrize(
    ("component", "u"),
    [
        ({"percent": 2}, 3.304),
        ("2 %", 3.304),
        ("0,001 A", 1),
        ({"expanded": 3, "k": 2}, 1.5),
        ({"half_width": 6, "distribution": "arcsine"}, 6 / 2**0.5),
        ({"half_width": 6, "distribution": "triangular"}, 6**0.5),
        ({"resolution": 0.1}, 0.1 / 12**0.5),
        ({"accuracy": 1.5, "digits": 2, "resolution": 0.1}, 2.678 / 3**0.5),
        ({"instrument": "dmm"}, 2.678 / 3**0.5),
        ({"instrument": "dmm", "range": "3 A"}, (3.304 + 1) / 3**0.5),
        ("last-digit", 0.01),
        ("counts", 165.2**0.5),
    ],
)
def test_each_kind_of_component(component, u):
    ranges = [("3 A", "1 mA", 2, 1), ("30 mA", "0.01 mA", 1, 2), ("300 mA", "0.1 mA", 1.5, 2), ("200 V", "0.1 V", 9, 9)]
    dmm = {"ranges": [dict(zip(("range", "resolution", "accuracy", "digits"), row, strict=True)) for row in ranges]}
    analysis = analyse(I={"value": "165,20", "unit": "mA", "u": component}, keys={"instruments": {"dmm": dmm}})
    assert analysis.quantities["I"].u == pytest.approx(u)


def test_a_student_states_the_uncertainty_and_how():
    given = {"x": {"unit": "m", "u": "student"}}
    assert codes(analyse({"x": Entry(["1.5"])}, **given)) == {("quantities.x", "missing")}
    (row,) = analyse({"x": Entry(["1.5"], ["2 cm"], "the tape sagged")}, **given).quantities["x"].budget
    assert (row.u, row.method) == (pytest.approx(0.02), "the tape sagged")


@pytest.mark.parametrize(
    ("formula", "minus", "plus"),
    [
        ("exp(x)", math.e - math.exp(0.5), math.exp(1.5) - math.e),
        ("sin(1.3 x)", math.sin(1.3) - math.sin(0.65), 1 - math.sin(1.3)),
        ("(x - 1)^2", 0, 0.25),
        ("twice - x", 0.5, 0.5),
    ],
)
def test_extremes_are_found_inside_the_box_too(formula, minus, plus):
    found = analyse(x={"value": 1, "u": 0.5}, twice="2 x", q=formula).quantities["q"].extremes
    assert (found.minus, found.plus) == pytest.approx((minus, plus), abs=1e-9)


@pytest.mark.parametrize("formula", ["1 / (x - 0.83)", "sqrt(x - 0.7)"])
def test_there_are_no_extremes_where_the_formula_breaks_down_inside_the_box(formula):
    assert analyse(x={"value": 1, "u": 0.5}, q=formula).quantities["q"].extremes is None


def test_extremes_of_many_inputs():
    given = {f"x{index}": {"value": 1, "u": 0.01} for index in range(15)}
    assert analyse(**given, q=" ".join(given)).quantities["q"].extremes.plus == pytest.approx(1.01**15 - 1)


@pytest.mark.parametrize("formula", ["x^2", "cos(x)", "sin(x + 90[deg])", "sqrt(x)", "abs(x)"])
def test_where_first_order_fails_it_says_so(formula):
    (problem,) = analyse(x={"value": 0, "u": 0.1}, q=formula).problems
    assert (problem.level, "Monte Carlo" in problem.message) == ("warning", True)


def simulated(formula, **given):
    return analyse(**given, q={"formula": formula, "monte_carlo": True}).monte_carlo["q"]


@pytest.mark.parametrize(
    ("component", "distribution"),
    [
        (1, stats.norm()),
        ({"half_width": 1}, stats.uniform(-1, 2)),
        ({"half_width": 1, "distribution": "triangular"}, stats.triang(0.5, -1, 2)),
        ({"half_width": 1, "distribution": "arcsine"}, stats.arcsine(-1, 2)),
        ({"standard": 1, "dof": 6}, stats.t(6)),
    ],
)
def test_monte_carlo_draws_each_source_from_its_own_distribution(component, distribution):
    found = simulated("x", x={"value": 0, "u": component})
    assert (found.low, found.high, found.sd) == pytest.approx(
        (*distribution.interval(0.95), distribution.std()), rel=0.01
    )


def test_monte_carlo_of_three_readings_gives_only_students_interval():
    found = simulated("x", x={"readings": [1, 2, 3]})
    assert (found.mean, found.sd, found.agrees) == (None, None, True)
    assert found.high == pytest.approx(2 + stats.t.ppf(0.975, 2) / 3**0.5, rel=0.01)


def test_monte_carlo_follows_a_chain_of_formulas():
    found = simulated("exp(half + half)", x={"value": 1, "u": 0.5}, half="x / 2")
    assert (found.mean, found.high) == pytest.approx((math.exp(1.125), math.exp(1 + 0.5 * 1.959964)), rel=0.005)
    assert not found.agrees


@pytest.mark.parametrize("component", [1, {"half_width": 3**0.5}])
def test_monte_carlo_keeps_correlations(component):
    given = {name: {"value": 0, "u": component} for name in "ab"}
    found = simulated("a - b", **given, keys={"correlations": [{"between": ["a", "b"], "r": 0.8}]})
    assert found.sd == pytest.approx(math.sqrt(2 - 2 * 0.8), rel=0.005)


def test_monte_carlo_of_an_inverse_prediction_draws_the_line():
    x, y = np.arange(5.0), np.array([0.1, 0.9, 2.2, 2.8, 4.1])
    found = simulated("x_at(f, 6)", columns={"x": x, "y": {"values": list(y), "u": 0.6}}, fit={})
    centre, covariance = np.polyfit(x, y, 1, w=np.full(5, 1 / 0.6), cov="unscaled")
    slope, intercept = np.random.default_rng(1).multivariate_normal(centre, covariance, 10**6).T
    assert (found.low, found.high) == pytest.approx(np.quantile((6 - intercept) / slope, [0.025, 0.975]), rel=0.01)


def test_monte_carlo_does_not_expand_a_limit_again():
    found = simulated("x", x={"readings": [1.0, 1.2, 1.1, 1.3]}, keys={"conventions": {"repeats": "larger"}})
    assert (found.low, found.high) == pytest.approx(
        stats.t.interval(0.95, 3, 1.15, stats.sem([1.0, 1.2, 1.1, 1.3])), rel=0.005
    )


def test_monte_carlo_gives_no_result_if_a_tables_formula_bends():
    analysis = analyse(
        columns={"x": [1, 2]}, k={"value": 1, "u": 0.5}, q={"formula": "sum(exp(d.x k))", "monte_carlo": True}
    )
    assert codes(analysis) == {("quantities.q", "monte-carlo")}
    assert not analysis.monte_carlo
    straight = analyse(
        columns={"x": [1, 2]}, k={"value": 1, "u": 0.5}, q={"formula": "sum(d.x k)", "monte_carlo": True}
    )
    assert straight.monte_carlo["q"].sd == pytest.approx(1.5, rel=0.01)
    assert not straight.problems


def test_nothing_is_computed_from_both_sides_of_an_invalid_correlation():
    given = {name: {"value": 1, "u": 1} for name in "ab"}
    analysis = analyse(**given, one="2 a", both="one + b", keys={"correlations": [{"between": ["a", "b"], "r": 1.5}]})
    assert set(analysis.quantities) == {"a", "b", "one"}


@pytest.mark.parametrize(
    ("formula", "mean_square"),
    [("a^2", 3 * 2**4), ("a b", (2 * 3) ** 2), ("abs(a)", 2**2), ("(a - twin)^2", 0), ("(a + 0.5)^2", 4 + 3 * 2**4)],
)
def test_a_formula_that_is_flat_gets_the_uncertainty_of_its_higher_orders(formula, mean_square):
    found = analyse(a={"value": 0, "u": 2}, b={"value": 0, "u": 3}, twin="a", q=formula)
    assert found.quantities["q"].u == pytest.approx(math.sqrt(mean_square), abs=1e-12)
    assert codes(found) == ({("quantities.q", "first-order")} if mean_square else set())


def test_monte_carlo_does_not_count_the_higher_orders_twice():
    found = simulated("z^2", z={"value": 0, "u": 10})
    assert (found.mean, found.sd) == pytest.approx((100, 100 * math.sqrt(2)), rel=0.01)


def test_a_row_in_which_the_formula_is_flat_has_an_error_bar():
    found = analyse(columns={"x": {"values": [0, 1], "u": 0.1}, "y": {"formula": "x^2"}})
    assert uncertainty(found.columns["d.y"]) == pytest.approx([math.sqrt(3) * 0.01, 0.2])
    assert not found.problems
