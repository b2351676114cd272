"""Why a text is not TOML, with the place and the cure. The parser's own words are English, and name neither cure."""

import re
import unicodedata

from apps.analysis.language import gettext as _
from apps.analysis.problems import excerpt

_PLACE = re.compile(r"\(at line ([0-9]+), column ([0-9]+)\)$")
_CURLY_QUOTES = tuple("“”„‟‘’‚«»″′´`")


def explain_toml_error(text: str, error: Exception) -> str:
    """A message for what `tomllib` raised on `text`."""
    if isinstance(error, RecursionError):
        return _("The worksheet is not valid TOML: its brackets nest too deeply.")
    reason = str(error)
    if place := _PLACE.search(reason):
        number, column = int(place[1]), int(place[2]) - 1
    elif reason.endswith("(at end of document)"):
        number, column = text.rstrip().count("\n") + 1, len(text)
    else:
        return _("The worksheet is not valid TOML: a number in it has too many digits.")
    line = text.split("\n", number)[number - 1]
    before, after = line[:column][-200:], line[column:][:200]
    cause = _stray_character(before, after, reason) or _cause(before, after, reason)
    message = _("The worksheet is not valid TOML at line {line}, column {column} (“{text}”). {cause}")
    shown = excerpt((before[-25:] + after).strip())
    return message.format(line=number, column=min(column, len(line)) + 1, text=shown, cause=cause)


def _stray_character(before: str, after: str, reason: str) -> str:
    """What a word processor or a web page puts in, and the eye does not tell from the right character."""
    character = after[:1] or " "
    is_open_text = reason.startswith(("Illegal character '\\n'", "Unterminated", 'Expected "\'"', "Found invalid"))
    if character in _CURLY_QUOTES or (is_open_text and any(quote in before for quote in _CURLY_QUOTES)):
        return _('It has curly quotes, as a word processor makes them. Use straight ones: "…".')
    if character not in " \t" and unicodedata.category(character) in ("Zs", "Zl", "Zp", "Cf", "Cc"):
        message = _("It has a no-break space or another invisible character ({code}). Type an ordinary space instead.")
        return message.format(code=f"U+{ord(character):04X}")
    if character in "−–—":
        return _("It has a dash for a minus sign. Type a hyphen: -.")
    return ""


def _cause(before: str, after: str, reason: str) -> str:
    if reason.startswith(("Cannot", "Duplicate")):
        return _("This key or table is defined twice. Remove one of them, or rename it.")
    if reason.startswith(("Unescaped", "Invalid hex", "Escaped")):
        return _("A backslash between double quotes starts an escape. Double it, or use single quotes: '…'.")
    if reason.startswith(("Illegal character", "Unterminated", "Found invalid", 'Expected "')):
        return _("A text is not closed. End it with the quotes that began it; several lines need three at each end.")
    if re.search(r"= *[+-]?[0-9]+,[0-9]+ *$", before) or (before[-1:].isdigit() and re.match(",[0-9]", after)):
        return _('A number has a decimal comma. Use a point, or put the number in quotes: "1,73".')
    if reason.startswith(("Expected ']", "Unclosed array")):
        return _("A comma or a closing ] is missing here or just before. A name with spaces or accents needs quotes.")
    if reason.startswith("Unclosed inline") or (reason.startswith("Invalid initial") and "{" in before):
        return _(
            "Between { and }, keys stand on one line, with commas between them and none after the last. A number "
            "with a unit needs quotes."
        )
    if reason.startswith(("Invalid value", "Invalid date")):
        return _('A value is missing or cannot be read. Put text in quotes, as in "cm", and write 0.5, true or false.')
    if reason.startswith("Expected newline"):
        return _('Something follows the value. Give each key its own line, and put text in quotes, as in "5 cm".')
    return _('Write key = value, or [table]. A key with spaces, accents or Greek letters needs quotes: "λ" = ….')
