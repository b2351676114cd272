from collections import defaultdict
from collections.abc import Collection, Iterable

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Q, QuerySet
from django.http import Http404

from apps.accounts.models import User
from apps.analysis.report.blocks import Photograph, Report
from apps.analysis.report.placing import caption_from
from apps.analysis.report.sections import Writing
from apps.analysis.worksheet import Entries
from apps.courses.models import Confirmation, Membership
from apps.courses.selectors import as_viewed, joined_students
from apps.datasets.cells import OF_THE_TEXT, Part, entries_from
from apps.datasets.closing import require_own_analyses_open
from apps.datasets.models import Cell, Edit, Sheet
from apps.datasets.signals import obstacle_asked, opening_asked
from apps.experiments.models import Assignment

CELL_FIELDS = ("name", "row", "part", "text")
CellRow = tuple[str, int, str, str]
FEW_CELLS = 600


def sheet_or_404(user: User, sheet_id: int, writing: bool = False) -> tuple[Sheet, Membership]:
    """The one gate to a sheet. Members read and write it; staff read their sections', and write the instructor's.

    An own analysis that is closed to its member just now raises `ClosedError`.
    """
    sheet, member = sheet_and_reader_or_404(user, sheet_id)
    if not (may_write(member, sheet) or (not writing and oversees(member, sheet))):
        raise Http404
    if sheet.assignment.team_id:
        require_own_analyses_open(member)
    is_early = not (member.is_staff or sheet.is_begun) and sheet.assignment.has_opening
    if is_early and not all(
        answer for _receiver, answer in opening_asked.send(Sheet, member=member, assignment=sheet.assignment)
    ):
        raise Http404
    return sheet, member


def sheet_and_reader_or_404(user: User, sheet_id: int) -> tuple[Sheet, Membership]:
    """Any sheet of an experiment that this person sees. The caller must still ask whether it is theirs."""
    try:
        sheet = Sheet.objects.select_related("assignment__course", "assignment__version").get(pk=sheet_id)
        own = Membership.objects.select_related(None).get(user=user.pk, course=sheet.assignment.course_id)
    except ObjectDoesNotExist:
        raise Http404 from None
    assignment = sheet.assignment
    own.user, own.course = user, assignment.course
    sheet.readings_sheet.assignment = assignment
    member = as_viewed(user, own)
    is_kept_from_staff = assignment.team_id or assignment.hides_names
    if (assignment.is_draft and not member.is_staff) or (member.viewer and is_kept_from_staff):
        raise Http404
    return sheet, member


def may_write(member: Membership, sheet: Sheet) -> bool:
    return member.is_staff if sheet.team_id is None else takes_part(member, sheet)


def takes_part(member: Membership, sheet: Sheet) -> bool:
    """Whether it is this student's: as a member once it is begun, and until then by being in its team."""
    if member.is_staff or sheet.author_id not in (None, member.user_id):
        return False
    readings = sheet.readings_sheet
    begun = Sheet.objects.filter(members=member.user_id, assignment=sheet.assignment_id).values_list("pk", flat=True)
    return readings.pk in begun or not (begun or readings.is_begun or readings.team_id != member.team_id)


def is_unconfirmed(sheet: Sheet) -> bool:
    """Tell whether all whose sheet it is are waiting to be confirmed, so that it may show nothing of the class."""
    if sheet.team_id is None:
        return False
    readings = sheet.readings_sheet
    whose = Q(user__sheets=readings) if readings.is_begun else Q(team=readings.team_id)
    whose = Q(user=sheet.author_id) if sheet.author_id else whose
    states = Membership.objects.filter(whose, course=sheet.assignment.course_id).values_list("confirmation", flat=True)
    return set(states) == {Confirmation.AWAITED}


def oversees(member: Membership, sheet: Sheet) -> bool:
    """Whether this member of staff looks after its section, or the section that one of its people is in now."""
    if not member.is_staff or sheet.assignment.team_id:
        return False
    if member.sees_everyone or sheet.team is None or member.looks_after(sheet.home_section_id):
        return True
    people = joined_students(member.course).filter(user__in=sheet.people)
    return any(member.looks_after(student.section_id) for student in people)


def names_on(sheets: list[Sheet]) -> dict[Sheet, list[str]]:
    """The names of each sheet's members, or of its team's if it is not begun, in a fixed number of queries."""
    members, teams = defaultdict[int, list[str]](list), defaultdict[int | None, list[str]](list)
    begun = Sheet.members.through.objects.filter(sheet__in=[sheet.pk for sheet in sheets]).order_by("user")
    for sheet_id, name in begun.values_list("sheet", "user__name"):
        members[sheet_id].append(name)
    waiting = Membership.objects.filter(team__in={sheet.team_id for sheet in sheets})
    for team_id, name in waiting.values_list("team", "user__name"):
        teams[team_id].append(name)

    def names(sheet: Sheet) -> list[str]:
        if sheet.team_id and not sheet.is_begun:
            return teams[sheet.team_id]
        return [sheet.author.name] if sheet.author else members[sheet.pk]

    return {sheet: names(sheet) for sheet in sheets}


def obstacle_to(sheet: Sheet, user: User) -> str:
    """Why this person may not change their sheet just now, such as a date; empty if they may."""
    if sheet.team_id is None or sheet.assignment.team_id:
        return ""
    return next((reason for _receiver, reason in obstacle_asked.send(Sheet, sheet=sheet, user=user) if reason), "")


def sheet_of(member: Membership, assignment: Assignment) -> Sheet | None:
    """The readings that this student has begun, or else their team's that nobody has."""
    begun = assignment.sheets.filter(members=member.user).order_by("-is_frozen", "pk").first()
    fresh = assignment.sheets.filter(team=member.team_id, is_begun=False, readings=None)
    return begun or (fresh.first() if member.team_id else None)


def report_sheet(sheet: Sheet | None, user: User) -> Sheet | None:
    """The sheet that has this person's text and answers for those readings; None if they have not opened it yet."""
    return sheet.reports.filter(author=user).first() if sheet and sheet.has_individual_reports else sheet


def instructor_sheet(assignment: Assignment) -> Sheet | None:
    return assignment.sheets.filter(team=None).first() if assignment.has_instructor_entries else None


def own_analyses(member: Membership) -> list[Sheet]:
    own = member.user.sheets.filter(assignment__course=member.course, assignment__team__isnull=False)
    return [] if member.viewer else list(own.select_related("assignment__version").order_by("pk"))


def entries_of(*sheets: Sheet | None) -> Entries:
    return entries_from(_entered_cells(_with_their_readings(sheets)))


def _with_their_readings(sheets: Iterable[Sheet | None]) -> list[int]:
    return [pk for sheet in sheets if sheet for pk in (sheet.pk, sheet.readings_id) if pk]


def entries_if_few(*sheets: Sheet | None) -> Entries | None:
    cells = list(_entered_cells(_with_their_readings(sheets))[: FEW_CELLS + 1])
    rows = [row for _name, row, part, text in cells if text and part != Part.CAPTION]
    return entries_from(cells) if len(cells) <= FEW_CELLS and max(rows, default=0) < FEW_CELLS else None


def _entered_cells(sheet_ids: Iterable[int]) -> QuerySet[Cell, CellRow]:
    return Cell.objects.filter(sheet__in=list(sheet_ids)).exclude(part=Part.TEXT).values_list(*CELL_FIELDS)


def writing_of(sheet: Sheet) -> Writing:
    cells = cells_since(sheet, 0, OF_THE_TEXT)
    captions = {row: text for _name, row, part, text in cells if part == Part.CAPTION}
    photographs: dict[str, list[Photograph]] = {}
    for stored in sheet.photographs.filter(is_shown=True).defer("jpeg"):
        block = Photograph(
            stored.key, caption_from(captions.get(stored.pk, "")), stored.pk, stored.width, stored.height
        )
        photographs.setdefault(stored.section, []).append(block)
    arrangement = next((text for _name, _row, part, text in cells if part == Part.ARRANGEMENT), "")
    return Writing({name: text for name, _row, part, text in cells if part == Part.TEXT}, photographs, arrangement)


def photographs_in(sheet: Sheet, report: Report) -> dict[int, bytes]:
    shown = [block.image for block in report.blocks if isinstance(block, Photograph)]
    stored = sheet.photographs.filter(pk__in=shown).values_list("pk", "jpeg") if shown else ()
    return {number: bytes(jpeg) for number, jpeg in stored}


def cells_since(sheet: Sheet, revision: int, parts: Collection[str] | None = None) -> list[CellRow]:
    cells = Cell.objects.filter(sheet=sheet.pk, revision__gt=revision)
    return list((cells.filter(part__in=parts) if parts else cells).values_list(*CELL_FIELDS))


def other_authors_since(sheet_id: int, revision: int, user_id: int) -> list[str]:
    edits = Edit.objects.filter(sheet=sheet_id, revision__gt=revision).values_list("author", "author__name")
    return [name for author, name in edits.distinct() if author not in (user_id, None)]


def stamp_of(sheet: Sheet) -> str:
    """Changes with anything that the sheet's own results depend on."""
    shared = instructor_sheet(sheet.assignment)
    elsewhere = sum(other.revision for other in (shared, sheet.readings) if other)
    return f"{sheet.assignment.version_id}.{elsewhere}.{sheet.revision}"
