"""A person's data as one ZIP."""

import json
import zipfile
from collections.abc import Iterator
from typing import IO

from django.core.serializers.json import DjangoJSONEncoder
from django.utils.text import slugify

from apps.accounts.models import User
from apps.courses.models import Membership
from apps.datasets.models import Photograph, Sheet
from apps.privacy.records import Record, account_record, sheet_record
from apps.reviews.archive import marked_pdf


def write_export(person: User, file: IO[bytes]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("account.json", _as_json(account_record(person)))
        for member in person.memberships.exclude(team=None).select_related("course"):
            for sheet in Sheet.objects.filter(team=member.team_id).select_related("assignment__version"):
                folder = f"{_folder(member.course_id, member.course.title)}/{_folder(sheet.pk, str(sheet.assignment))}"
                for name, content in _files_of(sheet, member):
                    archive.writestr(f"{folder}/{name}", content)
        elsewhere = Photograph.objects.filter(added_by=person).exclude(sheet__team__memberships__user=person)
        for photograph in elsewhere.iterator(chunk_size=10):
            archive.writestr(f"photographs/{photograph.key}.jpg", bytes(photograph.jpeg))


def _files_of(sheet: Sheet, member: Membership) -> Iterator[tuple[str, bytes]]:
    yield "sheet.json", _as_json(sheet_record(sheet))
    for submission in sheet.submissions.iterator(chunk_size=1):
        yield f"submission-{submission.number}.pdf", marked_pdf(submission, member)
    for photograph in sheet.photographs.iterator(chunk_size=10):
        yield f"{photograph.key}.jpg", bytes(photograph.jpeg)


def _folder(number: int, title: str) -> str:
    return f"{number}-{slugify(title, allow_unicode=True)[:40]}".rstrip("-")


def _as_json(record: Record) -> bytes:
    return json.dumps(record, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1).encode()
