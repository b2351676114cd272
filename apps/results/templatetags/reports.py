"""A report's blocks as HTML. Each kind has a template in templates/report/."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import template
from django.template.loader import get_template
from django.utils.html import format_html
from django.utils.safestring import SafeString

from apps.analysis.figures.rendering import MEDIA_TYPES, NARROW, WIDE
from apps.analysis.figures.specs import spec_to_json
from apps.analysis.markup.elements import Element, Rich
from apps.analysis.markup.html import to_html
from apps.analysis.markup.markdown import from_markdown, from_one_line
from apps.analysis.markup.plain import to_label
from apps.analysis.numbers.display import ABSENT, show_exact
from apps.analysis.report import phrases
from apps.analysis.report.blocks import Block, Figure, Row, Table
from apps.analysis.worksheet.definitions import Measurable
from apps.experiments.handouts import with_diagrams
from apps.experiments.models import Assignment
from apps.experiments.selectors import handouts_of
from apps.results.figures import remember
from apps.results.secrecy import keeps_secrets

register = template.Library()
# A little larger than print, to sit well beside the page's type.
PIXELS_PER_INCH = 108
ALIGNMENTS = {"l": "left", "c": "centre", "r": "right"}


@register.simple_tag
def blocks(
    items: Iterable[Block], figures: str, unfolded: bool = False, photographs: str = "", live: bool = False
) -> SafeString:
    """`figures` and `photographs` are the URLs of the folders that serve those of these blocks.

    A `live` figure comes as data, for the page to draw. Any other is a picture by matplotlib.
    """
    parts = []
    for block in items:
        context: dict[str, Any] = {"block": block, "figures": figures, "photographs": photographs}
        context |= {"unfolded": unfolded, "live": live}
        if isinstance(block, Figure):
            context |= _as_data(block) if live else _as_picture(block, figures)
        parts.append(get_template(f"report/{block.kind}.html").render(context))
    return SafeString("".join(parts))


def _as_data(figure: Figure) -> dict[str, Any]:
    """With every < escaped, so that no label can end the script element that holds it."""
    return {"data": SafeString(spec_to_json(figure.spec).replace("<", "\\u003c")), "formats": MEDIA_TYPES}


def _as_picture(figure: Figure, folder: str) -> dict[str, Any]:
    sizes = {"wide": round(WIDE * PIXELS_PER_INCH), "narrow": round(NARROW * PIXELS_PER_INCH)}
    return sizes | {"version": remember(folder, figure.spec), "formats": MEDIA_TYPES}


@register.filter
def rich(content: Rich | Element) -> SafeString:
    return SafeString(to_html([content] if isinstance(content, Element) else content))


@register.filter
def markdown(text: str) -> SafeString:
    return rich(from_markdown(text))


@register.filter
def one_line(text: str) -> SafeString:
    return rich(from_one_line(text))


@register.inclusion_tag("results/instructions_text.html")
def instructions(assignment: Assignment) -> dict[str, Any]:
    files = list(handouts_of(assignment))
    parts = with_diagrams(assignment.worksheet.spec.instructions, files)
    return {"assignment": assignment, "parts": parts, "downloads": [file for file in files if not file.media_type]}


@register.inclusion_tag("results/secrets_notice.html")
def secrets_notice(assignment: Assignment) -> dict[str, Any]:
    """Tell staff when students will see what follows from the experiment's secrets."""
    return {"assignment": assignment, "is_kept": keeps_secrets(assignment)}


@register.filter
def symbol(of: Measurable | str) -> SafeString:
    return rich(phrases.symbol(of))


@register.filter
def aligned(table: Table, row: Row | None = None) -> list[tuple[Rich, str]]:
    """A row's cells, or the header's, each with its column's alignment."""
    return [
        (cell, ALIGNMENTS[side]) for cell, side in zip(row.cells if row else table.header, table.align, strict=True)
    ]


@register.filter
def column_name(cell: Rich) -> SafeString:
    """A header's cell. One that is only mathematics is also put in plain text, for screen readers to announce."""
    if any(isinstance(part, str) or part.tag != "math" for part in cell):
        return rich(cell)
    return format_html(
        '<span aria-hidden="true">{}</span><span class="visually-hidden">{}</span>', rich(cell), to_label(cell)
    )


@register.filter
def points(number: Decimal | float | None) -> str:
    return ABSENT if number in (None, "") else show_exact(float(number or 0))
