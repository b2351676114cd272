"""Encodings, separators and the ways that numbers are written."""

import pytest
from django.utils import translation

from apps.analysis.tables import read_cells
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_value
from tests.analysis.tables.files import read, refusal, values

CLEAN = "Höhe (cm),T (°C)\n20.5,18.25\n40.0,-1.5\n60.5,19\n"
READINGS = {"Höhe": [20.5, 40, 60.5], "T": [18.25, -1.5, 19]}
COMMAS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n", "\n,\n", "\n\0")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", " ", "   ", ", ", "\t\t")),
        COMMAS,
        COMMAS.replace(";", " "),
        "sep=;\n" + COMMAS,
        "Cooling, group 3\n\n" + CLEAN,
        "Rate,10\nGain,2\n" + CLEAN,
        "# a remark\n# " + CLEAN,
        CLEAN.replace("-", "−"),
        "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
        "".join('"' + line.replace(";", '","') + '"\n' for line in COMMAS.splitlines()),
    ],
)
def test_any_ordinary_way_of_saving_reads_the_same(content):
    data = read(content)
    assert (values(data), [column.unit for column in data.columns], data.notes) == (READINGS, ["cm", "°C"], [])
    assert read(content, **vars(data.options)).columns == data.columns


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Température", "cp1252"),
        ("Prędkość", "cp1250"),
        ("Größe", "mac-roman"),
        ("Länge", "cp850"),
        ("Время", "cp1251"),
    ],
)
def test_a_code_page_is_guessed_and_said(name, encoding):
    content = f"{name};x\n1;2\n3;4".encode(encoding)
    data = read(content)
    assert data.columns[0].name == name
    assert name in data.notes[0]
    assert read(content, encoding=encoding).notes == []


@pytest.mark.parametrize(("language", "name"), [("es", "Núñez"), ("pl", "Núńez")])
def test_the_readers_language_settles_between_code_pages(language, name):
    with translation.override(language):
        assert read_cells(b"name\nN\xfa\xf1ez\nM\xfcller")[0][1] == [name]


@pytest.mark.parametrize(
    ("cell", "value", "u", "text"),
    [
        ("1,50", 1.5, None, "1.50"),
        ("1.234,50", 1234.5, None, "1234.50"),
        ("1,234,567", 1234567, None, "1234567"),
        ("12 345,6", 12345.6, None, "12345.6"),
        ("2,5E−3", 0.0025, None, "2.5E-3"),
        ("1.2×10^-2", 0.012, None, "0.012"),
        ("1.5D+02", 150, None, "1.5e+02"),
        ("1,70 +/- 0,10", 1.7, 0.1, "1.70 ± 0.10"),
        ("0.70(2)", 0.7, 0.02, "0.70 ± 0.02"),
        ("50 ± 2%", 50, 1, "50 ± 1.0"),
        ("1 1/4", 1.25, None, "1.25"),
        ("130 cm", 1.3, None, "1.30"),
    ],
)
def test_a_cell_and_its_text_give_the_same_number(cell, value, u, text):
    column = read(f"n;x (m)\n1;{cell}\n2;7").columns[1]
    assert (column.values[0], column.u[0], column.texts[0]) == (value, u, text)
    again = read_value(text, read_unit("m"))
    assert (again.value, again.u) == (value, u)


@pytest.mark.parametrize("mark", ["", "NaN", "n/a", "#N/A", "-", "—", "?"])
def test_a_mark_for_a_missing_value_is_an_empty_cell(mark):
    data = read(f"t,x\n1,{mark}\n2,5\n3,6")
    assert (values(data)["x"], data.notes) == ([None, 5, 6], [])


@pytest.mark.parametrize("cell", ["1O.5", "<0.1", "#DIV/0!", "inf", "1e999", "1/0", "(5)", "3 kg"])
def test_an_unreadable_cell_is_empty_and_named(cell):
    data = read(f"t,x (m)\n1,4\n2,{cell}\n3,6")
    assert values(data)["x"] == [4, None, 6]
    assert data.notes[0].startswith(f"Row 3: “{cell}”")


def test_the_header_tells_one_column_from_two():
    assert values(read("t\n1,5\n2,5")) == {"t": [1.5, 2.5]}
    assert values(read("t,x\n1,5\npaused\n2,5")) == {"t": [1, 2], "x": [5, 5]}


def test_a_stray_quotation_mark_swallows_no_rows():
    assert values(read('t,x,remark\n1,2,"\n2,3,\n3,4,"\n4,5,'))["x"] == [2, 3, 4, 5]


def test_a_gap_in_aligned_columns_keeps_its_place():
    data = read("t    a    b\n1.0  2.0  3.0\n2.0       4.0\n3.0  1.0  5.0")
    assert (values(data)["a"], values(data)["b"], len(data.notes)) == ([2, None, 1], [3, 4, 5], 1)


def test_times_of_day_stay_as_typed_and_stopwatch_times_become_seconds():
    clock, watch, split = read("at,lap (mm:ss),split\n13:05,01:30,1:02.50").columns
    assert (clock.texts, clock.values, clock.unit) == (["13:05"], [13 * 3600 + 5 * 60], "s")
    assert (watch.values, split.texts) == ([90], ["62.50"])


@pytest.mark.parametrize(
    ("content", "options", "code"),
    [
        (b"", {}, "no-table"),
        (b"t,x\n", {}, "no-table"),
        (b"%PDF-1.7\n1 0 obj", {}, "file-type"),
        (b"<html><td>1</td>", {}, "file-type"),
        (CLEAN, {"cells": "F9:B3"}, "bad-option"),
        (CLEAN, {"header_row": 9}, "bad-option"),
        (CLEAN, {"encoding": "rot13"}, "bad-option"),
        (CLEAN, {"separator": "ab"}, "bad-option"),
        (CLEAN, {"decimal_mark": ";"}, "bad-option"),
    ],
)
def test_refusals(content, options, code):
    assert refusal(content, **options).code == code
