"""What students may define: a worksheet of their own, or additions that leave the instructor's as it is."""

from collections.abc import Iterator
from copy import deepcopy
from itertools import count

from apps.analysis.editing.keys import (
    FOR_MARKING,
    Keys,
    definitions_in,
    has_formula_model,
    listed,
    places_in,
    series_in,
    slips_in,
)
from apps.analysis.editing.renaming import BUILT_IN_NAMES, Renames, hides_a_call, names_in, renamed
from apps.analysis.language import gettext as _
from apps.analysis.problems import Problem
from apps.analysis.worksheet.definitions import CLASS
from apps.analysis.worksheet.entries import as_list
from apps.analysis.worksheet.outline import as_name
from apps.analysis.worksheet.schema import FORMAT

ADDABLE = ("quantities", "tables", "fits", "plots")
MOST_ADDITIONS = 60
_FOR_INSTRUCTORS = ("reveal", "ask", "tries", "slips", "filled_by")


def as_own(keys: Keys) -> Keys:
    """Without the keys that need an instructor."""
    keys = deepcopy({key: value for key, value in keys.items() if key not in FOR_MARKING})
    for _place, definition in definitions_in(keys):
        for key in _FOR_INSTRUCTORS:
            definition.pop(key, None)
    return keys


def as_additions(keys: Keys) -> Keys:
    return as_own({"format": FORMAT} | {group: keys[group] for group in ADDABLE if keys.get(group)})


def merged(base: Keys, additions: Keys) -> Keys:
    """The instructor's definitions always win: an addition that would touch one is left out."""
    refused = {problem.where.removesuffix(".name") for problem in refusals(base, additions)}
    return base | {
        group: base.get(group, {}) | {name: given for name, given in added.items() if f"{group}.{name}" not in refused}
        for group, added in as_additions(additions).items()
        if group in ADDABLE
    }


def refusals(base: Keys, additions: Keys) -> Iterator[Problem]:
    for place in _clashes(base, additions):
        message = _("The experiment already uses the name “{name}”. Choose another.")
        yield Problem(f"{place}.name", "error", "taken", message.format(name=place.partition(".")[2]))
    for number, (place, definition) in enumerate(definitions_in(additions)):
        holder = ".".join(place.split(".")[:2])
        if number == MOST_ADDITIONS:
            message = _("A team may add {limit} definitions. Remove some.").format(limit=MOST_ADDITIONS)
            yield Problem(holder, "error", "too-large", message)
        if any(name.startswith(f"{CLASS}.") for name in _mentions(definition)):
            yield Problem(holder, "error", "invalid", _("An addition can only use your own team’s data."))


def following(additions: Keys, before: Keys, after: Keys, renames: Renames) -> tuple[Keys, dict[str, str]]:
    """The additions under the instructor's new version, and the renames of those that had to give up their name."""
    own, aside = places_in(additions), dict[str, str]()
    taken = {place.rpartition(".")[2] for place in own | places_in(after)}
    for place in _clashes(after, additions):
        group, _dot, name = place.partition(".")
        free = next(new for number in count(2) if (new := f"{name[:55]}_{number}") not in taken)
        aside |= {old: f"{group}.{free}{old.removeprefix(place)}" for old in own if f"{old}.".startswith(f"{place}.")}
    return renamed(additions, {**renames, **aside}, places_in(before), strict=False), aside


def borrowed_names(additions: Keys) -> set[str]:
    """Return the names that the additions use of the instructor's worksheet. `line.slope` also gives `line`."""
    used = {name for _place, definition in definitions_in(additions) for name in _mentions(definition)}
    own = {name for group in ADDABLE for name in additions.get(group, {})}
    return {part for name in used if name.partition(".")[0] not in own for part in (name, name.partition(".")[0])}


def _clashes(base: Keys, additions: Keys) -> Iterator[str]:
    taken = BUILT_IN_NAMES | {name for group in ADDABLE for name in base.get(group, {})}
    # A fit called m would turn the instructor's m (a + b) into a call.
    mentioned = {name for _place, definition in definitions_in(base) for name in _mentions(definition)}
    for group in ADDABLE:
        for name in additions.get(group, {}):
            if name in taken or (group == "fits" and name in mentioned) or hides_a_call(name, base):
                yield f"{group}.{name}"


def _mentions(definition: Keys) -> set[str]:
    texts = [definition.get(key, "") for key in ("formula", "curve", "x", "y", "reference")]
    texts += [*listed(definition.get("marks")), *as_list(definition.get("where", []))]
    texts += [part.get("formula", "") for part in as_list(definition.get("u", [])) if isinstance(part, dict)]
    texts += [slip.get("formula", "") for slip in slips_in(definition).values()]
    texts += [name for cell in listed(definition.get("range")) if (name := as_name(cell))]
    texts += [definition["model"]] if has_formula_model(definition) else []
    return names_in(" ".join(map(str, texts))).union(*map(_mentions, series_in(definition).values()))
