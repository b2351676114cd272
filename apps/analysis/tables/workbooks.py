"""The sheets of an xlsx, xls or ods workbook, as grids."""

import io
import json
import os
import re
import subprocess
import sys
import zipfile
from functools import partial

from apps.analysis.characters import all_storable
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.tables import bounds, workbook_process
from apps.analysis.tables.model import Grid, Sheet, Stored

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_sheets(content: bytes) -> list[Sheet]:
    if content.startswith(_ZIP):
        _check_archive(content)
    lines = _converted(content).splitlines()
    sheets, spanned = [], 0
    for about, cells, looks in zip(lines[::3], lines[1::3], lines[2::3], strict=True):
        name, visible, height, width = all_storable(json.loads(about))
        bounds.check_extent(height, width)
        spanned += height * width
        sheets.append(Sheet(name, visible, partial(_grid, cells), partial(json.loads, looks)))
    bounds.check_cells_in_all(spanned)
    return sheets


def _check_archive(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError, OverflowError):
        raise _damaged() from None
    if not any(member.filename == "content.xml" or member.filename.lower().startswith("xl") for member in members):
        message = _("This is a zip archive or a document, not a workbook. Unpack it, or export the table as CSV.")
        raise AnalysisError("file-type", message)
    bounds.check_unpacked(sum(member.file_size for member in members))


def _damaged() -> AnalysisError:
    message = _("The workbook cannot be opened: it is damaged, or is not a spreadsheet. Save it again as xlsx or CSV.")
    return AnalysisError("damaged", message)


def _grid(cells: bytes) -> Grid:
    rows: Grid = json.loads(cells, parse_float=Stored, parse_int=Stored)
    # JSON escapes every character that may need cleaning, and most workbooks have none.
    return all_storable(rows) if re.search(rb"\\[ubf]|\x7f", cells) else rows


def _converted(content: bytes) -> bytes:
    # -P keeps this package's own modules from hiding the standard library's.
    command = [sys.executable, "-P", workbook_process.__file__, str(bounds.WORKBOOK_MEMORY), str(bounds.CELLS)]
    # openpyxl imports NumPy, which would reserve memory for a thread on every core.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    try:
        done = subprocess.run(  # noqa: S603
            command, input=content, capture_output=True, timeout=bounds.WORKBOOK_SECONDS, env=environment
        )
    except (subprocess.TimeoutExpired, OSError):
        message = _("The workbook could not be opened within {limit} seconds. Save your table as CSV, and use that.")
        raise AnalysisError("too-much-work", message.format(limit=bounds.WORKBOOK_SECONDS)) from None
    if done.returncode == workbook_process.LOCKED:
        raise AnalysisError("locked", _("The workbook has a password. Save a copy without one, and use that."))
    if done.returncode:
        raise _damaged()
    return done.stdout
