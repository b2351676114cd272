from collections.abc import Callable
from functools import partial

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from apps.courses.confirming import change_or_ask
from apps.courses.selectors import STAFF
from apps.experiments.selectors import assignment_or_404
from apps.timetable import selectors, services
from apps.timetable.forms import DatesForm, ExceptionForm
from apps.web.heavy import heavy
from apps.web.http import Request


@heavy
@require_http_methods(["GET", "POST"])
def dates(request: Request, assignment_id: int) -> HttpResponse:
    """An instructor sets the experiment's dates. Any member of staff makes exceptions, in their own sections."""
    assignment, member = assignment_or_404(request.user, assignment_id, STAFF)
    is_timetabled, action = selectors.is_timetabled(member.course), request.POST.get("action")
    exceptions = {str(e.pk): e for e in selectors.exceptions_seen_by(member, assignment)}
    if action == "dates" and not member.is_instructor:
        raise Http404
    with timezone.override(member.course.time_zone):
        form = DatesForm(assignment, is_timetabled, request.POST if action == "dates" else None)
        other = ExceptionForm(member, assignment, is_timetabled, request.POST if action == "exception" else None)
        change: Callable[[], object] | None = None
        if form.is_valid():
            change = partial(services.save_dates, assignment, [field.name for field in form.visible_fields()])
        elif other.is_valid():
            change = partial(
                services.set_exception, assignment, other.targets[other.cleaned_data["whom"]], **other.dates()
            )
        elif removed := exceptions.get(request.POST.get("remove", "")):
            change = partial(services.remove_exception, removed)
        if change:
            if question := change_or_ask(request, member, change, assignment_id, what=_("Dates")):
                return question
            messages.success(request, _("Saved."))
            return redirect("dates", assignment_id)
        context = {"member": member, "assignment": assignment, "form": form, "other": other}
        return render(
            request,
            "timetable/dates.html",
            context | {"exceptions": exceptions.values(), "is_timetabled": is_timetabled},
        )
