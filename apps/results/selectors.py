from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.analysis.report.blocks import Block, Report
from apps.analysis.report.builder import build_report, class_page_blocks
from apps.analysis.report.classroom import Audience
from apps.analysis.worksheet import Analysis, evaluate
from apps.courses.models import Membership
from apps.datasets.models import Sheet
from apps.datasets.selectors import class_dataset, entries_of, instructor_sheet, sheet_or_404, texts_of
from apps.experiments.models import Assignment
from apps.results.models import Submission

HEAVY_FIELDS = ("cells", "shared_cells", "results", "report")


def own_analysis(sheet: Sheet) -> Analysis:
    """Without the class's data, so that it costs the same however large the class is."""
    return evaluate(sheet.assignment.worksheet, entries_of(sheet, instructor_sheet(sheet.assignment)))


def class_analysis(assignment: Assignment, team_id: int | None, with_names: bool = False) -> tuple[Analysis, Audience]:
    dataset = class_dataset(assignment)
    own = dataset.row_of(team_id)
    entries = {**entries_of(instructor_sheet(assignment)), **({} if own is None else dataset.teams[own])}
    names = [str(sheet.team) for sheet in dataset.sheets] if with_names else None
    return evaluate(assignment.worksheet, entries, dataset.teams), Audience(own, names)


def class_page(assignment: Assignment, member: Membership) -> list[Block]:
    return class_page_blocks(*class_analysis(assignment, member.team_id, with_names=member.is_staff))


def current_report(sheet: Sheet, status: str | None = None) -> tuple[Analysis, Report]:
    assignment = sheet.assignment
    analysis, audience = class_analysis(assignment, sheet.team_id)
    authors = sheet.team.names if sheet.team else []
    return analysis, build_report(
        analysis, texts_of(sheet), audience, authors, assignment.course.title, status or _("Draft")
    )


def submissions() -> QuerySet[Submission]:
    """Without their contents, for lists."""
    return Submission.objects.defer(*HEAVY_FIELDS)


def latest_submission(sheet: Sheet) -> Submission | None:
    return submissions().filter(sheet=sheet).order_by("number").last()


def submission_or_404(user: User, submission_id: int) -> tuple[Submission, Membership]:
    submission = get_object_or_404(submissions(), pk=submission_id)
    submission.sheet, member = sheet_or_404(user, submission.sheet_id)
    return submission, member
