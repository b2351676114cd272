"""What the reader is told, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

# Cells as text, from A1. Rows may differ in length.
Grid = list[list[str]]


class Stored(str):
    """A workbook's own number. Its point is the decimal mark, however the text around it is written."""

    __slots__ = ()


@dataclass(frozen=True)
class Sheet:
    """A workbook's sheet or a logger's data set. `grid` makes its cells, so that only one is in memory at a time."""

    name: str
    visible: bool
    grid: Callable[[], Grid]


@dataclass(frozen=True)
class ReadOptions:
    """None means "detect".

    `header_row` counts from 1 as in the preview, is a column's number when `transposed`, and is 0 for no header.
    `cells` is a range such as B3:F40, B3:F, B:F or 3:40. A `separator` of " " stands for any run of spaces and tabs.
    """

    sheet: str | None = None
    header_row: int | None = None
    cells: str | None = None
    decimal_mark: str | None = None
    transposed: bool | None = None
    separator: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class FileColumn:
    """`u` was typed inside the cells. `texts` are the cells as the engine reads them: no unit, and a decimal point.

    `other_units` are what a unit in capitals may also stand for. `as_shown` has, by row, the fractions and the angles
    in minutes, whose last digit a decimal cannot tell.
    """

    name: str
    unit: str
    values: list[float | None]
    u: list[float | None]
    uncertainty_of: str | None
    texts: list[str]
    other_units: tuple[str, ...] = ()
    as_shown: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class DataFile:
    """`options` are the ones that were used, and `preview` is the top left corner of the file as it was saved.

    `words` has the named columns that hold text, for a worksheet's text columns.
    """

    columns: list[FileColumn]
    notes: list[str]
    sheets: list[str]
    options: ReadOptions
    preview: list[list[str]]
    words: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class ColumnChoice:
    """Indices into `DataFile.columns`, and the unit of the file's numbers: "" for the target's own."""

    source: int | None
    uncertainty: int | None = None
    unit: str = ""
