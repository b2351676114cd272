"""Cells that hold no usable reading: numbers with a slip in them, and loggers' marks for a failed measurement."""

import re
from collections.abc import Sequence
from dataclasses import replace

from apps.analysis.language import gettext as _
from apps.analysis.problems import excerpt
from apps.analysis.tables.blocks import Block
from apps.analysis.tables.kinds import FAILED
from apps.analysis.tables.model import FileColumn
from apps.analysis.tables.questions import Notes

_CELLS_NAMED = 5
# What loggers and meters write when they have no reading. The rarer ones are real readings more often.
_USUAL_MARKS = {-999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, -999999.0, 9.9e37, -9.9e37, 9.91e37}
_RARER_MARKS = {-99.0, -99.9, -99.99, -127.0, -6999.0, -7999.0, -32768.0, 32767.0, 65535.0}
_RARER_MARKS |= {999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0, 999999.0}
# How far from the other readings, in multiples of their range, a mark must lie to be suspect.
_FAR = 3


def report_unreadable(block: Block, cells: Sequence[str], name: str, bad: list[int], notes: Notes) -> None:
    """Note the cells that are left empty. One with digits was meant as a reading, so that needs consent."""
    places = {index: {"row": block.region.row_name(block.rows[index]), "name": name} for index in bad[:_CELLS_NAMED]}
    for index, place in places.items():
        message = _("{row}: “{text}” in “{name}” cannot be read as a number, so that cell is empty. Correct it.")
        notes.append(message.format(text=excerpt(cells[index]), **place))
    if len(bad) > _CELLS_NAMED:
        notes.append(_("In all, {count} cells of “{name}” cannot be read.").format(count=len(bad), name=name))
    spoilt = next((i for i in bad if re.search("[0-9]", cells[i]) and not FAILED.fullmatch(cells[i])), None)
    if spoilt is not None:
        text = _("{row}: “{text}” in “{name}” looks like a reading, but is not a number. Correct it in the file.")
        text = text.format(row=block.region.row_name(block.rows[spoilt]), text=excerpt(cells[spoilt]), name=name)
        notes.ask_of(name, "unreadable", text, {"omit": _("Go on without the cells that cannot be read.")})


def without_missing_marks(column: FileColumn, notes: Notes) -> FileColumn:
    """Empty the cells with a mark such as -999, unless it lies among the other readings and has their sign."""
    marks = (_USUAL_MARKS | _RARER_MARKS).intersection(column.values)
    others = [value for value in column.values if value is not None and value not in marks] if marks else []
    low, high = min(others, default=0), max(others, default=0)
    reach = _FAR * (high - low) or 0.1 * abs(high)
    far = {mark for mark in marks if not low - reach <= mark <= high + reach and (others or mark in _USUAL_MARKS)}
    marks = far | {mark for mark in marks & _USUAL_MARKS if mark < 0 <= low}
    if not marks:
        return column
    about = {"name": column.name, "value": f"{min(marks):g}"}
    if marks <= _USUAL_MARKS & far and others and 4 * max(-low, 0 if min(marks) < 0 else high) < min(map(abs, marks)):
        notes.append(_("In “{name}”, {value} marks a missing reading, so those cells are empty.").format(**about))
    else:
        text = _("“{name}” has the value {value}, which often stands for a missing reading.").format(**about)
        answers = {"missing": _("It does. Leave those cells empty."), "reading": _("It is a reading.")}
        if notes.ask_of(column.name, "mark", text, answers) == "reading":
            return column
    return replace(
        column,
        values=[None if value in marks else value for value in column.values],
        u=[None if value in marks else u for value, u in zip(column.values, column.u, strict=True)],
        texts=["" if value in marks else text for value, text in zip(column.values, column.texts, strict=True)],
    )
