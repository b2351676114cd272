"""The class dataset: reading it, and what an instructor does to it."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from apps.analysis.worksheet import Entries, Entry
from apps.analysis.worksheet.definitions import CLASS
from apps.courses.models import Membership, Team
from apps.datasets.cells import OF_THE_TEXT, entries_from
from apps.datasets.models import Cell, FrozenClass, Sheet
from apps.datasets.selectors import CELL_FIELDS
from apps.experiments.models import Assignment
from apps.web.http import RefusedError

Cells = list[tuple[str, int, str, str]]


@dataclass(frozen=True)
class ClassDataset:
    """One row for each team: its sheet, its own cells, and why it is excluded, if it is."""

    sheets: list[Sheet]
    cells: list[Cells]
    reasons: list[str]
    frozen_at: datetime | None = None

    @property
    def teams(self) -> list[Entries]:
        return [entries_from(cells) for cells in self.cells]

    @property
    def exclusions(self) -> Entries:
        return {f"tables.{CLASS}": Entry(excluded={row: reason for row, reason in enumerate(self.reasons) if reason})}

    def row_of(self, sheet: Sheet | None) -> int | None:
        readings = sheet and sheet.readings_sheet
        return self.sheets.index(readings) if readings in self.sheets else None


def class_dataset(assignment: Assignment) -> ClassDataset:
    """As it was frozen, if it was."""
    frozen = FrozenClass.objects.filter(assignment=assignment).first()
    if frozen is None:
        return live_class_dataset(assignment)
    sheets = [
        sheet
        for sheet in assignment.sheets.select_related("team__section").order_by("team__number", "pk")
        if str(sheet.pk) in frozen.rows
    ]
    rows = [frozen.rows[str(sheet.pk)] for sheet in sheets]
    return ClassDataset(sheets, [row["cells"] for row in rows], [row["excluded"] for row in rows], frozen.frozen_at)


def live_class_dataset(assignment: Assignment, teams: Collection[Team] | None = None) -> ClassDataset:
    """The sheets that are someone's, of all teams or of those given, in a fixed number of queries."""
    has_members = Exists(Sheet.members.through.objects.filter(sheet=OuterRef("pk")))
    awaits_team = Q(is_begun=False, readings=None) & Exists(Membership.objects.filter(team=OuterRef("team")))
    wanted = assignment.sheets.all() if teams is None else assignment.sheets.filter(team__in=teams)
    wanted = wanted.filter(has_members | awaits_team)
    sheets = list(wanted.select_related("team__section").order_by("team__number", "pk"))
    cells: dict[int, Cells] = {sheet.pk: [] for sheet in sheets}
    stored = Cell.objects.filter(sheet__in=wanted).exclude(part__in=OF_THE_TEXT)
    for sheet_id, name, row, part, text in stored.values_list("sheet_id", *CELL_FIELDS):
        if sheet_id in cells:
            cells[sheet_id].append((name, row, part, text))
    return ClassDataset(sheets, list(cells.values()), [sheet.excluded_because for sheet in sheets])


def exclude_team(sheet: Sheet, reason: str) -> None:
    """An empty reason includes the team again."""
    if FrozenClass.objects.filter(assignment=sheet.assignment_id).exists():
        raise RefusedError(_("The class’s data are frozen. Unfreeze them first."))
    Sheet.objects.filter(pk=sheet.pk).update(excluded_because=reason)


def show_class(assignment: Assignment, is_shown: bool) -> None:
    Assignment.objects.filter(pk=assignment.pk).update(shows_class=is_shown)


@transaction.atomic
def freeze_class(assignment: Assignment) -> None:
    live = live_class_dataset(assignment)
    rows = {
        sheet.pk: {"cells": cells, "excluded": sheet.excluded_because}
        for sheet, cells in zip(live.sheets, live.cells, strict=True)
    }
    FrozenClass.objects.get_or_create(assignment=assignment, defaults={"rows": rows})


def unfreeze_class(assignment: Assignment) -> None:
    FrozenClass.objects.filter(assignment=assignment).delete()
