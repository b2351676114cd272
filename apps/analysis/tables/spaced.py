"""Lines whose columns are set apart by spaces, where names have spaces too and an empty cell leaves no trace."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter

from apps.analysis.language import gettext as _
from apps.analysis.problems import listed_rows
from apps.analysis.tables import bounds
from apps.analysis.tables.kinds import NUMBER, TEXT, kind, numbers_in, shapes
from apps.analysis.tables.model import Grid
from apps.analysis.tables.questions import Notes
from apps.analysis.tables.unit_names import is_lab_unit

_CELL = re.compile(r'"[^"]{0,200}"|[^ \t]+(?: ?(?:±|\+/?-) [^ \t]+| ±[^ \t]+)?')
_PHRASE = re.compile(r"\S+(?: \S+)*")
# A minus sign that fills its field touches the number before it.
_RUN_TOGETHER = re.compile(r"(\.[0-9]+(?:[eED][-+][0-9]+)?)(?=-[0-9]*\.[0-9])")
_REMARK = re.compile(r"\s#(?![A-Z/0]+[!?A]).*")
# A name, with the unit that may follow it: `t (s)`, `t [s]`, `t / s`, `t in s`.
_NAME = re.compile(r'"[^"]{0,200}"|(?:[#%] *)?(?:[^\s(\[]| ?\([^)]{0,40}\)| ?\[[^\]]{0,40}\]| (?:/|in) )+')


def split_at_spaces(lines: list[str], notes: Notes) -> Grid:
    bounds.check_extent(len(lines), max(len(line.split(None, bounds.COLUMNS)) for line in lines))
    lines = [_REMARK.sub("", line) if "#" in line and line.lstrip()[:1] in "+-.0123456789" else line for line in lines]
    rows = list(map(_cells, lines))
    row_shapes = shapes(rows)
    numeric = [numbers_in(shape) > 0 and numbers_in(shape) >= shape.count(TEXT) for shape in row_shapes]
    widths = Counter(len(row) for row, is_numeric in zip(rows, numeric, strict=True) if is_numeric)
    width = max(widths, key=lambda width: (widths[width] * width, width), default=0)
    full = next((line for line, row, ok in zip(lines, rows, numeric, strict=True) if ok and len(row) == width), "")
    uneven: list[int] = []
    aligned: list[int] = []
    for index, (line, row) in enumerate(zip(lines, rows, strict=True)):
        if len(row) < width and len(parted := _cells(_RUN_TOGETHER.sub(r"\1 ", line))) == width:
            rows[index] = parted
        elif not numeric[index] and not (len(row) == width and numbers_in(row_shapes[index])):
            rows[index] = _names(line, full, width)
        elif len(row) == width:
            full = line
        elif len(row) < width and row_shapes[index][0] == NUMBER:
            placed = _aligned(line, full) if "  " in line + full else None
            rows[index] = placed or row
            (aligned if placed else uneven).append(index)
        elif numbers_in(row_shapes[index]) > width:
            uneven.append(index)
    if aligned:
        message = _("These rows have gaps, and each number went to the column that it stands under: {rows}.")
        notes.append(message.format(rows=listed_rows(aligned)))
    if uneven:
        text = _("These rows have more or fewer numbers than the others, and spaces hide where each belongs: {rows}.")
        answers = {"left": _("Their numbers fill the columns from the left."), "omit": _("Leave those rows out.")}
        if notes.ask("uneven", text.format(rows=listed_rows(uneven)), answers) == "omit":
            for index in uneven:
                rows[index] = []
    return rows


def _cells(line: str) -> list[str]:
    return _with_units([cell.strip('"').strip() for cell in _CELL.findall(line)])


def _with_units(cells: list[str]) -> list[str]:
    joined: list[str] = []
    for cell in cells:
        if joined and not cell[:1].isdigit() and cell[:1] != "-" and kind(joined[-1]) == NUMBER and is_lab_unit(cell):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def cut_into_names(line: str, width: int) -> list[str]:
    """Cut in whichever way gives a name for each column. Failing that, it is a line of prose, and stays whole."""
    line = line.strip()
    named = [name.strip('"') for name in _NAME.findall(line)]
    bracketed = re.findall(r"\([^)]{0,40}\)|\[[^\]]{0,40}\]|\S+", line)
    marked = [re.split(rf" *{mark} *", line.strip("|")) for mark in (r"\|", ";", ",") if re.search(mark, line)]
    ways = (*marked[: "|" in line], re.split(r"\s{2,}|\t", line), *marked, named, bracketed, _cells(line))
    return next((cells for cells in ways if len(cells) == width), [line])


def _names(line: str, full: str, width: int) -> list[str]:
    """By their places if the file has columns of fixed width, where names have spaces and units have gaps."""
    names = cut_into_names(line, width)
    phrases = list(_PHRASE.finditer(line.expandtabs()[:2000]))
    if len(phrases) == width or "  " not in full or "|" in line:
        return names
    if len(phrases) > 1 or is_lab_unit(line.strip()):
        placed = _placed(phrases, full)
        if placed and all(len(phrase[0].split()) == 1 or len(names) < width for phrase in phrases):
            return placed
    return names if len(names) == width else _words_by_column(line, full, len(phrases) > 1) or names


def _words_by_column(line: str, full: str, has_gaps: bool) -> list[str] | None:
    """Long names leave one space between them, so each word goes to the column that it stands over.

    A title has no gaps either. Without any, a word must start or end exactly where each column does.
    """
    words = list(re.finditer(r"\S+", line.expandtabs()[:2000]))
    spans = [cell.span() for cell in _CELL.finditer(full.expandtabs())]
    starts, ends = [start for start, _end in spans], [end for _start, end in spans]
    flush_right, flush_left = set(ends) <= {w.end() for w in words}, set(starts) <= {w.start() for w in words}
    if not (flush_right or flush_left or has_gaps):
        return None
    names = [""] * len(spans)
    for word in words:
        if flush_right or (starts[0] and not flush_left):
            column = min(bisect_right(ends, word.start()), len(spans) - 1)
        else:
            column = max(bisect_left(starts, word.end()) - 1, 0)
        names[column] = f"{names[column]} {word[0]}".strip()
    return names if all(names) else None


def _aligned(line: str, full: str) -> list[str] | None:
    """Each cell under the one that it overlaps in a full line, if the file is laid out that neatly."""
    return _placed(list(_CELL.finditer(line.expandtabs())), full)


def _placed(cells: list[re.Match[str]], full: str) -> list[str] | None:
    spans = [match.span() for match in _CELL.finditer(full.expandtabs())]
    row = [""] * len(spans)
    for cell in cells:
        above = [index for index, (start, end) in enumerate(spans) if start < cell.end() and cell.start() < end]
        if len(above) != 1 or row[above[0]]:
            return None
        row[above[0]] = cell[0]
    return row
