"""Where one student stands with an experiment's pre-lab questions."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.analysis.worksheet.questions import PrelabQuestion
from apps.experiments.points import hundredths
from apps.prelabs.models import PrelabResponse
from apps.timetable.dates import has_passed

STATUSES = {
    "not-started": _("Not handed in"),
    "missing": pgettext_lazy("work that is overdue", "Missing"),
    "handed-in": _("Handed in"),
    "late": _("Late"),
    "to-mark": _("To mark"),
    "released": _("Marked"),
}


@dataclass(frozen=True)
class PrelabStanding:
    """Answers can be changed until the deadline, and their points are shown after it. Late or missing ones earn 0."""

    questions: Mapping[str, PrelabQuestion]
    response: PrelabResponse | None
    deadline: datetime
    now: datetime

    @property
    def is_closed(self) -> bool:
        """Whether the answers are final. Someone who has handed in nothing still can."""
        return self.response is not None and has_passed(min(self.response.due_at, self.deadline), self.now)

    @property
    def is_late(self) -> bool:
        response = self.response
        return response is not None and has_passed(max(response.due_at, self.deadline), response.handed_in_at)

    def answer_to(self, key: str) -> str:
        return str(self.response.answers.get(key, "")) if self.response else ""

    @cached_property
    def points(self) -> dict[str, Decimal | None]:
        """By question; None where it waits for a marker."""
        given, points = self.response.shares if self.response else {}, {}
        for key, question in self.questions.items():
            share = given[key] if key in given else question.share_for(self.answer_to(key))
            points[key] = None if share is None else hundredths(share * question.spec.points)
        return points

    @property
    def out_of(self) -> Decimal:
        return highest_of(self.questions)

    @cached_property
    def status(self) -> str:
        if self.response is None:
            return "missing" if has_passed(self.deadline, self.now) else "not-started"
        if not self.is_closed:
            return "handed-in"
        return "late" if self.is_late else "to-mark" if None in self.points.values() else "released"

    @property
    def label(self) -> str:
        return str(STATUSES[self.status])

    @property
    def mark(self) -> Decimal | None:
        if self.status == "released":
            return sum(filter(None, self.points.values()), Decimal(0))
        return Decimal(0) if self.status in ("missing", "late") else None


def highest_of(questions: Mapping[str, PrelabQuestion]) -> Decimal:
    return sum((hundredths(question.spec.points) for question in questions.values()), Decimal(0))
