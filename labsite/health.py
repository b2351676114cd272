from django.db import Error, connection
from django.db.migrations.recorder import MigrationRecorder
from django.http import HttpRequest, HttpResponse

from labsite.middleware import Handler

PATH = "/health/"


def health_check(get_response: Handler) -> Handler:
    """The outermost middleware, since a monitor has no session and may call the site by any name."""

    def handle(request: HttpRequest) -> HttpResponse:
        if request.path != PATH:
            return get_response(request)
        status, word = (200, "ok") if _database_answers() else (503, "unavailable")
        return HttpResponse(word, content_type="text/plain", status=status, headers={"Cache-Control": "no-store"})

    return handle


def _database_answers() -> bool:
    try:
        # A real table, since SQLite answers `SELECT 1` without reading its file.
        return MigrationRecorder(connection).migration_qs.exists()
    except Error:
        return False
