from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from apps.courses.confirming import change_or_ask
from apps.courses.selectors import INSTRUCTORS, STAFF
from apps.experiments.selectors import assignment_or_404, removed_criteria
from apps.experiments.services import change_points, restore_criterion
from apps.reviews.forms import PointsForm
from apps.reviews.queue import queue_of
from apps.reviews.rubric import highest_of, rubric_of
from apps.reviews.summary import commonest_slips, spreads
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request


@heavy
@require_http_methods(["GET", "POST"])
def summary(request: Request, assignment_id: int) -> HttpResponse:
    roles = INSTRUCTORS if request.method == "POST" else STAFF
    assignment, member = assignment_or_404(request.user, assignment_id, roles)
    title = request.POST.get("restore")
    form = PointsForm(assignment.worksheet.rubric, None if title is not None else request.POST or None)
    if title is not None or form.is_valid():
        change = (
            partial(change_points, assignment, request.user, form.points())
            if title is None
            else partial(restore_criterion, assignment, request.user, title)
        )
        try:
            if question := change_or_ask(request, member, change, assignment_id, what=_("The rubric’s points")):
                return question
            messages.success(request, _("Saved. Every mark follows the new points."))
        except RefusedError as refusal:
            messages.error(request, str(refusal))
        return redirect("summary", assignment_id)
    rows, highest = queue_of(member, assignment), highest_of(rubric_of(assignment))
    context = {
        "member": member,
        "assignment": assignment,
        "form": form,
        "teams": len(rows),
        "highest": highest,
        "slips": commonest_slips(assignment, rows),
        "spreads": spreads(rows, float(highest)),
        "removed": removed_criteria(assignment) if member.is_instructor else {},
    }
    return render(request, "reviews/summary.html", context)
