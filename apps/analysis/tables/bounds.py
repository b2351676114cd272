"""The bounds that keep one file from hanging a worker or exhausting its memory. See docs/data-files.md."""

from pathlib import Path

from apps.analysis import limits
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError

LARGEST_FILE = 25_000_000
UNPACKED_BYTES = 250_000_000
# A full table, and room for what stands above it.
LINES = limits.ROWS + 1_000
COLUMNS = 2_000
CELLS = 6_000_000
WORKBOOK_MEMORY = 1_500_000_000
WORKBOOK_SECONDS = 30


def content_of(path: Path) -> bytes:
    """No more of the file than it takes to tell that it is too large."""
    try:
        with path.open("rb") as file:
            return file.read(LARGEST_FILE + 1)
    except OSError as error:
        message = _("Cannot read {path}: {reason}.").format(path=path, reason=error.strerror)
        raise AnalysisError("unreadable", message) from None


def check_size(size: int) -> None:
    if size > LARGEST_FILE:
        message = _("The file is larger than the limit of {limit} MB. Export only the part that you need.")
        raise AnalysisError("too-large", message.format(limit=LARGEST_FILE // 10**6))


def check_unpacked(size: int) -> None:
    if size > UNPACKED_BYTES:
        message = _("Unpacked, the workbook is larger than the limit of {limit} MB. Copy your table to a new workbook.")
        raise AnalysisError("too-large", message.format(limit=UNPACKED_BYTES // 10**6))


def check_cells_in_all(cells: int) -> None:
    if cells > CELLS:
        message = _("Together the sheets span more than the limit of {limit} cells. Copy your table to a new workbook.")
        raise AnalysisError("too-large", message.format(limit=CELLS))


def check_extent(rows: int, columns: int) -> None:
    if rows > LINES:
        message = _("The file reaches down to row {rows}, and the limit is {limit} rows.")
        limit = limits.ROWS
    elif columns > COLUMNS:
        message = _("The file reaches across {columns} columns, and the limit is {limit}.")
        limit = COLUMNS
    elif rows * columns > CELLS:
        message = _("The file spans {rows} rows by {columns} columns, and the limit is {limit} cells.")
        limit = CELLS
    else:
        return
    cure = _("Keep only the part that you need, and delete any stray cell far from the table.")
    raise AnalysisError("too-large", f"{message.format(rows=rows, columns=columns, limit=limit)} {cure}")
