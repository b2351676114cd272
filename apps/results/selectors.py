"""Every analysis that leaves here has been through `conceal`, with what its reader must not see."""

from collections.abc import Collection

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.analysis.checking.concealing import conceal
from apps.analysis.report.blocks import Block, Report, report_from_json
from apps.analysis.report.builder import build_report, class_page_blocks
from apps.analysis.report.classroom import Audience
from apps.analysis.report.sections import Writing
from apps.analysis.worksheet import Analysis, Worksheet, evaluate
from apps.courses.models import Membership
from apps.datasets.models import Sheet
from apps.datasets.selectors import class_dataset, entries_of, instructor_sheet, sheet_or_404, writing_of
from apps.experiments.models import Assignment
from apps.results.answers import hidden_from
from apps.results.models import Submission

HEAVY_FIELDS = ("cells", "shared_cells", "results", "report", "concealed_report", "worksheet")


def worksheet_for(assignment: Assignment, sheet: Sheet | None, hidden: Collection[str]) -> Worksheet:
    """A team's additions wait while anything is hidden from it: a formula of its own could work that out."""
    return sheet.worksheet if sheet and sheet.additions and not hidden else assignment.worksheet


def own_analysis(sheet: Sheet, hidden: Collection[str]) -> Analysis:
    """Without the class's data, so that it costs the same however large the class is."""
    worksheet = worksheet_for(sheet.assignment, sheet, hidden)
    return conceal(evaluate(worksheet, entries_of(sheet, instructor_sheet(sheet.assignment))), hidden)


def class_analysis(
    assignment: Assignment, sheet: Sheet | None, hidden: Collection[str], with_names: bool = False
) -> tuple[Analysis, Audience]:
    dataset = class_dataset(assignment)
    names = [str(other.team) for other in dataset.sheets] if with_names else None
    entries, teams = entries_of(sheet, instructor_sheet(assignment)), None if assignment.team_id else dataset.teams
    analysis = evaluate(worksheet_for(assignment, sheet, hidden), entries, teams)
    return conceal(analysis, hidden), Audience(dataset.row_of(sheet.team_id) if sheet else None, names)


def class_page(assignment: Assignment, member: Membership) -> list[Block]:
    sheet = assignment.sheets.filter(team=member.team).first() if member.team else None
    return class_page_blocks(
        *class_analysis(assignment, sheet, hidden_from(member, assignment, sheet), member.is_staff)
    )


def report_of(sheet: Sheet, analysis: Analysis, audience: Audience, writing: Writing, status: str) -> Report:
    authors = sheet.team.names if sheet.team else []
    return build_report(analysis, writing, audience, authors, sheet.assignment.course.title, status)


def draft(sheet: Sheet, member: Membership) -> tuple[Analysis, Writing, Report]:
    analysis, audience = class_analysis(sheet.assignment, sheet, hidden_from(member, sheet.assignment, sheet))
    writing = writing_of(sheet)
    return analysis, writing, report_of(sheet, analysis, audience, writing, _("Draft"))


def frozen_report(submission: Submission, member: Membership) -> Report:
    may_see_all = member.is_staff or submission.sheet.is_revealed
    return report_from_json(submission.report if may_see_all else submission.concealed_report or submission.report)


def submissions() -> QuerySet[Submission]:
    """Without their contents, for lists."""
    return Submission.objects.defer(*HEAVY_FIELDS)


def latest_submission(sheet: Sheet) -> Submission | None:
    return submissions().filter(sheet=sheet).order_by("number").last()


def submission_or_404(user: User, submission_id: int) -> tuple[Submission, Membership]:
    submission = get_object_or_404(submissions(), pk=submission_id)
    submission.sheet, member = sheet_or_404(user, submission.sheet_id)
    return submission, member
