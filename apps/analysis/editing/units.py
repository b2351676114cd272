"""Keeping the meaning of typed numbers when the unit beside their field changes."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from typing import Any

from apps.analysis.editing.keys import Keys, definitions_in
from apps.analysis.numbers.typed import normalised, read_number, without_name
from apps.analysis.problems import AnalysisError
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet.definitions import Measurable, Worksheet

IN_THE_UNIT = {
    *("value", "values", "readings", "uncertainty", "uncertainties", "plausible", "reference"),
    *("u", "standard", "expanded", "half_width", "resolution"),
}


def changed_units(
    before: Worksheet, after: Worksheet, renames: Mapping[str, str]
) -> Iterator[tuple[Measurable, Measurable | None]]:
    """Each definition whose unit changes, with its successor. A removed one has none, but its name may return."""
    taken = set(renames.values())
    for old in [*before.quantities.values(), *(c for c in before.columns.values() if not c.pools)]:
        is_displaced = old.key in taken and old.key not in renames
        new = None if is_displaced else after.definitions.get(renames.get(old.key, old.key))
        if not isinstance(new, Measurable):
            yield old, None
        elif new.is_text:
            continue
        elif any(getattr(old.unit, part) != getattr(new.unit, part) for part in ("dimension", "factor", "offset")):
            yield old, new


def keeping_meaning(keys: Keys, saved: Keys, before: Worksheet, after: Worksheet, renames: Mapping[str, str]) -> Keys:
    """Where a unit is changed for another of its kind, the numbers that were left alone get the old one after them."""
    keys = deepcopy(keys)
    earlier, present = dict(definitions_in(saved)), dict(definitions_in(keys))
    for old, new in changed_units(before, after, renames):
        if new and old.unit.text and old.unit.dimension == new.unit.dimension and old.key in earlier:
            present[new.key].update(_spelled_out(present[new.key], earlier[old.key], old.unit.text))
            for fit in before.fits.values():
                now, then = present.get(renames.get(fit.key, fit.key), {}), earlier.get(fit.key, {})
                if fit.x.key == old.key and now.get("x") == new.name and "range" in now.keys() & then.keys():
                    now["range"] = _spelled_out(now["range"], then["range"], old.unit.text)
    return keys


def _spelled_out(now: Any, then: Any, unit_text: str) -> Any:
    if isinstance(now, dict) and isinstance(then, dict):
        return now | {key: _spelled_out(now[key], then[key], unit_text) for key in IN_THE_UNIT & now.keys() & {*then}}
    if isinstance(now, list) and isinstance(then, list):
        return [*(_spelled_out(a, b, unit_text) for a, b in zip(now, then, strict=False)), *now[len(then) :]]
    spelled = with_unit(str(now), unit_text)
    return spelled if now == then and spelled != str(now) else now


def with_unit(text: str, unit_text: str) -> str:
    """`1,73 ± 0,05` as `1,73 ± 0,05 m`. Text that names its own unit, or is no number, stays as it is."""
    if (bare := without_name(text)) != text and text.endswith(bare):
        return text.removesuffix(bare) + with_unit(bare, unit_text)
    try:
        typed, unit = read_number(text), read_unit(unit_text)
        meant = read_value(text, unit)
    except AnalysisError:
        return text
    if typed.unit or typed.error_unit not in ("", "%") or not unit_text:
        return text
    value, _sign, error = normalised(text).partition("±")
    for candidate in (f"{text.strip()} {unit_text}", f"{value.strip()} {unit_text} ±{error}"):
        with suppress(AnalysisError):
            if read_value(candidate, unit) == meant:
                return candidate
    return text
