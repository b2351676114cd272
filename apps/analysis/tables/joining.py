"""Readings whose uncertainty or unit stands in the next cell, as a meter that changes its range writes them."""

from collections.abc import Sequence

from apps.analysis.tables.kinds import EMPTY, MISSING, NUMBER, PLUS_MINUS, kind
from apps.analysis.tables.layout import Layout
from apps.analysis.tables.names import folded
from apps.analysis.tables.unit_names import is_lab_unit

_SIGNS = {"±", "+-", "+/-"}
_UNIT_WORDS = ("", "unit", "units", "einheit", "unite", "unidad", "unita", "unitat", "jednostka")


def join_neighbours(layout: Layout, cells: list[Sequence[str]]) -> set[int]:
    """Put a reading that is spread over cells, as 5 | ± | 0.1 | mV, into its first. Gives the columns used up."""
    used: set[int] = set()
    owner = None
    for column, (heading, count) in enumerate(zip(layout.headings, layout.block.counts, strict=True)):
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
