"""All of an assignment's PDFs as one ZIP, sent while it is being made."""

import io
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from django.utils import translation
from django.utils.text import slugify

from apps.analysis.report.pdf import report_as_pdf
from apps.courses.models import Membership
from apps.datasets.selectors import photographs_in
from apps.results.models import Submission
from apps.reviews.marked_report import marked_report
from apps.reviews.standing import Progress


class _Pipe(io.RawIOBase):
    def __init__(self) -> None:
        self.waiting = bytearray()

    def write(self, data: Any) -> int:
        self.waiting += data
        return len(data)

    def taken(self) -> bytes:
        data, self.waiting = bytes(self.waiting), bytearray()
        return data


def marked_pdf(submission: Submission, reader: Membership) -> bytes:
    with translation.override(submission.language):
        report = marked_report(submission, reader)
        return report_as_pdf(report, photographs_in(submission.sheet, report))


def zipped_reports(rows: Sequence[Progress], reader: Membership) -> Iterator[bytes]:
    """One piece for each report, so that the page can count them as they come."""
    pipe, used = _Pipe(), Counter[str]()
    with zipfile.ZipFile(pipe, "w") as archive:
        for row in rows:
            if row.submission and row.team and row.sheet:
                # A copy of its own, so that each report's contents are let go of once it is sent.
                submission = Submission.objects.get(pk=row.submission.pk)
                submission.sheet = row.sheet
                names = slugify(" ".join(row.names), allow_unicode=True)[:80]
                used[name := f"team-{row.team.number:03}-{names}".rstrip("-")] += 1
                name += f"-{used[name]}" if used[name] > 1 else ""
                archive.writestr(f"{name}.pdf", marked_pdf(submission, reader))
                if submission.file:
                    archive.writestr(f"{name}-own.pdf", bytes(submission.file.pdf))
                yield pipe.taken()
    yield pipe.taken()
