"""Finding the table, its names and units, and which column is whose uncertainty."""

import pytest

from tests.analysis.tables.files import read, values


def headings(content):
    return [(column.name, column.unit) for column in read(content).columns]


@pytest.mark.parametrize(
    ("cell", "name", "unit"),
    [
        ("v [km/h]", "v", "km/h"),
        ("v/m/s", "v", "m/s"),
        ("v in m/s", "v", "m/s"),
        ("v, m/s", "v", "m/s"),
        ("speed_m_s", "speed", "m/s"),
        ("c (J/(kg K))", "c", "J/(kg K)"),
        ("dp/dT / (Pa/K)", "dp/dT", "Pa/K"),
        ("Force (N) Run #2", "Force Run #2", "N"),
        ("Zeit (Sekunden)", "Zeit", "s"),
        ("TIME (S)", "TIME", "s"),
        ("I (MA)", "I", "mA"),
        ("u/mv", "u", "mV"),
        (r"$\theta_{max}$ [$^\circ$]", "θ_max", "°"),
        ('DEF="Kraft" F_1 / N', "F_1", "N"),
        *((name, name, "") for name in ("ln(V)", "p/p_0", "dx/dT", "Phase (CH1)", "mass_A", "1/T", "T min")),
    ],
)
def test_names_and_units(cell, name, unit):
    assert headings(f"{cell}\tn\n1\t2\n3\t4")[0] == (name, unit)


@pytest.mark.parametrize(
    "header",
    [
        "t,U\ns,mV",
        "t,U\n(s),[mV]\n",
        "in s,in mV\nt,U",
        "Time,Voltage\nt,U\ns,mV",
        "Horizontal Units,S\nVertical Units,mV\nt,U",
    ],
)
def test_units_in_rows_of_their_own(header):
    assert headings(f"{header}\n1,2\n3,4") == [("t", "s"), ("U", "mV")]


def test_symbols_under_a_title_are_not_units():
    assert headings("Pendulum, group 3\nL,T\n1,2\n3,4") == [("L", ""), ("T", "")]


def test_runs_side_by_side_keep_their_titles_and_lengths():
    data = read("A,,B,\nt,x,t,x\n1,2,1,6\n2,3,2,7\n,,3,9")
    assert values(data) == {"A t": [1, 2, None], "A x": [2, 3, None], "B t": [1, 2, 3], "B x": [6, 7, 9]}
    assert data.notes == []


@pytest.mark.parametrize("footer", ["Mean,5", ",5", "\ny,z\n7,8\n9,9", "#8,9"])
def test_what_follows_the_table_is_left_out_and_noted(footer):
    data = read(f"t,x\n1,2\n3,4\n7,9\n{footer}")
    assert (values(data), len(data.notes)) == ({"t": [1, 3, 7], "x": [2, 4, 9]}, 1)


def test_settings_beside_the_data_are_not_columns():
    settings = ["Points,6", "Source,CH1", "Vertical Units,V", "Horizontal Units,s", "Gain,2", ","]
    data = read("\n".join(f"{setting},,{row}.5,{row}" for row, setting in enumerate(settings)))
    assert [(c.name, c.unit, len(c.values)) for c in data.columns] == [("Time", "s", 6), ("CH1", "V", 6)]


def test_quantities_in_rows():
    content = "Falling\nt (s),0,1,2\nx (m),0,5,20"
    data = read(content)
    assert (values(data), data.notes) == ({"t": [0, 1, 2], "x": [0, 5, 20]}, [])
    assert (data.options.transposed, data.options.header_row, data.options.cells) == (True, 1, "A2:D3")
    assert data.preview[1] == ["t (s)", "0", "1", "2"]
    assert read(content, **vars(data.options)).columns == data.columns
    assert [column.values for column in read(content, transposed=False).columns] == [[0, 0], [1, 5], [2, 20]]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"cells": "B3:C4"}, {"b": [5, 8], "c": [6, 9]}),
        ({"cells": "c:c"}, {"c": [3, 6, 9]}),
        ({"cells": "B4:C"}, {"b": [8], "c": [9]}),
        ({"cells": "1:2"}, {"a": [1], "b": [2], "c": [3]}),
        ({"cells": "A:A", "header_row": 0}, {"Column A": [1, 4, 7]}),
        ({"cells": "A:B", "header_row": 2}, {"1": [4, 7], "2": [5, 8]}),
    ],
)
def test_a_range_and_a_header_row(options, expected):
    assert values(read("a,b,c\n1,2,3\n4,5,6\n7,8,9", **options)) == expected


@pytest.mark.parametrize(
    "name", ["u(x)", "Δx", "dx", "sx", "σ_x", "x_err", "X ERROR", "uncertainty in x", "Fehler", "±"]
)
def test_a_column_of_uncertainties(name):
    assert [c.uncertainty_of for c in read(f"t,x,{name}\n1,20,0.5\n2,31,0.5").columns] == [None, None, "x"]


def test_differences_are_not_uncertainties():
    data = read("t,Δt\n100,\n102,2\n105,3\n109,4")
    assert data.columns[1].uncertainty_of is None
    assert "Δt" in data.notes[0]


@pytest.mark.parametrize(
    "content", ["x / cm ± 0.1,n\n5,1\n6,2", "x (cm),n\n± 1 mm,\n5,1\n6,2", "x,n\n5,1\n6,2\n+-0.1,"]
)
def test_one_uncertainty_for_a_whole_column(content):
    assert [column.u for column in read(content).columns] == [[0.1, 0.1], [None, None]]


def test_numbers_in_a_header_are_not_readings():
    trials = read("l (m),t (s),\n,1,2\n0.2,9.1,9.2\n0.3,11.0,11.1")
    assert values(trials) == {"l": [0.2, 0.3], "t 1": [9.1, 11], "t 2": [9.2, 11.1]}
    assert headings("axis,1,2\nsecond,Volt,Volt\n0.1,5,6\n0.2,7,8") == [("axis", "s"), ("1", "V"), ("2", "V")]


def test_a_reading_spread_over_cells():
    assert read("x,,,n\n1.0,±,0.1,1\n2.0,±,0.2,2").columns[0].texts == ["1.0 ± 0.1", "2.0 ± 0.2"]
    assert values(read("x,dx\n1.0,±0.1\n2.0,±0.2"))["dx"] == [0.1, 0.2]
    (column,) = read("U,unit\n950,mV\n1.2,V").columns
    assert (column.values, column.unit) == ([950, 1200], "mV")


def test_a_rise_from_the_first_value_is_not_an_uncertainty():
    assert read("T,ΔT\n300,0\n304,4\n309,9").columns[1].uncertainty_of is None
