"""Getting into a course: with its code, a personal link or an assistant's invitation."""

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.signing_in import let_in
from apps.accounts.signing_up import SignUpForm
from apps.courses import claiming, services
from apps.courses.codes import qr_code
from apps.courses.forms import JoinCodeForm
from apps.courses.joining import try_code
from apps.courses.models import Membership
from apps.courses.selectors import INSTRUCTORS, STAFF, assistant_invitation_for, membership_or_404, must_find_listing
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request, absolute_url


def join_code(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS if request.method == "POST" else STAFF)
    if request.method == "POST":
        match request.POST.get("action"):
            case "renew":
                services.renew_code(member.course)
                messages.success(request, _("This is the new code. The old one no longer works."))
            case "open" | "close" as action:
                services.set_open(member.course, action == "open")
        return redirect("join-code", course_id)
    services.note_code_in_use(member.course)
    link = absolute_url(request, reverse("join-course", args=[member.course.join_code]))
    context = {"member": member, "link": link, "qr": qr_code(link), "join_url": absolute_url(request, reverse("join"))}
    return render(request, "courses/join_code.html", context)


@login_not_required
def join(request: HttpRequest) -> HttpResponse:
    form = JoinCodeForm(request.GET or None)
    if not form.is_valid():
        return render(request, "courses/join.html", {"form": form})
    course = try_code(request, form.cleaned_data["code"])
    return redirect("join-course", course.join_code) if course else _unknown(request, form, status=200)


@heavy
@login_not_required
def join_course(request: HttpRequest, code: str) -> HttpResponse:
    course = try_code(request, code)
    if course is None:
        return _unknown(request, JoinCodeForm({"code": code}), status=404)
    form = SignUpForm(request)
    if isinstance(request.user, User):
        if request.method == "POST" or course.memberships.filter(user=request.user).exists():
            try:
                services.enrol(request.user, course)
            except RefusedError as refusal:
                messages.error(request, str(refusal))
                return redirect("home")
            return redirect("course", course.pk)
    elif user := form.create_account(course.join_code, lambda user: services.enrol(user, course)):
        return let_in(request, user, _first_page(course.memberships.get(user=user)))
    return render(request, "courses/sign_up.html", {"form": form, "course": course})


def _first_page(member: Membership) -> str:
    route = "find-listing" if must_find_listing(member) else "course" if member.team or member.is_waiting else "team"
    return reverse(route, args=[member.course_id])


@heavy
@login_not_required
def personal_link(request: HttpRequest, token: str) -> HttpResponse:
    """Opening the link does not use it up, since mail scanners open links too."""
    if (listing := claiming.listing_of_link(token)) is None:
        return render(request, "courses/link_gone.html", status=404)
    course, form = listing.course, SignUpForm(request, initial={"name": listing.name, "email": listing.email})
    if request.method == "POST" and isinstance(request.user, User):
        try:
            return redirect(_first_page(claiming.enrol_by_link(request.user, listing)))
        except RefusedError as refusal:
            messages.error(request, str(refusal))
            return redirect("home")
    if user := form.create_account(token, lambda user: claiming.enrol_by_link(user, listing)):
        return let_in(request, user, _first_page(course.memberships.get(user=user)))
    return render(request, "courses/sign_up.html", {"form": form, "course": course, "listing": listing})


@heavy
@login_not_required
def assistant_invitation(request: HttpRequest, token: str) -> HttpResponse:
    found = assistant_invitation_for(token)
    if found is None:
        return render(request, "accounts/invitation_gone.html", status=404)
    form, course_page = SignUpForm(request), reverse("course", args=[found.course_id])
    if request.method == "POST" and isinstance(request.user, User):
        try:
            services.accept_assistant_invitation(found, request.user)
        except RefusedError as refusal:
            messages.error(request, str(refusal))
        return redirect(course_page)
    if user := form.create_account(token, lambda user: services.accept_assistant_invitation(found, user)):
        return let_in(request, user, course_page)
    return render(request, "courses/sign_up.html", {"form": form, "course": found.course, "invitation": found})


def _unknown(request: HttpRequest, form: JoinCodeForm, status: int) -> HttpResponse:
    form.add_error(
        "code", _("No course has this code, or joining is closed. Check it against the one your instructor shows.")
    )
    return render(request, "courses/join.html", {"form": form}, status=status)
