"""Units as people write them. The expected values are worked out from the units' definitions."""

import math
import random

import pytest

from apps.analysis.problems import AnalysisError
from apps.analysis.units.parsing import looks_like_a_unit, open_spellings, read_unit, read_unit_as, respelled
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet import compile_worksheet
from tests.analysis.helpers import analyse, value_and_u


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("3 ms-1", "m/s", 3),
        ("3 ms-1", "1/s", 3000),
        ("3 ms⁻¹", "km/h", 10.8),
        ("20 Nm^-1", "N/m", 20),
        ("5 mNm", "N m", 0.005),
        ("1.2 mPas", "Pa s", 0.0012),
        ("2 kgms-1", "N s", 2),
        ("2.7 gcm-3", "kg/m^3", 2700),
        ("2.7 Kgm-3", "kg/m^3", 2.7),
        ("0.1 moldm-3", "mM", 100),
        ("4.18 kJ/kg K", "J/(kg K)", 4180),
        ("4.18 J/gC", "J/(kg K)", 4180),
        ("4180 Jkg-1K-1", "J/(g K)", 4.18),
        ("400 W/mK", "W/(cm K)", 4),
        ("760 mm Hg", "kPa", 0.76 * 13.5951 * 9.80665),
        ("10 cm H2O", "Pa", 0.1 * 1000 * 9.80665),
        ("4.7 KΩ", "ohm", 4700),
        ("4.7 MΩ", "mΩ", 4.7e9),
        ("0.678k", "ohm", 678),
        ("100n", "uF", 0.1),
        ("36 KM/H", "m/s", 10),
        ("5 NM", "N m", 5),
        ("5 NM", "m", 5e-9),
        ("5 Mpa", "kPa", 5000),
        ("5 MV", "V", 5e6),
        ("100 ML", "L", 0.1),
        ("68 F", "°C", 20),
        ("20 deg C", "K", 293.15),
        ("500 ppb", "ppm", 0.5),
        ("pH 4.5", "pH", 4.5),
        ("4 pH", "nH", 0.004),
        ("120 rpm", "Hz", 2),
        ("120 RPM", "rad/s", 4 * math.pi),
        ("120 rpm", "1/min", 120),
        ("30 rev/min", "Hz", 0.5),
        ("2 Hz", "rpm", 120),
        ("2 Hz", "rad/s", 4 * math.pi),
        ("200 turns", "", 200),
        ("1 rev", "deg", 360),
    ],
)
def test_the_wanted_dimension_settles_a_spelling(text, unit, value):
    assert read_value(text, read_unit(unit)).value == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "unit"),
    [("5 mN", "N m"), ("5 m", "s"), ("5 mpa", "kPa"), ("10 dBm", "mW"), ("10 dBm", "dB"), ("10 dBm", "dBW")],
)
def test_what_would_be_a_guess_is_refused(text, unit):
    with pytest.raises(AnalysisError):
        read_value(text, read_unit(unit))


def test_joined_symbols_mean_what_they_do_apart():
    sizes = {"kg": 1, "cm": 0.01, "s": 1, "K": 1, "mol": 1, "kJ": 1000, "mA": 0.001}
    in_si = {"cm": "m", "kJ": "J", "mA": "A"}
    chance = random.Random(11)
    for _attempt in range(60):
        first, *rest = chance.sample(sorted(sizes), 3)
        powers = {symbol: chance.choice([-3, -2, -1, 2]) for symbol in rest}
        text = first + "".join(f"{symbol}{chance.choice(['', '^'])}{power}" for symbol, power in powers.items())
        wanted = " ".join(f"{in_si.get(symbol, symbol)}^{power}" for symbol, power in ({first: 1} | powers).items())
        expected = sizes[first] * math.prod(sizes[symbol] ** power for symbol, power in powers.items())
        assert read_value(f"1 {text}", read_unit(wanted)).value == pytest.approx(expected, rel=1e-9, abs=0), text


@pytest.mark.parametrize(
    ("text", "label", "is_in_doubt"),
    [
        ("ms^-2", "ms⁻²", True),
        ("Nm^-1", "N/m", False),
        ("J/kg K", "J/(kg·K)", False),
        ("V/m s", "V·s/m", True),
        ("W/mK", "W/(m·K)", False),
        ("KΩ", "kΩ", False),
        ("Cm", "cm", False),
        ("Bar", "bar", False),
        ("kgs", "kg", False),
        ("Kg", "kg", False),
        ("kgm^-3", "kg/m³", False),
        ("mPas", "mPa·s", False),
        ("Nm", "Nm", False),
        ("V/ms", "V/ms", False),
        ("hbar", "ħ", False),
        ("m/s/s", "m/s²", False),
        ("mm Hg", "mmHg", False),
        ("arb. units", "a.u.", False),
    ],
)
def test_a_declared_unit_is_refused_only_if_two_readings_are_sensible(text, label, is_in_doubt):
    problems = compile_worksheet({"format": 1, "quantities": {"x": {"unit": text}}}).problems
    assert (read_unit(text).label, [problem.code for problem in problems]) == (label, ["ambiguous"] * is_in_doubt)
    for reading in (reading for problem in problems for reading in problem.interpretations):
        assert not open_spellings(reading.text)
        assert (read_unit(reading.text).dimension == read_unit(text).dimension) == reading.is_former


def test_a_formulas_dimension_settles_its_unit():
    assert respelled(read_unit("ms-1"), read_unit("km/h").dimension).label == "m/s"
    assert respelled(read_unit("mN"), read_unit("J").dimension).label == "mN"


def test_words_are_told_from_units():
    assert all(map(looks_like_a_unit, ("kgm-3", "mm Hg", "J/kgK", "knot")))
    assert not any(map(looks_like_a_unit, ("HCl", "Ch1", "Count", "Mass")))


def test_turns():
    counted = [read_unit(text).counts_turns for text in ("rpm", "rev/min", "rps", "Hz", "rad/s")]
    assert counted == [True, True, True, False, False]
    hertz = read_unit("Hz")
    assert read_unit_as("rpm", hertz).conversion_to(hertz) == pytest.approx((1 / 60, 0))
    in_a_formula = analyse(n={"value": 60, "unit": "rpm"}, w={"formula": "n", "unit": "rad/s"})
    assert in_a_formula.quantities["w"].value == pytest.approx(2 * math.pi)


def test_ph_and_decibels_are_pure_numbers():
    results = analyse(
        p={"value": 4, "unit": "pH", "u": 0.02},
        h="10^(-p)",
        P={"value": "10 dBm ± 0.3 dB", "unit": "dBm"},
        L={"value": 20, "unit": "dB", "u": 0.4},
        out={"formula": "P - L", "unit": "dBm"},
    ).quantities
    assert value_and_u(results["h"]) == pytest.approx((1e-4, 1e-4 * math.log(10) * 0.02))
    assert value_and_u(results["out"]) == pytest.approx((-10, 0.5))
