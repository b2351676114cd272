"""Decimal marks and digit grouping. Only a number such as 1,234 or 1.234 is in doubt; the others settle it."""

import re
from collections import Counter
from collections.abc import Sequence

from apps.analysis.language import gettext as _
from apps.analysis.tables.kinds import STAMP
from apps.analysis.tables.model import ReadOptions, Stored
from apps.analysis.tables.questions import Notes

_NUMERAL = re.compile(r"(?<![0-9.,])[0-9]*(?:(?:[.,']| (?=[0-9]{3}))[0-9]+)+")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,])(?:[0-9]{2,3}\1)*[0-9]{3}(?:(?!\1)[.,][0-9]+)?")
_PATTERN = bytes.maketrans(b"23456789", b"1" * 8)
_OTHER = {".": ",", ",": "."}


class Evidence:
    """How a column's cells use commas and points."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = [cell for cell in cells if type(cell) is not Stored]
        self.decimal: Counter[str] = Counter()
        self.doubtful: set[str] = set()
        self.groups = False
        # The most digits in a whole number, and before the sign of a doubtful one.
        self.whole = self.leading = 0
        for pattern, times in Counter("\0".join(self.cells).encode().translate(_PATTERN).decode().split("\0")).items():
            if len(pattern) < 100 and re.match(r"[^\w]*[0-9]", pattern) and not STAMP.fullmatch(pattern):
                self._look_at(pattern, times)

    def _look_at(self, pattern: str, times: int) -> None:
        if (digits := pattern.lstrip("-")).isdigit() and digits != "0":
            self.whole = max(self.whole, len(digits))
        for numeral in _NUMERAL.finditer(pattern):
            marks = re.findall("[.,]", numeral[0])
            if _is_doubtful(numeral):
                self.doubtful.add(marks[0])
                self.leading = max(self.leading, len(numeral[0]) - 4)
            elif len(marks) == 1:
                self.decimal[marks[0]] += times
            elif grouped := _GROUPED.fullmatch(numeral[0]):
                self.decimal[_OTHER[grouped[1]]] += times
                self.groups = True

    @property
    def rises_into_thousands(self) -> bool:
        """Whether it has whole numbers such as 987 beside 1,234, which then look like smaller ones of the same kind."""
        return self.leading < self.whole <= 3

    def example(self, mark: str) -> str:
        numerals = (numeral for cell in self.cells for numeral in _NUMERAL.finditer(cell[:100]))
        return next((numeral[0] for numeral in numerals if mark in numeral[0] and _is_doubtful(numeral)), "")


def find_groupings(columns: dict[str, Evidence], options: ReadOptions, notes: Notes) -> tuple[dict[str, str], str]:
    """Return the sign that groups digits in each column's doubtful numbers, or "", and the table's decimal mark."""
    votes = sum((column.decimal for column in columns.values()), Counter[str]())
    mark = options.decimal_mark or (votes.most_common(1)[0][0] if votes else "")
    grouped = any(column.groups for column in columns.values())
    groupings = dict.fromkeys(columns, "")
    for sign, key in ((",", "commas"), (".", "points")):
        doubtful = {name: column for name, column in columns.items() if sign in column.doubtful}
        verdicts = {name: _groups(column, sign, mark, grouped, options) for name, column in doubtful.items()}
        if unsettled := [name for name, verdict in verdicts.items() if verdict is None]:
            number = columns[unsettled[0]].example(sign)
            text = _("In “{name}”, {number} can be read in two ways.").format(name=unsettled[0], number=number)
            answers = {
                "decimals": _("It has decimals, and is about {number}.").format(number=number.partition(sign)[0]),
                "thousands": _("It is {number}.").format(number=number.replace(sign, "")),
            }
            verdicts |= dict.fromkeys(unsettled, notes.ask(key, text, answers, unsettled) == "thousands")
        groupings |= {name: sign for name, verdict in verdicts.items() if verdict}
        if verdicts and not mark:
            mark = _OTHER[sign] if any(verdicts.values()) else sign
    return groupings, mark or "."


def _groups(column: Evidence, sign: str, mark: str, grouped: bool, options: ReadOptions) -> bool | None:
    """Return whether `sign` groups digits in the column, or None if both readings are sensible.

    `mark` is the decimal mark as far as it is known, and `grouped` says that the table has a number such as 1,234.5.
    """
    if options.decimal_mark:
        return sign != mark and not column.decimal[sign]
    if column.decimal[sign]:
        return None if column.decimal[_OTHER[sign]] else False
    if mark == sign:
        return False
    if column.decimal[mark] or (mark and (grouped or column.rises_into_thousands)):
        return True if grouped or column.rises_into_thousands or sign == "," == options.separator else None
    if mark or (column.rises_into_thousands and options.separator != ","):
        return None
    # Where commas part the cells the point is the decimal mark, and where semicolons do, the comma.
    if sign == ".":
        return None if options.separator == ";" else False
    return False if options.separator == ";" else None


def ungrouped(text: str, grouping: str) -> str:
    """With each number's digits run together, and a point for its decimal mark."""

    def rewritten(numeral: re.Match[str]) -> str:
        digits = numeral[0]
        if _is_doubtful(numeral):
            digits = digits.replace(grouping, "")
        elif len(re.findall("[.,]", digits)) > 1:
            if (grouped := _GROUPED.fullmatch(digits)) is None:
                return digits
            digits = digits.replace(grouped[1], "")
        return digits.replace(",", ".")

    return _NUMERAL.sub(rewritten, text)


def _is_doubtful(numeral: re.Match[str]) -> bool:
    """Nobody groups the digits before a power of ten."""
    return bool(_EITHER.fullmatch(numeral[0])) and not re.match(r"[eE][-+−0-9]", numeral.string[numeral.end() :])
