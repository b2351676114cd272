"""The list in which students leave out and reorder the parts of their report."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from apps.analysis.report.outline import Item, Part, neighbours


@dataclass(frozen=True)
class Line:
    """An item and the ways in which it can move. A part has `lines` for what it shows and `offers` for the rest."""

    item: Item
    can_rise: bool = False
    can_fall: bool = False
    lines: "list[Line]" = field(default_factory=list)
    offers: "list[Line]" = field(default_factory=list)


def lines_of(outline: Sequence[Part], keeps_order: bool) -> list[Line]:
    groups = [] if keeps_order else list(neighbours(outline))
    rising = {item.key for group in groups for item in group[1:]}
    falling = {item.key for group in groups for item in group[:-1]}

    def lines(items: Sequence[Item], is_shown: bool) -> list[Line]:
        listed = (item for item in items if item.key and item.is_shown == is_shown)
        return [Line(item, item.key in rising, item.key in falling) for item in listed]

    return [
        Line(part, part.key in rising, part.key in falling, lines(part.items, True), lines(part.items, False))
        for part in outline
        if part.blocks or part.items
    ]
