"""The file stays in the browser, and comes with each request: nothing is stored until the student confirms."""

from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from apps.accounts.limits import limit_heavy_requests
from apps.analysis.problems import AnalysisError
from apps.analysis.tables import LARGEST_FILE, read_file
from apps.datasets import importing, services
from apps.datasets.cells import Part, Slot
from apps.datasets.forms import ReadingForm
from apps.datasets.importing_runs import RunFile, in_natural_order, later_file
from apps.datasets.models import Sheet
from apps.datasets.selectors import sheet_or_404
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request, whole_number


@heavy
@require_http_methods(["GET", "POST"])
@limit_heavy_requests
def import_file(request: Request, sheet_id: int, grid: str) -> HttpResponse:
    sheet, member = sheet_or_404(request.user, sheet_id, writing=True)
    run = max(whole_number(request.GET.get("run")) - 1, 0)
    into = importing.destination(sheet.worksheet, sheet.team_id is not None, grid, run)
    if into is None or sheet.author_id:
        raise Http404
    files = in_natural_order(request.FILES.getlist("file")[: None if into.most_runs else 1])
    if not files:
        context = {
            "member": member,
            "assignment": sheet.assignment,
            "sheet": sheet,
            "into": into,
            "largest": LARGEST_FILE,
        }
        return render(request, "datasets/import.html", context | {"megabytes": LARGEST_FILE // 10**6})
    preview = _preview(request, sheet, into, files)
    if "confirm" in request.POST and not preview["obstacle"]:
        columns = {column.target.name: column.cells for column in preview["mapped"] if column.cells is not None}
        seen = whole_number(request.POST.get("revision"))
        try:
            if into.most_runs:
                edit = services.import_runs(sheet, request.user, preview["runs"], preview["append"], seen)
            else:
                name = files[0].name or ""
                edit = services.import_cells(sheet, request.user, into, columns, preview["append"], seen, name)
            query = f"imported={edit.revision}" + (f"&run={run + 1}" if run else "")
            return JsonResponse({"done": f"{reverse('sheet', args=[sheet_id])}?{query}"})
        except RefusedError as refusal:
            preview["refusal"] = str(refusal)
    return JsonResponse({"html": render_to_string("datasets/import_preview.html", preview | {"sheet": sheet})})


def _preview(request: Request, sheet: Sheet, into: importing.Destination, files: list[UploadedFile]) -> dict[str, Any]:
    form = ReadingForm(request.POST)
    parts = [Slot(Part.VALUE, into.run + offset).stored for offset in range(len(files))]
    filled = sheet.cells.filter(name__in=[column.name for column in into.columns], part__in=parts).exclude(text="")
    has_rows = filled.exists()
    preview = {"form": form, "has_rows": has_rows, "append": request.POST.get("mode") == "append"}
    try:
        data = read_file(files[0].read(LARGEST_FILE + 1), form.options())
    except AnalysisError as error:
        return preview | {"obstacle": error.message}
    for name in ("header_row", "cells"):
        detected = getattr(data.options, name)
        form.fields[name].widget.attrs["placeholder"] = "" if detected is None else detected
    mapped = importing.mapped_columns(data, into, request.POST)
    first = RunFile(files[0].name or "", into, mapped)
    runs = [first, *(later_file(f, form.options(), data, first, offset) for offset, f in enumerate(files[1:], 1))]
    unusable = _("A file cannot be imported like the first. Choose the files again without it.")
    return preview | {
        "runs": runs if into.most_runs else [],
        "data": data,
        "letters": "ABCDEFGHIJKLMNOPQRSTUVWXYZ"[: max(map(len, data.preview), default=0)],
        "mapped": mapped,
        "rows": max(len(column.cells or ()) for column in mapped),
        "obstacle": importing.obstacle(mapped, into) or (unusable if any(run.error for run in runs) else ""),
    }
