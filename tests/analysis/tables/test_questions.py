"""A file gives the right numbers or a question: what is settled without asking, and what each answer gives."""

import io
from datetime import date, datetime

import openpyxl
import pytest
from openpyxl.styles import Font

from apps.analysis.problems import AnalysisError
from tests.analysis.tables.files import asked, filled, ods_of, read, units, values, xls, xlsx

HOUR, DAY = 3600, 86400


def lines(*cells, name="y"):
    return f"n;{name}\n" + "".join(f"{10 * row};{cell}\n" for row, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("content", "key", "readings"),
    [
        ("n\tN\n1\t987\n2\t1,234", "commas", {"decimals": [987, 1.234], "thousands": [987, 1234]}),
        ('n,N\n1,"1,234"\n2,"2,500"', "commas", {"decimals": [1.234, 2.5], "thousands": [1234, 2500]}),
        (lines("1.234", "987"), "points", {"decimals": [1.234, 987], "thousands": [1234, 987]}),
        ("n;N\n0,5;1.234\n1,5;1.250", "points", {"decimals": [1.234, 1.25], "thousands": [1234, 1250]}),
        ("1,5\n2,25", "columns", {"two": [5, 25], "one": [1.5, 2.25]}),
        ("t,x\n0,5,1,25\n1,5,2,75", "extra", {"pairs": [1.25, 2.75], "left": [25, 75], "right": [25, 75]}),
        (lines("1:23", "2:00"), "times:y", {"h:min": [83 * 60, 2 * HOUR], "min:s": [83, 120]}),
        (
            "Day,y\n2026-03-02,1:23\n2026-03-03,1:49",
            "times:y",
            {"h:min": [83 * 60, DAY + 109 * 60], "min:s": [83, 109]},
        ),
        (lines("30:00", "45"), "plain:y", {"s": [1800, 45], "min": [1800, 2700], "h": [1800, 45 * HOUR]}),
        (lines("950 mV", "1.2 V", "2"), "plain:y", {"mV": [950, 1200, 2], "V": [950, 1200, 2000]}),
        (lines("02/03/2026", "03/03/2026"), "dates:y", {"dmy": [0, 1], "mdy": [0, 28]}),
        (lines("20:00:00", "14:00:00"), "day:y", {"next": [20 * HOUR, 38 * HOUR], "same": [20 * HOUR, 14 * HOUR]}),
        (lines(20.1, 9999, 20.3), "mark:y", {"missing": [20.1, None, 20.3], "reading": [20.1, 9999, 20.3]}),
        (lines(-700, -999, -710), "mark:y", {"missing": [-700, None, -710], "reading": [-700, -999, -710]}),
        (lines(9000, -999, 3110), "mark:y", {"missing": [9000, None, 3110], "reading": [9000, -999, 3110]}),
        (lines(4, "1O.5", 6), "unreadable:y", {"omit": [4, None, 6]}),
        ("t,x\n1,2\n3,4\n7,9\n\n,5.2", "row-6", {"omit": [2, 4, 9], "keep": [2, 4, 9, 5.2]}),
        ("t,x\n1,2\n3,4\n7,9\n11,15", "row-5", {"omit": [2, 4, 9], "keep": [2, 4, 9, 15]}),
        ("0.5\n200,20.6\n300,20.7\n400,20.9", "row-1", {"omit": [20.6, 20.7, 20.9], "keep": [None, 20.6, 20.7, 20.9]}),
        ("1,2,3,4\n5.1,5.2,5.3,5.4\n6.1,6.2,6.3,6.4", "row-1", {"omit": [5.4, 6.4], "keep": [4, 5.4, 6.4]}),
        ("t,x\n1,2\n3,4\n\nt,x\n1,8\n2,9", "table", {"A2:B3": [2, 4], "A6:B7": [8, 9]}),
        ("t a b\n1 2 3\n2 4\n3 1 5", "uneven", {"left": [3, None, 5], "omit": [3, 5]}),
    ],
)
def test_each_answer_gives_its_reading(content, key, readings):
    assert asked(read(content)) == {key: list(readings)}
    for word, expected in readings.items():
        data = read(content, answers={key: word})
        assert (data.columns[-1].values, asked(data)) == (expected, {})
        assert read(content, **vars(data.options)).columns == data.columns


def test_neither_a_wrong_answer_nor_the_options_passed_back_settle_a_question():
    content = "n\tN\n1\t987\n2\t1,234"
    assert asked(read(content, answers={"commas": "yes"})) == asked(read(content, **vars(read(content).options))) != {}
    assert values(read(content, decimal_mark="."))["N"] == [987, 1234]


def test_a_question_stops_only_the_columns_that_depend_on_it():
    content = "t\tN\n1\t987\n2\t1,234"
    assert filled(content, t="s") == {"t": [1, 2]}
    with pytest.raises(AnalysisError, match=r"about 1\..*It is 1234\."):
        filled(content, N="")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("t\tN\n0.5\t987\n1.5\t1,234", [987, 1234]),
        (lines("1,234", "2,500"), [1.234, 2.5]),
        ("t,x\n1,1.234\n2,15", [1.234, 15]),
        (lines(20.1, -999, 20.3), [20.1, None, 20.3]),
        (lines(1500, "-9999", "9.9E37", 1600), [1500, None, None, 1600]),
        (lines(-990, -999, -1005), [-990, -999, -1005]),
        (lines(950, 999, 1010), [950, 999, 1010]),
        (lines(4, "overload", 6), [4, None, 6]),
        (lines("0:58", "1:23", name="t (s)"), [58, 83]),
        (lines("0:58", "1:23", name="t (h)"), [58 * 60, 83 * 60]),
        (lines("58.2", "1:02.5"), [58.2, 62.5]),
        (lines("2", "2:30", name="t (min)"), [120, 150]),
        (lines("23:59:30", "00:00:30", "00:01:30"), [DAY - 30, DAY + 30, DAY + 90]),
        (lines("00:01:30", "00:00:30", "23:59:30", "23:58:30"), [DAY + 90, DAY + 30, DAY - 30, DAY - 90]),
        (lines("12:55:00", "1:05:00"), [13 * HOUR - 300, 13 * HOUR + 300]),
        (lines("2026-03-11T23:59:29.749Z", "2026-03-12T00:00:29.749Z"), [86369.749, 86429.749]),
        (lines("2026-03-29 01:59:00+01:00", "2026-03-29 03:01:00+02:00"), [2 * HOUR - 60, 2 * HOUR + 60]),
        (lines("02/03/2026 23:58", "02/03/2026 23:59", "03/03/2026 0:00"), [DAY - 120, DAY - 60, DAY]),
        ("Date,Time\n3/30/2026,11:00 PM\n3/31/2026,1:00 AM\n,2:00 AM", [23 * HOUR, 25 * HOUR, 26 * HOUR]),
        (lines("02/03/2026", "09/03/2026", "16/03/2026"), [0, 7, 14]),
        (lines("3/2/26", "3/9/26", "3/16/26"), [0, 7, 14]),
        (lines("05/01/2026", "12/01/2026", "02/02/2026"), [0, 7, 28]),
        (lines("02.03.2026", "03.03.2026"), [0, 1]),
        (lines("20260302", "20260401"), [0, 30]),
        (lines("1/2", "3/4", "1/30"), [0.5, 0.75, 1 / 30]),
        (lines("46083", "46090.5", name="Date"), [0, 7.5]),
        (lines("28-Feb-26", "2-Mar-26"), [0, 2]),
        (lines("March 2, 2026", "April 1, 2026"), [0, 30]),
    ],
)
def test_the_only_sensible_reading_is_taken(content, expected):
    data = read(content)
    assert (data.columns[-1].values, asked(data)) == (expected, {})


@pytest.mark.parametrize(
    "cells", [("02/03", "09/03"), ("3/2", "3/9"), ("31/02/2026", "31/04/2026"), ("16/03/2026", "03/17/2026")]
)
def test_dates_that_cannot_be_read_give_no_numbers(cells):
    data = read(lines(*cells))
    assert (list(values(data)), "dates in “y”" in data.notes[0]) == (["n"], True)


def test_a_workbooks_dates_and_timestamps():
    rows = [
        ["t", "at", "h"],
        [date(2026, 3, 2), datetime(2026, 3, 2, 18), 5],
        [date(2026, 4, 2), datetime(2026, 3, 3), 7],
    ]
    found = filled(xlsx(S=rows), t="d", at="h")
    assert found == {"t": [0, 31], "at": pytest.approx([18, 24])}


def test_sheets_with_the_same_names_are_asked_about():
    content = xlsx(One=[["t", "x"], [1, 2], [3, 4]], Two=[["t", "x"], [5, 6], [7, 8]])
    assert asked(read(content)) == {"sheet": ["One", "Two"]}
    assert (
        values(read(content, answers={"sheet": "Two"}))
        == values(read(content, sheet="Two"))
        == {"t": [5, 7], "x": [6, 8]}
    )


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("Absorbance at 590.0 nm", "Absorbance at 590.0 nm", ""),
        ("A 590 nm", "A 590 nm", ""),
        ("A (590 nm)", "A (590 nm)", ""),
        ("Length 2 mm", "Length 2", "mm"),
        ("%T", "%T", "%"),
        ("Transmittance (%T)", "Transmittance", "%"),
        ("I mA", "I", "mA"),
        ("Amps", "Amps", "A"),
    ],
)
def test_what_is_a_unit_in_a_header(header, name, unit):
    assert list(units(read(lines(0.5, 0.7, name=header))).items())[1] == (name, unit)


@pytest.mark.parametrize("corner", ["", "<>", "Plate 1"])
def test_a_plates_column_numbers_are_no_readings(corner):
    data = read(f"{corner},1,2,3,4\nA,0.1,0.2,0.3,0.4\nB,0.5,0.6,0.7,0.8")
    assert (values(data), asked(data)) == ({"1": [0.1, 0.5], "2": [0.2, 0.6], "3": [0.3, 0.7], "4": [0.4, 0.8]}, {})


ROWS = [["t", "y"], [1, 20.1], [2, 95.5], [3, 20.3]]


def marked_xlsx(struck=(), hidden=()):
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        workbook.active.append(row)
    for row, column in struck:
        workbook.active.cell(row + 1, column + 1).font = Font(strike=True)
    for row in hidden:
        workbook.active.row_dimensions[row + 1].hidden = True
    workbook.save(file)
    return file.getvalue()


def marked_xls(**marks):
    return xls({(r, c): cell for r, row in enumerate(ROWS) for c, cell in enumerate(row)}, **marks)


def marked_ods(struck=(), hidden=()):
    def cell(value, place):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        style = 'table:style-name="child"' if place in struck else ""
        return f"<table:table-cell {style} office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    rows = (
        f'<table:table-row table:visibility="{"collapse" if r in hidden else "visible"}">'
        f"{''.join(cell(value, (r, c)) for c, value in enumerate(row))}</table:table-row>"
        for r, row in enumerate(ROWS)
    )
    styles = '<style:style style:name="s"><style:text-properties style:text-line-through-style="solid"/></style:style>'
    return ods_of("".join(rows), styles + '<style:style style:name="child" style:parent-style-name="s"/>')


@pytest.mark.parametrize("workbook", [marked_xlsx, marked_xls, marked_ods])
def test_struck_out_and_hidden_rows(workbook):
    without = {"t": [1, 3], "y": [20.1, 20.3]}
    data = read(workbook(struck=[(2, 0), (2, 1)]))
    assert (values(data), asked(data), data.notes[0][-3:]) == (without, {}, " 3.")
    assert values(read(workbook(struck=[(2, 1)]))) == {"t": [1, 2, 3], "y": [20.1, None, 20.3]}
    assert asked(read(workbook(struck=[(2, 0)]))) == {"struck": ["rows", "cells"]}
    assert asked(read(workbook(hidden=[2]))) == {"hidden": ["omit", "keep"]}
    assert values(read(workbook(hidden=[2]), answers={"hidden": "omit"})) == without
