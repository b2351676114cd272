"""An experiment's reports, and what staff do to many at once."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import partial

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_GET, require_POST

from apps.accounts.models import User
from apps.courses.confirming import Question, change_or_ask
from apps.courses.models import Expected, Membership
from apps.courses.selectors import INSTRUCTORS, STAFF, sections_seen_by, students_seen_by
from apps.datasets.selectors import instructor_sheet
from apps.experiments.models import Assignment
from apps.experiments.selectors import assignment_or_404
from apps.reviews import queue, services
from apps.reviews.forms import NewDueDateForm
from apps.reviews.models import Review
from apps.reviews.records import Records
from apps.reviews.standing import Progress
from apps.timetable.services import set_due_date
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request


@heavy
@require_GET
def assignment(request: Request, assignment_id: int) -> HttpResponse:
    """The queue for staff. A student is led to where they left off."""
    assignment, member = assignment_or_404(request.user, assignment_id)
    if not member.is_staff:
        (own,) = Records(member.course, [assignment], member.user).standings(member)
        if own.submission:
            return redirect("submission", own.submission.pk)
        is_prelab_next = own.prelab and own.prelab.status == "not-started" and not own.sheet
        return redirect("prelab" if is_prelab_next else "own-sheet", assignment_id)
    everyone, shared = queue.queue_of(member, assignment), instructor_sheet(assignment)
    rows = queue.filtered(everyone, request.GET, request.user.pk)
    context = {
        "member": member,
        "assignment": assignment,
        "everyone": everyone,
        "rows": rows,
        "counts": dict(Counter(row.status.replace("-", "_") for row in rows)),
        "submitted": sum(bool(row.history) for row in rows),
        "remarks": sum(row.awaits_remark for row in rows),
        "filters": queue.FILTERS,
        "sections": sections_seen_by(member),
        "needs_readings": assignment.has_instructor_entries and not (shared and shared.revision),
    }
    return render(request, "reviews/assignment.html", context)


@require_POST
def control(request: Request, assignment_id: int) -> HttpResponse:
    assignment, _member = assignment_or_404(request.user, assignment_id, INSTRUCTORS)
    if (action := request.POST.get("action")) in ("hide-names", "show-names"):
        services.hide_names(assignment, action == "hide-names")
    return _back(request, assignment)


@heavy
@require_POST
def act_on_reports(request: Request, assignment_id: int) -> HttpResponse:
    """On the `ticked` rows or, with `filtered`, on all that the query's filter shows."""
    assignment, member = assignment_or_404(request.user, assignment_id, STAFF)
    # A former student does not decide on their own work.
    rows = [row for row in queue.queue_of(member, assignment) if member.user not in row.people]
    ticked = set(request.POST.getlist("ticked"))
    if "filtered" in request.POST:
        rows = queue.filtered(rows, request.GET, request.user.pk)
    else:
        rows = [row for row in rows if row.key in ticked]
    try:
        if "filtered" not in request.POST and len(rows) < len(ticked):
            raise RefusedError(_("The list has changed since you opened it, so nothing was done. Tick the rows again."))
        match action := request.POST.get("action", ""):
            case "release":
                question = _release(request, member, rows)
            case "withdraw":
                question = _withdraw(request, member, rows)
            case _ if not rows:
                raise RefusedError(_("Tick the reports first."))
            case "zero" | "excuse" | "clear":
                question = _rule_on_absence(request, member, rows, action)
            case "waive" | "unwaive":
                question = _waive(request, member, rows, action == "waive")
            case "extend":
                question = _extend(request, member, rows)
            case _:
                raise RefusedError(_("Choose what to do with them."))
    except RefusedError as refusal:
        messages.error(request, str(refusal))
        question = None
    return question or _back(request, assignment)


def _back(request: Request, assignment: Assignment) -> HttpResponse:
    return redirect(f"{reverse('assignment', args=[assignment.pk])}?{request.GET.urlencode()}".rstrip("?"))


def _release(request: Request, member: Membership, rows: Sequence[Progress]) -> HttpResponse | None:
    if not (ready := [row for row in rows if row.status == "marked"]):
        raise RefusedError(_("None of these reports has a complete mark that is still to be released."))
    title = ngettext("Release {count} mark?", "Release {count} marks?", len(ready))
    line = _("These students will see their mark, the comments and every result. You can take it back.")
    done = ngettext("{count} mark is released.", "{count} marks are released.", len(ready)).format(count=len(ready))
    change = partial(services.release, _reviews_of(ready), request.user)
    return _make(request, member, ready, change, _("Marks released"), done, _about(ready, title, _("Release"), line))


def _withdraw(request: Request, member: Membership, rows: Sequence[Progress]) -> HttpResponse | None:
    if not (shown := [row for row in rows if row.review and row.review.released_at]):
        raise RefusedError(_("None of these reports has a released mark."))
    title = ngettext("Take back {count} mark?", "Take back {count} marks?", len(shown))
    line = _("The points are kept, and hidden again with the comments. Students may have seen them already.")
    done = ngettext("{count} mark is taken back.", "{count} marks are taken back.", len(shown)).format(count=len(shown))
    change, question = (
        partial(services.withdraw, _reviews_of(shown), request.user),
        _about(shown, title, _("Take back"), line),
    )
    return _make(request, member, shown, change, _("Release taken back"), done, question)


def _reviews_of(rows: Sequence[Progress]) -> QuerySet[Review]:
    return Review.objects.filter(pk__in=[row.review.pk for row in rows if row.review])


def _about(rows: Sequence[Progress], title: str, button: str, line: str) -> Question:
    """Return a question whose confirmation acts on just these rows, whatever else is marked meanwhile."""
    items = [f"{row} · {row.mark_in_words}" for row in rows]
    pinned = {"ticked": [row.key for row in rows], "filtered": []}
    return Question(title.format(count=len(rows)), button, [line], items, pinned)


def _rule_on_absence(
    request: Request, member: Membership, rows: Sequence[Progress], action: str
) -> HttpResponse | None:
    """Give zero, excuse, or take that back. A zero is only for those whose own due date has passed."""
    theirs = _students_of(member)
    ticked = {one: own for row in rows for one, own in zip(row.everyone, row.standings, strict=True) if one in theirs}
    absent = [one for one, own in ticked.items() if not own.history and (action != "zero" or own.is_past_due)]
    if not absent:
        raise RefusedError(
            _("This is for students who have handed in nothing, and a zero only once their work was due.")
        )
    is_excused = None if action == "clear" else action == "excuse"
    change = partial(services.rule_on_absence, rows[0].assignment, absent, is_excused, request.user)
    done = _("Saved. Students passed over, since they have handed in or their work is not due yet: {count}.")
    done = done.format(count=len(ticked) - len(absent)) if len(absent) < len(ticked) else ""
    what, question = {"zero": _("Zero"), "excuse": _("Excused"), "clear": _("Neither zero nor excused")}[action], None
    hidden = _("Name hidden") if rows[0].assignment.hides_names else ""
    if listed := [hidden or str(one) for one in absent if isinstance(one, Expected)]:
        line = _("This also holds for these students, who have not signed up:")
        question = Question(f"{rows[0].assignment}: {what}", _("Save, and change these marks"), [line], listed)
    page = _make(request, member, rows, change, what, done, question)
    if page is None:
        _tell_of_others(request, rows, ticked)
    return page


def _waive(request: Request, member: Membership, rows: Sequence[Progress], is_waived: bool) -> HttpResponse | None:
    if not (late := [row.submission for row in rows if row.submission and row.is_late]):
        raise RefusedError(_("None of these reports was handed in late."))
    what = _("Late penalty waived") if is_waived else _("Late penalty applied")
    return _make(
        request, member, rows, lambda: [services.waive_lateness(one, is_waived, request.user) for one in late], what
    )


def _extend(request: Request, member: Membership, rows: Sequence[Progress]) -> HttpResponse | None:
    """Give each of the rows' people an exception of their own. A team's would also reach its other reports."""
    with timezone.override(member.course.time_zone):
        if not (form := NewDueDateForm(request.POST)).is_valid():
            raise RefusedError(f"{form['due_at'].label}: {form['due_at'].errors[0]}")
    theirs = _students_of(member)
    whom = [
        one
        for row in rows
        for one in row.everyone
        if one in theirs or (row.sheet and member.looks_after(row.sheet.home_section_id))
    ]
    change = partial(set_due_date, rows[0].assignment, whom, form.cleaned_data["due_at"])
    done = ngettext("{count} student has the new due date.", "{count} students have the new due date.", len(whom))
    page = _make(request, member, rows, change, _("Another due date"), done.format(count=len(whom)))
    if page is None:
        _tell_of_others(request, rows, whom)
    return page


def _students_of(member: Membership) -> set[User | Expected]:
    return {student if isinstance(student, Expected) else student.user for student in students_seen_by(member)}


def _tell_of_others(request: Request, rows: Sequence[Progress], reached: Collection[User | Expected]) -> None:
    if count := len({one for row in rows for one in row.everyone}.difference(reached)):
        text = _("Students passed over, since they are in another section or have left the course: {count}.")
        messages.warning(request, text.format(count=count))


def _make(
    request: Request,
    member: Membership,
    rows: Sequence[Progress],
    change: Callable[[], object],
    what: str,
    done: str = "",
    question: Question | None = None,
) -> HttpResponse | None:
    page = change_or_ask(request, member, change, rows[0].assignment.pk, what=what, question=question)
    if page is None:
        messages.success(request, done or _("Saved."))
    return page
