"""The JSON that keeps a page and its sheet in step. See docs/architecture.md."""

import logging
import uuid
from typing import Any

from django.http import JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_POST
from pydantic import BaseModel, Field, NonNegativeInt, ValidationError

from apps.analysis.editing.units import with_unit
from apps.courses.models import Membership
from apps.datasets import selectors, services
from apps.datasets.cells import NUMBERS, Address, Part, Slot, Write
from apps.datasets.models import Sheet
from apps.datasets.moving import writes_after_moves
from apps.results.live import View, quick_results
from apps.results.presence import exchange_places
from apps.results.quiet_polls import ticket_for
from apps.web.http import RefusedError, Request, whole_number
from apps.web.incoming import sent_json


class _SentEdit(BaseModel):
    key: uuid.UUID
    # Who typed it. A page left open must not save as whoever signed in next.
    user: int
    writes: list[tuple[str, int, str, str, str]]
    # Of the page that it was typed on, whose names may be out of date.
    layout: NonNegativeInt
    # The revision of a stale edit whose text this one holds, merged.
    merges: int | None = Field(None, ge=0, lt=2**31)


@require_POST
def edits(request: Request, sheet_id: int) -> JsonResponse:
    sheet, member = selectors.sheet_or_404(request.user, sheet_id, writing=True)
    try:
        sent = sent_json(request, _SentEdit)
    except ValidationError:
        return JsonResponse({"message": _("This could not be read. Type it again.")}, status=400)
    if sent.user != request.user.pk:
        return JsonResponse({"message": _("Someone else is signed in now.")}, status=401)
    writes = [Write(Address(name, row, part), was, text) for name, row, part, was, text in sent.writes]
    try:
        edit = services.save_cells(sheet, request.user, writes, sent.key, layout=sent.layout, merges=sent.merges)
    except RefusedError as refusal:
        return JsonResponse({"message": str(refusal), "frozen": sheet.is_frozen}, status=409)
    answer: dict[str, Any] = {"revision": edit.revision, "conflicts": edit.conflicts}
    if sent.layout != sheet.layout:
        answer["moved"] = [
            [*address, was, text] for address, was, text in writes_after_moves(sheet, writes, sent.layout)[0]
        ]
        answer["conflicts"] = _with_unseen_units(edit.conflicts, sheet, whole_number(request.GET.get("layout")))
    return JsonResponse(answer | _results(request, sheet, member))


def _with_unseen_units(conflicts: list[list[Any]], sheet: Sheet, layout: int) -> list[list[Any]]:
    """Write the present unit after a partner's number, for a page at this layout, whose heading shows an older one."""
    units = {change["name"]: change["now"] for change in sheet.changed_units if change["layout"] >= layout}

    def shown(name: str, part: str, text: str) -> str:
        kind = Slot.of(part).part
        return with_unit(text, units[name], kind == Part.UNCERTAINTY) if name in units and kind in NUMBERS else text

    return [[name, row, part, shown(name, part, theirs), mine] for name, row, part, theirs, mine in conflicts]


@require_GET
def changes(request: Request, sheet_id: int) -> JsonResponse:
    """The cells written after revision `since`, and a stamp that changes whenever the results may have."""
    sheet, member = selectors.sheet_or_404(request.user, sheet_id)
    since = whole_number(request.GET.get("since"))
    cells, authors = [], []
    if since < sheet.revision:
        cells = selectors.cells_since(sheet, since)
        if not (member.is_staff and sheet.assignment.hides_names):
            authors = selectors.other_authors_since(sheet.pk, since, request.user.pk)
    stamp = selectors.stamp_of(sheet)
    state = {"revision": sheet.revision, "frozen": sheet.is_frozen, "user": request.user.pk, "layout": sheet.layout}
    results = _results(request, sheet, member) if request.GET.get("stamp") != stamp else {}
    news: dict[str, Any] = {"cells": cells, "authors": authors, "stamp": stamp, "ticket": ticket_for(request, sheet_id)}
    if whole_number(request.GET.get("layout")) != sheet.layout:
        news["units"] = sheet.changed_units
    if "at" in request.GET and not (member.is_staff or member.viewer):
        news["partners"] = exchange_places(sheet.pk, request.user, request.GET["at"])
    return JsonResponse(state | news | results)


def _results(request: Request, sheet: Sheet, member: Membership) -> dict[str, Any]:
    """If they are asked for and quick, which spares the page a second request."""
    try:
        results = quick_results(sheet, member, View.asked_in(request.GET)) if "results" in request.GET else None
    except Exception:  # The save is made and must be acknowledged, or the page could never send its correction.
        logging.getLogger(__name__).exception("The results of sheet %s failed", sheet.pk)
        return {}
    return {"results": results} if results else {}
