import math
import re
import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.analysis.checking.hints import hint
from apps.analysis.checking.judging import judge
from apps.analysis.numbers.display import show_result
from tests.analysis.helpers import analyse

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
