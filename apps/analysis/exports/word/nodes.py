"""Building the XML of a Word file. Word is strict about the order of properties, so callers keep to its schema's."""

from typing import Any, TypeAlias

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

from apps.analysis.characters import printable_line

Node: TypeAlias = Any  # An lxml element.
TWIPS_PER_MM = 1440 / 25.4


def node(tag: str, *children: Node | None, **attributes: object) -> Node:
    """Return an element such as `w:p`. Its attributes take the same prefix, and children that are None are left out."""
    made = OxmlElement(tag)
    for name, value in attributes.items():
        made.set(qn(f"{tag.partition(':')[0]}:{name}"), str(value))
    made.extend(child for child in children if child is not None)
    return made


def setting(tag: str, value: object) -> Node:
    return node(tag, val=value)


def text_node(tag: str, text: str) -> Node:
    made = node(tag)
    made.text = printable_line(text)
    made.set(qn("xml:space"), "preserve")
    return made


def run(text: str, *properties: Node) -> Node:
    return node("w:r", node("w:rPr", *properties) if properties else None, text_node("w:t", text))


def tab() -> Node:
    return node("w:r", node("w:tab"))


def paragraph(style: str, content: list[Node], *properties: Node | None) -> Node:
    return node("w:p", node("w:pPr", setting("w:pStyle", style), *properties), *content)


def border(side: str, eighths: int, colour: str = "000000", space: int = 0) -> Node:
    return node(f"w:{side}", val="single", sz=eighths, space=space, color=colour)
