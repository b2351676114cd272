"""The rows above the data: which holds the names, and what the others add to them."""

import re
from dataclasses import replace

from apps.analysis.language import gettext as _
from apps.analysis.problems import excerpt
from apps.analysis.tables.blocks import Block, numbers_columns, numbers_trials
from apps.analysis.tables.capitals import spellings_of_capitals
from apps.analysis.tables.kinds import DATE, EMPTY, MISSING, NUMBER, PLUS_MINUS, TEXT, kind, numbers_in
from apps.analysis.tables.names import Heading, names_time, plain_text, read_heading
from apps.analysis.tables.questions import Notes
from apps.analysis.tables.unit_names import is_lab_unit, is_unit, tidy_unit

_LOOK_BACK = 30
# Units that are more often the symbols of quantities.
_ALSO_SYMBOLS = set("CFHLSTlh")
_NEVER_A_NAME = re.compile(r"lbf|kgf|kN|kg|[cmn]m|m[LV]|[kM]?Hz|[hkMG]Pa|psi|rpm|°[CF]")
_NAME_WITH_UNIT = re.compile(r"[^\W\d]{1,3} ?\(.+\)")
_BRACKETED = re.compile(r"\w ?[(\[][^()\[\]]{1,20}[)\]]")


def find_header(block: Block, notes: Notes) -> int | None:
    """The row of names: the nearest one with words over the data, unless that holds their units."""
    above = _rows_above(block)
    if not above:
        return None
    nearest, further = above[0], above[1] if len(above) > 1 and above[1] >= above[0] - 2 else None
    if further is not None and _covers(block, further):
        letters = _over_data(block, nearest)
        if _holds_units(block, nearest) and not set(letters) <= _ALSO_SYMBOLS:
            is_timed = any(
                names_time(n) and u in "sh" for n, u in zip(_over_data(block, further), letters, strict=True)
            )
            if set(letters) & _ALSO_SYMBOLS and all(len(letter) == 1 for letter in letters) and not is_timed:
                text = _("{row} could hold units or the quantities’ symbols: “{text}”.")
                text = text.format(row=block.region.row_name(nearest), text=excerpt(" ".join(letters)))
                answers = {"units": _("They are units."), "symbols": _("They are symbols.")}
                return further if notes.ask("letters", text, answers) == "units" else nearest
            return further
        if _holds_symbols(block, further, nearest):
            message = _("{row} and the next could both hold the names, and the first was used. Check the header row.")
            notes.append(message.format(row=block.region.row_name(further)))
            return further
    if named := [row for row in above if _covers(block, row)]:
        return named[0]
    # Names for only some columns. One cell at the left edge is rather a title.
    return nearest if block.kinds_in(nearest)[1:].strip() and nearest == block.rows[0] - 1 else None


def read_headings(block: Block, header: int | None) -> tuple[list[Heading], int]:
    """A heading for each column of the region, and the first row that added to them."""
    region = block.region
    headings, top = [Heading()] * region.width, block.rows[0]
    if header is not None:
        cells = _cells(block, header)
        may_be_comment = next(filter(None, cells), "").startswith("%")
        headings, top = [read_heading(cell, may_be_comment) for cell in cells], header
        for row in range(header + 1, min(block.rows[0], header + 5)):
            if not _is_data(block, row):
                headings = _with_units(headings, block, row)
        if header and not region.numeric[header - 1]:
            fuller = _with_row_above(headings, block, header - 1)
            headings, top = fuller, header - (fuller != headings)
        if _names_only_units(block, header, headings):
            headings = _with_units(headings, block, header)
    for row in uncertainty_rows(block, header):
        top = min(top, row)
        for column, cell in enumerate(region.rows[row]):
            if kind(cell) == PLUS_MINUS:
                headings[column] = replace(headings[column], uncertainty=read_heading(cell).uncertainty)
    return headings, top


def note_unused_rows(block: Block, header: int | None, headings: list[Heading], top: int, notes: Notes) -> None:
    """Rows of words near the header that added nothing, although they may hold names or units."""
    region = block.region
    if header is None:
        near = range(max(region.start, top - _LOOK_BACK), top)
        unused = [row for row in near if _BRACKETED.search(" ".join(region.rows[row]))][-1:]
        if any(heading.unit for heading in headings) or (unused == [top - 1] and top - 1 not in region.comments):
            return
    else:
        between = range(header + 1, min(block.rows[0], header + 5))
        blank = [Heading()] * region.width
        unused = [r for r in between if _is_worded(block, r) and _with_units(blank, block, r) == blank]
        lacks_units = not all(headings[column].unit for column in block.columns)
        if top == header > 0 and lacks_units and len(block.columns) > 1 and _is_worded(block, header - 1):
            unused.insert(0, header - 1)
    for row in unused:
        message = _("{row} was not used: “{text}”. If it holds names or units, check those of each column.")
        text = message.format(row=region.row_name(row), text=excerpt(" ".join(filter(None, region.rows[row]))))
        words = [
            word
            for c in block.columns
            if not headings[c].unit
            for word in re.split(r"[\s()\[\]]+", region.rows[row][c])
        ]
        if header is not None and any(len(word) > 1 and word != "in" and is_lab_unit(word) for word in words):
            notes.ask(f"row-{row + 1}", text, {"omit": _("It holds no units. Leave it out.")})
        else:
            notes.append(text)


def _is_worded(block: Block, row: int) -> bool:
    """Whether the row has words over most of the data, and is more than a rule."""
    kinds = block.kinds_in(row)
    has_letters = any(character.isalpha() for cell in _over_data(block, row) for character in cell)
    return has_letters and 2 * kinds.count(TEXT) > len(kinds) and not numbers_in(kinds) and _covers(block, row)


def _names_only_units(block: Block, header: int, headings: list[Heading]) -> bool:
    """Whether the header is a row such as `sec, lbf`. Symbols such as `m, T` or `mg` rather name quantities."""
    cells = _over_data(block, header)
    if any(headings[column].unit for column in block.columns) or not all(map(is_lab_unit, cells)):
        return False
    return any(_NEVER_A_NAME.fullmatch(tidy_unit(cell)) for cell in cells)


def uncertainty_rows(block: Block, header: int | None) -> list[int]:
    """Rows such as ± 0.1, under the header or under the data."""
    region = block.region
    top = block.rows[0] - 1 if header is None else header + 1
    near = (*range(top, min(block.rows[0], top + 3)), block.rows[-1] + 1)
    return [r for r in near if 0 <= r < len(region.rows) and PLUS_MINUS in region.shapes[r] and not region.numeric[r]]


def _rows_above(block: Block) -> list[int]:
    """Up to three rows of words, the nearest first."""
    region, top = block.region, block.rows[0]
    if top == region.start:  # A range may leave out the first readings, and still wants their names.
        while top and _is_data(block, top - 1):
            top -= 1
    found: list[int] = []
    for row in range(top - 1, max(-1, top - _LOOK_BACK), -1):
        kinds = "".join(kind(plain_text(cell)) for cell in region.rows[row] if cell.strip("#%/-=_ "))
        if region.numeric[row]:
            # Names may be numbers, if the first is not and none is lacking.
            full = EMPTY not in block.kinds_in(row)[1:] and block.kinds_in(row)[0] != NUMBER
            in_place = row == top - 1 - len(found) and all(_holds_units(block, below) for below in found)
            if not numbers_in(block.kinds_in(row)) or (
                in_place and (full or numbers_trials(block, row) or numbers_columns(block, row))
            ):
                found.append(row)
                continue
            break
        if (TEXT in kinds or DATE in kinds) and PLUS_MINUS not in kinds:
            found.append(row)
    return found[:3]


def _is_data(block: Block, row: int) -> bool:
    return block.region.numeric[row] and TEXT not in block.kinds_in(row) and numbers_in(block.kinds_in(row)) > 0


def _cells(block: Block, row: int) -> list[str]:
    """The row's cells over the columns that they name: a comment sign or a doubled tab can push them aside."""
    cells = block.region.rows[row]
    used = [column for column, count in enumerate(block.counts) if count[EMPTY] < len(block.rows)]
    words = [cell for cell in cells if cell]
    if len(words) == len(used) + 1 and words[0] in ("#", "%", "//"):
        words = words[1:]
    elif all(cells[column] for column in used) or len(used) < 2:
        return cells
    if len(words) != len(used) or (len(used) > 1 and not cells[used[0]] and used[-1] - used[0] < len(used)):
        return cells
    placed = dict(zip(used, words, strict=True))
    return [placed.get(column, "") for column in range(len(cells))]


def _over_data(block: Block, row: int) -> list[str]:
    cells = _cells(block, row)
    return [plain_text(cells[column]) for column in block.columns]


def _covers(block: Block, row: int) -> bool:
    cells = _over_data(block, row)
    is_setting = len(cells) > 1 and cells[0].endswith(":") and not cells[1].endswith(":")
    return 2 * sum(map(bool, cells)) > len(cells) and not is_setting


def _is_marked_unit(cell: str) -> bool:
    return cell[0] + cell[-1] in ("[]", "()") or (cell.startswith(("in ", "en ", "/")) and is_lab_unit(cell))


def _holds_units(block: Block, row: int) -> bool:
    cells = [cell for cell in _over_data(block, row) if tidy_unit(cell) and kind(cell) != MISSING]
    # F (N) is a name with its unit, although farads times newtons would do for a unit too.
    if any(_NAME_WITH_UNIT.fullmatch(cell) and not _is_marked_unit(cell) for cell in cells):
        return False
    units = sum(
        _is_marked_unit(cell) or is_lab_unit(cell) or is_lab_unit(cell.lower()) or bool(spellings_of_capitals(cell))
        for cell in cells
        if len(cell) > 1
    )
    units += sum(is_lab_unit(cell) for cell in cells if len(cell) == 1)
    if 2 * units > len(cells):
        return True
    # Rarer units count beside one that is beyond doubt.
    sure = any(len(cell) > 1 and is_lab_unit(cell) for cell in cells)
    return sure and 2 * sum(is_lab_unit(cell) or is_unit(cell) for cell in cells) > len(cells)


def _holds_symbols(block: Block, upper: int, lower: int) -> bool:
    """Whether the upper row has short names, and the lower one describes them."""
    short, long = _over_data(block, upper), _over_data(block, lower)
    if len(short) < 3 or not all(short) or len(set(short)) < len(short) or numbers_in(block.kinds_in(upper)):
        return False
    return 2 * len("".join(short)) < len("".join(long))


def _with_units(headings: list[Heading], block: Block, row: int) -> list[Heading]:
    if PLUS_MINUS in block.region.shapes[row]:
        return headings
    cells = [plain_text(cell) for cell in _cells(block, row)]
    bare = _holds_units(block, row)
    units = [tidy_unit(cell) if bare and kind(cell) != MISSING else read_heading(cell).unit for cell in cells]
    return [replace(heading, unit=heading.unit or unit) for heading, unit in zip(headings, units, strict=True)]


def _with_row_above(headings: list[Heading], block: Block, row: int) -> list[Heading]:
    """Units may stand above the names, and so may a title for each group of columns."""
    cells = [plain_text(cell) for cell in block.region.rows[row]]
    filled = [cell for cell in cells if cell]
    if filled and all(_is_marked_unit(cell) and (len(filled) > 1 or is_lab_unit(cell)) for cell in filled):
        return _with_units(headings, block, row)
    names = [headings[column].name for column in block.columns]
    needed = len(set(names)) < len(names) or not all(names)
    if len(filled) < 2 or not (needed or any(read_heading(cell).unit for cell in filled if len(filled) < len(names))):
        return headings
    joined, group = [], Heading()
    for heading, cell in zip(headings, cells, strict=True):
        if cell or not heading.name:
            group = read_heading(cell)
        joined.append(replace(heading, name=f"{group.name} {heading.name}".strip(), unit=heading.unit or group.unit))
    return joined
