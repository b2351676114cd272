from collections.abc import Collection, Iterable

from django.db.models import QuerySet
from django.http import Http404

from apps.accounts.models import User
from apps.analysis.markup.markdown import from_one_line
from apps.analysis.report.blocks import Photograph, Report
from apps.analysis.report.sections import Writing
from apps.analysis.worksheet import Entries
from apps.courses.models import Membership
from apps.datasets.cells import Part, entries_from
from apps.datasets.models import Cell, Edit, Sheet
from apps.experiments.models import Assignment
from apps.web.prepared import prepared

CELL_FIELDS = ("name", "row", "part", "text")
CellRow = tuple[str, int, str, str]
FEW_CELLS = 600


def sheet_or_404(user: User, sheet_id: int, writing: bool = False) -> tuple[Sheet, Membership]:
    """A team reads and writes its own sheet. Staff read all but a team's own analyses, and write the instructor's."""
    sheets = _sheet_with_its_experiment(sheet_id)
    members = _membership(user.pk, sheets[0].assignment.course_id) if sheets else []
    if not members:
        raise Http404
    sheet, member = sheets[0], members[0]
    member.user, member.course = user, sheet.assignment.course
    if not (may_write(member, sheet) or (member.is_staff and not writing and not sheet.assignment.team_id)):
        raise Http404
    return sheet, member


@prepared
def _sheet_with_its_experiment(sheet_id: int) -> QuerySet[Sheet]:
    return Sheet.objects.select_related("assignment__course", "assignment__version").filter(pk=sheet_id)


@prepared
def _membership(user_id: int, course_id: int) -> QuerySet[Membership]:
    return Membership.objects.select_related(None).filter(user=user_id, course=course_id)


def may_write(member: Membership, sheet: Sheet) -> bool:
    return member.is_staff if sheet.team_id is None else sheet.team_id == member.team_id


def instructor_sheet(assignment: Assignment) -> Sheet | None:
    return assignment.sheets.filter(team=None).first() if assignment.has_instructor_entries else None


def own_analyses(member: Membership) -> list[Sheet]:
    sheets = Sheet.objects.filter(assignment__team=member.team).select_related("assignment__version")
    return list(sheets.order_by("pk")) if member.team else []


def entries_of(*sheets: Sheet | None) -> Entries:
    return entries_from(_entered_cells(sheet.pk for sheet in sheets if sheet))


def entries_if_few(*sheets: Sheet | None) -> Entries | None:
    cells = _first_entered_cells(*(sheet.pk for sheet in sheets if sheet))
    rows = [row for _name, row, part, text in cells if text and part != Part.CAPTION]
    return entries_from(cells) if len(cells) <= FEW_CELLS and max(rows, default=0) < FEW_CELLS else None


@prepared
def _first_entered_cells(*sheet_ids: int) -> QuerySet[Cell, CellRow]:
    return _entered_cells(sheet_ids)[: FEW_CELLS + 1]


def _entered_cells(sheet_ids: Iterable[int]) -> QuerySet[Cell, CellRow]:
    return Cell.objects.filter(sheet__in=list(sheet_ids)).exclude(part=Part.TEXT).values_list(*CELL_FIELDS)


def writing_of(sheet: Sheet) -> Writing:
    cells = cells_since(sheet, 0, (Part.TEXT, Part.CAPTION))
    captions = {row: text for _name, row, part, text in cells if part == Part.CAPTION}
    photographs: dict[str, list[Photograph]] = {}
    for stored in sheet.photographs.filter(is_shown=True).defer("jpeg"):
        block = Photograph(
            stored.key, from_one_line(captions.get(stored.pk, "")), stored.pk, stored.width, stored.height
        )
        photographs.setdefault(stored.section, []).append(block)
    return Writing({name: text for name, _row, part, text in cells if part == Part.TEXT}, photographs)


def photographs_in(sheet: Sheet, report: Report) -> dict[int, bytes]:
    shown = [block.image for block in report.blocks if isinstance(block, Photograph)]
    stored = sheet.photographs.filter(pk__in=shown).values_list("pk", "jpeg") if shown else ()
    return {number: bytes(jpeg) for number, jpeg in stored}


def cells_since(sheet: Sheet, revision: int, parts: Collection[str] | None = None) -> list[CellRow]:
    return _cells_since(sheet.pk, revision, *map(str, parts or ()))


@prepared
def _cells_since(sheet_id: int, revision: int, *parts: str) -> QuerySet[Cell, CellRow]:
    cells = Cell.objects.filter(sheet=sheet_id, revision__gt=revision)
    return (cells.filter(part__in=parts) if parts else cells).values_list(*CELL_FIELDS)


@prepared
def other_authors_since(sheet_id: int, revision: int, user_id: int) -> QuerySet[Edit, str]:
    others = Edit.objects.filter(sheet=sheet_id, revision__gt=revision).exclude(author=user_id)
    return others.values_list("author__name", flat=True).distinct()


def stamp_of(sheet: Sheet) -> str:
    """Changes with anything that the sheet's own results depend on."""
    shared = instructor_sheet(sheet.assignment)
    return f"{sheet.assignment.version_id}.{shared.revision if shared else 0}.{sheet.revision}"
