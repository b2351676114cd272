"""A report's parts and their items, and how students arrange them.

An arrangement is text with a mark on each line, in the chosen order: `{{sec:method}}`, `+ {{fig:budget-g}}` for an
item that is added, `- {{tab:budget-g}}` for one that is left out. As marks, its keys follow renames.
"""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeVar

from apps.analysis.markup.plain import to_label
from apps.analysis.report.blocks import Block, Figure, Photograph, Result, Table

Action = Literal["up", "down", "show", "hide"]
APPENDIX = "part:working"
_LINE = re.compile(r"^([+-]?) ?\{\{([^{}\s]+)\}\}$", re.M)


@dataclass(frozen=True)
class Item:
    """A result, table or figure with the notes that go with it. One that is not `is_shown` is on offer.

    One that `is_mentioned` in the text is always shown, and one that `is_placed` stands in the text.
    """

    key: str
    title: str
    blocks: list[Block]
    is_required: bool = False
    is_shown: bool = True
    is_mentioned: bool = False
    is_placed: bool = False

    @property
    def is_optional(self) -> bool:
        return not (self.is_required or self.is_mentioned)


@dataclass(frozen=True)
class Part(Item):
    """What stands under one heading: its own `blocks`, such as a section's text, and then its items."""

    items: list[Item] = field(default_factory=list)


Arranged = TypeVar("Arranged", bound=Item)


def mark_of(block: Table | Figure | Photograph) -> str:
    """What a text calls it, between double braces."""
    return f"{'tab' if isinstance(block, Table) else 'fig'}:{block.key}"


def items_from(blocks: Iterable[Block], is_required: bool = False, is_shown: bool = True) -> list[Item]:
    """An item for each result, table and figure, with what follows it. Notes before the first have no title."""
    items: list[Item] = []
    for block in blocks:
        if isinstance(block, Table | Figure):
            title = to_label(block.caption).replace("_", " ").partition(". ")[0].rstrip(".")
            items.append(Item(mark_of(block), title, [block], is_required and is_shown, is_shown))
        elif isinstance(block, Result):
            items.append(Item(block.key, block.label or to_label([block.symbol]), [block], is_required=True))
        elif items:
            items[-1].blocks.append(block)
        else:
            items.append(Item("", "", [block], is_required=True))
    return items


def arranged(
    parts: Sequence[Part], arrangement: str, mentioned: Container[str], placed: Container[str], keeps_order: bool
) -> list[Part]:
    """The parts as the students chose, as far as they may. The appendix stays last."""
    signs = _signs(arrangement)
    order = [] if keeps_order else list(signs)

    def chosen(item: Arranged) -> Arranged:
        is_wanted = {"+": True, "-": False}.get(signs.get(item.key, ""), item.is_shown)
        item = replace(item, is_mentioned=item.key in mentioned, is_placed=item.key in placed)
        return replace(item, is_shown=is_wanted or not item.is_optional)

    parts = sorted(_in_order(parts, order), key=lambda part: part.key == APPENDIX)
    return [replace(chosen(part), items=list(map(chosen, _in_order(part.items, order)))) for part in parts]


def neighbours(parts: Sequence[Part]) -> Iterator[list[Item]]:
    """The groups within which things can change places."""
    yield [part for part in parts if part.key != APPENDIX and (part.blocks or part.items)]
    yield from ([item for item in part.items if item.key and item.is_shown and not item.is_placed] for part in parts)


def rearranged(parts: Sequence[Part], arrangement: str, action: Action, key: str) -> str:
    """The arrangement after one step. `parts` are as it has arranged them so far."""
    signs = _signs(arrangement)
    keys = [one.key for part in parts for one in (part, *part.items) if one.key]
    if action in ("show", "hide"):
        signs[key] = "+" if action == "show" else "-"
    for group in ([one.key for one in group] for group in neighbours(parts)):
        if key in group and action in ("up", "down"):
            other = group[min(max(group.index(key) + (1 if action == "down" else -1), 0), len(group) - 1)]
            keys = [{key: other, other: key}.get(one, one) for one in keys]
    # A choice outlasts a time in which its figure cannot be drawn.
    keys += [one for one, sign in signs.items() if sign and one not in keys]
    return "\n".join(f"{signs.get(one, '')} {{{{{one}}}}}".strip() for one in keys)


def _signs(arrangement: str) -> dict[str, str]:
    return {key: sign for sign, key in _LINE.findall(arrangement)}


def _in_order(items: Sequence[Arranged], order: Sequence[str]) -> list[Arranged]:
    """Sort by `order`. What it does not name stays behind the item that it usually follows."""
    known = {key: place for place, key in enumerate(order)}
    places, place = [], -1
    for item in items:
        place = known.get(item.key, place)
        places.append(place)
    return [item for _place, item in sorted(zip(places, items, strict=True), key=lambda pair: pair[0])]
