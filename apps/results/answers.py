"""Which results a team may see yet, and how its tries have gone."""

from dataclasses import dataclass, replace

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.checking.concealing import conceal, secrets_to_conceal
from apps.analysis.checking.hints import hint
from apps.analysis.worksheet import Analysis, Entries, Entry
from apps.analysis.worksheet.definitions import QuantityDefinition, Worksheet
from apps.courses.models import Membership
from apps.datasets.models import Sheet
from apps.datasets.selectors import report_sheet
from apps.experiments.models import Assignment
from apps.results.models import Attempt
from apps.results.secrecy import keeps_secrets


@dataclass(frozen=True)
class Question:
    quantity: QuantityDefinition
    attempts: list[Attempt]
    worksheet: Worksheet

    @property
    def is_checked(self) -> bool:
        return self.quantity.spec.mode == "checked"

    @property
    def tries_used(self) -> int:
        return sum(attempt.counts for attempt in self.attempts)

    @property
    def is_solved(self) -> bool:
        """An answer that was copied from the revealed result has solved nothing."""
        return any(attempt.is_right and attempt.counts for attempt in self.attempts)

    @property
    def last_try(self) -> Attempt | None:
        """The one that stands, once the tries are used up without a right answer."""
        counted = [attempt for attempt in self.attempts if attempt.counts]
        return counted[-1] if self.is_revealed and not self.is_solved else None

    @property
    def offers_steps(self) -> bool:
        """Whether a try has gone wrong for no certain reason, and the result is still to be found."""
        return not self.is_revealed and any(attempt.judged.is_unexplained for attempt in self.attempts)

    @property
    def history(self) -> list[tuple[Attempt, str]]:
        return [(attempt, self.hint_for(attempt)) for attempt in self.attempts]

    def hint_for(self, attempt: Attempt) -> str:
        """In the reader's language."""
        last, judged = self.last_try, attempt.judged
        if last and attempt.pk > last.pk and judged.numbers_are_right:
            return _("This agrees with the result that is shown now, but came after your last try.")
        return hint(judged, self.worksheet, is_final=last is not None and attempt.pk >= last.pk)

    @property
    def is_revealed(self) -> bool:
        return self.is_checked and (self.is_solved or self.tries_used >= self.quantity.spec.tries)

    @property
    def status(self) -> str:
        if not self.is_checked:
            return _("Your answer goes into your report, and is checked when that is marked.")
        if self.is_revealed:
            if self.last_try is None:
                return ""
            text = _("Your tries are used up, so your report keeps the last one: {text}.")
            return text.format(text=self.last_try.text)
        left = self.quantity.spec.tries - self.tries_used
        return ngettext("{count} try left.", "{count} tries left.", left).format(count=left)


def questions_of(assignment: Assignment, sheet: Sheet | None) -> list[Question]:
    asked = [quantity for quantity in assignment.worksheet.quantities.values() if quantity.spec.mode != "computed"]
    attempts = list(sheet.attempts.order_by("pk")) if asked and sheet else []
    return [
        Question(quantity, [a for a in attempts if a.name == quantity.name], assignment.worksheet) for quantity in asked
    ]


def unrevealed(assignment: Assignment, sheet: Sheet | None) -> list[str]:
    """What the team must not see. A student without a sheet has revealed nothing."""
    is_marked = bool(sheet and sheet.is_revealed)
    questions = [] if is_marked else questions_of(assignment, sheet)
    names = [question.quantity.name for question in questions if not question.is_revealed]
    return [*names, *secrets_to_conceal(assignment.worksheet, is_marked and not keeps_secrets(assignment))]


def hidden_from(member: Membership, assignment: Assignment, sheet: Sheet | None) -> list[str]:
    """What this reader must not see. On shared readings that goes by their own tries, and not their partner's."""
    return [] if member.is_staff else unrevealed(assignment, report_sheet(sheet, member.user))


def with_last_tries(entries: Entries, assignment: Assignment, sheet: Sheet | None) -> Entries:
    """Where the tries are used up the result can be copied, so the last try stands for whatever is typed later."""
    last = {q.quantity.name: q.last_try for q in questions_of(assignment, sheet) if q.last_try}
    return {**entries} | {
        name: replace(entries.get(name, Entry()), answer=attempt.text, last_judgement=attempt.judgement)
        for name, attempt in last.items()
    }


def unspoken_in_hints(analysis: Analysis, sheet: Sheet, question: Question, is_free: bool) -> set[str]:
    """The keys of what is hidden for another reason than this question, whose value a hint or a step would confirm.

    A check that uses up a try may still point to another checked result, as when two answers change places.
    """
    others = [name for name in unrevealed(sheet.assignment, sheet) if name != question.quantity.name]
    quantities = analysis.worksheet.quantities
    kept = [name for name in others if is_free or name not in quantities or quantities[name].spec.mode != "checked"]
    return set(conceal(analysis, kept).concealed)
