"""A whole site through the `backup` and `restore` commands, compared through the bare database drivers."""

import json
from datetime import UTC, datetime, time
from decimal import Decimal
from uuid import UUID

import pytest
from django.test import Client

from labsite.database import schema, tables
from tests.releases.course import make_course
from tests.site.processes import labsite

pytestmark = pytest.mark.slow


def comparable(value):
    """PostgreSQL's types in the forms that SQLite stores, and JSON without its spacing and order."""
    match value:
        case datetime():
            return str(value.astimezone(UTC).replace(tzinfo=None))
        case time():
            return str(value)
        case Decimal():
            return float(value)
        case UUID():
            return value.hex
        case str() if value.startswith(("{", "[")):
            try:
                return json.loads(value)
            except ValueError:
                return value
    return value


def contents(database):
    found = {}
    with database.connect() as bare:
        for table in database.tables() - {"django_migrations", "django_session", "outbox_pause"}:
            cursor = bare.execute(f'SELECT * FROM "{table}"')
            names = [column[0] for column in cursor.description]
            rows = [dict(zip(names, map(comparable, row), strict=True)) for row in cursor]
            found[table] = {row.get("id", row[names[0]]): row for row in rows}
    return found


def test_a_site_moves_whole(new_database, kind, tmp_path):
    with new_database().in_use() as source:
        schema.migrate()
        Client().force_login(make_course().student)
    original, file = contents(source), tmp_path / "site.zip"
    assert sum(map(len, original.values())) > 100
    for target in [new_database(each) for each in dict.fromkeys([kind, "sqlite"])]:
        assert labsite("backup", file, **source.variables).returncode == 0
        restored = labsite("restore", file, **target.variables)
        assert (restored.returncode, restored.stderr) == (0, "")
        assert "secret key" in restored.stdout
        assert "until an administrator resumes" in restored.stdout
        assert len(target.execute("SELECT * FROM outbox_pause")) == 1
        assert contents(target) == original
        assert target.execute("SELECT * FROM django_session") == []
        source = target
    again = labsite("restore", file, **target.variables)
    assert (again.returncode, "not empty" in again.stderr) == (1, True)
    assert contents(target) == original


def test_a_database_that_was_only_migrated_counts_as_empty(new_database, kind):
    with new_database(kind).in_use():
        schema.migrate()
        assert tables.is_empty()


def test_a_missing_file_gives_a_message(tmp_path):
    done = labsite("restore", tmp_path / "absent.zip", "--data", tmp_path)
    assert done.stderr == f"Cannot read {tmp_path / 'absent.zip'}: No such file or directory.\n"
