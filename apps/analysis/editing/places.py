"""Where each definition is after a change of its worksheet.

A removed definition keeps a place, such as `quantities.x~v3` for the `x` that version 3 was the last to have. What was
typed for it waits there, and a rename from that place brings it back.
"""

from collections.abc import Callable, Collection, Mapping

from apps.analysis.editing.keys import GROUPS, Keys, places_in
from apps.analysis.report.sections import sections_of
from apps.analysis.worksheet import Worksheet, compile_worksheet

REMOVED = "~"


def removed_after(version: int, place: str) -> str:
    """Return the place of a definition that this version was the last to have."""
    return f"{place}{REMOVED}v{version}"


def is_removed(place: str) -> bool:
    return REMOVED in place


def as_it_was(place: str) -> str:
    """Return a place or a name without the mark of its removal."""
    return place.partition(REMOVED)[0]


def keys_of(worksheet: Worksheet) -> Keys:
    """Return the definitions as they were written, including those that failed to compile."""
    return {group: getattr(worksheet.spec, group) for group in GROUPS}


def named_places(keys: Keys) -> set[str]:
    """Return every definition's place, and those of the usual sections if the worksheet has none of its own."""
    usual = () if keys.get("sections") else sections_of(compile_worksheet({}))
    return places_in(keys) | {f"sections.{key}" for key in usual}


def with_removals(
    before: Collection[str], after: Collection[str], renames: Mapping[str, str], aside: Callable[[str], str]
) -> dict[str, str]:
    """Add to the renames one to `aside(place)` for each definition that is gone, or whose name another has taken."""
    kept = set(after) - set(renames.values())
    return {**renames} | {place: aside(place) for place in sorted(before) if place not in renames and place not in kept}


def possible_renames(before: Collection[str], after: Collection[str], places: Mapping[str, str]) -> dict[str, str]:
    """Return those of a page's claims that lead from a definition to one of its own kind, no two to the same."""
    sources = {
        new: old
        for old, new in places.items()
        if old in before and new in after and old.split(".")[::2] == new.split(".")[::2]
    }
    return {old: new for new, old in sources.items() if old != new}
