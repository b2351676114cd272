"""The calculator's lines, against sums done in plain Python."""

import math
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.analysis.calculator.known import known_in
from apps.analysis.calculator.lines import Amount, calculate
from apps.analysis.checking.concealing import conceal, secrets_to_conceal
from apps.analysis.problems import AnalysisError
from apps.analysis.units.parsing import read_unit
from apps.analysis.worksheet import compile_worksheet, evaluate
from apps.analysis.worksheet.entries import sample_entries
from apps.experiments.library import library_source

BENCH = """
format = 1
[quantities]
l = { unit = "cm", value = 85.3, u = 0.1 }
t = { unit = "s", readings = [92.6, 92.8, 92.5], ask = true }
T = { unit = "s", formula = "t / 50" }
cold = { unit = "°C", value = 20 }
warm = { unit = "°C", value = 30 }
x = { unit = "m", value = 7 }
y_1 = { unit = "m", value = 8 }
v = { unit = "m/s", formula = "f.slope", ask = true }
truth = { value = 4321, secret = true }
off = { formula = "truth - 1" }
[tables.d.columns]
x = { unit = "s", values = [1, 2, 3, ""] }
y = { unit = "m", values = [2, 4.1, 6, ""] }
[tables.key]
secret = true
columns.k = { values = [8765] }
[fits]
f = { x = "d.x", y = "d.y" }
back = { x = "d.y", y = "d.x" }
[tables.runs.columns]
m = { unit = "g", values = [10, 20] }
[tables.trace]
per = "runs"
columns.V = { unit = "V", values = [[1, 2], [3, 4]] }
"""


def as_students_see(source):
    worksheet = compile_worksheet(tomllib.loads(source))
    assert not [problem for problem in worksheet.problems if problem.level == "error"]
    asked = [name for name, quantity in worksheet.quantities.items() if quantity.spec.mode != "computed"]
    entries = sample_entries(worksheet.spec.sample) if worksheet.spec.sample else {}
    return conceal(evaluate(worksheet, entries), [*asked, *secrets_to_conceal(worksheet, is_marked=False)])


@pytest.fixture(scope="module")
def bench():
    return as_students_see(BENCH)


@pytest.mark.parametrize(
    ("line", "unit", "value", "label"),
    [
        ("(t_1 + t_2 + t_3) ÷ 3", "", 277.9 / 3, "s"),
        ("4 π ² l ÷ (t_1 ÷ 50) ² =", "", 4 * math.pi**2 * 0.853 / 1.852**2, "m/s²"),
        ("l + 1,5[mm]", "", 85.45, "cm"),
        ("l^2", "m^2", 0.853**2, "m²"),
        ("y__2 / d.x_2", "km/h", 2.05 * 3.6, "km/h"),
        ("x + y_1", "", 15, "m"),
        ("V_2_1 / V_1_2 × m_2", "", 30, "g"),
        ("asin(0.5)", "°", 30, "°"),
        ("(cold + warm) / 2", "", 25, "°C"),
        ("warm − cold", "K", 10, "K"),
        ("2[kg] const.g_n", "", 2 * 9.80665, "N"),
        ("back.slope", "", 4 / (2**2 + 4.1**2 + 6**2 - 12.1**2 / 3), "s/m"),
    ],
)
def test_a_line_gives_its_value_and_unit(bench, line, unit, value, label):
    result = calculate(bench, line, unit).result
    assert (result.value, result.unit.label) == (pytest.approx(value, rel=1e-12), label)


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ("warm - cold", "{} + cold"),
        ("warm - cold", "{} × 2[J/K]"),
        ("warm", "{} × const.k"),
        ("in_kelvin(warm + cold)", "{} / 2"),
        ("sqrt(l)", "{}^2"),
        ("1 / t_1", "{} × l"),
        ("l × t_1", "{} / x"),
        ("30°", "sin({})"),
        ("const.G", "{} × 2"),
    ],
)
def test_going_on_from_the_last_result_is_like_one_longer_line(bench, first, then):
    sent = calculate(bench, first).result
    whole = calculate(bench, then.format(f"({first})")).result
    last = Amount(sent.value, read_unit(sent.unit_text))
    assert calculate(bench, then.format("ans"), whole.unit_text, last).result.value == pytest.approx(whole.value)


@pytest.mark.parametrize(
    ("line", "unit", "words"),
    [
        ("t", "", "several readings. Choose one, as in t_1"),
        ("T", "", "yours to work out"),
        ("v", "", "yours to work out"),
        ("off", "", "yours to work out"),
        ("f.slope", "", "not defined"),
        ("f(1[s])", "", "not a function"),
        ("mean(t)", "", "has no “mean”"),
        ("sd(d.y)", "", "has no “sd”"),
        ("l ± 0.1", "", "values only"),
        ("t_4", "", "empty or left out"),
        ("t_0", "", "empty or left out"),
        ("d.x_4", "", "empty or left out"),
        ("ans", "", "no last result"),
        ("l + t_1", "", "cannot be added"),
        ("l", "kg", "where kg is needed"),
        ("1 / 0", "", "has no value"),
        ("9^9^9^9", "", "has no value"),
        ("sqrt(-1)", "", "has no value"),
        ("l > x", "", "is a condition"),
        ("2 cm", "", r"as in 2\[cm\]"),
        ("(1 + 2", "", "never closed"),
        ("1+" * 200 + "1", "", "up to 300 characters"),
    ],
)
def test_a_line_that_cannot_be_done_says_why(bench, line, unit, words):
    with pytest.raises(AnalysisError, match=words):
        calculate(bench, line, unit)


@pytest.mark.parametrize("name", ["truth", "truht", "key.k", "k_1", "key.k_1"])
def test_a_secret_is_like_a_name_that_does_not_exist(bench, name):
    with pytest.raises(AnalysisError) as refusal:
        calculate(bench, name)
    assert refusal.value.message.startswith(f"“{name}” is not defined")
    assert "“truth”?" not in refusal.value.message


def test_only_readings_and_results_in_sight_are_known(bench):
    names = {entry.name_of(0) for entry in known_in(bench)}
    readings = {"l", "t_1", "cold", "warm", "x", "y_1", "d.x_1", "y__1", "m_1", "V_1_1", "V_2_1"}
    assert names == readings | {"back.slope", "back.intercept"}


@pytest.mark.parametrize(
    ("line", "unit", "offered"),
    [("sin(30)", "", "sin(30°)"), ("l/100", "", "l"), ("x/2pi", "", "x/(2pi)"), ("x/y_1*100", "%", "x/y_1*100[%]")],
)
def test_a_line_with_two_readings_shows_both(bench, line, unit, offered):
    with pytest.raises(AnalysisError) as refusal:
        calculate(bench, line, unit)
    lines = [reading.changes[0].value for reading in refusal.value.interpretations]
    assert lines[0] == offered
    assert all(text in refusal.value.message for text in lines)
    assert len({calculate(bench, text, unit).result.value for text in lines}) == 2


def test_a_logarithm_says_which_unit_it_dropped(bench):
    line = calculate(bench, "ln(l)")
    assert (line.result.value, line.notes) == (math.log(85.3), ["The logarithm is that of “l” in cm."])


@pytest.mark.parametrize("experiment", ["pendulum-line", "calorimetry", "rate-law", "ohms-law", "titration-curve"])
def test_every_name_that_is_offered_gives_the_value_on_its_button(experiment):
    analysis = as_students_see(library_source(experiment))
    known = known_in(analysis)
    assert known
    for entry in known:
        row = entry.filled_rows[-1]
        assert calculate(analysis, entry.name_of(row), entry.unit.text).result.value == pytest.approx(entry.values[row])


@given(
    st.lists(
        st.sampled_from([*'()+-/^√²,"_°=<', "l", "t_1", "warm", "ln", "log", "0", "1e999", "[m]", " "]), max_size=8
    )
)
def test_any_typing_gives_a_number_or_a_message(bench, keys):
    try:
        outcome = math.isfinite(calculate(bench, "".join(keys)).result.value)
    except AnalysisError as error:
        outcome = error.message
    assert outcome
