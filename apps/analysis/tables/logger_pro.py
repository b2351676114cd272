"""Logger Pro's documents (.cmbl, .xmbl), which are XML. Each data set becomes a sheet."""

import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import zip_longest

from lxml import etree

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.tables import bounds
from apps.analysis.tables.model import Grid, Sheet, Stored
from apps.analysis.tables.questions import Notes

_START = re.compile(r"\s*(?:<[?!][^<]*)*+<Document[\s>]")
_NUMBER = re.compile(r"[-+]?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?")
_MISSED_SAMPLE = "Z1 1:"
# The format is not published, so any element that speaks of striking out counts.
_STRUCK = re.compile("strike|struck", re.I)

# The texts of a DataColumn's children, by their names.
Column = dict[str, str]


def is_logger_pro(text: str) -> bool:
    return _START.match(text[:4000]) is not None and "<DataSet" in text


def read_data_sets(text: str) -> list[Sheet]:
    sheets: dict[str, Sheet] = {}
    cells = 0
    for title, every, has_struck_rows in _data_sets(text):
        if not (columns := [column for column in every if column.get("ColumnCells")]):
            continue
        rows = max(map(_length, columns))
        cells += rows * len(columns)
        bounds.check_extent(rows, len(columns))
        bounds.check_cells_in_all(cells)
        name = title if title and title not in sheets else f"{title} ({len(sheets) + 1})".strip()
        prepare = partial(_report_doubts, name, every, has_struck_rows)
        sheets[name] = Sheet(name, True, partial(_grid, columns), prepare=prepare)
    return list(sheets.values())


def _report_doubts(name: str, columns: list[Column], has_struck_rows: bool, notes: Notes) -> None:
    if empty := [f"“{excerpt(c.get('DataObjectName', ''))}”" for c in columns if not c.get("ColumnCells")]:
        message = _(
            "The file holds no numbers for {columns}, since Logger Pro does not save what it calculates. "
            "To use those, export the data as CSV."
        )
        notes.append(message.format(columns=", ".join(empty[:10])))
    if has_struck_rows:
        text = _("“{name}” has rows that are struck out. Delete them in Logger Pro, and save it again.")
        notes.ask("struck", text.format(name=excerpt(name)), {"keep": _("Use every row, struck out or not.")})
    if len({_length(column) for column in columns if column.get("ColumnCells")}) > 1:
        text = _("The columns of “{name}” differ in length. Check that each row’s readings belong together.")
        notes.ask("rows", text.format(name=excerpt(name)), {"keep": _("They do.")})


def _length(column: Column) -> int:
    return column["ColumnCells"].count("\n") + 1


def _data_sets(text: str) -> Iterator[tuple[str, list[Column], bool]]:
    """Yield each data set's name, its columns, and whether anything in it is struck out."""
    title, has_struck_rows = "", False
    column: Column = {}
    columns: list[Column] = []
    for parent, name, content in _elements(text):
        if parent in ("DataSet", "DataColumn") and _STRUCK.search(name):
            has_struck_rows |= content.strip() not in ("", "0")
        elif parent == "DataColumn":
            # The cells start on the line after their tag; a further empty line is an empty cell.
            column[name] = content.removeprefix("\n").rstrip() if name == "ColumnCells" else content.strip()
        elif name == "DataColumn":
            columns += [column] * bool(column)
            column = {}
        elif name == "DataSetName":
            title = content.strip()
        elif name == "DataSet":
            yield title, columns, has_struck_rows
            title, columns, has_struck_rows = "", [], False


def _elements(text: str) -> Iterator[tuple[str, str, str]]:
    """Yield each element's parent, name and text as it closes, with no tree in memory."""
    message = _("This Logger Pro file is damaged. Open it in Logger Pro, and export its data as CSV.")
    if "<!DOCTYPE" in text:
        raise AnalysisError("damaged", message)
    source = io.BytesIO(text.lstrip().encode())
    try:
        for _event, element in etree.iterparse(source, encoding="utf-8", resolve_entities=False):
            if (parent := element.getparent()) is not None:
                yield parent.tag, element.tag, element.text or ""
                parent.remove(element)
    except etree.XMLSyntaxError:
        raise AnalysisError("damaged", message) from None


def _grid(columns: list[Column]) -> Grid:
    filled = [[_heading(column), *map(_cell, column["ColumnCells"].split("\n"))] for column in columns]
    return [list(row) for row in zip_longest(*filled, fillvalue="")]


def _heading(column: Column) -> str:
    """Name, unit and the size of constant error bars, as a header would give them."""
    heading = column.get("DataObjectName") or column.get("DataObjectShortName", "")
    if unit := column.get("ColumnUnits"):
        heading += f" [{unit}]"
    size = column.get("ColumnErrorValue", "")
    has_bars = column.get("ColumnUseErrorCalculations") == column.get("ColumnErrorConstant") == "1"
    if has_bars and _NUMBER.fullmatch(size) and float(size) > 0:
        heading += f" ± {size}" + (" %" if column.get("ColumnErrorFixed") == "0" else "")
    return heading


def _cell(line: str) -> str:
    text = line.strip()
    return Stored(text) if _NUMBER.fullmatch(text) else "" if text == _MISSED_SAMPLE else text
