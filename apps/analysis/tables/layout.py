"""Which cells of a grid are the table, and which way round it lies."""

from dataclasses import dataclass

from apps.analysis import limits
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.tables.blocks import (
    SPOILT,
    Block,
    find_blocks,
    is_kept,
    note_skipped_rows,
    numbers_columns,
    numbers_trials,
    without_footer,
    without_preamble,
)
from apps.analysis.tables.doubtful_rows import with_names_over_numbers, without_cut_line, without_hidden_rows
from apps.analysis.tables.headers import find_header, note_unused_rows, read_headings, uncertainty_rows
from apps.analysis.tables.kinds import EMPTY, NUMBER, TEXT, numbers_in
from apps.analysis.tables.model import Grid, ReadOptions
from apps.analysis.tables.names import Heading, read_heading
from apps.analysis.tables.questions import Notes
from apps.analysis.tables.regions import Region, Window, read_window
from apps.analysis.worksheet.measuring import too_many_rows

# Only the largest blocks are looked at closely.
_CANDIDATES = 30


@dataclass(frozen=True)
class Layout:
    """`header` is the row of names, and `cells` the range of the whole table. Other tables have `unread` numbers."""

    block: Block
    header: int | None
    headings: list[Heading]
    cells: str
    unread: int


def find_layout(grid: Grid, options: ReadOptions, hidden: set[int], notes: Notes) -> Layout:
    """Find the table in a grid, of which a workbook hides the rows in `hidden`."""
    window = read_window(options.cells) if options.cells else Window()
    region = Region(grid, window, bool(options.transposed))
    block, others = _choose_block(region, options, notes)
    if options.transposed is None and options.header_row is None and (turned := _turned(block, notes)):
        region = Region(grid, Window(turned.start, window.left, turned.stop, window.right), transposed=True)
        block, beside = _choose_block(region, options, notes)
        others += beside
    if others:
        message = _("There are more numbers in {others}, which were left out. To read those, choose their range.")
        places = ", ".join(other.place for other in others[:5]) + (", …" if len(others) > 5 else "")
        notes.append(message.format(others=places))
    if not options.cells:
        block = without_footer(block, notes)
    if len(block.rows) > limits.ROWS:
        raise too_many_rows()
    block, header = _header(block, options, notes)
    note_skipped_rows(block, header, notes)
    block = without_cut_line(without_hidden_rows(block, hidden, notes), header, notes)
    headings, top = read_headings(block, header)
    if options.header_row is None:
        note_unused_rows(block, header, headings, top, notes)
    block, headings = with_names_over_numbers(block, headings, options.separator, notes)
    used = [c for c, count in enumerate(block.counts) if count[EMPTY] < len(block.rows) or headings[c].name]
    bottom = max([block.rows[-1], *uncertainty_rows(block, header)])
    cells = options.cells or region.range_name(top, used[0], bottom, used[-1])
    return Layout(block, header, headings, cells, sum(other.size for other in others))


def no_table() -> AnalysisError:
    message = _("No table of numbers was found. Check that this is the right file, sheet, range and separator.")
    return AnalysisError("no-table", message)


def _header(block: Block, options: ReadOptions, notes: Notes) -> tuple[Block, int | None]:
    """Return the row of names, and the block, which gains that row if it turns out to hold readings."""
    if options.header_row is not None:
        return block, options.header_row - 1 if options.header_row else None
    header = find_header(block, notes)
    region, first = block.region, block.rows[0]
    counted = [region.rows[first][c] for c in block.columns] == [str(n + 1) for n in range(len(block.columns))]
    if header is None and counted and len(block.columns) > 3 and len(block.rows) > 1:
        if not is_kept(region, first, _("{row} may only number the columns: “{text}”."), notes):
            return Block(region, block.rows[1:]), first
    elif header == first - 1 and not numbers_trials(block, first - 1) and not numbers_columns(block, first - 1):
        is_spoilt = all(SPOILT.match(region.rows[first - 1][c]) for c in block.columns)
        if is_spoilt and NUMBER in block.kinds_in(first - 1) + NUMBER * (len(block.columns) == 1):
            text = _("{row} could hold the names or the first readings: “{text}”.")
            text = text.format(row=region.row_name(first - 1), text=excerpt(" ".join(region.rows[first - 1])))
            answers = {"names": _("They are names."), "readings": _("They are readings.")}
            if notes.ask("header", text, answers) == "readings":
                return Block(region, [first - 1, *block.rows]), None
    elif (
        header is None
        and first > region.start
        and TEXT in region.shapes[first - 1]
        and first - 1 not in region.comments
    ):
        message = _("{row} does not give one name for each column, and was not used. Check the names and units.")
        notes.append(message.format(row=region.row_name(first - 1)))
    return block, header


def _choose_block(region: Region, options: ReadOptions, notes: Notes) -> tuple[Block, list[Block]]:
    """Return the first table with a header, unless another is far larger, and the tables that are left out."""
    header_row = options.header_row or 0
    if not 0 <= header_row < max(len(region.rows), 1):
        message = _("There are no readings after row {row}, so it cannot be the header. Choose the row with the names.")
        raise AnalysisError("bad-option", message.format(row=header_row))
    blocks = find_blocks(region, max(region.start, header_row), as_one=bool(options.cells))
    if not blocks:
        raise no_table()
    largest = set(sorted(blocks, key=lambda block: -len(block.rows))[:_CANDIDATES]) | {blocks[0]}
    blocks = [block if header_row else without_preamble(block) for block in blocks if block in largest]
    if header_row and not numbers_in((first := blocks[0]).kinds_in(first.rows[0])):
        blocks[0] = without_preamble(first)
    last_table = max((block.rows[0] for block in blocks if not _is_list(block)), default=0)
    tables = [block for block in blocks if block.rows[0] >= last_table or not _is_list(block)]
    most = max(tables, key=lambda block: block.size)
    sizeable = (block for block in tables if 4 * block.size >= most.size and len(block.rows) > 1)
    headed = (block for block in sizeable if find_header(block, Notes()) is not None)
    chosen = blocks[0] if header_row else next(headed, most)
    if not header_row and len(alike := [b for b in blocks if _names(b) == _names(chosen) != []]) > 1:
        places = {block.place: block for block in alike[:10]}
        answers = {place: _("Read {place}.").format(place=place) for place in places}
        chosen = places[notes.ask("table", _("The file has several tables with the same names."), answers)]
        return chosen, [block for block in tables if block not in alike]
    others = [b for b in blocks if b is not chosen and (b.rows[0] > chosen.rows[0] or len(b.rows) > 20 or b in tables)]
    return chosen, others


def _names(block: Block) -> list[str]:
    header = find_header(block, Notes())
    return [] if header is None else [block.region.rows[header][column] for column in block.columns]


def _is_list(block: Block) -> bool:
    """Lines such as "Sample rate, 100", which are settings if a table follows."""
    return block.is_labelled and (len(block.rows) == 1 or len(block.columns) == 1)


def _turned(block: Block, notes: Notes) -> range | None:
    """The table's rows, if each of them is a quantity with its name in front."""
    is_single_row = len(block.rows) == 1 and len(block.columns) > 2
    if not (block.is_labelled or is_single_row) or len(block.columns) < 2 or len(block.rows) > 100:
        return None
    # Words between the numbers are an instrument's settings.
    if any(count[TEXT] == len(block.rows) > 1 for count in block.counts[block.columns[0] : block.columns[-1]]):
        return None
    if (
        block.rows[0]
        and numbers_columns(block, block.rows[0] - 1)
        and block.region.rows[block.rows[0]][block.columns[0] - 1] == "A"
    ):
        return None
    region = block.region
    labels = [[read_heading(cell) for cell in region.rows[row][: block.columns[0]] if cell] for row in block.rows]
    with_units = 2 * sum(any(label.unit for label in row) for row in labels) >= len(labels)
    header = find_header(block, Notes())
    if header is None:
        turned = with_units or (
            len(block.rows) <= 2 * len(block.columns) and len(set(map(tuple, labels))) == len(labels)
        )
    else:
        turned = with_units and not any(heading.unit for heading in read_headings(block, header)[0])
    if not turned:
        return None
    if header is not None or not with_units:
        notes.append(_("Each row was read as one quantity. If the quantities are in columns, turn transposing off."))
    return range(block.rows[0], block.rows[-1] + 1)
