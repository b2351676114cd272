"""Addresses of cells, and which of them a worksheet offers."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from apps.analysis import limits
from apps.analysis.report.sections import sections_of
from apps.analysis.worksheet import Entry, Worksheet
from apps.analysis.worksheet.definitions import Measurable, Reach


class Part(StrEnum):
    VALUE = "value"
    UNCERTAINTY = "u"
    ESTIMATED = "estimated"
    # The reason for leaving a row out; its name is a quantity's or a table's.
    EXCLUDED = "excluded"
    # A section of the report.
    TEXT = "text"
    # Its row is the photograph's number.
    CAPTION = "caption"
    # The team's own result.
    ANSWER = "answer"


LONGEST = {Part.VALUE: 500, Part.UNCERTAINTY: 500, Part.ESTIMATED: 2_000, Part.EXCLUDED: 2_000, Part.TEXT: 50_000}
LONGEST |= {Part.CAPTION: 1_000, Part.ANSWER: 200}
PHOTOGRAPH = "photograph"
# What is each student's own, where reports are individual.
OF_A_REPORT = (Part.TEXT, Part.CAPTION, Part.ANSWER)


class Address(NamedTuple):
    name: str
    row: int = 0
    part: str = Part.VALUE


class Write(NamedTuple):
    """`was` is the text that its author saw, so that a stale write can be told from a fresh one."""

    address: Address
    was: str
    text: str


def open_cells(worksheet: Worksheet, for_team: bool) -> dict[tuple[str, str], int]:
    """How many rows each name and part has, on a team's sheet or on the instructor's."""
    filled_by = "students" if for_team else "instructor"
    extents: dict[tuple[str, str], int] = {}

    def offer(definition: Measurable, rows: int, stated_rows: int) -> None:
        extents[definition.name, Part.VALUE] = rows
        if definition.asks_uncertainty:
            extents[definition.name, Part.UNCERTAINTY] = stated_rows
            extents[definition.name, Part.ESTIMATED] = 1

    for quantity in worksheet.quantities.values():
        if quantity.spec.is_entered and quantity.spec.filled_by == filled_by:
            offer(quantity, limits.ROWS if quantity.spec.is_repeated else 1, 1)
            if quantity.spec.is_repeated:
                extents[quantity.name, Part.EXCLUDED] = limits.ROWS
    for table in worksheet.tables.values():
        if table.reach != Reach.CLASS and table.spec.filled_by == filled_by:
            columns = worksheet.columns_of(table.name)
            rows = max((len(column.spec.values or ()) for column in columns), default=0) or limits.ROWS
            for column in columns:
                if column.spec.is_entered:
                    offer(column, rows, rows)
                    extents[table.key, Part.EXCLUDED] = rows
    if for_team:
        extents |= {(key, Part.TEXT): 1 for key in sections_of(worksheet)}
        extents |= {(name, Part.ANSWER): 1 for name, q in worksheet.quantities.items() if q.spec.mode != "computed"}
        extents[PHOTOGRAPH, Part.CAPTION] = 2**31
    return extents


def entries_from(cells: Iterable[tuple[str, int, str, str]]) -> dict[str, Entry]:
    """The engine's entries from (name, row, part, text)."""
    parts: dict[str, dict[str, dict[int, str]]] = {}
    for name, row, part, text in cells:
        if text and part not in (Part.TEXT, Part.CAPTION):
            parts.setdefault(name, {}).setdefault(part, {})[row] = text

    def listed(rows: dict[int, str]) -> list[str]:
        return [rows.get(row, "") for row in range(max(rows, default=-1) + 1)]

    return {
        name: Entry(
            listed(found.get(Part.VALUE, {})),
            listed(found.get(Part.UNCERTAINTY, {})),
            found.get(Part.ESTIMATED, {}).get(0, ""),
            found.get(Part.EXCLUDED, {}),
            found.get(Part.ANSWER, {}).get(0, ""),
        )
        for name, found in parts.items()
    }
