"""The languages that Labsite speaks, and speaking one of them without Django."""

import gettext
from pathlib import Path
from typing import NamedTuple

from apps.analysis.language import Translator, install

CATALOGUES = Path(__file__).parent / "locale"


class Language(NamedTuple):
    name: str
    decimal_mark: str


LANGUAGES = {
    "en": Language("English", "."),
    "es": Language("Español", ","),
    "ca": Language("Català", ","),
    "pl": Language("Polski", ","),
}


def speak(code: str) -> None:
    catalogue = gettext.translation("django", CATALOGUES, [code], fallback=True)
    install(Translator(catalogue.gettext, catalogue.ngettext, lambda: LANGUAGES[code].decimal_mark, lambda: code))
