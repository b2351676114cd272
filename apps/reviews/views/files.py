"""A submission's PDF, figures and photographs."""

from django.http import Http404, HttpResponse
from django.utils import translation
from django.views.decorators.http import require_GET

from apps.accounts.limits import limit_heavy_requests
from apps.analysis.report.blocks import Photograph
from apps.datasets.views.photographs import image_response
from apps.results.figures import figure_response
from apps.results.selectors import frozen_report, submission_or_404
from apps.reviews.archive import marked_pdf
from apps.web.http import Request, download


@require_GET
@limit_heavy_requests
def submission_pdf(request: Request, submission_id: int) -> HttpResponse:
    submission, member = submission_or_404(request.user, submission_id)
    return download(
        marked_pdf(submission, member), "application/pdf", f"{submission.sheet.team} {submission.version}", "pdf"
    )


@require_GET
def submission_figure(request: Request, submission_id: int, name: str) -> HttpResponse:
    submission, member = submission_or_404(request.user, submission_id)
    with translation.override(submission.language):
        return figure_response(request, name, lambda: frozen_report(submission, member).blocks)


@require_GET
def submission_photograph(request: Request, submission_id: int, photograph_id: int) -> HttpResponse:
    """Only those in the report: an author who has left the team does not see its later ones."""
    submission, member = submission_or_404(request.user, submission_id)
    blocks = frozen_report(submission, member).blocks
    if not any(isinstance(block, Photograph) and block.image == photograph_id for block in blocks):
        raise Http404
    return image_response(submission.sheet, photograph_id)
