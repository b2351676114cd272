"""A report as a PDF. The Typst template is fixed, and the report reaches it as JSON data, never as source."""

import json
from functools import cache
from pathlib import Path

import typst

from apps.analysis.figures.rendering import render, with_font
from apps.analysis.language import current_language
from apps.analysis.language import gettext as _
from apps.analysis.report.blocks import Figure, Report, flattened, report_to_json

TEMPLATE = Path(__file__).parent / "typst" / "report.typ"


def report_as_pdf(report: Report) -> bytes:
    figures = {
        str(block.number): with_font(render(block.spec).decode(), "'Libertinus Serif'", larger=1.1)
        for block in flattened(report.blocks)
        if isinstance(block, Figure)
    }
    words = {"table": _("Table"), "figure": _("Figure")}
    data = report_to_json(report) | {"figures": figures, "words": words, "language": current_language()[:2]}
    pdf = typst.compile(str(TEMPLATE), font_paths=_fonts(), sys_inputs={"report": json.dumps(data)})
    assert isinstance(pdf, bytes)
    return pdf


@cache
def _fonts() -> typst.Fonts:
    """Typst's own fonts set the report; the system's fill in other scripts. Finding them is slow."""
    return typst.Fonts()
