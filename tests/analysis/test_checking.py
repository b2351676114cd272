import math
import re
import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.analysis.checking import reworking
from apps.analysis.checking.hints import hint
from apps.analysis.checking.judging import judge
from apps.analysis.checking.steps import steps_to
from apps.analysis.numbers.display import show_result
from apps.analysis.problems import AnalysisError
from tests.analysis.helpers import analyse, codes

READINGS = [96.44, 96.12, 96.37, 96.9]
S = statistics.stdev(READINGS)
COLUMN = {
    name: {"value": x, "u": u, "unit": "m"}
    for name, x, u in (("a", 1.73, 0.005), ("o", 0.71, 0.015), ("s", 11.4, 0.125))
}
COLUMN |= {"q": "a / o * s"}
PENDULUM = {"l": {"value": 0.221, "u": 0.001}, "T": {"value": 0.943, "u": 0.006}, "q": "4 pi^2 l / T^2"}
ANGLE = {"x": {"value": 30, "u": 1, "unit": "deg"}}
LINE = {"columns": {"x": [1, 2, 3, 4, 5], "y": {"values": [2, 4, 6, 8, 10], "u": 0.5}}, "fit": {}}


@pytest.mark.parametrize(
    ("answer", "verdicts"),
    [
        ("27,78 ± 0,67", (True, True, True)),
        ("27.77 +- 0.66 m", (True, True, True)),
        ("27.78(67)", (True, True, True)),
        ("2778 ± 67 cm", (True, True, True)),
        ("27.78 ± 2.4 %", (True, True, True)),
        ("27.8 ± 0.7", (True, True, False)),
        ("27.7775 ± 0.67", (True, True, False)),
        ("28 ± 1", (True, True, False)),
        ("27 ± 0.67", (False, True, False)),
        ("30 ± 0.67", (False, True, False)),
        ("27.76 ± 0.67", (False, True, True)),
        ("27.78 ± 0", (True, False, False)),
        ("27.78", (True, False, False)),
    ],
)
def test_what_counts_as_right(answer, verdicts):
    judged = judge(analyse(**COLUMN), "q", answer)
    assert (judged.value, judged.u, judged.rounding) == verdicts
    assert bool(judged.causes) != (judged.value and judged.u)


@pytest.mark.parametrize(
    ("given", "answer", "cause"),
    [
        ({"q": {"readings": READINGS}}, f"96.46 ± {S:.2f}", "sd-not-sem"),
        ({"columns": {"x": READINGS}, "q": "2 mean(d.x)"}, f"192.92 ± {2 * S:.2f}", "sd-not-sem"),
        ({"q": {"readings": READINGS}}, f"96.458 ± {statistics.pstdev(READINGS) / 2:.3f}", "n-not-n-1"),
        ({"q": {"readings": READINGS, "u": 0.3}}, f"96.458 ± {S / 2:.3f}", "missing-source"),
        (COLUMN, "27.78 ± 0.97", "linear-not-quadrature"),
        (COLUMN | {"keys": {"conventions": {"propagation": "linear"}}}, "27.78 ± 0.67", "quadrature-not-linear"),
        (COLUMN, "27.78 ± 0.59", "missing-source"),
        (COLUMN, "27.777 ± 0.024", "relative-as-absolute"),
        (COLUMN, "27.78 ± 0.44", "variance-not-root"),
        (COLUMN, "2778 ± 67", "unit-factor"),
        (COLUMN, "27.778 ± 0.067", "unit-factor"),
        (COLUMN, "31.4 ± 2.9", "unexplained"),
        (PENDULUM, f"9.811 ± {9.8113 * math.hypot(0.001 / 0.221, 0.006 / 0.943):.3f}", "forgot-power"),
        (LINE | {"q": "f(4)"}, f"8.00 ± {0.5 * math.sqrt(16 / 10 + 11 / 10):.2f}", "ignored-covariance"),
        (LINE | {"q": "f.intercept + 4 f.slope"}, "8.00 ± 0.82", "ignored-covariance"),
        (ANGLE | {"q": "sin(x)"}, "0.50 ± 0.87", "degrees-as-radians"),
        (ANGLE | {"q": "sin(x)"}, f"{math.sin(30):.2f} ± {abs(math.cos(30)):.2f}", "degrees-as-radians"),
        (
            {"x": {"value": 0.5, "u": 0.1}, "q": {"formula": "asin(x)", "unit": "deg"}},
            "30.00 ± 0.12",
            "degrees-as-radians",
        ),
    ],
)
def test_the_hint_names_the_slip_and_no_number(given, answer, cause):
    analysis = analyse(**given)
    judged = judge(analysis, "q", answer)
    assert cause in judged.causes
    assert not re.search(r"\d", hint(judged, analysis.worksheet))


def test_a_missing_source_is_named():
    assert judge(analyse(**COLUMN), "q", "27.78 ± 0.31").missing == "o"


def test_two_slips_in_one_answer():
    assert judge(analyse(**COLUMN), "q", "2778 ± 97").causes == ["unit-factor", "linear-not-quadrature"]


def test_a_slip_carried_into_a_later_answer_counts_once():
    analysis = analyse(t={"readings": READINGS}, T="t / 50", q="T^2")
    earlier = {"t": [f"96.46 ± {S:.2f}"]}
    later = judge(analysis, "q", f"{(96.46 / 50) ** 2:.3f} ± {2 * 96.46 * 0.33 / 2500:.3f}", earlier)
    assert (later.u, later.causes, later.carried) == (False, ["carried"], ["t"])
    assert judge(analysis, "q", "3.722 ± 0.300", earlier).carried == []


@given(st.floats(-1e6, 1e6), st.floats(1e-6, 1e5), st.sampled_from(["1", "2", "1-or-2", "pdg"]))
def test_the_engines_own_result_is_always_right(value, u, digits):
    analysis = analyse(q={"value": value, "u": u}, keys={"conventions": {"digits": digits}})
    assert judge(analysis, "q", show_result(analysis.quantities["q"].rounded)).is_right


def test_a_wrong_value_is_not_blamed_on_a_slip_in_an_uncertainty_that_is_right():
    judged = judge(analyse(g={"value": 9.829, "u": 0.044}), "g", "9.9 ± 0.05")
    assert (judged.value, judged.u, judged.causes) == (False, True, ["unexplained"])


SWINGS = {
    "l": {"value": 85.3, "u": 0.12, "unit": "cm", "label": "Length"},
    "t": {"readings": [92.61, 92.78, 92.55, 92.83, 92.7], "unit": "s", "label": "Time"},
    "T": {"formula": "t / 50", "unit": "s", "label": "Period"},
    "q": {"formula": "4 pi^2 l / T^2", "unit": "m/s^2", "label": "Gravity"},
}
T = statistics.mean(SWINGS["t"]["readings"]) / 50
G = 4 * math.pi**2 * 0.853 / T**2
LEGS = {"a": {"value": 3.112, "u": 0.002, "unit": "m"}, "b": {"value": 417.3, "u": 0.2, "unit": "cm"}}
GAS = {"p": {"value": 101.32, "u": 0.02, "unit": "kPa"}, "T": {"value": 21.53, "u": 0.02, "unit": "°C"}}
METER = {"value": "7.96", "unit": "V", "u": {"accuracy": 0.5, "digits": 2, "resolution": 0.01}}


def typed(value, relative):
    u = abs(value) * relative
    digits = 1 - math.floor(math.log10(u))
    return f"{value:.{max(digits, 0)}f} ± {u:.{max(digits, 0)}f}"


@pytest.mark.parametrize(
    ("given", "value", "said"),
    [
        (SWINGS, G / 4, "You left out a constant factor. Look at the formula for “Gravity”."),
        (SWINGS, G * T, "You lost the power on “Period”."),
        (SWINGS, G / 0.853, "You left out the factor “Length”."),
        (SWINGS, G * T**4, "You multiplied by “Period” where you must divide"),
        (SWINGS, 1 / G, "You turned a fraction over."),
        (SWINGS, -G, "You changed a sign."),
        (SWINGS, G * 83.5 / 85.3, "two digits of “Length”"),
        (SWINGS, G * (T / 1.9) ** 2, "“Period” too early"),
        (SWINGS, T, "You gave “Period”"),
        (LEGS | {"q": "sqrt(a^2 + b^2)"}, 3.112**2 + 4.173**2, "You lost a root."),
        (LEGS | {"q": "sqrt(a^2 + b^2)"}, math.sqrt(3.112**2 + 4.173), "You lost the power on “b”."),
        (LEGS | {"q": "a^2 (a + b)"}, 3.112**2 * (3.112 - 4.173), "You gave “b” the wrong sign."),
        (LEGS | {"q": "a ln(b / a)"}, 3.112 * math.log10(4.173 / 3.112), "You took the wrong logarithm."),
        (LEGS | {"q": "a cos(b / a)"}, 3.112 * math.sin(4.173 / 3.112), "sine, cosine"),
        (LEGS | {"q": "a^2 (a + b)"}, 3.112**2 * (3.112 + 417.3), "“b” without converting its unit"),
        (GAS | {"q": "p / (const.R T)"}, 101320 / (8.314462618 * 21.53), "“T” without converting its unit"),
    ],
)
def test_a_slip_in_a_value_is_named_with_its_place(given, value, said):
    analysis = analyse(**given)
    judged = judge(analysis, "q", typed(value, analysis.quantities["q"].relative))
    assert len(judged.causes) == 1
    assert said in hint(judged, analysis.worksheet)


@pytest.mark.parametrize(
    ("quantity", "u", "cause"),
    [
        (METER, 0.0598, ("wrong-divisor", "limit")),
        (METER, 0.0598 / math.sqrt(12), ("wrong-divisor", "limit")),
        (METER, 0.0398 / math.sqrt(3), ("missing-source", "digits")),
        (METER, 0.02 / math.sqrt(3), ("missing-source", "percent")),
        ({"value": 7.96, "u": {"resolution": 0.01}}, 0.01, ("wrong-divisor", "resolution")),
        ({"value": 7.96, "u": {"resolution": 0.01}}, 0.01 / math.sqrt(3), ("wrong-divisor", "resolution")),
        ({"value": 7.96, "u": {"expanded": 0.047, "k": 2}}, 0.047, ("wrong-divisor", "certificate")),
    ],
)
def test_a_wrong_divisor_or_a_lost_term_of_a_limit(quantity, u, cause):
    (found,) = judge(analyse(q=quantity), "q", f"7.9600 ± {u:.4f}").details
    assert (found.code, found.kind) == cause


def test_a_match_on_few_digits_is_a_question_and_on_too_few_is_nothing():
    analysis = analyse(**COLUMN)
    told = [
        hint(judge(analysis, "q", text), analysis.worksheet) for text in ("27.777 ± 0.972", "27.78 ± 0.59", "29 ± 0.67")
    ]
    assert "You added the contributions as they are." in told[0]
    assert "Did you" in told[1]
    coarse = analyse(**COLUMN, keys={"conventions": {"digits": "1"}})
    assert "Did you include the contribution of “o”?" in hint(judge(coarse, "q", "27.8 ± 0.3"), coarse.worksheet)
    assert "Go through the calculation again" in told[2]


def test_an_instructors_slip_needs_no_matching_unit_and_reaches_later_results():
    slip = {"formula": "t / 49", "hint": "Count from zero."}
    analysis = analyse(**SWINGS | {"T": SWINGS["T"] | {"slips": [slip, {"formula": "l t", "hint": "Why the length?"}]}})
    assert hint(judge(analysis, "q", typed(G * 0.98**2, 0.0018)), analysis.worksheet).endswith("Count from zero.")
    assert hint(judge(analysis, "T", typed(0.853 * T * 50, 0.0015)), analysis.worksheet).endswith("Why the length?")


def test_a_bad_slip_is_reported_and_spoils_nothing_else():
    analysis = analyse(**SWINGS | {"q": SWINGS["q"] | {"slips": [{"formula": "l / Tee", "hint": "No."}]}})
    assert codes(analysis) == {("quantities.q.slips.0.formula", "unknown-name")}
    assert analysis.quantities["q"].value == pytest.approx(G)


def test_no_cause_confirms_a_hidden_number():
    analysis = analyse(**SWINGS, hidden={"value": 7.4321, "u": 0.0023, "unit": "m/s^2"})
    assert judge(analysis, "q", "7.4321 ± 0.0023").causes == ["other-quantity"]
    assert judge(analysis, "q", "7.4321 ± 0.0023", unspoken=["quantities.hidden"]).causes == ["unexplained"]


@pytest.mark.parametrize("front", ["H = ", "H=", "H = a / o · s = ", "H_2 (m) ≈ ", "= "])
def test_an_answer_may_start_with_its_name(front):
    assert judge(analyse(**COLUMN), "q", f"{front}27.78 ± 0.67 m").is_right


def test_two_equations_are_no_answer():
    with pytest.raises(AnalysisError):
        judge(analyse(**COLUMN), "q", "H = 27.78 m, u = 0.67 m")


def test_the_search_is_bounded_however_large_the_worksheet(monkeypatch):
    chain = {f"a{n}": f"a{n - 1} x / y + z sin(x)" for n in range(1, 300)}
    values = {name: {"value": 1.234 + n, "u": 0.01} for n, name in enumerate(["a0", "x", "y", "z"])}
    columns = {"x": range(20_000), "y": [2 * x + math.sin(x) for x in range(20_000)]}
    analysis = analyse(**values, **chain, columns=columns, fit={}, q="a299 f.slope")
    redone, compute = [], reworking.compute
    monkeypatch.setattr(reworking, "compute", lambda *given: redone.append(compute(*given)))
    assert judge(analysis, "q", "123.456 ± 0.078").causes == ["unexplained"]
    assert 0 < len(redone) < 2_000


def test_the_steps_lead_to_the_result_without_being_it():
    steps = {step.key: step for step in steps_to(analyse(**SWINGS, twin="q"), "q")}
    assert list(steps)[:4] == ["t:sum", "t", "T", "q:5"]
    assert [steps[key].is_right(text) for key, text in [("T", "1.854"), ("T", "1.845"), ("q:5", f"{T * T:.4f}")]] == [
        True,
        False,
        True,
    ]
    assert steps["t:sd"].is_right(f"{statistics.stdev(SWINGS['t']['readings']):.2f}")
    assert steps["q:c0"].is_right(f"{G * 0.12 / 85.3:.3f}")
    assert not {"q", "q:u"} & steps.keys()
    with pytest.raises(AnalysisError, match="3 significant digits"):
        steps["T"].is_right("2")


def test_no_step_follows_from_what_is_hidden():
    assert [step.key for step in steps_to(analyse(**SWINGS), "q", ["quantities.t"])] == []


def test_no_step_is_a_hidden_result_written_out():
    analysis = analyse(**LEGS, area="a^2 + b^2", q="a / (a^2 + b^2)")
    numbers = [step.number for step in steps_to(analysis, "q", ["quantities.area"])]
    assert pytest.approx(3.112**2) in numbers
    assert pytest.approx(3.112**2 + 4.173**2) not in numbers


@pytest.mark.parametrize("answer", ["0e3 ± 0.67", "3e1 ± 0.67"])
def test_a_value_too_coarse_to_tell_is_not_right(answer):
    assert not judge(analyse(**COLUMN), "q", answer).value


def test_a_power_is_followed_through_an_intermediate_result():
    analysis = analyse(**LEGS, area="a^2", q="area b")
    value = 3.112**2 * 4.173
    u = value * math.hypot(0.002 / 3.112, 0.2 / 417.3)
    assert judge(analysis, "q", f"{value:.3f} ± {u:.3f}").causes == ["forgot-power"]
