"""A report as a PDF. The Typst template is fixed, and the report reaches it as JSON data, never as source."""

import json
import tempfile
from collections.abc import Mapping
from dataclasses import replace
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
    files = {name: text.encode() for name, text in (drawings | {"report.json": data}).items()}
    for block in report.blocks:
        if isinstance(block, Photograph):
            files[f"{block.number}.jpg"] = (photographs or {})[block.image]
    return _typeset(files)


def _typeset(files: dict[str, bytes]) -> bytes:
    """From files, since with other `sys_inputs` Typst would reuse nothing that it laid out for earlier reports."""
    templates = {template.name: template.read_bytes() for template in TEMPLATES.glob("*.typ")}
    with tempfile.TemporaryDirectory(prefix="labsite-pdf-") as folder:
        for name, content in (templates | files).items():
            Path(folder, name).write_bytes(content)
        pdf = typst.compile(Path(folder, "report.typ"), font_paths=fonts())
    assert isinstance(pdf, bytes)
    return pdf


def _as_json(report: Report) -> str:
    words = {"table": _("Table"), "figure": _("Figure")}
    return json.dumps(vars(report) | {"words": words}, default=_fields, ensure_ascii=False)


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
