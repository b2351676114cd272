"""A figure as an SVG, PNG or PDF file, cached by its content."""

import hashlib
import io
import re
import threading
import warnings
from collections import OrderedDict
from typing import Any, Literal

from apps.analysis.characters import storable
from apps.analysis.figures.specs import FigureSpec
from apps.analysis.language import decimal_mark

Format = Literal["svg", "png", "pdf"]
MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png", "pdf": "application/pdf"}
# In inches. A phone gets a drawing of its own, since a shrunken one could not be read.
WIDE, NARROW = 5.8, 3.3
CACHED_BYTES = 30_000_000
_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "text.parse_math": False,  # Labels are people's text.
    "text.color": "#1f2933",
    "text.hinting": "none",
    "svg.fonttype": "none",
    "svg.hashsalt": "labsite",
    "pdf.fonttype": 42,
    "axes.edgecolor": "#52606d",
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.borderaxespad": 0,
    "legend.borderpad": 0.1,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.8,
    "legend.handletextpad": 0.5,
}
# matplotlib's settings and text layout are not thread-safe.
_lock = threading.Lock()
_cache: OrderedDict[tuple[str, str, float], bytes] = OrderedDict()


def content_hash(spec: FigureSpec) -> str:
    return hashlib.sha256(f"{spec!r}{decimal_mark()}".encode()).hexdigest()[:20]


def render(spec: FigureSpec, file_format: Format = "svg", width: float = WIDE) -> bytes:
    key = (content_hash(spec), file_format, width)
    if (cached := _cache.get(key)) is not None:
        return cached
    with _lock:
        drawn = _cache[key] = _drawn(spec, file_format, width)
        while sum(map(len, _cache.values())) > CACHED_BYTES:
            _cache.popitem(last=False)
    return drawn


def with_font(svg: str, families: str, larger: float = 1.0) -> str:
    """An SVG's labels are real text, so they can take the font of whatever surrounds them."""
    font = r'(?<=<text style=")font-size: ([0-9.]+)px; font-family: [^;"]*'
    return re.sub(font, lambda match: f"font-size: {float(match[1]) * larger:.3g}px; font-family: {families}", svg)


def _drawn(spec: FigureSpec, file_format: Format, width: float) -> bytes:
    import matplotlib

    from apps.analysis.figures.drawing import draw

    output = io.BytesIO()
    metadata: dict[str, Any] = {
        "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
        "pdf": {"CreationDate": None},
        "png": {},
    }
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A glyph that matplotlib's font lacks is found by whatever shows the SVG.
        figure = draw(spec, width)
        figure.savefig(output, format=file_format, dpi=250, metadata=metadata[file_format])
    if file_format != "svg":
        return output.getvalue()
    svg = storable(output.getvalue().decode())
    return with_font(_lightened(svg), "system-ui, 'DejaVu Sans', sans-serif").encode()


def _lightened(svg: str) -> str:
    """The same drawing with each style said once, which is quicker to send, show and typeset."""
    svg = re.sub(r"<defs>\s*<style[^<]*</style>\s*</defs>", "", svg).replace(
        "<svg ", '<svg stroke-linejoin="round" ', 1
    )
    svg = re.sub(r' transform="rotate\(-0 [^"]*"(?=>)', "", svg)
    like_markers = r'<use [^>]*?( style="[^"]*")/>(?:\s*<use [^>]*?\1/>)+'
    return re.sub(like_markers, lambda run: f"<g{run[1]}>{run[0].replace(run[1], '')}</g>", svg)
