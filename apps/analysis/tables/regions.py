"""The part of a grid that is looked at, turned so that each quantity is a column, and its places as people see them."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.tables import bounds, kinds
from apps.analysis.tables.model import Grid

_CORNER = r"\$?([A-Z]{1,3})?\$?([1-9][0-9]{0,6})?"
_COMMENT = re.compile(r"#|%|//")
# A setting for each column, such as MIN=0 followed by numbers, looks like a row of data.
_SETTING = re.compile(r"[A-Za-z]{3,} ?=")


@dataclass(frozen=True)
class Window:
    """Rows and columns from 0, the ends not included. None reaches to the edge."""

    top: int = 0
    left: int = 0
    bottom: int | None = None
    right: int | None = None


class Region:
    """`rows` start at the grid's edge, since a header may lie above the window; the window's own begin at `start`."""

    def __init__(self, grid: Grid, window: Window, transposed: bool) -> None:
        self.transposed = transposed
        if transposed:
            part = [row[: window.right] for row in grid[window.top : window.bottom]]
            if len(part) > bounds.COLUMNS:
                message = _(
                    "Only {limit} rows can be turned into columns. Choose a smaller range, or do not transpose."
                )
                raise AnalysisError("too-large", message.format(limit=bounds.COLUMNS))
            self.rows = [list(row) for row in zip_longest(*part, fillvalue="")]
            self.start, self.offset = window.left, window.top
        else:
            self.rows = [row[window.left : window.right] for row in grid[: window.bottom]]
            self.start, self.offset = window.top, window.left
        self.width = max(map(len, self.rows), default=0)
        for row in self.rows:
            row.extend([""] * (self.width - len(row)))
        self.shapes = kinds.shapes(self.rows)

    @cached_property
    def comments(self) -> set[int]:
        """The rows that are commented out. If all rows of numbers are, the sign is part of a label such as #1."""
        marked = {r for r in self._starting_with_text if _COMMENT.match(self.rows[r][0])}
        others = (shape for r, shape in enumerate(self.shapes) if r not in marked)
        return marked if any(map(kinds.numbers_in, others)) else set()

    @cached_property
    def numeric(self) -> list[bool]:
        """For each row, whether it could be a row of data."""
        settings = {r for r in self._starting_with_text if _SETTING.match(self.rows[r][0])}
        skipped = settings | self.comments
        return [r not in skipped and kinds.numbers_in(shape) > 0 for r, shape in enumerate(self.shapes)]

    def cell_name(self, row: int, column: int) -> str:
        row, column = (column + self.offset, row) if self.transposed else (row, column + self.offset)
        return f"{column_letters(column)}{row + 1}"

    def row_name(self, row: int) -> str:
        return self._line_name(row, across=not self.transposed)

    def column_name(self, column: int) -> str:
        return self._line_name(column + self.offset, across=self.transposed)

    def range_name(self, top: int, left: int, bottom: int, right: int) -> str:
        return f"{self.cell_name(top, left)}:{self.cell_name(bottom, right)}"

    @cached_property
    def _starting_with_text(self) -> list[int]:
        return [row for row, shape in enumerate(self.shapes) if shape[0] == kinds.TEXT]

    @staticmethod
    def _line_name(index: int, across: bool) -> str:
        if across:
            return _("Row {row}").format(row=index + 1)
        return _("Column {letter}").format(letter=column_letters(index))


def read_window(text: str) -> Window:
    match = re.fullmatch(f"{_CORNER}:{_CORNER}", text.upper().replace(" ", ""))
    if match and any(match.groups()):
        left, top, right, bottom = match.groups()
        window = Window(
            int(top or 1) - 1,
            column_index(left or "A"),
            int(bottom) if bottom else None,
            column_index(right) + 1 if right else None,
        )
        if window.top < (window.bottom or window.top + 1) and window.left < (window.right or window.left + 1):
            return window
    message = _("“{text}” is not a range of cells. Give its top left and bottom right corners, as in B3:F40.")
    raise AnalysisError("bad-option", message.format(text=excerpt(text)))


def column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
