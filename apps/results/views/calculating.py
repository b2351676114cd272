"""The scratch calculator beside an answer."""

from dataclasses import dataclass
from typing import Any

from django.http import JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET
from pydantic import BaseModel, Field, FiniteFloat, ValidationError

from apps.accounts.limits import limit_heavy_requests
from apps.analysis.calculator.known import Known, known_in
from apps.analysis.calculator.lines import Amount, calculate
from apps.analysis.markup.html import to_html
from apps.analysis.numbers.display import show_exact
from apps.analysis.problems import AnalysisError
from apps.analysis.units.parsing import read_unit
from apps.analysis.worksheet import Analysis
from apps.datasets.selectors import sheet_or_404
from apps.results.answers import hidden_from
from apps.results.selectors import own_analysis
from apps.web.heavy import heavy
from apps.web.http import Request

# Further names and rows have no button, and can still be typed.
MOST_NAMES, MOST_ROWS = 60, 20


class _Asked(BaseModel):
    line: str = ""
    unit: str = Field("", max_length=60)
    last: FiniteFloat | None = None
    last_unit: str = Field("", max_length=200)


@dataclass(frozen=True)
class _Key:
    name: str
    row: int
    value: str


@heavy
@require_GET
@limit_heavy_requests
def calculator(request: Request, sheet_id: int) -> JsonResponse:
    """Gives the buttons for the known names, and with `line` its result. Nothing is stored."""
    sheet, member = sheet_or_404(request.user, sheet_id)
    try:
        asked = _Asked.model_validate(request.GET.dict())
    except ValidationError:
        return JsonResponse({"message": _("This could not be read. Type it again.")}, status=400)
    analysis = own_analysis(sheet, hidden_from(member, sheet.assignment, sheet))
    known = known_in(analysis)
    groups = [(entry, _keys(entry), len(entry.filled_rows) > MOST_ROWS) for entry in known[:MOST_NAMES]]
    names = {"names": render_to_string("results/calculator_names.html", {"groups": groups})}
    try:
        return JsonResponse(names | (_worked_out(analysis, asked) if asked.line.strip() else {}))
    except AnalysisError as error:
        return JsonResponse(names | {"message": error.message}, status=400)


def _keys(entry: Known) -> list[_Key]:
    return [
        _Key(entry.name_of(row), row + 1, show_exact(float(entry.values[row]), entry.unit.label, 6))
        for row in entry.filled_rows[:MOST_ROWS].tolist()
    ]


def _worked_out(analysis: Analysis, asked: _Asked) -> dict[str, Any]:
    last = None if asked.last is None else Amount(asked.last, read_unit(asked.last_unit))
    line = calculate(analysis, asked.line, asked.unit, last)
    result = line.result
    shown = {"formula": to_html([line.formula]), "text": result.text, "notes": line.notes}
    return {"result": shown | {"value": result.value, "unit": result.unit_text}}
