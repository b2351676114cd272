"""Headers whose units, powers of ten or uncertainties are easily missed."""

import pytest

from apps.analysis.tables.names import read_heading
from tests.analysis.tables.files import asked, filled, read, units, values

POUND_FORCE = 0.45359237 * 9.80665


@pytest.mark.parametrize(
    ("row", "newtons", "millimetres"),
    [
        ("lbf,in", POUND_FORCE, 25.4),
        ("LBF,IN", POUND_FORCE, 25.4),
        ("kip,inches", 1000 * POUND_FORCE, 25.4),
        ("kgf,µm", 9.80665, 0.001),
        ("dyne,cm", 1e-5, 10),
        ("KN,MM", 1000, 1),
        ("10^3 N,10^-2 m", 1000, 10),
    ],
)
def test_a_row_of_units(row, newtons, millimetres):
    found = filled(f"Load,Travel\n{row}\n1,1\n2,2", Load="N", Travel="mm")
    assert [found["Load"][0], found["Travel"][0]] == pytest.approx([newtons, millimetres])


def test_a_short_name_with_its_unit_is_no_row_of_units():
    assert units(read("Spring,Second run\nF (N),m (g)\n1,2\n3,4")) == {"F": "N", "m": "g"}


def test_units_alone_over_the_columns():
    assert list(units(read("sec,lbf\n1,5\n2,7")).values()) == ["s", "lbf"]


def test_in_is_an_inch_only_where_a_unit_is_expected():
    assert units(read("Flow in,temp_in,x (in),y in in\n1,2,3,4")) == {
        "Flow in": "",
        "temp_in": "",
        "x": "in",
        "y": "in",
    }


@pytest.mark.parametrize(
    ("content", "dropped"),
    [
        ("Load,Travel\nstones,ticks\n1,2\n3,4", "Load Travel"),
        ("# column 1 is U (mV)\n# and the other is I (mA)\n1,2,3\n4,5,6", "I (mA)"),
    ],
)
def test_a_row_that_was_not_used_gets_a_note(content, dropped):
    assert dropped in read(content).notes[0]


@pytest.mark.parametrize(
    "name",
    [
        "I (10^-8 A)",
        "I (×10⁻⁸ A)",
        "I [1e-8 A]",
        "I / 10^-8 A",
        "I (A x 10^-8)",
        "I (10-8 A)",
        "10^8 I / A",
        "I (10^-5 mA)",
    ],
)
def test_a_power_of_ten(name):
    assert filled(f"U (V);{name}\n1;0.25\n2;-3", I="nA")["I"] == pytest.approx([2.5, -30])


def test_a_power_of_ten_holds_for_uncertainties_and_pure_numbers():
    assert filled("I (10^-8 A),u(I)\n2.0,0.1", "u", I="nA")["I"] == pytest.approx([1])
    assert filled("I (10^-8 A),u(I) (nA)\n2.0,3", "u", I="nA")["I"] == pytest.approx([3])
    assert filled("N (×10^3)\n2.5", N="")["N"] == [2500]
    assert filled("F (x 1000 N)\n2.5", F="N")["F"] == [2500]


@pytest.mark.parametrize("name", ["I (A) ×10^-8", "I x10^-8 (A)"])
def test_a_power_after_the_unit_is_asked_about(name):
    assert asked(read(f"{name}\n1\n2")) == {"power:I": ["multiply", "divide"]}
    assert units(read(f"{name}\n1\n2", answers={"power:I": "divide"})) == {"I": "10^8 A"}


def test_a_power_in_the_unit_or_in_the_name_is_plain():
    assert read("I (10^-8 A)\n1\n2").notes == []
    assert units(read("10^3/T (1/K)\n1\n2")) == {"10^3/T": "1/K"}


@pytest.mark.parametrize("separator", ["\t", ",", " ", ";"])
@pytest.mark.parametrize(
    "header", ["# Bias(V) | Dark current(mA)", "% Bias [V], Dark current [mA]", "# Bias (V)   Dark current (mA)"]
)
def test_a_header_with_another_separator(header, separator):
    data = read(f"{header}\n1.5{separator}2.5\n3.5{separator}4.5")
    assert units(data) == {"Bias": "V", "Dark current": "mA"}


@pytest.mark.parametrize(
    ("written", "wanted", "factor"),
    [
        ("S", "ms", 1000),
        ("MS", "s", 1e-3),
        ("MS", "S", 1e-3),
        ("MM/S", "m/s", 1e-3),
        ("M/S^2", "cm/s^2", 100),
        ("PF", "F", 1e-12),
        ("MPA", "Pa", 1e6),
        ("KOHM", "ohm", 1e3),
        ("G", "kg", 1e-3),
        ("MA/CM2", "A/m^2", 10),
    ],
)
def test_capitals(written, wanted, factor):
    content = f"READING ({written}),U(READING) ({written})\n4,1"
    found = [filled(content, part, reading=wanted)["reading"][0] for part in ("values", "u")]
    assert found == pytest.approx([4 * factor, factor], abs=0, rel=1e-9)


def test_a_mega_among_small_letters_stays():
    data = read("Power (MW),R (MΩ)\n1,2")
    assert (units(data), data.notes) == ({"Power": "MW", "R": "MΩ"}, [])


@pytest.mark.parametrize(
    "header",
    [
        "      Run   Heat flow   Oven temp\n      [#]     [Wg^-1]        [°C]",
        "      Run   Heat flow   Oven temp\n                Wg^-1          °C",
        "      Run Heat flow   Oven temp\n                Wg^-1          °C",
    ],
)
def test_fixed_width(header):
    data = read(f"{header}\n        1       0.125        50.5\n        2      -0.250        51.5")
    assert units(data) == {"Run": "", "Heat flow": "Wg^-1", "Oven temp": "°C"}
    assert values(data)["Heat flow"] == [0.125, -0.25]


def test_fixed_width_names_that_fill_their_fields():
    data = read("Bath temp Heat flow\n     50.5     0.125\n     51.5     0.250")
    assert values(data) == {"Bath temp": [50.5, 51.5], "Heat flow": [0.125, 0.25]}


def test_fixed_width_numbers_that_touch():
    assert values(read("     x     y\n 1.000 2.500\n 2.000-3.500\n 3.000 4.500"))["y"] == [2.5, -3.5, 4.5]


@pytest.mark.parametrize(
    "content",
    [
        "I (A),U (V)\nuncs,0.002,0.05\n0.1,1.5\n0.2,2.5",
        "I (A)\tU (V)\n±\t0.002\t0.05\n0.1\t1.5\n0.2\t2.5",
        "I (A),U (V)\n\nuncs,0.002,0.05\n,\n0.1,1.5\n0.2,2.5",
        "I (A),U (V),Remark\nuncs,0.002,0.05\n0.1,1.5,ok\n0.2,2.5,ok",
        "I (A) U (V)\nerror 0.002 0.05\n0.1 1.5\n0.2 2.5",
        "I;U\nA;V\nUnsicherheit;0,002;0,05\n0,1;1,5\n0,2;2,5",
        ",I (A),U (V)\nuncertainty,2 mA,0.05\n,0.1,1.5\n,0.2,2.5",
        "Trial,I (A),U (V)\nu,0.002,0.05\n1,0.1,1.5\n2,0.2,2.5",
        "Trial,I (A),U (V)\nunc.,0.002,0.05\nA,0.1,1.5\nB,0.2,2.5",
        "I (A),U (V)\n0.1,1.5\n0.2,2.5\nuncertainty,0.002,0.05",
        "I (A),U (V)\n0.002,0.05,uncertainty\n0.1,1.5\n0.2,2.5",
    ],
)
def test_a_labelled_row_of_uncertainties(content):
    data = read(content)
    assert [(c.name, c.values, c.u) for c in data.columns[-2:]] == [
        ("I", [0.1, 0.2], [0.002, 0.002]),
        ("U", [1.5, 2.5], [0.05, 0.05]),
    ]
    assert any("every value" in note for note in data.notes)


def test_a_quantity_called_u_in_a_transposed_table_is_kept():
    assert values(read("t (s),1,2,3\nU,4,5,6")) == {"t": [1, 2, 3], "U": [4, 5, 6]}
    assert values(read("Name,one,two,three\nU,4,5,6\nI,1,2,3"))["one"] == [4, 1]


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("Glucose (mM)", "Glucose", "mM"),
        ("Length (Mm)", "Length", "mm"),
        ("B (kG)", "B", "kG"),
        ("[S] mM", "[S]", "mM"),
        ("[S] (µM)", "[S]", "µM"),
        ("[HCl] M", "[HCl]", "M"),
        ("[HCl]", "[HCl]", ""),
        ("1/[S] (1/mM)", "1/[S]", "1/mM"),
        ("ln[A]", "ln[A]", ""),
        ("[V] CH1", "CH1", "V"),
        ("CFU/mL", "CFU/mL", "CFU/mL"),
    ],
)
def test_headers_of_chemistry_and_biology(header, name, unit):
    heading = read_heading(header)
    assert (heading.name, heading.unit) == (name, unit)
