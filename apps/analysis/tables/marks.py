"""Decimal marks and digit grouping. Only a number such as 1,234 or 1.234 is in doubt; the others settle it."""

import re
from collections import Counter
from collections.abc import Sequence

from apps.analysis.language import gettext as _
from apps.analysis.tables.kinds import STAMP
from apps.analysis.tables.model import Stored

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
        self.groups = self.whole = False
        for pattern, times in Counter("\0".join(self.cells).encode().translate(_PATTERN).decode().split("\0")).items():
            if len(pattern) < 100 and re.match(r"[^\w]*[0-9]", pattern) and not STAMP.fullmatch(pattern):
                self._look_at(pattern, times)

    def _look_at(self, pattern: str, times: int) -> None:
        self.whole |= pattern.lstrip("-").isdigit()
        for numeral in _NUMERAL.finditer(pattern):
            marks = re.findall("[.,]", numeral[0])
            if _is_doubtful(numeral):
                self.doubtful.add(marks[0])
            elif len(marks) == 1:
                self.decimal[marks[0]] += times
            elif grouped := _GROUPED.fullmatch(numeral[0]):
                self.decimal[_OTHER[grouped[1]]] += times
                self.groups = True

    def grouping(self, decimal_mark: str) -> str:
        """The sign that groups digits in this column's doubtful numbers, or "" if none does."""
        other = _OTHER[decimal_mark]
        return other if other in self.doubtful and not self.decimal[other] else ""

    def example(self, mark: str) -> str:
        numerals = (numeral for cell in self.cells for numeral in _NUMERAL.finditer(cell[:100]))
        return next((numeral[0] for numeral in numerals if mark in numeral[0] and _is_doubtful(numeral)), "")


def find_decimal_mark(columns: dict[str, Evidence], separator: str | None, notes: list[str]) -> str:
    """`columns` are by name."""
    votes = sum((column.decimal for column in columns.values()), Counter[str]())
    doubtful = {mark for column in columns.values() for mark in column.doubtful}
    # A file separated by commas comes from where the point is the decimal mark.
    likely = "," if doubtful == {","} and separator != "," else "."
    mark = votes.most_common(1)[0][0] if votes else likely
    grouped = any(column.groups for column in columns.values())
    for name, column in columns.items():
        if (sign := column.grouping(mark)) and not grouped:
            meant = column.example(sign).replace(sign, "")
        elif not votes and mark in column.doubtful and (mark == "," or separator == ";" or column.whole):
            sign, meant = mark, ""
        elif (sign := _OTHER[mark]) in column.doubtful and column.decimal[sign] and column.decimal[mark]:
            meant = ""
        else:
            continue
        if meant:
            message = _("In “{name}”, {number} was read as {meant}. If it has decimals, choose the decimal mark.")
        else:
            message = _("In “{name}”, {number} was read with decimals. If it means thousands, choose the decimal mark.")
        notes.append(message.format(name=name, number=column.example(sign), meant=meant))
        if not votes:
            break
    return mark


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
