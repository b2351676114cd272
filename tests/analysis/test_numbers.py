import math
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.analysis.numbers.display import show_concise, show_result
from apps.analysis.numbers.rounding import round_result
from apps.analysis.problems import AnalysisError
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_value

METRE = read_unit("m")


@pytest.mark.parametrize(
    ("text", "value", "u"),
    [
        ("1,73", 1.73, None),
        (" +1.73 ", 1.73, None),
        ("−1,73", -1.73, None),
        (",5", 0.5, None),
        ("5.", 5, None),
        ("1,234", 1.234, None),
        ("1 234,5", 1234.5, None),
        ("1\u202f234,5", 1234.5, None),
        ("1'234.5", 1234.5, None),
        ("1.234,5", 1234.5, None),
        ("1,234.5", 1234.5, None),
        ("1,234,567", 1234567, None),
        ("1.73E-3", 0.00173, None),
        ("1,73·10^-3", 0.00173, None),
        ("1.73 x 10^(-3)", 0.00173, None),
        ("1.73×10⁻³", 0.00173, None),
        ("1.73*10**3", 1730, None),
        ("10^-3", 0.001, None),
        ("１．５", 1.5, None),
        ("173cm", 1.73, None),
        ("1.73 +/- 0.05", 1.73, 0.05),
        ("1.73+-0.05", 1.73, 0.05),
        ("1.73(5)", 1.73, 0.05),
        ("1.73(0.05)", 1.73, 0.05),
        ("173(5) cm", 1.73, 0.05),
        ("6,626 068 76(52)·10^-34", 6.62606876e-34, 5.2e-41),
        ("(3,03 ± 0,06)·10^-4", 3.03e-4, 6e-6),
        ("(3.03 ± 0.06)e-4 km", 0.303, 0.006),
        ("1.73 ± 2 %", 1.73, 0.0346),
        ("173 cm ± 2%", 1.73, 0.0346),
        ("2,5±0,1 km", 2500, 100),
        ("1.73 m ± 5 cm", 1.73, 0.05),
        ("1.2e3 ± 5e1", 1200, 50),
        ("3,03 ± 0,06·10^-4", 3.03e-4, 6e-6),
        ("1.73 ± 5·10^-2", 1.73, 0.05),
        ("1.73 (± 0.05)", 1.73, 0.05),
        ("(1.73 m ± 5 cm)", 1.73, 0.05),
        ("10^-3 ± 10^-4", 1e-3, 1e-4),
    ],
)
def test_numbers_as_people_type_them(text, value, u):
    reading = read_value(text, METRE)
    assert (reading.value, reading.u or 0) == pytest.approx((value, u or 0), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "text",
    [
        "three",
        "1,2,3",
        "1.2.3",
        "1 2",
        "12 34",
        "1e999",
        "nan",
        "inf",
        "2 ± -1",
        "5 kg",
        "1/0",
        "1-2",
        "2 m^9^9^9",
        "13:05",
    ],
)
def test_what_is_no_length_is_refused(text):
    with pytest.raises(AnalysisError):
        read_value(text, METRE)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("300 K", "°C", 26.85),
        ("20 ºC", "K", 293.15),
        ("5 °C", "Δ°C", 5),
        ("212 °F", "°C", 100),
        ("90°", "rad", math.pi / 2),
        ("5 %", "", 0.05),
        ("2 1/s", "Hz", 2),
        ("5 /ms", "Hz", 5000),
        ("30°15'", "deg", 30.25),
        ("30° 15′ 36″", "deg", 30.26),
        ("20 G", "mT", 2),
        ("3 Nm", "J", 3),
        ("52,4 gr", "kg", 0.0524),
        ("4 mOhm", "ohm", 0.004),
        ("36 km/h", "m/s", 10),
        ("1 g·cm⁻³", "kg/m^3", 1000),
        ("2 kΩ", "ohm", 2000),
        ("3 µs", "ns", 3000),
    ],
)
def test_typed_units_are_converted(text, unit, value):
    assert read_value(text, read_unit(unit)).value == pytest.approx(value)


def test_a_percent_sign_is_the_unit_where_the_unit_is_percent():
    assert read_value("45 ± 2 %", read_unit("%")).u == 2


@pytest.mark.parametrize(
    ("text", "minutes"), [("13:05", 785), ("13:05:30", 785.5), ("1:05 pm", 785), ("13h05", 785), ("785", 785)]
)
def test_times_of_day(text, minutes):
    assert read_value(text, read_unit("min"), clock=True).value == pytest.approx(minutes)


@pytest.mark.parametrize("text", ["13.05", "13,05", "13:65", "25:00", "24:59"])
def test_a_time_is_not_misread_in_silence(text):
    with pytest.raises(AnalysisError, match="colon"):
        read_value(text, read_unit("min"), clock=True)


@settings(max_examples=600)
@given(st.text(max_size=30) | st.text("0123456789 .,'+-−±()eE·x^*/%:°mkC⁻²", max_size=20), st.booleans())
def test_any_text_gives_a_finite_value_or_a_message(text, clock):
    try:
        outcome = math.isfinite(read_value(text, read_unit("s" if clock else "m"), clock).value)
    except AnalysisError as error:
        outcome = bool(error.message)
    assert outcome


@pytest.mark.parametrize(
    ("value", "u", "rule", "shown"),
    [
        (5.04321, 0.0996, "2", "5.04 ± 0.10"),
        (1.2345, 0.096, "1", "1.2 ± 0.1"),
        (2.675, 0.025, "1", "2.68 ± 0.03"),
        (-0.004, 0.3, "1", "0.0 ± 0.3"),
        (1.234, 0.157, "1-or-2", "1.23 ± 0.16"),
        (44.378, 0.196, "1-or-2", "44.4 ± 0.2"),
        (6.3, 0.097, "1-or-2", "6.30 ± 0.10"),
        (17.18, 0.3549, "pdg", "17.18 ± 0.35"),
        (17.18, 0.355, "pdg", "17.2 ± 0.4"),
        (1.2345, 0.096, "pdg", "1.23 ± 0.10"),
        (6288, 1551, "2", "(6.3 ± 1.6)·10³"),
        (0.00030303, 0.0000062, "1", "(3.03 ± 0.06)·10⁻⁴"),
        (12, 0, "2", "12"),
    ],
)
def test_rounding(value, u, rule, shown):
    assert show_result(round_result(value, u, rule)) == shown


def test_the_concise_form():
    assert show_concise(round_result(6.62607e-34, 5.2e-37, "2")) == "6.6261(52)·10⁻³⁴"


@settings(max_examples=300)
@given(st.floats(-1e12, 1e12), st.floats(1e-9, 1e9), st.sampled_from(["1", "2", "1-or-2", "pdg"]))
def test_rounding_moves_a_number_by_half_its_last_place_at_most(value, u, rule):
    rounded = round_result(value, u, rule)
    place = rounded.u.as_tuple().exponent
    assert rounded.value.as_tuple().exponent == place
    assert len(rounded.u.as_tuple().digits) in ({int(rule)} if rule.isdigit() else {1, 2})
    assert rounded.value or not rounded.value.is_signed()
    for exact, shown in ((value, rounded.value), (u, rounded.u)):
        assert (
            abs(Fraction(shown) - Fraction(exact)) <= Fraction(Decimal(10) ** place) / 2 + abs(Fraction(exact)) / 10**14
        )


@given(st.floats(-1e6, 1e6), st.floats(1e-6, 1e6))
def test_what_is_shown_can_be_typed_back(value, u):
    rounded = round_result(value, u, "2")
    for text in (show_result(rounded, "m"), show_concise(rounded, "m")):
        reading = read_value(text, METRE)
        assert (reading.value, reading.u) == pytest.approx((float(rounded.value), float(rounded.u)), rel=1e-12, abs=0)
