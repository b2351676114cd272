"""The fonts for PDFs, and which letters none of them has."""

import re
from functools import cache, lru_cache
from pathlib import Path

import typst
from fontTools.unicodedata import script, script_name

from apps.analysis.language import gettext as _

CJK = ("Hani", "Hira", "Kana", "Hang", "Bopo")
# Signs that belong to no script, such as those of mathematics, which Typst's own fonts have.
SHARED = ("Zyyy", "Zinh", "Zzzz")
MOST_TRIED = 300


@cache
def fonts() -> typst.Fonts:
    """Typst's own fonts and matplotlib's sans-serif set the report; the system's fill in other scripts."""
    import matplotlib

    return typst.Fonts(font_paths=[Path(matplotlib.get_data_path(), "fonts", "ttf")])


def missing_font_notes(text: str) -> list[str]:
    """One for each script in the text that would print as boxes."""
    beyond_latin = dict.fromkeys(re.findall("[^\\0-ſ]", text))
    letters = [sign for sign in beyond_latin if sign.isalpha() and script(sign) not in SHARED]
    missing: dict[str, str] = {}
    for letter in letters[:MOST_TRIED]:
        if script(letter) not in missing and not is_printable(letter):
            missing[script(letter)] = letter
    message = _(
        "The PDF cannot show some letters ({script}, such as U+{code}), because a font is missing. "
        "Ask the site’s administrator to install {font}."
    )
    return [
        message.format(script=script_name(code), code=f"{ord(letter):04X}", font=_font_for(code))
        for code, letter in missing.items()
    ]


@lru_cache(maxsize=4096)
def is_printable(letter: str) -> bool:
    """Typst draws a box without a word, unless it is held to a standard that forbids one."""
    probe = b"#set document(date: datetime.today())\n#sys.inputs.letter"
    try:
        typst.compile(probe, font_paths=fonts(), sys_inputs={"letter": letter}, pdf_standards="a-2b")
    except typst.TypstError:
        return False
    return True


def _font_for(code: str) -> str:
    if code in ("Latn", "Grek", "Cyrl"):
        return "Noto Sans"
    return "Noto Sans CJK" if code in CJK else f"Noto Sans {script_name(code)}"
