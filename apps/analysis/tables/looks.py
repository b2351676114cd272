"""What a workbook says by its looks alone: number formats, and readings that are struck out or hidden."""

from functools import cache

from apps.analysis.language import gettext as _
from apps.analysis.problems import listed_rows
from apps.analysis.tables.kinds import NUMBER, WITH_UNIT, kind
from apps.analysis.tables.model import Grid, RowLooks
from apps.analysis.tables.number_formats import NumberFormat, read_format_code
from apps.analysis.tables.questions import Notes

# Reads as a missing value, and keeps the row's shape.
_NO_READING = "-"


def apply_number_formats(grid: Grid, looks: list[RowLooks] | None, notes: Notes) -> None:
    """Rewrite the numbers in `grid` as the sheet shows them."""
    if looks is None:
        text = _(
            "The workbook’s formats cannot be read, so 5 % would be 0.05, and struck-out rows would count. "
            "Save it again as xlsx or CSV."
        )
        notes.ask("formats", text, {"ignore": _("It has neither. Use its plain numbers.")})
    format_of = cache(read_format_code)
    for top, bottom, _is_hidden, spans in looks or ():
        for left, right, (code, _is_struck) in spans:
            if (shown := format_of(code)) != NumberFormat():
                for row in grid[top:bottom]:
                    row[left:right] = map(shown.applied_to, row[left:right])


def hidden_rows(looks: list[RowLooks] | None) -> set[int]:
    return {row for top, bottom, is_hidden, _spans in looks or () if is_hidden for row in range(top, bottom)}


def without_struck_cells(grid: Grid, looks: list[RowLooks] | None, notes: Notes) -> Grid:
    """Return the grid without the numbers that are struck out. A row that has no others left becomes empty."""
    struck: dict[int, set[int]] = {}
    for top, bottom, _is_hidden, spans in looks or ():
        if columns := {column for left, right, style in spans if style[1] for column in range(left, right)}:
            struck |= dict.fromkeys(range(top, min(bottom, len(grid))), columns)
    kept, changed, only_first = list(grid), [], []
    for row, columns in sorted(struck.items()):
        filled = [column for column, cell in enumerate(grid[row]) if cell]
        numbers = {column for column in filled if kind(grid[row][column]) in (NUMBER, WITH_UNIT)}
        if numbers & columns:
            changed.append(row)
            rest = [_NO_READING if c in numbers & columns else cell for c, cell in enumerate(grid[row])]
            kept[row] = rest if numbers - columns else []
        if numbers - columns and filled[0] in columns:
            only_first.append(row)
    if only_first:
        text = _("In these rows the first cell is struck out, but not every number: {rows}.")
        answers = {"rows": _("Leave out the whole rows."), "cells": _("Leave out only the struck-out cells.")}
        if notes.ask("struck", text.format(rows=listed_rows(only_first)), answers) == "rows":
            for row in only_first:
                kept[row] = []
    if changed:
        notes.append(_("What is struck out was left out, in these rows: {rows}.").format(rows=listed_rows(changed)))
    return kept
