"""The file: a ZIP archive of a manifest and, for each table, one line of JSON for each row."""

import json
import lzma
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from django.core.management import CommandError
from pydantic import BaseModel

from apps.analysis.language import gettext as _

FORMAT = 1
MANIFEST = "labsite-backup.json"
RELEASE = version("labsite")
_ZIP_SIGNATURE = b"PK\x03\x04"
# What zipfile, json and pydantic raise, depending on which byte is wrong.
_DAMAGE = (BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, KeyError, ValueError, TypeError, RuntimeError)


class Table(BaseModel):
    columns: list[str]
    rows: int


class Manifest(BaseModel):
    format: int
    release: str
    made_at: datetime
    is_demo: bool
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())


def member_for(label: str) -> str:
    return f"tables/{label}.jsonl"


@contextmanager
def opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """A backup whose checksums are all right."""
    with path.open("rb") as file:
        if file.read(len(_ZIP_SIGNATURE)) != _ZIP_SIGNATURE:
            raise _foreign()
        try:
            archive = ZipFile(file)
            manifest = _manifest_of(archive)
            if archive.testzip() or not set(map(member_for, manifest.tables)) <= set(archive.namelist()):
                raise damaged()
        except _DAMAGE:
            raise damaged() from None
        with archive:
            yield archive, manifest


def is_backup(path: Path) -> bool:
    try:
        with ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except _DAMAGE:
        return False


def damaged() -> CommandError:
    return CommandError(_("The backup is cut short or damaged. Copy it again, or use another."))


def _too_new(release: str) -> CommandError:
    message = _("The backup is from a newer release of Labsite ({release}) than this one ({own}). Upgrade first.")
    return CommandError(message.format(release=release, own=RELEASE))


def _foreign() -> CommandError:
    return CommandError(_("This file is not a Labsite backup. Give the file just as labsite backup wrote it."))


def _manifest_of(archive: ZipFile) -> Manifest:
    if MANIFEST not in archive.namelist():
        raise _foreign()
    # These two keys are read first, since a later format may change all the others.
    stated = json.loads(archive.read(MANIFEST))
    if stated["format"] > FORMAT or _numbers(stated["release"]) > _numbers(RELEASE):
        raise _too_new(stated["release"])
    return Manifest.model_validate(stated)


def _numbers(release: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", release)[:3]]
