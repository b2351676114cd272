"""A student's own team."""

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from apps.courses import claiming, services
from apps.courses.codes import qr_code
from apps.courses.forms import ListingForm, TeamCodeForm
from apps.courses.joining import TEAM_CODES
from apps.courses.selectors import STUDENTS, membership_or_404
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
    context: dict[str, object] = {"member": member, "form": form}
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
    """Let a waiting student say which row is theirs. The answer is the same whether or not there is such a row."""
    member = membership_or_404(request.user, course_id, STUDENTS)
    if not member.is_waiting:
        return redirect("course", course_id)
    form = ListingForm(request.POST or None, initial={"typed_id": member.claimed_as})
    if form.is_valid():
        claiming.say_listed_as(member, form.cleaned_data["typed_id"])
        messages.success(request, _("Saved. The staff see it when they confirm you."))
        return redirect("course", course_id)
    return render(request, "courses/find_listing.html", {"member": member, "form": form})
