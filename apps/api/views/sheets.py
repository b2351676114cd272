"""One's sheets: what was typed, what follows from it, and adding rows."""

from dataclasses import asdict
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from ninja import Router
from ninja.errors import HttpError

from apps.accounts.limits import Limit
from apps.analysis.problems import excerpt
from apps.analysis.worksheet import as_json
from apps.analysis.worksheet.definitions import Reach
from apps.api import schemas
from apps.api.models import Token
from apps.api.selectors import own_sheets
from apps.datasets.appending import append_rows, note_units_seen, unit_warnings, units_known_to, unreadable_cells
from apps.datasets.importing import Destination, destination
from apps.datasets.models import Sheet
from apps.datasets.selectors import entries_of, sheet_or_404
from apps.results.answers import hidden_from
from apps.results.selectors import own_analysis
from apps.web.http import Request

router = Router(tags=["sheets"])
READS = Limit("API, reading", 60, 1, gettext_lazy("You have asked the API more than 60 times in a minute."))
WRITES = Limit("API, writing", 120, 1, gettext_lazy("You have added rows too often. Send several at a time."))
FAILURES = frozenset({401, 404, 409, 422, 429})


class ApiRequest(Request):
    auth: Token


@router.get("sheets", response={200: list[schemas.Sheet], FAILURES: schemas.Failure}, url_name="api-sheets")
def list_sheets(request: ApiRequest) -> Any:
    """The sheets that you type in. An experiment has one once you have opened its Measure page."""
    READS.take(request.user.pk)
    return [_described(sheet) for sheet in own_sheets(request.user)]


@router.get("sheets/{int:sheet_id}", response={200: schemas.Entries, FAILURES: schemas.Failure}, url_name="api-sheet")
def read_entries(request: ApiRequest, sheet_id: int) -> Any:
    """What was typed, and the tables that take rows."""
    READS.take(request.user.pk)
    sheet, _member = sheet_or_404(request.user, sheet_id)
    tables = [
        {
            "name": name,
            "columns": [{"name": c.symbol, "label": c.title, "unit": c.unit.text} for c in into.columns],
            "most_rows": into.most_rows,
            "most_runs": into.most_runs,
        }
        for name in [*sheet.worksheet.quantities, *sheet.worksheet.tables]
        if (into := _destination(sheet, name))
    ]
    if request.auth.may_write:
        note_units_seen(sheet, request.auth.pk)
    entries = {name: asdict(entry) for name, entry in entries_of(sheet).items()}
    return _described(sheet) | {"tables": tables, "entries": entries}


@router.get(
    "sheets/{int:sheet_id}/results",
    response={200: schemas.Results, FAILURES: schemas.Failure},
    url_name="api-results",
    exclude_unset=True,
)
def read_results(request: ApiRequest, sheet_id: int) -> Any:
    """The results as the Measure page has them. What is hidden there is missing here."""
    READS.take(request.user.pk)
    sheet, member = sheet_or_404(request.user, sheet_id)
    hidden = hidden_from(member, sheet.assignment, sheet)
    analysis = own_analysis(sheet, hidden)
    results, reach = as_json(analysis), Reach.TEAM if sheet.team_id else Reach.SHARED
    for quantity in results["quantities"].values():
        quantity.pop("answer", None)  # It would be a check that uses up no try.
    beyond = {key for key, definition in analysis.worksheet.definitions.items() if definition.reach > reach}
    results["problems"] = [problem for problem in results["problems"] if problem["where"] not in beyond]
    return results | {
        "revision": sheet.revision,
        "hidden": [name for name in hidden if name in sheet.worksheet.quantities],
    }


@router.post(
    "sheets/{int:sheet_id}/tables/{table}/rows",
    response={200: schemas.AddedRows, FAILURES | {400, 403}: schemas.Failure},
    url_name="api-rows",
)
def add_rows(request: ApiRequest, sheet_id: int, table: str, body: schemas.NewRows) -> Any:
    """Add rows below the last one of a table, or readings to a repeated quantity. The sheet's History can undo it."""
    WRITES.take(request.user.pk)
    sheet, _member = sheet_or_404(request.user, sheet_id, writing=True)
    if not request.auth.may_write:
        raise HttpError(403, _("This token may only read. Make one that may add rows."))
    if (into := _destination(sheet, table, body.run - 1)) is None:
        message = _("This sheet has no table “{name}” that takes rows in run {run}.")
        raise HttpError(404, message.format(name=excerpt(table), run=body.run))
    units = units_known_to(sheet, request.auth.pk, into)
    edit = append_rows(sheet, request.user, into, body.rows, body.key, request.auth.name, units)
    first_row = min((row for _name, row, *_rest in edit.changes), default=0)
    warnings = [*unit_warnings(units, into), *unreadable_cells(body.rows, into)]
    return {"revision": edit.revision, "first_row": first_row, "warnings": warnings}


def _described(sheet: Sheet) -> dict[str, Any]:
    return {
        "id": sheet.pk,
        "course": sheet.assignment.course_id,
        "experiment": {"id": sheet.assignment_id, "title": str(sheet.assignment)},
        "readings": sheet.readings_id,
        "revision": sheet.revision,
        "is_submitted": sheet.is_frozen,
    }


def _destination(sheet: Sheet, name: str, run: int = 0) -> Destination | None:
    """An individual report has none, since rows go into the shared readings."""
    key = f"tables.{name}" if name in sheet.worksheet.tables else name
    return None if sheet.author_id else destination(sheet.worksheet, sheet.team_id is not None, key, run)
