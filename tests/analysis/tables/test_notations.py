"""A file takes what a worksheet's cell takes, with the same last digit."""

import pytest

from apps.analysis.tables import cells_for, propose_mapping
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet import compile_worksheet
from tests.analysis.tables.files import filled, read, values


@pytest.mark.parametrize(
    ("header", "cell", "unit", "value", "last_digit"),
    [
        ("t", "1:23.45", "s", 83.45, 0.01),
        ("t", "1'23\"40", "s", 83.4, 0.01),
        ("t", "1'23\"", "s", 83, 1),
        ("t (min)", "2 min 30 s", "min", 2.5, 1 / 60),
        ("t", "45:10", "s", 2710, 1),
        ("t", "26:00:30", "s", 93630, 1),
        ("a", "12°30'", "°", 12.5, 1 / 60),
        ("a (°)", "-0° 30′ 36″", "°", -0.51, 1 / 3600),
        ("x (in)", "2 3/4", "in", 2.75, 0.25),
        ("x (in)", "2¾", "mm", 69.85, 6.35),
        ("x", "3/8 in", "mm", 9.525, 3.175),
        ("x (in)", "5'3\"", "in", 63, 1),
        ("R (ohm)", "4.7k", "ohm", 4700, 100),
        ("v / ms-1", "1.5", "km/h", 5.4, 0.36),
        ("k (Nm^-1)", "25", "N/cm", 0.25, 0.01),
        ("f (rpm)", "120", "Hz", 2, 1 / 60),
        ("p (mm Hg)", "760", "kPa", 101.325, 0.133322),
    ],
)
def test_a_notation(header, cell, unit, value, last_digit):
    (target,) = compile_worksheet(f'format = 1\n[tables.d.columns]\nq = {{ unit = "{unit}" }}').columns_of("d")
    data = read(f"n;{header}\n1;{cell}\n2;{cell}\n3;7" if "k" in cell else f"n;{header}\n1;{cell}\n2;{cell}")
    reading = read_value(cells_for(data, target, propose_mapping(data, [target])[target.name])[0], target.unit)
    assert (reading.value, reading.last_digit) == pytest.approx((value, last_digit), rel=1e-5)


@pytest.mark.parametrize("content", ["a\n12°30' ± 6'", "a (°);u(a)\n12°30';0,1", "a (°) ± 0.1\n12°30'"])
def test_an_angles_uncertainty(content):
    assert filled(content, "u", a="°")["a"] == pytest.approx([0.1])


def test_one_stopwatch_time_settles_its_column():
    assert values(read("t\n1:23\n1:24.5"))["t"] == [83, 84.5]


def test_primes_without_a_unit_are_a_guess():
    assert "read as an angle" in read("n;q\n1;5'30\"\n2;6'15\"").notes[0]
