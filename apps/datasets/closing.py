"""Keeping a student out of own analyses, where the course closes them while results are hidden."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from apps.courses.models import Membership
from apps.datasets.signals import closing_asked


class ClosedError(Exception):
    """Own analyses are closed to this student, for these reasons."""

    def __init__(self, member: Membership, reasons: list[str]) -> None:
        super().__init__(*reasons)
        self.member, self.reasons = member, reasons


def reasons_for_closing(member: Membership) -> list[str]:
    """A sentence for each experiment that keeps this student's own analyses closed. Without the setting, no query."""
    if member.is_staff or not member.course.closes_own_analyses:
        return []
    answers = closing_asked.send(Membership, member=member)
    return [reason for _receiver, reasons in answers for reason in reasons or ()]


def require_own_analyses_open(member: Membership) -> None:
    if reasons := reasons_for_closing(member):
        raise ClosedError(member, reasons)


class ClosedMiddleware(MiddlewareMixin):
    """Answers a `ClosedError` with its reasons. The status is 409, since scripts take 403 for a lost sign-in."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, ClosedError):
            return None
        if request.content_type != "application/json" and "text/html" in request.headers.get("Accept", "text/html"):
            context = {"member": exception.member, "closed_because": exception.reasons}
            return render(request, "datasets/closed.html", context, status=409)
        message = " ".join([_("Your own analyses are closed for now."), *exception.reasons])
        return JsonResponse({"message": message}, status=409)
