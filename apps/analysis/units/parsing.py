"""Unit text to `Unit`: choosing among the things that it may mean, and saying so where the choice is open."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.units.literal import LONGEST, read_literally
from apps.analysis.units.spellings import SYMBOLS, all_below_the_slash, other_meaning, spellings, tidied
from apps.analysis.units.unit import Powers, Unit

_NAMED_SI = ("N", "J", "W", "Pa", "C", "V", "ohm", "F", "S", "T", "Wb", "H")
# Textbooks print these without their brackets, and mean nothing else by them.
_WRITTEN_WITHOUT_BRACKETS = (
    *("J/(kg K)", "J/(mol K)", "W/(m K)", "W/(m^2 K)", "W/(m^2 K^4)"),
    *("kg/(m s)", "L/(mol cm)", "L/(mol s)", "mol/(L s)"),
)
# In these, ms is more often a metre and a second than a millisecond.
_WRITTEN_WITH_MS = ("m/s", "m/s^2", "kg m/s", "kg m/s^2", "kg/(m s)")
# The prefixes that stand alone on a meter's display or a component, as in 4.7k.
_BARE_PREFIXES = {"ohm": "kKMG", "Hz": "kKM", "F": "pnμu", "H": "nμu", "A": "nμu", "V": "kμu"}
_ANGLES = ("rad", "mrad", "°", "arcmin", "arcsec")


@lru_cache(maxsize=2048)
def read_unit(text: str) -> Unit:
    """The likeliest meaning of a unit where nothing says what kind it is. `spelling_doubt` names a rival."""
    meanings = _meanings(text) or _meanings_in_any_case(text)
    if not meanings:
        return read_literally(text)
    first = meanings[0]
    if "/" in text and not re.search(r"\bms", text):
        first = next((unit for unit in meanings if _is_among(unit, _WRITTEN_WITHOUT_BRACKETS)), first)
    return replace(first, declared=text.strip())


def looks_like_a_unit(text: str) -> bool:
    """For text that may as well be a word: joined symbols count only with a slash or a power, so HCl is no unit."""
    if len(text) > LONGEST:
        return False
    clean = tidied(text)
    return bool(_meanings(text) if re.search("[/^]|-[1-9]", clean) else _units([clean]))


def respelled(unit: Unit, dimension: Powers) -> Unit:
    """A declared unit as the dimension of its formula's result settles it. It stays as it is if no spelling fits."""
    if unit.dimension == dimension or not unit.declared:
        return unit
    meanings = (*_meanings(unit.declared), *_units(["picohenry"] if unit.declared == "pH" else []))
    return next((meaning for meaning in meanings if meaning.dimension == dimension), unit)


@lru_cache(maxsize=2048)
def read_unit_as(text: str, wanted: Unit) -> Unit:
    """The unit of a number that is typed or imported into a place in `wanted`, whose dimension settles the spelling.

    If no spelling fits, it is the likeliest meaning, which `conversion_to` then refuses.
    """
    given = _fitting(text, wanted) or read_unit(text)
    if given.decibel_reference and not wanted.decibel_reference:
        return replace(given, dimension=given.symbols)
    return replace(given, factor=given.factor * math.tau ** float(_missing_turns(given, wanted)))


def spelling_doubt(unit: Unit) -> str:
    """How a declared unit was read, if it could as well mean something else; otherwise empty."""
    meanings = _meanings(unit.declared)
    rivals = [other for other in meanings if not _is_same(other, unit)]
    if _is_plain(unit):
        divided = _units([all_below_the_slash(tidied(unit.declared))])
        with_ms = _WRITTEN_WITH_MS if "ms" in unit.declared else ()
        rivals = [other for other in rivals if other in divided or _is_among(other, with_ms)]
    if rivals:
        message = _("The unit “{text}” is read as {taken}, not as {other}. To be sure, write the one that you mean.")
    elif unit.declared and not meanings:
        message = _("The unit “{text}” is read as {taken}. Write it in that way, since capitals matter in units.")
    else:
        return ""
    other = rivals[0].label if rivals else ""
    taken = f"1/{(unit**-1).label}" if len(unit.symbols) == 1 and unit.symbols[0][1] < 0 else unit.label
    return message.format(text=excerpt(unit.declared), taken=taken, other=other)


def turns_doubt(given: Unit, wanted: Unit) -> str:
    """Says that 2π came or went between two units, except between turns and Hz or 1/min, as all expect."""
    units = (given, wanted)
    is_usual = any(u.counts_turns for u in units) and any(_is_in_hertz(u) or u.label == "min⁻¹" for u in units)
    if is_usual or not _missing_turns(given, wanted):
        return ""
    plain = wanted if _angles(given) else given
    message = _("{unit} is taken to count whole turns, of 2π rad each.")
    return message.format(unit=plain.label) if plain.label else ""


def si_unit(dimension: Powers) -> Unit:
    """The coherent SI unit, by its own name where it has one."""
    if len(dimension) > 1:
        for unit in _units(_NAMED_SI):
            if unit.dimension == dimension:
                return replace(unit, factor=1.0)
    return Unit(dimension, 1.0, dimension)


@lru_cache(maxsize=2048)
def _meanings(text: str, any_case: bool = False) -> tuple[Unit, ...]:
    return _units(spellings(tidied(text), any_case)) if len(text) <= LONGEST else ()


def _meanings_in_any_case(text: str) -> tuple[Unit, ...]:
    """Kg and HZ, but not MPA, which may be either of two units, nor a word that happens to spell a product."""
    meanings = _meanings(text, any_case=True)
    names = len(re.findall(r"[^\W\d]+", text))
    whole = [unit for unit in meanings if len(unit.symbols) == names]
    is_open = any(unit.dimension == whole[0].dimension and not _is_same(unit, whole[0]) for unit in whole)
    return () if is_open or len(text.strip()) < 2 else tuple(whole)


def _fitting(text: str, wanted: Unit) -> Unit | None:
    def fitting(units: Iterable[Unit]) -> list[Unit]:
        return [unit for unit in units if unit.dimension == wanted.dimension]

    if len(text) > LONGEST:
        return None
    clean = tidied(text)
    if clean.isupper() and clean not in SYMBOLS and clean == wanted.label.upper():  # ML in a column of mL.
        return replace(wanted, declared="")
    if clean in ("ML", "Ml", "MA") and wanted.label in SYMBOLS:  # Nobody pours a megalitre into a beaker.
        return _fitting(f"m{clean[1]}", wanted)
    other = wanted.label if clean in ("°", "deg") and wanted.offset else other_meaning(clean)
    if found := fitting(_meanings(text)) or fitting(_meanings(other)) or fitting(_with_bare_prefix(clean)):
        return found[0]
    found = fitting(_meanings(text, any_case=True))
    if not clean.isupper() and not clean.islower():  # Whoever typed Mpa chose the M.
        found = [unit for unit in found if unit.label[:1] == clean[0]] or found
    found = [unit for unit in found if len(unit.symbols) == len(found[0].symbols)]
    found = [unit for unit in found if _is_same(unit, wanted)] or found
    if rival := next((unit for unit in found if not _is_same(unit, found[0])), None):
        message = _("“{text}” may be {first} or {second}. Type it with its capitals and small letters.")
        names = {"first": found[0].label, "second": rival.label}
        raise AnalysisError("ambiguous-unit", message.format(text=excerpt(text), **names))
    return found[0] if found else None


def _with_bare_prefix(text: str) -> tuple[Unit, ...]:
    bases = [base for base, prefixes in _BARE_PREFIXES.items() if len(text) == 1 and text in prefixes]
    return _units(text.replace("K", "k") + base for base in bases)


def _missing_turns(given: Unit, wanted: Unit) -> Fraction:
    """The power of 2π that SI misses between the two. Beside rpm, 1/s counts turns; beside rad/s, Hz does."""
    if given.dimension != wanted.dimension:
        return Fraction(0)
    for angular, plain, sign in ((given, wanted, -1), (wanted, given, 1)):
        if not _angles(plain) and (angular.counts_turns or _is_in_hertz(plain)):
            return sign * _angles(angular)
    return Fraction(0)


def _angles(unit: Unit) -> Fraction:
    return unit.turns + sum(power for symbol, power in unit.symbols if symbol in _ANGLES)


def _is_in_hertz(unit: Unit) -> bool:
    return any(symbol.endswith("Hz") for symbol, _power in unit.symbols)


def _units(texts: Iterable[str]) -> tuple[Unit, ...]:
    """Those of the texts that are units."""
    units = []
    for text in texts:
        with suppress(AnalysisError):
            units.append(replace(read_literally(text), declared=""))
    return tuple(units)


def _is_plain(unit: Unit) -> bool:
    """Whether it was read letter for letter."""
    return any(_is_same(unit, literal) for literal in _units([tidied(unit.declared)]))


def _is_among(unit: Unit, kinds: Iterable[str]) -> bool:
    return any(unit.dimension == kind.dimension for kind in _units(kinds))


def _is_same(a: Unit, b: Unit) -> bool:
    return a.dimension == b.dimension and math.isclose(a.factor, b.factor)
