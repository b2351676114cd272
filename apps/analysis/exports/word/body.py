"""A report's title and blocks as the body of a Word document."""

import io
from base64 import b64decode
from collections.abc import Iterable, Mapping

from docx.document import Document
from docx.image.image import Image
from docx.shared import Mm

from apps.analysis.characters import printable_line
from apps.analysis.exports.fitting import Grid, photograph_width_mm
from apps.analysis.exports.structure import UnknownPartError
from apps.analysis.exports.word.nodes import Node, node, paragraph, run, setting, tab
from apps.analysis.exports.word.numbering import numbered
from apps.analysis.exports.word.prose import ProseWriter
from apps.analysis.exports.word.tables import data_table
from apps.analysis.figures.rendering import WIDE, render
from apps.analysis.language import gettext as _
from apps.analysis.markup.plain import to_plain
from apps.analysis.report.blocks import (
    Block,
    Equation,
    Figure,
    Heading,
    Paragraph,
    Photograph,
    Prose,
    Report,
    Result,
    Table,
)


class BodyWriter:
    """Writes one document's blocks in order."""

    def __init__(self, document: Document, line_twips: int, photographs: Mapping[int, bytes]) -> None:
        self.document, self.photographs = document, photographs
        self.prose = ProseWriter(document, line_twips)
        self.headings, self.pictures = self.prose.numbering.headings, 0

    def opening(self, report: Report) -> list[Node]:
        authors, status = run(" · ".join(report.authors)), run(report.status, setting("w:rStyle", "Status"))
        if report.has_cover:
            nodes = self._cover(report, authors, status)
        else:
            nodes = [paragraph("Course", [run(report.course)])] if report.course else []
            nodes += [paragraph("Title", [run(report.title)]), paragraph("Authors", [authors, tab(), status])]
        nodes += [paragraph("Headline", self._stated(result)) for result in report.headline]
        return nodes + ([paragraph("Note", [run(report.legend)])] if report.legend else [])

    def blocks(self, blocks: Iterable[Block]) -> list[Node]:
        nodes: list[Node] = []
        previous: Block | None = None
        for block in blocks:
            if nodes and isinstance(previous, Paragraph) and isinstance(block, Equation):
                nodes[-1].pPr.keepNext_val = True  # Words stay with the equation that they lead to.
            nodes += self._block(block)
            previous = block
        return nodes

    def _cover(self, report: Report, authors: Node, status: Node) -> list[Node]:
        logo = []
        if png := b64decode(report.logo):
            image = Image.from_blob(png)
            logo = [self._picture(png, min(60, 30 * image.px_width / image.px_height), report.course)]
        lines = [
            ("Normal", logo, 800),
            ("Course", [run(report.course)], 2400),
            ("Title", [run(report.title)], 200),
            ("Normal", [authors], 600),
            ("Normal", [status, node("w:r", node("w:br", type="page"))], 600),
        ]
        return [
            paragraph(style, content, node("w:spacing", before=gap), setting("w:jc", "center"))
            for style, content, gap in lines
        ]

    def _block(self, block: Block) -> list[Node]:
        match block:
            case Heading():
                self.headings = self.prose.numbering.appendices if block.is_appendix else self.headings
                level = min(block.level, 3)
                return [paragraph(f"Heading{level}", [run(block.text)], numbered(self.headings, level - 1))]
            case Paragraph():
                style = {"plain": "Computed", "note": "Note"}.get(block.tone, f"Remark{block.tone.title()}")
                return self.prose.blocks(block.text, style)
            case Prose():
                return self.prose.blocks(block.content)
            case Equation():
                return self.prose.equation(block.math, is_computed=True)
            case Table():
                grid = Grid(block.header, block.rows, block.align)
                return [self._caption(block), *data_table(grid, self.prose.line_twips, self.prose.inline)]
            case Figure():
                picture = self._picture(render(block.spec, "png"), WIDE * 25.4, block.description)
                return [paragraph("Picture", [picture]), self._caption(block)]
            case Photograph():
                jpeg = self.photographs[block.image]
                picture = self._picture(jpeg, photograph_width_mm(block), to_plain(block.caption))
                return [paragraph("Picture", [picture]), self._caption(block)]
            case Result():
                following = self.blocks([*block.remarks, *block.details])
                return [paragraph("Result", self._stated(block), node("w:keepNext") if following else None), *following]
        raise UnknownPartError(block)

    def _stated(self, result: Result) -> list[Node]:
        symbol = self.prose.inline([result.symbol])
        return [run(result.label), tab(), *symbol, run(" = "), run(result.value, node("w:b"))]

    def _caption(self, block: Table | Figure | Photograph) -> Node:
        """Return a caption whose number is a field, so that Word can count it and refer to it."""
        is_table, content = isinstance(block, Table), []
        if block.number:
            word = _("Table") if is_table else _("Figure")
            before, number, after = (
                run(text, setting("w:rStyle", "CaptionLabel")) for text in (f"{word} ", str(block.number), ". ")
            )
            content = [before, node("w:fldSimple", number, instr=rf"SEQ {word} \* ARABIC"), after]
        if isinstance(block, Photograph):
            content += self.prose.inline(block.caption)
        else:
            content += self.prose.inline([*block.own_caption, " "] if block.own_caption else [])
            content += self.prose.inline(block.caption, frozenset({"computed"}))
        return paragraph("Caption", content, node("w:keepNext") if is_table else None, setting("w:jc", "center"))

    def _picture(self, content: bytes, width_mm: float, description: str) -> Node:
        picture = self.document.part.new_pic_inline(io.BytesIO(content), Mm(width_mm), None)
        self.pictures += 1
        picture.docPr.attrib.update({"id": str(self.pictures), "descr": printable_line(description)})
        return node("w:r", node("w:drawing", picture))
