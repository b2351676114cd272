"""Answering the commonest request, a poll that finds nothing new, with one small query.

A full poll hands out a ticket, which stands in for the sign-in and the access check for a minute. All that it can get
is the word that nothing has changed.
"""

import re
from collections.abc import Callable

from django.conf import settings
from django.core import signing
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse

from apps.datasets.models import Sheet
from apps.experiments.models import Assignment

TICKET_SECONDS = 60
PATH = re.compile(r"/sheets/([0-9]{1,15})/changes/")
_SHEETS, _ASSIGNMENTS = Sheet._meta.db_table, Assignment._meta.db_table
# The parts of `stamp_of`, in SQL, since building the query would take longer than running it.
_STAMP = f"""
    SELECT assignment.version_id, COALESCE(shared.revision, 0) + COALESCE(readings.revision, 0), sheet.revision
    FROM {_SHEETS} sheet
    JOIN {_ASSIGNMENTS} assignment ON assignment.id = sheet.assignment_id
    LEFT JOIN {_SHEETS} shared ON shared.assignment_id = assignment.id AND shared.team_id IS NULL
    LEFT JOIN {_SHEETS} readings ON readings.id = sheet.readings_id
    WHERE sheet.id = %s AND NOT sheet.is_frozen
"""  # noqa: S608


def ticket_for(request: HttpRequest, sheet_id: int) -> str:
    return _signer(request).sign(str(sheet_id))


def quiet_polls(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def handle(request: HttpRequest) -> HttpResponse:
        if (path := PATH.fullmatch(request.path)) and _has_ticket(request, path[1]) and _is_current(request, path[1]):
            return JsonResponse({"unchanged": True}, headers={"Cache-Control": "no-store"})
        return get_response(request)

    return handle


def _signer(request: HttpRequest) -> signing.TimestampSigner:
    """A ticket ends with its session's cookie, so a page notices at once when someone else signs in."""
    return signing.TimestampSigner(salt=f"poll {request.COOKIES.get(settings.SESSION_COOKIE_NAME)}")


def _has_ticket(request: HttpRequest, sheet_id: str) -> bool:
    try:
        return _signer(request).unsign(request.GET.get("ticket", ""), max_age=TICKET_SECONDS) == sheet_id
    except signing.BadSignature:
        return False


def _is_current(request: HttpRequest, sheet_id: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(_STAMP, [int(sheet_id)])
        parts = [str(part) for part in cursor.fetchone() or ()]
    return bool(parts) and (request.GET.get("stamp"), request.GET.get("since")) == (".".join(parts), parts[-1])
