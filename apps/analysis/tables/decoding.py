"""Bytes to text, in whatever encoding the file was saved."""

import re
import unicodedata

import chardet

from apps.analysis.characters import printable
from apps.analysis.language import current_language
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "mac-roman", "cp850")
# A header has too few letters to tell code pages apart, so the reader's own is given this many times the confidence.
# English is read everywhere, and says less.
_OWN_CODE_PAGE = {"en": {"cp1252": 3}, "es": {"cp1252": 10}, "ca": {"cp1252": 10}, "pl": {"cp1250": 10}}
_MARKUP = re.compile(r"\s*(?:<(?:\?xml|!doctype|html|table|document|meta)|\{\s*\"|\{\\rtf|\[\s*[\[{])", re.I)
_TERMINAL_COLOURS = re.compile(r"\x1b\[[0-9;]{0,20}m")
_WORD_WITH_ACCENT = re.compile(r"[^\W\d_]*[À-ÖØ-öø-ӿ][^\W\d_]*")


def encoding_choices() -> list[tuple[str, str]]:
    """Return the menu of encodings for a page that reads a file, starting with "" for detection."""
    return [
        ("", _("Detect")),
        ("utf-8", "UTF-8"),
        ("utf-16", "UTF-16"),
        ("cp1252", _("Western European (Windows)")),
        ("cp1250", _("Central European (Windows)")),
        ("iso8859-2", _("Central European (ISO)")),
        ("mac-roman", _("Western European (Mac)")),
        ("cp850", _("Western European (DOS)")),
        ("cp1251", _("Cyrillic (Windows)")),
        ("cp1253", _("Greek (Windows)")),
        ("cp1254", _("Turkish (Windows)")),
        ("gb18030", _("Chinese (GB 18030)")),
        ("cp932", _("Japanese (Windows)")),
    ]


def decode(content: bytes, encoding: str | None, notes: list[str]) -> tuple[str, str]:
    """Return the text, with \\n for every kind of line end, and the encoding that was used."""
    used = encoding or _detected(content)
    try:
        text = content.decode(used, "replace")
    except (LookupError, ValueError):
        message = _("“{name}” is not a known encoding. Try utf-8, utf-16 or cp1252.")
        raise AnalysisError("bad-option", message.format(name=excerpt(used))) from None
    text = unicodedata.normalize("NFC", printable(_TERMINAL_COLOURS.sub("", text).replace("\r\r\n", "\n")))
    if text.count("\ufffd") > 10 + len(text) / 5:
        raise not_a_table()
    if (damaged := text.find("\ufffd")) >= 0:
        message = _("Line {line} has characters that cannot be read. Check the names and units, or save it as UTF-8.")
        notes.append(message.format(line=text.count("\n", 0, damaged) + 1))
    elif not encoding and used in _CODE_PAGES and (word := _WORD_WITH_ACCENT.search(text[:4000])):
        message = _(
            "The file does not say how its letters are encoded, so {encoding} was guessed. "
            "If “{word}” looks wrong, choose another encoding or save the file as UTF-8."
        )
        notes.append(message.format(encoding=used, word=excerpt(word[0])))
    return text, used


def refuse_markup(text: str) -> None:
    """Refuse web pages, XML and JSON, which have numbers in them but no table that cutting their lines would find."""
    if _MARKUP.match(text[:4000]):
        raise not_a_table()


def not_a_table() -> AnalysisError:
    message = _("This kind of file cannot be read. Export or save your table as CSV, text, xlsx, xls or ods.")
    return AnalysisError("file-type", message)


def _detected(content: bytes) -> str:
    weights = _OWN_CODE_PAGE.get(current_language()[:2], {})
    found = chardet.detect_all(
        content,
        ignore_threshold=True,
        max_bytes=len(content) + 1,
        compat_names=False,
        include_encodings=_UNICODE + _CODE_PAGES,
    )
    best = max(found, key=lambda one: one["confidence"] * weights.get(one["encoding"] or "", 1))
    # To chardet, a logger's padding and a terminal's colours are binary data of no known type.
    if best["encoding"] is None and best["mime_type"] != "application/octet-stream":
        raise not_a_table()
    return best["encoding"] or "utf-8"
