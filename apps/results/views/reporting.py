from collections.abc import Sequence
from itertools import islice
from typing import Any, get_args
from urllib.parse import quote

from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from apps.accounts.limits import limit_heavy_requests
from apps.analysis.markup.html import to_html
from apps.analysis.report.blocks import Block, Prose
from apps.analysis.report.checklist import Finding, checklist
from apps.analysis.report.outline import Action
from apps.analysis.report.pdf import report_as_pdf
from apps.analysis.report.placing import word_count, written_in, written_sections
from apps.analysis.report.sections import references, sections_of, slips_in
from apps.courses.models import Membership
from apps.datasets.cells import Part
from apps.datasets.models import Sheet
from apps.datasets.selectors import photographs_in, sheet_or_404, stamp_of
from apps.results import own_pdf, selectors, services
from apps.results.arranging import lines_of
from apps.results.figures import figures_url, photographs_url
from apps.results.gates import detour
from apps.results.templatetags.reports import blocks as blocks_as_html
from apps.results.views.measuring import sheet_context
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request, download, whole_number

WRITTEN = (Part.TEXT, Part.CAPTION)
SLIPS_SHOWN = 3


def team_sheet_or_404(request: Request, sheet_id: int, writing: bool = False) -> tuple[Sheet, Membership]:
    """The instructor's sheet has no report."""
    sheet, member = sheet_or_404(request.user, sheet_id, writing)
    if sheet.team_id is None:
        raise Http404
    return sheet, member


def _another_page(sheet: Sheet, member: Membership) -> HttpResponse | None:
    """Shared readings have no report: a student is led to their own. A submitted one is read as it was frozen."""
    if sheet.has_individual_reports:
        return redirect("sheet", sheet.pk) if member.is_staff else redirect("own-report", sheet.assignment_id)
    if sheet.is_frozen and (submission := selectors.latest_submission(sheet)):
        return redirect("submission", submission.pk)
    return detour(member, sheet.assignment)


@heavy
@require_GET
def write(request: Request, sheet_id: int) -> HttpResponse:
    sheet, member = team_sheet_or_404(request, sheet_id)
    if elsewhere := _another_page(sheet, member):
        return elsewhere
    context = sheet_context(sheet, member, WRITTEN)
    context["returned"] = selectors.latest_submission(sheet)
    if sheet.assignment.takes_pdf:
        limits = {"megabytes": own_pdf.LARGEST_FILE // 10**6, "most_pages": own_pdf.MOST_PAGES}
        return render(request, "results/upload.html", context | limits | _file_context(sheet))
    photographs = list(sheet.photographs.defer("jpeg"))
    sections = [
        (key, section, [photograph for photograph in photographs if photograph.section == key])
        for key, section in sections_of(sheet.assignment.worksheet).items()
    ]
    return render(
        request,
        "results/write.html",
        context | {"sections": sections, "preview": _preview(sheet, member)},
    )


def _file_context(sheet: Sheet) -> dict[str, Any]:
    return {"file": selectors.report_file_of(sheet), "pages": photographs_url("report-page", sheet.pk)}


@heavy
@require_POST
@limit_heavy_requests
def upload(request: Request, sheet_id: int) -> HttpResponse:
    sheet, _member = team_sheet_or_404(request, sheet_id, writing=True)
    file = request.FILES.get("file")
    try:
        if not isinstance(file, UploadedFile):
            raise RefusedError(_("Upload your report as a PDF first."))
        services.add_report_file(sheet, request.user, file.read(own_pdf.LARGEST_FILE + 1))
    except RefusedError as refusal:
        messages.error(request, str(refusal))
    return redirect("write", sheet_id)


@heavy
@require_GET
def uploaded_page(request: Request, sheet_id: int, page: int) -> HttpResponse:
    return own_pdf.page_response(selectors.report_file_of(team_sheet_or_404(request, sheet_id)[0]), page)


@heavy
@require_GET
def preview(request: Request, sheet_id: int) -> JsonResponse:
    return JsonResponse(_preview(*team_sheet_or_404(request, sheet_id)))


def _preview(sheet: Sheet, member: Membership) -> dict[str, Any]:
    stamp = stamp_of(sheet)
    analysis, writing, report, outline = selectors.outlined_draft(sheet, member)
    written, sections = written_sections(report.blocks), sections_of(analysis.worksheet)
    titles = {key: found.title for key, found in references(analysis, report.blocks).items()}
    titles |= {item.key: item.title for part in outline for item in part.items if not item.is_shown}
    return {
        "stamp": stamp,
        "sections": {key: _section_html(sheet, blocks) for key, blocks in written.items()},
        "slips": {key: " ".join(islice(slips_in(written_in(blocks)), SLIPS_SHOWN)) for key, blocks in written.items()},
        "references": [[key, title[:80]] for key, title in titles.items()],
        "words": {key: word_count(writing.texts.get(key, section.text)) for key, section in sections.items()},
        "limits": {key: section.max_words or None for key, section in sections.items()},
    }


def _section_html(sheet: Sheet, blocks: Sequence[Block]) -> str:
    figures, photographs = figures_url("sheet-figure", sheet.pk), photographs_url("photograph", sheet.pk)
    return "".join(
        to_html(block.content)
        if isinstance(block, Prose)
        else blocks_as_html([block], figures, photographs=photographs)
        for block in blocks
    )


@heavy
@require_POST
def arrange(request: Request, sheet_id: int) -> HttpResponse:
    """The one field is named for the action, and holds the key of what it acts on."""
    sheet, member = team_sheet_or_404(request, sheet_id, writing=True)
    page = reverse("submit", args=[sheet_id]) + "?arranging"
    if action := next((action for action in get_args(Action) if action in request.POST), None):
        try:
            services.arrange_report(sheet, member, action, request.POST[action])
            page += f"#arrange-{quote(request.POST[action], safe=':')}"
        except RefusedError as refusal:
            messages.warning(request, str(refusal))
    return redirect(page)


@heavy
@require_http_methods(["GET", "POST"])
def submit(request: Request, sheet_id: int) -> HttpResponse:
    sheet, member = team_sheet_or_404(request, sheet_id, writing=request.method == "POST")
    if request.method == "POST":
        if sheet.assignment.team_id:
            raise Http404
        seen = whole_number(request.POST.get("revision"))
        try:
            return redirect("submission", services.submit_report(sheet, request.user, seen).pk)
        except RefusedError as refusal:
            messages.warning(request, str(refusal))
            return redirect("submit", sheet_id)
    if elsewhere := _another_page(sheet, member):
        return elsewhere
    context = sheet_context(sheet, member, WRITTEN)
    analysis, writing, report, outline = selectors.outlined_draft(sheet, member)
    findings = checklist(analysis, writing, report)
    context |= _file_context(sheet)
    if sheet.assignment.takes_pdf:
        findings = [finding for finding in findings if finding.page != "text"]
        findings += [] if context["file"] else [Finding(_("Upload your report as a PDF first."), True, "text")]
    context |= {
        "report": report,
        "findings": findings,
        "arrangement": lines_of(outline, analysis.worksheet.spec.report.order == "fixed"),
        "is_arranging": "arranging" in request.GET,
        "photographs": photographs_url("photograph", sheet.pk),
    }
    return render(request, "results/submit.html", context)


@heavy
@require_GET
@limit_heavy_requests
def draft_pdf(request: Request, sheet_id: int) -> HttpResponse:
    sheet, member = team_sheet_or_404(request, sheet_id)
    if sheet.is_frozen and (submission := selectors.latest_submission(sheet)):
        return redirect("submission-pdf", submission.pk)
    report = selectors.draft(sheet, member)[2]
    pdf = report_as_pdf(report, photographs_in(sheet, report))
    return download(pdf, "application/pdf", f"{report.status} {sheet.team} {report.title}", "pdf")
