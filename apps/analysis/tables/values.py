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
from apps.analysis.units.reading import read_typed, read_value
from apps.analysis.units.unit import Unit

PLUS_MINUS = " ± "
# Bounded, so that whatever matches is within the range of a float.
_UNSIGNED = r"[0-9]{1,40}(?:[.,][0-9]{1,40})?(?:[eE][+-]?0?[0-9]{1,2})?"
_ALL_PLAIN = re.compile(rf"(?:(?:[+-]?{_UNSIGNED})?\0)*+")
_USUAL = re.compile(rf"([+-]?{_UNSIGNED})(?: ?(?:±|\+/?-) ?({_UNSIGNED}))? ?([^0-9.].*|)")
_ONLY_DIGITS = re.compile(r"[-+0-9.,eE±() ]*")
_WITH_SYMBOL = re.compile(rf"[+-]?{_UNSIGNED} ?[^\W\d].{{0,20}}")


# A cell's text, value and uncertainty. Plain tuples, since the garbage collector soon stops looking at those.
Cell = tuple[str, float | None, float | None]
_NOTHING: Cell = ("", None, None)


class ColumnReader:
    """Reads cell after cell. Without a unit from the header, the first one typed in a cell becomes the column's."""

    def __init__(self, unit: str, grouping: str, names_time: bool = False, in_minutes: bool = False) -> None:
        self.unit, self.grouping, self.names_time, self.in_minutes = unit, grouping, names_time, in_minutes
        self.bad_rows: list[int] = []
        self.times: list[str] = []
        self.converted = self.holds_sizes = self.has_bare_numbers = False
        # By row: the date as it is written, and the seconds by which its time zone is ahead.
        self.dates: dict[int, str] = {}
        self.zones: dict[int, int] = {}
        self.as_shown: dict[int, str] = {}
        self.guessed_angle = ""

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
                read.append(self._usual(cell) or self._unusual(cell, row) if cell else _NOTHING)
            except (AnalysisError, ArithmeticError):
                self.bad_rows.append(row)
                read.append(_NOTHING)
        texts, values, u = [c[0] for c in read], [c[1] for c in read], [c[2] for c in read]
        return FileColumn("", "s" if self.times else self.unit, values, u, None, texts, as_shown=self.as_shown)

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

    def _unusual(self, cell: str, row: int) -> Cell:
        kind = kinds.kind(cell)
        if kind == kinds.MISSING and not kinds.FAILED.fullmatch(cell):
            return _NOTHING
        if kind == kinds.PLUS_MINUS and self.holds_sizes:
            return self._unusual(kinds.cleaned(cell).lstrip("± "), row)
        # Under a header with a unit, a cell may name any unit that a worksheet would take there.
        if kind not in (kinds.NUMBER, kinds.WITH_UNIT, kinds.DATE) and not (self.unit and _WITH_SYMBOL.fullmatch(cell)):
            raise _not_a_number()
        text = kinds.cleaned(cell)
        if stamp := kinds.STAMP.fullmatch(text):
            return self._stamp(stamp, row)
        if clock := kinds.CLOCK.fullmatch(text):
            return self._time(clock, self.in_minutes)
        if not _ONLY_DIGITS.fullmatch(text) and (shown := self._in_notation(text, row)):
            return shown
        text = ungrouped(text, "" if type(cell) is Stored else self.grouping)
        return self._plain(text) or self._typed(text)

    def _in_notation(self, text: str, row: int) -> Cell | None:
        """An angle in minutes, a stopwatch's time, a fraction, or feet and inches, read as a worksheet's cell is."""
        try:
            typed = read_typed(text, self._place())
        except AnalysisError:
            return None
        if typed.notation == "decimal":
            return None
        if typed.notation == "stopwatch":
            self.times.append(text)
            reading = read_value(text, read_unit("s"))
            written = _with_digits(_tidy(reading.value), reading.last_digit)
        else:
            if not self.unit and typed.notation == "angle" and "°" not in text and "deg" not in text:
                self.guessed_angle = text
            self.unit = self.unit or tidy_unit(typed.unit)
            reading = read_value(text, self._place() if typed.unit or typed.error_unit else read_unit(""))
            self.as_shown[row], written = text.partition("±")[0].strip(), repr(reading.value)
        return written if reading.u is None else f"{written}{PLUS_MINUS}{reading.u!r}", float(written), reading.u

    def _place(self) -> Unit:
        """The column's unit, which tells whether 5'3" is an angle, a time or a length."""
        try:
            return read_unit(
                "s"
                if ":" in self.unit or (self.in_minutes and not self.unit) or (self.names_time and not self.unit)
                else self.unit
            )
        except AnalysisError:
            return read_unit("")

    def _stamp(self, stamp: re.Match[str], row: int) -> Cell:
        """Return the time of day, and keep the date until the whole column shows how to read it."""
        clock = kinds.CLOCK.fullmatch(stamp["time"] or "")
        cell = self._time(clock, in_minutes=False) if clock else ("0", 0.0, None)
        self.dates[row] = stamp["date"]
        if stamp["hours"]:
            self.zones[row] = 3600 * int(stamp["hours"]) + 60 * int(stamp["hours"][0] + stamp["minutes"])
        return cell

    def _time(self, clock: re.Match[str], in_minutes: bool) -> Cell:
        self.times.append(clock[0])
        hours, minutes, seconds, fraction, half = clock.groups()
        if not half and (int(hours) > 23 if seconds else fraction or in_minutes):
            watch = read_number(f"{hours}:{minutes}{seconds or ''}{fraction or ''}")
            if watch.notation != "stopwatch":
                raise _not_a_number()
            return _with_digits(watch.value, watch.last_digit), watch.value, None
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


def _with_digits(value: float, last_digit: float) -> str:
    """With the trailing zeros that were typed."""
    place, exact = round(math.log10(last_digit)), Decimal(repr(value))
    if exact.adjusted() - place > 20:
        return repr(value)
    rounded = exact.quantize(Decimal(1).scaleb(place))
    return str(rounded if rounded == exact else exact)


def _not_a_number() -> AnalysisError:
    return AnalysisError("not-a-number", _("This cell is not a number."))
