"""The reader's language. The web application plugs its own translation in; alone, the engine speaks English."""

import gettext as standard
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Translator:
    gettext: Callable[[str], str] = standard.NullTranslations().gettext
    ngettext: Callable[[str, str, int], str] = standard.NullTranslations().ngettext
    decimal_mark: Callable[[], str] = lambda: "."
    language: Callable[[], str] = lambda: "en"


_translator = Translator()


def install(translator: Translator) -> None:
    global _translator
    _translator = translator


def gettext(message: str) -> str:
    return _translator.gettext(message)


def ngettext(singular: str, plural: str, count: int) -> str:
    return _translator.ngettext(singular, plural, count)


def decimal_mark() -> str:
    return _translator.decimal_mark()


def current_language() -> str:
    return _translator.language()


def dof_in_words(count: int) -> str:
    return ngettext("{count} degree of freedom", "{count} degrees of freedom", count).format(count=count)
