from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from apps.courses.confirming import change_or_ask
from apps.courses.models import Membership
from apps.courses.selectors import sections_seen_by, students_matching
from apps.experiments.models import Assignment
from apps.experiments.selectors import assignment_or_404
from apps.prelabs import selectors, services
from apps.prelabs.forms import AnswersForm, PrelabMarksForm
from apps.prelabs.standing import STATUSES
from apps.timetable.selectors import dates_for, obstacle_of_dates
from apps.web.http import RefusedError, Request, whole_number


@require_http_methods(["GET", "POST"])
def prelab(request: Request, assignment_id: int) -> HttpResponse:
    assignment, member = assignment_or_404(request.user, assignment_id)
    return (_mark if member.is_staff else _answer)(request, member, assignment)


def _answer(request: Request, member: Membership, assignment: Assignment) -> HttpResponse:
    dates, standing = dates_for(member, assignment), selectors.standing_of(member, assignment)
    if not (standing.questions and dates.has_opened(timezone.now())):
        return redirect("instructions", assignment.pk)
    seen = selectors.questions_in(assignment, whole_number(request.POST.get("version")))
    form = AnswersForm(standing, assignment.requires_prelab, request.POST or None, seen)
    if form.is_valid():
        try:
            services.hand_in(member, assignment, form.cleaned_data)
            messages.success(request, _("Your answers are handed in."))
            return redirect("prelab", assignment.pk)
        except RefusedError as refusal:
            form.add_error(None, str(refusal))
    context = {"member": member, "assignment": assignment, "standing": standing, "form": form}
    return render(request, "prelabs/answer.html", context | {"obstacle": obstacle_of_dates(assignment, dates)})


def _mark(request: Request, member: Membership, assignment: Assignment) -> HttpResponse:
    everyone, show = selectors.standings_seen_by(member, assignment), request.GET.get("show")
    found = set(students_matching([*everyone], request.GET))
    shown = {
        student: standing
        for student, standing in everyone.items()
        if student in found
        and show in (None, "", standing.status, "to-mark" if None in standing.points.values() else "")
    }
    form = PrelabMarksForm(shown, request.POST or None)
    if form.is_valid():
        change = partial(services.give_points, assignment, form.changed_points())
        if not form.changes_released_points():
            change()
        elif page := change_or_ask(request, member, change, assignment.pk, what=_("Pre-lab")):
            return page
        messages.success(request, _("Saved."))
        return redirect(request.get_full_path())
    context = {
        "member": member,
        "assignment": assignment,
        "form": form,
        "questions": assignment.worksheet.prelab.values(),
    }
    filters = {"filters": {"": _("Everyone"), **STATUSES}, "sections": sections_seen_by(member)}
    return render(request, "prelabs/mark.html", context | filters)
