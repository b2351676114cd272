"""Numbers that instruments do not show as one decimal: angles in minutes, a stopwatch's times, and fractions."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

Notation = Literal["decimal", "angle", "stopwatch", "fraction", "feet"]
# What ' and " stand for: minutes and seconds of arc or of time, or feet and inches.
Primes = Literal["angle", "time", "length"]

_NUMBER = r"([0-9]{1,6}(?:[.,][0-9]{1,12})?)"
_SIXTIETHS = r"([0-9]{2}(?:[.,][0-9]{1,12})?)"
_FRACTION = re.compile(r"(?:([0-9]{1,9})[ -])?([0-9]{1,9}) ?/ ?([0-9]{1,9})(?: ?((?:[^0-9 .,/:()+-]|(?<= )1?/).*))?")


@dataclass(frozen=True)
class Shown:
    """A value in `unit`, and the `step` of its last digit: 1/60 for whole minutes of arc."""

    value: float
    step: float
    unit: str
    notation: Notation


@dataclass(frozen=True)
class _Form:
    """Each group of `pattern` counts in one of `sizes`, given in `unit`. With `primes`, it holds only for those."""

    pattern: str
    sizes: Sequence[Fraction | int]
    unit: str
    notation: Notation
    primes: Primes | None = None


def _parts(*marks: str) -> str:
    """A pattern of numbers, each followed by its mark, of which any may be left out."""
    return " ?".join(f"(?:{_NUMBER} ?(?:{mark}))?" for mark in marks)


_ARC = (1, Fraction(1, 60), Fraction(1, 3600))
_TIME = (3600, 60, 1)
# Forms with words need a second number, since 5 min alone is an ordinary number with a unit.
_SECOND_NUMBER = r"(?=[0-9.,]+[^0-9.,]+[0-9])"
_FORMS = [
    _Form(r"(?=.*°.*['\"])" + _parts("°", "'", '"'), _ARC, "°", "angle"),
    _Form(r"(?=.*deg)" + _SECOND_NUMBER + _parts("deg", "'|min|arcmin", '"|s|sec|arcsec'), _ARC, "°", "angle"),
    _Form(_parts("'", '"'), _ARC[1:], "°", "angle", "angle"),
    _Form(r"(?=.*['\"])" + _parts("h", "'", '"'), _TIME, "s", "stopwatch", "time"),
    _Form(_parts("'", '"'), (12, 1), "in", "feet", "length"),
    _Form(_SECOND_NUMBER + _parts("ft", "in"), (12, 1), "in", "feet"),
    _Form(rf"{_NUMBER}:{_SIXTIETHS}:{_SIXTIETHS}(?: ?(?:h|s))?", _TIME, "s", "stopwatch"),
    _Form(rf"{_NUMBER}:{_SIXTIETHS} ?h", _TIME[:2], "s", "stopwatch"),
    _Form(rf"{_NUMBER}:{_SIXTIETHS}(?: ?(?:min|s))?", _TIME[1:], "s", "stopwatch"),
    _Form(_SECOND_NUMBER + _parts("h|hrs?", "mins?", "s|secs?"), _TIME, "s", "stopwatch"),
    _Form(rf"(?:{_NUMBER} ?h ?)?{_NUMBER} ?m ?{_SIXTIETHS} ?s", _TIME, "s", "stopwatch"),
    _Form(rf"{_NUMBER} ?min ?{_SIXTIETHS}", _TIME[1:], "s", "stopwatch"),
]


def read_notation(text: str, primes: Primes) -> Shown | None:
    """Normalised text without an uncertainty, or None if it is in none of these notations."""
    sign, size = (text[0], text[1:].lstrip()) if text.startswith(("+", "-")) else ("", text)
    size = size.replace("''", '"')
    if hundredths := re.fullmatch(r"((?:[0-9]+ ?' ?)?[0-9]{1,2}) ?\" ?([0-9]{1,3})", size):  # A stopwatch's 1'23"45.
        size, primes = f'{hundredths[1]}.{hundredths[2]}"', "time"
    shown = _fraction(size, primes) or next(filter(None, (_in_parts(size, form, primes) for form in _FORMS)), None)
    return replace(shown, value=-shown.value) if shown and sign == "-" else shown


def _in_parts(text: str, form: _Form, primes: Primes) -> Shown | None:
    match = re.fullmatch(form.pattern, text) if text and form.primes in (None, primes) else None
    if match is None:
        return None
    total, step = Fraction(0), None
    for index, (digits, size) in enumerate(zip(match.groups(), form.sizes, strict=True)):
        if digits is None:
            continue
        whole, _mark, decimals = digits.replace(",", ".").partition(".")
        amount = Fraction(int(whole + decimals), 10 ** len(decimals)) * size
        # Only the first part may overflow, and only the last have decimals.
        if step is not None and (amount >= form.sizes[index - 1] or step not in form.sizes):
            return None
        total, step = total + amount, Fraction(size) / 10 ** len(decimals)
    return None if step is None else Shown(float(total), float(step), form.unit, form.notation)


def _fraction(text: str, primes: Primes) -> Shown | None:
    match = _FRACTION.fullmatch(text)
    if match is None:
        return None
    above, below = int(match[2]), int(match[3])
    if not below or (match[1] and above >= below):
        return None
    unit = match[4] or ""
    if unit in ("'", '"'):
        unit = {"angle": ("arcmin", "arcsec"), "time": ("min", "s"), "length": ("ft", "in")}[primes][unit == '"']
    return Shown(int(match[1] or 0) + above / below, 1 / below, unit, "fraction")
