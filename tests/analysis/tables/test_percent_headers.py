"""A % before a column's name is its unit, unless it begins a comment."""

import pytest

from tests.analysis.tables.files import read, units


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Wavelength (nm),% Transmittance", {"Wavelength": "nm", "Transmittance": "%"}),
        ("%Transmittance,Wavelength (nm)", {"Transmittance": "%", "Wavelength": "nm"}),
        ("t (s)\t% Oxygen", {"t": "s", "Oxygen": "%"}),
        ("t (s);% T", {"t": "s", "T": "%"}),
        ("t  % Transmittance", {"t": "", "Transmittance": "%"}),
        ("% time,height", {"time": "", "height": ""}),
        ("% time,% height", {"time": "", "height": ""}),
    ],
)
def test_a_leading_percent_sign(header, expected):
    separator = next(mark for mark in (",", "\t", ";", "  ") if mark in header)
    assert units(read(f"{header}\n40{separator}45.5\n50{separator}61.5\n60{separator}72.5\n")) == expected
