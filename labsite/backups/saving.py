import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.core.management import CommandError
from django.db import connection, transaction
from django.db.models import Model
from django.utils import timezone

from apps.analysis.language import gettext as _
from labsite.backups.archive import FORMAT, MANIFEST, RELEASE, Manifest, Table, is_backup, member_for
from labsite.backups.rows import columns_of, lines_from
from labsite.database import schema
from labsite.database.locking import maintenance_lock

# A session would let whoever holds the file sign in.
APPS_LEFT_OUT = ("sessions",)


def save_backup(path: Path) -> Manifest:
    """Reads through the models that the database has now, so it needs no migrating first."""
    if path.exists() and not (path.is_file() and (path.stat().st_size == 0 or is_backup(path))):
        raise CommandError(_("{path} exists and is not a backup. Choose another name.").format(path=path))
    with maintenance_lock(), _snapshot():
        schema.require_usable_database()
        if not (migrations := schema.applied_migrations()):
            raise CommandError(_("There is no site in this database. Check --data and DATABASE_URL."))
        with _replacing(path) as file, ZipFile(file, "w", ZIP_DEFLATED) as archive:
            manifest = Manifest(
                format=FORMAT,
                release=RELEASE,
                made_at=timezone.now(),
                is_demo=settings.IS_DEMO,
                migrations=sorted(migrations),
                tables={
                    label: _write_table(archive, label, model)
                    for label, model in sorted(schema.models_at(migrations).items())
                    if model._meta.app_label not in APPS_LEFT_OUT
                },
            )
            archive.writestr(MANIFEST, manifest.model_dump_json())
    return manifest


def _write_table(archive: ZipFile, label: str, model: type[Model]) -> Table:
    count = 0
    with archive.open(member_for(label), "w", force_zip64=True) as member:
        for line in lines_from(model):
            member.write(line)
            count += 1
    return Table(columns=list(columns_of(model)), rows=count)


@contextmanager
def _snapshot() -> Iterator[None]:
    """Every read sees the same moment, and no writer waits."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                yield
        else:
            cursor.execute("BEGIN DEFERRED")  # The site's `atomic` would take the write lock.
            try:
                yield
            finally:
                connection.rollback()


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that only its owner can read, and that takes the name once it is whole and on the disk."""
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.", suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)
