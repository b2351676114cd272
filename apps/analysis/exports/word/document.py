"""A report as a .docx file: its page, its properties and its body."""

import io
from collections.abc import Mapping
from datetime import UTC, datetime

import docx
from docx.document import Document
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.shared import Mm

from apps.analysis.characters import printable_line
from apps.analysis.exports.fitting import MARGIN_MM, PAPERS_MM
from apps.analysis.exports.word.body import BodyWriter
from apps.analysis.exports.word.equations import FONT
from apps.analysis.exports.word.nodes import TWIPS_PER_MM, node, run, setting
from apps.analysis.exports.word.styles import styles_for
from apps.analysis.report.blocks import Report

LONGEST_PROPERTY = 255


def report_as_docx(report: Report, photographs: Mapping[int, bytes] | None = None) -> bytes:
    """`photographs` holds the JPEG of each `Photograph.image`. The report's language must be the current one."""
    document = _blank_document()
    line_twips = round((PAPERS_MM[report.paper][0] - 2 * MARGIN_MM) * TWIPS_PER_MM)
    document.styles.element[:] = styles_for(report, line_twips)
    _set_page(document, report)
    _set_properties(document, report)
    writer = BodyWriter(document, line_twips, photographs or {})
    document.element.body[:0] = [*writer.opening(report), *writer.blocks(report.blocks)]
    output = io.BytesIO()
    document.save(output)
    return output.getvalue()


def _blank_document() -> Document:
    """Return python-docx's template without its thumbnail, its second set of styles and its settings for Word 2010."""
    document = docx.Document()
    for links in (document.part.package.rels, document.part.rels):
        for key, link in list(links.items()):
            if link.reltype == RELATIONSHIP_TYPE.THUMBNAIL or link.reltype.endswith("stylesWithEffects"):
                del links[key]
    mode = node("w:compatSetting", name="compatibilityMode", uri="http://schemas.microsoft.com/office/word", val=15)
    document.settings.element[:] = [
        node("w:footnotePr", node("w:footnote", id=-1), node("w:footnote", id=0)),
        node("w:compat", mode),
        node("m:mathPr", setting("m:mathFont", FONT), node("m:dispDef")),
    ]
    return document


def _set_page(document: Document, report: Report) -> None:
    page = document.sections[0]
    page.page_width, page.page_height = map(Mm, PAPERS_MM[report.paper])
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(MARGIN_MM)
    page.different_first_page_header_footer = report.has_cover
    page.footer.paragraphs[0]._p.append(node("w:fldSimple", run("1"), instr="PAGE"))


def _set_properties(document: Document, report: Report) -> None:
    properties = document.core_properties
    properties.title = printable_line(report.title)[:LONGEST_PROPERTY]
    properties.author = printable_line("; ".join(report.authors))[:LONGEST_PROPERTY]
    properties.language, properties.comments = report.language, ""
    properties.created = properties.modified = datetime.now(UTC)
