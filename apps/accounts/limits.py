"""Limits on how often something is done, kept in the database so that all processes share them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import wraps
from typing import Any, TypeVar, cast

from django.db import connection
from django.db.models import F
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.deprecation import MiddlewareMixin
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from apps.accounts.models import Tally

View = TypeVar("View", bound=Callable[..., HttpResponseBase])
_TALLIES = Tally._meta.db_table
_PRUNE = f"DELETE FROM {_TALLIES} WHERE expires_at <= %(now)s"  # noqa: S608
# One statement, which both databases share, so that parallel requests cannot slip between a check and a count.
_COUNT = f"""
    INSERT INTO {_TALLIES} AS tally ("key", used, expires_at) VALUES (%(key)s, 1, %(end)s)
    ON CONFLICT ("key") DO UPDATE SET used = tally.used + 1 WHERE tally.used < %(most)s
"""  # noqa: S608


class LimitError(Exception):
    """`RefusalMiddleware` answers it with a 429."""

    def __init__(self, reason: str, seconds: int) -> None:
        super().__init__(reason)
        self.seconds = seconds


@dataclass(frozen=True)
class Limit:
    """At most `most` in the `minutes` from the first. Refused tries do not make the wait longer.

    Take from it before the work, so that parallel requests cannot all slip through, and outside any transaction,
    whose rollback would undo the count.
    """

    name: str
    most: int
    minutes: int
    reason: str | Promise

    def take(self, *who: object) -> None:
        key, now = self._key(who), timezone.now()
        stored = connection.ops.adapt_datetimefield_value
        values = {
            "key": key,
            "now": stored(now),
            "end": stored(now + timedelta(minutes=self.minutes)),
            "most": self.most,
        }
        with connection.cursor() as cursor:
            cursor.execute(_PRUNE, values)
            cursor.execute(_COUNT, values)
            if cursor.rowcount:
                return
        end = Tally.objects.filter(key=key).values_list("expires_at", flat=True).first() or now
        raise LimitError(str(self.reason), max(1, math.ceil((end - timezone.now()).total_seconds())))

    def give_back(self, *who: object) -> None:
        """For a try that turned out right."""
        Tally.objects.filter(key=self._key(who), used__gt=0).update(used=F("used") - 1)

    def _key(self, who: tuple[object, ...]) -> str:
        return salted_hmac("limit", repr((self.name, *who)), algorithm="sha256").hexdigest()


HEAVY = Limit("heavy", 30, 1, _("You have asked for this many times in a row, and it is a lot of work for the site."))


def limit_heavy_requests(view: View) -> View:
    """For a signed-in person's PDFs, exports and imports. Each view counts for itself, and each person."""
    limit = replace(HEAVY, name=f"{view.__module__}.{view.__qualname__}")

    @wraps(view)
    def limited(request: HttpRequest, *arguments: Any, **options: Any) -> HttpResponseBase:
        limit.take(request.user.pk)
        return view(request, *arguments, **options)

    return cast(View, limited)


class RefusalMiddleware(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, LimitError):
            return None
        minutes = math.ceil(exception.seconds / 60)
        wait = ngettext("Try again in {count} minute.", "Try again in {count} minutes.", minutes).format(count=minutes)
        message = f"{exception} {wait}"
        # A script's request accepts anything, where a page's asks for HTML.
        if "text/html" in request.headers.get("Accept", "text/html"):
            response = render(request, "accounts/too_many.html", {"message": message}, status=429)
        else:
            response = JsonResponse({"error": message}, status=429)
        response.headers["Retry-After"] = str(exception.seconds)
        return response
