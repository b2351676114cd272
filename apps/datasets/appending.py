"""Adding rows below a table's last, as a logger does."""

import uuid
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from types import MappingProxyType

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.analysis import limits
from apps.analysis.editing.units import with_unit
from apps.analysis.problems import AnalysisError, excerpt, in_row, suggestion
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet.definitions import ColumnDefinition, Measurable
from apps.analysis.worksheet.entries import as_list, is_blank
from apps.datasets.cells import Address, Part, Slot, Write
from apps.datasets.importing import Destination
from apps.datasets.models import Edit, Sheet
from apps.datasets.moves import unit_changes
from apps.datasets.services import GRID_PARTS, lock_sheet, save_cells
from apps.web.http import RefusedError

# By a column's short name: a value, or a list of its repeated readings.
Row = Mapping[str, object]
MOST_WARNINGS = 20


class UnfitRowsError(RefusedError):
    """The rows themselves are at fault, and not the sheet's state."""


@transaction.atomic
def append_rows(
    sheet: Sheet,
    author: User,
    into: Destination,
    rows: Sequence[Row],
    key: uuid.UUID | None,
    source: str,
    units: Mapping[str, str] = MappingProxyType({}),
) -> Edit:
    """Add them as one edit, which History shows under the name `source`. A repeated `key` gets its first edit.

    `units` has, by name, those of the sender's bare numbers that are not the columns' present ones.
    """
    cells, layout = list(_cells_in(rows, into)), sheet.layout
    if not cells:
        raise UnfitRowsError(_("These rows are empty."))
    lock_sheet(sheet)
    if key and (made := sheet.edits.filter(key=key).first()):
        return made
    if sheet.layout != layout:
        raise RefusedError(_("The experiment has just been changed. Send these rows again."))
    parts = [Slot(part, into.run).stored for part in GRID_PARTS]
    parts += [Slot(Part.VALUE, into.run, reading).stored for reading in range(1, limits.READINGS_IN_A_ROW)]
    used = sheet.cells.filter(name__in=[into.name, *(column.name for column in into.columns)], part__in=parts)
    start = used.exclude(text="").aggregate(last=Max("row", default=-1))["last"] + 1
    if start + len(rows) > into.most_rows:
        raise RefusedError(_("This table takes {limit} rows, and would have more.").format(limit=into.most_rows))
    writes = [
        Write(
            Address(column.name, start + row, Slot(Part.VALUE, into.run, reading).stored),
            "",
            with_unit(text, units[column.name]) if column.name in units else text,
        )
        for column, row, reading, text in cells
    ]
    return save_cells(sheet, author, writes, key, Edit.Kind.IMPORTED, source)


def note_units_seen(sheet: Sheet, token_id: int) -> None:
    """Record that a program knows the sheet's present units."""
    if sheet.seen_by_tokens.get(str(token_id)) != sheet.layout:
        with transaction.atomic():
            row = Sheet.objects.filter(pk=sheet.pk)
            seen = row.select_for_update().values_list("seen_by_tokens", flat=True).get()
            sheet.seen_by_tokens = seen | {str(token_id): sheet.layout}
            row.update(seen_by_tokens=sheet.seen_by_tokens)


def units_known_to(sheet: Sheet, token_id: int, into: Destination) -> dict[str, str]:
    """Return, by name, the units that these columns had when a program last saw them, where they have others now."""
    if str(token_id) not in sheet.seen_by_tokens:
        note_units_seen(sheet, token_id)
    seen = sheet.seen_by_tokens[str(token_id)]
    known = {name: unit for layout, name, unit in reversed(unit_changes(sheet.moves)) if layout >= seen}
    return {c.name: known[c.name] for c in into.columns if known.get(c.name, "") not in ("", c.unit.text)}


def unit_warnings(units: Mapping[str, str], into: Destination) -> list[str]:
    """Tell a program that its bare numbers were stored in these earlier units, and how to send in the new ones."""
    message = _(
        "The unit of “{name}” has changed from {old} to {new}. Your numbers without a unit were stored in {old}. "
        "To send them in {new}, write the unit after each, or read the sheet again first."
    )
    changed = (column for column in into.columns if column.name in units)
    return [message.format(name=c.symbol, old=units[c.name], new=c.unit.described()) for c in changed]


def unreadable_cells(rows: Sequence[Row], into: Destination) -> list[str]:
    """Say what is wrong with the first few cells that are no numbers. Rows are counted among those given."""

    def messages() -> Iterator[str]:
        for column, row, _reading, text in _cells_in(rows, into):
            try:
                if not column.is_text:
                    read_value(text, column.unit, column.clock)
            except AnalysisError as error:
                yield in_row(row, f"{column.symbol}: {error.message}")

    return list(islice(messages(), MOST_WARNINGS))


def _cells_in(rows: Sequence[Row], into: Destination) -> Iterator[tuple[Measurable, int, int, str]]:
    """Each cell that is not empty, as (column, row, reading, text)."""
    columns = {column.symbol: column for column in into.columns}
    for number, row in enumerate(rows):
        for name, given in row.items():
            if (column := columns.get(name)) is None:
                message = _("There is no column “{name}” to fill. These exist: {known}.")
                message = message.format(name=excerpt(name), known=", ".join(columns)) + suggestion(name, columns)
                raise UnfitRowsError(in_row(number, message))
            readings, most = as_list(given), (isinstance(column, ColumnDefinition) and column.spec.repeat) or 1
            if len(readings) > most:
                message = _("“{name}” has too many readings in one row: the limit is {limit}.")
                raise UnfitRowsError(in_row(number, message.format(name=name, limit=most)))
            yield from ((column, number, place, str(cell)) for place, cell in enumerate(readings) if not is_blank(cell))
