"""Experiments ready to teach: the worksheets in this folder, their `diagrams`, and their translations in `locale`."""

import gettext
import html
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit

from apps.analysis.worksheet import Worksheet, compile_worksheet

FOLDER = Path(__file__).parent
# The keys that hold words for people. `name` is that of a component of uncertainty.
WORDED = ("title", "summary", "instructions", "credit", "label", "name", "prompt", "description", "note", "hint")


class Diagram(NamedTuple):
    """A drawing that goes with an experiment. Its description is both its caption and its alternative text."""

    name: str
    content: bytes
    description: str


@cache
def library(language: str = "en") -> dict[str, Worksheet]:
    return {name: compile_worksheet(library_source(name, language)) for name in library_names()}


def library_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def library_source(name: str, language: str = "en") -> str:
    source = (FOLDER / f"{name}.toml").read_text(encoding="utf-8")
    if language == "en":
        return source
    catalogue = _catalogue(language)
    document = tomlkit.parse(source)
    for holder, key in list(worded_keys(document)):
        text = catalogue.gettext(str(holder[key]))
        holder[key] = tomlkit.string(text, multiline="\n" in text)
    return tomlkit.dumps(document)


def library_diagram(name: str, language: str = "en") -> Diagram | None:
    """The experiment's `diagrams/NAME.svg`, if it has one, described by the translation of its `<title>`."""
    path = FOLDER / "diagrams" / f"{name}.svg"
    if not path.is_file():
        return None
    (title,) = re.findall(r"<title>(.+?)</title>", path.read_text(encoding="utf-8"))
    return Diagram(path.name, path.read_bytes(), _catalogue(language).gettext(html.unescape(title)))


def worded_keys(node: Any) -> Iterator[tuple[Any, str | int]]:
    """Where a worksheet has words to translate, as (table or list, key or index).

    A question's choices are translated together with its answer. A column's or a quantity's are not, since formulas
    compare with them.
    """
    if isinstance(node, list):
        for item in node:
            yield from worded_keys(item)
    elif isinstance(node, dict):
        if node.get("kind") == "choice":
            yield from ((node["choices"], index) for index in range(len(node["choices"])))
            yield node, "answer"
        for key, value in node.items():
            if key in WORDED and isinstance(value, str) and value:
                yield node, key
            else:
                yield from worded_keys(value)


def _catalogue(language: str) -> gettext.NullTranslations:
    return gettext.translation("library", FOLDER / "locale", [language], fallback=True)
