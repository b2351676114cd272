"""The marks and mails that have not arrived: a course's for its instructors, and all for the administrator."""

from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from apps.accounts.selectors import require_administrator
from apps.courses.selectors import INSTRUCTORS, membership_or_404
from apps.outbox.kinds import KINDS
from apps.outbox.models import Delivery
from apps.outbox.pausing import old_mail, resume
from apps.outbox.selectors import current_pause, held_up
from apps.outbox.services import dismiss, try_again
from apps.web.http import Request

MOST_SHOWN = 500


@require_http_methods(["GET", "POST"])
def course_deliveries(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    return _list_or_act(request, held_up().filter(course=member.course), {"member": member})


@require_http_methods(["GET", "POST"])
def all_deliveries(request: Request) -> HttpResponse:
    require_administrator(request.user)
    if "resume" in request.POST:
        if resume(drops_old_mail="drop-mail" in request.POST):
            messages.success(request, _("Marks and mail are being sent again."))
        return redirect(request.path)
    paused = current_pause()
    return _list_or_act(request, held_up(), {"old_mail": old_mail(paused).count() if paused else 0})


def _list_or_act(request: Request, deliveries: QuerySet[Delivery], context: dict[str, Any]) -> HttpResponse:
    paused = current_pause()
    if request.method == "POST":
        if "dismiss" in request.POST:
            dismiss(deliveries)
        elif not paused and try_again(deliveries):
            messages.success(request, _("They are being sent again. Any that fail will come back to this list."))
        return redirect(request.path)
    rows = [(KINDS[one.kind].label, one) for one in deliveries.order_by("reason", "about", "pk")[:MOST_SHOWN]]
    counts = {"more": deliveries.count() - len(rows), "given_up": deliveries.filter(due_at=None).count()}
    return render(request, "overview/deliveries.html", context | counts | {"rows": rows, "pause": paused})
