"""From the bytes of a file to its columns. See docs/data-files.md."""

from dataclasses import replace

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt, suggestion
from apps.analysis.tables import bounds
from apps.analysis.tables.columns import read_columns
from apps.analysis.tables.decoding import decode, refuse_markup
from apps.analysis.tables.jcamp import jcamp_spectrum
from apps.analysis.tables.kinds import TEXT, numbers_in, shapes
from apps.analysis.tables.labelled_uncertainties import with_uncertainties_marked
from apps.analysis.tables.layout import Layout, find_layout, no_table
from apps.analysis.tables.logger_pro import is_logger_pro, read_data_sets
from apps.analysis.tables.looks import apply_number_formats, hidden_rows, without_struck_cells
from apps.analysis.tables.model import DataFile, Grid, ReadOptions, Sheet
from apps.analysis.tables.questions import Notes
from apps.analysis.tables.serial_monitors import serial_log
from apps.analysis.tables.spectra import binary_spectrum, text_spectrum
from apps.analysis.tables.splitting import split
from apps.analysis.tables.workbooks import is_workbook, read_sheets

PREVIEW_ROWS, PREVIEW_COLUMNS = 40, 20
_DETECT = ReadOptions()


def read_file(content: bytes, options: ReadOptions = _DETECT) -> DataFile:
    """Read a table of any supported kind, which is told from the content. Raises only `AnalysisError`."""
    bounds.check_size(len(content))
    if not content.strip():
        raise AnalysisError("no-table", _("The file is empty. Export or save it again."))
    if options.decimal_mark not in (None, "", ".", ","):
        raise AnalysisError("bad-option", _("The decimal mark must be a point or a comma."))
    notes = Notes(options.answers)
    sheet, sheets, opened = _open(content, options, notes)
    shown, looks = sheet.grid(), sheet.looks()
    sheet.prepare(notes)
    apply_number_formats(shown, looks, notes)
    grid = without_struck_cells(shown, looks, notes)
    grid = grid if options.transposed else with_uncertainties_marked(grid)
    layout = find_layout(grid, opened, hidden_rows(looks), notes)
    columns, decimal_mark = read_columns(layout, opened, notes)
    used = replace(
        opened,
        header_row=0 if layout.header is None else layout.header + 1,
        cells=layout.cells,
        decimal_mark=decimal_mark,
        transposed=layout.block.region.transposed,
    )
    return DataFile(
        columns,
        notes.shortened(),
        [sheet.name for sheet in sheets],
        # Passed back, what was detected would settle a question by the guess.
        replace(options, sheet=None if "sheet" in notes.questions else opened.sheet) if notes.questions else used,
        _preview(shown),
        _words(layout),
        list(notes.questions.values()),
        layout.unread,
    )


def _words(layout: Layout) -> dict[str, list[str]]:
    block = layout.block
    holding = [(c, heading.name) for c, heading in enumerate(layout.headings) if heading.name and block.counts[c][TEXT]]
    return {name: [block.region.rows[row][column].strip() for row in block.rows] for column, name in holding}


def read_cells(content: bytes, encoding: str | None = None) -> tuple[Grid, list[str]]:
    """A file's cells as text, with notes, for a table that holds no numbers. Of a workbook, its fullest sheet."""
    bounds.check_size(len(content))
    notes = Notes()
    if is_workbook(content):
        return max((sheet.grid() for sheet in read_sheets(content) if sheet.visible), key=len, default=[]), []
    text = decode(content, encoding, notes)[0]
    refuse_markup(text)
    # With no numbers to go by, it is the mark that the most lines have.
    lines = text.splitlines()[:200]
    separator = max("\t;,", key=lambda mark: sum(mark in line for line in lines))
    return split(text, separator, notes)[0], notes.shortened()


def _open(content: bytes, options: ReadOptions, notes: Notes) -> tuple[Sheet, list[Sheet], ReadOptions]:
    """Return the sheet to look for a table in, the file's sheets, and the options with what was settled on the way."""
    settled = replace(options, sheet=None, separator=None, encoding=None)
    if is_workbook(content):
        sheets = read_sheets(content)
        sheet = _choose_sheet(sheets, options.sheet, notes)
        return sheet, sheets, replace(settled, sheet=sheet.name)
    if grid := binary_spectrum(content, notes):
        return _only_sheet(grid), [], settled
    text, encoding = decode(content, options.encoding, notes)
    settled = replace(settled, encoding=encoding)
    if is_logger_pro(text):
        sheets = read_data_sets(text)
        sheet = _choose_sheet(sheets, options.sheet, notes)
        return sheet, sheets, replace(settled, sheet=sheet.name)
    if grid := text_spectrum(text, notes) or jcamp_spectrum(text, notes):
        return _only_sheet(grid), [], settled
    log = serial_log(text, options.separator, notes)
    if log is None:
        refuse_markup(text)
    cells, separator = log or split(text, options.separator, notes)
    return _only_sheet(cells), [], replace(settled, separator=separator)


def _only_sheet(grid: Grid) -> Sheet:
    return Sheet("", True, lambda: grid)


def _choose_sheet(sheets: list[Sheet], name: str | None, notes: Notes) -> Sheet:
    """Return the sheet asked for, or the first with a table of numbers: a cover sheet has too few."""
    if name:
        if (sheet := next((sheet for sheet in sheets if sheet.name == name), None)) is None:
            message = _("The workbook has no sheet “{name}”. Choose one of {sheets}.")
            names = [sheet.name for sheet in sheets]
            raise AnalysisError(
                "bad-option", message.format(name=excerpt(name), sheets=_listed(names)) + suggestion(name, names)
            )
        return sheet
    if len(sheets) == 1:
        return sheets[0]
    found, headers = [], {}
    for sheet in sheets:
        top = sheet.grid()[:500]
        numbers = list(map(numbers_in, shapes(top)))
        counts = list(filter(None, numbers))
        # The rows of words that stand over a row of numbers.
        over = (row for row, own, below in zip(top, numbers, numbers[1:], strict=False) if below and not own)
        headers[sheet.name] = {tuple(filter(None, row)) for row in over if any(row)}
        if counts:
            is_table = sum(count > 1 for count in counts) > 1 or len(counts) > 4
            found.append(((not sheet.visible, not is_table), sheet))
    if not found:
        raise no_table()
    chosen = min(found, key=lambda pair: pair[0])[1]
    alike = {s.name: s for _rank, s in found if s.visible and headers[s.name] & headers[chosen.name]}
    if len(alike) > 1:
        answers = {name: _("Read “{name}”.").format(name=name) for name in alike}
        return alike[notes.ask("sheet", _("Several sheets have a table with the same names."), answers)]
    if others := [sheet.name for _rank, sheet in found if sheet is not chosen and sheet.visible]:
        message = _("The sheet “{name}” was read. There are also numbers in {others}; to read those, choose the sheet.")
        notes.append(message.format(name=chosen.name, others=_listed(others)))
    return chosen


def _listed(names: list[str]) -> str:
    return ", ".join(f"“{excerpt(name)}”" for name in names[:10])


def _preview(grid: Grid) -> list[list[str]]:
    rows = [[str(excerpt(cell)) for cell in row[:PREVIEW_COLUMNS]] for row in grid[:PREVIEW_ROWS]]
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]
