from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_http_methods

from apps.accounts.web import RefusedError, Request, download
from apps.analysis.report.builder import sections_of
from apps.analysis.report.pdf import report_as_pdf
from apps.courses.models import Membership
from apps.datasets.models import Sheet
from apps.datasets.selectors import sheet_or_404
from apps.results import selectors, services
from apps.results.views.measuring import sheet_context


def team_sheet_or_404(request: Request, sheet_id: int, writing: bool = False) -> tuple[Sheet, Membership]:
    """The instructor's sheet has no report."""
    sheet, member = sheet_or_404(request.user, sheet_id, writing)
    if sheet.team_id is None:
        raise Http404
    return sheet, member


@require_GET
def write(request: Request, sheet_id: int) -> HttpResponse:
    sheet, member = team_sheet_or_404(request, sheet_id)
    context = sheet_context(sheet, member)
    if context["submission"]:
        return redirect("submission", context["submission"].pk)
    return render(request, "results/write.html", context | {"sections": sections_of(sheet.assignment.worksheet)})


@require_http_methods(["GET", "POST"])
def submit(request: Request, sheet_id: int) -> HttpResponse:
    sheet, member = team_sheet_or_404(request, sheet_id, writing=request.method == "POST")
    if request.method == "POST":
        try:
            return redirect("submission", services.submit_report(sheet, request.user).pk)
        except RefusedError as refusal:
            messages.error(request, str(refusal))
    context = sheet_context(sheet, member)
    if context["submission"]:
        return redirect("submission", context["submission"].pk)
    analysis, report = selectors.current_report(sheet)
    incomplete = analysis.has_errors or any(problem.code == "missing" for problem in analysis.problems)
    return render(request, "results/submit.html", context | {"report": report, "incomplete": incomplete})


@require_GET
def draft_pdf(request: Request, sheet_id: int) -> HttpResponse:
    sheet, _member = team_sheet_or_404(request, sheet_id)
    if sheet.is_frozen and (submission := selectors.latest_submission(sheet)):
        return redirect("submission-pdf", submission.pk)
    report = selectors.current_report(sheet)[1]
    return download(report_as_pdf(report), "application/pdf", f"{report.status} {sheet.team} {report.title}", "pdf")
