"""Experiments ready to teach: the worksheets in this folder, with their translations in `locale`."""

import gettext
from collections.abc import Iterator, MutableMapping
from functools import cache
from pathlib import Path
from typing import Any

import tomlkit

from apps.analysis.worksheet import Worksheet, compile_worksheet

FOLDER = Path(__file__).parent
# The keys that hold words for people. `name` is that of a component of uncertainty.
WORDED = ("title", "summary", "instructions", "credit", "label", "name", "prompt", "description", "note")


@cache
def library(language: str = "en") -> dict[str, Worksheet]:
    return {name: compile_worksheet(library_source(name, language)) for name in library_names()}


def library_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def library_source(name: str, language: str = "en") -> str:
    source = (FOLDER / f"{name}.toml").read_text(encoding="utf-8")
    if language == "en":
        return source
    catalogue = gettext.translation("library", FOLDER / "locale", [language], fallback=True)
    document = tomlkit.parse(source)
    for holder, key in list(worded_keys(document)):
        text = catalogue.gettext(str(holder[key]))
        holder[key] = tomlkit.string(text, multiline="\n" in text)
    return tomlkit.dumps(document)


def worded_keys(node: Any) -> Iterator[tuple[MutableMapping[str, Any], str]]:
    if isinstance(node, list):
        for item in node:
            yield from worded_keys(item)
    elif isinstance(node, dict):
        for key, value in node.items():
            if key in WORDED and isinstance(value, str) and value:
                yield node, key
            else:
                yield from worded_keys(value)
