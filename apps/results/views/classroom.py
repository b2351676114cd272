from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_POST

from apps.accounts.limits import limit_heavy_requests
from apps.analysis.exports.spreadsheets import as_csv, as_xlsx
from apps.analysis.report.blocks import Block, Table
from apps.courses.selectors import INSTRUCTORS, STAFF
from apps.datasets import classroom as dataset
from apps.datasets.models import FrozenClass
from apps.datasets.selectors import sheet_of
from apps.experiments.models import Assignment
from apps.experiments.selectors import assignment_or_404, gradable
from apps.results.classroom import StaffView, blocks_for_student, class_stamp
from apps.results.deciding import decide
from apps.results.downloads import MEDIA_TYPES
from apps.results.figures import figure_response, figures_url
from apps.results.gates import has_opened_for
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request, download, whole_number


class _ExclusionForm(forms.Form):
    reason = forms.CharField(max_length=500)


@heavy
@require_GET
def class_dataset(request: Request, assignment_id: int) -> HttpResponse:
    """The page; or with `live`, its results, if they have changed since that stamp."""
    assignment, member = assignment_or_404(request.user, assignment_id)
    if not has_opened_for(member, assignment):
        return redirect("instructions", assignment_id)
    stamp = class_stamp(assignment)
    if request.GET.get("live") == stamp:
        return JsonResponse({"stamp": stamp})
    sheet, staff, other = sheet_of(member, assignment), None, None
    if member.is_staff:
        staff, other = (
            StaffView(assignment, member),
            _others(assignment).filter(pk=whole_number(request.GET.get("compare"))).first(),
        )
    pooled = staff.blocks(other) if staff else blocks_for_student(member, assignment)
    context = {
        "member": member,
        "assignment": assignment,
        "sheet": sheet,
        "stamp": stamp,
        "staff": staff,
        "other": other,
        "others": _others(assignment),
        "frozen": FrozenClass.objects.filter(assignment=assignment).defer("rows").first(),
        "pooled": pooled,
        "has_rows": any(isinstance(block, Table) for block in pooled),
        "figures": figures_url("compared-figure", assignment_id, other.pk)
        if other
        else figures_url("class-figure", assignment_id),
    }
    if "live" in request.GET:
        return JsonResponse({"stamp": stamp, "html": render_to_string("results/class_results.html", context)})
    return render(request, "results/class.html", context)


@heavy
@require_GET
def figure(request: Request, assignment_id: int, name: str, other_id: int | None = None) -> HttpResponse:
    assignment, member = assignment_or_404(request.user, assignment_id, *([STAFF] if other_id else []))

    def blocks() -> list[Block]:
        if not member.is_staff:
            return blocks_for_student(member, assignment)
        return StaffView(assignment, member).blocks(
            get_object_or_404(_others(assignment), pk=other_id) if other_id else None
        )

    return figure_response(request, name, blocks)


@heavy
@require_POST
def control(request: Request, assignment_id: int) -> HttpResponse:
    assignment, _member = assignment_or_404(request.user, assignment_id, INSTRUCTORS)
    try:
        match action := request.POST.get("action"):
            case "show" | "hide":
                dataset.show_class(assignment, action == "show")
            case "freeze":
                dataset.freeze_class(assignment)
            case "unfreeze":
                dataset.unfreeze_class(assignment, request.POST.get("frozen_at", ""))
            case "exclude" | "count" | "undo":
                sheet = get_object_or_404(
                    assignment.sheets.filter(readings=None).exclude(team=None),
                    pk=whole_number(request.POST.get("team", "").partition(":")[0]),
                )
                form = _ExclusionForm(request.POST)
                if action == "exclude" and not form.is_valid():
                    raise RefusedError(_("Give a reason, of up to 500 characters. Everyone will see it."))
                decide(sheet, request.POST["team"], action, form.cleaned_data["reason"] if action == "exclude" else "")
    except RefusedError as refusal:
        messages.error(request, str(refusal))
    return redirect("class", assignment_id)


@heavy
@require_GET
@limit_heavy_requests
def export(request: Request, assignment_id: int, extension: str) -> HttpResponse:
    assignment, member = assignment_or_404(request.user, assignment_id, STAFF)
    if extension not in ("csv", "xlsx"):
        raise Http404
    rows = StaffView(assignment, member).rows()
    return download(
        as_csv(rows) if extension == "csv" else as_xlsx({"class": rows}),
        MEDIA_TYPES[extension],
        str(assignment),
        extension,
    )


def _others(assignment: Assignment) -> QuerySet[Assignment]:
    return gradable(assignment.course).exclude(pk=assignment.pk)
