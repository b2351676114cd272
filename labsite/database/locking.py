"""One process at a time migrates, restores or backs up. A lock dies with its process, so none is ever left over."""

import sqlite3
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress

from django.db import Error, connection

from apps.analysis.language import gettext as _

# Every release must use the same number, since two releases meet during an upgrade.
ADVISORY_KEY = int.from_bytes(b"labsite")
LONGEST_WAIT_MS = 2**31 - 1


def maintenance_lock() -> AbstractContextManager[None]:
    return _advisory_lock() if connection.vendor == "postgresql" else _file_lock()


@contextmanager
def _advisory_lock() -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [ADVISORY_KEY])
        if not cursor.fetchone()[0]:
            _say_why_we_wait()
            cursor.execute("SELECT pg_advisory_lock(%s)", [ADVISORY_KEY])
    try:
        yield
    finally:
        with suppress(Error), connection.cursor() as cursor:  # A lost connection has released it already.
            cursor.execute("SELECT pg_advisory_unlock(%s)", [ADVISORY_KEY])


@contextmanager
def _file_lock() -> Iterator[None]:
    """SQLite's own lock on an empty file beside the database, which works on every system."""
    path = f"{connection.settings_dict['NAME']}.lock"
    with connection.wrap_database_errors, closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as lock:
        try:
            lock.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            _say_why_we_wait()
            lock.execute(f"PRAGMA busy_timeout = {LONGEST_WAIT_MS}")
            lock.execute("BEGIN IMMEDIATE")
        yield


def _say_why_we_wait() -> None:
    print(_("Waiting for another Labsite process to finish with the database."), file=sys.stderr, flush=True)
