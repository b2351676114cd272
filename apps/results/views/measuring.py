from functools import cache
from typing import Any

from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET

from apps.courses.models import Membership
from apps.datasets.members import sheet_to_change_to
from apps.datasets.models import Edit, Sheet
from apps.datasets.selectors import cells_since, may_write, obstacle_to, sheet_or_404, stamp_of
from apps.datasets.services import open_own_sheet, open_report, open_sheet
from apps.experiments.selectors import assignment_or_404
from apps.results import selectors
from apps.results.figures import figure_response, figures_url
from apps.results.gates import detour, has_opened_for
from apps.results.live import LiveResults, View
from apps.results.panels import panels, run_titles
from apps.web.heavy import heavy
from apps.web.http import Request, whole_number


@require_GET
def own_sheet(request: Request, assignment_id: int, page: str = "sheet", to_report: bool = False) -> HttpResponse:
    """Leads a student to their readings or their report, and staff to the instructor's sheet."""
    assignment, member = assignment_or_404(request.user, assignment_id)
    if member.is_staff:
        return redirect(page, open_sheet(assignment, None).pk)
    if not has_opened_for(member, assignment):
        return redirect("instructions", assignment_id)
    if (sheet := open_own_sheet(member, assignment)) is None:
        return detour(member, assignment) or redirect("team", assignment.course_id)
    shown = open_report(sheet, member.user) if to_report else sheet
    # A report that was submitted on readings that are no longer theirs.
    if shown.readings_sheet != sheet and (submission := selectors.latest_submission(shown)):
        return redirect("submission", submission.pk)
    return redirect(page, shown.pk)


def sheet_context(sheet: Sheet, member: Membership, parts: tuple[str, ...] | None = None) -> dict[str, Any]:
    """What a page needs to show a sheet's cells, or those of some `parts`, and to save them."""
    is_own = may_write(member, sheet) and not sheet.is_frozen
    obstacle = obstacle_to(sheet, member.user) if is_own else ""
    editable = is_own and not obstacle
    urls = {name: reverse(f"sheet-{name}", args=[sheet.pk]) for name in ("edits", "changes")}
    state = {
        "sheet": sheet.pk,
        "user": (member.viewer or member).user_id,
        "revision": sheet.revision,
        "layout": sheet.layout,
        "stamp": stamp_of(sheet),
        "editable": editable and not member.viewer,
        "frozen": sheet.is_frozen,
        "cells": cells_since(sheet, 0, parts),
        "urls": urls | {"signIn": reverse("sign-in"), "person": reverse("person-signed-in")},
    }
    return {
        "member": member,
        "assignment": sheet.assignment,
        "worksheet": sheet.assignment.worksheet,
        "sheet": sheet,
        "editable": editable,
        "obstacle": obstacle,
        "submission": selectors.latest_submission(sheet) if sheet.is_frozen else None,
        "state": state,
        "figures": figures_url("sheet-figure", sheet.pk),
    }


@heavy
@require_GET
def sheet(request: Request, sheet_id: int) -> HttpResponse:
    sheet, member = sheet_or_404(request.user, sheet_id)
    if elsewhere := detour(member, sheet.assignment, sheet):
        return elsewhere
    context, live = sheet_context(sheet, member), LiveResults.of(sheet, member)
    imports = sheet.edits.filter(kind=Edit.Kind.IMPORTED).defer("changes")
    run = max(whole_number(request.GET.get("run")) - 1, 0)
    context |= live.context(View(run=run)) | {
        "panels": [] if sheet.author_id else panels(sheet.worksheet, sheet.team_id is not None, run),
        "run_titles": run_titles(live.analysis),
        "teams_sheet": sheet_to_change_to(member, sheet),
        "questions": live.questions,
        "imported": imports.filter(revision=number).first()
        if (number := whole_number(request.GET.get("imported")))
        else None,
    }
    return render(request, "results/sheet.html", context)


@heavy
@require_GET
def results(request: Request, sheet_id: int) -> JsonResponse:
    sheet, member = sheet_or_404(request.user, sheet_id)
    stamp = stamp_of(sheet)
    return JsonResponse(LiveResults.of(sheet, member).as_json(View.asked_in(request.GET), stamp))


@heavy
@require_GET
def figure(request: Request, sheet_id: int, name: str) -> HttpResponse:
    sheet, member = sheet_or_404(request.user, sheet_id)
    live = cache(lambda: LiveResults.of(sheet, member))
    return figure_response(
        request,
        name,
        lambda: live().blocks(unfolded=()),
        lambda: live().blocks(),
        lambda: selectors.draft(sheet, member)[2].blocks,
    )
