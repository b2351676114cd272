"""A program that turns a workbook on standard input into a line of JSON for each sheet.

Calamine aborts its process when it cannot allocate what a damaged file asks for, so it gets a process of its own.
Nothing of Labsite is imported here, which keeps the start short.
"""

import contextlib
import io
import json
import sys
from datetime import timedelta

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

LOCKED = 3


def _plain(cell: object) -> object:
    if isinstance(cell, float):
        if cell - cell != 0:
            return str(cell)
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds():.15g} s"
    return cell if type(cell) is int else str(cell).strip()


def main(memory: int, cells: int) -> int:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has these limits.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    except PasswordError:
        return LOCKED
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            height, width = (last + 1 for last in sheet.end or (-1, -1))
            cells -= height * width
            rows = sheet.to_python(skip_empty_area=False) if cells >= 0 else []
            print(json.dumps([about.name, about.visible == SheetVisibleEnum.Visible, height, width]))
            print(json.dumps([[_plain(cell) for cell in row] for row in rows]))
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
