import uuid
from collections.abc import Mapping, Sequence
from itertools import islice

from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.courses.models import Membership, Team
from apps.datasets import photographs
from apps.datasets.cells import LONGEST, OF_A_REPORT, SET_ASIDE, Address, Part, Slot, Write
from apps.datasets.history import changed_between, net_changes, still_offered
from apps.datasets.members import begin_sheet, move_report
from apps.datasets.models import Cell, Edit, FrozenClass, Photograph, Sheet
from apps.datasets.moving import writes_after_moves
from apps.datasets.selectors import CELL_FIELDS, obstacle_to, sheet_of
from apps.experiments.models import Assignment
from apps.web.http import RefusedError

ROWS_PER_STATEMENT = 2_000
GRID_PARTS = (Part.VALUE, Part.UNCERTAINTY, Part.EXCLUDED)
_ADVANCE = f"UPDATE {Sheet._meta.db_table} SET revision = %s WHERE id = %s"  # noqa: S608


def open_sheet(assignment: Assignment, team: Team | None) -> Sheet:
    """The team's first sheet, or without a team the instructor's, made if need be."""
    return assignment.sheets.filter(team=team, readings=None).order_by("pk").first() or _fresh_sheet(assignment, team)


def open_own_sheet(member: Membership, assignment: Assignment) -> Sheet | None:
    """The student's readings for this experiment, made if need be. None if they have none, and no team either."""
    return sheet_of(member, assignment) or (_fresh_sheet(assignment, member.team) if member.team else None)


def _fresh_sheet(assignment: Assignment, team: Team | None) -> Sheet:
    kind = {"has_individual_reports": assignment.has_individual_reports and team is not None}
    return assignment.sheets.get_or_create(team=team, is_begun=False, readings=None, defaults=kind)[0]


def open_report(sheet: Sheet, user: User) -> Sheet:
    """The sheet for this person's text and answers: the same one, or their own if reports are individual."""
    if not sheet.has_individual_reports:
        return sheet
    own = user.individual_reports.filter(assignment=sheet.assignment_id)
    # Each student has one report on an experiment. Once it is submitted, only staff move it.
    move_report(own.filter(submissions=None), sheet)
    place = {"readings": sheet, "team": sheet.team}
    return Sheet.objects.get_or_create(assignment=sheet.assignment, author=user, defaults=place)[0]


def lock_sheet(sheet: Sheet) -> None:
    """Let in one writer at a time, who sees the sheet as it is now. This begins it. Call it inside a transaction."""
    begin_sheet(sheet)
    locked = Sheet.objects.select_for_update().values_list("revision", "is_frozen", "moves")
    sheet.revision, sheet.is_frozen, moves = locked.get(pk=sheet.pk)
    if len(moves) != sheet.layout:
        for changed in {sheet, sheet.readings_sheet}:
            changed.refresh_from_db(fields=["moves", "additions"])
        sheet.assignment.refresh_from_db(fields=["version"])


def lock_sheets(sheets: QuerySet[Sheet]) -> None:
    """Take their locks in one order, before those of anything that hangs from them. Call it inside a transaction."""
    list(Sheet.objects.filter(pk__in=sheets.values("pk")).select_for_update().order_by("pk").values_list("pk"))


def require_open(sheet: Sheet, by: User) -> None:
    """Locks the sheet for a change that is no cell's, which its other readers must nonetheless notice."""
    lock_sheet(sheet)
    refuse_if_closed(sheet, by)
    _advance(sheet)


@transaction.atomic
def save_cells(
    sheet: Sheet,
    author: User,
    writes: Sequence[Write],
    key: uuid.UUID | None = None,
    kind: str = Edit.Kind.TYPED,
    note: str = "",
    layout: int | None = None,
    merges: int | None = None,
) -> Edit:
    """Make the writes in order. One whose author had not seen the cell's present text is kept as a conflict.

    `layout` is the sheet's when they were typed, if its worksheet may have changed since.
    """
    lock_sheet(sheet)
    if key and (made := Edit.objects.filter(sheet=sheet.pk, key=key).values_list("pk", flat=True)):
        return Edit.objects.get(pk=made[0])
    refuse_if_closed(sheet, author)
    writes, closed = (writes, {}) if layout is None else writes_after_moves(sheet, writes, layout)
    _check(sheet, writes, closed)
    current = _current_texts(sheet, [write.address for write in writes])
    changes, conflicts, changed = [], [], {}
    for address, was, text in writes:
        before = current.get(address, "")
        if before not in (was, text):
            conflicts.append([*address, before, text])
        elif before != text:
            changes.append([*address, before, text])
            current[address] = changed[address] = text
    _advance(sheet)
    _store(sheet, changed)
    return Edit.objects.create(
        sheet=sheet,
        revision=sheet.revision,
        key=key or uuid.uuid4(),
        kind=kind,
        note=note[:200],
        author=author,
        changes=changes,
        conflicts=conflicts,
        size=len(changes),
        merges=merges,
    )


@transaction.atomic
def undo_edits(sheet: Sheet, author: User, first: int, last: int, only_readings: bool = False) -> Edit:
    """Take back the edits of these revisions. A cell that has changed since is left, and kept as a conflict."""
    lock_sheet(sheet)
    texts = changed_between(sheet, first, last)
    wanted = {address: pair for address, pair in texts.items() if not (only_readings and address.part in OF_A_REPORT)}
    return _restore(sheet, author, wanted)


@transaction.atomic
def use_stale_write(sheet: Sheet, author: User, revision: int) -> Edit:
    """Make, after all, the writes that an edit kept as conflicts."""
    lock_sheet(sheet)
    stale = net_changes(sheet.edits.filter(revision=revision).values_list("conflicts", flat=True))
    current = _current_texts(sheet, list(stale))
    return _restore(
        sheet, author, {address: (text, current.get(address, "")) for address, (_theirs, text) in stale.items()}
    )


def add_photograph(sheet: Sheet, author: User, section: str, content: bytes) -> Photograph:
    if (section, Part.TEXT) not in sheet.open_cells:
        raise RefusedError(_("This report has no such section. Reload the page."))
    jpeg, width, height = photographs.as_report_jpeg(content)
    with transaction.atomic():
        require_open(sheet, author)
        _refuse_another_photograph(sheet)
        return sheet.photographs.create(section=section, jpeg=jpeg, width=width, height=height, added_by=author)


@transaction.atomic
def show_photograph(photograph: Photograph, is_shown: bool, by: User) -> None:
    require_open(photograph.sheet, by)
    if is_shown:
        _refuse_another_photograph(photograph.sheet)
    photograph.is_shown = is_shown
    photograph.save(update_fields=["is_shown"])


def _refuse_another_photograph(sheet: Sheet) -> None:
    most = photographs.MOST_PER_SHEET
    if sheet.photographs.filter(is_shown=True).count() >= most or sheet.photographs.count() >= 5 * most:
        raise RefusedError(_("A report may have {limit} photographs. Remove one first.").format(limit=most))


def _restore(sheet: Sheet, author: User, texts: Mapping[Address, tuple[str, str]]) -> Edit:
    """`texts` has what each cell should hold again, and what it is believed to hold now."""
    writes = [Write(address, now, text) for address, (text, now) in still_offered(sheet, texts).items()]
    return save_cells(sheet, author, writes, kind=Edit.Kind.RESTORED)


def refuse_if_closed(sheet: Sheet, by: User) -> None:
    if sheet.is_frozen:
        raise RefusedError(_("This report has been submitted, so it can no longer be changed."))
    if sheet.team_id is None and FrozenClass.objects.filter(assignment=sheet.assignment_id).exists():
        raise RefusedError(_("The class’s data are frozen. Unfreeze them first."))
    if obstacle := obstacle_to(sheet, by):
        raise RefusedError(obstacle)


def _advance(sheet: Sheet) -> None:
    sheet.revision += 1
    with connection.cursor() as cursor:
        cursor.execute(_ADVANCE, [sheet.revision, sheet.pk])


def _check(sheet: Sheet, writes: Sequence[Write], closed: dict[tuple[str, str], int]) -> None:
    extents = sheet.open_cells | closed
    for address, _was, text in writes:
        if not 0 <= address.row < extents.get((address.name, address.part), 0):
            raise RefusedError(_("This experiment has no such cell. Reload the page."))
        if len(text) > (longest := LONGEST[Part(Slot.of(address.part.removeprefix(SET_ASIDE)).part)]):
            raise RefusedError(_("This is too long to save: the limit is {limit} characters.").format(limit=longest))


def _current_texts(sheet: Sheet, addresses: Sequence[Address]) -> dict[Address, str]:
    if not addresses:
        return {}
    rows, names = [address.row for address in addresses], {address.name for address in addresses}
    cells = Cell.objects.filter(sheet=sheet.pk, name__in=names, row__range=(min(rows), max(rows)))
    return {Address(name, row, part): text for name, row, part, text in cells.values_list(*CELL_FIELDS)}


def _store(sheet: Sheet, texts: dict[Address, str]) -> None:
    """In SQL that both databases share: a model instance for each cell would make a large paste ten times slower."""
    remaining = iter(texts.items())
    with connection.cursor() as cursor:
        while batch := list(islice(remaining, ROWS_PER_STATEMENT)):
            cursor.execute(
                f'INSERT INTO {Cell._meta.db_table} (sheet_id, name, "row", part, text, revision) '  # noqa: S608
                f"VALUES {', '.join(['(%s, %s, %s, %s, %s, %s)'] * len(batch))} "
                'ON CONFLICT (sheet_id, name, part, "row") '
                "DO UPDATE SET text = excluded.text, revision = excluded.revision",
                [
                    value
                    for (name, row, part), text in batch
                    for value in (sheet.pk, name, row, str(part), text, sheet.revision)
                ],
            )
