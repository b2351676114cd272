"""The tree. Its tags are HTML's and MathML's; people's text is only ever a leaf.

Beyond those, a `footnote` holds its note where it is called, and has a `number`. So has a numbered `math`, or each
numbered `mtr` in it. A `mark` holds what could not be typeset, with the `reason`. An `ol` of the `role` "references"
is the list that citations count in.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from string import Formatter
from typing import TypeAlias


@dataclass(frozen=True)
class Element:
    tag: str
    children: "list[str | Element]" = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)


Inline: TypeAlias = str | Element
Rich: TypeAlias = list[Inline]


def element(tag: str, *children: Inline, **attributes: str) -> Element:
    return Element(tag, list(children), attributes)


def sentence(template: str, **values: Inline | Rich | int) -> Rich:
    """A translated template whose {fields} may be mathematics."""
    parts: Rich = []
    for literal, name, _format, _conversion in Formatter().parse(template):
        value = values[name] if name else ""
        parts += [literal, *(value if isinstance(value, list) else [str(value) if isinstance(value, int) else value])]
    return [part for part in parts if part != ""]


def joined(sentences: Iterable[Rich | str], separator: str = " ") -> Rich:
    parts: Rich = []
    for item in filter(None, sentences):
        parts += [separator] if parts else []
        parts += [item] if isinstance(item, str) else item
    return parts


def marked(typed: str, reason: str) -> Element:
    """What cannot be typeset stays in sight as it was typed."""
    return element("mark", element("code", typed), reason=reason)


def descendants(parts: Iterable[Inline]) -> Iterator[Element]:
    """Every element, in the order of reading."""
    for part in parts:
        if isinstance(part, Element):
            yield part
            yield from descendants(part.children)
