"""What the editor's page asks about its draft, as JSON: to preview, rewrite, merge or save it."""

from hashlib import sha256
from typing import Any, Literal

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from pydantic import BaseModel, Field, RootModel, ValidationError

from apps.analysis import limits
from apps.analysis.editing.keys import Keys, editable, from_json, to_json
from apps.analysis.editing.merging import Side
from apps.analysis.editing.renaming import renamed, renames_for
from apps.analysis.editing.writing import written
from apps.analysis.problems import AnalysisError, Change, Problem, with_changes
from apps.analysis.report.blocks import Figure, Report, flattened, report_to_json
from apps.analysis.worksheet import compile_worksheet
from apps.analysis.worksheet.loading import decode, parse_toml
from apps.courses.confirming import Effects, Question, change_if_confirmed
from apps.editor.consequences import RETURNS
from apps.editor.editors import Editor, Saving
from apps.editor.merging import earlier_draft, merged_draft
from apps.editor.trial import preview
from apps.results.figures import figures_url
from apps.web.http import RefusedError, Request
from apps.web.incoming import sent_json

# The figures of the latest preview, so that any web process can draw them.
FIGURES = "trial-figures"
# The kind of editor that they are from.
FIGURES_KIND = "trial-kind"
# A digest of the last draft that made a new experiment or analysis, and that one's address.
_MADE = "made-from-draft"


class _Draft(BaseModel):
    """What the page sends with every action. `Editor.as_meant` explains `seen`."""

    source: str
    keys: dict[str, Any]
    seen: dict[str, Any] | None
    base: int
    places: dict[str, str]


class _Previewing(_Draft):
    action: Literal["preview"]
    concealing: bool


class _Renaming(_Draft):
    action: Literal["rename"]
    place: str
    name: str


class _Rewriting(_Draft):
    action: Literal["units", "export"]


class _Interpreting(_Draft):
    action: Literal["interpret"]
    changes: list[Change]


class _GoingBack(_Draft):
    action: Literal["earlier"]
    version: int = Field(ge=0, lt=2**31)


class _Merging(_Draft):
    action: Literal["merge"]
    # The newer state for which `choices` says whose version stays of each part that both changed.
    replacing: int | None
    choices: dict[str, Literal["mine", "theirs"]]


class _Saving(_Draft):
    action: Literal["save"]
    settings: dict[str, str]
    # Tells one draft from another, so that a new experiment which is sent twice is made once.
    key: str = Field(max_length=40)
    # The newer state that its author has been told of, and chose to replace.
    replacing: int | None
    # The digest of the consequences that its author has seen and agreed to.
    confirmed: str


_Action = _Previewing | _Renaming | _Rewriting | _Interpreting | _GoingBack | _Merging | _Saving


class _Sent(RootModel[_Action]):
    root: _Action = Field(discriminator="action")


def answer(request: Request, editor: Editor) -> HttpResponse:
    """Answer a POST: open an uploaded worksheet file, or do the action that the JSON names."""
    try:
        if request.content_type == "multipart/form-data":
            file = request.FILES.get("file")
            source = decode(file.read(limits.WORKSHEET_BYTES + 1)) if file else ""
            keys = editor.allowed(_worksheet_keys(source))
            return JsonResponse(opened(source, keys, seen=keys))
        return _act(request, editor, sent_json(request, _Sent).root)
    except ValidationError:
        return JsonResponse({"message": _("This could not be read. Reload the page.")}, status=400)
    except (AnalysisError, RefusedError) as refusal:
        return JsonResponse({"message": str(refusal)}, status=400)


def _act(request: Request, editor: Editor, sent: _Action) -> HttpResponse:
    keys = editor.allowed(editable(from_json(sent.keys)))
    seen = None if sent.seen is None else editor.allowed(editable(from_json(sent.seen)))
    keys, seen = editor.as_meant(keys, seen, sent.base, sent.places)
    match sent:
        case _Previewing():
            folder = figures_url("editor-figure", editor.member.course_id)
            shown, blocks = preview(editor, keys, editor.renames(keys, sent.base, sent.places), sent.concealing, folder)
            figures = Report("", [block for block in flattened(blocks) if isinstance(block, Figure)], [], "", "", [])
            if (stored := report_to_json(figures)) != request.session.get(FIGURES):
                request.session.update({FIGURES: stored, FIGURES_KIND: editor.kind})
            return JsonResponse(shown | {"state": editor.state})
        case _Renaming():
            renames = renames_for(keys, sent.place, sent.name, editor.outer)
            keys, seen = renamed(keys, renames, editor.outer), renamed(seen, renames, editor.outer, strict=False)
            return JsonResponse(opened(written(sent.source, keys, renames), keys, seen) | {"renames": renames})
        case _Interpreting():
            try:
                keys = editable(with_changes(keys, sent.changes))
            except (LookupError, TypeError, ValueError):
                raise RefusedError(_("This has changed since. Choose again.")) from None
            return JsonResponse(opened(sent.source, keys, keys))
        case _GoingBack():
            if (draft := earlier_draft(editor, sent.version)) is None:
                raise RefusedError(_("There is no such version. Reload the page."))
            return JsonResponse(draft | {"seen": draft["keys"]})
        case _Merging():
            choices = sent.choices if sent.replacing == editor.state else {}
            merged = merged_draft(editor, Side(keys, sent.places), sent.base, choices) or {"state": editor.state}
            return JsonResponse(merged | {"seen": merged.get("keys")}, status=200 if "keys" in merged else 409)
        case _Saving():
            return _save(request, editor, sent, keys)
    return JsonResponse(opened(written(sent.source, keys) if sent.action == "export" else sent.source, keys, seen))


def _save(request: Request, editor: Editor, sent: _Saving, keys: Keys) -> HttpResponse:
    if editor.state not in (sent.base, sent.replacing):
        return JsonResponse({"state": editor.state}, status=409)
    digest = sha256(repr((request.path, sent.key, sent.keys, sent.settings)).encode()).hexdigest()
    if editor.assignment is None and (made := request.session.get(_MADE)) and made[0] == digest:
        return JsonResponse({"next": made[1]})
    worksheet = editor.compiled(keys)
    if any(problem.level == "error" for problem in editor.problems(keys, worksheet)):
        raise RefusedError(_("Not saved yet. Mend what is marked first."))
    saving, addresses = Saving(written(sent.source, keys), sent.base, sent.places, sent.settings), []
    question = _about_typed_work(editor, editor.consequences(worksheet, editor.renames(keys, sent.base, sent.places)))

    def save() -> None:
        addresses.append(editor.save(saving))

    effects = None
    if editor.kind == "experiment" and editor.assignment:
        assignment_id, what = editor.assignment.pk, _("Editor")
        effects = change_if_confirmed(editor.member, save, sent.confirmed, assignment_id, what=what, question=question)
    elif question and Effects(question, (), ()).digest != sent.confirmed:
        effects = Effects(question, (), ())
    else:
        save()
    if effects:
        shown = render_to_string("editor/effects.html", {"effects": effects})
        asked = {"message": effects.question.title, "button": effects.question.button, "digest": effects.digest}
        return JsonResponse(asked | {"effects": shown}, status=409)
    if editor.assignment is None:
        request.session[_MADE] = [digest, addresses[0]]
    messages.success(request, _("Saved."))
    return JsonResponse({"next": addresses[0]})


def _about_typed_work(editor: Editor, consequences: list[Problem]) -> Question | None:
    if all(consequence.code == RETURNS for consequence in consequences):
        return None
    way_back = _("Nothing is deleted. To take this back, choose the version before under “Earlier versions”.")
    if editor.kind == "additions":
        way_back = _("Nothing is deleted. To take this back, define it again as it was, with its symbol and label.")
    items = [consequence.message for consequence in consequences]
    return Question(_("This changes work that is already typed"), _("Save all the same"), [way_back], items)


def _worksheet_keys(source: str) -> Keys:
    keys = editable(parse_toml(source))
    if refusal := next((p for p in compile_worksheet({"format": keys.get("format")}).problems), None):
        raise RefusedError(refusal.message)
    return keys


def opened(source: str, keys: Keys, seen: Keys | None) -> dict[str, Any]:
    return {"source": source, "keys": to_json(keys), "seen": None if seen is None else to_json(seen)}
