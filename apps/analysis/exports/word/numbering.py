"""What Word counts by itself: headings, the items of lists, and footnotes."""

from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import XmlPart

from apps.analysis.exports.word.nodes import Node, node, paragraph, run, setting

INDENT = 420
DEEPEST = 8


class Numbering:
    """The document's sequences. Each is known by a number, which `numbered` takes."""

    def __init__(self, document: Document) -> None:
        self.root, self.count = document.part.numbering_part.element, 0
        del self.root[:]
        self.headings, self.appendices = self._for_headings("decimal"), self._for_headings("upperLetter")
        for level in range(3):  # So that a heading which is added in Word is numbered too.
            layout = document.styles[f"Heading {level + 1}"].element.pPr
            layout.insert(1, numbered(self.headings, level))

    def new_list(self, kind: str, pattern: str, start: int) -> int:
        """Start a list. In its `pattern`, # stands for the item's number."""
        return self._added(
            [
                _level(level, kind, pattern.replace("#", f"%{level + 1}"), start, INDENT * (level + 1), INDENT)
                for level in range(DEEPEST + 1)
            ]
        )

    def _for_headings(self, kind: str) -> int:
        patterns = enumerate(("%1", "%1.%2", "%1.%2.%3"))
        return self._added([_level(n, "decimal" if n else kind, text, 1, 540, 540) for n, text in patterns])

    def _added(self, levels: list[Node]) -> int:
        # All definitions must come before all uses.
        self.root.insert(self.count, node("w:abstractNum", *levels, abstractNumId=self.count + 1))
        self.count += 1
        self.root.append(node("w:num", setting("w:abstractNumId", self.count), numId=self.count))
        return self.count


def numbered(sequence: int, level: int) -> Node:
    """Return the property that numbers a paragraph. Sequence 0 takes its style's number away."""
    return node("w:numPr", setting("w:ilvl", min(level, DEEPEST)), setting("w:numId", sequence))


def _level(level: int, kind: str, pattern: str, start: int, indent: int, hanging: int) -> Node:
    parts = setting("w:start", start), setting("w:numFmt", kind), setting("w:lvlText", pattern)
    return node("w:lvl", *parts, node("w:pPr", node("w:ind", left=indent, hanging=hanging)), ilvl=level)


class Footnotes:
    """The part that holds the footnotes, which python-docx does not make."""

    def __init__(self, document: Document) -> None:
        rules = [
            node("w:footnote", node("w:p", node("w:r", node(f"w:{kind}"))), type=kind, id=number)
            for number, kind in enumerate(("separator", "continuationSeparator"), -1)
        ]
        self.root, name = node("w:footnotes", *rules), PackURI("/word/footnotes.xml")
        self.part = XmlPart(name, CONTENT_TYPE.WML_FOOTNOTES, self.root, document.part.package)
        document.part.relate_to(self.part, RELATIONSHIP_TYPE.FOOTNOTES)

    def add(self, content: list[Node]) -> Node:
        """Keep a note, and return the run that calls it."""
        number = len(self.root) - 1
        text = paragraph("FootnoteText", [_raised(node("w:footnoteRef")), run(" "), *content])
        self.root.append(node("w:footnote", text, id=number))
        return _raised(node("w:footnoteReference", id=number))


def _raised(mark: Node) -> Node:
    return node("w:r", node("w:rPr", setting("w:rStyle", "FootnoteReference")), mark)
