"""Which column goes where, and what is stored."""

import pytest

from apps.analysis.problems import AnalysisError
from apps.analysis.tables import ColumnChoice, cells_for, describe_choice, propose_mapping
from apps.analysis.tables.runs import matching_runs
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet import compile_worksheet
from tests.analysis.tables.files import filled, read


def targets(**columns):
    return compile_worksheet({"format": 1, "tables": {"d": {"columns": columns}}}).columns_of("d")


@pytest.mark.parametrize(
    ("header", "sources"),
    [
        ("T,other,l", (2, 0)),
        ("PERIODE,other,Run 1: length", (2, 0)),
        ("t (°C),L (cm),swing (ms)", (1, 2)),
        ("a (s),b (kg),c (mm)", (2, 0)),
        ("trial,a,b", (None, None)),
        ("a (kg),b (V),c (m)", (2, None)),
    ],
)
def test_by_name_then_unit_and_never_by_position(header, sources):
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
        ("x (hh:mm)\n13:05", "min", "47100 s", 785, None, "Converted from s to min."),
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


OHM = {"V": {"unit": "V"}, "I": {"unit": "A"}}


@pytest.mark.parametrize(
    ("header", "sources"),
    [
        ("Current,Voltage", (1, 0)),
        ("v,i", (0, 1)),
        ("I,U", (1, 0)),
        ("V,Amps,Current uncertainty (A)", (0, 1)),
        ("V,Reading", (0, 1)),
        ("V,Current uncertainty (A)", (0, None)),
        ("V,R", (0, None)),
        ("V,u_I (A)", (0, None)),
        ("V,dI (A),reading", (0, None)),
        ("V,tolerance (A)", (0, None)),
        ("V,Resistance", (0, None)),
        ("ln V,I", (None, 1)),
        ("ΔU (V),I", (None, 1)),
        ("supply (V),across (V),I", (None, 2)),
        ("V,I,V", (None, 1)),
        ("Run 1: V,Run 2: V,I", (None, 2)),
        ("a,b", (None, None)),
    ],
)
def test_a_column_is_filled_only_where_nothing_else_could_be_meant(header, sources):
    width = header.count(",") + 1
    rows = "\n".join(",".join(row[:width]) for row in (["5", "7", "0.2"], ["9", "8", "0.3"]))
    choices = propose_mapping(read(f"{header}\n{rows}"), targets(**OHM))
    assert (choices["d.V"].source, choices["d.I"].source) == sources


def test_choosing_what_was_plain_anyway_settles_nothing_else():
    assert propose_mapping(read("V,R\n5,7\n9,8"), targets(**OHM), {"d.V": 0})["d.I"].source is None


def test_a_lone_t_is_no_temperature():
    choices = propose_mapping(read("t,Temp\n5,20\n9,30"), targets(time={"unit": "s"}, T={"unit": "°C"}))
    assert choices["d.T"].source == 1


def test_uncertainties_with_another_name_go_by_their_unit():
    assert filled("V,Amps,Current uncertainty (A)\n1,0.1,0.002", "u", V="V", I="A")["I"] == [0.002]


@pytest.mark.parametrize(
    ("header", "unit", "value"),
    [
        ("x mA", "A", 0.005),
        ("x g", "kg", 0.005),
        ("x min", "s", 300),
        ("x_ms", "s", 0.005),
        ("x cm", "m", 0.05),
        ("x (d)", "h", 120),
        ("x milliamps", "A", 0.005),
        ("x mmol L-1", "mol/L", 0.005),
        ("x mmol per L", "mol/L", 0.005),
        ("x m s-1", "km/h", 18),
    ],
)
def test_a_unit_without_brackets(header, unit, value):
    assert filled(f"y,{header}\n1,5", x=unit, y="")["x"] == pytest.approx([value])


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("x_A", "mA"),
        ("x_min", "s"),
        ("x (ticks)", "s"),
        ("mA", "A"),
        ("x in", "m"),
        ("x chain", "m"),
        ("x miliamps", "A"),
    ],
)
def test_what_may_be_a_unit_must_be_settled(header, unit):
    with pytest.raises(AnalysisError, match=f"--unit x={unit}"):
        filled(f"{header}\n5\n7", x=unit)


def test_numbered_columns_fill_a_rows_repeated_readings():
    choice = propose_mapping(read("l,t1,t2,t3\n5,1,2,3"), targets(l={}, t={"repeat": 3}))["d.t"]
    assert (choice.source, choice.further) == (1, (2, 3))


@pytest.mark.parametrize(
    ("names", "runs"),
    [
        (["NaOH 0.04 M.csv", "NaOH 0.1 M.csv", "NaOH 0.06 M"], [1, 0, 2]),
        (["40mM.txt", "0,10.txt", "c_0p06.txt"], [1, 0, 2]),
        (["run1.csv", "run2.csv"], [None, None]),
        (["0.04 a.csv", "0.04 b.csv", "1 M.csv"], [None, None, 3]),
    ],
)
def test_files_are_matched_to_runs_by_value(names, runs):
    (column,) = targets(c={"unit": "mol/L"})
    assert matching_runs(names, [(column, ["0.10", 0.04, "60 mmol/L", 1])]) == runs


@pytest.mark.parametrize(
    ("header", "unit", "value"),
    [("Size kDa", "Da", 2000), ("Size kb", "bp", 2000), ("Size (Ms)", "s", 0.002), ("Size (Ml)", "L", 0.002)],
)
def test_a_loosely_written_unit_is_converted(header, unit, value):
    data, (target,) = read(f"{header};y\n2;1\n3;1"), targets(Size={"unit": unit})
    cells = cells_for(data, target, propose_mapping(data, [target])["d.Size"])
    assert read_value(cells[0], target.unit).value == pytest.approx(value)


def test_a_trailing_m_may_be_molar():
    data, (target,) = read("Conc M;y\n2;1\n3;1"), targets(Conc={"unit": "mM"})
    with pytest.raises(AnalysisError, match="may have a unit"):
        cells_for(data, target, propose_mapping(data, [target])["d.Conc"])
