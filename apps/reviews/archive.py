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
from apps.web.heavy import Runner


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


def zipped_reports(rows: Sequence[Progress], reader: Membership, run: Runner) -> Iterator[bytes]:
    """One piece for each report, so that the page can count them as they come. `run` does the typesetting."""
    pipe, used = _Pipe(), Counter[str]()
    with zipfile.ZipFile(pipe, "w") as archive:
        for row in rows:
            if row.submission and row.team and row.sheet:
                names = slugify(" ".join(row.names), allow_unicode=True)[:80]
                used[name := f"team-{row.team.number:03}-{names}".rstrip("-")] += 1
                name += f"-{used[name]}" if used[name] > 1 else ""
                for ending, pdf in run(_pdfs_of, row.submission.pk, reader).items():
                    archive.writestr(name + ending, pdf)
                yield pipe.taken()
    yield pipe.taken()


def _pdfs_of(submission_id: int, reader: Membership) -> dict[str, bytes]:
    """Return the marked report and any that the team uploaded, by the endings of their names."""
    submission = Submission.objects.select_related("sheet__assignment__course", "sheet__team").get(pk=submission_id)
    own = {"-own.pdf": bytes(submission.file.pdf)} if submission.file else {}
    return {".pdf": marked_pdf(submission, reader), **own}
