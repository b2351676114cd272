"""Finding the rows of data among titles, settings, other tables and the means written under them."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

from apps.analysis.language import gettext as _
from apps.analysis.problems import excerpt
from apps.analysis.tables.kinds import EMPTY, MISSING, NUMBER, PLUS_MINUS, TEXT, WITH_UNIT, numbers_in
from apps.analysis.tables.names import folded
from apps.analysis.tables.questions import Notes
from apps.analysis.tables.regions import Region

_SUMMARY = re.compile(
    r"(?:mean|average|avg|median|total|totale|totals|sum|summe|suma|somme|somma|sd|sem|std\w*|st ?dev|standard\w*"
    r"|min|max|minimum|maximum|mittel\w*|durchschnitt|gesamt|media|mitjana|moyenne|promedio|srednia|gemiddelde"
    r"|desv\w*|ecart|odchylenie|slope|intercept)\b"
)
_LONGEST_FOOTER = 12
_AS_NUMBERS = str.maketrans({WITH_UNIT: NUMBER, PLUS_MINUS: NUMBER})
# Text that starts like a number is a reading with a slip in it. 1/T is a name.
SPOILT = re.compile(r"[<>~≈]? ?[-+]?[0-9](?!/)")
_SPOILT_READING = re.compile(rf"{SPOILT.pattern}\S*")


@dataclass(frozen=True, eq=False)
class Block:
    """Rows of a region that belong together."""

    region: Region
    rows: list[int]

    @cached_property
    def counts(self) -> list[Counter[str]]:
        """For each column, how many cells it has of each kind; a number with a unit or a ± counts as a number."""
        counts: list[Counter[str]] = [Counter() for _column in range(self.region.width)]
        for shape, times in Counter(self.region.shapes[row] for row in self.rows).items():
            for count, kind in zip(counts, shape.translate(_AS_NUMBERS), strict=False):
                count[kind] += times
        return counts

    @cached_property
    def columns(self) -> list[int]:
        """The columns that are well filled with numbers."""
        most = max((count[NUMBER] for count in self.counts), default=0)
        filled = [c for c, count in enumerate(self.counts) if 2 * count[NUMBER] >= most]
        return [c for c in filled if self.counts[c][NUMBER] >= self.counts[c][TEXT]] or filled

    @cached_property
    def size(self) -> int:
        return sum(count[NUMBER] for count in self.counts)

    @property
    def is_labelled(self) -> bool:
        """Whether each row has words before its numbers."""
        return any(count[TEXT] == len(self.rows) for count in self.counts[: self.columns[0]])

    @property
    def place(self) -> str:
        return self.region.range_name(self.rows[0], self.columns[0], self.rows[-1], self.columns[-1])

    def kinds_in(self, row: int) -> str:
        """The shape of any row of the region, in this block's columns."""
        return "".join(self.region.shapes[row][column] for column in self.columns)


def find_blocks(region: Region, start: int, as_one: bool) -> list[Block]:
    """Runs of rows with numbers. Empty rows and remarks do not end one, but a new header or other columns do."""
    runs: list[list[int]] = []
    seen: set[str] = set()
    used: set[int] = set()
    for row in compress(range(start, len(region.rows)), region.numeric[start:]):
        shape, gap = region.shapes[row], range(runs[-1][-1] + 1 if runs else row, row)
        if not runs or (gap and not as_one and not _goes_on(region, runs[-1], gap, used)):
            runs.append([])
            seen, used = set(), set()
        elif gap:
            runs[-1].extend(r for r in gap if set(region.shapes[r]) - {EMPTY} == {MISSING})
        runs[-1].append(row)
        if shape not in seen:
            seen.add(shape)
            used |= _number_columns(shape)
    return [Block(region, run) for run in runs]


def without_preamble(block: Block) -> Block:
    """Settings and headers can hold numbers too, but have words where the data have none."""
    first = next((i for i, row in enumerate(block.rows[:-1]) if not _is_preamble(block, row)), len(block.rows) - 1)
    return Block(block.region, block.rows[first:]) if first else block


def without_footer(block: Block, notes: Notes) -> Block:
    region, rows = block.region, block.rows
    end, key = len(rows), block.columns[0]
    for index in reversed(range(max(1, len(rows) - _LONGEST_FOOTER), len(rows))):
        if _is_labelled_footer(block, rows[index]):
            end = index
        elif region.shapes[rows[index]][key] != EMPTY:
            break
    # Rows that lack the first column are a longer run, or a mean that nobody labelled.
    keyed = end
    while keyed > 0 and region.shapes[rows[keyed - 1]][key] == EMPTY:
        keyed -= 1
    if 0 < end - keyed <= 3 and keyed > 1:
        above = rows[:keyed]
        sparse = numbers_in(region.shapes[rows[keyed]]) < max(2, len(block.columns) / 2)
        numbered = sparse and _plain_numbers(region, above, key) == list(range(1, keyed + 1))
        if _sums_up(block, above, rows[keyed]) or numbered:
            end = keyed
        elif rows[keyed] > above[-1] + 1 or numbers_in(region.shapes[rows[keyed]]) == 1:
            text = _("{row} lacks the first column: “{text}”.")
            end = end if is_kept(region, rows[keyed], text, notes) else keyed
    elif end > 3 and len(block.columns) > 1 and _sums_up(block, rows[: end - 1], rows[end - 1]):
        text = _("{row} equals the sum or mean of those before it: “{text}”.")
        end -= not is_kept(region, rows[end - 1], text, notes)
    if end == len(rows):
        return block
    if f"row-{rows[end] + 1}" not in notes.questions:
        message = _("The cells {cells} look like a summary, and were left out. If they are readings, choose the range.")
        notes.append(message.format(cells=region.range_name(rows[end], key, rows[-1], block.columns[-1])))
    return Block(region, rows[:end])


def is_kept(region: Region, row: int, doubt: str, notes: Notes) -> bool:
    """Ask whether a row holds readings. `doubt` is a sentence with places for its name and its text."""
    text = doubt.format(row=region.row_name(row), text=excerpt(" ".join(filter(None, region.rows[row]))))
    answers = {"omit": _("It holds no readings. Leave it out."), "keep": _("It holds readings. Keep it.")}
    return notes.ask(f"row-{row + 1}", text, answers) == "keep"


def note_skipped_rows(block: Block, header: int | None, notes: Notes) -> None:
    """Remarks among the data, and readings that are commented out or spoilt."""
    region, kept = block.region, set(block.rows)
    after_header = range(region.start if header is None else header + 1, len(region.rows))
    skipped = [row for row in after_header if row not in kept and _is_missed(block, row)]
    for row in skipped[:3]:
        if header is not None and region.rows[row] == region.rows[header]:
            message = _(
                "{row} repeats the header, and the table goes on after it. For one run alone, choose its range."
            )
        else:
            message = _("{row} is not a row of readings, and was left out: “{text}”.")
        notes.append(message.format(row=region.row_name(row), text=excerpt(" ".join(filter(None, region.rows[row])))))
    spoilt = (
        r for r in skipped if r not in region.comments and _SPOILT_READING.fullmatch(region.rows[r][block.columns[0]])
    )
    if (slip := next(spoilt, None)) is not None:
        text = _("{row}: “{text}” looks like a reading, but is not a number. Correct it in the file.")
        text = text.format(row=region.row_name(slip), text=excerpt(region.rows[slip][block.columns[0]]))
        notes.ask("unreadable", text, {"omit": _("Go on without the cells that cannot be read.")})
    if len(skipped) > 3:
        notes.append(_("In all, {count} such rows were left out.").format(count=len(skipped)))


def _is_missed(block: Block, row: int) -> bool:
    region = block.region
    if row in region.comments:
        return re.fullmatch(r"[-+#%/0-9.,eE]*[0-9]", "".join(region.rows[row]).replace(" ", "")) is not None
    if row == block.rows[-1] + 1 and not region.numeric[row]:
        return SPOILT.match(region.rows[row][block.columns[0]]) is not None
    return block.rows[0] < row < block.rows[-1] and bool(region.shapes[row].strip())


def _number_columns(shape: str) -> set[int]:
    return {column for column, kind in enumerate(shape) if kind in (NUMBER, WITH_UNIT)}


def _goes_on(region: Region, run: list[int], gap: range, used: set[int]) -> bool:
    shape = region.shapes[gap.stop]
    worded = [row for row in gap if TEXT in region.shapes[row]]
    new = _number_columns(shape) - used
    if new and (worded or region.shapes[run[-1]].find(NUMBER) != shape.find(NUMBER) or len(new) > len(used)):
        return False
    # A line of words is a header if it covers the numbers below it. The same one again starts a page, or a new run.
    key = min(used)
    restarts = region.rows[gap.stop][key] == region.rows[run[0]][key]
    above = [] if restarts else region.rows[max(0, run[0] - 3) : run[0]]
    headers = [row for row in worded if sum(region.shapes[row][c] == TEXT for c in used) >= min(2, len(used))]
    if len(used) == 1 and len(worded) == len(gap) and region.shapes[run[-1]] == shape and TEXT not in shape:
        return True  # A spoilt reading in a single column.
    return all(region.rows[row] in above or (row in region.comments and len(gap) == 1) for row in headers)


def numbers_trials(block: Block, row: int) -> bool:
    """Whether the row is 1, 2, 3 under a name that spans those columns."""
    region = block.region
    filled = [column for column, cell in enumerate(region.rows[row]) if cell]
    if not row or region.numeric[row - 1] or len(filled) < 2 or region.rows[row][block.columns[0]]:
        return False
    counted = [region.rows[row][column] for column in filled[:2]] == ["1", "2"]
    return counted and [region.shapes[row - 1][column] for column in filled[:2]] == [TEXT, EMPTY]


def numbers_columns(block: Block, row: int) -> bool:
    """Return whether the row is 1, 2, 3 over rows with labels, and has no label like theirs, as a plate's columns."""
    cells, first = block.region.rows[row], block.columns[0]
    counts = [cells[column] for column in block.columns] == [str(n + 1) for n in range(len(block.columns))]
    below = [block.region.rows[other][first - 1] for other in block.rows[:4] if other > row]
    if not counts or len(block.columns) < 3 or not first or not below or not all(below):
        return False
    return not re.search(r"\w", cells[first - 1]) or below[:2] == ["A", "B"]


def _is_preamble(block: Block, row: int) -> bool:
    if numbers_trials(block, row) or (row == block.rows[0] and numbers_columns(block, row)):
        return True
    kinds = block.kinds_in(row)
    if WITH_UNIT in kinds and NUMBER not in kinds[1:] and len(block.rows) > 2 and row == block.rows[0]:
        # Masses such as 10 g and 20 g over columns of bare numbers are names, unless there are names above them.
        bare = not any(WITH_UNIT in block.kinds_in(other) for other in block.rows[1:20])
        if bare and not (row and TEXT in block.kinds_in(row - 1)):
            return True
    if not numbers_in(kinds):
        return TEXT in kinds
    under_names = row > 0 and not block.region.numeric[row - 1] and set(block.kinds_in(row - 1)) == {TEXT}
    return not under_names and (kinds[0] == TEXT or kinds.count(TEXT) > numbers_in(kinds))


def _is_labelled_footer(block: Block, row: int) -> bool:
    shape = block.region.shapes[row]
    first = len(shape) - len(shape.lstrip())
    if shape[first] != TEXT:
        return False
    label = block.region.rows[row][first]
    if first in block.columns:
        return SPOILT.match(label) is None
    return _SUMMARY.match(folded(label)) is not None or block.counts[first][TEXT] * 3 < len(block.rows)


def _plain_numbers(region: Region, rows: list[int], column: int) -> list[float]:
    try:
        return [float(cell.replace(",", ".")) for row in rows if (cell := region.rows[row][column])]
    except ValueError:
        return []


def _sums_up(block: Block, above: list[int], row: int) -> bool:
    """Whether each number in the row is the sum or the mean of varying numbers above it, to the digits that it has."""
    for column in _number_columns(block.region.shapes[row]):
        last, values = _plain_numbers(block.region, [row], column), _plain_numbers(block.region, above, column)
        if not last or len(set(values)) < 2:
            return False
        decimals = len(re.split("[.,]", block.region.rows[row][column] + ".")[1])
        total, margin = sum(values), 0.51 * 10.0**-decimals if decimals else 0
        if not any(math.isclose(last[0], guess, abs_tol=margin) for guess in (total, total / len(values))):
            return False
    return True
