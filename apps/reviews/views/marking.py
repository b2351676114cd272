from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_http_methods

from apps.accounts.web import RefusedError, Request, download
from apps.analysis.report.pdf import report_as_pdf
from apps.datasets.selectors import instructor_sheet, photographs_in
from apps.experiments.selectors import assignment_or_404
from apps.results.answers import questions_of
from apps.results.figures import figure_response, figures_url
from apps.results.selectors import frozen_report, submission_or_404
from apps.reviews import selectors, services
from apps.reviews.forms import MarkForm
from apps.reviews.models import Review


@require_GET
def assignment(request: Request, assignment_id: int) -> HttpResponse:
    assignment, member = assignment_or_404(request.user, assignment_id)
    if not member.is_staff:
        (own,) = (row for row in selectors.progress_of_member(member) if row.assignment == assignment)
        return redirect("submission", own.submission.pk) if own.submission else redirect("own-sheet", assignment_id)
    rows, shared = selectors.progress_of_teams(assignment), instructor_sheet(assignment)
    context = {
        "member": member,
        "assignment": assignment,
        "rows": rows,
        "submitted": sum(row.submission is not None for row in rows),
        "unmarked": [row.submission for row in rows if row.submission and not row.review],
        "needs_readings": assignment.has_instructor_entries and not (shared and shared.revision),
    }
    return render(request, "reviews/assignment.html", context)


@require_http_methods(["GET", "POST"])
def submission(request: Request, submission_id: int) -> HttpResponse:
    submission, member = submission_or_404(request.user, submission_id)
    assignment = submission.sheet.assignment
    if request.method == "POST" and not member.is_staff:
        raise Http404
    review = selectors.review_of(submission)
    initial = {"mark": review.mark, "comment": review.comment, "seen_revision": review.revision} if review else {}
    form = MarkForm(assignment.max_mark, request.POST.copy() or None, initial=initial)
    if form.is_valid():
        try:
            services.mark_submission(submission, request.user, **form.cleaned_data)
            messages.success(request, _("{team} can now see its mark.").format(team=submission.sheet.team))
            return redirect("assignment", assignment.pk)
        except RefusedError as refusal:
            review = Review.objects.get(submission=submission)
            form.data = {**dict(form.data.items()), "seen_revision": review.revision}
            form.add_error(None, str(refusal))
    context = {
        "member": member,
        "assignment": assignment,
        "sheet": submission.sheet,
        "submission": submission,
        "report": frozen_report(submission, member),
        "questions": questions_of(assignment, submission.sheet) if member.is_staff else [],
        "figures": figures_url("submission-figure", submission_id),
        "review": review,
        "form": form,
    }
    return render(request, "reviews/submission.html", context)


@require_GET
def submission_pdf(request: Request, submission_id: int) -> HttpResponse:
    submission, member = submission_or_404(request.user, submission_id)
    report = selectors.marked_report(submission, member)
    return download(
        report_as_pdf(report, photographs_in(submission.sheet, report)),
        "application/pdf",
        f"{submission.sheet.team} {report.title}",
        "pdf",
    )


@require_GET
def submission_figure(request: Request, submission_id: int, name: str) -> HttpResponse:
    submission, member = submission_or_404(request.user, submission_id)
    return figure_response(request, name, lambda: frozen_report(submission, member).blocks)
