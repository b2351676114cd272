"""Quantities and columns that hold words."""

import numpy as np

from apps.analysis import limits
from apps.analysis.formulas.conditions import code_of, plain_words
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, NotYetError, excerpt, in_row
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.worksheet.entries import Entry, is_blank
from apps.analysis.worksheet.state import Words


def read_word(entry: Entry, choices: list[str]) -> Words:
    if not entry.values or is_blank(entry.values[0]):
        raise NotYetError(_("Enter the value."))
    word = _word(entry.values[0], choices)
    return Words([word], Uncertain(np.float64(code_of(word))))


def read_words(entry: Entry, length: int, choices: list[str], faults: list[AnalysisError]) -> Words:
    """A cell that is none of the `choices` is added to `faults`, and its row is empty."""
    words = [""] * length
    for row, cell in enumerate(entry.values[:length]):
        try:
            words[row] = "" if is_blank(cell) else _word(cell, choices)
        except AnalysisError as error:
            faults.append(AnalysisError(error.code, in_row(row, error.message), row))
    codes = {word: code_of(word) for word in set(words)}
    return Words(words, Uncertain(np.array([codes[word] for word in words], dtype=float)))


def _word(cell: object, choices: list[str]) -> str:
    """As typed, or as its choice is spelled."""
    if isinstance(cell, list | dict) or len(word := str(cell).strip()) > limits.TEXT_CHARACTERS:
        message = _("This takes one piece of text, of up to {limit} characters.")
        raise AnalysisError("bad-text", message.format(limit=limits.TEXT_CHARACTERS))
    word = str(cell).lower() if isinstance(cell, bool) else word
    if not choices:
        return word
    if chosen := next((choice for choice in choices if plain_words(choice) == plain_words(word)), None):
        return chosen.strip()
    message = _("“{text}” is not one of the choices: {choices}.")
    raise AnalysisError("bad-choice", message.format(text=excerpt(word), choices=", ".join(choices)))
