"""The route for monitors. Under Gunicorn, dispatching.py first checks the worker's threads and pool."""

from django.db import Error, connection
from django.db.migrations.recorder import MigrationRecorder
from django.http import HttpRequest, HttpResponse

from labsite.middleware import Handler

PATH = "/health/"


def health_check(get_response: Handler) -> Handler:
    """Answer /health/. This middleware is outermost, since a monitor has no session and may use any host name."""

    def handle(request: HttpRequest) -> HttpResponse:
        return verdict(database_answers()) if request.path == PATH else get_response(request)

    return handle


def verdict(is_healthy: bool) -> HttpResponse:
    status, word = (200, "ok") if is_healthy else (503, "unavailable")
    return HttpResponse(word, content_type="text/plain", status=status, headers={"Cache-Control": "no-store"})


def database_answers() -> bool:
    try:
        # A real table, since SQLite answers `SELECT 1` without reading its file.
        return MigrationRecorder(connection).migration_qs.exists()
    except Error:
        return False
