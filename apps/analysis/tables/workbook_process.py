"""A program that turns a workbook on standard input into three lines of JSON for each sheet: size, cells and looks.

Calamine aborts its process when it cannot allocate what a damaged file asks for, so it gets a process of its own.
Nothing of Labsite is imported here, which keeps the start short.

Calamine gives only values. Styles come from xlrd for xls, and from openpyxl for xlsx. The rows of xlsx and ods are
streamed through lxml, since openpyxl and odfdo tell which are hidden only with the whole sheet in memory.
"""

import contextlib
import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache
from typing import IO, Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

LOCKED = 3
_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_SHOWN = re.compile(r"[-−+]?([0-9][0-9.,'\s]*?)(?:[.,]([0-9]+))?([eE][-+]?[0-9]+)?\s*([^0-9.,\s].*)?")

# Excel's code for a number's format, and whether the cell is struck out.
Style = tuple[str, bool]
# The first column, the one after the last, and their style.
Span = tuple[int, int, Style]


@dataclass
class Looks:
    """A sheet's extent, and its filled rows in runs that look alike: first row, end, whether hidden, and spans."""

    height: int = 0
    width: int = 0
    runs: list[tuple[int, int, bool, list[Span]]] = field(default_factory=list)

    def add(self, top: int, bottom: int, is_hidden: bool, spans: list[Span]) -> None:
        if not spans:
            return
        self.height, self.width = max(self.height, bottom), max(self.width, max(span[1] for span in spans))
        if self.runs and self.runs[-1][1:] == (top, is_hidden, spans):
            top = self.runs.pop()[0]
        self.runs.append((top, bottom, is_hidden, spans))


def _looks(content: bytes) -> dict[str, Looks]:
    if not content.startswith(b"PK"):
        return dict(_xls_looks(content))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return dict(_ods_looks(archive) if "content.xml" in archive.namelist() else _xlsx_looks(content, archive))


def _xls_looks(content: bytes) -> Iterator[tuple[str, Looks]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=sys.stderr)
    styles = [
        (book.format_map[xf.format_key].format_str or "", bool(book.font_list[xf.font_index].struck_out))
        for xf in book.xf_list
    ]
    for sheet in book.sheets():
        looks = Looks()
        for row, cells in enumerate(sheet.get_rows()):
            is_hidden = row in sheet.rowinfo_map and bool(sheet.rowinfo_map[row].hidden)
            spans = [(c, c + 1, styles[cell.xf_index]) for c, cell in enumerate(cells) if cell.value != ""]
            looks.add(row, row + 1, is_hidden, spans)
        yield sheet.name, looks


def _xlsx_looks(content: bytes, archive: zipfile.ZipFile) -> Iterator[tuple[str, Looks]]:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.styles.stylesheet import apply_stylesheet
    from openpyxl.utils import column_index_from_string

    reader = ExcelReader(io.BytesIO(content), keep_links=False)
    reader.read_manifest()
    reader.read_workbook()
    apply_stylesheet(archive, reader.wb)
    blank = reader.wb.create_sheet()

    @cache
    def style(number: str) -> Style:
        cell = ReadOnlyCell(blank, 1, 1, None, style_id=int(number))
        return cell.number_format, bool(cell.font.strike)

    for sheet, part in reader.parser.find_sheets():
        looks, bottom = Looks(), 0
        for row in _elements(archive.open(part.target), "{*}row"):
            bottom, right, spans = int(row.get("r", bottom + 1)), 0, []
            for cell in row:
                right = column_index_from_string(at.rstrip("0123456789")) if (at := cell.get("r")) else right + 1
                if len(cell):
                    spans.append((right - 1, right, style(cell.get("s", "0"))))
            looks.add(bottom - 1, bottom, row.get("hidden") in ("1", "true"), spans)
        yield sheet.name, looks


def _ods_looks(archive: zipfile.ZipFile) -> Iterator[tuple[str, Looks]]:
    struck: dict[str | None, bool] = {}
    looks, bottom = Looks(), 0
    column_styles: list[str | None] = []
    tags = f"{_STYLE}style", f"{_TABLE}table-column", f"{_TABLE}table-row", f"{_TABLE}table"
    parts = [name for name in ("styles.xml", "content.xml") if name in archive.namelist()]
    for element in (element for name in parts for element in _elements(archive.open(name), *tags)):
        default = element.get(f"{_TABLE}default-cell-style-name")
        if element.tag == tags[0]:
            text = element.find(f"{_STYLE}text-properties")
            line = None if text is None else text.get(f"{_STYLE}text-line-through-style")
            inherited = struck.get(element.get(f"{_STYLE}parent-style-name"), False)
            struck[element.get(f"{_STYLE}name")] = line != "none" if line else inherited
        elif element.tag == tags[1]:
            column_styles += [default] * min(int(element.get(f"{_TABLE}number-columns-repeated", 1)), 2**14)
        elif element.tag == tags[2]:
            top, right, spans = bottom, 0, []
            bottom += int(element.get(f"{_TABLE}number-rows-repeated", 1))
            for cell in element:
                left, right = right, right + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                if kind := cell.get(f"{_OFFICE}value-type"):
                    name = cell.get(f"{_TABLE}style-name") or default or next(iter(column_styles[left : left + 1]), "")
                    spans.append((left, right, (_ods_code(cell, kind), struck.get(name, False))))
            looks.add(top, bottom, element.get(f"{_TABLE}visibility", "visible") != "visible", spans)
        else:
            yield element.get(f"{_TABLE}name"), looks
            looks, bottom, column_styles = Looks(), 0, []


def _ods_code(cell: Any, kind: str) -> str:
    """Return Excel's code for the cell's format, told from the text that is stored beside its value."""
    if kind not in ("float", "percentage"):
        return ""
    paragraph = next(cell.iterchildren(f"{_TEXT}p"), None)
    text = "" if paragraph is None else " ".join(paragraph.itertext()) if len(paragraph) else paragraph.text or ""
    sign = "%" if kind == "percentage" else ""
    if (shown := _SHOWN.fullmatch(text[:100].strip())) is None:
        return sign
    whole, decimals, power, unit = shown.groups("")
    # The 234 of 1,234 are no decimals if the value is over a thousand.
    value = abs(float(cell.get(f"{_OFFICE}value"))) * (100 if sign else 1)
    if len(decimals) == 3 and not power and value >= int(re.sub(r"\D", "", whole)) + 1:
        decimals = ""
    return f'0.{"0" * len(decimals)}{"E+00" if power else ""}{sign}"{"" if sign else unit}"'


def _elements(part: IO[bytes], *tags: str) -> Iterator[Any]:
    """Yield each element with one of these tags as it closes, and then forget it."""
    from lxml import etree

    for _event, element in etree.iterparse(part, tag=tags, resolve_entities=False, remove_comments=True):
        yield element
        element.clear()
        while element.getprevious() is not None:
            del element.getparent()[0]


def _plain(cell: object) -> object:
    if isinstance(cell, float):
        if cell - cell != 0:
            return str(cell)
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds():.15g} s"
    return cell if type(cell) is int else str(cell).strip()


def _write(*lines: object) -> None:
    for line in lines:
        print(json.dumps(line))


def main(memory: int, cells: int) -> int:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has these limits.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    content = sys.stdin.buffer.read()
    try:
        looks = _looks(content)
    except Exception:  # Each library has errors of its own, and calamine also reads xlsb, which they do not.
        looks = {}
    # Calamine allocates each sheet's whole bounding box, so it never sees one that is too large.
    if sum(sheet.height * sheet.width for sheet in looks.values()) > cells:
        for name, sheet_looks in looks.items():
            _write([name, True, sheet_looks.height, sheet_looks.width], [], None)
        return 0
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError:
        return LOCKED
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            height, width = (last + 1 for last in sheet.end or (-1, -1))
            cells -= height * width
            rows = sheet.to_python(skip_empty_area=False) if cells >= 0 else []
            _write(
                [about.name, about.visible == SheetVisibleEnum.Visible, height, width],
                [[_plain(cell) for cell in row] for row in rows],
                looks[about.name].runs if about.name in looks else None,
            )
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
