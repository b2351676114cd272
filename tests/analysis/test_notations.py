"""Angles, stopwatch times and fractions, as instruments show them."""

import random
from datetime import timedelta

import pytest

from apps.analysis.problems import AnalysisError
from apps.analysis.report.tables import readings_table
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_value
from tests.analysis.helpers import analyse


@pytest.mark.parametrize(
    ("text", "unit", "value", "last_digit"),
    [
        ("12°30'", "deg", 12.5, 1 / 60),
        ("12° 30′ 15″", "arcsec", 45015, 1),
        ("12°30’15’’", "arcsec", 45015, 1),
        ("12°30,5'", "arcmin", 750.5, 0.1),
        ("-0°30'", "deg", -0.5, 1 / 60),
        ("1'", "deg", 1 / 60, 1 / 60),
        ("1:23.45", "s", 83.45, 0.01),
        ("1:30", "min", 1.5, 1 / 60),
        ("1:30", "h", 1.5, 1 / 60),
        ("1:30 h", "min", 90, 1),
        ("1:02:03,5", "s", 3723.5, 0.1),
        ("1'23\"45", "s", 83.45, 0.01),
        ("1'23\"", "s", 83, 1),
        ("1 min 23,45 s", "s", 83.45, 0.01),
        ("1m23s", "s", 83, 1),
        ("1 h 5 min", "min", 65, 1),
        ("5'3\"", "cm", 63 * 2.54, 2.54),
        ("3/4", "in", 0.75, 0.25),
        ("1 1/2", "in", 1.5, 0.5),
        ("1½ in", "mm", 38.1, 12.7),
        ("−½", "", -0.5, 0.5),
        ('2-3/4"', "in", 2.75, 0.25),
        ("1'234", "s", 1234, 1),
    ],
)
def test_value_and_last_digit(text, unit, value, last_digit):
    reading = read_value(text, read_unit(unit))
    assert (reading.value, reading.last_digit) == pytest.approx((value, last_digit))


@pytest.mark.parametrize(
    ("text", "unit", "value", "u"),
    [
        ("12°30' ± 3'", "deg", 12.5, 0.05),
        ("12.5 ± 3'", "deg", 12.5, 0.05),
        ("1:23.4 ± 0.2", "s", 83.4, 0.2),
        ("(1/2 ± 1/16) in", "mm", 12.7, 1.5875),
    ],
)
def test_with_an_uncertainty(text, unit, value, u):
    reading = read_value(text, read_unit(unit))
    assert (reading.value, reading.u) == pytest.approx((value, u))


@pytest.mark.parametrize(
    ("text", "unit"),
    [("12°75'", "deg"), ("12.5°30'", "deg"), ("1:75", "s"), ("1:10", ""), ("1 3/2", "m"), ("1/2/2024", "")],
)
def test_what_no_instrument_shows_is_refused(text, unit):
    with pytest.raises(AnalysisError):
        read_value(text, read_unit(unit))


def test_durations_come_back_as_python_prints_them():
    chance = random.Random(5)
    for duration in (timedelta(milliseconds=chance.randrange(86_000_000)) for _attempt in range(200)):
        assert read_value(str(duration), read_unit("s")).value == pytest.approx(duration.total_seconds(), rel=1e-12)


def test_the_unit_of_the_place_says_what_comes_before_the_colon():
    assert read_value("13:05", read_unit("min")).value == pytest.approx(13 + 5 / 60)
    assert read_value("13:05", read_unit("h")).value == pytest.approx(13 + 5 / 60)


def test_the_report_keeps_the_digits_that_were_typed():
    analysis = analyse(t={"unit": "s", "readings": ["1:23.40", "1 234,50", "1500 ms", "3/4", "2.50 ± 0.1"]})
    table = readings_table(analysis, analysis.worksheet.quantities["t"])[0]
    assert [cell[0] for cell in table.rows[0].cells[1:]] == ["83.40", "1234.50", "1.500", "0.75", "2.50"]
