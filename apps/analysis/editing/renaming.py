"""Renaming definitions, and everything that mentions them. Renames map old places to new, and apply all at once."""

import re
from collections.abc import Collection, Mapping
from copy import deepcopy
from typing import Any

from apps.analysis.editing.keys import (
    FOR_MARKING,
    GROUPS,
    PARTS,
    Keys,
    definitions_in,
    has_formula_model,
    name_at,
    places_in,
    series_in,
    slips_in,
)
from apps.analysis.formulas.calls.catalogue import CATALOGUE
from apps.analysis.formulas.parser import IDENTIFIER, QUOTED, is_identifier
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.report.sections import REFERENCE
from apps.analysis.worksheet.definitions import CLASS, column_key
from apps.analysis.worksheet.entries import as_list
from apps.analysis.worksheet.outline import as_name

Renames = Mapping[str, str]
BUILT_IN_NAMES = frozenset({"pi", "π", "const", CLASS})
# Not the parser: a half-typed formula must follow a rename too. Text, units and numbers are matched to be skipped.
_WORD = re.compile(rf"{QUOTED}|\[[^\[\]]*\]|[0-9]+\.?(?:[eE][+−-]?[0-9]+)?|(?P<name>π|{IDENTIFIER}(?:\.{IDENTIFIER})*)")
_FIGURE_GROUPS = {"fit": "fits", "parameters": "fits", "plot": "plots"}


def renames_for(keys: Keys, place: str, name: str, outer: Collection[str] = ()) -> dict[str, str]:
    """What it takes to give one definition a new name. `outer` are the places of the worksheet that `keys` add to."""
    places, new = places_in(keys), f"{place.rpartition('.')[0]}.{name}"
    if place not in places or not is_identifier(name):
        message = _("“{name}” cannot be a name. Use up to 60 letters, digits and _, starting with a letter.")
        raise AnalysisError("bad-name", message.format(name=excerpt(name)))
    group = place.partition(".")[0]
    is_built_in = name in BUILT_IN_NAMES or hides_a_call(name, keys)
    if new in places or new in outer or (is_built_in and group not in ("sections", *FOR_MARKING)):
        raise AnalysisError("bad-name", _("The name “{name}” is taken. Choose another.").format(name=name))
    return {old: new + old.removeprefix(place) for old in places if f"{old}.".startswith(f"{place}.")}


def hides_a_call(name: str, keys: Keys) -> bool:
    """Whether a definition of this name would turn a formula's call of that function into a product."""
    texts = (str(definition) for _place, definition in definitions_in(keys) if "columns" not in definition)
    return name in CATALOGUE and any(re.search(rf"(?<![\w.]){name}\s*\(", text) for text in texts)


def renamed(keys: Keys, renames: Renames, outer: Collection[str] = (), strict: bool = True) -> Keys:
    """If `strict`, refuses a rename that would make a formula mean something else."""
    keys = deepcopy(keys)
    names = _Names(places_in(keys) | set(outer), renames, strict)
    for place, definition in definitions_in(keys):
        names.rewrite(place, definition)
    for pair in keys.get("correlations", []):
        if isinstance(pair.get("between"), list):
            pair["between"] = [names.whole(name) for name in pair["between"]]
    for part, cells in keys.get("sample", {}).items():
        if isinstance(cells, dict):
            moved = {names.whole(name): given for name, given in cells.items() if names.whole(name) != name}
            kept = {name: given for name, given in cells.items() if names.whole(name) == name}
            keys["sample"][part] = kept | moved
    for group in keys.keys() & set(GROUPS):
        for name, definition in keys[group].items():
            if (parts := PARTS.get(group)) in definition:
                definition[parts] = _rekeyed(definition[parts], f"{group}.{name}.{parts}", renames)
        keys[group] = _rekeyed(keys[group], group, renames)
    return keys


def with_renamed_marks(text: str, renames: Renames) -> str:
    """`{{H}}`, `{{fit.slope}}` and `{{fig:fit-hooke}}` in written text."""

    def new_name(*places: str) -> str | None:
        return next((name_at(renames[place]) for place in places if place in renames), None)

    def mark(match: re.Match[str]) -> str:
        key = match[1]
        head, _dot, rest = key.partition(".")
        if table := re.fullmatch(r"tab:(\w+)((?:-run)?-[0-9]+)?", key):
            found = new_name(f"tables.{table[1]}")
            new = found and f"tab:{found}{table[2] or ''}"
        elif figure := re.fullmatch(r"((?:fig|tab):(\w+)-)([^-]+)(-.*)?", key):
            name, group = figure[3], _FIGURE_GROUPS.get(figure[2], "quantities")
            found = new_name(f"{group}.{name}", column_key(name))
            new = found and f"{figure[1]}{found}{figure[4] or ''}"
        elif key.startswith("sec:"):
            found = new_name(f"sections.{key[4:]}")
            new = found and f"sec:{found}"
        elif rest:
            fit = new_name(f"fits.{head}")
            new = new_name(f"fits.{head}.parameters.{rest}") or (fit and f"{fit}.{rest}")
        else:
            new = new_name(f"quantities.{key}")
        return match[0].replace(key, new) if new else match[0]

    return REFERENCE.sub(mark, text) if renames else text


def names_in(formula: str) -> set[str]:
    return {word["name"] for word in _WORD.finditer(formula) if word["name"]}


def _rekeyed(definitions: Keys, holder: str, renames: Renames) -> Keys:
    return {
        renames[f"{holder}.{name}"].rpartition(".")[2] if f"{holder}.{name}" in renames else name: definition
        for name, definition in definitions.items()
    }


class _Names:
    def __init__(self, places: set[str], renames: Renames, strict: bool) -> None:
        self.before, self.after = places, {renames.get(place, place) for place in places}
        self.renames, self.strict = renames, strict

    def rewrite(self, place: str, definition: Keys) -> None:
        holder, before = ".".join(place.split(".")[:2]), dict(definition)
        for key, text in definition.items():
            if key == "u":
                for component in text if isinstance(text, list) else [text]:
                    if isinstance(component, dict) and (
                        new := self.renames.get(f"instruments.{component.get('instrument')}")
                    ):
                        component["instrument"] = name_at(new)
                    if isinstance(component, dict) and isinstance(component.get("formula"), str):
                        component["formula"] = self._formula(component["formula"], holder)
            elif key in ("where", "by") and text:
                table = f"tables.{str(before.get('y')).partition('.')[0]}"
                moved = [self._formula(one, table) if isinstance(one, str) else one for one in as_list(text)]
                definition[key] = moved if isinstance(text, list) else moved[0]
            elif key in ("range", "marks") and isinstance(text, list):
                definition[key] = [self.whole(name) for name in text]
            elif key == "series":
                for series in series_in(definition).values():
                    self.rewrite(place, series)
            elif key == "slips":
                for slip in slips_in(definition).values():
                    self.rewrite(place, slip)
            elif not isinstance(text, str):
                continue
            elif key in ("formula", "curve") or (key == "model" and has_formula_model(definition)):
                definition[key] = self._formula(text, holder)
            elif key == "per":
                definition[key] = name_at(self.renames.get(f"tables.{text}", f"tables.{text}"))
            elif key == "reference" and as_name(text):
                definition[key] = self._formula(text, holder)
            elif key in ("x", "y", "result"):
                definition[key] = self.whole(text)
            elif key == "fit" and (new := self.renames.get(f"fits.{text}")):
                definition[key] = name_at(new)
            elif key == "text":
                definition[key] = with_renamed_marks(text, self.renames)

    def whole(self, text: Any) -> Any:
        """Text that is one name, or else none at all, as a reference of `9.81 m` is."""
        return self._formula(text, "") if as_name(text) else text

    def _formula(self, text: str, holder: str) -> str:
        def word(match: re.Match[str]) -> str:
            if not (name := match["name"]):
                return match[0]
            before = text[max(match.start() - 100, 0) : match.start()]
            is_call = name in CATALOGUE and text.startswith("(", match.end())
            if is_call and f"fits.{name}" not in self.before:
                return name
            is_curve = _names_a_curve(before, text[match.end() :])
            new = self._name(name, holder, is_curve)
            # 2x must not become 2e1.
            return f" {new}" if new != name and before[-1:].isdigit() else new

        return _WORD.sub(word, text)

    def _name(self, name: str, holder: str, is_curve: bool) -> str:
        place = _meaning(name, holder, is_curve, self.before)
        if place is None:
            return name
        target, (head, dot, rest) = self.renames.get(place, place), name.partition(".")
        if not dot:
            new = target.rpartition(".")[2]
        elif place.startswith("quantities."):
            new = f"{head}.{name_at(target)}"
        else:
            new = name_at(target) if place.count(".") == 3 else f"{name_at(target)}.{rest}"
        if self.strict and _meaning(new, self.renames.get(holder, holder), is_curve, self.after) != target:
            message = _("“{name}” would then stand for two things in one formula. Choose another name.")
            raise AnalysisError("bad-name", message.format(name=new))
        return new


def _names_a_curve(before: str, after: str) -> bool:
    """Whether the name between these two pieces of a formula is called, or stands where a function takes a fit."""
    if after.lstrip().startswith("("):
        return True
    call, rest = re.search(r"(\w+)\s*\((\s*\w+\s*[,;])?\s*$", before), after.partition(")")[0]
    if call is None or call[1] not in CATALOGUE:
        return False
    position = 1 if call[2] else 0
    count = 2 if "(" in rest else position + len(re.findall(r"[,;](?![0-9])", rest)) + 1
    return position < CATALOGUE[call[1]].fits_among(count) or (call[1] == "x_at" and not position)


def _meaning(name: str, holder: str, is_curve: bool, places: Collection[str]) -> str | None:
    """The place behind a name, in a formula of the table or fit `holder`. It looks in the compiler's order."""
    head, dot, rest = name.partition(".")
    if dot:
        candidates = [column_key(name), f"fits.{head}.parameters.{rest}", f"fits.{head}"]
        candidates += [f"quantities.{rest}"] if head == CLASS else []
    elif name == "x" and holder.startswith(("fits.", "plots.")):
        return None
    else:
        candidates = [f"fits.{name}"] if is_curve else []
        candidates += [f"{holder}.columns.{name}", f"{holder}.parameters.{name}", f"quantities.{name}"]
    return next((place for place in candidates if place in places), None)
