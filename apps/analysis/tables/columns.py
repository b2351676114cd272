"""The table's columns of numbers, with a note for whatever is left out or in doubt."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from apps.analysis.language import gettext as _
from apps.analysis.problems import excerpt
from apps.analysis.tables.blocks import Block
from apps.analysis.tables.instruments import computed_times, with_scope_settings
from apps.analysis.tables.joining import join_neighbours
from apps.analysis.tables.kinds import DATE, EMPTY, MISSING, NUMBER, TEXT
from apps.analysis.tables.layout import Layout, no_table
from apps.analysis.tables.marks import Evidence, find_decimal_mark
from apps.analysis.tables.model import FileColumn, ReadOptions
from apps.analysis.tables.names import Heading, names_time, unit_spellings
from apps.analysis.tables.pairing import find_owners
from apps.analysis.tables.values import PLUS_MINUS, ColumnReader

_CELLS_NAMED = 5
_HALF_A_DAY = 12 * 3600
# What loggers and meters write when they have no reading.
_SENTINELS = {-999.0, -999.9, -999.99, -9999.0, -99999.0, 9.9e37, -9.9e37, 9.91e37}


def read_columns(layout: Layout, options: ReadOptions, notes: list[str]) -> tuple[list[FileColumn], str]:
    """The columns, and the decimal mark that was used."""
    block, region = layout.block, layout.block.region
    every: list[Sequence[str]] = list(zip(*(region.rows[row] for row in block.rows), strict=True))
    joined = join_neighbours(layout, every)
    kept = _kept(layout, joined, notes)
    headings = with_scope_settings(layout, kept)
    names = _distinct([headings[c].name or region.column_name(c) for c in kept])
    cells = [every[column] for column in kept]
    evidence = dict(zip(names, map(Evidence, cells), strict=True))
    mark = options.decimal_mark or find_decimal_mark(evidence, options.separator, notes)
    found: dict[int, FileColumn] = {}
    for column, name, own in zip(kept, names, cells, strict=True):
        unit, *other_units = unit_spellings(headings[column], notes)
        reader = ColumnReader(unit, evidence[name].grouping(mark), names_time(name))
        read = reader.read(own)
        if len(reader.dates) > 1:
            notes.append(
                _("“{name}” has times on several days, and was left out. Use elapsed times.").format(name=name)
            )
            continue
        _note_cells(block, column, name, reader, notes)
        if any(read.texts):
            finished = _finished(replace(read, name=name), headings[column], reader, notes)
            found[column] = replace(finished, other_units=tuple(other_units))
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


def _as_uncertainty(column: FileColumn, owner: FileColumn) -> FileColumn:
    """A unit in capitals is read as the owner's was."""
    return replace(
        column, uncertainty_of=owner.name, unit=owner.unit if owner.unit in column.other_units else column.unit
    )


def _kept(layout: Layout, joined: set[int], notes: list[str]) -> list[int]:
    block, region = layout.block, layout.block.region
    named = any(heading.name for heading in layout.headings)
    kept, left_out = [], []
    for column, (heading, count) in enumerate(zip(layout.headings, block.counts, strict=True)):
        if column in joined or (not heading.name and count[EMPTY] + count[MISSING] == len(block.rows)):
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
    last_named = max((c for c, heading in enumerate(layout.headings) if heading.name), default=region.width)
    longer = (row for row in block.rows if NUMBER in region.shapes[row][last_named + 1 : last_named + 2])
    if (row := next(longer, None)) is not None and last_named + 1 not in joined:
        message = _(
            "{row} has more numbers than the header has names. Check that no number was cut in two at its comma, "
            "and that each name stands over its own column."
        )
        notes.append(message.format(row=region.row_name(row)))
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


def _note_cells(block: Block, column: int, name: str, reader: ColumnReader, notes: list[str]) -> None:
    for index in reader.bad_rows[:_CELLS_NAMED]:
        row = block.rows[index]
        message = _("{row}: “{text}” in “{name}” cannot be read as a number, so that cell is empty. Correct it.")
        notes.append(
            message.format(row=block.region.row_name(row), text=excerpt(block.region.rows[row][column]), name=name)
        )
    if len(reader.bad_rows) > _CELLS_NAMED:
        notes.append(
            _("In all, {count} cells of “{name}” cannot be read.").format(count=len(reader.bad_rows), name=name)
        )
    if reader.guessed_angle:
        message = _("In “{name}”, {text} was read as an angle. For a time or a length, add its unit to the name.")
        notes.append(message.format(name=name, text=reader.guessed_angle))
    if reader.converted:
        notes.append(_("“{name}” mixes units, and all was converted to {unit}.").format(name=name, unit=reader.unit))
    if reader.times and not reader.in_minutes and re.fullmatch(r"(?:0?[0-5]|00):[0-9]{2}", reader.times[0]):
        message = _(
            "In “{name}”, {time} was read as hours and minutes. For minutes and seconds, add (mm:ss) to its name."
        )
        notes.append(message.format(name=name, time=reader.times[0]))


def _finished(column: FileColumn, heading: Heading, reader: ColumnReader, notes: list[str]) -> FileColumn:
    name = column.name
    if reader.times and len(reader.times) < sum(map(bool, column.texts)):
        message = _("“{name}” mixes times such as {time} with plain numbers, which were taken as seconds. Check them.")
        notes.append(message.format(name=name, time=reader.times[0]))
    if heading.power_is_guessed:
        message = _("The numbers of “{name}” were taken to be in {unit}. If that is wrong, correct the unit.")
        notes.append(message.format(name=name, unit=column.unit))
    if reader.has_bare_numbers and column.unit and not heading.unit and not reader.times:
        message = _("Only some cells of “{name}” have a unit, and the others were taken to be in {unit} too.")
        notes.append(message.format(name=name, unit=column.unit))
    times = [value for value in column.values if value is not None] if reader.times else []
    if any(before - after > _HALF_A_DAY for before, after in pairwise(times)):
        notes.append(_("“{name}” passes midnight, and starts again from 0 there. Use elapsed times.").format(name=name))
    if odd := _SENTINELS.intersection(column.values):
        message = _("“{name}” has the value {value:g}, which often stands for a missing reading. If so, delete it.")
        notes.append(message.format(name=name, value=min(odd)))
    if not heading.uncertainty or reader.times:
        return column
    stated = _with_uncertainty(column, heading.uncertainty)
    if stated.u == column.u:
        message = _("± {uncertainty} beside “{name}” was not used. Check its unit.")
    else:
        message = _("± {uncertainty} was taken as the uncertainty of every value of “{name}”.")
    notes.append(message.format(uncertainty=heading.uncertainty, name=name))
    return stated


def _with_uncertainty(column: FileColumn, uncertainty: str) -> FileColumn:
    """For each cell that has none of its own."""
    size, _space, unit = uncertainty.partition(" ")
    tail = PLUS_MINUS + size if unit in ("", column.unit) else f" {column.unit}{PLUS_MINUS}{uncertainty}"
    texts = [text + tail if text and u is None else text for text, u in zip(column.texts, column.u, strict=True)]
    reader = ColumnReader(column.unit, "")
    stated = reader.read(texts)
    return column if reader.bad_rows else replace(stated, name=column.name, as_shown=column.as_shown)
