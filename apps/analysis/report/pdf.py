"""A report as a PDF. The Typst template is fixed, and the report reaches it as JSON data, never as source."""

import json
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import typst

from apps.analysis.figures.rendering import render, with_font
from apps.analysis.language import gettext as _
from apps.analysis.report.blocks import (
    Equation,
    Figure,
    Paragraph,
    Photograph,
    Report,
    Table,
    flattened,
)
from apps.analysis.report.fonts import fonts, missing_font_notes
from apps.analysis.report.widths import column_widths, has_plain_rows, surely_fits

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
    data = vars(report) | {"figures": figures, "words": words}
    text = json.dumps(data, default=_fields, ensure_ascii=False)
    if notes := missing_font_notes("".join(report.authors) + text):  # Names first: only so many letters are tried.
        warnings = [Paragraph([note], "warning") for note in notes]
        text = json.dumps(data | {"blocks": [*warnings, *report.blocks]}, default=_fields)
    pdf = typst.compile(str(TEMPLATE), font_paths=fonts(), sys_inputs={"report": text})
    assert isinstance(pdf, bytes)
    return pdf


def _fields(part: object) -> dict[str, Any]:
    """A block or element as the template reads it, with the measurements that would take Typst long."""
    if isinstance(part, Figure):
        return vars(part) | {"spec": None}  # It is drawn already.
    if isinstance(part, Table):
        widths = column_widths(part)
        return vars(part) | {"widths": widths, "is_plain": widths is not None and has_plain_rows(part)}
    if isinstance(part, Equation):
        return vars(part) | {"fits": surely_fits(part.math)}
    return vars(part)


def _wrapped(photograph: Photograph, jpeg: bytes) -> str:
    """Typst's inputs are text, so a photograph travels inside an SVG. It is at most 130 mm wide and 85 mm high."""
    scale = min(130 / photograph.width, 85 / photograph.height)
    size = f'width="{photograph.width * scale:.1f}mm" height="{photograph.height * scale:.1f}mm"'
    image = f'<image {size} href="data:image/jpeg;base64,{b64encode(jpeg).decode()}"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{image}</svg>'
