"""A report as a PDF. The Typst template is fixed, and the report reaches it as JSON data, never as source."""

import json
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import typst

from apps.analysis.figures.rendering import render, with_font
from apps.analysis.language import gettext as _
from apps.analysis.report.blocks import Figure, Paragraph, Photograph, Report, flattened, report_to_json
from apps.analysis.report.fonts import fonts, missing_font_notes

TEMPLATE = Path(__file__).parent / "typst" / "report.typ"


def report_as_pdf(report: Report, photographs: Mapping[int, bytes] | None = None) -> bytes:
    """`photographs` holds the JPEG of each `Photograph.image`."""
    figures = {
        str(block.number): with_font(render(block.spec).decode(), "'Libertinus Serif'", larger=1.1)
        for block in flattened(report.blocks)
        if isinstance(block, Figure)
    }
    for block in report.blocks:
        if isinstance(block, Photograph):
            figures[str(block.number)] = _wrapped(block, (photographs or {})[block.image])
    words = {"table": _("Table"), "figure": _("Figure")}
    notes = [Paragraph([note], "warning") for note in missing_font_notes(report)]
    data = report_to_json(replace(report, blocks=[*notes, *report.blocks])) | {"figures": figures, "words": words}
    pdf = typst.compile(str(TEMPLATE), font_paths=fonts(), sys_inputs={"report": json.dumps(data)})
    assert isinstance(pdf, bytes)
    return pdf


def _wrapped(photograph: Photograph, jpeg: bytes) -> str:
    """Typst's inputs are text, so a photograph travels inside an SVG. It is at most 130 mm wide and 85 mm high."""
    scale = min(130 / photograph.width, 85 / photograph.height)
    size = f'width="{photograph.width * scale:.1f}mm" height="{photograph.height * scale:.1f}mm"'
    image = f'<image {size} href="data:image/jpeg;base64,{b64encode(jpeg).decode()}"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{image}</svg>'
