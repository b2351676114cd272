"""A submitted report as its authors see it."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.analysis.report.sections import sections_of
from apps.courses.models import Membership
from apps.datasets.cells import Part
from apps.datasets.models import Sheet
from apps.datasets.selectors import takes_part
from apps.results.figures import figures_url, photographs_url
from apps.results.models import Submission
from apps.results.selectors import latest_submission, submission_or_404, submitted_file
from apps.results.views.measuring import sheet_context
from apps.reviews import selectors, services
from apps.reviews.differences import differences_of
from apps.reviews.forms import RemarkForm
from apps.reviews.marked_report import commented_parts, commented_report, comments_for, marking_blocks
from apps.reviews.standing import review_of
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request


def submission_context(submission: Submission, member: Membership) -> dict[str, Any]:
    return {
        "member": member,
        "assignment": submission.sheet.assignment,
        "sheet": submission.sheet,
        "submission": submission,
        "latest": latest_submission(submission.sheet),
        "review": review_of(submission),
        "lateness": selectors.lateness_seen_by(member, submission),
        "remark_requests": selectors.remark_requests_seen_by(member, submission),
        "differences": differences_of(submission, member),
        "file": submitted_file(submission),
        "pages": photographs_url("submitted-page", submission.pk),
        "figures": figures_url("submission-figure", submission.pk),
        "photographs": photographs_url("submission-photograph", submission.pk),
    }


def students_page(
    request: Request, submission: Submission, member: Membership, form: RemarkForm | None = None
) -> HttpResponse:
    report = commented_report(submission, member, with_pages=False)
    context = submission_context(submission, member) | {
        "report": report,
        "marking": marking_blocks(submission, member),
        "commented": commented_parts(submission, member, report),
        "seen_comments": comments_for(submission, member),
        "takes_part": takes_part(member, submission.sheet),
        "remark_form": form or RemarkForm(),
    }
    if context["takes_part"] and submission.sheet.is_frozen and not member.viewer:
        context["state"] = _state_for_unsent_work(submission.sheet, member)
    return render(request, "reviews/submission.html", context)


def _state_for_unsent_work(sheet: Sheet, member: Membership) -> dict[str, Any]:
    """What the page needs to show text that this device still held when the report was submitted."""
    titles = {key: section.title for key, section in sections_of(sheet.assignment.worksheet).items()}
    return {**sheet_context(sheet, member, (Part.TEXT,))["state"], "titles": titles}


@heavy
@require_POST
def ask_for_remark(request: Request, submission_id: int) -> HttpResponse:
    submission, member = submission_or_404(request.user, submission_id)
    if member.is_staff:
        raise Http404
    form = RemarkForm(request.POST)
    if form.is_valid():
        try:
            services.ask_for_remark(submission, request.user, form.cleaned_data["reason"])
            messages.success(request, _("Your request is sent. The reply will appear here."))
            return redirect("submission", submission_id)
        except RefusedError as refusal:
            form.add_error("reason", str(refusal))
    return students_page(request, submission, member, form)
