"""The file stays in the browser, and comes with each request: nothing is stored until the student confirms."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django.conf import settings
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
from apps.analysis.tables.questions import Question
from apps.analysis.tables.runs import RunValues, by_name
from apps.analysis.worksheet.entries import entry_for
from apps.datasets import importing
from apps.datasets.cells import Part, Slot, entries_from
from apps.datasets.forms import ReadingForm
from apps.datasets.importing_runs import RunFile, later_file, run_obstacle, run_titles, runs_for
from apps.datasets.models import Cell, Sheet
from apps.datasets.selectors import CELL_FIELDS, sheet_or_404
from apps.datasets.storing_imports import Confirmation, RepeatedImportError, import_files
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
    uploads = request.FILES.getlist("file")[: None if into.most_runs else 1]
    if not uploads:
        context = {"member": member, "assignment": sheet.assignment, "sheet": sheet, "into": into}
        limits = {"largest": LARGEST_FILE, "megabytes": LARGEST_FILE // 10**6}
        limits["most_files"] = settings.DATA_UPLOAD_MAX_NUMBER_FILES
        return render(request, "datasets/import.html", context | limits)
    preview = _preview(request, sheet, into, sorted(uploads, key=lambda file: by_name(file.name or "")))
    # The preview is of this layout, even if locking the sheet finds a later one.
    preview["layout"] = sheet.layout
    agreed = request.POST.getlist("agreed")
    if "confirm" in request.POST and not preview["obstacle"] and (not preview["unused"] or "part" in agreed):
        revision, layout = (whole_number(request.POST.get(name)) for name in ("revision", "layout"))
        seen = Confirmation(revision, layout, preview["append"], "again" in agreed)
        try:
            edit = import_files(sheet, request.user, into, preview["files"], seen)
        except RefusedError as refusal:
            preview |= {"refusal": str(refusal), "is_repeated": isinstance(refusal, RepeatedImportError)}
        else:
            first = min(file.run for file in preview["files"])
            query = f"imported={edit.revision}" + (f"&run={first + 1}" if first else "")
            return JsonResponse({"done": f"{reverse('sheet', args=[sheet_id])}?{query}"})
    return JsonResponse({"html": render_to_string("datasets/import_preview.html", preview | {"sheet": sheet})})


def _preview(request: Request, sheet: Sheet, into: importing.Destination, files: list[UploadedFile]) -> dict[str, Any]:
    form = ReadingForm(request.POST)
    options = form.options()
    preview = {"form": form, "append": request.POST.get("mode") == "append"}
    try:
        data = read_file(files[0].read(LARGEST_FILE + 1), options)
    except AnalysisError as error:
        return preview | {"obstacle": error.message}
    for name in ("header_row", "cells"):
        detected = getattr(data.options, name)
        form.fields[name].widget.attrs["placeholder"] = "" if detected is None else detected
    questions = [question for question in data.questions if not question.columns]
    letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"[: max(map(len, data.preview), default=0)]
    preview |= {"data": data, "letters": letters, "questions": questions}
    if any(question.chosen is None for question in questions):
        return preview | {"obstacle": _("Answer the questions above first.")}
    names, values = [file.name or "" for file in files], _run_values(sheet, into)
    runs = runs_for(names, into, values, request.POST) if into.most_runs else [0]
    mapped = importing.mapped_columns(data, into, request.POST)
    first = RunFile(names[0], runs[0], mapped)
    later = [later_file(file, options, data, first, into, run) for file, run in zip(files[1:], runs[1:], strict=True)]
    parts = [Slot(Part.VALUE, run).stored for run in runs if run is not None]
    filled = sheet.cells.filter(name__in=[column.name for column in into.columns], part__in=parts).exclude(text="")
    shown = {question.key for question in questions}
    return preview | {
        "mapped": [replace(column, questions=_not_yet_shown(column.questions, shown)) for column in mapped],
        "files": [first, *(replace(file, questions=_not_yet_shown(file.questions, shown)) for file in later)],
        "run_titles": run_titles(into, values, runs) if into.most_runs else [],
        "lacks_runs": None in runs,
        "has_rows": filled.exists(),
        "rows": first.rows,
        "unused": importing.mostly_unused(data, mapped),
        "obstacle": importing.obstacle(mapped, into) or run_obstacle([first, *later]),
    }


def _run_values(sheet: Sheet, into: importing.Destination) -> list[RunValues]:
    """Return the columns of the table of runs that the student may see, with what is given or typed in them."""
    per = into.columns[0].per if into.columns else None
    if per is None or sheet.worksheet.tables[per].spec.secret:
        return []
    columns = [column for column in sheet.worksheet.columns_of(per) if column.spec.formula is None]
    sheets = [sheet.pk, *sheet.assignment.sheets.filter(team=None).values_list("pk", flat=True)]
    cells = Cell.objects.filter(sheet__in=sheets, name__in=[column.name for column in columns], part=Part.VALUE)
    entries = entries_from(cells.exclude(text="").values_list(*CELL_FIELDS))
    return [(column, entry_for(column, entries).values) for column in columns]


def _not_yet_shown(questions: Iterable[Question], shown: set[str]) -> list[Question]:
    """Return the questions that the page does not have yet, since one answer holds for every column and file."""
    new = {question.key: question for question in questions if question.key not in shown}
    shown.update(new)
    return list(new.values())
