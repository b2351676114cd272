from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_GET

from apps.experiments.handouts import handout_response
from apps.experiments.selectors import assignment_or_404
from apps.results.gates import has_opened_for
from apps.timetable.selectors import dates_for
from apps.web.heavy import heavy
from apps.web.http import Request


@require_GET
def instructions(request: Request, assignment_id: int) -> HttpResponse:
    """What to do and when, also for a student who has no team yet. Before it opens, only when."""
    assignment, member = assignment_or_404(request.user, assignment_id)
    context = {
        "member": member,
        "assignment": assignment,
        "own_dates": None if member.is_staff else dates_for(member, assignment),
        "has_opened": has_opened_for(member, assignment),
    }
    return render(request, "results/instructions.html", context)


@heavy
@require_GET
def handout(request: Request, assignment_id: int, handout_id: int) -> HttpResponse:
    assignment, member = assignment_or_404(request.user, assignment_id)
    if not has_opened_for(member, assignment):
        raise Http404
    return handout_response(get_object_or_404(assignment.handouts, pk=handout_id))
