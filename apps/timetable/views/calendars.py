from functools import partial

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from apps.courses.models import Role
from apps.courses.selectors import STUDENTS, membership_or_404
from apps.timetable import selectors, services
from apps.timetable.calendar import calendar_of
from apps.timetable.models import CalendarFeed
from apps.web.http import Request, absolute_url


@require_http_methods(["GET", "POST"])
def own_dates(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, STUDENTS)
    if request.method == "POST":
        services.end_feed(member)
        messages.success(request, _("This is the new address. The old one no longer works."))
        return redirect("own-dates", course_id)
    events, now = selectors.events_of(member), timezone.now()
    context = {
        "member": member,
        "coming": [e for e in events if e.at >= now],
        "past": [e for e in events if e.at < now],
    }
    if not member.viewer:  # The address is the student's secret.
        address = absolute_url(request, reverse("calendar", args=[services.feed_of(member).token]))
        context["feed"] = f"{address}?language={translation.get_language()}"
    return render(request, "timetable/own_dates.html", context)


@login_not_required
@require_safe
def calendar(request: HttpRequest, token: str) -> HttpResponse:
    feeds = CalendarFeed.objects.filter(membership__role=Role.STUDENT, membership__user__is_active=True)
    member = get_object_or_404(feeds, token=token).membership
    language = request.GET.get("language")
    with translation.override(language if language in dict(settings.LANGUAGES) else translation.get_language()):
        return HttpResponse(calendar_of(member, partial(absolute_url, request)), "text/calendar; charset=utf-8")
