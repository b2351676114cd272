"""A workbook's numbers as its cells show them."""

import io
import zipfile
from datetime import time

import openpyxl
import pytest

from tests.analysis.tables.files import asked, filled, ods_of, read, xls, zipped

SHOWN = [
    (3, "0.00", "3.00", ""),
    (3.14159, "0.00", "3.14159", ""),
    (1200, "#,##0.0_);(#,##0.0)", "1200.0", ""),
    (-2.5, "[Blue]0.000", "-2.500", ""),
    (0.125, "0.0%", "12.5", "%"),
    (0.07, "0.00%", "7.00", "%"),
    (0.4, "0%", "40", "%"),
    (40, '0.0"%"', "40.0", "%"),
    (4, '0.0" cm"', "4.0", "cm"),
    (4, '0.0" apples"', "4.0", ""),
    (0.0012, "0.00E+00", "1.20E-3", ""),
    (1500, "General", "1500", ""),
]


def formatted_xlsx(*cells):
    """The cells, each a value and a format code, under a header on the second sheet."""
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    sheet = workbook.create_sheet("R&D")
    sheet["B2"] = "x"
    for row, (value, code) in enumerate(cells, 3):
        sheet.cell(row, 2, value).number_format = code
    workbook.save(file)
    return file.getvalue()


@pytest.mark.parametrize(("value", "code", "text", "unit"), SHOWN)
def test_xlsx_and_xls(value, code, text, unit):
    for content in (formatted_xlsx((value, code)), xls({(0, 0): value}, code)):
        data = read(content)
        assert (data.columns[0].texts, data.columns[0].unit, data.notes) == ([text], unit, [])


@pytest.mark.parametrize(
    ("kind", "value", "shown", "text", "unit"),
    [
        ("float", 3, "3,00", "3.00", ""),
        ("float", 1234, "1,234", "1234", ""),
        ("float", 1234, "1.234,0", "1234.0", ""),
        ("float", 4, "4.0 cm", "4.0", "cm"),
        ("percentage", 0.4, "40,0 %", "40.0", "%"),
    ],
)
def test_ods(kind, value, shown, text, unit):
    cell = f'office:value-type="{kind}" office:value="{value}" table:number-columns-repeated="2"'
    row = f"<table:table-cell/><table:table-cell {cell}><text:p>{shown}</text:p></table:table-cell>"
    rows = f'<table:table-row table:number-rows-repeated="2">{row}</table:table-row>'
    assert [(column.texts, column.unit) for column in read(ods_of(rows)).columns] == [([text, text], unit)] * 2


def test_a_percentage_fits_a_share_and_a_pure_number():
    content = formatted_xlsx((0.125, "0.0%"), (0.4, "0.0%"))
    assert filled(content, x="%")["x"] == pytest.approx([12.5, 40])
    assert filled(content, x="")["x"] == pytest.approx([0.125, 0.4])


def test_a_column_with_only_some_percentages_is_asked_about():
    content = formatted_xlsx((0.125, "0.0%"), (0.4, "General"))
    assert asked(read(content)) == {"plain:x": ["%", "fraction"]}
    assert [read(content, answers={"plain:x": word}).columns[0].values[1] for word in ("%", "fraction")] == [0.4, 40]


def test_a_time_that_shows_no_seconds_may_be_a_stopwatchs():
    content = formatted_xlsx((time(1, 23), "h:mm"), (time(1, 49), "h:mm"))
    assert asked(read(content)) == {"times:x": ["h:min", "min:s"]}
    assert read(content, answers={"times:x": "min:s"}).columns[0].values == [83, 109]


def test_formats_that_cannot_be_read_are_asked_about():
    with zipfile.ZipFile(io.BytesIO(formatted_xlsx((0.5, "0%")))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members["xl/styles.xml"] = members["xl/styles.xml"].replace(b'<sz val="11"', b'<sz val="large"')
    assert asked(read(zipped(members))) == {"formats": ["ignore"]}
