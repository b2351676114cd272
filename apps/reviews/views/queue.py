"""An experiment's reports, and what staff do to many at once."""

from collections import Counter
from collections.abc import Callable, Sequence

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_GET, require_POST

from apps.courses.confirming import ask, change_or_ask, wants_asking
from apps.courses.models import Membership
from apps.courses.selectors import INSTRUCTORS, STAFF, sections_seen_by
from apps.datasets.selectors import instructor_sheet
from apps.experiments.models import Assignment
from apps.experiments.points import shown
from apps.experiments.selectors import assignment_or_404
from apps.reviews import queue, services
from apps.reviews.forms import NewDueDateForm
from apps.reviews.models import Review
from apps.reviews.records import Records
from apps.reviews.standing import Progress
from apps.timetable.services import set_exception
from apps.web.http import RefusedError, Request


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
    assignment, member = assignment_or_404(request.user, assignment_id, INSTRUCTORS)
    match action := request.POST.get("action"):
        case "release":
            _release(request, member, queue.filtered(queue.queue_of(member, assignment), request.GET, request.user.pk))
        case "hide-names" | "show-names":
            services.hide_names(assignment, action == "hide-names")
    return _back(request, assignment)


@require_POST
def act_on_reports(request: Request, assignment_id: int) -> HttpResponse:
    """On the `ticked` rows or, with `filtered`, on all that the query's filter shows."""
    assignment, member = assignment_or_404(request.user, assignment_id, STAFF)
    rows, ticked = queue.queue_of(member, assignment), set(request.POST.getlist("ticked"))
    if "filtered" in request.POST:
        rows = queue.filtered(rows, request.GET, request.user.pk)
    else:
        rows = [row for row in rows if row.key in ticked]
    try:
        match action := request.POST.get("action", ""):
            case "release":
                question = _release(request, member, rows)
            case "withdraw":
                question = _withdraw(request, member, rows)
            case _:
                question = change_or_ask(request, member, _change(request, action, assignment, rows), assignment_id)
                if question is None:
                    messages.success(request, _("Saved."))
    except RefusedError as refusal:
        messages.error(request, str(refusal))
        question = None
    return question or _back(request, assignment)


def _back(request: Request, assignment: Assignment) -> HttpResponse:
    return redirect(f"{reverse('assignment', args=[assignment.pk])}?{request.GET.urlencode()}".rstrip("?"))


def _release(request: Request, member: Membership, rows: Sequence[Progress]) -> HttpResponse | None:
    ready = [row for row in rows if row.status == "marked"]
    if ready and wants_asking(request):
        title = ngettext("Release {count} mark?", "Release {count} marks?", len(ready))
        line = _("These students will see their mark, the comments and every result. You can take it back.")
        return _ask_about(request, member, ready, title, _("Release"), line)
    count = services.release(_reviews_of(ready), request.user)
    messages.success(
        request, ngettext("{count} mark is released.", "{count} marks are released.", count).format(count=count)
    )
    return None


def _withdraw(request: Request, member: Membership, rows: Sequence[Progress]) -> HttpResponse | None:
    released = [row for row in rows if row.review and row.review.released_at]
    if released and wants_asking(request):
        title = ngettext("Take back {count} mark?", "Take back {count} marks?", len(released))
        line = _("The points are kept, and hidden again with the comments. Students may have seen them already.")
        return _ask_about(request, member, released, title, _("Take back"), line)
    count = services.withdraw(_reviews_of(released), request.user)
    messages.success(
        request, ngettext("{count} mark is taken back.", "{count} marks are taken back.", count).format(count=count)
    )
    return None


def _reviews_of(rows: Sequence[Progress]) -> QuerySet[Review]:
    return Review.objects.filter(pk__in=[row.review.pk for row in rows if row.review])


def _ask_about(
    request: Request, member: Membership, rows: Sequence[Progress], title: str, button: str, line: str
) -> HttpResponse:
    """Confirming acts on just these rows, whatever is marked meanwhile."""
    items = [
        f"{row} · {shown(row.mark)} / {shown(row.review.out_of)}"
        + (
            " · " + _("late: −{percent} %").format(percent=shown(row.lateness.percent))
            if row.lateness.is_charged
            else ""
        )
        for row in rows
        if row.review
    ]
    pinned = {"ticked": [row.key for row in rows], "filtered": []}
    return ask(request, member, title.format(count=len(rows)), button, pinned, lines=[line], items=items)


def _change(request: Request, action: str, assignment: Assignment, rows: Sequence[Progress]) -> Callable[[], object]:
    if not rows:
        raise RefusedError(_("Tick the reports first."))
    if action in ("zero", "excuse", "clear"):
        absent = [user for row in rows for user, own in zip(row.people, row.standings, strict=False) if not own.history]
        if not absent:
            raise RefusedError(
                _("This is for students who have handed in nothing. Change a report’s mark on its own page.")
            )
        is_excused = None if action == "clear" else action == "excuse"
        return lambda: services.rule_on_absence(assignment, set(absent), is_excused, request.user)
    if action in ("waive", "unwaive"):
        if not (late := [row.submission for row in rows if row.submission and row.is_late]):
            raise RefusedError(_("None of these reports was handed in late."))
        return lambda: [services.waive_lateness(one, action == "waive", request.user) for one in late]
    if action == "extend":
        with timezone.override(assignment.course.time_zone):
            if not (form := NewDueDateForm(request.POST)).is_valid():
                raise RefusedError(f"{form['due_at'].label}: {form['due_at'].errors[0]}")
        whom = [row.people[0] if row.is_individual else row.team for row in rows]
        return lambda: [set_exception(assignment, one, **form.cleaned_data) for one in whom if one]
    raise RefusedError(_("Choose what to do with them."))
