"""The staff's pages for a course's people and teams."""

from dataclasses import asdict

from django.contrib import messages
from django.core import signing
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from apps.accounts.limits import limit_heavy_requests
from apps.analysis.problems import AnalysisError
from apps.analysis.tables import LARGEST_FILE
from apps.courses import services
from apps.courses.forms import MemberForm
from apps.courses.models import Role
from apps.courses.roster import Listed, read_roster
from apps.courses.selectors import INSTRUCTORS, STAFF, membership_or_404, teams_of
from apps.web.http import RefusedError, Request


@require_http_methods(["GET", "POST"])
def people(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS if request.method == "POST" else STAFF)
    course = member.course
    if request.method == "POST":
        match request.POST.get("action"):
            case "pair":
                services.pair_up(course)
            case "groups":
                given = {team.pk: request.POST.get(f"group.{team.pk}", team.group) for team in teams_of(course)}
                services.set_groups(course, {pk: group.replace("\0", "").strip()[:60] for pk, group in given.items()})
                messages.success(request, _("Saved."))
            case "forget":
                services.forget_expected(course)
        return redirect("people", course_id)
    teamless = course.memberships.filter(team=None).order_by("user__name")
    context = {
        "member": member,
        "teams": teams_of(course),
        "alone": [other for other in teamless if other.role == Role.STUDENT],
        "staff": [other for other in teamless if other.is_staff],
        "expected": course.expected.all(),
    }
    return render(request, "courses/people.html", context)


def person(request: Request, course_id: int, membership_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    other = get_object_or_404(member.course.memberships, pk=membership_id)
    form = MemberForm(member.course, request.POST or None)
    form.initial = {"role": other.role, "team": other.team_id}
    if form.is_valid():
        try:
            if "remove" in request.POST:
                services.remove_member(other)
                return redirect("home") if other.user == request.user else redirect("people", course_id)
            services.change_role(other, form.cleaned_data["role"])
            services.place_in_team(
                other, services.new_team(member.course) if form.cleaned_data["alone"] else form.cleaned_data["team"]
            )
            return redirect("course" if other == member else "people", course_id)
        except RefusedError as refusal:
            form.add_error("role", str(refusal))
    return render(request, "courses/person.html", {"member": member, "other": other, "form": form})


@limit_heavy_requests
def roster(request: Request, course_id: int) -> HttpResponse:
    """The list as it was read travels with the page, signed, until it is confirmed."""
    member, file = membership_or_404(request.user, course_id, INSTRUCTORS), request.FILES.get("file")
    context: dict[str, object] = {"member": member}
    try:
        if isinstance(file, UploadedFile):
            students, notes = read_roster(file.read(LARGEST_FILE + 1))
            context |= {
                "students": students,
                "notes": notes,
                "signed": signing.dumps([asdict(s) for s in students], salt="roster", compress=True),
            }
        elif "signed" in request.POST:
            services.import_roster(
                member.course, [Listed(**row) for row in signing.loads(request.POST["signed"], salt="roster")]
            )
            messages.success(request, _("The class list is imported."))
            return redirect("people", course_id)
    except AnalysisError as error:
        context["error"] = error.message
    except signing.BadSignature:
        context["error"] = _("Choose the file again.")
    return render(request, "courses/roster.html", context)
