"""Everything that a team made, as files. After submitting, they come from the submission."""

import io
import zipfile
from collections.abc import Callable
from functools import cached_property, partial

from django.utils import translation
from django.utils.translation import gettext as _

from apps.analysis.exports.documents import DOCUMENTS
from apps.analysis.exports.spreadsheets import Rows, as_csv, as_xlsx, data_tables
from apps.analysis.exports.worksheet_file import as_toml, filled_worksheet
from apps.analysis.figures.rendering import render
from apps.analysis.report.blocks import Figure, Report, flattened
from apps.analysis.report.builder import every_figure
from apps.analysis.report.pdf import report_as_pdf
from apps.analysis.worksheet import Analysis
from apps.courses.models import Membership
from apps.datasets.models import Sheet
from apps.datasets.selectors import photographs_in, report_sheet, writing_of
from apps.results import selectors
from apps.results.answers import hidden_from
from apps.results.frozen import frozen_analysis

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "toml": "application/toml",
    "zip": "application/zip",
}


def document_of(report: Report, sheet: Sheet, name: str) -> bytes:
    """Return one of `DOCUMENTS`, in the language that the report was made in."""
    with translation.override(report.language):
        return DOCUMENTS[name](report, photographs_in(sheet, report))


class Downloads:
    def __init__(self, sheet: Sheet, member: Membership) -> None:
        sheet = report_sheet(sheet, member.user) or sheet
        self.sheet, self.member = sheet, member
        self.submission = selectors.latest_submission(sheet) if sheet.is_frozen else None

    @cached_property
    def analysis(self) -> Analysis:
        hidden = hidden_from(self.member, self.sheet.assignment, self.sheet)
        if self.submission:
            return frozen_analysis(self.submission, hidden)
        return selectors.class_analysis(self.sheet.assignment, self.sheet, hidden)[0]

    @cached_property
    def report(self) -> Report:
        if self.submission:
            return selectors.frozen_report(self.submission, self.member)
        return selectors.draft(self.sheet, self.member)[2]

    @cached_property
    def tables(self) -> dict[str, Rows]:
        return data_tables(self.analysis)

    @property
    def table_titles(self) -> dict[str, str]:
        """What people call each of the `tables`."""
        worksheet, titles = self.analysis.worksheet, {}
        for name in self.tables:
            owner, _run, number = name.removesuffix("-readings").partition("-run-")
            title = _("All results") if name == "all-results" else worksheet.title_of(owner)
            titles[name] = _("{name}, run {number}").format(name=title, number=number) if number else title
        return titles

    @property
    def files(self) -> dict[str, Callable[[], bytes]]:
        files: dict[str, Callable[[], bytes]] = {
            f"{name}.csv": partial(as_csv, rows) for name, rows in self.tables.items()
        }
        files |= {name: partial(self._document, name) for name in DOCUMENTS}
        return files | {"data.xlsx": partial(as_xlsx, self.tables), "worksheet.toml": self._worksheet}

    def everything(self) -> bytes:
        output, photographs = io.BytesIO(), photographs_in(self.sheet, self.report)
        with translation.override(self.report.language), zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("report.pdf", report_as_pdf(self.report, photographs))
            for name, content in self.files.items():
                archive.writestr(name, content())
            printed = [block for block in flattened(self.report.blocks) if isinstance(block, Figure)]
            for figure in {figure.key: figure for figure in [*every_figure(self.analysis), *printed]}.values():
                archive.writestr(f"figures/{figure.key}.svg", render(figure.spec, "svg"))
                archive.writestr(f"figures/{figure.key}.png", render(figure.spec, "png"))
            for number, jpeg in photographs.items():
                archive.writestr(f"photographs/photo-{number}.jpg", jpeg)
        return output.getvalue()

    def _document(self, name: str) -> bytes:
        return document_of(self.report, self.sheet, name)

    def _worksheet(self) -> bytes:
        return as_toml(filled_worksheet(self.analysis, writing_of(self.sheet).texts, self.report.authors)).encode()
