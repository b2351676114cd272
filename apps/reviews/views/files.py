"""A submission's PDF, editable documents, figures and photographs."""

from django.http import Http404, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils import translation
from django.views.decorators.http import require_GET

from apps.accounts.limits import limit_heavy_requests
from apps.analysis.report.blocks import Photograph
from apps.courses.selectors import STAFF
from apps.datasets.views.photographs import image_response
from apps.experiments.selectors import assignment_or_404
from apps.results.downloads import MEDIA_TYPES, document_of
from apps.results.figures import figure_response
from apps.results.own_pdf import page_response
from apps.results.selectors import frozen_report, submission_or_404, submitted_file
from apps.reviews.archive import marked_pdf, zipped_reports
from apps.reviews.marked_report import marked_report
from apps.reviews.queue import filtered, queue_of
from apps.web.heavy import heavy, runner_for
from apps.web.http import Request, attachment, download


@heavy
@require_GET
@limit_heavy_requests
def submission_pdf(request: Request, submission_id: int) -> HttpResponse:
    submission, member = submission_or_404(request.user, submission_id)
    return download(
        marked_pdf(submission, member), "application/pdf", f"{submission.sheet.team} {submission.version}", "pdf"
    )


@heavy
@require_GET
@limit_heavy_requests
def submission_document(request: Request, submission_id: int, document: str) -> HttpResponse:
    """The same report as the PDF, for Word or LaTeX."""
    submission, member = submission_or_404(request.user, submission_id)
    with translation.override(submission.language):
        content = document_of(marked_report(submission, member), submission.sheet, document)
    extension = document.rpartition(".")[2]
    return download(content, MEDIA_TYPES[extension], f"{submission.sheet.team} {submission.version}", extension)


@heavy
@require_GET
def submission_figure(request: Request, submission_id: int, name: str) -> HttpResponse:
    submission, member = submission_or_404(request.user, submission_id)
    with translation.override(submission.language):
        return figure_response(request, name, lambda: frozen_report(submission, member).blocks)


@heavy
@require_GET
def submission_photograph(request: Request, submission_id: int, photograph_id: int) -> HttpResponse:
    """Only those in the report: an author who has left the team does not see its later ones."""
    submission, member = submission_or_404(request.user, submission_id)
    blocks = frozen_report(submission, member).blocks
    if not any(isinstance(block, Photograph) and block.image == photograph_id for block in blocks):
        raise Http404
    return image_response(submission.sheet, photograph_id)


@heavy
@require_GET
def submitted_page(request: Request, submission_id: int, page: int) -> HttpResponse:
    return page_response(submitted_file(submission_or_404(request.user, submission_id)[0]), page)


@heavy
@require_GET
def submitted_pdf(request: Request, submission_id: int) -> HttpResponse:
    """The student's own file, only ever as a download."""
    submission, _member = submission_or_404(request.user, submission_id)
    if submission.file is None:
        raise Http404
    return download(
        bytes(submission.file.pdf), "application/pdf", f"{submission.sheet.team} {submission.receipt}", "pdf"
    )


@require_GET
@limit_heavy_requests
def all_reports(request: Request, assignment_id: int) -> HttpResponseBase:
    assignment, member = assignment_or_404(request.user, assignment_id, STAFF)
    rows = [row for row in filtered(queue_of(member, assignment), request.GET, request.user.pk) if row.submission]
    files = sum(1 + bool(row.submission and row.submission.file_id) for row in rows)
    # A proxy must pass each piece on, or no progress would show.
    headers = attachment(str(assignment), "zip") | {"X-Reports": str(files), "X-Accel-Buffering": "no"}
    return StreamingHttpResponse(zipped_reports(rows, member, runner_for(request)), MEDIA_TYPES["zip"], headers=headers)
