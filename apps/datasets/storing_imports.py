"""Writing imported files into a sheet's cells, as one edit that can be undone."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.analysis import limits
from apps.datasets.cells import Address, Part, Slot, Write
from apps.datasets.importing import Destination
from apps.datasets.importing_runs import RunFile
from apps.datasets.models import Edit, Sheet
from apps.datasets.selectors import CELL_FIELDS
from apps.datasets.services import lock_sheet, save_cells
from apps.web.http import RefusedError

_GRID_PARTS = (Part.VALUE, Part.UNCERTAINTY, Part.EXCLUDED)


@dataclass(frozen=True)
class Confirmation:
    """What the student agreed to, on seeing the sheet at this `revision` and `layout`.

    With `append` the rows go below the others, and with `again` even if the table has the same rows already.
    """

    revision: int
    layout: int
    append: bool = False
    again: bool = False


class RepeatedImportError(RefusedError):
    """The rows that were to be added are in the table already."""


@transaction.atomic
def import_files(sheet: Sheet, author: User, into: Destination, files: Sequence[RunFile], seen: Confirmation) -> Edit:
    """Import each file into its run. A run without a name takes its file's."""
    lock_sheet(sheet)
    if sheet.layout != seen.layout:
        raise RefusedError(_("The experiment has just been changed. Look this over, then import again."))
    writes = [write for file in files for write in _writes(sheet, into, file, seen)]
    if names := into.run_names:
        named = set(sheet.cells.filter(name=names, part=Part.VALUE).exclude(text="").values_list("row", flat=True))
        writes += [Write(Address(names, f.run or 0), "", f.run_name) for f in files if f.run not in named]
    return save_cells(sheet, author, writes, kind=Edit.Kind.IMPORTED, note=", ".join(file.name for file in files))


def _writes(sheet: Sheet, into: Destination, file: RunFile, seen: Confirmation) -> list[Write]:
    run = file.run or 0
    parts = [Slot(part, run).stored for part in _GRID_PARTS]
    parts += [Slot(Part.VALUE, run, reading).stored for reading in range(1, limits.READINGS_IN_A_ROW)]
    grid = sheet.cells.filter(name__in=[into.name, *(column.name for column in into.columns)], part__in=parts)
    is_stale = grid.filter(revision__gt=seen.revision).exists()
    current = {
        Address(name, row, part): text for name, row, part, text in grid.exclude(text="").values_list(*CELL_FIELDS)
    }
    columns = {
        (column.target.name, Slot(Part.VALUE, run, reading).stored): cells
        for column in file.mapped
        for reading, cells in enumerate(column.readings)
    }
    start = max((address.row + 1 for address in current), default=0) if seen.append else 0
    if seen.append and (is_stale or not seen.again) and _has_rows(current, start, columns):
        raise RepeatedImportError(_("The rows of {file} are in the table already.").format(file=file.name))
    if not seen.append and is_stale:
        raise RefusedError(
            _("Your partner has just changed this table. Import again to replace that too; History keeps it.")
        )
    if start + file.rows > into.most_rows:
        raise RefusedError(_("This table takes {limit} rows, and would have more.").format(limit=into.most_rows))
    # An old exclusion would strike out a new row.
    replaced = set() if seen.append else {into.name, *(name for name, _part in columns)}
    texts = {address: "" for address in current if address.name in replaced}
    texts |= {
        Address(name, row, part): text
        for (name, part), cells in columns.items()
        for row, text in enumerate(cells, start)
        if text
    }
    return [Write(address, current.get(address, ""), text) for address, text in texts.items()]


def _has_rows(current: dict[Address, str], rows: int, columns: dict[tuple[str, str], list[str]]) -> bool:
    """Return whether the table has the file's rows somewhere, one after the other. Empty rows do not count."""
    stored = ([current.get(Address(name, row, part), "") for name, part in columns] for row in range(rows))
    table, new = (
        "".join("\1" + "\0".join(row) for row in lines if any(row)) + "\1"
        for lines in (stored, zip(*columns.values(), strict=True))
    )
    return new in table
