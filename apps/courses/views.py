import segno
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts.forms import SignUpForm
from apps.accounts.models import User
from apps.accounts.web import RefusedError, Request, absolute_url
from apps.courses import services
from apps.courses.forms import CourseForm, JoinCodeForm, TeamCodeForm
from apps.courses.selectors import INSTRUCTORS, STAFF, STUDENTS, course_with_code, membership_or_404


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


def join_code(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, STAFF)
    link = absolute_url(request, reverse("join-course", args=[member.course.join_code]))
    context = {"member": member, "link": link, "qr": _qr_code(link), "join_url": absolute_url(request, reverse("join"))}
    return render(request, "courses/join_code.html", context)


@login_not_required
def join(request: HttpRequest) -> HttpResponse:
    form = JoinCodeForm(request.GET or None)
    if form.is_valid():
        return redirect("join-course", form.cleaned_data["code"])
    return render(request, "courses/join.html", {"form": form})


@login_not_required
def join_course(request: HttpRequest, code: str) -> HttpResponse:
    course = course_with_code(code)
    if course is None:
        return render(request, "courses/join.html", {"form": JoinCodeForm({"code": code})}, status=404)
    form = SignUpForm(request.POST or None)
    if isinstance(request.user, User):
        if request.method == "POST" or course.memberships.filter(user=request.user).exists():
            services.enrol(request.user, course)
            return redirect("course", course.pk)
    elif user := form.create_account(lambda user: services.enrol(user, course)):
        login(request, user)
        return redirect("course" if course.memberships.get(user=user).team else "team", course.pk)
    return render(request, "courses/sign_up.html", {"form": form, "course": course})


def team(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, STUDENTS)
    form = TeamCodeForm(request.POST or None, initial={"code": request.GET.get("code", "")})
    if form.is_valid():
        try:
            services.join_team(member, form.cleaned_data["code"])
            return redirect("course", course_id)
        except RefusedError as refusal:
            form.add_error("code", str(refusal))
    context: dict[str, object] = {"member": member, "form": form}
    if member.team:
        link = absolute_url(request, f"{reverse('team', args=[course_id])}?code={member.team.shown_code}")
        has_room = not member.team.is_settled and len(member.team.names) < member.course.team_size
        context |= {"qr": _qr_code(link), "has_room": has_room}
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


def _qr_code(link: str) -> SafeString:
    return SafeString(segno.make_qr(link).svg_inline(omitsize=True, light="#fff", border=4))
