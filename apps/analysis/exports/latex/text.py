"""People's text as LaTeX that prints exactly that text."""

import re
import unicodedata
from itertools import groupby
from urllib.parse import quote

from fontTools.unicodedata import script, script_horizontal_direction, script_name

from apps.analysis.characters import printable_line
from apps.analysis.exports.latex.symbols import command_for

_REPLACED = {
    **{sign: f"\\{sign}" for sign in "{}%&#$_"},
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "`": r"\textasciigrave{}"},
    **{'"': r"\textquotedbl{}", "\u00a0": "~", "\u00ad": r"\-", "\u2002": r"\enspace{}", "\u2003": r"\quad{}"},
    **dict.fromkeys("\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f", r"\,"),
    **dict.fromkeys("\u200b\u2060\u2061\u2062\u2063\u2064\ufe0e\ufe0f", ""),
    **{"‐": "-", "‑": "-", "Ŀ": "L·", "ŀ": "l·", "℃": "°C", "℉": "°F", "μ": "µ"},
}
# What every engine prints from Latin Modern as it stands.
_AS_IT_IS = re.compile("(?![ĦħĸŉŦŧſ])[ -~¡-ſȘ-ț–—‘’‚“”„†‡•…‰‹›€™]")
# Pairs that TeX would join into a dash or a quotation mark.
_LIGATURES = re.compile("([-'<>,])(?=\\1)|([!?])(?=‘)|([–‘’])(?=[-‘’])")
_SCRIPTS = {"<super>": "textsuperscript", "<sub>": "textsubscript"}
_NEED_SHAPING = ("Arab", "Hebr", "Deva", "Beng", "Taml", "Thai")
_GREEK_WORD = re.compile("[Ͱ-Ͽἀ-῿]{3,}")
OTHER_SCRIPT = r"\otherscript"


def escaped(text: str) -> str:
    """Return text for use outside mathematics. Letters that need another font are wrapped in `OTHER_SCRIPT`."""
    text = printable_line(text)
    kinds = [_kind(sign) for sign in text]
    for word in _GREEK_WORD.finditer(text):
        if "Grek" in kinds[word.start() : word.end()]:  # Not just symbols, so all of it takes one font.
            kinds[word.start() : word.end()] = ["Grek"] * len(word[0])
    for index in range(1, len(text)):
        before, after = kinds[index - 1], kinds[min(index + 1, len(text) - 1)]
        is_joining = kinds[index] == "Zinh" or text[index] == "\u200c"
        if (is_joining and _is_script(before)) or (text[index] == " " and before == after and _runs_leftward(before)):
            kinds[index] = before
    runs = groupby(zip(kinds, text, strict=True), lambda pair: pair[0])
    return "".join(_run(kind, "".join(sign for _kind, sign in run)) for kind, run in runs)


def _kind(sign: str) -> str:
    """Say how a sign is written: as "text", as a "symbol", raised or lowered, or else by the code of its script."""
    shape = unicodedata.decomposition(sign).partition(" ")[0]
    if shape in _SCRIPTS and sign not in "ªº™" and _kind(unicodedata.normalize("NFKC", sign)[0]) in ("text", "symbol"):
        return shape
    if sign in _REPLACED or _AS_IT_IS.match(sign):
        return "text"
    return "symbol" if command_for(sign) else script(sign)


def _is_script(kind: str) -> bool:
    return kind[0].isupper()


def _runs_leftward(kind: str) -> bool:
    return _is_script(kind) and script_horizontal_direction(kind, "LTR") == "RTL"


def _run(kind: str, text: str) -> str:
    if kind == "text":
        latex = _LIGATURES.sub(r"\g<0>{}", "".join(_REPLACED.get(sign, sign) for sign in text))
        return re.sub("(?<=[lL])·(?=[lL])", r"\\middledot{}", latex)
    if kind == "symbol":
        return "".join(f"${command_for(sign, is_upright=True)}$" for sign in text).replace("$$", " ")
    if kind in _SCRIPTS:
        return f"\\{_SCRIPTS[kind]}{{{escaped(unicodedata.normalize('NFKC', text))}}}"
    option = f"[Script={script_name(kind)}]" if kind in _NEED_SHAPING else ""
    run = f"{OTHER_SCRIPT}{option}{{{text}}}"
    return rf"\righttoleft{{{run}}}" if _runs_leftward(kind) else run


def guarded(latex: str) -> str:
    r"""Keep a leading [ or * from being read as an option of the `\\` or `\item` before it."""
    return "{}" + latex if latex.lstrip().startswith(("[", "*")) else latex


def address(url: str) -> str:
    r"""Return an address for `\href`, with every sign that means something to TeX encoded or escaped."""
    return re.sub("[%#&_]", r"\\\g<0>", quote(url, safe="%#&/:?=@+,;!*'()").replace("~", "%7E"))


def label(key: str) -> str:
    """Return the letters and digits of a key, for a label or a file's name."""
    return "-".join(re.findall("[A-Za-z0-9]+", key))[:60]
