"""Limits on how often something is done, kept in the database so that all processes share them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import wraps
from typing import Any, TypeVar, cast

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
        if Tally.objects.filter(key=key, used__lt=self.most, expires_at__gt=now).update(used=F("used") + 1):
            return
        Tally.objects.filter(expires_at__lte=now).delete()
        # The row is missing at the end only if another process pruned it just now.
        tally = None
        while tally is None:
            fresh = Tally(key=key, expires_at=now + timedelta(minutes=self.minutes))
            Tally.objects.bulk_create([fresh], ignore_conflicts=True)
            if Tally.objects.filter(key=key, used__lt=self.most).update(used=F("used") + 1):
                return
            tally = Tally.objects.filter(key=key, used__gte=self.most).first()
        raise LimitError(str(self.reason), max(1, math.ceil((tally.expires_at - timezone.now()).total_seconds())))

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
