"""What follows a launch in Labsite's own window: an account the first time, a course the first time, then the work."""

from collections.abc import Callable
from functools import wraps

from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from apps.accounts.forms import NameForm
from apps.accounts.models import User
from apps.accounts.signing_in import let_in
from apps.courses import student_view
from apps.courses.forms import CourseForm
from apps.courses.models import Course, Membership, Role
from apps.courses.services import create_course
from apps.lti import people, roles, selectors, services
from apps.lti.models import Launch, Link
from apps.web.http import RefusedError, Request, whole_number

_PENDING = "lti-launch"


def admit(request: HttpRequest, launch: Launch) -> HttpResponse:
    """Sign in the launch's person. For a newcomer, sign out whoever was here, so that linking takes a fresh proof."""
    if not selectors.message_of(launch).may_tie_course and selectors.context_of(launch) is None:
        return _not_set_up(request, launch)
    if person := selectors.person_of(launch):
        return _sign_in(request, launch, person.user)
    logout(request)
    request.session[_PENDING] = launch.nonce
    return redirect("lti-welcome")


def _not_set_up(request: HttpRequest, launch: Launch) -> HttpResponse:
    return render(request, "lti/not_set_up.html", {"may_teach": selectors.message_of(launch).role == Role.INSTRUCTOR})


def _sign_in(request: HttpRequest, launch: Launch, user: User) -> HttpResponse:
    response = let_in(request, user, reverse("lti-arrive"))
    request.session.pop(student_view.SESSION_KEY, None)
    request.session[_PENDING] = launch.nonce
    return response


def _with_pending_launch(view: Callable[[Request, Launch], HttpResponse]) -> Callable[[Request], HttpResponse]:
    """Hand the view this session's launch. Without one, as after Back, lead to the front page."""

    @wraps(view)
    @require_http_methods(["GET", "POST"])
    def answer(request: Request) -> HttpResponse:
        launch = selectors.recent_launch(request.session.get(_PENDING, ""))
        return view(request, launch) if launch else redirect("home")

    return answer


@login_not_required
@_with_pending_launch
def welcome(request: HttpRequest, launch: Launch) -> HttpResponse:
    """Make a newcomer's account, or link the one that they have just signed in to."""
    if selectors.person_of(launch):
        return redirect("lti-arrive")
    message = selectors.message_of(launch)
    form = NameForm(request.POST or None, initial={"name": message.name})
    try:
        if isinstance(request.user, User):
            if request.method == "POST":
                people.add_person(launch, request.user)
                return redirect("lti-arrive")
        elif form.is_valid():
            return _sign_in(request, launch, people.create_account_for(launch, form.cleaned_data["name"]))
    except RefusedError as refusal:
        messages.error(request, str(refusal))
    is_taken = User.objects.filter(email=message.email).exists()
    context = {"form": form, "platform": launch.platform, "arriving": message, "is_taken": is_taken}
    context["has_coded_members"] = selectors.has_members_from_elsewhere(launch)
    return render(request, "lti/welcome.html", context)


@_with_pending_launch
def arrive(request: Request, launch: Launch) -> HttpResponse:
    person, message = selectors.person_of(launch), selectors.message_of(launch)
    if person is None or person.user != request.user:
        return redirect("home" if person else "lti-welcome")
    if (context := selectors.context_of(launch)) is None:
        if not message.may_tie_course:
            return _not_set_up(request, launch)
        if message.is_surely_instructor:
            roles.grant_teaching(launch.platform, person)
            request.user = person.user
        return _choose_course(request, launch)
    del request.session[_PENDING]
    try:
        member, link = services.follow_launch(launch, context, person)
    except RefusedError as refusal:
        messages.error(request, str(refusal))
        return redirect("home")
    if member.is_staff and people.is_previewing(context, person, message):
        request.session[student_view.SESSION_KEY], member.role = member.pk, Role.STUDENT
    if message.is_deep_linking:
        text = _("Assign your experiments here. Then go back to {platform}’s window, and pick one.")
        messages.success(request, text.format(platform=launch.platform))
    return _destination(request, member, link)


def _choose_course(request: Request, launch: Launch) -> HttpResponse:
    """Ask the first instructor which course of Labsite the platform's is to be."""
    message, user = selectors.message_of(launch), request.user
    own = Course.objects.filter(memberships__user=user, memberships__role=Role.INSTRUCTOR).order_by("-created_at")
    form = CourseForm(request.POST if "title" in request.POST else None, initial={"title": message.context_title})
    course = own.filter(pk=whole_number(request.POST.get("course"))).first()
    if course or (user.can_teach and form.is_valid()):
        try:
            with transaction.atomic():
                services.tie_course(launch, course or create_course(user, form.save(commit=False)))
        except RefusedError as refusal:
            messages.error(request, str(refusal))
        return redirect("lti-arrive")
    context = {"form": form, "courses": own, "platform": launch.platform, "arriving": message}
    return render(request, "lti/choose_course.html", context)


def _destination(request: Request, member: Membership, link: Link | None) -> HttpResponse:
    assignment = link and link.assignment
    if assignment and (member.is_staff or not assignment.is_draft):
        return redirect("assignment", assignment.pk)
    if assignment:
        messages.info(request, _("That experiment is not published yet."))
    elif link and link.column_url and member.is_instructor and member.course.assignments.filter(team=None).exists():
        messages.info(request, _("This activity has a column for marks. Choose the experiment that it stands for."))
        return redirect("course-platforms", member.course_id)
    return redirect("course", member.course_id)
