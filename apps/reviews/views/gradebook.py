from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_http_methods

from apps.analysis.exports.spreadsheets import as_csv
from apps.analysis.problems import AnalysisError
from apps.analysis.tables import read_cells
from apps.courses.confirming import change_or_ask
from apps.courses.models import Membership
from apps.courses.roster import LARGEST_LIST
from apps.courses.selectors import (
    INSTRUCTORS,
    STAFF,
    deliveries_held_up,
    joined_students,
    membership_or_404,
    sections_seen_by,
)
from apps.experiments.selectors import all_experiments
from apps.results.downloads import MEDIA_TYPES
from apps.reviews import log, services
from apps.reviews.forms import GradingForm
from apps.reviews.gradebook import gradebook_of
from apps.reviews.platform_files import PLATFORM_FILES, for_blackboard, numbered_headings
from apps.web.heavy import heavy
from apps.web.http import Request, download

LINES_PER_PAGE, CHANGES_PER_PAGE = 250, 20


@heavy
@require_GET
def gradebook(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, STAFF)
    book = gradebook_of(member.course).seen_by(member, request.GET)
    page = Paginator(book.lines, LINES_PER_PAGE).get_page(request.GET.get("page"))
    context = {"member": member, "gradebook": book, "page": page, "sections": sections_seen_by(member)}
    context["held_up"] = deliveries_held_up(member)
    return render(
        request, "reviews/gradebook.html", context | {"is_weighted": any(a.weight != 1 for a in book.assignments)}
    )


@heavy
@require_GET
def gradebook_file(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, STAFF)
    book = gradebook_of(member.course).seen_by(member, request.GET)
    # What a program reads has commas and decimal points in every language.
    if (platform := request.GET.get("for", "")) in PLATFORM_FILES:
        return _download(member, as_csv(PLATFORM_FILES[platform](book).rows, "."), platform)
    return _download(member, as_csv(book.as_full_rows()) if "full" in request.GET else as_csv(book.as_rows(), "."))


@heavy
@require_http_methods(["GET", "POST"])
def platform_files(request: Request, course_id: int) -> HttpResponse:
    """Offer each platform's file, with whom it leaves out. Blackboard's may take its headings from an upload."""
    member = membership_or_404(request.user, course_id, STAFF)
    book, error = gradebook_of(member.course).seen_by(member, request.GET), ""
    if request.method == "POST":
        try:
            headings = _headings_in(request.FILES.get("file"))
            return _download(member, as_csv(for_blackboard(book, headings).rows, "."), "blackboard")
        except AnalysisError as refusal:
            error = refusal.message
    files = {platform: make(book) for platform, make in PLATFORM_FILES.items()}
    listed = joined_students(member.course).exclude(listed_email="", listed_name="")
    context = {
        "member": member,
        "has_list": listed.exists() or not joined_students(member.course).exists(),
        "error": error,
        "undecided": book.undecided,
        "unconfirmed": [line.name for line in book.lines if line.is_unconfirmed],
    }
    return render(request, "reviews/platform_files.html", files | context)


def _headings_in(file: object) -> list[str]:
    if not isinstance(file, UploadedFile):
        return []
    rows, _notes = read_cells(file.read(LARGEST_LIST))
    if not (headings := numbered_headings(rows[0] if rows else [])):
        message = _("This file’s first row has no heading like “Lab 1 [Total Pts: 10 Score] |123”. Download it again.")
        raise AnalysisError("no-table", message)
    return headings


def _download(member: Membership, content: bytes, platform: str = "") -> HttpResponse:
    return download(content, MEDIA_TYPES["csv"], " ".join([str(member.course), _("Gradebook"), platform]), "csv")


@heavy
@require_http_methods(["GET", "POST"])
def set_grading(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    form = GradingForm(member.course, list(all_experiments(member.course)), request.POST or None)
    if form.is_valid():
        if question := change_or_ask(
            request,
            member,
            lambda: services.set_grading(member.course, form.Meta.fields, form.weights()),
            what=_("Late rule and weights"),
        ):
            return question
        messages.success(request, _("Saved."))
        return redirect("gradebook", course_id)
    return render(request, "reviews/grading.html", {"member": member, "form": form})


@heavy
@require_GET
def marks_log(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, STAFF)
    page = Paginator(log.changes_seen_by(member), CHANGES_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "reviews/log.html", {"member": member, "page": page})
