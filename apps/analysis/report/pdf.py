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
    Block,
    Equation,
    Figure,
    Paragraph,
    Photograph,
    Report,
    Result,
    Table,
    flattened,
    report_to_json,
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
    data = report_to_json(report) | {"figures": figures, "words": words}
    _prepare(report.blocks, data["blocks"])
    text = json.dumps(data, ensure_ascii=False)
    if notes := missing_font_notes("".join(report.authors) + text):
        warned = Report("", [Paragraph([note], "warning") for note in notes])
        text = json.dumps(data | {"blocks": [*report_to_json(warned)["blocks"], *data["blocks"]]})
    pdf = typst.compile(str(TEMPLATE), font_paths=fonts(), sys_inputs={"report": text})
    assert isinstance(pdf, bytes)
    return pdf


def _prepare(blocks: list[Block], dumped: list[dict[str, Any]]) -> None:
    for block, item in zip(blocks, dumped, strict=True):
        if isinstance(block, Figure):
            del item["spec"]  # It is drawn already.
        elif isinstance(block, Table):
            widths = column_widths(block)
            item |= {"widths": widths, "is_plain": widths is not None and has_plain_rows(block)}
        elif isinstance(block, Equation):
            item["fits"] = surely_fits(block.math)
        elif isinstance(block, Result):
            _prepare(block.remarks + block.details, item["remarks"] + item["details"])


def _wrapped(photograph: Photograph, jpeg: bytes) -> str:
    """Typst's inputs are text, so a photograph travels inside an SVG. It is at most 130 mm wide and 85 mm high."""
    scale = min(130 / photograph.width, 85 / photograph.height)
    size = f'width="{photograph.width * scale:.1f}mm" height="{photograph.height * scale:.1f}mm"'
    image = f'<image {size} href="data:image/jpeg;base64,{b64encode(jpeg).decode()}"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{image}</svg>'
