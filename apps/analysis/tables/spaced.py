"""Lines whose columns are set apart by spaces, where names have spaces too and an empty cell leaves no trace."""

import re
from collections import Counter

from apps.analysis.language import gettext as _
from apps.analysis.tables import bounds
from apps.analysis.tables.kinds import NUMBER, TEXT, kind, numbers_in, shapes
from apps.analysis.tables.model import Grid
from apps.analysis.tables.unit_names import is_lab_unit

_CELL = re.compile(r'"[^"]{0,200}"|[^ \t]+(?: ?(?:±|\+/?-) [^ \t]+| ±[^ \t]+)?')
_REMARK = re.compile(r"\s#(?![A-Z/0]+[!?A]).*")
# A name, with the unit that may follow it: `t (s)`, `t [s]`, `t / s`, `t in s`.
_NAME = re.compile(r'"[^"]{0,200}"|(?:[#%] *)?(?:[^\s(\[]| ?\([^)]{0,40}\)| ?\[[^\]]{0,40}\]| (?:/|in) )+')


def split_at_spaces(lines: list[str], notes: list[str]) -> Grid:
    bounds.check_extent(len(lines), max(len(line.split(None, bounds.COLUMNS)) for line in lines))
    lines = [_REMARK.sub("", line) if "#" in line and line.lstrip()[:1] in "+-.0123456789" else line for line in lines]
    rows = [_with_units([cell.strip('"').strip() for cell in _CELL.findall(line)]) for line in lines]
    row_shapes = shapes(rows)
    numeric = [numbers_in(shape) > 0 and numbers_in(shape) >= shape.count(TEXT) for shape in row_shapes]
    widths = Counter(len(row) for row, is_numeric in zip(rows, numeric, strict=True) if is_numeric)
    width = max(widths, key=lambda width: (widths[width] * width, width), default=0)
    full, uneven = None, []
    for index, (line, row) in enumerate(zip(lines, rows, strict=True)):
        if not numeric[index] and not (len(row) == width and numbers_in(row_shapes[index])):
            rows[index] = _names(line, row, width)
        elif len(row) == width:
            full = line
        elif len(row) < width and row_shapes[index][0] == NUMBER:
            rows[index] = _aligned(line, full or "") or row
            uneven.append(index + 1)
        elif numbers_in(row_shapes[index]) > width:
            uneven.append(index + 1)
    if uneven:
        message = _(
            "Row {row} has more or fewer numbers than the others, and spaces hide where each belongs. Check it."
        )
        notes.append(message.format(row=uneven[0]))
    return rows


def _with_units(cells: list[str]) -> list[str]:
    joined: list[str] = []
    for cell in cells:
        if joined and not cell[:1].isdigit() and cell[:1] != "-" and kind(joined[-1]) == NUMBER and is_lab_unit(cell):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _names(line: str, words: list[str], width: int) -> list[str]:
    """Cut in whichever way gives a name for each column. Failing that, it is a line of prose."""
    line = line.strip()
    named = [name.strip('"') for name in _NAME.findall(line)]
    bracketed = re.findall(r"\([^)]{0,40}\)|\[[^\]]{0,40}\]|\S+", line)
    ways = (re.split(r"\s{2,}|\t", line), named, bracketed, words, re.split(r"[,;] *", line))
    return next((cells for cells in ways if len(cells) == width), [line])


def _aligned(line: str, full: str) -> list[str] | None:
    """Each cell under the one that it overlaps in a full line, if the file is laid out that neatly."""
    spans = [match.span() for match in _CELL.finditer(full.expandtabs())]
    row = [""] * len(spans)
    for cell in _CELL.finditer(line.expandtabs()):
        above = [index for index, (start, end) in enumerate(spans) if start < cell.end() and cell.start() < end]
        if len(above) != 1 or row[above[0]]:
            return None
        row[above[0]] = cell[0]
    return row
