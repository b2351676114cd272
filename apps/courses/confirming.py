"""Showing what a change will do to released marks, and making it only once exactly that has been confirmed.

A change is tried in a transaction, and the marks are compared before and after. The page that asks carries a digest of
what it shows. The change is kept only if trying it again gives the same digest, and is then logged.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from django.db import transaction
from django.dispatch import Signal
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.crypto import salted_hmac
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.courses.models import Course, Membership
from apps.courses.signals import marks_asked, marks_changed
from apps.web.listing import folded

# Sent in the change's transaction, with `member`, `what` they did, the `effects` that they confirmed, and the
# `assignment_id` if it was about one experiment.
change_confirmed = Signal()
# The fields that the page adds to the form: the digest, and where the person came from.
CONFIRMED, CANCEL_TO = "confirmed", "cancel_to"
Kind = Literal["mark", "overdue", "total"]


class Mark(NamedTuple):
    """What a student sees: the released mark of a piece of work, that the work is overdue, or their total."""

    student: str
    work: str
    text: str
    kind: Kind = "mark"
    assignment_id: int | None = None

    @property
    def is_released(self) -> bool:
        return self.kind == "mark"


# By the student's user id, and a key for the piece of work.
Marks = dict[tuple[int, str], Mark]


@dataclass(frozen=True)
class ChangedMark:
    student: str
    work: str
    before: str
    after: str
    kind: Kind
    user_id: int
    assignment_id: int | None


@dataclass(frozen=True)
class Question:
    """What is asked before a change that needs confirming even if no mark changes, such as deleting.

    `lines` are paragraphs and `items` a list. `instead` replaces fields of the form when the page sends it again.
    """

    title: str
    button: str
    lines: Sequence[str] = ()
    items: Sequence[str] = ()
    instead: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Effects:
    """All that a person is shown before they confirm a change."""

    question: Question
    changed: Sequence[ChangedMark]
    totals: Sequence[ChangedMark]

    @property
    def digest(self) -> str:
        shown = (self.question.title, [*self.question.lines], [*self.question.items], self.changed, self.totals)
        return salted_hmac(CONFIRMED, repr(shown), algorithm="sha256").hexdigest()


def released_marks(course: Course, assignment_id: int | None = None) -> Marks:
    """Return the marks of one experiment, or those of all with the students' totals."""
    answers: list[tuple[Any, Any]] = marks_asked.send(Course, course=course, assignment_id=assignment_id)
    return {key: mark for _receiver, marks in answers for key, mark in marks.items()}


def change_or_ask(
    request: HttpRequest,
    member: Membership,
    change: Callable[[], object],
    assignment_id: int | None = None,
    *,
    what: str = "",
    question: Question | None = None,
) -> HttpResponse | None:
    """Make the change and return None, or return the page that asks first. See `change_if_confirmed`."""
    confirmed = request.POST.get(CONFIRMED, "")
    effects = change_if_confirmed(member, change, confirmed, assignment_id, what=what, question=question)
    return _asking_page(request, member, effects) if effects else None


@transaction.atomic
def change_if_confirmed(
    member: Membership,
    change: Callable[[], object],
    confirmed: str,
    assignment_id: int | None = None,
    *,
    what: str = "",
    question: Question | None = None,
) -> Effects | None:
    """Make the change and return None, or take it back and return the effects that are still to be confirmed.

    It needs confirming if it has a `question`, alters a released mark or a total, or makes work overdue. `confirmed` is
    the digest of the effects that the person has seen. `assignment_id` says that only that experiment's marks can
    change, and `what` names the change in the log. Since the change may be taken back, it must only write to the
    database.
    """
    before = released_marks(member.course, assignment_id)
    change()
    changed, totals = _differences(before, released_marks(member.course, assignment_id))
    if not (question or changed or totals):
        return None
    effects = Effects(question or _question_about(changed, totals), changed, totals)
    if effects.digest != confirmed:
        transaction.set_rollback(True)
        return effects
    change_confirmed.send(Course, member=member, what=what, effects=effects, assignment_id=assignment_id)
    marks_changed.send(Course, course_id=member.course_id)
    return None


def _differences(before: Marks, after: Marks) -> tuple[list[ChangedMark], list[ChangedMark]]:
    """Return the marks and the totals that differ. More time for overdue work needs no confirming, and is left out."""
    changed, totals, relieved = [], [], set()
    for key, mark in (before | after).items():
        old, new = (marks[key].text if key in marks else _("no mark") for marks in (before, after))
        if old == new:
            continue
        kind = "mark" if key in before and before[key].is_released else mark.kind
        difference = ChangedMark(mark.student, mark.work, old, new, kind, key[0], mark.assignment_id)
        if kind == "total":
            totals += [difference] if key in before and key in after else []
        elif kind == "mark" or key in after:
            changed.append(difference)
        else:
            relieved.add(difference.user_id)
    relieved -= {mark.user_id for mark in changed}

    def place(mark: ChangedMark) -> tuple[str, str, str, int]:
        return mark.kind, mark.work, folded(mark.student), mark.user_id

    return sorted(changed, key=place), sorted((total for total in totals if total.user_id not in relieved), key=place)


def _question_about(changed: Sequence[ChangedMark], totals: Sequence[ChangedMark]) -> Question:
    count, lines = sum(mark.kind == "mark" for mark in changed), []
    if count < len(changed):
        lines.append(
            _(
                "To give someone more time for work that becomes overdue, "
                "make an exception under the experiment’s Dates."
            )
        )
    if count:
        title = ngettext("This changes {count} released mark", "This changes {count} released marks", count)
        return Question(title.format(count=count), _("Save, and change these marks"), lines)
    if changed:
        return Question(_("This makes work overdue"), _("Save all the same"), lines)
    title = ngettext("This changes {count} student’s total", "This changes {count} students’ totals", len(totals))
    return Question(title.format(count=len(totals)), _("Save, and change these totals"))


def _asking_page(request: HttpRequest, member: Membership, effects: Effects) -> HttpResponse:
    question, is_again = effects.question, CONFIRMED in request.POST
    sent = {**dict(request.POST.lists()), **question.instead, CONFIRMED: [effects.digest], "csrfmiddlewaretoken": []}
    back = request.POST.get(CANCEL_TO) or request.headers.get("Referer", "")
    sent[CANCEL_TO] = [back := back if url_has_allowed_host_and_scheme(back, request.get_host()) else ""]
    context = {
        "member": member,
        "title": question.title,
        "button": question.button,
        "lines": question.lines,
        "items": question.items,
        "changed": effects.changed,
        "totals": effects.totals,
        "is_again": is_again,
        "has_files": bool(request.FILES),
        "fields": [(name, value) for name, values in sent.items() for value in values],
        "back": back,
    }
    return render(request, "courses/confirm.html", context)
