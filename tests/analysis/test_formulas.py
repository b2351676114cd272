import math

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from apps.analysis.formulas.calls.catalogue import CATALOGUE
from apps.analysis.formulas.functions import FUNCTIONS
from apps.analysis.formulas.parser import parse
from apps.analysis.formulas.symbolic import partial_derivative
from apps.analysis.report.builder import build_report
from tests.analysis.helpers import analyse, codes, value_and_u

X, Y = {"value": 2, "u": 0.1}, {"value": 3, "u": 0.2}
PYTHON = {name: getattr(math, name, None) for name in FUNCTIONS} | {"abs": abs, "ln": math.log}


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2 pi x", 4 * math.pi),
        ("-x^2", -4),
        ("2^-x", 0.25),
        ("x^y^2", 512),
        ("1/2 x", 1),
        ("x (y + 1)^2", 32),
        ("x(y)^2", 18),
        ("x² y⁻¹ · 3 × 2", 8),
        ("x**3 − 1,5", 6.5),
        ("atan2(y; x)", math.atan2(3, 2)),
        ("x -y", -1),
        ("2πx + √(y + 1) + sin(30°)", 4 * math.pi + 2.5),
        ("1,5·10^-3[m] / 1[mm]", 1.5),
        ("10^(20[dB] / 10)", 100),
        ("25[cm] / 1[m] + 5[%]", 0.3),
        ("(" * 100 + "x" + ")" * 100, 2),
        ("1+x*(" * 99 + "0" + ")" * 99, 2.0**99 - 1),
        ("+".join("x" * 1000), 2000),
    ],
    ids=lambda given: str(given)[:20],
)
def test_the_grammar(formula, value):
    assert analyse(x=X, y=Y, q=formula).quantities["q"].value == pytest.approx(value)


@pytest.mark.parametrize(
    ("formula", "code"),
    [
        ("log(x)", "ambiguous-log"),
        ("x +", "syntax"),
        ("", "syntax"),
        ("(x", "syntax"),
        ("1 000", "syntax"),
        ("__import__('os')", "syntax"),
        ("x.__class__", "unknown-name"),
        ("sqr(x)", "unknown-name"),
        ("atan2(1,2)", "arguments"),
        ("mean(x)", "arguments"),
        ("x_at(x, 1)", "unknown-name"),
        ("q + 1", "cycle"),
        ("1[m] + 1[s]", "unit-mismatch"),
        ("sin(1[m])", "unit-mismatch"),
        ("2[m]^x", "unit-power"),
        ("((2[km]^999)^999)^999", "unit-power"),
        ("1[m**9**9**9]", "unknown-unit"),
        ("9^9^9^9", "undefined"),
        ("tan(90[deg])", "undefined"),
        ("ln(x - 2)", "undefined"),
        ("(" * 101 + "x" + ")" * 101, "too-deep"),
        ("-" * 500 + "x", "too-deep"),
        ("x^" * 500 + "x", "too-deep"),
        ("x+" * 3000 + "x", "too-long"),
    ],
    ids=lambda given: given[:20],
)
def test_a_wrong_formula_spoils_only_itself(formula, code):
    analysis = analyse(x=X, q=formula, after="q + 1", fine="2 x")
    assert codes(analysis) == {("quantities.q", code)}
    assert set(analysis.quantities) == {"x", "fine"}


@pytest.mark.parametrize(
    ("formula", "unit", "value"),
    [
        ("T2 - T1", "°C", 15),
        ("(T1 + T2) / 2", "K", 300.65),
        ("T1 + dT", "°C", 25),
        ("T1 - 5[K]", "°C", 15),
        ("T2 - 293.15[K]", "K", 15),
        ("T1 * 2[kg] * 0.5[1/(kg °C)]", "", 20),
        ("3[1/°C^2] T1^2", "", 1200),
        ("T1 / (T2 - T1)", "", 293.15 / 15),
        ("T1^4", "K^4", 293.15**4),
        ("(1[kg] T1 + 2[kg] T2) / 3[kg]", "°C", 30),
        ("T1 + (T2 - T1) exp(-1)", "°C", 20 + 15 / math.e),
        ("T1 + 100[J] / 20[J/K]", "°C", 25),
        ("ln(T2 - T1)", "", math.log(15)),
        ("ln(T1)", "", math.log(293.15)),
    ],
)
def test_temperatures(formula, unit, value):
    given = {name: {"value": number, "unit": "°C"} for name, number in (("T1", 20), ("T2", 35))}
    analysis = analyse(**given, dT={"value": 5, "unit": "Δ°C"}, q={"formula": formula, "unit": unit})
    assert analysis.quantities["q"].value == pytest.approx(value)
    assert not codes(analysis)


@pytest.mark.parametrize(
    ("formula", "unit", "value", "is_open"),
    [
        ("T - step", "°C", None, True),
        ("T + step", "°C", 40, False),
        ("T - step", "K", 293.15, False),
        ("15[V] / 0.5[V/°C]", "°C", 30, False),
        ("15[V] / 0.5[V/°C]", "K", None, True),
        ("16[V] / 0.5[V/°C] - T", "Δ°C", 2, False),
        ("836[J] / 83.6[J/K]", "°C", None, True),
    ],
)
def test_a_guess_between_a_temperature_and_a_difference_is_never_silent(formula, unit, value, is_open):
    analysis = analyse(
        T={"value": 30, "unit": "°C"}, step={"value": 10, "unit": "K"}, q={"formula": formula, "unit": unit}
    )
    assert codes(analysis) == ({("quantities.q", "ambiguous")} if is_open else set())
    assert is_open or analysis.quantities["q"].value == pytest.approx(value)


def test_a_difference_declared_in_celsius_stays_a_difference():
    analysis = analyse(rise={"formula": "35[°C] - 20[°C]", "unit": "°C"}, heat="2[J/K] rise")
    assert (analysis.quantities["heat"].value, analysis.quantities["heat"].unit.text) == (pytest.approx(30), "J")


formulas = st.recursive(
    st.sampled_from(["x", "y", "2", "0.7"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner)
        | st.builds("{}({})".format, st.sampled_from(sorted(set(FUNCTIONS) - {"atan2"})), inner)
        | st.builds("atan2({}, {})".format, inner, inner)
    ),
    max_leaves=6,
)


@settings(max_examples=250)
@given(formulas, st.floats(0.2, 0.9), st.floats(1.1, 2))
def test_derivatives_agree_with_finite_differences(formula, x, y):
    def slope(step):
        ends = [float(eval(formula, PYTHON | {"x": x + sign * step, "y": y})) for sign in (1, -1)]
        return (ends[0] - ends[1]) / (2 * step)

    try:
        expected = slope(1e-6)
        assume("x" in formula.replace("exp", "") and abs(expected) < 1e4 and abs(expected - slope(1e-4)) < 1e-5)
    except (ArithmeticError, ValueError, TypeError):
        assume(False)
    given = {"x": {"value": x, "u": 0.01}, "y": {"value": y}}
    result = analyse(**given, q=formula).quantities.get("q")
    assume(result and math.isfinite(result.u) and abs(result.value) < 1e4)
    computed = next(row.sensitivity for row in result.budget if row.source == "x")
    assert computed == pytest.approx(expected, rel=1e-5, abs=1e-5)
    shown = partial_derivative(parse(formula, CATALOGUE), "x")
    if shown and (evaluated := analyse(**given, q=shown.text).quantities.get("q")):
        assert evaluated.value == pytest.approx(expected, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize(
    ("formula", "derivative"),
    [("a / x * s", "-a * s / x^2"), ("4 pi^2 l / x^2", "-8 * pi^2 * l / x^3"), ("sqrt(x)", "1 / 2 / sqrt(x)")],
)
def test_shown_derivatives_read_as_a_person_would_write_them(formula, derivative):
    assert partial_derivative(parse(formula, CATALOGUE), "x").text == derivative


@pytest.mark.parametrize(
    "formula",
    [
        "x + 0 / 9^9^2",
        "(((((x+x)/4)^99)^99)^99)^99",
        "x / (x/x + x/x)^(x/x + x/x)^(x/x + x/x)^(x/x + x/x)^(x/x + x/x)",
        "tanh(" * 9 + "x" + ")" * 9,
        "sin(" * 99 + "x" + ")" * 99,
        "*".join("x" * 900),
    ],
    ids=lambda formula: formula[:20],
)
def test_a_huge_derivative_is_left_out_of_the_report(formula):
    assert build_report(analyse(x=X, q=formula)).blocks


@settings(max_examples=400)
@given(
    st.text(max_size=20)
    | st.lists(
        st.sampled_from([*"xy2,.;+-*/^()[]² ", "m", "°C", "d.x", "f", "1e308", *'<"=', *sorted(CATALOGUE)]), max_size=10
    ).map("".join)
)
def test_any_text_gives_a_value_or_a_message(text):
    analysis = analyse(x=X, y=Y, q=text, columns={"x": [1, 2, 3], "y": [2, 4, 7]}, fit={})
    assert "q" in analysis.quantities or all(
        problem.message for problem in analysis.problems_at("quantities.q") or [None]
    )


@given(
    st.sampled_from([("m", 1), ("cm", 100), ("km", 1e-3), ("inch", 1 / 0.0254)]),
    st.sampled_from([("s", 1), ("ms", 1e3), ("min", 1 / 60)]),
)
def test_results_do_not_depend_on_the_inputs_units(length, time):
    def measured(value, u, unit):
        return {"value": value * unit[1], "u": u * unit[1], "unit": unit[0]}

    formula = {"formula": "4 pi^2 (l + 5[mm]) / T^2", "unit": "m/s^2"}
    result = analyse(l=measured(0.995, 0.002, length), T=measured(2.0, 0.01, time), g=formula).quantities["g"]
    assert value_and_u(result) == pytest.approx((math.pi**2, math.pi**2 * math.hypot(0.002, 0.01)))
