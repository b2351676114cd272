"""Text to a grid of cells: finding the separator, and cutting the lines at it."""

import csv
import io
import re
from collections import Counter

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.tables import bounds
from apps.analysis.tables.kinds import DATE, EMPTY, NUMBER, TEXT, WITH_UNIT, kind, numbers_in, shapes
from apps.analysis.tables.model import Grid
from apps.analysis.tables.names import read_heading
from apps.analysis.tables.questions import Notes
from apps.analysis.tables.spaced import cut_into_names, split_at_spaces
from apps.analysis.tables.unit_names import is_lab_unit

SPACES = " "
# In order of preference. A file of one column counts as separated by tabs.
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_HEADER_ROWS = 200
_WRAPPED = re.compile(r'"(?:[^"]|"")*+"')


def split(text: str, separator: str | None, notes: Notes) -> tuple[Grid, str]:
    """The cells, without the spaces around them, and the separator that was used."""
    if declared := re.match(r"\"?sep=([^\w\n\"])\"?[,;\t ]*\n", text, re.I):
        text, separator = text[declared.end() :], separator or declared[1]
    text = text.rstrip()
    bounds.check_extent(text.count("\n") + 1, 1)
    lines = text.split("\n")
    # A spreadsheet that failed to split a file saves each line as one quoted cell.
    if all(_WRAPPED.fullmatch(line) and kind(line[1:-1]) == TEXT for line in lines if line):
        lines = [line[1:-1].replace('""', '"') for line in lines]
    separator = separator or _find_separator(lines, notes)
    if len(separator) != 1 or separator in '"\r\n' or separator.isalnum():
        raise AnalysisError("bad-option", _("The separator must be one sign, such as a comma, a semicolon or a tab."))
    if separator == SPACES:
        return split_at_spaces(lines, notes), separator
    rows = _cut(lines, separator)
    _cut_header(rows, notes)
    return _without_padding(rows) if separator == "\t" and "\t\t" in text else rows, separator


def _cut(lines: list[str], separator: str) -> Grid:
    text = "\n".join(lines)
    if '"' not in text:
        bounds.check_extent(len(lines), max(line.rstrip(separator).count(separator) for line in lines) + 1)
        return [[cell.strip() for cell in line.rstrip(separator).split(separator)] for line in lines]
    lines = [line.rstrip(separator) for line in lines]
    try:
        rows = list(csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        rows = []
    # A quoted cell may hold a line end, but a stray quotation mark must not swallow rows of numbers.
    swallowed = re.compile(rf"\n[-+0-9.,]+{re.escape(separator)}")
    if not rows or (len(rows) < len(lines) and any(swallowed.search(cell) for row in rows for cell in row)):
        rows = [_cut_line(line, separator) for line in lines]
    bounds.check_extent(len(rows), max(map(len, rows)))
    return [[cell.strip() for cell in row] for row in rows]


def _cut_header(rows: Grid, notes: Notes) -> None:
    """Cut a header that has another separator than its table, as in `# U (V) | I (A)` over tabs."""
    top = rows[:_HEADER_ROWS]
    width = _usual_width(top)
    first = next((r for r, shape in enumerate(shapes(top)) if numbers_in(shape) and len(shape) == width), 0)
    if width < 2 or any(sum(map(bool, row)) >= sum(map(bool, top[first])) for row in top[:first]):
        return
    worded = [r for r in range(first) if any(character.isalpha() for cell in top[r] for character in cell)]
    for row in worded[-3:]:
        line = re.sub(r"^(?:#+|%|//)? *(?:(?:columns?|fields|format) *:)?", "", "\t".join(top[row]), flags=re.I)
        names = [name.strip() for name in cut_into_names(line[:2000], width)]
        has_units = 2 * sum(bool(read_heading(name).unit) or is_lab_unit(name) for name in names) >= width
        parts_unit_from_name = len({name.startswith(("(", "[")) for name in names}) > 1
        if len(names) == width and not parts_unit_from_name and (has_units or "|" in line):
            rows[row] = names
            message = _("Row {row} has another separator than the numbers, and was cut into names. Check them.")
            notes.append(message.format(row=row + 1))


def _cut_line(line: str, separator: str) -> list[str]:
    tight = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line)
    try:
        return next(csv.reader([tight], delimiter=separator, skipinitialspace=True, strict=True), [])
    except csv.Error:
        return line.split(separator)


def _find_separator(lines: list[str], notes: Notes) -> str:
    """The one that leaves the most digits in cells that are numbers. The header settles a tie."""
    filled = [line[:1000] for line in lines if line.strip()] or [""]
    sample = filled[:150] + filled[150 :: len(filled) // 150 + 1]
    grids = {s: split_at_spaces(sample, Notes()) if s == SPACES else _cut(sample, s) for s in _SEPARATORS}
    # The 1 of a title such as "Run 1" is no reading, unless there are no others.
    untitled = [row for row in grids[SPACES] if len(row) < 2 or kind(row[0]) != TEXT or kind(row[-1]) != NUMBER]
    if 2 * _digits_read(untitled) >= _digits_read(grids[SPACES]):
        grids[SPACES] = untitled
    scores = {separator: _digits_read(grid) for separator, grid in grids.items()}
    widths = {separator: _usual_width(grid) for separator, grid in grids.items()}
    # Spaces also occur inside labels and dates, and commas inside numbers. The others are there on purpose.
    firm = [s for s in _SEPARATORS[:3] if widths[s] > 1 and scores[s] >= scores[","] and not _is_half_cut(grids[s])]
    if firm:
        return max(firm, key=scores.__getitem__)
    # "Time, s" may be one name, over numbers with decimal commas.
    one_name = scores[","] <= scores["\t"] and ", " in "".join(_header(grids["\t"]))
    if widths[","] > 1 and _header_fits(grids[","]) and not one_name and not _is_half_cut(grids[","]):
        return ","
    best = [separator for separator in _SEPARATORS if scores[separator] == max(scores.values())]
    cutting = next((separator for separator in best if widths[separator] > 1), None)
    if cutting is None or "\t" not in best or widths["\t"] > 1:
        return cutting or best[0]
    return _one_column_or_more(grids, cutting, notes)


def _one_column_or_more(grids: dict[str, Grid], separator: str, notes: Notes) -> str:
    """Lines such as 1,5 or 12 345 are one number or two."""
    whole, cut = grids["\t"], grids[separator]
    example = next((row[0] for row in whole if row and separator in row[0] and kind(row[0]) in NUMBER + WITH_UNIT), "")
    header = _header(whole)
    if header and _header_fits(cut) and not re.search(r"\w, \w", header[0]):
        return separator
    could_be_names = any(shape == TEXT * _usual_width(cut) for shape in shapes(cut))
    if kind(example) == WITH_UNIT or re.search(r"[±/(]|\+-", example) or (header and not could_be_names):
        return "\t"
    # A whole number does not start with 0, and a table has no rows that are one cell short.
    one = any(len(row) == 1 or re.match("0[0-9]", row[1]) for row in cut if row and kind(row[0]) == NUMBER)
    if one and separator == ",":
        return "\t"
    text = _("“{line}” could be one number or two.").format(line=example)
    answers = {"two": _("It is two, in two columns."), "one": _("It is one number.")}
    return "\t" if notes.ask("columns", text, answers) == "one" else separator


def _digits_read(grid: Grid) -> int:
    numbers = (cell for row in grid for cell in row if kind(cell) in NUMBER + WITH_UNIT + DATE)
    return len(re.sub("[^0-9]+", "", "".join(numbers)))


def _usual_width(grid: Grid) -> int:
    widths = Counter(len(shape) for shape in shapes(grid) if numbers_in(shape))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _is_half_cut(grid: Grid) -> bool:
    """Whether most lines still have two numbers in one cell, as when tabs and spaces are mixed."""
    joined = [cell for row in grid for cell in row if kind(cell) == TEXT]
    return sum(bool(re.fullmatch(r"[-+0-9.,eE]+(?:\s+[-+0-9.,eE]+)+", cell)) for cell in joined) * 2 >= len(grid)


def _header(grid: Grid) -> list[str]:
    """The last line with words before the first full line of numbers."""
    width = _usual_width(grid)
    words: list[str] = []
    for row, shape in zip(grid, shapes(grid), strict=True):
        if numbers_in(shape) and len(row) == width and words:
            break
        if TEXT in shape and not numbers_in(shape):
            words = row
        elif numbers_in(shape) and len(row) == width and TEXT not in shape:
            break
    return words


def _header_fits(grid: Grid) -> bool:
    return len(_header(grid)) == _usual_width(grid)


def _without_padding(rows: Grid) -> Grid:
    """People line columns up with several tabs. That shows when every row fills as many cells as the header."""
    numeric = {shape for shape in shapes(rows) if numbers_in(shape)}
    counts = {len(shape) - shape.count(EMPTY) for shape in numeric}
    if len({len(shape) for shape in numeric}) > 1 and counts == {sum(map(bool, _header(rows)))}:
        return [[cell for cell in row if cell] for row in rows]
    return rows
