"""Where one student stands with one experiment, and how far one report has come."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property

from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.courses.models import Expected, Team
from apps.datasets.models import Sheet
from apps.experiments.models import Assignment
from apps.experiments.points import shown
from apps.prelabs.standing import PrelabStanding
from apps.results.models import Submission
from apps.reviews.lateness import Lateness
from apps.reviews.models import Absence, OwnMark, Review
from apps.reviews.rubric import mark_with
from apps.timetable.dates import Dates, has_passed

STATUSES = {
    "to-mark": _("To mark"),
    "marked": _("Marked, not released"),
    "released": _("Released"),
    "returned": _("Returned for revision"),
    "working": _("In progress"),
    "not-started": _("Not started"),
    "missing": pgettext_lazy("work that is overdue", "Missing"),
    "zero": _("Zero"),
    "excused": _("Excused"),
    "set-aside": _("Set aside"),
}


def review_of(submission: Submission) -> Review | None:
    return getattr(submission, "review", None)


def final_mark(review: Review, own: OwnMark | None, lateness: Lateness) -> Decimal | None:
    """One author's: the report's mark, or their own instead, less the late penalty."""
    mark = mark_with(review, own)
    return None if mark is None else lateness.charged_on(mark, review.out_of or mark)


def _status_of(latest: Submission) -> str:
    review = review_of(latest)
    if not latest.sheet.is_frozen:
        return "returned"
    return "to-mark" if review is None or review.mark is None else "marked" if review.awaits_release else "released"


@dataclass(frozen=True)
class Standing:
    """`history` is the submissions that they are an author of, oldest first. `counted` is the last released review."""

    assignment: Assignment
    sheet: Sheet | None
    history: Sequence[Submission]
    counted: Review | None
    own: OwnMark | None
    dates: Dates
    lateness: Lateness
    absence: Absence | None
    prelab: PrelabStanding | None
    highest: Decimal
    awaits_remark: bool
    now: datetime

    @property
    def submission(self) -> Submission | None:
        return self.history[-1] if self.history else None

    @cached_property
    def status(self) -> str:
        if self.submission:
            return _status_of(self.submission)
        # An extension lifts a zero until the new date.
        if self.absence and (self.absence.is_excused or self.is_past_due):
            return "excused" if self.absence.is_excused else "zero"
        return "missing" if self.is_past_due else "working" if self.sheet else "not-started"

    @property
    def label(self) -> str:
        return str(STATUSES[self.status])

    @cached_property
    def mark(self) -> Decimal | None:
        """Return the released mark. Overdue work has none until staff give it zero or the experiment closes."""
        if self.counted:
            return final_mark(self.counted, self.own, self.lateness)
        is_forfeited = self.status == "missing" and self.dates.has_closed(self.now)
        return Decimal(0) if self.status == "zero" or is_forfeited else None

    @property
    def is_settled(self) -> bool:
        """Whether nothing is left to hand in, mark or release, of either the report or the pre-lab."""
        if self.counted_prelab and self.counted_prelab.mark is None:
            return False
        if self.status == "missing":
            return self.mark is not None or self.assignment.is_archived
        return self.status in ("released", "zero", "excused") and not self.awaits_remark

    @property
    def out_of(self) -> Decimal:
        return self.counted.out_of if self.counted and self.counted.out_of else self.highest

    @property
    def is_past_due(self) -> bool:
        return has_passed(self.dates.due_at, self.now)

    @property
    def counted_prelab(self) -> PrelabStanding | None:
        """Return the pre-lab that counts towards the total, or None if it has no points or the student is excused."""
        return self.prelab if self.prelab and self.prelab.out_of and self.status != "excused" else None

    @property
    def has_opened(self) -> bool:
        return self.dates.has_opened(self.now)


@dataclass(frozen=True)
class Progress:
    """One report: a team's or one student's, begun or not. `history` is its submissions, oldest first.

    `listed` are those on the class list who have not signed up. `standings` are the `people`'s, and then theirs.
    """

    assignment: Assignment
    team: Team | None
    section_ids: frozenset[int | None]
    sheet: Sheet | None
    people: Sequence[User]
    listed: Sequence[Expected]
    standings: Sequence[Standing]
    history: Sequence[Submission]
    is_individual: bool
    awaits_remark: bool
    student_ids: Sequence[str]
    section_name: str

    @property
    def key(self) -> str:
        """Return what a ticked row is sent as. It names everyone, so that it fits no row whose people have changed."""
        keys = sorted([*(user.pk for user in self.people), *(-row.pk for row in self.listed)])
        return ".".join(map(str, [self.sheet.pk if self.sheet else 0, *keys]))

    @property
    def everyone(self) -> list[User | Expected]:
        return [*self.people, *self.listed]

    @property
    def title(self) -> str:
        return str(self.team or _("No team"))

    @property
    def names(self) -> list[str]:
        """None while they are hidden from markers."""
        return [] if self.assignment.hides_names else [*(user.name for user in self.people), *map(str, self.listed)]

    @property
    def headings(self) -> tuple[str, str]:
        """What a list calls it, and says beneath that."""
        names = ", ".join(self.names)
        return (names, self.title) if self.is_individual and names else (self.title, names)

    def __str__(self) -> str:
        return f"{self.title}: {', '.join(self.names)}" if self.names else self.title

    @property
    def submission(self) -> Submission | None:
        return self.history[-1] if self.history else None

    @property
    def review(self) -> Review | None:
        return review_of(self.submission) if self.submission else None

    @property
    def mark(self) -> Decimal | None:
        return self.review.mark if self.review else None

    @property
    def mark_in_words(self) -> str:
        """After any late penalty."""
        if self.review is None or self.mark is None:
            return ""
        out_of = self.review.out_of or self.mark
        text = f"{shown(self.lateness.charged_on(self.mark, out_of))} / {shown(out_of)}"
        before = gettext("{mark} ({before} before the penalty)").format(mark=text, before=shown(self.mark))
        return before if self.lateness.is_charged else text

    @cached_property
    def status(self) -> str:
        """Without a submission, that of the member who most needs attention. Readings without members are set aside."""
        if self.submission:
            return _status_of(self.submission)
        found = {standing.status for standing in self.standings}
        return next(
            (status for status in ("missing", "working", "not-started", "zero", "excused") if status in found),
            "set-aside",
        )

    @property
    def label(self) -> str:
        return str(STATUSES[self.status])

    @property
    def lateness(self) -> Lateness:
        """The worst among its authors, whose exceptions may differ."""
        return max((standing.lateness for standing in self.standings), key=lambda late: late.days, default=Lateness())

    @property
    def is_late(self) -> bool:
        return bool(self.lateness.days)

    @property
    def dates(self) -> Dates | None:
        return min((standing.dates for standing in self.standings), key=lambda dates: dates.due_at, default=None)
