"""Files that go with an experiment's instructions: which are diagrams, where those stand, and serving them safely."""

import io
import re
from collections.abc import Iterable, Iterator

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from PIL import Image

from apps.analysis.characters import printable_line
from apps.experiments.models import Handout
from apps.web.http import RefusedError

LARGEST_FILE, MOST_FILES = 20_000_000, 20
_SVG = re.compile(rb"(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<svg[\s>]")
_PLACE = re.compile(r"!\[([^\]\n]*)\]\(<?([^\n]+?\.\w{3,4})>?\)")
# Opened by itself, a file is downloaded. Were it shown all the same, it could run and fetch nothing.
_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def plain_name(name: str) -> str:
    """Without folders or control characters, and short enough to store with its extension."""
    return printable_line(re.split(r"[/\\]", name)[-1]).strip()[-150:] or "file"


def diagram_type(content: bytes) -> str:
    """The media type of a picture that browsers show, told from its content; empty for any other file."""
    if not content:
        raise RefusedError(_("The file is empty. Export or save it again."))
    if len(content) > LARGEST_FILE:
        raise RefusedError(_("The file is larger than {limit} MB.").format(limit=LARGEST_FILE // 10**6))
    if _SVG.match(content[:4000]):
        return "image/svg+xml"
    try:
        picture = Image.open(io.BytesIO(content), formats=["PNG", "JPEG", "WEBP", "GIF"])
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return ""
    return "image/jpeg" if picture.format == "MPO" else picture.get_format_mimetype() or ""


def with_diagrams(instructions: str, handouts: Iterable[Handout]) -> Iterator[tuple[str, Handout | None, str]]:
    """The instructions in parts, as (Markdown, the diagram after it, its caption).

    A diagram stands where the text says `![caption](its name)`, or else at the end.
    """
    diagrams, placed, start = {file.name: file for file in handouts if file.media_type}, set(), 0
    for mention in _PLACE.finditer(instructions):
        if diagram := diagrams.get(mention[2]):
            yield instructions[start : mention.start()], diagram, mention[1] or diagram.description
            placed.add(diagram)
            start = mention.end()
    yield instructions[start:], None, ""
    yield from (("", diagram, diagram.description) for diagram in diagrams.values() if diagram not in placed)


def handout_response(handout: Handout) -> HttpResponse:
    """The caller has authorised the reader."""
    headers = {
        "Content-Disposition": content_disposition_header(True, handout.name) or "attachment",
        "Content-Security-Policy": _POLICY,
    }
    return HttpResponse(bytes(handout.content), handout.media_type or "application/octet-stream", headers=headers)
