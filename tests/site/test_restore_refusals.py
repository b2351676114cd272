import gzip
import io
import json
from zipfile import ZipFile

import pytest
from django.core.management import CommandError

from labsite.backups.archive import MANIFEST, member_for, opened
from labsite.backups.restoring import restore_backup
from labsite.backups.saving import save_backup
from labsite.database import schema, tables

TAGS, LINKS = member_for("specimen.tag"), member_for("specimen.thing_tags")


@pytest.fixture
def backup(release, new_database, tmp_path):
    release("first")
    with new_database().in_use():
        schema.migrate()
        schema.models_at(schema.applied_migrations())["specimen.thing"].objects.create(text="kept").tags.add(1)
        save_backup(tmp_path / "backup")
    return tmp_path / "backup"


def members_of(archive):
    return {name: archive.read(name) for name in archive.namelist()}


def repacked(backup, members=None, **stated):
    """With right checksums. A member that is None is left out."""
    with ZipFile(backup) as archive:
        contents = members_of(archive)
    contents[MANIFEST] = json.dumps(json.loads(contents[MANIFEST]) | stated)
    with ZipFile(output := io.BytesIO(), "w") as archive:
        for name, content in (contents | (members or {})).items():
            if content is not None:
                archive.writestr(name, content)
    return output.getvalue()


def test_a_wrong_file_is_refused_and_the_right_one_then_restores(backup, new_database, kind, tmp_path):
    whole = backup.read_bytes()
    wrong_files = [
        (b"", "not a Labsite backup"),
        (b"SQLite format 3\0", "not a Labsite backup"),
        (gzip.compress(whole), "not a Labsite backup"),
        (repacked(backup, {MANIFEST: None}), "not a Labsite backup"),
        (whole[:-1], "cut short or damaged"),
        (whole[: len(whole) // 2], "cut short or damaged"),
        (repacked(backup, {MANIFEST: "[]"}), "damaged"),
        (repacked(backup, {TAGS: None}), "damaged"),
        (repacked(backup, {LINKS: ""}), "damaged"),
        (repacked(backup, {TAGS: "[2]"}), "damaged"),
        (repacked(backup, {TAGS: '["one"]'}), "damaged"),
        (repacked(backup, {TAGS: "[1, 2]"}), "damaged"),
        (repacked(backup, tables={}), "do not match"),
        (repacked(backup, format=2, tables="changed"), "newer release"),
        (repacked(backup, release="99.0"), r"newer release of Labsite \(99.0\)"),
        (repacked(backup, migrations=[["specimen", "0002_title"]]), "newer release"),
        (repacked(backup, is_demo=True), "passwords are public"),
    ]
    with new_database(kind).in_use() as site:
        for content, message in wrong_files:
            (tmp_path / "wrong").write_bytes(content)
            with pytest.raises(CommandError, match=message):
                restore_backup(tmp_path / "wrong")
            assert site.tables() == set()
        restore_backup(backup)
    assert site.execute("SELECT text FROM specimen_thing") == [("kept",)]


def test_no_wrong_byte_changes_what_is_read(backup, tmp_path):
    whole, refused = backup.read_bytes(), 0
    with opened(backup) as (archive, _manifest):
        right = members_of(archive)
    for place, byte in enumerate(whole):
        (tmp_path / "wrong").write_bytes(whole[:place] + bytes([byte ^ (1 << place % 8)]) + whole[place + 1 :])
        try:
            with opened(tmp_path / "wrong") as (archive, _manifest):
                assert members_of(archive) == right
        except CommandError:
            refused += 1
    assert refused > len(whole) / 2


def test_a_real_site_stays_out_of_the_demo(backup, new_database, settings):
    settings.IS_DEMO = True
    with new_database().in_use(), pytest.raises(CommandError, match="real site"):
        restore_backup(backup)


def test_another_programs_table_is_left_alone(backup, new_database, kind):
    with new_database(kind).in_use() as site:
        site.execute("CREATE TABLE theirs (id integer)")
        with pytest.raises(CommandError, match="not empty"):
            restore_backup(backup)
    assert site.tables() == {"theirs"}


def test_a_killed_restore_is_not_served_and_can_be_run_again(backup, new_database, kind):
    with new_database(kind).in_use() as site:
        site.execute(f"CREATE TABLE {tables.RESTORE_MARKER} (id integer)")
        schema.migrate()
        with pytest.raises(CommandError, match="interrupted"):
            schema.require_usable_database()
        restore_backup(backup)
        schema.require_usable_database()
    assert site.execute("SELECT text FROM specimen_thing") == [("kept",)]


def test_a_nul_character_restores_only_where_it_can_be_stored(backup, new_database, kind):
    with ZipFile(backup) as archive:
        member = member_for("specimen.thing")
        rows = archive.read(member).replace(b"kept", rb"\u0000")
    backup.write_bytes(repacked(backup, {member: rows}))
    with new_database(kind).in_use() as site:
        if kind == "sqlite":
            restore_backup(backup)
            assert site.execute("SELECT text FROM specimen_thing") == [("\0",)]
        else:
            with pytest.raises(CommandError, match=r"cannot store a value in specimen\.thing"):
                restore_backup(backup)
            assert site.tables() == set()
