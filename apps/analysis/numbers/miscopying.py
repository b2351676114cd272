"""What a number may have been before it was copied wrongly."""

import re
from itertools import pairwise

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
