"""Rounded numbers as text, with the reader's decimal mark."""

import math
from collections.abc import Sequence
from decimal import Decimal

from apps.analysis.language import decimal_mark
from apps.analysis.numbers.rounding import WIDE, Rounded, last_place, significant, trimmed
from apps.analysis.numbers.scripts import superscript

NO_BREAK = "\u00a0"
ABSENT = "–"
EXACT_DIGITS = 10


def show_result(rounded: Rounded, unit: str = "") -> str:
    """`27.78 ± 0.67 m`, or `(3.03 ± 0.06)·10⁻⁴ m` where zeros would mislead or pile up."""
    if rounded.u is None:
        return show_exact(float(rounded.value), unit)
    return show_terms(rounded.value, [(" ± ", rounded.u)], unit)


def show_terms(value: Decimal, errors: Sequence[tuple[str, Decimal]], unit: str = "") -> str:
    """A value followed by signed errors, under one power of ten."""
    power = _common_power([value, *(error for _sign, error in errors)])
    text = _digits(value, power) + "".join(sign + _digits(error, power) for sign, error in errors)
    return with_unit(f"({text}){_times_ten(power)}" if power else text, unit)


def show_concise(rounded: Rounded, unit: str = "") -> str:
    """`6.626 07(52)·10⁻³⁴`: the uncertainty counts units of the last digit."""
    if rounded.u is None:
        return show_result(rounded, unit)
    power = _common_power([rounded.value, rounded.u])
    whole, mark, fraction = _digits(rounded.value, power).partition(decimal_mark())
    if len(fraction) > 4:
        fraction = NO_BREAK.join(fraction[start : start + 3] for start in range(0, len(fraction), 3))
    units = "".join(map(str, rounded.u.as_tuple().digits))
    return with_unit(f"{whole}{mark}{fraction}({units}){_times_ten(power)}", unit)


def show_decimal(number: Decimal, unit: str = "") -> str:
    plain = last_place(number) > 0 and number.adjusted() < 6
    power = 0 if plain else _common_power([number])
    return with_unit(_digits(number, power) + _times_ten(power), unit)


def show_number(number: float | None, digits: int = 3, unit: str = "") -> str:
    """A working figure, to that many significant digits."""
    if number is None or math.isnan(number):
        return ABSENT
    return "∞" if math.isinf(number) else show_decimal(significant(number, digits), unit)


def show_exact(number: float, unit: str = "", digits: int = EXACT_DIGITS) -> str:
    """A number without trailing zeros."""
    if not math.isfinite(number):
        return show_number(number)
    return show_decimal(significant(number, digits).normalize(WIDE), unit)


def show_percent(fraction: float | None, digits: int = 2) -> str:
    if fraction is None:
        return ABSENT
    return show_exact(100 * fraction, "%", digits)


def show_clock(seconds: float) -> str:
    minutes, rest = divmod(trimmed(round(seconds, 3)), 60) if 0 <= seconds < 1e6 else (None, None)
    if minutes is None or rest is None:
        return show_exact(seconds, "s")
    text = f"{int(minutes) // 60}:{int(minutes) % 60:02}"
    return f"{text}:{'0' * (rest < 10)}{_digits(rest, 0)}" if rest else text


def with_unit(text: str, unit: str) -> str:
    if unit == "°":
        return f"({text})°" if " " in text and not text.startswith("(") else text + unit
    return f"{text}{NO_BREAK}{unit}" if unit else text


def _common_power(numbers: Sequence[Decimal]) -> int:
    magnitude = max((number.adjusted() for number in numbers if number), default=0)
    placeholders = any(last_place(number) > 0 for number in numbers if number)
    return magnitude if placeholders or magnitude < -3 else 0


def _digits(number: Decimal, power: int) -> str:
    return f"{number.scaleb(-power, WIDE):f}".replace("-", "−").replace(".", decimal_mark())


def _times_ten(power: int) -> str:
    return f"·10{superscript(power)}" if power else ""
