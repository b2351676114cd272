"""The table's columns of numbers, with a note for whatever is left out or in doubt."""

from collections.abc import Sequence
from dataclasses import replace

from apps.analysis.language import gettext as _
from apps.analysis.problems import excerpt
from apps.analysis.tables.dates import lacks_years, with_dashes
from apps.analysis.tables.instruments import computed_times, with_scope_settings
from apps.analysis.tables.joining import join_neighbours
from apps.analysis.tables.kinds import DATE, EMPTY, MISSING, NUMBER, TEXT, WITH_UNIT, kind
from apps.analysis.tables.layout import Layout, no_table
from apps.analysis.tables.marks import Evidence, find_groupings
from apps.analysis.tables.missing import report_unreadable, without_missing_marks
from apps.analysis.tables.model import FileColumn, ReadOptions
from apps.analysis.tables.names import Heading, names_time, unit_spellings
from apps.analysis.tables.pairing import find_owners, names_uncertainties
from apps.analysis.tables.questions import Notes
from apps.analysis.tables.times import as_time_axis, is_dated, is_in_minutes
from apps.analysis.tables.values import PLUS_MINUS, ColumnReader


def read_columns(layout: Layout, options: ReadOptions, notes: Notes) -> tuple[list[FileColumn], str]:
    """Return the columns, and the decimal mark that was used."""
    block, region = layout.block, layout.block.region
    every: list[Sequence[str]] = list(zip(*(region.rows[row] for row in block.rows), strict=True))
    joined = join_neighbours(layout, every, notes)
    kept = _kept(layout, every, joined, notes)
    headings = with_scope_settings(layout, kept)
    names = dict(zip(kept, _distinct([headings[c].name or region.column_name(c) for c in kept]), strict=True))
    groupings, mark = find_groupings({names[c]: Evidence(every[c]) for c in kept}, options, notes)
    found: dict[int, FileColumn] = {}
    for column, name in names.items():
        if read := _read_column(layout, every[column], name, headings[column], groupings[name], notes):
            found[column] = read
    if not found:
        raise no_table()
    owners = find_owners({column: headings[column].name for column in found}, found, notes)
    twice = [found[c].name for c in found if c not in owners and headings[c].name not in ("", found[c].name)]
    if twice:
        message = _("Some columns have the same name, so they were numbered, as in “{name}”. Check which you need.")
        notes.append(message.format(name=twice[0]))
    columns = [_as_uncertainty(found[c], found[owners[c]]) if c in owners else found[c] for c in found]
    times = computed_times(layout, columns, notes)
    return [times, *columns] if times else columns, mark


def _read_column(
    layout: Layout, cells: Sequence[str], name: str, heading: Heading, grouping: str, notes: Notes
) -> FileColumn | None:
    unit, *other_units = unit_spellings(heading, name, notes)
    cells = cells if unit else with_dashes(cells)
    reader = ColumnReader(unit, grouping, names_time(name), is_in_minutes(cells, name, unit, notes))
    read = reader.read(cells)
    if reader.has_bare_numbers and read.unit and not unit and not reader.times:
        cells = _with_units_throughout(cells, name, reader, notes)
        reader = ColumnReader("", grouping, names_time(name))
        read = reader.read(cells)
    column = None if lacks_years(cells, name) else as_time_axis(replace(read, name=name), cells, reader, notes)
    if column is None:
        message = _("The dates in “{name}” cannot be read, so it was left out. Write each of them as in 2026-03-16.")
        notes.append(message.format(name=name))
        return None
    report_unreadable(layout.block, cells, name, reader.bad_rows, notes)
    if not any(column.texts):
        return None
    if reader.guessed_angle:
        message = _("In “{name}”, {text} was read as an angle. For a time or a length, add its unit to the name.")
        notes.append(message.format(name=name, text=reader.guessed_angle))
    if reader.converted:
        notes.append(_("“{name}” mixes units, and all was converted to {unit}.").format(name=name, unit=reader.unit))
    if not reader.times and not reader.dates:
        column = _with_stated_uncertainty(without_missing_marks(column, notes), heading.uncertainty, notes)
    return replace(column, other_units=tuple(other_units), holds_uncertainties=names_uncertainties(heading.name))


def _with_units_throughout(cells: Sequence[str], name: str, reader: ColumnReader, notes: Notes) -> Sequence[str]:
    """Give a unit to the cells without one, in a column whose header has none. One unit alone holds for all."""
    about = {"name": name, "unit": reader.unit}
    if not reader.converted and reader.unit != "%":
        message = _("Only some cells of “{name}” have a unit, and the others were taken to be in {unit} too.")
        notes.append(message.format(**about))
        return cells
    typed = (ColumnReader("", "").read([cell]).unit for cell in cells[:200] if kind(cell) == WITH_UNIT)
    units = dict.fromkeys([reader.unit, *filter(None, typed)])
    answers = {unit: _("The others are in {unit}.").format(unit=unit) for unit in units}
    if reader.unit == "%":
        answers["fraction"] = _("The others are fractions, so 0.4 is 40 %.")
    unit = notes.ask_of(name, "plain", _("Only some cells of “{name}” have a unit.").format(**about), answers)
    tail = "e2 %" if unit == "fraction" else f" {unit}"
    return [type(cell)(cell + tail) if kind(cell) == NUMBER else cell for cell in cells]


def _as_uncertainty(column: FileColumn, owner: FileColumn) -> FileColumn:
    """A unit in capitals is read as the owner's was."""
    return replace(
        column, uncertainty_of=owner.name, unit=owner.unit if owner.unit in column.other_units else column.unit
    )


def _kept(layout: Layout, cells: list[Sequence[str]], joined: set[int], notes: Notes) -> list[int]:
    block, region = layout.block, layout.block.region
    named = any(heading.name for heading in layout.headings)
    kept, left_out = [], []
    for column, (heading, count) in enumerate(zip(layout.headings, block.counts, strict=True)):
        if column in joined or (not heading.name and count[EMPTY] + count[MISSING] == len(block.rows)):
            continue
        if count[DATE] > count[TEXT] and (count[NUMBER] or is_dated(cells[column])):
            kept.append(column)
            continue
        beside_words = column > 0 and block.counts[column - 1][TEXT] >= count[NUMBER] + count[TEXT]
        aside = not heading.name and (column not in block.columns or count[TEXT] > 2) and (named or beside_words)
        if not count[NUMBER] or aside or (count[NUMBER] < count[TEXT] + count[DATE] and not heading.unit):
            left_out.append(f"“{excerpt(heading.name)}”" if heading.name else region.column_name(column))
            continue
        kept.append(column)
    if left_out:
        message = _("Not read as numbers, since they hold words, side notes or nothing: {columns}.")
        notes.append(message.format(columns=", ".join(left_out[:10]) + (", …" if len(left_out) > 10 else "")))
    return kept


def _distinct(names: list[str]) -> list[str]:
    taken: dict[str, int] = {}
    for name in names:
        unique = name
        while unique in taken:
            taken[name] += 1
            unique = f"{name} ({taken[name]})"
        taken[unique] = 1
    return list(taken)


def _with_stated_uncertainty(column: FileColumn, uncertainty: str, notes: Notes) -> FileColumn:
    if not uncertainty:
        return column
    stated, about = _with_uncertainty(column, uncertainty), {"uncertainty": uncertainty, "name": column.name}
    if stated.u != column.u:
        notes.append(_("± {uncertainty} was taken as the uncertainty of every value of “{name}”.").format(**about))
    elif any(text and u is None for text, u in zip(column.texts, column.u, strict=True)):
        text = _("± {uncertainty} beside “{name}” was not used. Check its unit.").format(**about)
        notes.ask_of(column.name, "stated", text, {"omit": _("Go on without this uncertainty.")})
    return stated


def _with_uncertainty(column: FileColumn, uncertainty: str) -> FileColumn:
    """For each cell that has none of its own."""
    size, _space, unit = uncertainty.partition(" ")
    tail = PLUS_MINUS + size if unit in ("", column.unit) else f" {column.unit}{PLUS_MINUS}{uncertainty}"
    texts = [text + tail if text and u is None else text for text, u in zip(column.texts, column.u, strict=True)]
    reader = ColumnReader(column.unit, "")
    stated = reader.read(texts)
    return column if reader.bad_rows else replace(stated, name=column.name, as_shown=column.as_shown)
