from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.courses import services
from apps.courses.codes import qr_code
from apps.courses.forms import CourseForm, JoinCodeForm, TeamCodeForm
from apps.courses.joining import TEAM_CODES
from apps.courses.selectors import INSTRUCTORS, STUDENTS, membership_or_404
from apps.web.http import RefusedError, Request, absolute_url


def home(request: Request) -> HttpResponse:
    memberships = request.user.memberships.select_related("course").order_by("-course__created_at")
    return render(request, "courses/home.html", {"memberships": memberships, "form": JoinCodeForm()})


def new_course(request: Request) -> HttpResponse:
    if not request.user.can_teach:
        raise Http404
    form = CourseForm(request.POST or None)
    if form.is_valid():
        return redirect("course", services.create_course(request.user, form.save(commit=False)).pk)
    return render(request, "courses/settings.html", {"form": form})


def settings(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    form = CourseForm(request.POST or None, instance=member.course)
    if form.is_valid():
        form.save()
        messages.success(request, _("Saved. Reports that were already submitted stay as they are."))
        return redirect("course", course_id)
    return render(request, "courses/settings.html", {"form": form, "member": member})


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
            message = _("You left {team}. Its work is kept, and its code {code} takes you back.")
            messages.success(request, message.format(team=left, code=left.shown_code))
    except RefusedError as refusal:
        messages.error(request, str(refusal))
    return redirect("team", course_id)
