"""Walking through XML from a stranger: no document type, hence no entities, and no tree in memory."""

from collections.abc import Callable
from xml.parsers import expat

_MOST_ELEMENTS = 1_000_000
_DEEPEST = 100

# Takes an element's parent and name, without their prefixes, its attributes and its own text.
Visitor = Callable[[str, str, dict[str, str], str], None]


class UnreadableXmlError(Exception):
    """The XML is broken, declares a document type, or has more elements or levels than any honest file."""


def visit_elements(document: str | bytes, visit: Visitor) -> None:
    """Call `visit` for each element as it closes, so children come before their parent."""
    opened: list[tuple[str, dict[str, str], list[str]]] = [("", {}, [])]
    count = 0

    def refuse(*_declaration: object) -> None:
        raise UnreadableXmlError

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if count > _MOST_ELEMENTS or len(opened) > _DEEPEST:
            refuse()
        opened.append((name.rpartition(":")[2], attributes, []))

    def end(_name: str) -> None:
        name, attributes, pieces = opened.pop()
        visit(opened[-1][0], name, attributes, "".join(pieces))

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: opened[-1][2].append(text)
    try:
        parser.Parse(document, True)
    except (expat.ExpatError, LookupError) as error:
        raise UnreadableXmlError from error
