"""A report's measurements: the tables of the screen, made to take less paper."""

import math
from collections.abc import Sequence
from dataclasses import replace

from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Rich, element, joined
from apps.analysis.report import tables
from apps.analysis.report.blocks import Block, Paragraph, Row, Table
from apps.analysis.report.runs import FEWEST_ROWS, SHOWN_WHOLE
from apps.analysis.report.widths import INSET, PAGE, column_widths
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import TableDefinition

LONGEST_UNFOLDED = 15
MOST_RUNS = 30
MOST_NOTES = 30


def folded(table: Table) -> Table:
    """A long, narrow table in up to four stretches side by side."""
    widths = column_widths(table)
    count = min(int((PAGE + INSET) // (sum(widths) + INSET)), math.ceil(len(table.rows) / 10), 4) if widths else 1
    if len(table.rows) <= LONGEST_UNFOLDED or count < 2:
        return table
    length, gap = math.ceil(len(table.rows) / count), list[Rich]([[]])
    header = ((gap + table.header) * count)[1:]
    lines = ([cell for row in table.rows[start::length] for cell in gap + _cells(row)][1:] for start in range(length))
    rows = [Row(cells + gap * (len(header) - len(cells))) for cells in lines]
    return replace(table, header=header, rows=rows, align="l".join([table.align] * count))


def all_runs_table(analysis: Analysis, definition: TableDefinition) -> list[Block]:
    """One table for the readings of all runs: side by side if they fit, or else one below the other."""
    name = definition.name
    runs = [run for run in analysis.runs(definition.per) if name in run.tables and run.tables[name].length]
    found: list[tuple[str, Table]] = []
    notes: list[Block] = []
    caption: list[Rich | str] = []
    for run in runs[:MOST_RUNS]:
        length = run.tables[name].length
        rows = length if length <= SHOWN_WHOLE else max(tables.MOST_ROWS // len(runs), FEWEST_ROWS)
        for block in tables.data_table(run, definition, rows, of_run=True):
            if isinstance(block, Table):
                found.append((run.run_title, block))
            elif isinstance(block, Paragraph):
                is_named = str(block.text[0]).startswith(run.run_title)
                notes.append(block if is_named else replace(block, text=[f"{run.run_title}: ", *block.text]))
        if rows < length:
            caption = [
                _("Of runs with more than {most} rows, the first {shown} are shown.").format(
                    most=SHOWN_WHOLE, shown=rows
                )
            ]
    if not found:
        return notes or [Paragraph([_("“{name}” has no readings yet.").format(name=definition.title)], "note")]
    if len(runs) > MOST_RUNS:
        text = _("The readings of {shown} of the {total} runs are shown.")
        caption.append(text.format(shown=MOST_RUNS, total=len(runs)))
    table = _side_by_side(found)
    table = table if column_widths(table) else folded(_stacked(found))
    return [replace(table, caption=joined([found[0][1].caption, *caption])), *notes[:MOST_NOTES]]


def _cells(row: Row) -> list[Rich]:
    """Struck one by one, since they will share their line with other rows."""
    return [[element("s", *cell)] for cell in row.cells] if row.style == "struck" else row.cells


def _side_by_side(runs: Sequence[tuple[str, Table]]) -> Table:
    """A column that is the same in every run, such as the time, stands once."""
    numbers = sorted({int(str(row.cells[0][0])) for _title, table in runs for row in table.rows})
    columns: dict[int, list[tuple[str, Rich, str, list[Rich]]]] = {}
    for title, table in runs:
        rows = {int(str(row.cells[0][0])): _cells(row) for row in table.rows}
        for index in range(1, len(table.header)):
            cells = [rows[number][index] if number in rows else [] for number in numbers]
            columns.setdefault(index, []).append((title, table.header[index], table.align[index], cells))
    printed: list[tuple[Rich, str, list[Rich]]] = [([_("Row")], "l", [[str(number)] for number in numbers])]
    for group in columns.values():
        if len(group) == len(runs) > 1 and all(one[1:] == group[0][1:] for one in group):
            printed.append(group[0][1:])
        else:
            printed += [([title, element("br"), *header], side, cells) for title, header, side, cells in group]
    headers, sides, contents = zip(*printed, strict=True)
    lines = [Row(list(cells)) for cells in zip(*contents, strict=True)]
    return replace(runs[0][1], header=list(headers), rows=lines, align="".join(sides))


def _stacked(runs: Sequence[tuple[str, Table]]) -> Table:
    """Under the headings of all runs, which differ where their uncertainties do."""
    sides: dict[str, tuple[Rich, str]] = {}
    for _title, table in runs:
        sides |= {repr(header): (header, side) for header, side in zip(table.header, table.align, strict=True)}
    lines = []
    for title, table in runs:
        for row in table.rows:
            cells = dict(zip(map(repr, table.header), row.cells, strict=True))
            lines.append(Row([[title], *(cells.get(key, []) for key in sides)], row.style))
    headers, align = zip(*sides.values(), strict=True)
    return replace(runs[0][1], header=[[_("Run")], *headers], rows=lines, align="l" + "".join(align))
