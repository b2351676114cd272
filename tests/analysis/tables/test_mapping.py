"""Which column goes where, and what is stored."""

import pytest

from apps.analysis.problems import AnalysisError
from apps.analysis.tables import ColumnChoice, cells_for, describe_choice, propose_mapping
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet import compile_worksheet
from tests.analysis.tables.files import read


def targets(**columns):
    return compile_worksheet({"format": 1, "tables": {"d": {"columns": columns}}}).columns_of("d")


@pytest.mark.parametrize(
    ("header", "sources"),
    [
        ("T,other,l", (2, 0)),
        ("PERIODE,other,Run 1: length", (2, 0)),
        ("t (°C),L (cm),swing (ms)", (1, 2)),
        ("a (s),b (kg),c (mm)", (2, 0)),
        ("trial,a,b", (1, 2)),
        ("a (kg),b (V),c (m)", (2, None)),
    ],
)
def test_by_name_then_unit_then_position(header, sources):
    wanted = targets(l={"unit": "m", "label": "Length"}, T={"unit": "s", "label": "Période"})
    choices = propose_mapping(read(f"{header}\n1,5,7\n2,6,8"), wanted)
    assert (choices["d.l"].source, choices["d.T"].source) == sources


@pytest.mark.parametrize(
    ("content", "unit", "cell", "value", "u", "sentence"),
    [
        ("x (m)\n1,70", "m", "1.70", 1.7, None, ""),
        ("x (mm)\n17", "cm", "17 mm", 1.7, None, "Converted from mm to cm."),
        ("x (cm);u(x)\n173;5", "m", "173 ± 5 cm", 1.73, 0.05, "Converted from cm to m."),
        ("x (m);u(x) (mm)\n2;5", "m", "2 m ± 5 mm", 2, 0.005, "The uncertainties are converted from mm to m."),
        ("x (m);u(x) (%)\n2;5", "m", "2 ± 5 %", 2, 0.1, "The uncertainties are percentages of the values."),
        ("x (°C)\n20 ± 1", "K", "20 ± 1 °C", 293.15, 1, "Converted from °C to K."),
        ("x (1/min)\n120", "Hz", "120 min⁻¹", 2, None, "Converted from min⁻¹ to Hz."),
        ("x\n13:05", "min", "47100 s", 785, None, "Converted from s to min."),
    ],
)
def test_the_engine_reads_what_is_stored(content, unit, cell, value, u, sentence):
    data, (target,) = read(content), targets(x={"unit": unit})
    choice = propose_mapping(data, [target])["d.x"]
    assert (cells_for(data, target, choice), describe_choice(data, target, choice)) == ([cell], sentence)
    reading = read_value(cell, target.unit)
    assert (reading.value, reading.u) == pytest.approx((value, u))


def test_a_clock_column_takes_times_as_they_are():
    data, (target,) = read("x,n\n13:05,1\n,2\n13:15,3"), targets(x={"unit": "min", "clock": True})
    choice = propose_mapping(data, [target])["d.x"]
    assert (cells_for(data, target, choice), describe_choice(data, target, choice)) == (["13:05", "", "13:15"], "")


@pytest.mark.parametrize("function", [describe_choice, cells_for])
@pytest.mark.parametrize(
    ("choice", "code"),
    [
        (ColumnChoice(0, unit="kg"), "unit-mismatch"),
        (ColumnChoice(0, unit="blips"), "unknown-unit"),
        (ColumnChoice(5), "bad-option"),
    ],
)
def test_a_choice_that_cannot_be(function, choice, code):
    with pytest.raises(AnalysisError) as caught:
        function(read("x\n1"), targets(x={"unit": "m"})[0], choice)
    assert caught.value.code == code
