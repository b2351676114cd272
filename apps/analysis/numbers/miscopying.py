"""What a number may have been before it was copied wrongly."""

import re
from decimal import Decimal
from itertools import pairwise

from apps.analysis.language import decimal_mark

# The first number's digits, with their decimal mark and any grouping. An exponent, a ± or a unit ends it.
_DIGITS = re.compile(r"[.,]?[0-9](?:[0-9]|[.,' \u00a0\u202f](?=[0-9]))*")


def swapped_digits(text: str) -> list[str]:
    """Every distinct text with two neighbouring digits exchanged, also across the decimal mark.

    Only the first number changes: its mark, sign, exponent, uncertainty and unit stay in place.
    """
    match = _DIGITS.search(text)
    places = [index for index in range(*match.span()) if text[index].isdigit()] if match else []
    return [
        f"{text[:a]}{text[b]}{text[a + 1 : b]}{text[a]}{text[b + 1 :]}"
        for a, b in pairwise(places)
        if text[a] != text[b]
    ]


def moved_marks(text: str) -> list[str]:
    """The same digits with the decimal mark elsewhere: put back if lost, or up to three places from where it is."""
    match = _DIGITS.search(text)
    if match is None or len(marks := re.findall("[.,]", match[0])) > 1:
        return []
    mark = marks[0] if marks else decimal_mark()
    whole, _mark, fraction = re.sub(r"[^0-9.,]", "", match[0]).partition(mark)
    number = Decimal(f"0{whole}.{fraction}")
    shifts = [shift for shift in range(-max(len(whole), 3), 4) if shift] if number else []
    numerals = (f"{number.scaleb(shift):f}".replace(".", mark) for shift in shifts)
    return [text[: match.start()] + numeral + text[match.end() :] for numeral in numerals]


def other_sign(text: str) -> str:
    """With its minus sign taken away, or with one put in front."""
    return text[1:].lstrip() if text.startswith(("-", "−")) else "-" + text.removeprefix("+")
