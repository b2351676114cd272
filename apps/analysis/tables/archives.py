"""Measuring an xlsx or ods file before it is loaded, since calamine allocates each sheet's whole bounding box."""

import io
import re
import zipfile
import zlib

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.tables import bounds
from apps.analysis.tables.regions import column_index

# A cell that closes itself has only a format, and is not loaded.
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,7})([0-9]{1,12})["'][^<>]*(?<!/)>(?!</)""")
_ODS_ROWS = re.compile(rb"""number-rows-repeated=["']([0-9]{1,18})""")
_ODS_COLUMNS = re.compile(rb"""number-columns-repeated=["']([0-9]{1,18})""")


def check_archive(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = archive.namelist()
            if not any(name == "content.xml" or name.lower().startswith("xl") for name in names):
                message = _(
                    "This is a zip archive or a document, not a workbook. Unpack it, or export the table as CSV."
                )
                raise AnalysisError("file-type", message)
            bounds.check_unpacked(sum(member.file_size for member in archive.infolist()))
            for member in archive.infolist():
                if member.filename == "content.xml" or re.search(r"worksheets/[^/]+\.xml$", member.filename):
                    with archive.open(member) as part:
                        check = _check_ods if member.filename == "content.xml" else _check_xlsx
                        check(part.read(member.file_size))
    except AnalysisError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError):
        raise damaged() from None


def damaged() -> AnalysisError:
    message = _("The workbook cannot be opened: it is damaged, or is not a spreadsheet. Save it again as xlsx or CSV.")
    return AnalysisError("damaged", message)


def _check_xlsx(sheet: bytes) -> None:
    letters, rows = set(), set()
    for cell in _XLSX_CELL.finditer(sheet):
        letters.add(cell[1])
        rows.add(cell[2])
        if len(rows) > bounds.LINES or len(letters) > bounds.COLUMNS:
            break
    width = max((column_index(name.decode()) + 1 for name in letters), default=0)
    bounds.check_extent(max(map(int, rows), default=0), width)


def _check_ods(content: bytes) -> None:
    for table in re.split(rb"<table:table\s", content)[1:]:
        height = width = 0
        for row in table.split(b"<table:table-row")[1:]:
            repeated = _ODS_ROWS.search(row, 0, row.find(b">"))
            height += int(repeated[1]) if repeated else 1
            # Sheets end in a million empty rows and columns, which do not count.
            if (last := row.rfind(b"value-type=")) >= 0:
                filled = row[: row.find(b">", last)]
                cells = filled.count(b"<table:table-cell") + filled.count(b"<table:covered-table-cell")
                width = max(width, cells + sum(int(count) - 1 for count in _ODS_COLUMNS.findall(filled)))
                bounds.check_extent(height, width)
