from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from apps.analysis.markup.markdown import from_markdown
from apps.analysis.markup.mathml import math, upright
from apps.analysis.numbers.display import show_exact
from apps.analysis.report.blocks import Heading, Prose, Report, Result
from apps.courses.models import Membership, Team
from apps.courses.selectors import teams_of
from apps.datasets.models import Sheet
from apps.experiments.models import Assignment
from apps.results.models import Submission
from apps.results.selectors import frozen_report, submissions
from apps.reviews.models import Review


@dataclass(frozen=True)
class Progress:
    """How far one team has come with one assignment."""

    assignment: Assignment
    team: Team | None
    sheet: Sheet | None
    submission: Submission | None

    @property
    def review(self) -> Review | None:
        return review_of(self.submission) if self.submission else None

    @property
    def is_late(self) -> bool:
        return self.submission is not None and self.submission.submitted_at > self.assignment.due_at


def review_of(submission: Submission) -> Review | None:
    return getattr(submission, "review", None)


def progress_of_teams(assignment: Assignment) -> list[Progress]:
    return _progress([assignment], list(teams_of(assignment.course)))


def progress_of_member(member: Membership) -> list[Progress]:
    assignments = list(member.course.assignments.filter(team=None).select_related("version").defer("version__source"))
    return _progress(assignments, [member.team])


def _progress(assignments: list[Assignment], teams: list[Team | None] | list[Team]) -> list[Progress]:
    sheets = Sheet.objects.filter(assignment__in=assignments, team__in=[team for team in teams if team])
    by_place = {(sheet.assignment_id, sheet.team_id): sheet for sheet in sheets}
    latest = {s.sheet_id: s for s in submissions().filter(sheet__in=sheets).select_related("review").order_by("number")}
    rows = []
    for assignment in assignments:
        for team in teams:
            sheet = by_place.get((assignment.pk, team.pk)) if team else None
            rows.append(Progress(assignment, team, sheet, latest.get(sheet.pk) if sheet else None))
    return rows


def mark_text(review: Review, assignment: Assignment) -> str:
    return f"{show_exact(float(review.mark))} / {show_exact(float(assignment.max_mark))}"


def marked_report(submission: Submission, member: Membership) -> Report:
    """The frozen report, followed by its mark and comment if it has them."""
    report, review = frozen_report(submission, member), review_of(submission)
    if review is None:
        return report
    marker = _("Marked by {name}").format(name=review.marker.name) if review.marker else ""
    mark = Result("mark", marker, math(upright(_("Mark"))), mark_text(review, submission.sheet.assignment))
    return replace(
        report, blocks=[*report.blocks, Heading(_("Marking"), 1, "marking"), mark, Prose(from_markdown(review.comment))]
    )
