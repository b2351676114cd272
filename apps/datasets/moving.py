"""Carrying a sheet over to a changed worksheet: its cells, their history, and edits that are still on their way."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from django.db import transaction
from django.db.models import Case, F, QuerySet, Value, When
from django.db.models.functions import Concat, Substr
from django.utils.translation import gettext as _

from apps.analysis.editing.additions import as_additions, following
from apps.analysis.editing.keys import name_at
from apps.analysis.editing.renaming import Renames, with_renamed_marks
from apps.analysis.editing.units import changed_units, with_unit
from apps.analysis.editing.writing import written
from apps.analysis.report.sections import sections_of
from apps.analysis.worksheet import Worksheet
from apps.analysis.worksheet.loading import parse_toml
from apps.datasets.cells import OF_THE_TEXT, Address, Part, Slot, Write, open_cells
from apps.datasets.members import begin_sheet
from apps.datasets.models import Cell, Edit, FrozenClass, Sheet
from apps.datasets.signals import sheet_moved
from apps.experiments.models import Assignment, Version, compiled
from apps.web.http import RefusedError

_NUMBERS = (Part.VALUE, Part.UNCERTAINTY, Part.ANSWER)


@dataclass(frozen=True)
class Move:
    """One change of a sheet's worksheet, by the cells' old names.

    `closed` lists the [name, part, rows] that are offered no more, by their new names.
    """

    renames: dict[str, str]
    names: dict[str, str]
    sections: dict[str, str]
    units: dict[str, str]
    closed: list[list[Any]]

    def name(self, name: str, part: str) -> str:
        if part in (Part.CAPTION, Part.ARRANGEMENT):
            return name
        return (self.sections if part == Part.TEXT else self.names).get(name, name)

    def text(self, name: str, part: str, text: str) -> str:
        if part in OF_THE_TEXT:
            return with_renamed_marks(text, self.renames)
        return with_unit(text, self.units[name]) if Slot.of(part).part in _NUMBERS and name in self.units else text

    def change(self, name: str, row: int, part: str, before: str, after: str) -> list[Any]:
        return [self.name(name, part), row, part, self.text(name, part, before), self.text(name, part, after)]


def present_name(moves: Iterable[dict[str, Any]], name: str) -> str:
    """What a quantity is called after these of a sheet's moves."""
    for move in moves:
        name = move["names"].get(name, name)
    return name


def present_cells(moves: Iterable[dict[str, Any]], cells: Iterable[Sequence[Any]]) -> list[list[Any]]:
    """A copy of [name, row, part, text] cells, as they read after these moves."""
    moved = [list(cell) for cell in cells]
    for move in (Move(**stored) for stored in moves):
        moved = [[move.name(name, part), row, part, move.text(name, part, text)] for name, row, part, text in moved]
    return moved


def writes_after_moves(
    sheet: Sheet, writes: Sequence[Write], layout: int
) -> tuple[list[Write], dict[tuple[str, str], int]]:
    """Writes from a page that had seen only `layout` moves, as they read now; and the cells closed since then."""
    changes: list[list[Any]] = [[*address, was, text] for address, was, text in writes]
    closed: dict[tuple[str, str], int] = {}
    for move in (Move(**stored) for stored in sheet.moves[layout:]):
        changes = [move.change(*change) for change in changes]
        closed = {(move.name(name, part), part): rows for (name, part), rows in closed.items()}
        closed |= {(name, part): rows for name, part, rows in move.closed}
    return [Write(Address(*change[:3]), *change[3:]) for change in changes], closed


def move_sheets(assignment: Assignment, previous: Version, renames: Renames) -> None:
    """Move every sheet to the new version. Frozen ones too, since they may be reopened."""
    conventions = assignment.course.conventions
    for sheet in assignment.sheets.filter(readings=None).select_for_update().order_by("pk"):
        before, aside = compiled(previous.source, conventions, sheet.additions), dict[str, str]()
        if sheet.additions:
            old, new = parse_toml(previous.source), parse_toml(assignment.version.source)
            additions, aside = following(parse_toml(sheet.additions), old, new, renames)
            sheet.additions = written(sheet.additions, additions, aside)
        _move(sheet, before, compiled(assignment.version.source, conventions, sheet.additions), {**renames, **aside})
    _move_frozen_class(assignment)


@transaction.atomic
def save_additions(sheet: Sheet, source: str, renames: Renames, seen_layout: int) -> None:
    begin_sheet(sheet)
    sheet = Sheet.objects.select_for_update().get(pk=sheet.pk)
    if sheet.is_frozen or sheet.layout != seen_layout:
        raise RefusedError(_("This sheet has just changed. Save once more."))
    before, source = sheet.worksheet, written(source, as_additions(parse_toml(source)))
    if source != sheet.additions:
        sheet.additions = source
        _move(sheet, before, sheet.worksheet, dict(renames))


def rename_all(rows: QuerySet[Any], field: str, names: Mapping[str, str]) -> None:
    """In two steps, since a swap would pass through a duplicate."""
    if names:
        new = Case(*(When(**{field: old}, then=Value(name)) for old, name in names.items()))
        rows.filter(**{f"{field}__in": names}).update(**{field: Concat(Value(">"), new)})
        rows.filter(**{f"{field}__startswith": ">"}).update(**{field: Substr(F(field), 2)})


def _move_frozen_class(assignment: Assignment) -> None:
    """Each row by the move that its sheet has just made."""
    for frozen in FrozenClass.objects.filter(assignment=assignment):
        for sheet in assignment.sheets.filter(pk__in=frozen.rows):
            row = frozen.rows[str(sheet.pk)]
            row["cells"] = present_cells(sheet.moves[-1:], row["cells"])
        frozen.save(update_fields=["rows"])


def _move(sheet: Sheet, before: Worksheet, after: Worksheet, renames: dict[str, str]) -> None:
    move = _plan(sheet, before, after, renames)
    if move.renames or move.names or move.units:
        _rewrite(sheet, move)
    sheet.moves = [*sheet.moves, asdict(move)]
    # A report that was read before the change must be read again. An untouched sheet still counts as not started.
    sheet.revision += bool(sheet.revision)
    sheet.save(update_fields=["moves", "revision", "additions"])
    sheet_moved.send(Sheet, sheet=sheet, move=move)
    for report in sheet.reports.select_for_update().order_by("pk") if sheet.has_individual_reports else ():
        _move(report, before, after, renames)


def _plan(sheet: Sheet, before: Worksheet, after: Worksheet, renames: dict[str, str]) -> Move:
    names, sections = dict[str, str](), dict[str, str]()
    for old, new in renames.items():
        if old.startswith("sections."):
            sections[name_at(old)] = name_at(new)
        elif old.startswith("quantities.") or ".columns." in old:
            names[name_at(old)] = name_at(new)
        elif old.startswith(("tables.", "fits.")) and old.count(".") == 1:
            names[old] = new

    def aside(name: str) -> str:
        return f"{name[: 120 if '.' in name else 50]}~{sheet.layout}"

    for_team = sheet.team_id is not None
    was_open, is_open = open_cells(before, for_team), open_cells(after, for_team)
    # What a removed definition left under a name is set aside when another takes that name, renamed or new.
    new_names, new_sections = _names_in(after) - _names_in(before), sections_of(after).keys() - sections_of(before)
    for moved, fresh in ((names, new_names), (sections, new_sections)):
        moved |= {name: aside(name) for name in (*moved.values(), *sorted(fresh)) if name not in moved}
    # So is what the other side fills in from now on, which this sheet's old readings would otherwise override.
    theirs = {name for name, part in open_cells(after, not for_team) if part in (Part.VALUE, Part.EXCLUDED)}
    names |= {
        name: aside(name) for name, part in was_open if part not in OF_THE_TEXT and names.get(name, name) in theirs
    }
    units = {old.name: old.unit.text for old, _new in changed_units(before, after, renames) if old.unit.text}
    chosen = [fit for fit in before.fits.values() if fit.spec.range_is_chosen]
    units |= {fit.key: units[fit.x.name] for fit in chosen if fit.x.name in units}
    move = Move(renames, names, sections, units, [])
    for (name, part), rows in was_open.items():
        if is_open.get((move.name(name, part), part), 0) < rows:
            move.closed.append([move.name(name, part), part, rows])
    return move


def _names_in(worksheet: Worksheet) -> set[str]:
    ranges = (fit.key for fit in worksheet.fits.values() if fit.spec.range_is_chosen)
    return {*worksheet.quantities, *worksheet.columns, *(table.key for table in worksheet.tables.values()), *ranges}


def _rewrite(sheet: Sheet, move: Move) -> None:
    prose = sheet.cells.filter(part__in=OF_THE_TEXT)
    reworded = []
    for cell in prose | sheet.cells.filter(name__in=move.units):
        if (text := move.text(cell.name, cell.part, cell.text)) != cell.text:
            cell.text = text
            reworded.append(cell)
    Cell.objects.bulk_update(reworded, ["text"], batch_size=500)
    rename_all(sheet.cells.exclude(part__in=OF_THE_TEXT), "name", move.names)
    rename_all(sheet.cells.filter(part=Part.TEXT), "name", move.sections)
    rename_all(sheet.photographs.all(), "section", move.sections)
    edits = []
    for edit in sheet.edits.only("sheet", "changes", "conflicts"):
        moved = [[move.change(*change) for change in changes] for changes in (edit.changes, edit.conflicts)]
        if moved != [edit.changes, edit.conflicts]:
            edit.changes, edit.conflicts = moved
            edits.append(edit)
    Edit.objects.bulk_update(edits, ["changes", "conflicts"], batch_size=200)
