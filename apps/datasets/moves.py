"""What one change of a sheet's worksheet does to a cell, and what several have done."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from apps.analysis.editing.renaming import with_renamed_marks
from apps.analysis.editing.units import with_unit, without_unit
from apps.datasets.cells import NUMBERS, OF_THE_READINGS, OF_THE_TEXT, SET_ASIDE, Part, Slot

Stored = dict[str, Any]


@dataclass(frozen=True)
class Move:
    """One change of a sheet's worksheet. Its tables go by the cells' old names, unless they say otherwise."""

    renames: dict[str, str]
    names: dict[str, str]
    sections: dict[str, str]
    # The unit that was replaced, to write after bare numbers. It is empty where there was none.
    units: dict[str, str]
    # The [name, part, rows] that are offered no more, by their new names.
    closed: list[list[Any]]
    # The unit that took over, which a number need not name.
    new_units: dict[str, str] = field(default_factory=dict)
    # For each part that is offered from here on, its [runs, readings]. A name's other readings are set aside.
    offered: dict[str, dict[str, list[int]]] = field(default_factory=dict)
    # The [unit, revision] where numbers without a unit are given their first, and where they lose it again.
    assumed: dict[str, list[Any]] = field(default_factory=dict)
    withdrawn: dict[str, list[Any]] = field(default_factory=dict)

    def name(self, name: str, part: str) -> str:
        if part in (Part.CAPTION, Part.ARRANGEMENT):
            return name
        return (self.sections if part == Part.TEXT else self.names).get(name, name)

    def part(self, name: str, part: str) -> str:
        if name not in self.offered or (slot := Slot.of(part.removeprefix(SET_ASIDE))).part not in OF_THE_READINGS:
            return part
        runs, readings = self.offered[name].get(slot.part, (0, 0))
        return slot.stored if slot.run < runs and slot.reading < readings else SET_ASIDE + slot.stored

    def text(self, name: str, part: str, text: str, revision: int | None = None) -> str:
        """Return a cell's text after the move. `revision` is the one at which it was typed, if that is known."""
        if part in OF_THE_TEXT:
            return with_renamed_marks(text, self.renames)
        if not text or (kind := Slot.of(part.removeprefix(SET_ASIDE)).part) not in NUMBERS:
            return text
        is_size, (assumed, until) = kind == Part.UNCERTAINTY, self.withdrawn.get(name, ("", 0))
        if old := self.units.get(name):
            text = with_unit(text, old, is_size)
        if assumed and revision is not None and revision <= until:
            return without_unit(text, assumed, is_size)
        return without_unit(text, self.new_units[name], is_size) if name in self.new_units else text

    def change(self, name: str, row: int, part: str, *texts: str, revision: int | None = None) -> list[Any]:
        """Return a cell, or a change with its text before and after, as it reads after the move."""
        moved = (self.text(name, part, text, revision) for text in texts)
        return [self.name(name, part), row, self.part(name, part), *moved]


class UnitChange(NamedTuple):
    """The unit that a quantity or column, by its present name, had until the sheet's `layout` ended."""

    layout: int
    name: str
    unit: str


def present_name(moves: Iterable[Stored], name: str) -> str:
    """Return what a quantity is called after these of a sheet's moves."""
    for move in moves:
        name = move["names"].get(name, name)
    return name


def present_cells(moves: Iterable[Stored], cells: Iterable[Sequence[Any]]) -> list[list[Any]]:
    """Return a copy of [name, row, part, text] cells, as they read after these moves."""
    moved = [list(cell) for cell in cells]
    for move in (Move(**stored) for stored in moves):
        moved = [move.change(*cell) for cell in moved]
    return moved


def unit_changes(moves: Sequence[Stored]) -> list[UnitChange]:
    """Return every change of a unit in a sheet's moves, the oldest first."""
    return [
        UnitChange(layout, present_name(moves[layout:], name), unit)
        for layout, move in enumerate(moves)
        for name, unit in move["units"].items()
    ]


def assumed_units(moves: Iterable[Stored]) -> dict[str, list[Any]]:
    """Return, by present name, the [unit, revision] of numbers that were typed before their field had a unit."""
    standing: dict[str, list[Any]] = {}
    for move in (Move(**stored) for stored in moves):
        standing = {
            move.names.get(name, name): given
            for name, given in (standing | move.assumed).items()
            if name not in move.withdrawn
        }
    return standing
