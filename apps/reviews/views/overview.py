from collections import Counter

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from apps.accounts.limits import limit_heavy_requests
from apps.analysis.exports.spreadsheets import as_csv
from apps.courses.selectors import INSTRUCTORS, STAFF, membership_or_404
from apps.datasets.selectors import instructor_sheet
from apps.datasets.services import open_sheet
from apps.experiments.selectors import assignment_or_404
from apps.experiments.services import change_points
from apps.results.downloads import MEDIA_TYPES
from apps.reviews import queue, services
from apps.reviews.archive import zipped_reports
from apps.reviews.forms import ExtensionForm, PointsForm
from apps.reviews.gradebook import gradebook_of
from apps.reviews.models import Review
from apps.reviews.rubric import highest_of, rubric_of
from apps.reviews.summary import commonest_slips, spreads
from apps.web.http import Request, attachment, download


@require_GET
def assignment(request: Request, assignment_id: int) -> HttpResponse:
    """The queue for staff. A student is led to where their team left off."""
    assignment, member = assignment_or_404(request.user, assignment_id)
    if not member.is_staff:
        own = next((row for row in queue.progress_of_member(member) if row.assignment == assignment), None)
        return (
            redirect("submission", own.submission.pk)
            if own and own.submission
            else redirect("own-sheet", assignment_id)
        )
    everyone, shared = queue.progress_of_teams(assignment), instructor_sheet(assignment)
    rows = queue.filtered(everyone, request.GET, request.user.pk)
    context = {
        "member": member,
        "assignment": assignment,
        "teams": len(everyone),
        "counts": {
            status.replace("-", "_"): count for status, count in Counter(row.status for row in everyone).items()
        },
        "submitted": sum(bool(row.history) for row in everyone),
        "rows": rows,
        "filters": queue.FILTERS,
        "first_to_mark": next((row.submission for row in rows if row.status == "to-mark"), None),
        "needs_readings": assignment.has_instructor_entries and not (shared and shared.revision),
    }
    return render(request, "reviews/assignment.html", context)


@require_POST
def control(request: Request, assignment_id: int) -> HttpResponse:
    assignment, _member = assignment_or_404(request.user, assignment_id, INSTRUCTORS)
    match action := request.POST.get("action"):
        case "release":
            count = services.release(Review.objects.filter(submission__sheet__assignment=assignment), request.user)
            messages.success(
                request, ngettext("{count} mark is released.", "{count} marks are released.", count).format(count=count)
            )
        case "hide-names" | "show-names":
            services.hide_names(assignment, action == "hide-names")
    return redirect("assignment", assignment_id)


@require_http_methods(["GET", "POST"])
def extension(request: Request, assignment_id: int, team_id: int) -> HttpResponse:
    assignment, member = assignment_or_404(request.user, assignment_id, INSTRUCTORS)
    sheet = open_sheet(assignment, get_object_or_404(assignment.course.teams, pk=team_id))
    with timezone.override(assignment.course.time_zone):
        form = ExtensionForm(
            request.POST if request.method == "POST" else None,
            initial={"due_at": sheet.extended_to or assignment.due_at},
        )
        if form.is_valid():
            services.extend(sheet, form.cleaned_data["due_at"])
            return redirect("assignment", assignment_id)
        return render(
            request,
            "reviews/extension.html",
            {"member": member, "assignment": assignment, "sheet": sheet, "form": form},
        )


@require_http_methods(["GET", "POST"])
def summary(request: Request, assignment_id: int) -> HttpResponse:
    assignment, member = assignment_or_404(
        request.user, assignment_id, INSTRUCTORS if request.method == "POST" else STAFF
    )
    form = PointsForm(assignment.worksheet.rubric, request.POST or None)
    if form.is_valid():
        change_points(assignment, request.user, {key: float(points) for key, points in form.cleaned_data.items()})
        messages.success(request, _("Saved. Every mark follows the new points."))
        return redirect("summary", assignment_id)
    rows, highest = queue.progress_of_teams(assignment), highest_of(rubric_of(assignment))
    context = {"member": member, "assignment": assignment, "form": form, "teams": len(rows), "highest": highest}
    return render(
        request,
        "reviews/summary.html",
        context | {"slips": commonest_slips(assignment), "spreads": spreads(rows, float(highest))},
    )


@require_GET
@limit_heavy_requests
def all_reports(request: Request, assignment_id: int) -> HttpResponseBase:
    assignment, member = assignment_or_404(request.user, assignment_id, STAFF)
    rows = [row for row in queue.progress_of_teams(assignment) if row.submission]
    # A proxy must pass each piece on, or no progress would show.
    headers = attachment(str(assignment), "zip") | {"X-Reports": str(len(rows)), "X-Accel-Buffering": "no"}
    return StreamingHttpResponse(zipped_reports(rows, member), MEDIA_TYPES["zip"], headers=headers)


@require_GET
def gradebook(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, STAFF)
    return render(request, "reviews/gradebook.html", {"member": member, "gradebook": gradebook_of(member.course)})


@require_GET
def gradebook_file(request: Request, course_id: int) -> HttpResponse:
    course = membership_or_404(request.user, course_id, STAFF).course
    # Commas and decimal points in every language, since a program reads it.
    return download(
        as_csv(gradebook_of(course).as_rows(), "."), MEDIA_TYPES["csv"], f"{course} " + _("Gradebook"), "csv"
    )
