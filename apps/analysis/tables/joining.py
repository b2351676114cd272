"""Readings whose uncertainty or unit stands in the next cell, as a meter that changes its range writes them."""

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate

from apps.analysis.tables.kinds import DATE, EMPTY, MISSING, NUMBER, PLUS_MINUS, kind
from apps.analysis.tables.layout import Layout
from apps.analysis.tables.names import folded
from apps.analysis.tables.questions import Notes
from apps.analysis.tables.times import is_in_minutes
from apps.analysis.tables.unit_names import is_lab_unit

_SIGNS = {"±", "+-", "+/-"}
_UNIT_WORDS = ("", "unit", "units", "einheit", "unite", "unidad", "unita", "unitat", "jednostka")


def join_neighbours(layout: Layout, cells: list[Sequence[str]], notes: Notes) -> set[int]:
    """Put a reading that is spread over cells, as 5 | ± | 0.1 | mV, into its first. Gives the columns used up."""
    used = _join_dates(layout, cells, notes)
    owner = None
    for column, (heading, count) in enumerate(zip(layout.headings, layout.block.counts, strict=True)):
        if column in used:
            continue
        after_sign = column - 1 in used and set(cells[column - 1]) - {""} <= _SIGNS
        stands_alone = owner is None or (heading.name and count[NUMBER])
        own = set() if stands_alone else set(cells[column]) - {""}
        is_unit = not count[NUMBER] and folded(heading.name) in _UNIT_WORDS and all(map(is_lab_unit, own))
        before_name = any(following.name for following in layout.headings[column + 1 : column + 2])
        is_sign = (own <= _SIGNS and not before_name) or all(kind(cell) == PLUS_MINUS for cell in own)
        if owner is not None and own and (is_unit or is_sign or after_sign):
            cells[owner] = [
                f"{first} {more}" if more and kind(first) not in (EMPTY, MISSING) else first
                for first, more in zip(cells[owner], cells[column], strict=True)
            ]
            used.add(column)
        else:
            owner = column if count[NUMBER] else None
    return used


def _is_time_of_day(layout: Layout, column: int, cells: Sequence[str], notes: Notes) -> bool:
    """Return whether times beside dates are a clock's. 13:05 is, but 1:23 may be a lap that was timed on that day."""
    heading = layout.headings[column]
    has_late_hours = any(re.match("[0-9]{2}:", cell) for cell in cells)
    name = heading.name or layout.block.region.column_name(column)
    return not is_in_minutes(cells, name, heading.unit, Notes() if has_late_hours else notes)


def _join_dates(layout: Layout, cells: list[Sequence[str]], notes: Notes) -> set[int]:
    """Put each date before the time of day that stands beside it, and return the columns of those dates."""
    used = set()
    for column, count in enumerate(layout.block.counts):
        beside = (c for c in (column + 1, column - 1) if count[DATE] and 0 <= c < len(cells))
        times = next((c for c in beside if re.match("[0-9]{1,2}:", next(filter(None, cells[c]), ""))), None)
        if times is not None and _is_time_of_day(layout, times, cells[times], notes):
            # A date may be written only where it changes.
            dates: Iterable[str] = accumulate(cells[column], lambda before, cell: cell or before)
            cells[times] = [
                f"{date} {time}".strip() if time else "" for date, time in zip(dates, cells[times], strict=True)
            ]
            used.add(column)
    return used
