"""Making a draft from other versions: merged with what someone else has saved, or as an earlier version was."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from apps.analysis.editing.keys import PARTS, Keys, definitions_in, literal, to_json
from apps.analysis.editing.merging import Clash, Side, merge_worksheets
from apps.analysis.editing.places import is_removed, named_places
from apps.analysis.editing.writing import written
from apps.analysis.report.sections import sections_of
from apps.analysis.worksheet import compile_worksheet
from apps.analysis.worksheet.loading import parse_toml
from apps.editor.editors import Editor
from apps.experiments.versions import followed, namesakes, whereabouts


def merged_draft(editor: Editor, draft: Side, base: int, choices: Mapping[str, str]) -> dict[str, Any] | None:
    """The draft as if begun from the saved version, or the `clashes` to settle first. None if its base is not kept."""
    if not (editor.assignment and (earlier := editor.version_at(base))):
        return None
    versions = [parse_toml(earlier.source), draft.keys, parse_toml(editor.source)]
    if any(keys.get("sections") for keys in versions):
        versions = [keys | {"sections": keys.get("sections") or usual_sections()} for keys in versions]
    common, mine, theirs = versions
    saved = Side(theirs, whereabouts(earlier))
    own = Side(mine, {**draft.places, **namesakes(earlier.source, mine, draft.places)})
    merged = merge_worksheets(common, own, saved, choices)
    if merged.clashes:
        definitions = dict(definitions_in(mine)) | dict(definitions_in(theirs)) | dict(definitions_in(merged.keys))
        return {"state": editor.state, "clashes": [_shown(clash, definitions) for clash in merged.clashes]}
    usual = {} if merged.keys.get("sections") else {place: place for place in named_places({})}
    # What the draft keeps of the definitions that are removed in the saved version comes back with its readings.
    now = followed(draft.places, earlier)
    kept = {old: merged.own_places[new] for old, new in draft.places.items() if new in merged.own_places}
    returning = {now[old]: new for old, new in kept.items() if is_removed(now[old])}
    return {
        "source": written(editor.source, merged.keys, merged.places),
        "keys": to_json(merged.keys),
        "base": editor.state,
        "places": usual | merged.places | returning,
    }


def earlier_draft(editor: Editor, number: int) -> dict[str, Any] | None:
    """Return a draft that takes the worksheet back to an earlier version, and its readings with it. None if none is."""
    if not (earlier := editor.version_at(number)):
        return None
    return {
        "source": earlier.source,
        "keys": to_json(editor.allowed(parse_toml(earlier.source))),
        "base": editor.state,
        "places": {now: then for then, now in whereabouts(earlier).items()},
    }


def usual_sections() -> Keys:
    """The sections of a worksheet that has none of its own."""
    sections = sections_of(compile_worksheet({}))
    return {key: section.model_dump(exclude_defaults=True) for key, section in sections.items()}


def _shown(clash: Clash, definitions: Mapping[str, Keys]) -> dict[str, str]:
    """A clash under the labels of the definitions that it is in."""
    steps = []
    for depth, key in enumerate(clash.path, 1):
        if definition := definitions.get(".".join(clash.path[:depth])):
            steps.append(str(definition.get("label") or definition.get("title") or key))
        elif depth == len(clash.path) or not (depth == 1 or key in PARTS.values()):
            steps.append(key.replace("_", " "))
    title = " › ".join([*steps, _("Short name")] if clash.is_of_name else steps)
    return {"place": clash.place, "title": title, "mine": _as_text(clash.mine), "theirs": _as_text(clash.theirs)}


def _as_text(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_as_text(item)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(_as_text, value))
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if value is None:
        return ""
    return value if isinstance(value, str) else literal(value)
