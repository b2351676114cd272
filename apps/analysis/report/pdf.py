"""A report as a PDF. The Typst template is fixed, and the report reaches it as JSON data, never as source."""

import json
import tempfile
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import typst

from apps.analysis.figures.rendering import render, with_font
from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Element
from apps.analysis.report.blocks import (
    Equation,
    Figure,
    Paragraph,
    Photograph,
    Report,
    Table,
    flattened,
)
from apps.analysis.report.breaking import in_lines
from apps.analysis.report.fonts import fonts, missing_font_notes
from apps.analysis.report.widths import column_widths, has_plain_rows, surely_fits

TEMPLATES = Path(__file__).parent / "typst"


def report_as_pdf(report: Report, photographs: Mapping[int, bytes] | None = None) -> bytes:
    """`photographs` holds the JPEG of each `Photograph.image`."""
    drawings = {
        f"{block.number}.svg": with_font(render(block.spec).decode(), "'Libertinus Serif'", larger=1.1)
        for block in flattened(report.blocks)
        if isinstance(block, Figure)
    }
    data = _as_json(report)
    # Names first: only so many letters are tried.
    if notes := missing_font_notes("".join([*report.authors, data, *drawings.values()])):
        data = _as_json(replace(report, blocks=[*(Paragraph([note], "warning") for note in notes), *report.blocks]))
    files = drawings | {"report.json": data}
    for block in report.blocks:
        if isinstance(block, Photograph):
            files[f"{block.number}.svg"] = _wrapped(block, (photographs or {})[block.image])
    if report.logo:
        files["logo.svg"] = _logo(report.logo)
    return _typeset(files)


def _typeset(files: dict[str, str]) -> bytes:
    """From files, since with other `sys_inputs` Typst would reuse nothing that it laid out for earlier reports."""
    templates = {template.name: template.read_text("utf-8") for template in TEMPLATES.glob("*.typ")}
    with tempfile.TemporaryDirectory(prefix="labsite-pdf-") as folder:
        for name, content in (templates | files).items():
            Path(folder, name).write_text(content, "utf-8")
        pdf = typst.compile(Path(folder, "report.typ"), font_paths=fonts())
    assert isinstance(pdf, bytes)
    return pdf


def _as_json(report: Report) -> str:
    words = {"table": _("Table"), "figure": _("Figure")}
    fields = partial(_fields, breaks_lines=bool(report.legend))  # An older submission prints as it always has.
    return json.dumps(vars(report) | {"words": words, "logo": bool(report.logo)}, default=fields, ensure_ascii=False)


def _fields(part: object, breaks_lines: bool) -> dict[str, Any]:
    """A block or element as the template reads it, with the measurements that would take Typst long."""
    if isinstance(part, Figure):
        return vars(part) | {"spec": None}  # It is drawn already.
    if isinstance(part, Table):
        widths = column_widths(part)
        return vars(part) | {"widths": widths, "is_plain": widths is not None and has_plain_rows(part)}
    if isinstance(part, Equation):
        math = in_lines(part.math, may_reword=True) if breaks_lines else part.math
        return vars(part) | {"math": math, "fits": surely_fits(part.math)}
    if breaks_lines and isinstance(part, Element) and part.attributes.get("display") == "block":
        return vars(in_lines(part))
    return vars(part)


def _logo(png: str) -> str:
    """Centred in 70 mm by 35 mm."""
    size = 'width="70mm" height="35mm"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="data:image/png;base64,{png}"/></svg>'


def _wrapped(photograph: Photograph, jpeg: bytes) -> str:
    """At most 130 mm wide and 85 mm high. Of a bare JPEG, Typst would keep the decoded pixels for ten more reports."""
    scale = min(130 / photograph.width, 85 / photograph.height)
    size = f'width="{photograph.width * scale:.1f}mm" height="{photograph.height * scale:.1f}mm"'
    image = f'<image {size} href="data:image/jpeg;base64,{b64encode(jpeg).decode()}"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{image}</svg>'
