"""Serving the figures that matplotlib draws: those of reports, and downloads."""

from collections.abc import Callable, Iterable

from django.core.cache import cache
from django.db import connection
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse

from apps.analysis.figures.rendering import MEDIA_TYPES, NARROW, WIDE, content_hash, render
from apps.analysis.figures.specs import FigureSpec
from apps.analysis.report.blocks import Block, find_figure
from apps.web.http import download

# Opened by itself, a drawing may style itself and do nothing else.
SVG_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def figures_url(route: str, *owner_ids: int) -> str:
    """The folder that a page's figures are served from."""
    return reverse(route, args=[*owner_ids, "-"]).removesuffix("-")


def photographs_url(route: str, owner_id: int) -> str:
    return reverse(route, args=[owner_id, 0]).removesuffix("0.jpg")


def remember(folder: str, spec: FigureSpec) -> str:
    """Spares the figure's own request from evaluating again. Returns its version."""
    version = content_hash(spec)
    cache.set(f"figure:{folder}:{version}", spec)
    return version


def figure_response(request: HttpRequest, name: str, *pages: Callable[[], Iterable[Block]]) -> HttpResponse:
    """The figure `key.format` of the first page that has it. The caller has authorised the reader."""
    key, _dot, file_format = name.rpartition(".")
    if file_format not in MEDIA_TYPES:
        raise Http404
    version = "".join(filter(str.isalnum, request.GET.get("v", "")[:40]))
    folder = request.path.removesuffix(name)
    spec = cache.get(f"figure:{folder}:{version}")
    if spec is None:
        figure = next(filter(None, (find_figure(page(), key) for page in pages)), None)
        if figure is None:
            raise Http404
        spec = figure.spec
        remember(folder, spec)
    if not connection.in_atomic_block:
        connection.close()  # Figures are drawn one at a time, and those that wait must not use up the pool.
    content = render(spec, file_format, NARROW if "narrow" in request.GET else WIDE)  # type: ignore[arg-type]
    media_type = MEDIA_TYPES[file_format]
    response = (
        download(content, media_type, key, file_format)
        if "download" in request.GET
        else HttpResponse(content, media_type)
    )
    response.headers["Content-Security-Policy"] = SVG_POLICY
    if content_hash(spec) == version:
        response.headers["Cache-Control"] = "private, max-age=3600"
    return response
