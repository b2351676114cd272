"""Merging two people's edits of a worksheet against the version that both began from.

All three are first brought to the same names, so that a rename on one side meets the other's edits and new formulas.
Where their units differ, each number is merged together with the unit that its author saw.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from apps.analysis.editing.keys import GROUPS, Keys, definitions_in, places_in, to_json
from apps.analysis.editing.places import is_removed
from apps.analysis.editing.renaming import Renames, renamed
from apps.analysis.editing.units import is_same_unit, units_in, with_each_number, with_unit, without_unit
from apps.analysis.worksheet import compile_worksheet

Path = tuple[str, ...]


@dataclass(frozen=True)
class Side:
    """One person's worksheet, and where each definition of the common version is in it."""

    keys: Keys
    places: Renames


@dataclass(frozen=True)
class Clash:
    """A part that both changed, each in their own way. None stands for a removal."""

    path: Path
    mine: Any
    theirs: Any
    is_of_name: bool = False

    @property
    def place(self) -> str:
        return ".".join(self.path) + (":name" if self.is_of_name else "")


@dataclass(frozen=True)
class Merged:
    """`places` and `own_places` say where their definitions and mine are in `keys`. In an open clash, theirs stands."""

    keys: Keys
    places: dict[str, str]
    own_places: dict[str, str]
    clashes: list[Clash]


def merge_worksheets(base: Keys, mine: Side, theirs: Side, choices: Mapping[str, str]) -> Merged:
    """Both sides' changes in one worksheet. `choices` settles clashes by their place, with "mine" or "theirs"."""
    merger = _Merger(choices)
    to_base, to_mine, to_theirs = merger.common_names(base, mine, theirs)
    versions = [
        renamed(keys, {old: new for old, new in places.items() if old != new}, strict=False)
        for keys, places in ((base, to_base), (mine.keys, to_mine), (theirs.keys, to_theirs))
    ]
    *units, final = (units_in(compile_worksheet(keys)) for keys in (*versions, _Merger(choices).table((), *versions)))
    differing = {
        place
        for one in units
        for other in (*units, final)
        for place in one.keys() & other.keys()
        if not is_same_unit(one[place], other[place])
    }
    spelled = (with_each_number(keys, own, differing, with_unit) for keys, own in zip(versions, units, strict=True))
    keys = with_each_number(merger.table((), *spelled), final, differing, without_unit)
    kept = places_in(keys)
    places, own_places = ({old: new for old, new in side.items() if new in kept} for side in (to_theirs, to_mine))
    return Merged(keys, places, own_places, merger.clashes)


@dataclass
class _Merger:
    choices: Mapping[str, str]
    clashes: list[Clash] = field(default_factory=list)

    def common_names(self, base: Keys, mine: Side, theirs: Side) -> list[dict[str, str]]:
        """For the base, mine and theirs, each definition's place in the merged worksheet."""
        moves: list[dict[str, str]] = [{}, {}, {}]
        taken: set[str] = set()
        # Holders come before their parts, and what is removed gives way to whatever has taken its name.
        for places in sorted(_identities(base, mine, theirs), key=_precedence):
            old, own, other = (place and place.rpartition(".")[2] for place in places)
            side, known = next((side, place) for side, place in enumerate(places) if place)
            holder = known.rpartition(".")[0]
            definition, _dot, parts = holder.rpartition(".")
            holder = f"{moves[side][definition]}.{parts}" if definition in moves[side] else holder
            if own and other and len({old, own, other}) == 3:
                name = self._chosen(Clash(tuple((places[2] or "").split(".")), own, other, is_of_name=True))
            else:
                name = next((new for new in (other, own) if new and new != old), old)
            final = _free(f"{holder}.{name}", taken)
            taken.add(final)
            for move, place in zip(moves, places, strict=True):
                if place:
                    move[place] = final
        return moves

    def table(self, path: Path, base: Keys, mine: Keys, theirs: Keys) -> Keys:
        merged = {
            key: self._value((*path, key), base.get(key), mine.get(key), theirs.get(key))
            for key in _order(list(base), list(mine), list(theirs))
        }
        return {key: value for key, value in merged.items() if value is not None}

    def _value(self, path: Path, base: Any, mine: Any, theirs: Any) -> Any:
        is_group = len(path) == 1 and path[0] in GROUPS
        if is_group or (isinstance(mine, dict) and isinstance(theirs, dict) and isinstance(base or {}, dict)):
            return self.table(path, base or {}, mine or {}, theirs or {})
        if _same(mine, base) or _same(mine, theirs):
            return theirs
        if _same(theirs, base):
            return mine
        base = base or []
        if all(isinstance(one, list) and all(isinstance(item, dict) for item in one) for one in (base, mine, theirs)):
            # Items have no names, so they are paired only where none can have been removed or moved.
            edited, size = [_edited_in_place(base, one) for one in (mine, theirs)], len(base)
            if all(edited):
                items = [self.table((*path, str(i + 1)), base[i], mine[i], theirs[i]) for i in range(size)]
                return [*items, *theirs[size:], *(item for item in mine[size:] if item not in theirs[size:])]
        return self._chosen(Clash(path, mine, theirs))

    def _chosen(self, clash: Clash) -> Any:
        if clash.place not in self.choices:
            self.clashes.append(clash)
        return clash.mine if self.choices.get(clash.place) == "mine" else clash.theirs


def _identities(base: Keys, mine: Side, theirs: Side) -> list[tuple[str | None, str | None, str | None]]:
    """Each definition's place in the base, in mine and in theirs; None where it is not."""
    own, other = _followed(base, mine), _followed(base, theirs)
    own_new, other_new = (
        {place: definition for place, definition in definitions_in(side.keys) if place not in known}
        for side, known in ((mine, set(own.values())), (theirs, set(other.values())))
    )
    # Two new definitions with one name are the same only if they, and what holds them, say the same.
    differing = {place for place in own_new.keys() & other_new.keys() if not _same(own_new[place], other_new[place])}
    shared = {p for p in own_new.keys() & other_new.keys() if not {p, ".".join(p.split(".")[:2])} & differing}
    return [
        *((place, own.get(place), other.get(place)) for place, _definition in definitions_in(base)),
        *((None, place if place in shared else None, place) for place in other_new),
        *((None, place, None) for place in own_new if place not in shared),
    ]


def _followed(base: Keys, side: Side) -> dict[str, str]:
    """Where a side has the base's definitions: where it says, or else under their old names."""
    before, now = places_in(base), places_in(side.keys)
    said = {
        old: new
        for old, new in side.places.items()
        if old in before and new in now and old.split(".")[::2] == new.split(".")[::2]
    }
    removed = {old for old, new in side.places.items() if is_removed(new)}
    returned = {new for old, new in side.places.items() if is_removed(old)}
    return {place: place for place in (before & now) - {*said.values(), *removed, *returned}} | said


def _precedence(places: tuple[str | None, ...]) -> tuple[int, bool, bool]:
    old, own, other = places
    return max(place.count(".") for place in places if place), bool(old) and not (own and other), not other


def _free(place: str, taken: Collection[str]) -> str:
    return place if place not in taken else next(new for n in count(2) if (new := f"{place}_{n}") not in taken)


def _order(base: list[str], mine: list[str], theirs: list[str]) -> list[str]:
    """The order of whoever changed it, with the other's additions after what they followed."""
    common = set(base) & set(mine)
    have_i_reordered = [key for key in mine if key in common] != [key for key in base if key in common]
    order, others = (mine, theirs) if have_i_reordered else (theirs, mine)
    known = set(order)
    following: dict[str | None, list[str]] = {}
    last = None
    for key in others:
        if key in known:
            last = key
        else:
            following.setdefault(last, []).append(key)
    merged, waiting, shared = [], following.get(None, []), set(others)
    for key in order:
        if key in shared:
            merged += waiting
            waiting = following.get(key, [])
        merged.append(key)
    return merged + waiting


def _edited_in_place(base: list[Keys], items: list[Keys]) -> bool:
    """Whether a list still has the base's items in their places, at most one of them changed."""
    changed = [item for old, item in zip(base, items, strict=False) if not _same(old, item)]
    return len(items) >= len(base) and len(changed) <= 1 and not any(old in items[len(base) :] for old in base)


def _same(one: Any, other: Any) -> bool:
    """Digit for digit, since 40.40 says more than 40.4."""
    return one is other if one is None or other is None else bool(to_json(one) == to_json(other))
