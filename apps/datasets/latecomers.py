"""Telling whether a team's lab has passed, after which only staff add anyone to its work."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.db.models import Q
from django.dispatch import Signal
from django.utils import timezone

from apps.courses.models import Membership
from apps.datasets.models import Edit, Photograph, Sheet

LAB_LASTS = timedelta(hours=6)
# With `sheets`, which need not be stored. The receiver returns a list of their teams' `timetable.dates.Dates`.
dates_asked = Signal()


def passed(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Return those whose lab has passed. A team's own analysis has no lab.

    A lab is over `LAB_LASTS` after its start in the timetable. Without a lab day it is over as long after the first
    thing was typed, or once the report is due.
    """
    if not (labs := [sheet for sheet in sheets if sheet.assignment.team_id is None]):
        return []
    all_dates: Any = dates_asked.send(Sheet, sheets=labs)[0][1]
    now = timezone.now()
    return [
        sheet
        for sheet, dates in zip(labs, all_dates, strict=True)
        if (dates.lab_at + LAB_LASTS < now if dates.lab_at else dates.due_at < now or _was_begun_long_ago(sheet))
    ]


def still_open(sheets: Sequence[Sheet]) -> list[Sheet]:
    over = passed(sheets)
    return [sheet for sheet in sheets if sheet not in over]


def missed_by(member: Membership) -> list[Sheet]:
    """Return the past labs that this student's team did without them, and that they have not begun themselves."""
    if member.team_id is None:
        return []
    sheets = Sheet.objects.filter(team=member.team_id, is_begun=True, members__memberships__team=member.team_id)
    sheets = sheets.filter(assignment__state="published").exclude(assignment__sheets__members=member.user)
    found = sheets.select_related("assignment__version", "assignment__course", "team").distinct().order_by("pk")
    return passed(list({sheet.assignment_id: sheet for sheet in found}.values()))


def _was_begun_long_ago(sheet: Sheet) -> bool:
    if not sheet.is_begun:
        return False
    own, then = Q(sheet=sheet) | Q(sheet__readings=sheet), timezone.now() - LAB_LASTS
    return (
        Edit.objects.filter(own, created_at__lt=then).exists()
        or Photograph.objects.filter(own, added_at__lt=then).exists()
    )
