"""Carrying a sheet over to a changed worksheet: its cells, their history, and edits that are still on their way."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any
from zlib import crc32

from django.db import transaction
from django.db.models import Case, F, QuerySet, Value, When
from django.db.models.functions import Concat, Substr
from django.utils.translation import gettext as _

from apps.analysis.editing.additions import as_additions, following, merged
from apps.analysis.editing.keys import Keys, definitions_in, name_at, places_in
from apps.analysis.editing.places import (
    REMOVED,
    as_it_was,
    is_removed,
    keys_of,
    named_places,
    removed_after,
    with_removals,
)
from apps.analysis.editing.renaming import Renames
from apps.analysis.editing.units import Units, is_same_unit, keeping_meaning, units_in
from apps.analysis.editing.writing import written
from apps.analysis.worksheet import Worksheet, compile_worksheet
from apps.analysis.worksheet.loading import parse_toml
from apps.datasets.cells import OF_THE_TEXT, Address, Part, Write, cell_name, open_cells, shapes_of
from apps.datasets.members import begin_sheet
from apps.datasets.models import Cell, Edit, FrozenClass, Sheet
from apps.datasets.moves import Move, assumed_units, present_cells, unit_changes
from apps.datasets.signals import sheet_moved
from apps.experiments.models import Assignment, Version, compiled
from apps.web.http import RefusedError

# A sheet's moves are read with every save, so their other tables are stored only if they hold something.
_ALWAYS = ("renames", "names", "sections", "units", "closed")


def writes_after_moves(
    sheet: Sheet, writes: Sequence[Write], layout: int
) -> tuple[list[Write], dict[tuple[str, str], int]]:
    """Writes from a page that had seen only `layout` moves, as they read now; and the cells closed since then."""
    changes: list[list[Any]] = [[*address, was, text] for address, was, text in writes]
    closed: dict[tuple[str, str], int] = {}
    for move in (Move(**stored) for stored in sheet.moves[layout:]):
        changes = [move.change(*change) for change in changes]
        closed = {(move.name(name, part), move.part(name, part)): rows for (name, part), rows in closed.items()}
        closed |= {(name, part): max(rows, closed.get((name, part), 0)) for name, part, rows in move.closed}
    return [Write(Address(*change[:3]), *change[3:]) for change in changes], closed


def move_sheets(assignment: Assignment, previous: Version, renames: Renames, clarifies: bool) -> None:
    """Move every sheet to the new version. Frozen ones too, since they may be reopened."""
    conventions, removed = assignment.course.conventions, partial(removed_after, previous.number)
    for sheet in assignment.sheets.filter(readings=None).select_for_update().order_by("pk"):
        before, aside = compiled(previous.source, conventions, sheet.additions), dict[str, str]()
        if sheet.additions:
            old, new = parse_toml(previous.source), parse_toml(assignment.version.source)
            own = places_in(additions := parse_toml(sheet.additions))
            additions, aside = following(additions, old, new, renames)
            # A fit's range, or a result's reference, may be in the unit of something that the instructor defines.
            own_units = {aside.get(place, place): unit for place, unit in units_in(before).items() if place in own}
            new_units = units_in(compile_worksheet(merged(new, additions), conventions))
            additions = keeping_meaning(additions, additions, own_units, new_units)[0]
            sheet.additions = written(sheet.additions, additions, aside)
        after = compiled(assignment.version.source, conventions, sheet.additions)
        places = with_removals(_places(before), _places(after), {**renames, **aside}, removed)
        _move(sheet, before, after, places, _respelled(before, after) if clarifies else set())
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
        old, new = (dict(definitions_in(keys_of(worksheet))) for worksheet in (before, sheet.worksheet))
        moved = with_removals(old, new, renames, partial(_removed_addition, old))
        places = {place: now for place, now in moved.items() if place in old}
        added = new.keys() - {places.get(place, place) for place in old}
        places |= {_removed_addition(new, place): place for place in sorted(added)}
        _move(sheet, before, sheet.worksheet, places, set())


def _removed_addition(definitions: Mapping[str, Keys], place: str) -> str:
    """Return where a removed addition waits. Additions have no versions, so it comes back by its name and label."""
    likeness = definitions[place].get("label") or definitions[place].get("unit", "")
    return f"{place}{REMOVED}a{crc32(str(likeness).encode()) % 16**6:x}"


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


def _move(sheet: Sheet, before: Worksheet, after: Worksheet, places: dict[str, str], clarified: set[str]) -> None:
    """Move one sheet and its individual reports. `places` has the renames, removals and returns.

    The numbers of the `clarified` places were always meant in their new unit.
    """
    stored = set(sheet.cells.values_list("name", "part").distinct())
    move = _plan(sheet, stored, before, after, places)
    _plan_units(move, sheet, {p: unit for p, unit in units_in(before).items() if p not in clarified}, after, places)
    if move.renames or move.names or move.sections or move.units or move.offered:
        _rewrite(sheet, stored, move)
    sheet.moves = [*sheet.moves, {key: value for key, value in asdict(move).items() if value or key in _ALWAYS}]
    # A report that was read before the change must be read again. An untouched sheet still counts as not started.
    sheet.revision += bool(sheet.revision)
    sheet.save(update_fields=["moves", "revision", "additions"])
    sheet_moved.send(Sheet, sheet=sheet, move=move)
    for report in sheet.reports.select_for_update().order_by("pk") if sheet.has_individual_reports else ():
        _move(report, before, after, places, clarified)


def _respelled(before: Worksheet, after: Worksheet) -> set[str]:
    """Return the places whose `unit` key has changed."""
    old, new = (dict(definitions_in(keys_of(worksheet))) for worksheet in (before, after))
    return {place for place in old.keys() & new.keys() if old[place].get("unit") != new[place].get("unit")}


def _places(worksheet: Worksheet) -> set[str]:
    return named_places(keys_of(worksheet))


def _plan(
    sheet: Sheet, stored: set[tuple[str, str]], before: Worksheet, after: Worksheet, places: dict[str, str]
) -> Move:
    renames = {old: new for old, new in places.items() if not (is_removed(old) or is_removed(new))}
    moved = places | _left_behind(_places(before), _places(after), places, sheet.layout)
    names = {name: cell_name(new) or name for old, new in moved.items() if (name := cell_name(old))}
    sections = {name_at(old): name_at(new) for old, new in moved.items() if old.startswith("sections.")}
    move = Move(renames, names, sections, {}, [])
    was_open, is_open = (open_cells(worksheet, sheet.team_id is not None) for worksheet in (before, after))
    old_shapes, new_shapes = shapes_of(was_open), shapes_of(is_open)
    for name in sorted({*old_shapes, *names, *(name for name, _part in stored), *new_shapes}):
        shape = new_shapes.get(names.get(name, name), {})
        move.offered[name] = shape
        is_misplaced = any(move.part(name, part) != part for own, part in stored if own == name)
        if shape == old_shapes.get(name, {}) and not is_misplaced:
            del move.offered[name]
    for (name, part), rows in was_open.items():
        if is_open.get(address := (move.name(name, part), move.part(name, part)), 0) < rows:
            move.closed.append([*address, rows])
    return move


def _left_behind(before: set[str], after: set[str], places: Mapping[str, str], layout: int) -> dict[str, str]:
    """Return renames that clear each newly taken place of what an earlier definition may have left under its name.

    Release 0.2 left a removed definition's cells there, so they stay if it is that definition which comes back.
    """
    sources = {new: old for old, new in places.items()}
    taken = (after - before) | {new for new in sources if f"{REMOVED}v" not in new}
    return {
        place: f"{as_it_was(place)}{REMOVED}{layout}"
        for place in sorted(taken - places.keys())
        if not sources.get(place, "").startswith(f"{place}{REMOVED}v")
    }


def _plan_units(move: Move, sheet: Sheet, old_units: Units, after: Worksheet, places: Mapping[str, str]) -> None:
    new_units = units_in(after)
    standing, had_a_unit = assumed_units(sheet.moves), {one.name for one in unit_changes(sheet.moves) if one.unit}
    for place in sorted({*old_units, *filter(is_removed, places)}):
        name, old, new = cell_name(place), old_units.get(place), new_units.get(places.get(place, place))
        if name is None or (old and new and is_same_unit(old, new)):
            continue
        if old:
            move.units[name] = old.text
        if new and new.text:
            move.new_units[name] = new.text
            is_first = old and not old.text and name not in had_a_unit
            if is_first and not sheet.cells.filter(name=name, text__contains=f" {new.text}").exists():
                move.assumed[name] = [new.text, sheet.revision]
        elif new and name in standing:
            move.withdrawn[name] = standing[name]


def _rewrite(sheet: Sheet, stored: set[tuple[str, str]], move: Move) -> None:
    prose = sheet.cells.filter(part__in=OF_THE_TEXT)
    reworded = []
    for cell in prose | sheet.cells.filter(name__in={*move.units, *move.new_units, *move.withdrawn}):
        if (text := move.text(cell.name, cell.part, cell.text, cell.revision)) != cell.text:
            cell.text = text
            reworded.append(cell)
    Cell.objects.bulk_update(reworded, ["text"], batch_size=500)
    for name in move.offered:
        parts = {part: new for own, part in stored if own == name and (new := move.part(name, part)) != part}
        rename_all(sheet.cells.filter(name=name), "part", parts)
    rename_all(sheet.cells.exclude(part__in=OF_THE_TEXT), "name", move.names)
    rename_all(sheet.cells.filter(part=Part.TEXT), "name", move.sections)
    rename_all(sheet.photographs.all(), "section", move.sections)
    edits = []
    for edit in sheet.edits.only("sheet", "revision", "changes", "conflicts"):
        lists = [edit.changes, edit.conflicts]
        moved = [[move.change(*change, revision=edit.revision) for change in changes] for changes in lists]
        if moved != lists:
            edit.changes, edit.conflicts = moved
            edits.append(edit)
    Edit.objects.bulk_update(edits, ["changes", "conflicts"], batch_size=200)
