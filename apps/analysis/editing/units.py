"""Keeping the meaning of typed numbers when the unit beside their field changes."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from typing import Any

from apps.analysis.editing.keys import Keys, definitions_in, listed, name_at
from apps.analysis.editing.places import keys_of
from apps.analysis.numbers.typed import normalised, read_number, without_name
from apps.analysis.problems import AnalysisError
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_typed, read_value
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.definitions import Measurable, Worksheet, column_key
from apps.analysis.worksheet.entries import as_list
from apps.analysis.worksheet.loading import parse_toml

Path = tuple[str | int, ...]
Units = Mapping[str, Unit]
Rewording = Callable[[str, str, bool], str]
# The keys whose bare numbers are in their definition's unit. A size is an uncertainty, a step or a tolerance.
_SIZES = {"u", "uncertainty", "uncertainties", "standard", "expanded", "half_width", "resolution", "tolerance"}
_IN_THE_UNIT = {*_SIZES, "value", "values", "readings", "plausible", "reference", "range", "answer"}
_TOML_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.[0-9]+)?([eE][+-]?[0-9]{1,3})?")


def units_in(worksheet: Worksheet) -> dict[str, Unit]:
    """Return, by place, the unit in which a bare number is read. A place whose unit cannot be told is left out."""
    units, definitions = dict[str, Unit](), dict(definitions_in(keys_of(worksheet)))
    for place, given in definitions.items():
        has_numbers = place.startswith(("quantities.", "prelab.")) or ".columns." in place
        if isinstance(compiled := worksheet.definitions.get(place), Measurable):
            units[place] = compiled.unit
        elif has_numbers and isinstance(given, dict) and ("unit" in given or "formula" not in given):
            with suppress(AnalysisError):
                units[place] = read_unit(str(given.get("unit", "")))
    for place, given in definitions.items():
        if place.startswith("fits.") and isinstance(given, dict) and (x := column_key(str(given.get("x")))) in units:
            units[place] = units[x]
    return units


def is_same_unit(one: Unit, other: Unit) -> bool:
    return all(getattr(one, part) == getattr(other, part) for part in ("label", "dimension", "factor", "offset"))


def with_unit(text: str, unit_text: str, is_size: bool = False) -> str:
    """Write `1,73 ± 0,05` as `1,73 ± 0,05 m`. Text that names its own unit, or is no number, stays as it is.

    An uncertainty that ends in % is a share of the value in any other unit, so % is written where it cannot mean that.
    """
    bare = text.lstrip().removeprefix("±").lstrip() if is_size else without_name(text)
    if bare != text and text.endswith(bare):
        return text.removesuffix(bare) + with_unit(bare, unit_text, is_size)
    try:
        unit = read_unit(unit_text)
        typed, placed, meant = read_number(text), read_typed(text, unit), read_value(text, unit)
    except AnalysisError:
        return text
    value, _sign, error = (side.strip() for side in normalised(text).partition("±"))
    if unit.label == "%" and is_size and typed.unit in ("", "%"):
        candidates = [f"{value.removesuffix('%').strip()} percent"]
    elif not unit_text or typed.error_unit not in ("", "%") or (typed.unit and typed == placed):
        candidates = []
    elif typed.unit:  # 1:30 is hours and minutes only beside a unit of hours or days.
        candidates = [f"{text.strip()} h", f"{value} h ± {error} {unit_text}"]
    elif unit.label == "%" and error:
        candidates = [f"{value} % ± {error.removesuffix('%').strip()} %", f"{text.strip()} %"]
    else:
        candidates = [f"{text.strip()} {unit_text}", f"{value} {unit_text} ± {error}", f"{text.strip()} {unit.label}"]
    for candidate in candidates:
        with suppress(AnalysisError):
            if read_value(candidate, unit) == meant:
                return candidate
    # A unit such as 100 mL cannot follow a number. This gives an error where the bare number would give a wrong result.
    return f"{text.strip()} × ({unit_text})" if candidates and not typed.unit else text


def without_unit(text: str, unit_text: str, is_size: bool = False) -> str:
    """Take back what `with_unit` wrote, for a field that has this unit again."""
    spellings = [f"× ({unit_text})", unit_text, "percent", "h"]
    with suppress(AnalysisError):
        spellings.append(read_unit(unit_text).label)
    bare = re.sub(rf" (?:{'|'.join(map(re.escape, spellings))})(?= ±|$)", "", text)
    return bare if bare != text and with_unit(bare, unit_text, is_size) == text else text


def keeping_meaning(keys: Keys, seen: Keys, before: Units, after: Units) -> tuple[Keys, set[str]]:
    """Write the old unit after each number that has been left alone since `seen`, where its unit has changed.

    A unit of another kind corrects the definition, so only its trial data keep the old one. Also returns the places
    whose new unit is blank or unreadable, and so may still turn out to be of the same kind.
    """
    keys, waiting = deepcopy(keys), set[str]()
    for place, old in before.items():
        new = after.get(place)
        if new and is_same_unit(old, new):
            continue
        is_same_kind = new is not None and new.dimension == old.dimension
        if old.text and not (is_same_kind or (new and new.text)):
            waiting.add(place)
        for path, is_size in _numbers_at(seen, place) if new else ():
            if (is_same_kind or path[0] == "sample") and str(_at(keys, path)) == str(_at(seen, path)):
                _reword(keys, path, with_unit, old, is_size)
                if new and path[0] != "instruments":
                    _reword(keys, path, without_unit, new, is_size)
    return keys, waiting


def with_each_number(keys: Keys, units: Units, places: Collection[str], reworded: Rewording) -> Keys:
    """Apply `with_unit` or `without_unit` to every number of these definitions, each with its definition's unit."""
    keys = deepcopy(keys)
    for place in units.keys() & places:
        for path, is_size in _numbers_at(keys, place):
            _reword(keys, path, reworded, units[place], is_size)
    return keys


def _numbers_at(keys: Keys, place: str) -> list[tuple[Path, bool]]:
    """List the paths of the numbers that are read in a definition's unit, and whether each is a size."""
    definitions = dict(definitions_in(keys))
    definition, name = definitions.get(place), name_at(place)
    if not isinstance(definition, dict):
        return []
    found = list(_leaves(definition, tuple(place.split(".")), False))
    for part in ("values", "uncertainties") if place.startswith(("quantities.", "tables.")) else ():
        found += _leaves(_at(keys, ("sample", part, name)), ("sample", part, name), part in _SIZES)
    # A range without a unit is in that of whatever the instrument measures.
    for instrument in _instruments_of(definition):
        users = [other for other in definitions.values() if instrument in _instruments_of(other)]
        if all(user.get("unit") == definition.get("unit") for user in users):
            path = ("instruments", instrument, "ranges")
            found += _leaves(listed(_at(keys, path)), path, True)
    return found


def _instruments_of(definition: Any) -> list[str]:
    components = as_list(definition.get("u", [])) if isinstance(definition, dict) else []
    return [str(part["instrument"]) for part in components if isinstance(part, dict) and "instrument" in part]


def _leaves(value: Any, path: Path, is_size: bool) -> Iterator[tuple[Path, bool]]:
    if isinstance(value, dict):
        for key in _IN_THE_UNIT & value.keys():
            yield from _leaves(value[key], (*path, key), is_size or key in _SIZES)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _leaves(item, (*path, index), is_size)
    elif value is not None:
        yield path, is_size


def _at(keys: Keys, path: Path) -> Any:
    value: Any = keys
    for key in path:
        if isinstance(value, list) and isinstance(key, int):
            value = value[key] if key < len(value) else None
        else:
            value = value.get(key) if isinstance(value, dict) else None
    return value


def _reword(keys: Keys, path: Path, reworded: Rewording, unit: Unit, is_size: bool) -> None:
    text = str(_at(keys, path))
    if (new := reworded(text, unit.text, is_size)) != text:
        _at(keys, path[:-1])[path[-1]] = parse_toml(f"value = {new}")["value"] if _TOML_NUMBER.fullmatch(new) else new
