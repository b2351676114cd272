"""Small files for the reader's tests."""

import io
import struct
import zipfile

import openpyxl
import pytest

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
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<office:document-content><table:table table:name="S">{body}</table:table>'
            "</office:document-content>",
        }
    )


def xls(cells, code="General"):
    """A BIFF8 workbook of numbers by (row, column), all in one format, in a compound file of 512-byte sectors."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def start(kind):
        return record(0x0809, struct.pack("<HH12x", 0x0600, kind))

    style = record(0x41E, struct.pack("<HHB", 164, len(code), 0) + code.encode())
    style += record(0xE0, struct.pack("<HH16x", 0, 164))
    head = start(5) + style + record(0x85, struct.pack("<IHBB", 37 + len(style), 0, 1, 0) + b"S") + record(0x0A)
    numbers = b"".join(record(0x0203, struct.pack("<HHHd", *place, 0, value)) for place, value in cells.items())
    stream = (head + start(0x10) + numbers + record(0x0A)).ljust(4096, b"\0")

    def entry(name, kind, child, sector, size):
        title = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", title, len(title), kind, 1, -1, -1, child, sector, size)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H6x9i", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0
    )
    table = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return (header + bytes(4)).ljust(512, b"\xff") + table.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream
