from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_http_methods

from apps.analysis.exports.spreadsheets import as_csv
from apps.courses.confirming import change_or_ask
from apps.courses.selectors import INSTRUCTORS, STAFF, membership_or_404, sections_seen_by
from apps.experiments.selectors import all_experiments
from apps.results.downloads import MEDIA_TYPES
from apps.reviews import services
from apps.reviews.forms import GradingForm
from apps.reviews.gradebook import gradebook_of
from apps.web.heavy import heavy
from apps.web.http import Request, download

LINES_PER_PAGE = 250


@heavy
@require_GET
def gradebook(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, STAFF)
    book = gradebook_of(member.course).seen_by(member, request.GET)
    page = Paginator(book.lines, LINES_PER_PAGE).get_page(request.GET.get("page"))
    context = {"member": member, "gradebook": book, "page": page, "sections": sections_seen_by(member)}
    return render(
        request, "reviews/gradebook.html", context | {"is_weighted": any(a.weight != 1 for a in book.assignments)}
    )


@heavy
@require_GET
def gradebook_file(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, STAFF)
    book = gradebook_of(member.course).seen_by(member, request.GET)
    # The plain one has commas and decimal points in every language, since a program reads it.
    content = as_csv(book.as_full_rows()) if "full" in request.GET else as_csv(book.as_rows(), ".")
    return download(content, MEDIA_TYPES["csv"], f"{member.course} " + _("Gradebook"), "csv")


@heavy
@require_http_methods(["GET", "POST"])
def set_grading(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    form = GradingForm(member.course, list(all_experiments(member.course)), request.POST or None)
    if form.is_valid():
        if question := change_or_ask(
            request, member, lambda: services.set_grading(member.course, form.Meta.fields, form.weights())
        ):
            return question
        messages.success(request, _("Saved."))
        return redirect("gradebook", course_id)
    return render(request, "reviews/grading.html", {"member": member, "form": form})
