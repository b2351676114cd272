"""Logger Pro's documents (.cmbl, .xmbl), which are XML. Each data set becomes a sheet."""

import re
from functools import partial
from itertools import zip_longest

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.tables import bounds
from apps.analysis.tables.model import Grid, Sheet, Stored
from apps.analysis.tables.safe_xml import UnreadableXmlError, visit_elements

_START = re.compile(r"\s*(?:<[?!][^<]*)*+<Document[\s>]")
_NUMBER = re.compile(r"[-+]?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?")
_MISSED_SAMPLE = "Z1 1:"

# The texts of a DataColumn's children, by their names.
Column = dict[str, str]


def is_logger_pro(text: str) -> bool:
    return _START.match(text[:4000]) is not None and "<DataSet" in text


def read_data_sets(text: str, notes: list[str]) -> list[Sheet]:
    sheets: dict[str, Sheet] = {}
    cells = 0
    for title, columns in _data_sets(text):
        lengths = [column["ColumnCells"].count("\n") + 1 for column in columns]
        cells += max(lengths) * len(columns)
        bounds.check_extent(max(lengths), len(columns))
        bounds.check_cells_in_all(cells)
        name = title if title and title not in sheets else f"{title} ({len(sheets) + 1})".strip()
        if len(set(lengths)) > 1:
            message = _("The columns of “{name}” differ in length. Check that each row’s readings belong together.")
            notes.append(message.format(name=excerpt(name)))
        sheets[name] = Sheet(name, True, partial(_grid, columns))
    return list(sheets.values())


def _data_sets(text: str) -> list[tuple[str, list[Column]]]:
    """The name and the filled columns of each data set that has any."""
    found: list[tuple[str, list[Column]]] = []
    title = ""
    column: Column = {}
    columns: list[Column] = []

    def visit(parent: str, name: str, _attributes: dict[str, str], content: str) -> None:
        nonlocal title, column, columns
        if parent == "DataColumn":
            # The cells start on the line after their tag; a further empty line is an empty cell.
            column[name] = content.removeprefix("\n").rstrip() if name == "ColumnCells" else content.strip()
        elif name == "DataColumn":
            if column.get("ColumnCells"):
                columns.append(column)
            column = {}
        elif name == "DataSetName":
            title = content.strip()
        elif name == "DataSet":
            if columns:
                found.append((title, columns))
            title, columns = "", []

    try:
        visit_elements(text.lstrip(), visit)
    except UnreadableXmlError:
        message = _("This Logger Pro file is damaged. Open it in Logger Pro, and export its data as CSV.")
        raise AnalysisError("damaged", message) from None
    return found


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
