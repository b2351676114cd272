import uuid
from collections.abc import Sequence
from itertools import islice

from django.db import connection, transaction
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.web import RefusedError
from apps.courses.models import Team
from apps.datasets.cells import LONGEST, Address, Part, Write, open_cells
from apps.datasets.models import Cell, Edit, Sheet
from apps.datasets.selectors import CELL_FIELDS
from apps.experiments.models import Assignment

ROWS_PER_STATEMENT = 2_000


def open_sheet(assignment: Assignment, team: Team | None) -> Sheet:
    return Sheet.objects.get_or_create(assignment=assignment, team=team)[0]


def lock_sheet(sheet: Sheet) -> None:
    """One writer at a time, who sees the sheet as it is now. Call it inside a transaction."""
    locked = Sheet.objects.select_for_update().filter(pk=sheet.pk)
    sheet.revision, sheet.is_frozen = locked.values_list("revision", "is_frozen").get()


@transaction.atomic
def save_cells(
    sheet: Sheet,
    author: User,
    writes: Sequence[Write],
    key: uuid.UUID | None = None,
    kind: str = Edit.Kind.TYPED,
    note: str = "",
) -> Edit:
    """Make the writes in order. One whose author had not seen the cell's present text is kept as a conflict."""
    lock_sheet(sheet)
    if key and (made := sheet.edits.filter(key=key).first()):
        return made
    if sheet.is_frozen:
        raise RefusedError(_("This report has been submitted, so it can no longer be changed."))
    _check(sheet, writes)
    current = _current_texts(sheet, writes)
    changes, conflicts, changed = [], [], {}
    for address, was, text in writes:
        before = current.get(address, "")
        if before not in (was, text):
            conflicts.append([*address, before, text])
        elif before != text:
            changes.append([*address, before, text])
            current[address] = changed[address] = text
    sheet.revision += 1
    Sheet.objects.filter(pk=sheet.pk).update(revision=sheet.revision)
    _store(sheet, changed)
    return Edit.objects.create(
        sheet=sheet,
        revision=sheet.revision,
        key=key or uuid.uuid4(),
        kind=kind,
        note=note,
        author=author,
        changes=changes,
        conflicts=conflicts,
    )


def _check(sheet: Sheet, writes: Sequence[Write]) -> None:
    extents = open_cells(sheet.assignment.worksheet, for_team=sheet.team_id is not None)
    for address, _was, text in writes:
        if not 0 <= address.row < extents.get((address.name, address.part), 0):
            raise RefusedError(_("This experiment has no such cell. Reload the page."))
        if len(text) > (longest := LONGEST[Part(address.part)]):
            raise RefusedError(_("This is too long to save: the limit is {limit} characters.").format(limit=longest))
        if "\0" in text:
            raise RefusedError(_("This holds a character that cannot be stored. Type it again."))


def _current_texts(sheet: Sheet, writes: Sequence[Write]) -> dict[Address, str]:
    rows = [write.address.row for write in writes] or [0]
    cells = sheet.cells.filter(name__in={write.address.name for write in writes}, row__range=(min(rows), max(rows)))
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
