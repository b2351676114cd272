"""A person's data as one ZIP."""

import json
import zipfile
from collections.abc import Iterator
from typing import IO

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Q
from django.utils.text import slugify

from apps.accounts.models import User
from apps.courses.models import Membership, Role
from apps.datasets.models import Photograph, Sheet
from apps.privacy.records import Record, account_record, sheet_record
from apps.reviews.archive import marked_pdf


def write_export(person: User, file: IO[bytes]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("account.json", _as_json(account_record(person)))
        # Someone who has left a course does not get what their partners have typed since.
        shared = person.sheets.filter(assignment__course__memberships__user=person)
        sheets = Sheet.objects.filter(Q(pk__in=shared) | Q(author=person, is_begun=True))
        for sheet in sheets.select_related("assignment__version", "assignment__course").order_by("pk"):
            course = sheet.assignment.course
            folder = f"{_folder(course.pk, course.title)}/{_folder(sheet.pk, str(sheet.assignment))}"
            # As a student sees it, whatever they are in that course now.
            for name, content in _files_of(sheet, Membership(course=course, user=person, role=Role.STUDENT)):
                archive.writestr(f"{folder}/{name}", content)
        elsewhere = Photograph.objects.filter(added_by=person).exclude(sheet__in=sheets)
        for photograph in elsewhere.iterator(chunk_size=10):
            archive.writestr(f"photographs/{photograph.key}.jpg", bytes(photograph.jpeg))


def _files_of(sheet: Sheet, member: Membership) -> Iterator[tuple[str, bytes]]:
    yield "sheet.json", _as_json(sheet_record(sheet, member.user))
    for submission in sheet.submissions.iterator(chunk_size=1):
        yield f"submission-{submission.number}.pdf", marked_pdf(submission, member)
    for file in sheet.report_files.iterator(chunk_size=1):
        yield f"own-report-{file.pk}.pdf", bytes(file.pdf)
    for photograph in sheet.photographs.iterator(chunk_size=10):
        yield f"{photograph.key}.jpg", bytes(photograph.jpeg)


def _folder(number: int, title: str) -> str:
    return f"{number}-{slugify(title, allow_unicode=True)[:40]}".rstrip("-")


def _as_json(record: Record) -> bytes:
    return json.dumps(record, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1).encode()
