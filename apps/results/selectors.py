"""Every analysis for a student has been through `conceal`, with what its reader must not see."""

from collections.abc import Collection
from dataclasses import replace

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import translation
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.analysis.checking.concealing import conceal
from apps.analysis.report.blocks import Report, report_from_json
from apps.analysis.report.builder import Stationery, build_report, outline_of
from apps.analysis.report.classroom import Audience
from apps.analysis.report.outline import Part
from apps.analysis.report.sections import Writing
from apps.analysis.report.verdicts import with_verdicts
from apps.analysis.worksheet import Analysis, Entries, Worksheet, evaluate
from apps.courses.models import Membership
from apps.courses.selectors import logo_of
from apps.datasets.classroom import ClassDataset, class_dataset
from apps.datasets.models import Sheet
from apps.datasets.selectors import (
    entries_of,
    instructor_sheet,
    is_unconfirmed,
    oversees,
    sheet_and_reader_or_404,
    takes_part,
    writing_of,
)
from apps.experiments.models import Assignment, compiled
from apps.results.answers import hidden_from, with_last_tries
from apps.results.frozen import frozen_analysis
from apps.results.models import ReportFile, Submission
from apps.results.secrecy import keeps_secrets

REPORT_COPIES = ("report", "concealed_report", "report_without_secrets")
HEAVY_FIELDS = ("cells", "shared_cells", "results", *REPORT_COPIES, "worksheet")


def worksheet_for(assignment: Assignment, sheet: Sheet | None, hidden: Collection[str]) -> Worksheet:
    """A team's additions wait while anything is hidden from it: a formula of its own could work that out."""
    return sheet.worksheet if sheet and sheet.readings_sheet.additions and not hidden else assignment.worksheet


def own_analysis(sheet: Sheet, hidden: Collection[str], entries: Entries | None = None) -> Analysis:
    """Without the class's data, so that it costs the same however large the class is."""
    entries = entries_of(sheet, instructor_sheet(sheet.assignment)) if entries is None else entries
    entries = with_last_tries(entries, sheet.assignment, sheet)
    return conceal(evaluate(worksheet_for(sheet.assignment, sheet, hidden), entries), hidden)


def class_analysis(assignment: Assignment, sheet: Sheet | None, hidden: Collection[str]) -> tuple[Analysis, Audience]:
    """As a team gets it: without names, and without the class while that is not shown or the team is unconfirmed."""
    worksheet, entries = worksheet_for(assignment, sheet, hidden), entries_of(sheet, instructor_sheet(assignment))
    entries = with_last_tries(entries, assignment, sheet)
    if assignment.team_id or not assignment.shows_class or (sheet and is_unconfirmed(sheet)):
        return conceal(evaluate(worksheet, entries), hidden), Audience()
    dataset = class_dataset(assignment)
    analysis = dataset.evaluate(worksheet, entries)
    return conceal(analysis, hidden), Audience(dataset.row_of(sheet))


def evaluate_class(assignment: Assignment, dataset: ClassDataset) -> Analysis:
    """With nothing concealed, so for staff alone."""
    return dataset.evaluate(assignment.worksheet, entries_of(instructor_sheet(assignment)))


def report_of(
    sheet: Sheet,
    analysis: Analysis,
    audience: Audience,
    writing: Writing,
    status: str,
    outline: list[Part] | None = None,
) -> Report:
    course = sheet.assignment.course
    logo = logo_of(course) if course.has_cover or analysis.worksheet.spec.report.cover else b""
    stationery = Stationery("letter" if course.paper == "letter" else "a4", course.has_cover, logo)
    return build_report(analysis, writing, audience, sheet.names, course.title, status, stationery, outline)


def draft(sheet: Sheet, member: Membership) -> tuple[Analysis, Writing, Report]:
    return outlined_draft(sheet, member)[:3]


def outlined_draft(sheet: Sheet, member: Membership) -> tuple[Analysis, Writing, Report, list[Part]]:
    """The draft, and the outline of all that it could hold."""
    analysis, audience = class_analysis(sheet.assignment, sheet, hidden_from(member, sheet.assignment, sheet))
    writing = writing_of(sheet)
    outline = outline_of(analysis, writing, audience)
    report = report_of(sheet, analysis, audience, writing, _("Draft"), outline)
    return analysis, writing, _for_reader(report, sheet, member), outline


def sees_whole_report(submission: Submission, member: Membership) -> bool:
    """Return whether this reader gets the copy that the marker has."""
    return member.is_staff or (submission.sheet.is_revealed and not keeps_secrets(submission.sheet.assignment))


def frozen_report(submission: Submission, member: Membership) -> Report:
    """Return the stored copy that this reader may see. While a marked one waits for its secrets, it gets verdicts."""
    if sees_whole_report(submission, member):
        submission.refresh_from_db(fields=["report"])
        report = report_from_json(submission.report)
    else:
        with translation.override(submission.language):
            report = _report_in_part(submission, member)
    return _for_reader(report, submission.sheet, member)


def _report_in_part(submission: Submission, member: Membership) -> Report:
    sheet = submission.sheet
    submission.refresh_from_db(fields=list(REPORT_COPIES))
    stored = (
        (sheet.is_revealed and submission.report_without_secrets) or submission.concealed_report or submission.report
    )
    report = report_from_json(stored)
    worksheet = compiled(submission.version.source, sheet.assignment.course.conventions)
    if not worksheet.secrets:
        return report
    if submission.number > 1 and stored == submission.report:
        # Release 0.2 stored no copy without the true values of a report that was revised after its mark.
        analysis = frozen_analysis(submission, hidden_from(member, sheet.assignment, sheet))
        made = build_report(analysis)
        report = replace(report, blocks=made.blocks, headline=made.headline)
    return with_verdicts(report, worksheet, submission.results["quantities"]) if sheet.is_revealed else report


def _for_reader(report: Report, sheet: Sheet, member: Membership) -> Report:
    return replace(report, authors=[str(sheet.team)]) if member.is_staff and sheet.assignment.hides_names else report


def submissions() -> QuerySet[Submission]:
    """Without their contents, for lists."""
    return Submission.objects.defer(*HEAVY_FIELDS)


def latest_submission(sheet: Sheet) -> Submission | None:
    return submissions().filter(sheet=sheet).order_by("number").last()


def submission_or_404(user: User, submission_id: int) -> tuple[Submission, Membership]:
    """The one gate to a submission: for its authors, its sheet's members, and their staff."""
    submission = get_object_or_404(submissions().select_related("version"), pk=submission_id)
    submission.sheet, member = sheet_and_reader_or_404(user, submission.sheet_id)
    is_author = not member.is_staff and submission.authors.filter(pk=member.user_id).exists()
    if not (is_author or oversees(member, submission.sheet) or takes_part(member, submission.sheet)):
        raise Http404
    return submission, member


def report_file_of(sheet: Sheet) -> ReportFile | None:
    """The PDF that submitting would hand in, without its content."""
    return sheet.report_files.defer("pdf").order_by("pk").last() if sheet.assignment.takes_pdf else None


def submitted_file(submission: Submission) -> ReportFile | None:
    return ReportFile.objects.defer("pdf").filter(pk=submission.file_id).first() if submission.file_id else None
