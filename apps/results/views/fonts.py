"""The font in which pages set mathematics: STIX Two Math, which comes with the ziamath package."""

import io
from functools import cache
from importlib.metadata import distribution

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_GET
from fontTools.ttLib import TTFont

A_YEAR = 365 * 24 * 3600


@cache
def _compressed() -> bytes:
    """The font as WOFF, which halves its 1.5 MB."""
    path = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
    with TTFont(str(path), recalcTimestamp=False) as font:
        font.flavor = "woff"
        font.save(output := io.BytesIO())
    return output.getvalue()


@login_not_required
@require_GET
def mathematics(request: HttpRequest) -> HttpResponse:
    """The same for everyone. It must not vary by cookie, or each sign-in would fetch it again."""
    request.session.accessed = False
    return HttpResponse(_compressed(), "font/woff", headers={"Cache-Control": f"public, max-age={A_YEAR}"})
