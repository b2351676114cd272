"""Numbers as a workbook shows them: 12.5 %, 3.00, 4.0 cm. Calamine gives only their values, 0.125, 3 and 4."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from html import unescape

from apps.analysis.language import gettext as _
from apps.analysis.tables.binary_workbooks import xls_format_codes
from apps.analysis.tables.model import Grid, Stored
from apps.analysis.tables.regions import column_index
from apps.analysis.tables.safe_xml import UnreadableXmlError, visit_elements
from apps.analysis.tables.unit_names import is_lab_unit

# Excel's built-in formats that have decimals or a percent sign, by their numbers.
_BUILT_IN = {2: "0.00", 4: "0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00", 39: "0.00", 40: "0.00", 43: "0.00"}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*)(?<!/)>")
_XLSX_PLACE = re.compile(rb"""\br=["']([A-Za-z]{1,3})([0-9]{1,7})["']""")
_XLSX_STYLE = re.compile(rb"""\bs=["']([0-9]{1,7})["']""")
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell\b")
_ODS_SHOWN = re.compile(r"[-−+]?([0-9][0-9.,'\s]*?)(?:[.,]([0-9]+))?([eE][-+]?[0-9]+)?\s*([^0-9.,\s].*)?")
_DAMAGE = (UnreadableXmlError, zipfile.BadZipFile, zlib.error, struct.error, LookupError, ValueError, EOFError, OSError)


@dataclass(frozen=True)
class NumberFormat:
    """A `percentage` is shown a hundred times as large. A `unit` is only written after the number."""

    decimals: int = 0
    scientific: bool = False
    percentage: bool = False
    unit: str = ""

    def applied_to(self, stored: str) -> Stored:
        """With zeros added as the format shows them. Digits that it hides are kept."""
        number = Decimal(f"{float(stored):.15g}").scaleb(2 * self.percentage)
        place = (number.adjusted() if self.scientific and number else 0) - self.decimals
        if number.adjusted() - 20 < place < int(number.normalize().as_tuple().exponent):
            number = number.quantize(Decimal(1).scaleb(place))
        digits = f"{number:E}" if self.scientific or abs(number.adjusted()) > 20 else f"{number:f}"
        return Stored(f"{digits} {'%' if self.percentage else self.unit}".strip())


# Row and column from 0, with that cell's format.
Formats = Iterator[tuple[int, int, NumberFormat]]
_GENERAL = NumberFormat()


def apply_number_formats(content: bytes, sheet: str, grid: Grid, notes: list[str]) -> None:
    """Rewrite the numbers in `grid`, which is that sheet of the workbook."""
    try:
        for row, column, shown in _formats(content, sheet, grid):
            if shown != _GENERAL and row < len(grid) and column < len(grid[row]):
                cell = grid[row][column]
                if type(cell) is Stored and " " not in cell:
                    grid[row][column] = shown.applied_to(cell)
    except _DAMAGE:
        notes.append(_("The workbook’s number formats cannot be read, so 5 % is 0.05 and 1.50 is 1.5. Check those."))


def read_format_code(code: str) -> NumberFormat:
    """Excel's code, such as 0.00, 0.0% or 0.0" cm". Its first section, for positive numbers, stands for all."""
    code = code[:255].partition(";")[0]
    digits = _LITERAL.sub("", code)
    tail = re.split(r'[0#?](?=(?:[^"]*"[^"]*")*[^"]*$)|General', code)[-1]
    unit = _LITERAL.sub(lambda literal: literal[1] or literal[2] or "", tail).strip()
    decimals = re.search(r"\.(0+)", digits)
    return NumberFormat(
        len(decimals[1]) if decimals else 0,
        re.search(r"[eE][-+]", digits) is not None,
        "%" in digits,
        unit if is_lab_unit(unit) else "",
    )


def _formats(content: bytes, sheet: str, grid: Grid) -> Formats:
    if not content.startswith(b"PK"):
        known: dict[str, NumberFormat] = {}
        for row, column, code in xls_format_codes(content, sheet, _BUILT_IN):
            yield row, column, known.get(code) or known.setdefault(code, read_format_code(code))
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            yield from _ods_formats(_member(archive, "content.xml"), sheet, grid)
        elif "xl/styles.xml" in archive.namelist() or "xl/workbook.bin" in archive.namelist():
            yield from _xlsx_formats(archive, sheet)


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    """No more of it than the archive declares, since that is the size that was checked."""
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size)


def _elements(archive: zipfile.ZipFile, member: str, *wanted: str) -> list[dict[str, str]]:
    """The attributes of the elements that have this parent and name."""
    found: list[dict[str, str]] = []

    def visit(parent: str, name: str, attributes: dict[str, str], _text: str) -> None:
        if (parent, name) == wanted:
            found.append({key.rpartition(":")[2]: value for key, value in attributes.items()})

    visit_elements(_member(archive, member), visit)
    return found


def _xlsx_formats(archive: zipfile.ZipFile, sheet: str) -> Formats:
    own = _elements(archive, "xl/styles.xml", "numFmts", "numFmt")[:1000]
    codes = _BUILT_IN | {int(element["numFmtId"]): element["formatCode"] for element in own}
    formats = {number: read_format_code(code) for number, code in codes.items()}
    cell_styles = _elements(archive, "xl/styles.xml", "cellXfs", "xf")
    styles = [formats.get(int(style.get("numFmtId", 0)), _GENERAL) for style in cell_styles]
    if all(style == _GENERAL for style in styles):
        return
    link = {element["name"]: element["id"] for element in _elements(archive, "xl/workbook.xml", "sheets", "sheet")}
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationships", "Relationship")
    target = {element["Id"]: element["Target"] for element in links}[link[sheet]]
    for cell in _XLSX_CELL.finditer(_member(archive, target[1:] if target.startswith("/") else f"xl/{target}")):
        if (style := _XLSX_STYLE.search(cell[1])) and (shown := styles[int(style[1])]) != _GENERAL:
            if (place := _XLSX_PLACE.search(cell[1])) is None:
                raise ValueError("A cell has no address.")
            yield int(place[2]) - 1, column_index(place[1].decode()), shown


def _attribute(element: bytes, name: str) -> str:
    found = re.search(rb"""\b%b=(?:"([^"]*)"|'([^']*)')""" % name.encode(), element.partition(b">")[0])
    return unescape((found[1] or found[2] or b"").decode()) if found else ""


def _ods_formats(content: bytes, sheet: str, grid: Grid) -> Formats:
    tables = {_attribute(table, "table:name"): table for table in re.split(rb"<table:table\s", content)[1:]}
    top, width = 0, max(map(len, grid), default=0)
    for row in re.split(rb"<table:table-row(?=[\s>/])", tables[sheet])[1:]:
        if top >= len(grid):
            return
        bottom, left = min(top + max(int(_attribute(row, "number-rows-repeated") or 1), 1), len(grid)), 0
        for cell in _ODS_CELL.split(row)[1 : width + 1]:
            right = min(left + max(int(_attribute(cell, "number-columns-repeated") or 1), 1), width)
            if (shown := _ods_format(cell)) != _GENERAL:
                yield from ((r, c, shown) for r in range(top, bottom) for c in range(left, right))
            left = right
        top = bottom


def _ods_format(cell: bytes) -> NumberFormat:
    """Told from the text that the cell shows, which is stored beside its value."""
    kind = _attribute(cell, "office:value-type")
    if kind not in ("float", "percentage"):
        return _GENERAL
    paragraph = cell.rpartition(b"<text:p>")[2].partition(b"</text:p>")[0] if b"<text:p>" in cell else b""
    shown = _ODS_SHOWN.fullmatch(unescape(re.sub(r"<[^<>]*>", " ", paragraph[:100].decode(errors="ignore"))).strip())
    if shown is None:
        return NumberFormat(percentage=kind == "percentage")
    whole, decimals, power, unit = shown.groups("")
    value = abs(float(_attribute(cell, "office:value"))) * (100 if kind == "percentage" else 1)
    # The 234 of 1,234 are no decimals if the value is over a thousand.
    has_decimals = power or value < int(re.sub(r"\D", "", whole)) + 1
    return NumberFormat(
        len(decimals) if has_decimals else 0, bool(power), kind == "percentage", unit if is_lab_unit(unit) else ""
    )
