from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from apps.accounts.limits import limit_heavy_requests
from apps.datasets.selectors import sheet_or_404
from apps.results.downloads import MEDIA_TYPES, Downloads
from apps.web.heavy import heavy
from apps.web.http import Request, download


@heavy
@require_GET
def downloads(request: Request, sheet_id: int) -> HttpResponse:
    sheet, member = sheet_or_404(request.user, sheet_id)
    offered = Downloads(sheet, member)
    context = {"member": member, "assignment": sheet.assignment, "sheet": sheet, "tables": offered.table_titles.items()}
    return render(request, "results/downloads.html", context | {"has_hidden": bool(offered.analysis.concealed)})


@heavy
@require_GET
@limit_heavy_requests
def file(request: Request, sheet_id: int, name: str) -> HttpResponse:
    sheet, member = sheet_or_404(request.user, sheet_id)
    offered = Downloads(sheet, member)
    content = (offered.files | {"everything.zip": offered.everything}).get(name)
    if content is None:
        raise Http404
    stem, _dot, extension = name.rpartition(".")
    return download(content(), MEDIA_TYPES[extension], f"{sheet.team or ''} {stem}", extension)
