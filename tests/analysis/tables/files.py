"""Small files for the reader's tests."""

import io
import zipfile

import openpyxl
import pytest
import xlwt

from apps.analysis.problems import AnalysisError
from apps.analysis.tables import ReadOptions, cells_for, propose_mapping, read_file
from apps.analysis.worksheet import Entry, as_json, compile_worksheet, evaluate


def read(content, **options):
    return read_file(content.encode() if isinstance(content, str) else content, ReadOptions(**options))


def values(data):
    return {column.name: column.values for column in data.columns}


def units(data):
    return {column.name: column.unit for column in data.columns}


def filled(content, part="values", **wanted):
    """The values, or the `u`, that the file gives to a table whose columns have these names and units."""
    columns = "".join(f'{name} = {{ unit = "{unit}" }}\n' for name, unit in wanted.items())
    worksheet, data = compile_worksheet(f"format = 1\n[tables.d.columns]\n{columns}"), read(content)
    targets = worksheet.columns_of("d")
    choices = propose_mapping(data, targets)
    entries = {target.name: Entry(cells_for(data, target, choices[target.name])) for target in targets}
    result = as_json(evaluate(worksheet, entries))["tables"]["d"]["columns"]
    return {name: column[part] for name, column in result.items()}


def asked(data):
    """The open questions, each with the words that answer it."""
    return {question.key: list(question.answers) for question in data.questions if question.chosen is None}


def refusal(content, **options):
    with pytest.raises(AnalysisError) as caught:
        read(content, **options)
    return caught.value


def xlsx(cells=None, **sheets):
    """`cells` are put into the last sheet by address."""
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for address, value in (cells or {}).items():
        sheet[address] = value
    workbook.save(file)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return file.getvalue()


def ods(*rows):
    """Each row is (times repeated, [(number or None, times repeated), …])."""
    body = ""
    for times, cells in rows:
        body += f'<table:table-row table:number-rows-repeated="{times}">'
        for value, repeats in cells:
            number = "" if value is None else f'office:value-type="float" office:value="{value}"'
            body += f'<table:table-cell {number} table:number-columns-repeated="{repeats}"/>'
        body += "</table:table-row>"
    return ods_of(body)


def ods_of(rows, styles=""):
    """A spreadsheet with this XML for its rows and its styles."""
    names = ("office", "style", "table", "text")
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in names)
    sheet = f'<office:spreadsheet><table:table table:name="S">{rows}</table:table></office:spreadsheet>'
    parts = f"<office:automatic-styles>{styles}</office:automatic-styles><office:body>{sheet}</office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content {spaces}>{parts}</office:document-content>",
        }
    )


def xls(cells, code="General", struck=(), hidden=()):
    """An Excel 97 workbook of cells by (row, column), all in one format. `struck` has cells, and `hidden` rows."""
    workbook, file = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("S")
    styles = [xlwt.easyxf(font, num_format_str=code) for font in ("", "font: struck_out on")]
    for place, value in cells.items():
        sheet.write(*place, value, styles[place in struck])
    for row in hidden:
        sheet.row(row).hidden = True
    workbook.save(file)
    return file.getvalue()
