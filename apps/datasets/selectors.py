from dataclasses import dataclass

from django.db.models import Exists, OuterRef
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.analysis.worksheet import Entries
from apps.courses.models import Membership
from apps.courses.selectors import membership_or_404
from apps.datasets.cells import Part, entries_from
from apps.datasets.models import Cell, Sheet
from apps.experiments.models import Assignment

CELL_FIELDS = ("name", "row", "part", "text")


def sheet_or_404(user: User, sheet_id: int, writing: bool = False) -> tuple[Sheet, Membership]:
    """A team reads and writes its own sheet. Staff read every sheet, and write only the instructor's."""
    sheet = get_object_or_404(
        Sheet.objects.select_related("assignment__course", "assignment__version", "team"), pk=sheet_id
    )
    member = membership_or_404(user, sheet.assignment.course_id)
    if not (may_write(member, sheet) or (member.is_staff and not writing)):
        raise Http404
    return sheet, member


def may_write(member: Membership, sheet: Sheet) -> bool:
    return member.is_staff if sheet.team_id is None else sheet.team_id == member.team_id


def instructor_sheet(assignment: Assignment) -> Sheet | None:
    return assignment.sheets.filter(team=None).first()


def entries_of(*sheets: Sheet | None) -> Entries:
    cells = Cell.objects.filter(sheet__in=[sheet for sheet in sheets if sheet]).exclude(part=Part.TEXT)
    return entries_from(cells.values_list(*CELL_FIELDS))


def texts_of(sheet: Sheet) -> dict[str, str]:
    return dict(sheet.cells.filter(part=Part.TEXT).values_list("name", "text"))


def cells_since(sheet: Sheet, revision: int) -> list[tuple[str, int, str, str]]:
    return list(sheet.cells.filter(revision__gt=revision).values_list(*CELL_FIELDS))


@dataclass(frozen=True)
class ClassDataset:
    """One row for each team: its sheet, and its own entries."""

    sheets: list[Sheet]
    teams: list[Entries]

    def row_of(self, team_id: int | None) -> int | None:
        return next((row for row, sheet in enumerate(self.sheets) if sheet.team_id == team_id), None)


def class_dataset(assignment: Assignment) -> ClassDataset:
    """In a fixed number of queries, however many teams there are."""
    with_members = assignment.sheets.filter(Exists(Membership.objects.filter(team=OuterRef("team"))))
    sheets = list(with_members.select_related("team").order_by("team__number"))
    cells: dict[int, list[tuple[str, int, str, str]]] = {sheet.pk: [] for sheet in sheets}
    stored = Cell.objects.filter(sheet__assignment=assignment).exclude(part=Part.TEXT)
    for sheet_id, name, row, part, text in stored.values_list("sheet_id", *CELL_FIELDS):
        if sheet_id in cells:
            cells[sheet_id].append((name, row, part, text))
    return ClassDataset(sheets, [entries_from(cells[sheet.pk]) for sheet in sheets])


def stamp_of(sheet: Sheet) -> str:
    """Changes with anything that the sheet's own results depend on."""
    shared = instructor_sheet(sheet.assignment)
    return f"{sheet.assignment.version_id}.{shared.revision if shared else 0}.{sheet.revision}"
