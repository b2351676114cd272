"""Formulas, units and cells with two readings. Expected values are worked out here, in plain Python."""

from math import asin, cos, degrees, isnan, log, log10, pi, sin, sqrt, tau

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.analysis import language
from apps.analysis.markup.mathml import plain_symbol
from apps.analysis.problems import AnalysisError, with_changes
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet import as_json, compile_worksheet, evaluate
from apps.analysis.worksheet.entries import Entry
from apps.analysis.worksheet.former_readings import former_cells, former_readings
from tests.analysis.helpers import analyse, codes

GIVEN = {
    "w": "100 rad/s", "f": "5 Hz", "n": "120 rpm", "N": "200 turns", "k": "8 N/m", "m": "2 kg", "L": "0.5 m",
    "r": "2 cm", "v": "3 m/s", "a": "4 g", "b": "5 g", "c": "0.1 mol/L", "cm": "1 mmol/L", "V": "25 mL", "x": "3",
    "y": "7", "p": "45 %", "theta": "30 deg", "s": "200 s", "ms": "250 ms", "t": "25 °C", "hot": "100 °C",
    "dT": "5 °C", "TK": "300 K", "cp": "4186 J/(kg K)", "Q": "2093 J", "A": "500 mV", "B": "0.25 V", "M": "66 kDa",
    "torque": "3 N m", "alpha": "0.004 1/°C", "gas": "8.314 J/(mol K)", "gap": "6 mm", "power": "0.01 W",
    "pH": "4", "swing": "10 Vpp", "gauge": "30 psig", "Tref": "20 °C", "kilo": "1000", "swings": "100",
}  # fmt: skip
STEPS = {"share": "a/b*100", "moles": "c V", "lnA": "ln(A)", "lnB": "ln(B)", "above": "TK - 273.15[K]"}
STEPS |= {"gain": "A/B"}


def sheet(formula, unit=None):
    steps = {name: {"formula": text} for name, text in STEPS.items() if name in formula}
    text = " ".join([formula, *(STEPS[name] for name in steps)])
    values = {name: typed.partition(" ") for name, typed in GIVEN.items() if name in text}
    quantities = {name: {"value": value, "unit": of} for name, (value, _space, of) in values.items()}
    return {"format": 1, "quantities": quantities | steps | {"z": {"formula": formula, "unit": unit}}}


def result(keys):
    analysis = evaluate(compile_worksheet(keys))
    assert not analysis.problems
    return analysis.quantities["z"].value


def upgraded(keys):
    for _round in range(10):
        if not (problems := former_readings(keys)):
            return keys
        (former,) = (reading for reading in problems[0].interpretations if reading.is_former)
        keys = with_changes(keys, former.changes)
    raise AssertionError("The former readings do not come to an end.")


def likeliest(keys):
    for _round in range(3):
        if problems := compile_worksheet(keys).problems:
            keys = with_changes(keys, problems[0].interpretations[0].changes)
    return keys


@pytest.mark.parametrize(
    ("formula", "unit", "meant", "by_the_letter"),
    [
        ("w/2pi", "Hz", 100 / tau, 50 * pi),
        ("w/2*pi", "Hz", 100 / tau, 50 * pi),
        ("1/2 pi sqrt(k/m)", "Hz", 2 / tau, pi),
        ("1/2L", None, 1, 0.25),
        ("x/2y + y/2x", None, 3 / 14 + 7 / 6, 21),
        ("x/(x+y)(y-x)", None, 3 / 40, 1.2),
        ("x^1/2", None, sqrt(3), 1.5),
        ("1,000 x", None, 3000, 3),
        ("9.8[ms^-2] m", None, 19.6, 19.6e6),
        ("a/b*100", "%", 80, 8000),
        ("100 - a/b*100", "%", 20, 2000),
        ("share", "%", 80, 8000),
        ("1 - p/100", None, 0.55, 0.9955),
        ("c V/1000", "mol", 2.5e-3, 2.5e-6),
        ("c (V 10^-3)", "mmol", 2.5, 2.5e-3),
        ("moles*1e-3", "mol", 2.5e-3, 2.5e-6),
        ("s/60", "min", 200 / 60, 200 / 3600),
        ("L + r/100", "m", 0.52, 0.5002),
        ("pi (r/200)^2", "m^2", pi * 1e-4, pi * 1e-8),
        ("sin(theta*pi/180)", None, 0.5, sin(pi / 6 * pi / 180)),
        ("asin(a/b)*180/pi", "deg", degrees(asin(0.8)), degrees(degrees(asin(0.8)))),
        ("360 ms/s", "deg", 0.45, degrees(0.45)),
        ("theta/360 * s", "s", 200 / 12, 200 * pi / 6 / 360),
        ("m v^2/1.602e-19", "eV", 18 / 1.602176634e-19, 18 / 1.602e-19 / 1.602176634e-19),
        ("k r^2/1.602e-19", "eV", 32e-4 / 1.602176634e-19, 32e-4 / 1.602e-19 / 1.602176634e-19),
        ("90 - theta", "deg", 60, degrees(90) - 30),
        ("sin(30)", None, 0.5, sin(30)),
        ("t + 273.15[K]", "K", 298.15, 571.3),
        ("TK - 273.15[K]", "°C", 26.85, -246.3),
        ("above", "°C", 26.85, -246.3),
        ("m cp dT", "J", 41860, 8372 * 278.15),
        ("t + dT", "°C", 30, 303.15),
        ("dT", "K", 5, 278.15),
        ("Q/(m cp)", "°C", 0.25, -272.9),
        ("hot - TK", "°C", 73.15, -200),
        ("0.1/alpha", "K", 298.15, 25),
        ("2 - log10(p)", None, 2 - log10(45), 2 - log10(0.45)),
        ("log10(100/p)", None, log10(100 / 45), log10(100 / 0.45)),
        ("ln(A) - ln(B)", None, log(2), log(2000)),
        ("lnA - lnB", None, log(2), log(2000)),
        ("-log10(cm)", "pH", 3, 0),
        ("14 + log10(cm)", None, 11, 14),
        ("60/n", "s", 0.5, 60 / (2 * tau)),
        ("2 pi n", "rad/s", 2 * tau, 2 * tau**2),
        ("2 pi n/60", "rad/s", 2 * tau, 2 * tau**2 / 60),
        ("N/s", "Hz", 1, tau),
        ("f", "rad/s", 5 * tau, 5),
        ("sin(f ms)", None, 1, sin(1.25)),
        ("w - f", "rad/s", 100 - 5 * tau, 95),
        ("w", "Hz", 100 / tau, 100),
        ("60/s", "rpm", 0.3, 18 / tau),
        ("200 (b - a)/(a + b)", "%", 200 / 9, 20000 / 9),
        ("pi (gap/20)^2", "cm^2", pi * 0.09, pi * 0.0009),
        ("10^(2 - x)", "%", 0.1, 10),
        ("(t - 0[°C])/(hot - 0[°C]) * 100[°C]", "°C", 25, 0.25 * 373.15 - 273.15),
        ("abs(t - Tref)/Tref", "%", 25, 500 / 293.15),
        ("abs((t - hot)/hot)", None, 0.75, 75 / 373.15),
        ("(t - Tref)/Tref*100", "%", 25, 50000 / 293.15),
        ("(Tref - t)/Tref", None, -0.25, -5 / 293.15),
        ("abs(t/Tref - 1)", None, 0.25, 5 / 293.15),
        ("abs(t - Tref)/((t + Tref)/2)", None, 5 / 22.5, 5 / 295.65),
        ("2 abs(t - Tref)/(t + Tref)", None, 5 / 22.5, 5 / 295.65),
        ("sd(t, Tref)/mean(t, Tref)", None, sqrt(12.5) / 22.5, sqrt(12.5) / 295.65),
        ("1.8 t + 32[°F]", "°F", 77, (1.8 * 298.15 + 273.15) * 1.8 - 459.67),
        ("A/B", "dB", 20 * log10(2), 2),
        ("c V / kilo", "mol", 2.5e-3, 2.5e-6),
        ("gain", "dB", 20 * log10(2), 2),
        ("(A/B)^2", "dB", 20 * log10(2), 4),
        ("power/1[mW]", "dBm", 10, 10),
        ("sin(y)", None, sin(7 * pi / 180), sin(7)),
        ("sin(2 y)/cos(y/2)", None, sin(14 * pi / 180) / cos(3.5 * pi / 180), sin(14) / cos(3.5)),
    ],
)
def test_two_readings_give_no_number_and_each_can_be_written_out(formula, unit, meant, by_the_letter):
    keys = sheet(formula, unit)
    analysis = evaluate(compile_worksheet(keys))
    (problem,) = analysis.problems
    assert (problem.where, problem.level, "z" in analysis.quantities) == ("quantities.z", "error", False)
    assert all(reading.text in problem.message for reading in problem.interpretations)
    assert result(likeliest(keys)) == pytest.approx(meant)
    assert result(upgraded(keys)) == pytest.approx(by_the_letter)


@pytest.mark.parametrize(
    ("formula", "unit", "value"),
    [
        ("1/2 m v^2", None, 9),
        ("4/3 pi r^3", "cm^3", 32 * pi / 3),
        ("1/4 pi r^2", "cm^2", pi),
        ("1/(2 pi) sqrt(k/m)", "Hz", 2 / tau),
        ("1/2m v^2", "J", 9),
        ("1/2L", "1/m", 1),
        ("Q/m cp", "K", 0.25),
        ("9.8[ms^-2] m", "N", 19.6),
        ("s/100", "s", 2),
        ("r/100", "mm", 0.2),
        ("a/b*100", None, 80),
        ("c V/V*1000", "mol/L", 100),
        ("1 - p", None, 0.55),
        ("-log10(p)", None, -log10(0.45)),
        ("-log10(c)", "pH", 1),
        ("ln(A)", None, log(500)),
        ("gas t", "J/mol", 8.314 * 298.15),
        ("1 - t/hot", None, 75 / 373.15),
        ("alpha t / sqrt(t)", None, 0.1 / sqrt(298.15)),
        ("1000/t", None, 1000 / 298.15),
        ("m cp hot - m cp t", "J", 8372 * 75),
        ("m cp (hot - TK)", "J", 8372 * 73.15),
        ("n", "rad/s", 2 * tau),
        ("2 pi/n", "s", 0.5),
        ("torque n", "W", 6 * tau),
        ("2 pi f", "rad/s", 5 * tau),
        ("sin(2 pi f ms)", None, 1),
        ("w/(2 pi)", "Hz", 100 / tau),
        ("a/M", "mol", 4 / 66000),
        ("a/b*100%", "%", 80),
        ("100% - p", "%", 55),
        ("(hot - t)/hot", None, 75 / 373.15),
        ("1 - t/100[°C]", None, 75 / 373.15),
        ("s/kilo", "s", 0.2),
        ("r/swings", "m", 2e-4),
        ("t/hot", None, 298.15 / 373.15),
        ("t/(hot - t)", None, 298.15 / 75),
        ("(hot - t)/hot", "%", 7500 / 373.15),
        ("V (hot - t)/t", "mL", 25 * 75 / 298.15),
        ("20 log10(gain)", "dB", 20 * log10(2)),
        ("8.686 ms/s", "dB", 8.686 / 800),
        ("6[dB] A/B", "dB", 12),
        ("gap/20", "cm", 0.03),
        ("sin(x)", None, sin(3)),
        ("sin(y pi/180)", None, sin(7 * pi / 180)),
        ("sin(x y)", None, sin(21)),
        ("10 log10(power) + 30", "dBm", 10),
        ("10^(-pH)", "mmol/L", 0.1),
        ("exp(lnA)", "V", 0.5),
        ("swing/(2 sqrt(2))", "Vrms", 5 / sqrt(2)),
        ("gauge + 14.7[psi]", "psia", 44.7),
    ],
)
def test_what_is_plainly_meant_has_its_number(formula, unit, value):
    keys = sheet(formula, unit)
    assert (result(keys), former_readings(keys)) == (pytest.approx(value), [])


@pytest.mark.parametrize(
    ("formula", "unit", "meant", "formerly"),
    [("1/n", "s", 0.5, 0.5 / tau), ("n", "Hz", 2, 2 * tau), ("f", "rpm", 300, 300 / tau)],
)
def test_turns_are_counted_without_asking_where_nothing_else_is_sensible(formula, unit, meant, formerly):
    keys = sheet(formula, unit)
    assert (result(keys), result(upgraded(keys))) == pytest.approx((meant, formerly))


@pytest.mark.parametrize(
    ("formula", "unit", "meant", "formerly"),
    [
        ("x^(10[°C]/(hot - t))", None, 3 ** (10 / 75), 3 ** (283.15 / 75)),
        ("2^((t - 5[°C])/10[°C])", None, 4, 2 ** (20 / 283.15)),
        ("v sqrt(1 + t/273.15[K])", "m/s", 3 * sqrt(1 + 25 / 273.15), 3 * sqrt(1 + 298.15 / 273.15)),
        ("1 + t/273[°C]", None, 1 + 25 / 273, 1 + 298.15 / 546.15),
        ("10 log10(power)", "dBm", 10, -20),
    ],
)
def test_steps_and_levels_are_read_as_textbooks_write_them(formula, unit, meant, formerly):
    keys = sheet(formula, unit)
    assert (result(keys), result(upgraded(keys))) == pytest.approx((meant, formerly))


@pytest.mark.parametrize(
    ("formula", "unit"), [("swing", "Vrms"), ("gauge", "psia"), ("2 gauge", "psia"), ("10^x", "mol/L"), ("7 % 2", None)]
)
def test_a_formula_that_leaves_its_unit_open_has_no_number(formula, unit):
    assert [problem.level for problem in compile_worksheet(sheet(formula, unit)).problems] == ["error"]


@pytest.mark.parametrize("formula", ["t*9/5 + 32", "32 + 1.8 t", "32[°F] + t*9/5", "(9/5) t + 32[Δ°F]"])
def test_fahrenheit_by_hand_is_settled_with_a_click(formula):
    assert result(likeliest(sheet(formula, "°F"))) == pytest.approx(77)


def test_fahrenheit_by_hand_gets_its_unit():
    assert result(likeliest(sheet("1.8 t + 32[°F]"))) == pytest.approx(77)


def test_the_relative_spread_of_a_column_in_celsius_has_two_readings():
    keys = {"format": 1, "tables": {"d": {"columns": {"T": {"unit": "°C", "values": [19, 20, 21]}}}}}
    keys["quantities"] = {"z": {"formula": "sd(d.T)/mean(d.T)"}}
    assert (result(likeliest(keys)), result(upgraded(keys))) == pytest.approx((1 / 20, 1 / 293.15))


def test_a_ratio_in_decibels_may_be_of_amplitudes_or_of_powers():
    keys = sheet("A/B", "dB")
    (problem,) = compile_worksheet(keys).problems
    values = [result(with_changes(keys, reading.changes)) for reading in problem.interpretations]
    assert values == pytest.approx([20 * log10(2), 10 * log10(2), 2])


def test_a_calibration_of_logarithms_reads_back_in_their_unit():
    columns = {
        "r": {"values": [0.1, 0.4, 0.7]},
        "M": {"unit": "kDa", "values": [200, 100, 50]},
        "y": {"formula": "log10(M)"},
    }
    keys = {"format": 1, "tables": {"d": {"columns": columns}}, "fits": {"f": {"x": "d.r", "y": "d.y"}}}
    keys["quantities"] = {"z": {"formula": "10^f(0.55)", "unit": "Da"}}
    assert evaluate(compile_worksheet(keys)).quantities["z"].value == pytest.approx(1000 * sqrt(100 * 50))


def test_an_angle_that_students_will_enter_needs_a_unit():
    keys = {"format": 1, "tables": {"d": {"columns": {"i": {}, "s": {"formula": "sin(i)"}}}}}
    assert likeliest(keys)["tables"]["d"]["columns"]["i"] == {"unit": "°"}


@pytest.mark.parametrize(("model", "unit", "power"), [("proportional", "kPa", 1), ("power", "W", 4)])
def test_a_law_of_absolute_temperature_is_not_fitted_to_celsius(model, unit, power):
    celsius = [20, 40, 60, 80]
    readings = [((t + 273.15) / 300) ** power for t in celsius]
    columns = {"T": {"unit": "°C", "values": celsius}, "y": {"unit": unit, "values": readings}}
    keys = {"format": 1, "tables": {"d": {"columns": columns}}, "fits": {"f": {"x": "d.T", "y": "d.y", "model": model}}}
    keys["quantities"] = {"z": {"formula": "f(50[°C])", "unit": unit}}
    assert [problem.code for problem in compile_worksheet(keys).problems] == ["ambiguous"]
    assert evaluate(compile_worksheet(likeliest(keys))).quantities["z"].value == pytest.approx((323.15 / 300) ** power)
    former = evaluate(compile_worksheet(upgraded(keys))).quantities["z"].value
    columns["T"]["unit"], keys["quantities"]["z"]["formula"] = None, "f(50)"
    assert former == pytest.approx(evaluate(compile_worksheet(keys)).quantities["z"].value)


TABLE = {"x": {"values": [1, 2, 3, 4], "unit": "%"}, "y": {"values": [2.1, 3.9, 6.2, 7.9]}}
FIT = {"x": "d.x", "y": "d.y"}


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"tables": {"d": {"columns": TABLE | {"z": {"formula": "y/2pi"}}}}}, "tables.d.columns.z.formula"),
        ({"fits": {"f": FIT | {"model": "k x/100", "parameters": {"k": {}}}}}, "fits.f.model"),
        ({"fits": {"f": FIT | {"model": "k x", "parameters": {"k": {"unit": "m/m s"}}}}}, "fits.f.parameters.k.unit"),
        ({"fits": {"f": FIT | {"where": "x < 5"}}}, "fits.f.where"),
        ({"fits": {"f": FIT | {"where": ["y > 0", "y/2pi < 99"]}}}, "fits.f.where.1"),
        ({"fits": {"f": FIT | {"range": [0, "4,000"]}}}, "fits.f.range.1"),
        ({"plots": {"p": {"series": [FIT, {"curve": "x/2pi"}]}}}, "plots.p.series.1.curve"),
        ({"quantities": {"q": {"value": 1, "u": {"formula": "mean(d.y)/2pi"}}}}, "quantities.q.u.formula"),
        ({"quantities": {"q": {"value": 1, "u": [0.1, {"formula": "sd(d.y)/2pi"}]}}}, "quantities.q.u.1.formula"),
        ({"quantities": {"q": {"value": 9.8, "unit": "ms^-2"}}}, "quantities.q.unit"),
        ({"quantities": {"q": {"readings": [987, "1,234"]}}}, "quantities.q.readings.1"),
        ({"quantities": {"q": {"value": "01:23:45", "unit": "s"}}}, "quantities.q.value"),
        ({"prelab": {"q": {"prompt": "?", "kind": "number", "answer": "1,500"}}}, "prelab.q.answer"),
    ],
)
def test_every_place_is_checked_and_every_reading_settles_it(keys, place):
    keys = {"format": 1, "tables": {"d": {"columns": TABLE}}} | keys
    (problem,) = compile_worksheet(keys).problems
    assert sum(reading.is_former for reading in problem.interpretations) == 1
    for reading in problem.interpretations:
        assert [".".join(map(str, change.key)) for change in reading.changes] == [place]
        assert not any(left.interpretations for left in compile_worksheet(with_changes(keys, reading.changes)).problems)


def test_a_logarithm_must_be_in_the_unit_of_the_fit_that_it_is_read_off():
    columns = {"V": {"values": [8, 4, 2.1], "unit": "V"}, "x": [0, 1, 2], "y": {"formula": "ln(V)"}}
    analysis = analyse(columns=columns, fit={}, U={"value": 4000, "unit": "mV"}, q="x_at(f, ln(U))", fine="1/f.slope")
    assert ("quantities.q", "ambiguous") in codes(analysis)
    assert "fine" in analysis.quantities


def test_a_fitted_omega_is_no_frequency():
    columns = {"x": {"values": [i / 10 for i in range(30)], "unit": "s"}, "y": [sin(0.4 * i) for i in range(30)]}
    results = {name: {"formula": text, "unit": "Hz"} for name, text in (("a", "f.omega"), ("b", "f.omega/(2 pi)"))}
    analysis = analyse(columns=columns, fit={"model": "sine"}, **results)
    assert ("quantities.a", "ambiguous") in codes(analysis)
    assert analysis.quantities["b"].value == pytest.approx(4 / tau)


def test_a_slip_may_be_wrong_on_purpose():
    slips = [{"formula": text, "hint": "Look again."} for text in ("w/2pi", "w", "w*1000")]
    analysis = analyse(w={"value": 9, "unit": "rad/s"}, f={"formula": "w/(2 pi)", "unit": "kHz", "slips": slips})
    assert (len(analysis.worksheet.quantities["f"].slips), codes(analysis)) == (3, set())


def test_the_json_lists_the_readings():
    (problem,) = as_json(evaluate(compile_worksheet(sheet("w/2pi", "Hz"))))["problems"]
    change = {"key": ["quantities", "z", "formula"], "value": "w/(2pi)"}
    assert problem["interpretations"][0] == {"text": "w/(2pi)", "changes": [change]}


def test_a_reference_in_radians_is_compared_as_a_frequency():
    analysis = analyse(
        w={"value": 1000 * tau, "unit": "rad/s"}, f={"value": "1001 ± 2", "unit": "Hz", "reference": "w"}
    )
    assert analysis.comparisons["f"].z == pytest.approx(0.5)


PIECES = st.sampled_from(["w", "n", "f", "p", "t", "dT", "TK", "theta", "V", "cm", "2", "pi", "100", "60", "273.15[K]"])
FORMULAS = st.recursive(
    PIECES,
    lambda part: st.builds(
        str.format, st.sampled_from(["{}/{}", "{} {}", "{}*{}", "({} - {})", "{}/2{}", "log10({}) {}"]), part, part
    ),
    max_leaves=4,
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(FORMULAS, st.sampled_from([None, "%", "Hz", "°C"]))
def test_any_reading_can_be_read_and_the_former_ones_end_in_a_formula_that_compiles(formula, unit):
    keys = sheet(formula, unit)
    for problem in compile_worksheet(keys).problems:
        for reading in problem.interpretations:
            left = compile_worksheet(with_changes(keys, reading.changes)).problems
            assert problem not in left
            assert "syntax" not in {one.code for one in left}
    assert not (former_readings(keys) and compile_worksheet(upgraded(keys)).problems)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1 Cal", "kJ", 4.184),
        ("2.5 g/100 mL", "g/L", 25),
        ("0.9 % w/v", "g/L", 9),
        ("5 wt%", "", 0.05),
        ("45 %T", "", 0.45),
        ("66 kDa", "g/mol", 66000),
        ("4k7", "ohm", 4700),
        ("R47", "ohm", 0.47),
        ("4n7", "pF", 4700),
        ("4m2", "m^2", 4),
        ("2 y", "d", 730.5),
        ("3 ft-lb", "N m", 3 * 0.3048 * 0.45359237 * 9.80665),
        ("5 kg cm", "N m", 0.05 * 9.80665),
        ("2 m", "1e-3 m", 2000),
        ("5 mil", "mm", 0.127),
        ("150 CFU/mL", "1/L", 150_000),
        ("2 kb", "bp", 2000),
        ("3 mG", "uT", 0.3),
        ("2.5 x 10-3", "mol", 0.0025),
    ],
)
def test_units_mean_what_they_do_at_the_bench(text, unit, value):
    assert read_value(text, read_unit(unit)).value == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "unit"), [("200 px", "mm"), ("5 vol%", "wt%"), ("5 mEq/L", "mM"), ("2 Vpp", "Vrms"), ("5 ppt", "ppm")]
)
def test_what_needs_a_scale_does_not_convert(text, unit):
    with pytest.raises(AnalysisError):
        read_value(text, read_unit(unit))


def test_typed_spellings_stay():
    assert [read_unit(text).label for text in ("mL", "ml", "uL", "g/100 mL")] == ["mL", "ml", "µL", "g/100 mL"]
    assert [plain_symbol(name) for name in ("pI", "pi", "Phi")] == ["pI", "π", "Φ"]


@pytest.mark.parametrize(
    ("quantities", "today", "formerly"),
    [
        ({"z": {"value": "1 Cal", "unit": "J"}}, 4184, 4.184),
        ({"e": {"value": 2, "unit": "Cal"}, "z": {"formula": "e", "unit": "J"}}, 8368, 8.368),
        ({"T": {"value": 10, "unit": "%T"}, "z": {"formula": "log10(T)"}}, -1, 1),
        ({"d": {"value": 96, "unit": "px"}, "z": {"formula": "d"}}, 96, 0.0254),
        ({"d": {"value": 2, "unit": "1e-3 m"}, "z": {"formula": "d"}}, 0.002, 2 / 1.602176634e-19**3),
        ({"sqrt": {"value": 2}, "z": {"formula": "sqrt (9)"}}, 18, 3),
    ],
)
def test_a_stored_worksheet_keeps_its_numbers_with_todays_reading_one_click_away(quantities, today, formerly):
    keys = {"format": 1, "quantities": quantities}
    (problem,) = former_readings(keys)
    assert (result(keys), result(upgraded(keys))) == pytest.approx((today, formerly))
    assert with_changes(upgraded(keys), problem.interpretations[0].changes) == keys


def test_pixels_that_cancel_need_no_upgrade():
    given = {"d": {"value": 200, "unit": "px"}, "k": {"value": 0.5, "unit": "mm/px"}}
    keys = {"format": 1, "quantities": given | {"z": {"formula": "d k", "unit": "mm"}}}
    assert (result(keys), former_readings(keys)) == (pytest.approx(100), [])


@pytest.mark.parametrize("name", ["max", "mean"])
def test_a_touching_bracket_calls_a_function_and_a_spaced_one_multiplies(name):
    results = analyse(**{name: {"value": 10}}, call=f"{name}(4, 4)", product=f"{name} (1 + 2)").quantities
    assert (results["call"].value, results["product"].value) == (4, 30)


def test_a_stored_product_with_a_functions_name_stays_one():
    keys = {"format": 1, "quantities": {"max": {"value": 10}, "z": {"formula": "max(1 + 2)"}}}
    assert result(upgraded(keys)) == result(likeliest(keys)) == 30


@pytest.mark.parametrize(
    ("cells", "column", "refused"),
    [
        (["987", "1,234", "1,502"], {}, [1, 2]),
        (["1.5", "1,234"], {}, [1]),
        (["0,987", "1,234"], {}, []),
        (["1,234e3", "1,234 ± 0,005"], {}, []),
        (["1,234"], {"u": {"resolution": 0.001}}, []),
        (["1,234"], {"u": {"resolution": 1}}, [0]),
        (["1,234"], {"plausible": [1, 2]}, []),
        (["00:12:45", "1:02:03", "1:23", "00:12:45 h"], {"unit": "s"}, [0]),
        (["10:12:45"], {"unit": "s", "clock": True}, []),
    ],
)
def test_an_entered_cell_with_two_readings_has_no_number(cells, column, refused):
    analysis = analyse({"d.x": Entry(cells)}, columns={"x": column})
    assert [problem.row for problem in analysis.problems if problem.code == "ambiguous"] == refused
    assert [row for row, value in enumerate(analysis.columns["d.x"].value) if isnan(value)] == refused
    kept = former_cells(analysis.worksheet.columns["d.x"], cells)
    assert not codes(analyse({"d.x": Entry(kept)}, columns={"x": column}))


def test_a_comma_is_the_decimal_mark_in_a_language_that_writes_one(monkeypatch):
    monkeypatch.setattr(language, "_translator", language.Translator(decimal_mark=lambda: ","))
    assert analyse({"x": Entry(["1,234"])}, x={}).quantities["x"].value == 1.234
