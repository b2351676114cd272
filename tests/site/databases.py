"""Empty databases of either kind, apart from the one that the other tests share."""

import os
import sqlite3
import uuid
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from unittest import mock
from urllib.parse import urlsplit

import psycopg
import pytest
from django.contrib.contenttypes.models import ContentType
from django.db import connections
from django.db.utils import ConnectionHandler

from labsite import environment

SERVER = os.environ.get("TEST_DATABASE_URL")
KINDS = ["sqlite", *([pytest.param("postgresql", marks=pytest.mark.database)] if SERVER else [])]


@dataclass
class Database:
    folder: Path
    url: str = ""

    @property
    def variables(self):
        """What points the `labsite` command at it."""
        return {"LABSITE_DATA": str(self.folder), "DATABASE_URL": self.url}

    @contextmanager
    def in_use(self):
        """Points this process's Django at it."""
        with mock.patch.dict(os.environ, self.variables):
            own = ConnectionHandler({"default": environment.database(self.folder)})["default"]
        shared, connections["default"] = connections["default"], own
        try:
            yield self
        finally:
            own.close()
            connections["default"] = shared
            ContentType.objects.clear_cache()

    def connect(self):
        """With the bare driver."""
        if self.url:
            return closing(psycopg.connect(self.url, autocommit=True))
        return closing(sqlite3.connect(self.folder / environment.DATABASE_FILE, isolation_level=None, timeout=0))

    def execute(self, statement):
        with self.connect() as bare:
            cursor = bare.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def tables(self):
        on_postgresql = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
        on_sqlite = "SELECT name FROM sqlite_master WHERE type = 'table' AND name != 'sqlite_sequence'"
        return {name for (name,) in self.execute(on_postgresql if self.url else on_sqlite)}


@contextmanager
def empty_database(kind, parent):
    name = f"test_labsite_{uuid.uuid4().hex[:12]}"
    (folder := parent / name).mkdir()
    if kind == "sqlite":
        yield Database(folder)
        return
    address = urlsplit(SERVER)
    with psycopg.connect(SERVER, dbname="postgres", autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield Database(folder, f"postgres://{address.netloc}/{name}?{address.query}")
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")
