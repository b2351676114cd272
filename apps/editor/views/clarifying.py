"""The page that shows where an upgrade wrote out a worksheet's former reading, and offers the others."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from apps.courses.confirming import change_or_ask
from apps.courses.models import Membership
from apps.courses.selectors import INSTRUCTORS
from apps.datasets.selectors import sheet_or_404
from apps.experiments.clarifying import choose_reading, open_places
from apps.experiments.models import Assignment
from apps.experiments.selectors import assignment_or_404
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request


@heavy
@require_http_methods(["GET", "POST"])
def experiment(request: Request, assignment_id: int) -> HttpResponse:
    return _respond(request, *assignment_or_404(request.user, assignment_id, INSTRUCTORS))


@heavy
@require_http_methods(["GET", "POST"])
def analysis(request: Request, sheet_id: int) -> HttpResponse:
    sheet, member = sheet_or_404(request.user, sheet_id, writing=True)
    if not sheet.assignment.team_id:
        raise Http404
    return _respond(request, sheet.assignment, member, sheet=sheet)


def _respond(request: Request, assignment: Assignment, member: Membership, **context: Any) -> HttpResponse:
    if request.method == "GET":
        context |= {"member": member, "assignment": assignment, "places": open_places(assignment)}
        return render(request, "editor/clarifying.html", context)
    try:
        place, reading = (int(request.POST.get(name, "")) for name in ("place", "reading"))
    except ValueError:
        return redirect(request.path)
    choose = partial(choose_reading, assignment, place, reading, request.user)
    try:
        if assignment.team_id:
            choose()
        elif question := change_or_ask(request, member, choose, assignment.pk, what=_("Check what is meant")):
            return question
    except RefusedError as refusal:
        messages.error(request, str(refusal))
    return redirect(request.path)
