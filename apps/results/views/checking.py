"""The Check button, and the steps that it offers when it finds no slip."""

from django.http import JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST
from pydantic import BaseModel, Field, ValidationError

from apps.analysis.markup.html import to_html
from apps.datasets.selectors import sheet_or_404
from apps.results import checking
from apps.web.heavy import heavy
from apps.web.http import RefusedError, Request
from apps.web.incoming import sent_json


class _SentStep(BaseModel):
    step: str
    text: str = Field(max_length=200)


@heavy
@require_POST
def check(request: Request, sheet_id: int, quantity: str) -> JsonResponse:
    sheet, _member = sheet_or_404(request.user, sheet_id, writing=True)
    try:
        attempt = checking.check_answer(sheet, request.user, quantity)
    except RefusedError as refusal:
        return JsonResponse({"message": str(refusal)}, status=409)
    is_right, hint = checking.verdict_on(sheet, attempt)
    return JsonResponse({"right": is_right, "hint": hint})


@heavy
@require_http_methods(["GET", "POST"])
def steps(request: Request, sheet_id: int, quantity: str) -> JsonResponse:
    """Lists the steps, or checks one."""
    sheet, _member = sheet_or_404(request.user, sheet_id, writing=True)
    try:
        if request.method == "GET":
            listed = [
                (step, to_html([step.symbol] if step.symbol else [])) for step in checking.steps_for(sheet, quantity)
            ]
            return JsonResponse({"html": render_to_string("results/steps.html", {"steps": listed, "name": quantity})})
        sent = sent_json(request, _SentStep)
        is_right = checking.check_step(sheet, request.user, quantity, sent.step, sent.text)
    except ValidationError:
        return JsonResponse({"message": _("This could not be read. Type it again.")}, status=400)
    except RefusedError as refusal:
        return JsonResponse({"message": str(refusal)}, status=409)
    wrong = _("Not right. If the steps above it are, your slip is in this one.")
    return JsonResponse({"right": is_right, "message": _("Right.") if is_right else wrong})
