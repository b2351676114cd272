"""A student's own team."""

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from apps.courses import services
from apps.courses.codes import qr_code
from apps.courses.forms import ListingForm, TeamCodeForm
from apps.courses.joining import LISTED_IDS, TEAM_CODES
from apps.courses.selectors import STUDENTS, membership_or_404, must_find_listing
from apps.web.http import RefusedError, Request, absolute_url


def team(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, STUDENTS)
    form = TeamCodeForm(request.POST or None, initial={"code": request.GET.get("code", "")})
    if form.is_valid():
        TEAM_CODES.take(request.user.pk)
        try:
            services.join_team(member, form.cleaned_data["code"])
            TEAM_CODES.give_back(request.user.pk)
            return redirect("course", course_id)
        except RefusedError as refusal:
            form.add_error("code", str(refusal))
    context: dict[str, object] = {"member": member, "form": form, "is_unlisted": must_find_listing(member)}
    if member.team:
        names = member.team.names
        has_room = not member.team.is_settled and len(names) < member.course.team_size
        if "members" in request.GET:
            return JsonResponse({"names": names, "has_room": has_room})
        link = absolute_url(request, f"{reverse('team', args=[course_id])}?code={member.team.shown_code}")
        context |= {"qr": qr_code(link), "has_room": has_room}
    return render(request, "courses/team.html", context)


@require_POST
def create_team(request: Request, course_id: int) -> HttpResponse:
    services.create_team(membership_or_404(request.user, course_id, STUDENTS))
    return redirect("team", course_id)


@require_POST
def leave_team(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, STUDENTS)
    try:
        if left := member.team:
            services.leave_team(member)
            message = _("You left {team}. What you began there stays yours, and its code {code} takes you back.")
            messages.success(request, message.format(team=left, code=left.shown_code))
    except RefusedError as refusal:
        messages.error(request, str(refusal))
    return redirect("team", course_id)


@require_http_methods(["GET", "POST"])
def find_listing(request: Request, course_id: int) -> HttpResponse:
    """For a class list without addresses: the student says which row is theirs."""
    member = membership_or_404(request.user, course_id, STUDENTS)
    if not must_find_listing(member):
        return redirect("course", course_id)
    form = ListingForm(request.POST or None)
    if form.is_valid():
        LISTED_IDS.take(request.user.pk)
        try:
            services.claim_listing(member, form.cleaned_data["typed_id"])
            return redirect("course", course_id)
        except RefusedError as refusal:
            form.add_error("typed_id", str(refusal))
    return render(request, "courses/find_listing.html", {"member": member, "form": form})
