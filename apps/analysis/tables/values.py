"""A column's cells as numbers, all in one unit."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from apps.analysis.language import gettext as _
from apps.analysis.numbers.typed import read_clock, read_number
from apps.analysis.problems import AnalysisError
from apps.analysis.tables import kinds
from apps.analysis.tables.marks import ungrouped
from apps.analysis.tables.model import FileColumn, Stored
from apps.analysis.tables.unit_names import tidy_unit
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_value

PLUS_MINUS = " ± "
# Bounded, so that whatever matches is within the range of a float.
_UNSIGNED = r"[0-9]{1,40}(?:[.,][0-9]{1,40})?(?:[eE][+-]?0?[0-9]{1,2})?"
_ALL_PLAIN = re.compile(rf"(?:(?:[+-]?{_UNSIGNED})?\0)*+")
_USUAL = re.compile(rf"([+-]?{_UNSIGNED})(?: ?(?:±|\+/?-) ?({_UNSIGNED}))? ?([^0-9.].*|)")
_MINUTES_AND_SECONDS = re.compile(r"^m(?:m|in)? ?: ?s|^min$", re.I)


# A cell's text, value and uncertainty. Plain tuples, since the garbage collector soon stops looking at those.
Cell = tuple[str, float | None, float | None]
_NOTHING: Cell = ("", None, None)


class ColumnReader:
    """Reads cell after cell. Without a unit from the header, the first one typed in a cell becomes the column's."""

    def __init__(self, unit: str, grouping: str) -> None:
        self.unit, self.grouping = unit, grouping
        self.in_minutes = _MINUTES_AND_SECONDS.search(unit) is not None
        self.bad_rows: list[int] = []
        self.times: list[str] = []
        self.converted = self.holds_sizes = self.has_bare_numbers = False
        self.dates: set[str] = set()

    def read(self, cells: Sequence[str]) -> FileColumn:
        """The column, still without its name."""
        joined = "\0".join(cells)
        self.holds_sizes = all(kinds.kind(cell) in kinds.PLUS_MINUS + kinds.MISSING for cell in cells if cell)
        if not (self.grouping and self.grouping in joined) and _ALL_PLAIN.fullmatch(joined + "\0"):
            texts = joined.replace(",", ".").split("\0")
            values = [float(text) if text else None for text in texts]
            return FileColumn("", self.unit, values, [None] * len(texts), None, texts)
        read = []
        for row, cell in enumerate(cells):
            try:
                read.append(self._usual(cell) or self._unusual(cell) if cell else _NOTHING)
            except (AnalysisError, ArithmeticError):
                self.bad_rows.append(row)
                read.append(_NOTHING)
        texts, values, u = [c[0] for c in read], [c[1] for c in read], [c[2] for c in read]
        return FileColumn("", "s" if self.times else self.unit, values, u, None, texts)

    def _usual(self, cell: str) -> Cell | None:
        may_be_grouped = self.grouping and type(cell) is not Stored and self.grouping in cell
        return None if may_be_grouped else self._plain(cell.replace(",", ".").replace("−", "-"))

    def _plain(self, text: str) -> Cell | None:
        """A plain number, perhaps with ± another, and perhaps with the column's unit."""
        match = _USUAL.fullmatch(text)
        if match is None or match[3] not in ("", self.unit) or (match[2] and match[3] == "%"):
            return None
        value, u = match[1], match[2]
        self.has_bare_numbers |= not match[3] and float(value) != 0
        return (value + PLUS_MINUS + u, float(value), float(u)) if u else (value, float(value), None)

    def _unusual(self, cell: str) -> Cell:
        kind = kinds.kind(cell)
        if kind == kinds.MISSING and not kinds.FAILED.fullmatch(cell):
            return _NOTHING
        if kind == kinds.PLUS_MINUS and self.holds_sizes:
            return self._unusual(kinds.cleaned(cell).lstrip("± "))
        if kind not in (kinds.NUMBER, kinds.WITH_UNIT):
            raise _not_a_number()
        text = kinds.cleaned(cell)
        if stamp := kinds.STAMP.fullmatch(text):
            self.dates.add(stamp[1])
            text = stamp[4]
        if clock := kinds.CLOCK.fullmatch(text):
            return self._time(clock)
        if fraction := kinds.FRACTION.fullmatch(text):
            return _computed(fraction[1], int(fraction[2] or 0) + int(fraction[3]) / int(fraction[4]))
        if angle := kinds.ANGLE.fullmatch(text):
            self.unit = self.unit or "°"
            return _computed(
                angle[1], int(angle[2]) + float(angle[3].replace(",", ".")) / 60 + int(angle[4] or 0) / 3600
            )
        text = ungrouped(text, "" if type(cell) is Stored else self.grouping)
        return self._plain(text) or self._typed(text)

    def _time(self, clock: re.Match[str]) -> Cell:
        self.times.append(clock[0])
        first, second, third, fraction, half = clock.groups()
        if not third and not half and (fraction or self.in_minutes) and int(second) < 60:  # A stopwatch's 1:23.45.
            text = f"{int(first) * 60 + int(second)}{(fraction or '').replace(',', '.')}"
            return text, float(text), None
        typed = read_clock(clock[0])
        assert typed is not None
        return clock[0], typed.value, None

    def _typed(self, text: str) -> Cell:
        typed = read_number(text)
        value, last_digit, u = typed.value, typed.last_digit, typed.error
        relative = typed.error_unit == "%" and "%" not in (typed.unit, self.unit)
        unit = tidy_unit(typed.unit or ("" if relative else typed.error_unit))
        self.unit = self.unit or unit
        if unit not in ("", self.unit) or (not relative and tidy_unit(typed.error_unit) not in ("", self.unit)):
            reading = read_value(text, read_unit(self.unit))
            value, last_digit, u = _tidy(reading.value), reading.last_digit, reading.u and _tidy(reading.u)
            self.converted = True
        elif relative and u is not None:
            u = _tidy(abs(value) * u / 100)
        if not math.isfinite(value + (u or 0)) or not last_digit:
            raise _not_a_number()
        written = _with_digits(value, last_digit)
        return written if u is None else f"{written}{PLUS_MINUS}{u!r}", value, u


def _tidy(number: float) -> float:
    """Without the noise that a conversion leaves in the last places."""
    return float(f"{number:.15g}")


def _computed(sign: str, size: float) -> Cell:
    return f"{sign}{size!r}", float(f"{sign}{size!r}"), None


def _with_digits(value: float, last_digit: float) -> str:
    """With the trailing zeros that were typed."""
    place, exact = round(math.log10(last_digit)), Decimal(repr(value))
    if exact.adjusted() - place > 20:
        return repr(value)
    rounded = exact.quantize(Decimal(1).scaleb(place))
    return str(rounded if rounded == exact else exact)


def _not_a_number() -> AnalysisError:
    return AnalysisError("not-a-number", _("This cell is not a number."))
