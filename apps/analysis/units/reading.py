"""A typed value, converted to the unit that its place expects."""

import math
import re
from dataclasses import dataclass
from datetime import time
from decimal import Decimal
from fractions import Fraction

from apps.analysis.language import gettext as _
from apps.analysis.numbers.notations import Primes
from apps.analysis.numbers.typed import Typed, read_clock, read_number
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.units.parsing import read_unit, read_unit_as
from apps.analysis.units.unit import Powers, Unit

_PLAIN = re.compile(r"-?[0-9]{1,20}(?:[.,]([0-9]{1,20}))?")
_MARKED = re.compile(r"([0-9]{0,3})([RVkKMpnuµμ])((?<=[0-9]R)[0-9]{0,3}|[0-9]{1,3}) ?(?:Ω|Ω|[Oo]hms?|F|H)?( ?±.*)?")
_MARKING_LETTERS = {"ohm": "RkKM", "F": "pnuµμ", "H": "nuµμ", "V": "V"}
_PRIMES: dict[Powers, Primes] = {(("s", Fraction(1)),): "time", (("m", Fraction(1)),): "length"}


@dataclass(frozen=True, slots=True)
class Reading:
    """A value, the size of its last typed digit, and the uncertainty that was typed with it."""

    value: float
    last_digit: float
    u: float | None = None


def read_value(cell: object, unit: Unit, clock: bool = False) -> Reading:
    """Text or a number, in `unit` unless it names its own. With `clock`, `13:05` counts from midnight."""
    if isinstance(cell, bool) or not isinstance(cell, str | int | float | Decimal | time):
        raise AnalysisError("not-a-number", _("“{text}” is not a number.").format(text=excerpt(str(cell))))
    text = str(cell)
    as_clock = read_clock(text) if clock and not isinstance(cell, float) else None
    if as_clock is None and (plain := _PLAIN.fullmatch(text)):
        return Reading(float(text.replace(",", ".")), 10.0 ** -len(plain[1] or ""))
    typed = as_clock or read_typed(text, unit)
    try:
        reading = _converted(typed, unit)
    except AnalysisError as error:
        if error.code == "ambiguous-unit":
            raise
        if error.code == "unknown-unit" and re.match("[:°'] ?[0-9]", typed.unit):
            message = _("“{text}” cannot be read. Type it like 1:23.45 or 12°30', with minutes and seconds under 60.")
        elif error.code == "unknown-unit":
            message = _("“{text}” is not a number, nor a number with a known unit. Type it like 1,73 or 1.73.")
        else:
            message = _("“{text}” has the wrong kind of unit. {reason}")
        raise AnalysisError(error.code, message.format(text=excerpt(text), reason=error.message)) from None
    if not math.isfinite(reading.value) or not math.isfinite(reading.u or 0):
        raise AnalysisError("out-of-range", _("“{text}” is too large to compute with.").format(text=excerpt(text)))
    return reading


def read_typed(text: str, unit: Unit) -> Typed:
    """`read_number` for a place in `unit`, which tells whether 5'3" is an angle, a time or a length."""
    if unit.label == "pH":
        text = text.strip().removeprefix("pH")
    elif unit.label in ("h", "d"):
        text = re.sub(r"^\s*([0-9]+:[0-9]{2})\s*(?=$|±|\+)", r"\1 h", text)
    elif marked := _MARKED.fullmatch(text.strip()):
        text = _unmarked(marked, unit)
    return read_number(text, _PRIMES.get(unit.dimension, "angle"))


def _unmarked(marked: re.Match[str], unit: Unit) -> str:
    """Rewrite a component's marking, whose letter stands for the decimal mark: 4k7, 4R7, 2n2 and 3V3."""
    for base, letters in _MARKING_LETTERS.items():
        if marked[2] in letters and read_unit(base).dimension == unit.dimension:
            prefix = "" if marked[2] in "RV" else marked[2].replace("K", "k")
            return f"{marked[1] or 0}.{marked[3] or ''} {prefix}{base}{marked[4] or ''}"
    return marked[0]


def read_size(cell: object, unit: Unit, of: float | None = None) -> float:
    """An uncertainty, a resolution or a range: not negative. `2 %` is a share of the value `of`, if one is given."""
    text = cell.strip().removeprefix("±").strip() if isinstance(cell, str) else cell
    if of is not None and isinstance(text, str) and text.endswith("%") and unit.label != "%":
        return abs(of) * read_size(text, read_unit(""))
    reading = read_value(text, unit.interval)
    if reading.value < 0 or reading.u is not None:
        message = _("“{text}” cannot be an uncertainty. Type one number that is not negative.")
        raise AnalysisError("negative-uncertainty", message.format(text=excerpt(str(cell))))
    return reading.value


def _converted(typed: Typed, unit: Unit) -> Reading:
    relative = typed.error_unit == "%" and (typed.unit or unit.label) != "%"
    value_text = typed.unit or ("" if relative else typed.error_unit)
    given = read_unit_as(value_text, unit) if value_text else unit
    scale, shift = (given.interval if unit.level == 0 else given).conversion_to(unit)
    error = typed.error
    if error is not None and relative:
        error *= abs(typed.value) * scale / 100
    elif error is not None:
        error *= read_unit_as(typed.error_unit, unit).conversion_to(unit)[0] if typed.error_unit else scale
    return Reading(typed.value * scale + shift, typed.last_digit * scale, error)
