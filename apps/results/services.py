import hashlib
import tomllib
from dataclasses import replace

from django.db import transaction
from django.utils import formats, timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.analysis.checking.concealing import conceal, secrets_to_conceal
from apps.analysis.exports.worksheet_file import as_toml, filled_worksheet
from apps.analysis.report.blocks import report_to_json
from apps.analysis.report.outline import Action, rearranged
from apps.analysis.worksheet import as_json
from apps.courses.models import Membership, Team
from apps.datasets.cells import REPORT, Address, Part, Write
from apps.datasets.members import begin_sheet
from apps.datasets.models import Sheet
from apps.datasets.selectors import cells_since, instructor_sheet, writing_of
from apps.datasets.services import lock_sheet, refuse_if_closed, require_open, save_cells
from apps.results import selectors
from apps.results.answers import unrevealed
from apps.results.checking import check_answer as check_answer
from apps.results.models import ReportFile, Submission
from apps.results.own_pdf import page_sizes
from apps.web.http import RefusedError


def submit_report(sheet: Sheet, by: User, seen_revision: int | None = None) -> Submission:
    """Freeze the sheet and its report, if it is still at the revision that was read. Twice gives the same submission.

    The report is built before the lock is taken, so that nobody's saving waits for it.
    """
    if sheet.has_individual_reports:
        raise RefusedError(_("Each of you submits a report of your own."))
    if not sheet.is_begun:
        refuse_if_closed(sheet, by)
        begin_sheet(sheet)
    sheets = list(dict.fromkeys([sheet.readings_sheet, sheet]))
    for one in sheets:
        one.refresh_from_db(fields=["revision", "is_frozen"])
    seen = sheet.report_revision if seen_revision is None else seen_revision
    draft = None if sheet.is_frozen or sheet.report_revision != seen else _frozen_copy(sheet, by)
    with transaction.atomic():
        for one in sheets:
            lock_sheet(one)
        latest = selectors.latest_submission(sheet)
        if sheet.is_frozen and latest:
            return latest
        refuse_if_closed(sheet, by)
        if draft is None or sheet.report_revision != seen:
            raise RefusedError(_("The report changed while you were reading it. Look it over again, then submit."))
        if sheet.assignment.takes_pdf and draft.file is None:
            raise RefusedError(_("Upload your report as a PDF first."))
        return _store(draft, latest.number + 1 if latest else 1)


def add_report_file(sheet: Sheet, by: User, pdf: bytes) -> ReportFile:
    """Keep this PDF for submitting, in place of any that has not been submitted."""
    if not sheet.assignment.takes_pdf or sheet.has_individual_reports:
        raise RefusedError(_("This report is written here, and not handed in as a file. Reload the page."))
    pages = page_sizes(pdf)
    with transaction.atomic():
        require_open(sheet, by)
        sheet.report_files.filter(submissions=None).defer("pdf").delete()
        return sheet.report_files.create(pdf=pdf, pages=pages)


def arrange_report(sheet: Sheet, member: Membership, action: Action, key: str) -> None:
    """Move, leave out or put in one thing. It starts from the stored arrangement, so a partner's steps are kept."""
    if sheet.has_individual_reports:
        raise RefusedError(_("Each of you submits a report of your own."))
    analysis, writing, _report, outline = selectors.outlined_draft(sheet, member)
    item = next((one for part in outline for one in (part, *part.items) if key and one.key == key), None)
    if item is None:
        raise RefusedError(_("The report no longer has this part."))
    if action in ("up", "down") and analysis.worksheet.spec.report.order == "fixed":
        raise RefusedError(_("Your instructor has fixed the order of this report."))
    if action == "hide" and not item.is_optional:
        raise RefusedError(
            _("“{name}” cannot be left out: it is required, or your text refers to it.").format(name=item.title)
        )
    text = rearranged(outline, writing.arrangement, action, key)
    write = Write(Address(REPORT, 0, Part.ARRANGEMENT), writing.arrangement, text)
    if save_cells(sheet, member.user, [write], layout=sheet.layout).conflicts:
        raise RefusedError(_("Your partner has just rearranged the report. Try once more."))


def print_authors(submission: Submission, names: list[str]) -> None:
    """Put these names on the frozen report, of which nothing else changes."""
    for report in filter(None, (getattr(submission, copy) for copy in selectors.REPORT_COPIES)):
        report["authors"] = names
    submission.worksheet = as_toml(tomllib.loads(submission.worksheet) | {"authors": names})
    submission.save(update_fields=[*selectors.REPORT_COPIES, "worksheet"])


def _frozen_copy(sheet: Sheet, by: User) -> Submission:
    assignment, now, cells = sheet.assignment, timezone.now(), cells_since(sheet, 0)
    cells += cells_since(sheet.readings, 0) if sheet.readings else []
    file = selectors.report_file_of(sheet)
    digest = hashlib.sha256(repr((sheet.pk, now, sorted(cells), file and file.pk)).encode()).hexdigest().upper()
    receipt = "-".join(digest[start : start + 4] for start in (0, 4, 8))
    with timezone.override(assignment.course.time_zone):
        time = formats.date_format(timezone.localtime(now), "j M Y, H:i T")
    status = _("Submitted {time}, receipt {receipt}").format(time=time, receipt=receipt)
    shared, writing, hidden = instructor_sheet(assignment), writing_of(sheet), unrevealed(assignment, sheet)
    analysis, audience = selectors.class_analysis(assignment, sheet, hidden=())
    # Its authors read this report too, once it is marked and the experiment has closed for everyone.
    secrets = secrets_to_conceal(assignment.worksheet, is_marked=True)
    marked = selectors.class_analysis(assignment, sheet, secrets)[0] if secrets else analysis
    visible, concealed = conceal(analysis, hidden), None
    unseen = marked.quantities.keys() - visible.quantities.keys()
    report = selectors.report_of(sheet, marked, audience, replace(writing, unseen=unseen), status)
    if hidden:
        if sheet.readings_sheet.additions:  # They wait while anything is hidden.
            visible = selectors.class_analysis(assignment, sheet, hidden)[0]
        concealed = selectors.report_of(sheet, visible, audience, writing, status)
    without_secrets, all_secrets = None, secrets_to_conceal(assignment.worksheet, is_marked=False)
    if all_secrets and hidden != all_secrets:
        shown = selectors.class_analysis(assignment, sheet, all_secrets)[0]
        seen_later = replace(writing, unseen=unseen & shown.quantities.keys())
        without_secrets = selectors.report_of(sheet, shown, audience, seen_later, status)
    return Submission(
        sheet=sheet,
        version=assignment.version,
        layout=sheet.layout,
        language=report.language,
        submitted_by=by,
        submitted_at=now,
        receipt=receipt,
        file=file,
        cells=cells,
        shared_cells=cells_since(shared, 0) if shared else [],
        worksheet=as_toml(filled_worksheet(analysis, writing.texts, report.authors)),
        results=as_json(analysis),
        report=report_to_json(report),
        concealed_report=concealed and report_to_json(concealed),
        report_without_secrets=without_secrets and report_to_json(without_secrets),
    )


def _store(submission: Submission, number: int) -> Submission:
    sheet = submission.sheet
    submission.number = number
    submission.save()
    submission.authors.set(sheet.people)
    sheet.is_frozen = True
    sheet.save(update_fields=["is_frozen"])
    Team.objects.filter(sheets=sheet).update(is_settled=True)
    return submission
