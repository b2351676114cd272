"""The editor's page and its JSON. See docs/editor.md."""

from typing import Any, Literal

from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_http_methods
from pydantic import BaseModel, ValidationError

from apps.analysis import limits
from apps.analysis.editing.keys import Keys, editable, from_json, to_json
from apps.analysis.editing.merging import Side
from apps.analysis.editing.renaming import renamed, renames_for
from apps.analysis.editing.writing import written
from apps.analysis.fitting.catalogue import NAMED_MODELS
from apps.analysis.formulas.calls.catalogue import groups
from apps.analysis.problems import AnalysisError
from apps.analysis.report.blocks import Figure, Report, flattened, report_from_json, report_to_json
from apps.analysis.units.unit import ONE
from apps.analysis.worksheet import compile_worksheet
from apps.analysis.worksheet.loading import decode, parse_toml
from apps.analysis.worksheet.series_kinds import SERIES_KINDS
from apps.courses.confirming import change_if_confirmed
from apps.courses.selectors import INSTRUCTORS, STUDENTS, membership_or_404
from apps.datasets.closing import require_own_analyses_open
from apps.datasets.selectors import sheet_or_404
from apps.editor.editors import AdditionsEditor, Editor, OwnEditor, Saving
from apps.editor.merging import merged_draft, usual_sections
from apps.editor.trial import preview
from apps.experiments.forms import AssignmentForm, in_a_week
from apps.experiments.selectors import assignment_or_404
from apps.experiments.services import named_places
from apps.results.figures import figure_response, figures_url
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request
from apps.web.incoming import sent_json

page_and_json = require_http_methods(["GET", "POST"])
# The figures of the latest preview, so that any web process can draw them.
FIGURES = "trial-figures"
# The kind of editor that they are from.
FIGURES_KIND = "trial-kind"


class _Sent(BaseModel):
    action: Literal["preview", "rename", "export", "merge", "save"]
    source: str
    keys: dict[str, Any]
    base: int = 0
    places: dict[str, str] = {}
    concealing: bool = False
    place: str = ""
    name: str = ""
    settings: dict[str, str] = {}
    # The newer state that its author has been told of, and chose to replace.
    replacing: int | None = None
    # For a merge with that newer state: whose version stays of each part that both changed.
    choices: dict[str, Literal["mine", "theirs"]] = {}
    # The digest of the changes to released marks that its author has seen and agreed to.
    confirmed: str = ""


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
    try:
        if request.content_type == "multipart/form-data":
            file = request.FILES.get("file")
            source = decode(file.read(limits.WORKSHEET_BYTES + 1)) if file else ""
            return JsonResponse(_opened(source, editor.allowed(_worksheet_keys(source))))
        sent = sent_json(request, _Sent)
        return _act(request, editor, sent, editor.allowed(editable(from_json(sent.keys))))
    except ValidationError:
        return JsonResponse({"message": _("This could not be read. Reload the page.")}, status=400)
    except (AnalysisError, RefusedError) as refusal:
        return JsonResponse({"message": str(refusal)}, status=400)


def _page(request: Request, editor: Editor, context: dict[str, Any]) -> HttpResponse:
    keys = parse_toml(editor.source)
    state = _opened(editor.source, keys) | {
        "kind": editor.kind,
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
    with timezone.override(editor.member.course.time_zone):
        if editor.kind == "experiment" and editor.assignment is None:
            context["form"] = AssignmentForm(initial={"due_at": in_a_week()})
        return render(request, "editor/editor.html", context)


def _act(request: Request, editor: Editor, sent: _Sent, keys: Keys) -> HttpResponse:
    if sent.action in ("preview", "save"):
        keys = editor.as_meant(keys, sent.base, sent.places)
    match sent.action:
        case "preview":
            folder = figures_url("editor-figure", editor.member.course_id)
            shown, blocks = preview(editor, keys, editor.renames(keys, sent.base, sent.places), sent.concealing, folder)
            figures = Report("", [block for block in flattened(blocks) if isinstance(block, Figure)], [], "", "", [])
            if (stored := report_to_json(figures)) != request.session.get(FIGURES):
                request.session.update({FIGURES: stored, FIGURES_KIND: editor.kind})
            return JsonResponse(shown | {"state": editor.state})
        case "rename":
            renames = renames_for(keys, sent.place, sent.name, editor.outer)
            keys = renamed(keys, renames, editor.outer)
            return JsonResponse(_opened(written(sent.source, keys, renames), keys) | {"renames": renames})
        case "merge":
            choices = sent.choices if sent.replacing == editor.state else {}
            merged = merged_draft(editor, Side(keys, sent.places), sent.base, choices)
            return JsonResponse(merged or {"state": editor.state}, status=200 if merged and "keys" in merged else 409)
        case "export":
            return JsonResponse({"source": written(sent.source, keys)})
    return _save(request, editor, sent, keys)


def _save(request: Request, editor: Editor, sent: _Sent, keys: Keys) -> HttpResponse:
    if editor.state not in (sent.base, sent.replacing):
        return JsonResponse({"state": editor.state}, status=409)
    if any(problem.level == "error" for problem in editor.problems(keys, editor.compiled(keys))):
        raise RefusedError(_("Not saved yet. Mend what is marked first."))
    saving, addresses = Saving(written(sent.source, keys), sent.base, sent.places, sent.settings), []

    def save() -> None:
        addresses.append(editor.save(saving))

    if not (editor.kind == "experiment" and editor.assignment):
        save()
    elif effects := change_if_confirmed(editor.member, save, sent.confirmed, editor.assignment.pk, what=_("Editor")):
        table = render_to_string("parts/changed_marks.html", {"changed": effects.changed})
        return JsonResponse({"message": effects.question.title, "marks": table, "digest": effects.digest}, status=409)
    messages.success(request, _("Saved."))
    return JsonResponse({"next": addresses[0]})


def _worksheet_keys(source: str) -> Keys:
    keys = editable(parse_toml(source))
    if refusal := next((p for p in compile_worksheet({"format": keys.get("format")}).problems), None):
        raise RefusedError(refusal.message)
    return keys


def _opened(source: str, keys: Keys) -> dict[str, Any]:
    return {"source": source, "keys": to_json(keys)}
