"""Refusing a worksheet's own units and typed numbers where they have two readings."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from apps.analysis.formulas.ambiguity.rewriting import Key, ambiguous
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Change, Interpretation, excerpt
from apps.analysis.units.open_cells import OpenCell, open_comma, open_time, shows_decimal_comma
from apps.analysis.units.parsing import open_spellings
from apps.analysis.units.reading import read_size, read_value
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.definitions import Measurable

# The keys that hold typed numbers, or lists and tables of them.
NUMBER_KEYS = frozenset(
    {"value", "values", "readings", "uncertainty", "uncertainties", "plausible", "reference", "range", "ranges"}
    | {"u", "standard", "expanded", "half_width", "resolution", "answer", "tolerance"}
)
# With an uncertainty or a resolution as fine as this, a number has its three decimals.
FINE = {"standard": 0.05, "expanded": 0.05, "half_width": 0.05, "resolution": 0.005}


def typed_numbers(given: Any, path: Key) -> Iterator[tuple[Key, str]]:
    """Yield each number that one definition holds as text, with its key."""
    if isinstance(given, str):
        yield path, given
    elif isinstance(given, list | tuple):
        for index, cell in enumerate(given):
            if not isinstance(cell, float | int):
                yield from typed_numbers(cell, (*path, index))
    elif isinstance(given, Mapping) and not (given.get("text") or given.get("choices")):
        for name in (name for name in given if name in NUMBER_KEYS):
            yield from typed_numbers(given[name], (*path, name))


def refuse_open_unit(text: str | None, key: Key) -> None:
    """Raise the error for a declared unit that has two sensible readings, such as ms^-1."""
    if (spellings := open_spellings(text or "")) and not spellings.is_usual:
        readings = [
            Interpretation(spelled, (Change(key, spelled),), index == spellings.former)
            for index, spelled in enumerate(spellings.texts)
        ]
        raise ambiguous(_("The unit “{text}” can be read in two ways.").format(text=excerpt(text or "")), readings)


def open_cell(cell: str, definition: Measurable | None, has_decimal_comma: bool) -> OpenCell | None:
    """Return a cell's two readings, unless its neighbours, its uncertainty or its plausible range settle it."""
    if "," in cell:
        found = None if has_decimal_comma else open_comma(cell)
        return None if found and definition and _has_decimals(found, definition) else found
    return open_time(cell, definition.unit) if ":" in cell and definition and not definition.clock else None


def _has_decimals(cell: OpenCell, definition: Measurable) -> bool:
    with suppress(AnalysisError):
        if definition.plausible:
            low, high = definition.plausible
            small, large = (read_value(text, definition.unit).value for text in (cell.former, cell.other))
            return low <= small <= high and not low <= large <= high
        return any(_is_fine(component.spec, definition.unit) for component in definition.components)
    return False


def _is_fine(component: Any, unit: Unit) -> bool:
    sizes = ((getattr(component, name), limit) for name, limit in FINE.items())
    return any(size is not None and "%" not in str(size) and read_size(size, unit) <= limit for size, limit in sizes)


def refuse_open_cells(cells: Mapping[Key, str], definition: Measurable | None, has_decimal_comma: bool) -> None:
    """Raise one error for all of a definition's typed numbers that have two readings."""
    has_decimal_comma = has_decimal_comma and not any("." in cell for cell in cells.values())
    has_decimal_comma = has_decimal_comma or shows_decimal_comma(cells.values())
    found = {key: one for key, cell in cells.items() if (one := open_cell(cell, definition, has_decimal_comma))}
    if found:
        first = next(iter(found.values()))
        other = Interpretation(first.other, tuple(Change(key, one.other) for key, one in found.items()))
        former = Interpretation(first.former, tuple(Change(key, one.former) for key, one in found.items()), True)
        raise ambiguous(first.cause, [other, former])
