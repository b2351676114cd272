"""The tree of text as Word paragraphs and runs."""

from urllib.parse import quote

from docx.document import Document
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.part import Part
from docx.oxml.ns import qn

from apps.analysis.exports.fitting import Grid, broken
from apps.analysis.exports.structure import UnknownPartError, elements_of, flow, lines_table, text_of, web_address
from apps.analysis.exports.word.equations import displayed_math, inline_math
from apps.analysis.exports.word.nodes import Node, border, node, paragraph, run, setting
from apps.analysis.exports.word.numbering import INDENT, Footnotes, Numbering, numbered
from apps.analysis.exports.word.styles import MUTED
from apps.analysis.exports.word.tables import data_table, numbered_equation
from apps.analysis.markup.elements import Element, Inline, Rich
from apps.analysis.report.breaking import in_lines

# The property of a run for each tag, in the schema's order. "computed" is the type of Labsite's words in a caption.
_LOOKS = {
    "code": ("w:rStyle", "Code"),
    "a": ("w:rStyle", "Hyperlink"),
    "computed": ("w:rStyle", "ComputedText"),
    "strong": ("w:b", 1),
    "em": ("w:i", 1),
    "s": ("w:strike", 1),
    "mark": ("w:highlight", "yellow"),
    "sub": ("w:vertAlign", "subscript"),
    "sup": ("w:vertAlign", "superscript"),
}


class ProseWriter:
    """Writes one document's text, and keeps its lists, footnotes and links."""

    def __init__(self, document: Document, line_twips: int) -> None:
        self.line_twips = line_twips
        self.numbering, self.footnotes = Numbering(document), Footnotes(document)
        self.part: Part = document.part  # The one being written, which owns the addresses of its links.

    def blocks(self, parts: Rich, style: str = "BodyText", depth: int = 0) -> list[Node]:
        """Return paragraphs and tables, for text inside `depth` lists."""
        nodes = []
        for part in flow(parts):
            if isinstance(part, list):
                nodes.append(paragraph(style, self.inline(part), node("w:ind", left=INDENT * depth) if depth else None))
            else:
                nodes += self._block(part, style, depth)
        return nodes

    def inline(self, parts: Rich, within: frozenset[str] = frozenset()) -> list[Node]:
        """Return runs, for text `within` these tags."""
        return [made for part in parts for made in self._inline(part, within)]

    def equation(self, equation: Element, is_computed: bool = False) -> list[Node]:
        """Return an equation in lines that fit, since Word cannot shrink one. Only a computed one may be reworded."""
        if "number" in equation.attributes or lines_table(equation):
            return numbered_equation(equation, self.line_twips)
        pieces: list[Rich] = []
        for piece in broken(equation):
            table = lines_table(in_lines(Element("math", piece), may_reword=is_computed))
            pieces += [row.children for row in elements_of(table)] if table else [piece]
        *earlier, last = pieces
        lines = [paragraph("Equation", [displayed_math(line)], node("w:keepNext")) for line in earlier]
        return [*lines, paragraph("Equation", [displayed_math(last)])]

    def _block(self, part: Element, style: str, depth: int) -> list[Node]:
        match part.tag:
            case "p":
                return self.blocks(part.children, style, depth)
            case "math":
                return self.equation(part)
            case "h3" | "h4":
                name, flush = "Heading2" if part.tag == "h3" else "Heading3", node("w:ind", left=0, firstLine=0)
                return [paragraph(name, self.inline(part.children), numbered(0, 0), flush)]
            case "ul" | "ol":
                return self._list(part, depth)
            case "blockquote":
                return self.blocks(part.children, "Quote", depth)
            case "pre":
                lines = [made for line in text_of(part).split("\n") for made in (_line_break(), run(line))]
                return [paragraph("CodeLines", lines[1:])]
            case "hr":
                return [paragraph(style, [], node("w:pBdr", border("bottom", 4, MUTED)))]
            case "table":
                return data_table(Grid.typed(part), self.line_twips, self.inline)
        raise UnknownPartError(part)

    def _list(self, part: Element, depth: int) -> list[Node]:
        kind, pattern = (
            ("bullet", "•") if part.tag == "ul" else ("decimal", "[#]" if "role" in part.attributes else "#.")
        )
        sequence, nodes = self.numbering.new_list(kind, pattern, int(part.attributes.get("start", 1))), []
        for item in elements_of(part):
            content = item.children
            if content and isinstance(content[0], Element) and content[0].tag == "p":
                content = [*content[0].children, *content[1:]]
            first = next(flow(content), None)
            lead = first if isinstance(first, list) and first == content[: len(first)] else []
            nodes.append(paragraph("ListParagraph", self.inline(lead), numbered(sequence, depth)))
            nodes += self.blocks(content[len(lead) :], "ListParagraph", depth + 1)
        return nodes

    def _inline(self, part: Inline, within: frozenset[str]) -> list[Node]:
        if isinstance(part, str):
            # Of two tags that set the same property, the earlier in the table holds.
            looks: dict[str, object] = {}
            for name, value in (look for tag, look in _LOOKS.items() if tag in within):
                looks.setdefault(name, value)
            return [run(part, *(setting(name, value) for name, value in looks.items()))] if part else []
        match part.tag:
            case "math":
                number = [run(f" ({part.attributes['number']})")] if "number" in part.attributes else []
                return [inline_math(part.children), *number]
            case "br":
                return [_line_break()]
            case "p":
                return [*self.inline(part.children, within), run(" ")]
            case "footnote":
                outer, self.part = self.part, self.footnotes.part
                content, self.part = self.inline(part.children), outer
                return [self.footnotes.add(content)]
            case "a":
                return self._link(part, within)
            case tag if tag in _LOOKS or tag == "span":
                return self.inline(part.children, within | {tag})
        raise UnknownPartError(part)

    def _link(self, part: Element, within: frozenset[str]) -> list[Node]:
        """Link through a relationship, since a HYPERLINK field would take the address as its source."""
        if not (address := quote(web_address(part), safe="%#&/:?=@+,;!$*'()")):
            return self.inline(part.children, within)
        link = node("w:hyperlink", *self.inline(part.children, within | {"a"}))
        link.set(qn("r:id"), self.part.relate_to(address, RELATIONSHIP_TYPE.HYPERLINK, is_external=True))
        return [link]


def _line_break() -> Node:
    return node("w:r", node("w:br"))
