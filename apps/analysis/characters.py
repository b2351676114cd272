"""Taking control characters out of text: `storable` for what comes in, and `printable` for what is shown."""

import re
import unicodedata
from typing import Any

_UNFIT = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LINE_ENDS = re.compile("\r\n?|[\v\f\x85\u2028\u2029]")
# No character outside this class is invisible. The two joiners are left, since they shape letters and emoji.
_MAYBE_INVISIBLE = re.compile("[^\0-\u00ac\u00ae-\u05ff\u200c\u200d]")


def storable(text: str) -> str:
    """The text without control characters, other than tabs and line ends, and without lone surrogates.

    A control that parts words, such as Word's line break, becomes a space, so that two numbers never become one.
    """
    return _UNFIT.sub(_replacement, text)


def printable(text: str) -> str:
    """Return the `storable` text, with \\n for each line end and without invisible characters.

    Some of those reverse digits, and a browser, a PDF and a terminal would each show them differently.
    """
    text = storable(_LINE_ENDS.sub("\n", text))
    return _MAYBE_INVISIBLE.sub(lambda found: "" if unicodedata.category(found[0]) == "Cf" else found[0], text)


def printable_line(text: str) -> str:
    """Return the `printable` text on one line. A tab or a line end becomes a space, so two numbers stay apart."""
    return unicodedata.normalize("NFC", printable(text).replace("\t", "\u2003").replace("\n", " "))


def storable_line(text: object, longest: int) -> str:
    """Its storable text on one line, with single spaces, cut to this length."""
    return " ".join(storable(str(text)).split())[:longest]


def all_storable(value: Any) -> Any:
    """Parsed JSON or TOML, with every text and key in it made `storable`."""
    if type(value) is str:
        return storable(value)
    if isinstance(value, list):
        return [all_storable(item) for item in value]
    if isinstance(value, dict):
        return {storable(key): all_storable(item) for key, item in value.items()}
    return value


def _replacement(found: re.Match[str]) -> str:
    if found[0].isspace():
        return " "
    return "\ufffd" if "\ud800" <= found[0] <= "\udfff" else ""
