"""Raised digits, in and out."""

import re

PLAIN, RAISED = "0123456789-+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_RAISE, _LOWER = str.maketrans(PLAIN, RAISED), str.maketrans(RAISED, PLAIN)


def superscript(number: int) -> str:
    return str(number).translate(_RAISE)


def with_carets(text: str) -> str:
    """`10⁻³` as `10^-3`."""
    return re.sub(f"[{RAISED}]+", lambda match: "^" + match[0].translate(_LOWER), text)
