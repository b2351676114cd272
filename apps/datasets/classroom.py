"""The class dataset: reading it, and what an instructor does to it."""

from collections.abc import Collection
from dataclasses import asdict, dataclass
from datetime import datetime

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from apps.analysis.classroom.holding import Decision, left_out
from apps.analysis.worksheet import Analysis, Entries, Worksheet, evaluate
from apps.courses.models import Membership, Team
from apps.datasets.cells import OF_THE_TEXT, entries_from
from apps.datasets.models import Cell, FrozenClass, Sheet
from apps.datasets.selectors import CELL_FIELDS
from apps.experiments.models import Assignment
from apps.web.http import RefusedError

Cells = list[tuple[str, int, str, str]]


@dataclass(frozen=True)
class ClassDataset:
    """One row for each team: its sheet, its own cells, and what the instructor decided about it."""

    sheets: list[Sheet]
    cells: list[Cells]
    decisions: list[Decision]
    frozen_at: datetime | None = None

    @property
    def teams(self) -> list[Entries]:
        return [entries_from(cells) for cells in self.cells]

    def evaluate(self, worksheet: Worksheet, entries: Entries) -> Analysis:
        """Evaluate these entries with the class, less the teams that are excluded or held out."""
        return evaluate(worksheet, entries, self.teams, lambda analysis: left_out(analysis, self.decisions))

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
    decisions = [Decision(row["excluded"], *row.get("decided_on", ())) for row in rows]
    return ClassDataset(sheets, [row["cells"] for row in rows], decisions, frozen.frozen_at)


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
    return ClassDataset(sheets, list(cells.values()), [decision_on(sheet) for sheet in sheets])


def decision_on(sheet: Sheet) -> Decision:
    return Decision(sheet.excluded_because, sheet.excluded_readings, sheet.counted_readings)


def decide_on_team(sheet: Sheet, decision: Decision) -> None:
    """Store this decision, unless someone has made another since `sheet` was read."""
    if FrozenClass.objects.filter(assignment=sheet.assignment_id).exists():
        raise RefusedError(_("The class’s data are frozen. Unfreeze them first."))
    if not Sheet.objects.filter(pk=sheet.pk, **asdict(decision_on(sheet))).update(**asdict(decision)):
        raise RefusedError(_("Someone has decided about this team meanwhile. Look again."))


def show_class(assignment: Assignment, is_shown: bool) -> None:
    Assignment.objects.filter(pk=assignment.pk).update(shows_class=is_shown)


@transaction.atomic
def freeze_class(assignment: Assignment) -> None:
    live = live_class_dataset(assignment)
    rows = {
        sheet.pk: {
            "cells": cells,
            "excluded": sheet.excluded_because,
            "decided_on": [sheet.excluded_readings, sheet.counted_readings],
        }
        for sheet, cells in zip(live.sheets, live.cells, strict=True)
    }
    FrozenClass.objects.get_or_create(assignment=assignment, defaults={"rows": rows})


def unfreeze_class(assignment: Assignment, seen: str) -> None:
    """Undo the freezing whose time the instructor has `seen`, and not a later one by someone else."""
    for frozen in FrozenClass.objects.filter(assignment=assignment).defer("rows"):
        if frozen.frozen_at.isoformat() != seen:
            raise RefusedError(_("The class’s data have been frozen anew meanwhile. Look again."))
        frozen.delete()
