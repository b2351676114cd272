"""The site's files are private, also in a folder that others can read."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from labsite import environment
from labsite.backups.saving import save_backup
from labsite.database import schema

PRIVATE = dict.fromkeys(["secret-key", "labsite.sqlite3", "labsite.sqlite3-wal", "labsite.sqlite3-shm"], 0o600)


@pytest.fixture(autouse=True)
def _usual_machine(monkeypatch):
    for name in ("DATABASE_URL", "LABSITE_SECRET_KEY"):
        monkeypatch.delenv(name, raising=False)
    before = os.umask(0o022)
    yield
    os.umask(before)


def start(folder):
    environment.secret_key(folder)
    return environment.database(folder)["NAME"]


def modes(folder):
    return {path.name: path.stat().st_mode & 0o777 for path in folder.iterdir()}


def test_new_and_existing_files_are_private(tmp_path):
    with closing(sqlite3.connect(start(tmp_path))) as database:
        database.executescript("PRAGMA journal_mode=WAL; CREATE TABLE kept AS SELECT 7")
        assert modes(tmp_path) == PRIVATE
        for path in tmp_path.iterdir():
            path.chmod(0o644)
        start(tmp_path)
        assert modes(tmp_path) == PRIVATE
        assert database.execute("SELECT * FROM kept").fetchall() == [(7,)]


def test_a_mode_that_cannot_be_set_gives_a_warning(tmp_path, monkeypatch, capsys):
    def refuse(*_arguments):
        raise PermissionError(1, "Operation not permitted")

    start(tmp_path).chmod(0o644)
    monkeypatch.setattr(Path, "chmod", refuse)
    start(tmp_path)
    assert "labsite.sqlite3, and its mode cannot be set to 600" in capsys.readouterr().err


def test_a_backup_over_a_readable_file_is_private(release, new_database, tmp_path):
    release("first")
    (file := tmp_path / "site.zip").touch(mode=0o644)
    with new_database().in_use():
        schema.migrate()
        save_backup(file)
    assert modes(tmp_path)["site.zip"] == 0o600
