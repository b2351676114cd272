"""The editor's pages. See docs/editor.md."""

from typing import Any
from uuid import uuid4

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods

from apps.analysis.editing.places import named_places
from apps.analysis.fitting.catalogue import NAMED_MODELS
from apps.analysis.formulas.calls.catalogue import groups
from apps.analysis.report.blocks import report_from_json
from apps.analysis.units.unit import ONE
from apps.analysis.worksheet.loading import parse_toml
from apps.analysis.worksheet.series_kinds import SERIES_KINDS
from apps.courses.selectors import INSTRUCTORS, STUDENTS, membership_or_404
from apps.datasets.closing import require_own_analyses_open
from apps.datasets.selectors import sheet_or_404
from apps.editor.editors import AdditionsEditor, Editor, OwnEditor
from apps.editor.merging import usual_sections
from apps.editor.views.actions import FIGURES, FIGURES_KIND, answer, opened
from apps.experiments.forms import AssignmentForm, in_a_week
from apps.experiments.selectors import assignment_or_404
from apps.results.figures import figure_response
from apps.web.heavy import heavy
from apps.web.http import Request

page_and_json = require_http_methods(["GET", "POST"])


@heavy
@page_and_json
def new_experiment(request: Request, course_id: int) -> HttpResponse:
    return _respond(request, Editor(membership_or_404(request.user, course_id, INSTRUCTORS)))


@heavy
@page_and_json
def experiment(request: Request, assignment_id: int) -> HttpResponse:
    assignment, member = assignment_or_404(request.user, assignment_id, INSTRUCTORS)
    return _respond(request, Editor(member, assignment))


@heavy
@page_and_json
def new_analysis(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, STUDENTS)
    require_own_analyses_open(member)
    return _respond(request, OwnEditor(member)) if member.team else redirect("team", course_id)


@heavy
@page_and_json
def sheet(request: Request, sheet_id: int) -> HttpResponse:
    """A team's own analysis, or its additions to an assignment."""
    sheet, member = sheet_or_404(request.user, sheet_id, writing=True)
    if sheet.assignment.team_id:
        return _respond(request, OwnEditor(member, sheet.assignment), sheet=sheet)
    if not sheet.takes_additions:
        raise Http404
    return _respond(request, AdditionsEditor(member, sheet), sheet=sheet)


@heavy
@require_GET
def figure(request: Request, course_id: int, name: str) -> HttpResponse:
    member = membership_or_404(request.user, course_id)
    if request.session.get(FIGURES_KIND) == OwnEditor.kind:
        require_own_analyses_open(member)
    stored = request.session.get(FIGURES)
    return figure_response(request, name, lambda: report_from_json(stored).blocks if stored else [])


def _respond(request: Request, editor: Editor, **context: Any) -> HttpResponse:
    if request.method == "GET":
        return _page(request, editor, context)
    return answer(request, editor)


def _page(request: Request, editor: Editor, context: dict[str, Any]) -> HttpResponse:
    keys = parse_toml(editor.source)
    state = opened(editor.source, keys, seen=None) | {
        "kind": editor.kind,
        "key": uuid4().hex,
        "base": editor.state,
        "places": {place: place for place in sorted(named_places(keys))},
        "outer": sorted(editor.outer),
        "models": {
            name: {
                "label": model.label(),
                "takesDegree": model.takes_degree,
                "parameters": [*model.parameters(ONE, ONE, 0)],
            }
            for name, model in NAMED_MODELS.items()
        },
        "functions": {
            title: [{"call": call, "summary": one.summary()} for one in functions for call in one.signatures]
            for title, functions in groups().items()
        },
        "seriesKinds": {
            name: {"label": kind.label(), "keys": kind.keys, "optional": kind.optional}
            for name, kind in SERIES_KINDS.items()
        },
        "usualSections": usual_sections(),
    }
    context |= {"member": editor.member, "assignment": editor.assignment, "kind": editor.kind, "state": state}
    context["versions"] = editor.earlier_versions()
    with timezone.override(editor.member.course.time_zone):
        if editor.kind == "experiment" and editor.assignment is None:
            context["form"] = AssignmentForm(initial={"due_at": in_a_week()})
        return render(request, "editor/editor.html", context)
