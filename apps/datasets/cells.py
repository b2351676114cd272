"""Addresses of cells, and which of them a worksheet offers."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from enum import StrEnum
from itertools import product, zip_longest
from typing import NamedTuple

from apps.analysis import limits
from apps.analysis.editing.keys import name_at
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
    # What the report leaves out, and its order.
    ARRANGEMENT = "arrangement"


LONGEST = {Part.VALUE: 500, Part.UNCERTAINTY: 500, Part.ESTIMATED: 2_000, Part.EXCLUDED: 2_000, Part.TEXT: 50_000}
LONGEST |= {Part.CAPTION: 1_000, Part.ANSWER: 200, Part.ARRANGEMENT: 100_000}
PHOTOGRAPH, REPORT = "photograph", "report"
# What makes the report's text, and no result depends on.
OF_THE_TEXT = (Part.TEXT, Part.CAPTION, Part.ARRANGEMENT)
# What is each student's own, where reports are individual.
OF_A_REPORT = (*OF_THE_TEXT, Part.ANSWER)
OF_THE_READINGS = (Part.VALUE, Part.UNCERTAINTY, Part.ESTIMATED, Part.EXCLUDED)
# What is read in its definition's unit.
NUMBERS = (Part.VALUE, Part.UNCERTAINTY, Part.ANSWER)
# Stands before the part of a reading that the worksheet does not ask for just now, which is kept but not used.
SET_ASIDE = "~"


class Slot(NamedTuple):
    """A part in one run, and for one of a row's repeated readings. It is stored as `value#2@3`, counting from 1.

    The first of each has no mark, so readings stay where they are when a table gains runs or a column repeats.
    """

    part: str
    run: int = 0
    reading: int = 0

    @classmethod
    def of(cls, stored: str) -> "Slot":
        rest, _at, run = stored.partition("@")
        part, _hash, reading = rest.partition("#")
        return cls(part, int(run or 1) - 1, int(reading or 1) - 1)

    @property
    def stored(self) -> str:
        return self.part + (f"#{self.reading + 1}" if self.reading else "") + (f"@{self.run + 1}" if self.run else "")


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

    def offer(definition: Measurable, rows: int, stated_rows: int, runs: int = 1, readings: int = 1) -> None:
        for run, reading in product(range(runs), range(readings)):
            extents[definition.name, Slot(Part.VALUE, run, reading).stored] = rows
        if definition.asks_uncertainty:
            extents.update({(definition.name, Slot(Part.UNCERTAINTY, run).stored): stated_rows for run in range(runs)})
            extents[definition.name, Part.ESTIMATED] = 1

    for quantity in worksheet.quantities.values():
        if quantity.spec.is_entered and quantity.spec.filled_by == filled_by:
            offer(quantity, limits.ROWS if quantity.spec.is_repeated else 1, 1)
            if quantity.spec.is_repeated:
                extents[quantity.name, Part.EXCLUDED] = limits.ROWS
    for table in worksheet.tables.values():
        if table.reach != Reach.CLASS and table.spec.filled_by == filled_by:
            rows, runs = most_rows(worksheet, table.name), most_rows(worksheet, table.per) if table.per else 1
            for column in worksheet.columns.values():
                if column.spec.is_entered and column.table == table.name:
                    offer(column, rows, rows, runs, column.spec.repeat or 1)
                if column.spec.is_entered and table.name in (column.table, column.per):
                    extents |= {(table.key, Slot(Part.EXCLUDED, run).stored): rows for run in range(runs)}
    if for_team:
        extents |= {(fit.key, Part.VALUE): 2 for fit in worksheet.fits.values() if fit.spec.range_is_chosen}
        extents |= {(key, Part.TEXT): 1 for key in sections_of(worksheet)}
        extents |= {(name, Part.ANSWER): 1 for name, q in worksheet.quantities.items() if q.spec.mode != "computed"}
        extents[PHOTOGRAPH, Part.CAPTION] = 2**31
        extents[REPORT, Part.ARRANGEMENT] = 1
    return extents


def shapes_of(extents: Iterable[tuple[str, str]]) -> dict[str, dict[str, list[int]]]:
    """Return, for each name and part of the readings among these open cells, how many [runs, readings] it has."""
    shapes: dict[str, dict[str, list[int]]] = {}
    for name, stored in extents:
        if (slot := Slot.of(stored)).part in OF_THE_READINGS:
            runs, readings = shapes.setdefault(name, {}).get(slot.part, (0, 0))
            shapes[name][slot.part] = [max(runs, slot.run + 1), max(readings, slot.reading + 1)]
    return shapes


def cell_name(place: str) -> str | None:
    """Return the name under which a definition's readings are stored, or None if it can have none."""
    if place.startswith("quantities.") or ".columns." in place:
        return name_at(place)
    return place if place.startswith(("tables.", "fits.")) and place.count(".") == 1 else None


def most_rows(worksheet: Worksheet, table: str) -> int:
    has_runs = any(other.per == table for other in worksheet.tables.values())
    return worksheet.given_rows(table) or (limits.RUNS if has_runs else limits.ROWS)


def entries_from(cells: Iterable[tuple[str, int, str, str]]) -> dict[str, Entry]:
    """The engine's entries from (name, row, part, text)."""
    parts: dict[str, dict[str, dict[int, str]]] = {}
    for name, row, part, text in cells:
        if text and part not in OF_THE_TEXT and not part.startswith(SET_ASIDE):
            parts.setdefault(name, {}).setdefault(part, {})[row] = text
    entries = {}
    for name, stored in parts.items():
        slots = {Slot.of(part): rows for part, rows in stored.items()}
        first, *later = (_entry(slots, run) for run in range(max(slot.run for slot in slots) + 1))
        entries[name] = replace(first, later_runs=later) if later else first
    return entries


def _entry(slots: Mapping[Slot, dict[int, str]], run: int) -> Entry:
    def rows_of(part: Part, reading: int = 0) -> dict[int, str]:
        return slots.get(Slot(part, run, reading), {})

    def listed(rows: dict[int, str]) -> list[str]:
        return [rows.get(row, "") for row in range(max(rows, default=-1) + 1)]

    readings = [listed(rows_of(Part.VALUE, index)) for index in range(max(slot.reading for slot in slots) + 1)]
    return Entry(
        readings[0] if len(readings) == 1 else list(zip_longest(*readings, fillvalue="")),
        listed(rows_of(Part.UNCERTAINTY)),
        rows_of(Part.ESTIMATED).get(0, ""),
        rows_of(Part.EXCLUDED),
        rows_of(Part.ANSWER).get(0, ""),
    )
