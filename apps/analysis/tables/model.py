"""What the reader is told, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from apps.analysis.tables.questions import Notes, Question

# Cells as text, from A1. Rows may differ in length.
Grid = list[list[str]]
# Rows that look alike: the first, the one after the last, whether they are hidden, and their filled columns. Those are
# spans, each with Excel's code for its number format and whether it is struck out.
RowLooks = tuple[int, int, bool, list[tuple[int, int, tuple[str, bool]]]]


class Stored(str):
    """A workbook's own number. Its point is the decimal mark, however the text around it is written."""

    __slots__ = ()


@dataclass(frozen=True)
class Sheet:
    """A workbook's sheet or a logger's data set. `grid` makes its cells, so that only one is in memory at a time.

    `looks` gives None if they cannot be read. `prepare` records what must be said of this sheet once it is chosen.
    """

    name: str
    visible: bool
    grid: Callable[[], Grid]
    looks: Callable[[], list[RowLooks] | None] = list
    prepare: Callable[[Notes], None] = lambda notes: None


@dataclass(frozen=True)
class ReadOptions:
    """None means "detect".

    `header_row` counts from 1 as in the preview, is a column's number when `transposed`, and is 0 for no header.
    `cells` is a range such as B3:F40, B3:F, B:F or 3:40. A `separator` of " " stands for any run of spaces and tabs.
    `answers` settle the file's questions, by their keys.
    """

    sheet: str | None = None
    header_row: int | None = None
    cells: str | None = None
    decimal_mark: str | None = None
    transposed: bool | None = None
    separator: str | None = None
    encoding: str | None = None
    answers: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class FileColumn:
    """`u` was typed inside the cells. `texts` are the cells as the engine reads them: no unit, and a decimal point.

    `other_units` are what a unit in capitals may also stand for. `as_shown` has, by row, the fractions and the angles
    in minutes, whose last digit a decimal cannot tell. With `holds_uncertainties`, its name says so, though
    it may not say whose.
    """

    name: str
    unit: str
    values: list[float | None]
    u: list[float | None]
    uncertainty_of: str | None
    texts: list[str]
    other_units: tuple[str, ...] = ()
    as_shown: Mapping[int, str] = field(default_factory=dict)
    holds_uncertainties: bool = False


@dataclass(frozen=True)
class DataFile:
    """`options` are the ones that were used, and `preview` is the top left corner of the file as it was saved.

    `words` has the named columns that hold text, for a worksheet's text columns. A column's numbers are only a
    guess while one of the `questions` about it is open. `unread` counts the numbers in other tables of the sheet.
    """

    columns: list[FileColumn]
    notes: list[str]
    sheets: list[str]
    options: ReadOptions
    preview: list[list[str]]
    words: Mapping[str, Sequence[str]] = field(default_factory=dict)
    questions: Sequence[Question] = ()
    unread: int = 0

    def first_cells(self, column: FileColumn) -> list[str]:
        """Return a few of the column's cells to know it by, with ? for those that a question leaves open."""
        is_open = any(question.blocks(column.name) for question in self.questions)
        return ["?" if is_open else text for text in column.texts[:3]]


@dataclass(frozen=True)
class ColumnChoice:
    """Indices into `DataFile.columns`, and the unit of the file's numbers: "" for the target's own.

    `further` columns hold more readings of the same quantity, in the same unit.
    """

    source: int | None
    uncertainty: int | None = None
    unit: str = ""
    further: tuple[int, ...] = ()
