"""What every app's views need."""

import re
from typing import TYPE_CHECKING

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

if TYPE_CHECKING:
    from apps.accounts.models import User


class Request(HttpRequest):
    """A request that `LoginRequiredMiddleware` has let through."""

    user: "User"


class RefusedError(Exception):
    """A service will not do this, and says why in words for the person who asked."""


def absolute_url(request: HttpRequest, path: str) -> str:
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)


def attachment(title: str, extension: str) -> dict[str, str]:
    """The header for a file named after people's text, of which only letters and digits reach it."""
    name = f"{slugify(title, allow_unicode=True)[:80] or 'labsite'}.{extension}"
    return {"Content-Disposition": content_disposition_header(True, name) or "attachment"}


def download(content: bytes, media_type: str, title: str, extension: str) -> HttpResponse:
    return HttpResponse(content, media_type, headers=attachment(title, extension))


def whole_number(text: object) -> int:
    """A revision or a row from a request; 0 for anything else."""
    return int(text) if isinstance(text, str) and re.fullmatch("[0-9]{1,9}", text) else 0
