"""Following an experiment's definitions from version to version, through renames, removals and returns."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache, partial
from itertools import pairwise

from apps.analysis.editing.keys import FOR_MARKING, Keys, definitions_in
from apps.analysis.editing.places import REMOVED, as_it_was, is_removed, named_places, removed_after, with_removals
from apps.analysis.worksheet.loading import parse_toml
from apps.experiments.models import Version

# A definition's label and unit, by which it is known when it is added again.
Likeness = tuple[str, str]


def followed(places: Iterable[str], since: Version) -> dict[str, str]:
    """Return where the latest version has each of these places of an earlier one, or where it was set aside."""
    now = {place: place for place in places}
    for _earlier, moved in _steps(since):
        now = {old: moved.get(place, place) for old, place in now.items()}
    return now


def whereabouts(version: Version) -> dict[str, str]:
    """Return where each definition of an earlier version is now, or where it was set aside."""
    return followed(_likenesses_in(version.source), version)


def removed_definitions(latest: Version) -> dict[str, Likeness]:
    """Return the definitions that have been removed and have not come back, by their places, the oldest first."""
    removed: dict[str, Likeness] = {}
    for earlier, moved in _steps(latest.experiment.versions.earliest("number")):
        likenesses = _likenesses_in(earlier.source)
        removed = {place: likeness for place, likeness in removed.items() if place not in moved}
        removed |= {new: likenesses[old] for old, new in moved.items() if is_removed(new)}
    return removed


def recognised(keys: Keys, added: Iterable[str], removed: Mapping[str, Likeness]) -> dict[str, str]:
    """Return a rename from each removed definition to the added one with its name and label, or else its unit.

    Criteria and pre-lab questions are left out, since marks and answers find them by their words.
    """
    likenesses, latest = _likenesses(keys), dict[str, str]()
    wanted = {place for place in added if not place.startswith(FOR_MARKING)}
    for old, likeness in removed.items():
        if (place := as_it_was(old)) in wanted and _is_like(likenesses[place], likeness):
            latest[place] = old
    return {old: place for place, old in latest.items()}


def namesakes(source: str, keys: Keys, places: Mapping[str, str]) -> dict[str, str]:
    """Return a rename from nowhere to each new definition that has the name of an unlike one, which the draft removed.

    It keeps the new one from inheriting what was typed for the other.
    """
    before, after = _likenesses_in(source), _likenesses(keys)
    unclaimed = (before.keys() & after.keys()) - {*places, *places.values()}
    return {f"{place}{REMOVED}new": place for place in sorted(unclaimed) if not _is_like(before[place], after[place])}


def _is_like(one: Likeness, other: Likeness) -> bool:
    return one[0] == other[0] if one[0] else one == other


def _steps(first: Version) -> Iterator[tuple[Version, dict[str, str]]]:
    """Yield each version from this one on but the last, with the places that its successor changed."""
    versions = first.experiment.versions.filter(number__gte=first.number).order_by("number")
    for earlier, later in pairwise(versions):
        before, after = _likenesses_in(earlier.source), _likenesses_in(later.source)
        yield earlier, with_removals(before, after, later.renames, partial(removed_after, earlier.number))


@lru_cache(maxsize=256)
def _likenesses_in(source: str) -> dict[str, Likeness]:
    return _likenesses(parse_toml(source))


def _likenesses(keys: Keys) -> dict[str, Likeness]:
    return dict.fromkeys(sorted(named_places(keys)), ("", "")) | {
        place: (str(given.get("label") or given.get("title") or ""), str(given.get("unit", "")))
        for place, given in definitions_in(keys)
    }
