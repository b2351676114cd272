"""Bytes to text, in whatever encoding the file was saved."""

import codecs
import re
import unicodedata

from apps.analysis.characters import storable
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"\x1f\x8b", b"7z\xbc", b"Rar!", b"{\\rtf")
_MARKUP = re.compile(r"\s*(?:<(?:\?xml|!doctype|html|table|document|meta)|\{\s*\"|\[\s*[\[{])", re.I)
_TERMINAL_COLOURS = re.compile(r"\x1b\[[0-9;]{0,20}m")
_CONTROLS = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1e]")
_SIGNS = "°µ±²³·×–—‘’“”„«»€‰½¼¾ºΩ∆…\xa0"
_WESTERN = ("äöüß", "àâçéèêëîïôùûüœ", "áéíóúüñ¿¡", "àçéèíïòóúü", "àèéìòù", "áàâãçéêíóôõú", "åäöæøé")
# A header has too few letters for statistics. What does tell is whether they all belong to one language.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "iso8859-2": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž"),
    "cp1254": ("çğıİöşü",),
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїє",),
    "cp1253": ("αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώ",),
}
# A sign inside a word, or another code page's degree sign.
_MISPLACED = re.compile(r"[^\W\d][±³¹°«»][a-z]{2}|[a-z]{2}[±³¹][a-z]|\w[‰„…“”][^\W\d]|\b[À-ž]C\b|[¡¿]C\b")
_OTHER_SCRIPTS = ["cp1255", "cp1256", "cp1257", "cp874", "cp932", "gb18030", "cp949", "big5"]


def decode(content: bytes, encoding: str | None, notes: list[str]) -> tuple[str, str]:
    """The text, with \\n for every kind of line end, and the encoding that was used."""
    if content.startswith(_OTHER_FORMATS):
        raise not_a_table()
    encoding = encoding or _unicode_form(content) or _code_page(content, notes)
    try:
        text = content.decode(encoding, "replace")
    except (LookupError, ValueError):
        message = _("“{name}” is not a known encoding. Try utf-8, utf-16 or cp1252.")
        raise AnalysisError("bad-option", message.format(name=excerpt(encoding))) from None
    # Loggers pad with NULs, and files that were joined have a byte-order mark in the middle.
    text = re.sub("[\0\ufeff\x1a\u200b\u200e\u200f\ud800-\udfff]", "", text)
    text = _TERMINAL_COLOURS.sub("", text)
    if len(_CONTROLS.findall(text, 0, 4000)) > 2 + min(len(text), 4000) // 50:
        raise not_a_table()
    text = re.sub(r"\r\r?\n|[\r\x0c\x85\u2028\u2029]", "\n", text)
    if (damaged := text.find("\ufffd")) >= 0:
        message = _("Line {line} has characters that cannot be read. Check the names and units, or save it as UTF-8.")
        notes.append(message.format(line=text.count("\n", 0, damaged) + 1))
    return unicodedata.normalize("NFC", storable(text)), encoding


def refuse_markup(text: str) -> None:
    """Web pages, XML and JSON have numbers in them, but no table that cutting their lines would find."""
    if _MARKUP.match(text[:4000]):
        raise not_a_table()


def not_a_table() -> AnalysisError:
    message = _("This kind of file cannot be read. Export or save your table as CSV, text, xlsx, xls or ods.")
    return AnalysisError("file-type", message)


def _unicode_form(content: bytes) -> str | None:
    if marked := next((name for mark, name in _MARKS.items() if content.startswith(mark)), None):
        return marked
    # Without a mark, the wide forms show by where the zero bytes of digits and line ends fall.
    start = content[:4000]
    zeros = tuple(start[offset::4].count(0) > len(start) / 8 for offset in range(4))
    wide: dict[tuple[int, ...], str] = {
        (0, 1, 0, 1): "utf-16-le",
        (1, 0, 1, 0): "utf-16-be",
        (0, 1, 1, 1): "utf-32-le",
        (1, 1, 1, 0): "utf-32-be",
    }
    if zeros in wide:
        return wide[zeros]
    text = content.decode("utf-8", "ignore")
    lost = len(content) - len(text.encode())
    return "utf-8" if lost <= len(text) - len(text.encode("ascii", "ignore")) else None


def _code_page(content: bytes, notes: list[str]) -> str:
    sample = b"\n".join([line[:500] for line in content[:2_000_000].splitlines() if not line.isascii()][:100])
    # The names in a class list are of several languages at once.
    tried = [*_ALPHABETS.items(), ("cp1252", ("".join(_WESTERN),))]
    encoding = next((name for name, alphabets in tried if _is_plausible(sample, name, alphabets)), None)
    if encoding is None:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=[*_OTHER_SCRIPTS, *_ALPHABETS]).best()
        encoding = codecs.lookup(best.encoding).name if best else "cp1252"
    words = re.findall(r"[^\s,;\"]+", sample.decode(encoding, "replace"))
    if guessed := next((word for word in words if any(ord(c) > 127 and c not in _SIGNS for c in word)), None):
        message = _(
            "The file does not say how its letters are encoded, so {encoding} was guessed. "
            "If “{word}” looks wrong, choose another encoding or save the file as UTF-8."
        )
        notes.append(message.format(encoding=encoding, word=excerpt(guessed)))
    return encoding


def _is_plausible(sample: bytes, encoding: str, alphabets: tuple[str, ...]) -> bool:
    text = sample.decode(encoding, "replace")
    letters = {character for character in text if ord(character) > 127 and character not in _SIGNS}
    if not any(letters <= {*alphabet, *alphabet.upper()} for alphabet in alphabets):
        return False
    words = [word for word in re.findall(r"[^\W\d_]+", text) if letters.intersection(word)]
    if _MISPLACED.search(text) or not all(word.islower() or word.istitle() or word.isupper() for word in words):
        return False
    # Greek and Cyrillic words have no Latin letters, and a Latin word is not all accents.
    if encoding in ("cp1251", "cp1253"):
        return all(letters.issuperset(word) for word in words)
    return not any(len(word) > 2 and letters.issuperset(word) for word in words)
