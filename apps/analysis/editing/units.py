"""Keeping the meaning of typed numbers when the unit beside their field changes."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from apps.analysis.numbers.typed import normalised, read_number
from apps.analysis.problems import AnalysisError
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet.definitions import Measurable, Worksheet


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
        elif any(getattr(old.unit, part) != getattr(new.unit, part) for part in ("dimension", "factor", "offset")):
            yield old, new


def with_unit(text: str, unit_text: str) -> str:
    """`1,73 ± 0,05` as `1,73 ± 0,05 m`. Text that names its own unit, or is no number, stays as it is."""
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
