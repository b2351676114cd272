"""A report that a student wrote elsewhere. Its pages are shown as pictures, so that nothing in it ever runs."""

import json
import subprocess
import sys
from pathlib import Path

from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _

from apps.results.models import ReportFile
from apps.web.http import RefusedError

LARGEST_FILE, MOST_PAGES = 20_000_000, 60
_SECONDS = 30
_PROGRAM = Path(__file__).with_name("pdf_process.py")


def page_sizes(pdf: bytes) -> list[list[int]]:
    """Each page's size in pixels. Refuses what is not a PDF that a marker could read."""
    if len(pdf) > LARGEST_FILE:
        raise RefusedError(_("The file is larger than {limit} MB.").format(limit=LARGEST_FILE // 10**6))
    if b"%PDF-" not in pdf[:1024]:
        raise RefusedError(_("This is not a PDF. In your word processor, choose Export or Save as PDF."))
    sizes: list[list[int]] = json.loads(_run(pdf) or "[]")
    if not sizes:
        raise RefusedError(_("This PDF cannot be opened. It may be damaged or have a password. Export it again."))
    if len(sizes) > MOST_PAGES:
        raise RefusedError(_("A report may have {limit} pages.").format(limit=MOST_PAGES))
    return sizes


def page_response(file: ReportFile | None, number: int) -> HttpResponse:
    """The caller has authorised the reader."""
    if file is None or not 1 <= number <= len(file.pages) or not (jpeg := _run(bytes(file.pdf), str(number))):
        raise Http404
    return HttpResponse(jpeg, "image/jpeg", headers={"Cache-Control": "private, max-age=3600", "Vary": "Cookie"})


def _run(pdf: bytes, *arguments: str) -> bytes:
    """Empty if it fails."""
    command = [sys.executable, "-P", str(_PROGRAM), *arguments]
    try:
        return subprocess.run(command, input=pdf, capture_output=True, timeout=_SECONDS, check=True).stdout  # noqa: S603
    except subprocess.SubprocessError:
        return b""
