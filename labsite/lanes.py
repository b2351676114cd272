"""Two lanes of requests, so that one team's heavy work never holds up another's saves.

A front worker answers the light requests itself. It passes the heavy ones, over a local socket, to back workers that
run at a low priority. Threads would not do: they share one interpreter lock.
"""

import http.client
import socket
import threading
import time
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import lru_cache
from string import punctuation
from typing import Any
from urllib.parse import quote
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment
from wsgiref.util import is_hop_by_hop

from django.core.handlers.wsgi import WSGIRequest
from django.template.loader import render_to_string
from django.urls import Resolver404, resolve
from django.utils import translation

from labsite.turns import Turns

# Whatever evaluates a worksheet of any size, draws, typesets, reads a file, hashes a password or waits for a server.
HEAVY_ROUTES = frozenset(
    {
        *("sheet", "sheet-results", "sheet-figure", "check-answer", "check-steps", "import", "history", "restore"),
        *("write", "preview", "submit", "draft-pdf", "downloads", "download", "add-photograph"),
        *("class", "class-figure", "compared-figure", "class-export", "board"),
        *("submission", "submission-figure", "submission-photograph", "submission-pdf"),
        *("all-reports", "summary", "comments"),
        *("assign", "new-experiment", "edit-experiment", "new-analysis", "edit-sheet", "editor-figure"),
        *("sign-in", "join-course", "invitation", "account", "new-password", "forgotten-password", "send-confirmation"),
        *("university-sign-in", "university-callback", "university-link"),
        *("course", "assignment", "next-report", "act-on-reports", "gradebook", "gradebook-file", "grading", "lab-day"),
        *("people", "person", "delete-section", "timetable", "rotation", "dates", "extension", "sheet-members"),
        *("assignment-settings", "assignment-control", "handouts", "handout", "assistant-invitation"),
        *("upload-report", "report-page", "submitted-page", "submitted-pdf", "ask-for-remark", "own-mark"),
        *("roster", "export-data", "manage-person", "delete-course"),
    }
)
# With this many requests under way, answers say so for a while, and pages poll less and put off their figures.
# A low priority is not enough: a drawing slows the core beside it too.
BUSY_FROM, BUSY_SECONDS = 4, 0.5
# Nobody is watching for a poll's answer, so saves and pages may overtake it for this many seconds.
POLL_ROUTE, POLL_PATIENCE = "sheet-changes", 1.0
LIGHT_BYTES = 100_000
LONGEST_WAIT = 600
PIECE = 65_536
PEER = "HTTP_LABSITE_PEER"


class FrontLane:
    """A WSGI application. Beyond `most_waiting` heavy requests it refuses more, to keep threads free for saves."""

    def __init__(self, site: WSGIApplication, back_sockets: Sequence[str], most_waiting: int) -> None:
        self.site, self.back_sockets = site, back_sockets
        self.places = threading.Semaphore(most_waiting)
        self.under_way: set[object] = set()
        self.busy_until = 0.0
        self.turns = Turns()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        news = [("Labsite-Busy", "1")] if self._is_busy() else []

        def start_with_news(status: str, headers: list[tuple[str, str]], /, *error: Any) -> Any:
            return start_response(status, [*headers, *news], *error)

        if is_heavy(environ):
            return self._passed_on(environ, start_with_news)
        patience = POLL_PATIENCE if _route_of(environ["PATH_INFO"]) == POLL_ROUTE else 0
        with self._counted(), self.turns.taken(patience):
            return self.site(environ, start_with_news)

    @contextmanager
    def _counted(self) -> Iterator[None]:
        self.under_way.add(request := object())
        try:
            yield
        finally:
            self.under_way.remove(request)

    def _is_busy(self) -> bool:
        if len(self.under_way) >= BUSY_FROM:
            self.busy_until = time.monotonic() + BUSY_SECONDS
        return time.monotonic() < self.busy_until

    def _passed_on(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterator[bytes]:
        if not self.places.acquire(blocking=False):
            yield from _busy(environ, start_response)
            return
        try:
            with self._counted():
                yield from self._relayed(environ, start_response)
        finally:
            self.places.release()

    def _relayed(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterator[bytes]:
        # One sheet always goes to one worker, which then has its figures and formulas cached.
        owner = "/".join(environ["PATH_INFO"].split("/")[:3]).encode("latin-1")
        with closing(_LocalConnection(self.back_sockets[zlib.crc32(owner) % len(self.back_sockets)])) as back:
            try:
                response = back.answer_to(environ)
            except (OSError, http.client.HTTPException):  # The worker died. Its successor is on its way.
                yield from _busy(environ, start_response)
                return
            headers = [(name, value) for name, value in response.getheaders() if not is_hop_by_hop(name)]
            start_response(f"{response.status} {response.reason}", headers)
            while piece := response.read1(PIECE):
                yield piece


def back_lane(site: WSGIApplication) -> WSGIApplication:
    """Only front workers reach its socket, so it believes what they say of the visitor's address."""
    return lambda environ, start_response: site(environ | {"REMOTE_ADDR": environ.get(PEER, "")}, start_response)


def is_heavy(environ: WSGIEnvironment) -> bool:
    return _length(environ) > LIGHT_BYTES or _route_of(environ["PATH_INFO"]) in HEAVY_ROUTES


@lru_cache(maxsize=2048)
def _route_of(path: str) -> str | None:
    try:
        return resolve(path).url_name
    except Resolver404:
        return None


class _LocalConnection(http.client.HTTPConnection):
    def __init__(self, path: str) -> None:
        super().__init__("localhost")
        self.path = path

    def connect(self) -> None:
        self.sock = socket.socket(socket.AF_UNIX)
        self.sock.connect(self.path)
        self.sock.settimeout(LONGEST_WAIT)

    def answer_to(self, environ: WSGIEnvironment) -> http.client.HTTPResponse:
        self.putrequest(environ["REQUEST_METHOD"], _target(environ), skip_host=True, skip_accept_encoding=True)
        for key, value in (environ | {PEER: environ.get("REMOTE_ADDR", "")}).items():
            name = key.removeprefix("HTTP_").replace("_", "-")
            is_header = key.startswith("HTTP_") or key in ("CONTENT_TYPE", "CONTENT_LENGTH")
            if is_header and not is_hop_by_hop(name) and name != "EXPECT":
                self.putheader(name, value)
        self.endheaders()
        left = _length(environ)
        with suppress(BrokenPipeError):  # A refusal may come before the whole body is read.
            while left and (piece := environ["wsgi.input"].read(min(left, PIECE))):
                self.send(piece)
                left -= len(piece)
            if left:
                self.sock.shutdown(socket.SHUT_WR)
        return self.getresponse()


def _length(environ: WSGIEnvironment) -> int:
    return int(environ.get("CONTENT_LENGTH") or 0)  # Gunicorn has refused any that is no number.


def _target(environ: WSGIEnvironment) -> str:
    path = quote(environ["PATH_INFO"], encoding="latin-1")
    return f"{path}?{quote(environ['QUERY_STRING'], safe=punctuation, encoding='latin-1')}".removesuffix("?")


def _busy(environ: WSGIEnvironment, start_response: StartResponse) -> list[bytes]:
    with translation.override(translation.get_language_from_request(WSGIRequest(environ))):
        page = render_to_string("busy.html")
    headers = {"Content-Type": "text/html; charset=utf-8", "Retry-After": "5", "Cache-Control": "no-store"}
    start_response("503 Service Unavailable", list(headers.items()))
    return [page.encode()]
