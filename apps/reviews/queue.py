"""How far each team has come, and the order in which reports are marked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from apps.courses.models import Membership, Team
from apps.courses.selectors import teams_of
from apps.datasets.models import Sheet
from apps.experiments.models import Assignment
from apps.experiments.selectors import gradable
from apps.results.models import Submission
from apps.results.selectors import submissions
from apps.reviews.models import OwnMark, Review
from apps.reviews.rubric import mark_with

STATUSES = {
    "to-mark": _("To mark"),
    "marked": _("Marked, not released"),
    "released": _("Released"),
    "returned": _("Returned for revision"),
    "working": _("In progress"),
    "not-started": _("Not started"),
}
FILTERS = {"": _("All teams"), "submitted": _("Submitted"), **STATUSES, "late": _("Late"), "mine": _("Marked by me")}


@dataclass(frozen=True)
class Progress:
    """One team with one assignment. `history` is its submissions, oldest first."""

    assignment: Assignment
    team: Team | None
    sheet: Sheet | None
    history: Sequence[Submission]
    own: OwnMark | None = None

    @property
    def submission(self) -> Submission | None:
        return self.history[-1] if self.history else None

    @property
    def review(self) -> Review | None:
        return review_of(self.submission) if self.submission else None

    @property
    def mark(self) -> Decimal | None:
        return mark_with(self.review, self.own) if self.review else None

    @property
    def status(self) -> str:
        review = self.review
        if self.sheet is None or self.submission is None:
            return "working" if self.sheet and self.sheet.revision else "not-started"
        if not self.sheet.is_frozen:
            return "returned"
        return "to-mark" if review is None or review.mark is None else "released" if review.is_released else "marked"

    @property
    def label(self) -> str:
        return str(STATUSES[self.status])

    @property
    def is_late(self) -> bool:
        return bool(self.sheet and self.history) and self.history[0].submitted_at > self.due_at

    @property
    def due_at(self) -> datetime:
        return (self.sheet.extended_to if self.sheet else None) or self.assignment.due_at


def review_of(submission: Submission) -> Review | None:
    return getattr(submission, "review", None)


def progress_of_teams(assignment: Assignment) -> list[Progress]:
    """In a fixed number of queries."""
    sheets = {sheet.team_id: sheet for sheet in assignment.sheets.all()}
    history = _histories(sheet__assignment=assignment)
    return [
        Progress(assignment, team, sheet := sheets.get(team.pk), history.get(sheet.pk, []) if sheet else [])
        for team in teams_of(assignment.course)
    ]


def progress_of_member(member: Membership) -> list[Progress]:
    sheets = {sheet.assignment_id: sheet for sheet in member.team.sheets.all()} if member.team else {}
    # Someone who has been moved keeps the reports that they wrote, and does not inherit the new team's marks.
    sheets = {key: sheet for key, sheet in sheets.items() if not sheet.is_frozen}
    written = Sheet.objects.filter(submissions__authors=member.user, assignment__course=member.course_id)
    sheets |= {sheet.assignment_id: sheet for sheet in written.order_by("submissions__submitted_at")}
    history = _histories(sheet__in=sheets.values(), authors=member.user)
    own = {
        mark.review.submission_id: mark for mark in OwnMark.objects.filter(user=member.user).select_related("review")
    }
    rows = []
    for assignment in gradable(member.course):
        sheet = sheets.get(assignment.pk)
        made = history.get(sheet.pk, []) if sheet else []
        rows.append(Progress(assignment, member.team, sheet, made, own.get(made[-1].pk) if made else None))
    return rows


def filtered(rows: Sequence[Progress], query: Mapping[str, object], marker_id: int) -> list[Progress]:
    """`show` is one of `FILTERS`; `find` is part of a team's number or group, or of a name if names are shown."""
    show, find = query.get("show") or "", str(query.get("find") or "").strip().casefold()

    def is_shown(row: Progress) -> bool:
        special = {
            "": True,
            "submitted": bool(row.history),
            "late": row.is_late,
            "mine": bool(row.review and row.review.marker_id == marker_id),
        }
        return special.get(str(show), row.status == show)

    def is_found(row: Progress) -> bool:
        assert row.team is not None
        names = [] if row.assignment.hides_names else row.team.names
        return (
            find == str(row.team.number)
            if find.isdigit()
            else any(find in text.casefold() for text in (str(row.team), row.team.group, *names))
        )

    return [row for row in rows if is_shown(row) and is_found(row)]


def neighbours(rows: Sequence[Progress], team: Team) -> tuple[Submission | None, Submission | None]:
    """The submissions before and after this team's, whether or not its own still passes the filter."""
    numbered = [(row.team.number, row.submission) for row in rows if row.team and row.submission]
    before = [submission for number, submission in numbered if number < team.number]
    return (before[-1] if before else None), next(
        (submission for number, submission in numbered if number > team.number), None
    )


def _histories(**where: object) -> dict[int, list[Submission]]:
    histories: dict[int, list[Submission]] = {}
    for submission in submissions().filter(**where).select_related("review__marker").order_by("number"):
        histories.setdefault(submission.sheet_id, []).append(submission)
    return histories
