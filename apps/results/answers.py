"""Which results a team may see yet, and how its tries have gone."""

from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.checking.concealing import secrets_to_conceal
from apps.analysis.worksheet.definitions import QuantityDefinition
from apps.courses.models import Membership
from apps.datasets.models import Sheet
from apps.datasets.selectors import report_sheet
from apps.experiments.models import Assignment
from apps.results.models import Attempt


@dataclass(frozen=True)
class Question:
    quantity: QuantityDefinition
    attempts: list[Attempt]

    @property
    def is_checked(self) -> bool:
        return self.quantity.spec.mode == "checked"

    @property
    def tries_used(self) -> int:
        return sum(attempt.counts for attempt in self.attempts)

    @property
    def is_solved(self) -> bool:
        return any(attempt.is_right for attempt in self.attempts)

    @property
    def is_revealed(self) -> bool:
        return self.is_checked and (self.is_solved or self.tries_used >= self.quantity.spec.tries)

    @property
    def status(self) -> str:
        if not self.is_checked:
            return _("Your answer goes into your report, and is checked when that is marked.")
        if self.is_revealed:
            return "" if self.is_solved else _("Your tries are used up. The working is under Results.")
        left = self.quantity.spec.tries - self.tries_used
        return ngettext("{count} try left.", "{count} tries left.", left).format(count=left)


def questions_of(assignment: Assignment, sheet: Sheet | None) -> list[Question]:
    asked = [quantity for quantity in assignment.worksheet.quantities.values() if quantity.spec.mode != "computed"]
    attempts = list(sheet.attempts.order_by("pk")) if asked and sheet else []
    return [Question(quantity, [a for a in attempts if a.name == quantity.name]) for quantity in asked]


def unrevealed(assignment: Assignment, sheet: Sheet | None) -> list[str]:
    """What the team must not see. A student without a sheet has revealed nothing."""
    is_marked = bool(sheet and sheet.is_revealed)
    questions = [] if is_marked else questions_of(assignment, sheet)
    names = [question.quantity.name for question in questions if not question.is_revealed]
    return [*names, *secrets_to_conceal(assignment.worksheet, is_marked)]


def hidden_from(member: Membership, assignment: Assignment, sheet: Sheet | None) -> list[str]:
    """What this reader must not see. On shared readings that goes by their own tries, and not their partner's."""
    return [] if member.is_staff else unrevealed(assignment, report_sheet(sheet, member.user))
