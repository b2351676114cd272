"""Unit text to `Unit`: choosing among the things that it may mean, and saying so where the choice is open."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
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
AVOGADRO = 6.02214076e23


@lru_cache(maxsize=2048)
def read_unit(text: str) -> Unit:
    """The likeliest meaning of a unit where nothing says what kind it is. `open_spellings` names its rivals."""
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
    # C and g are too often a slip for the result's unit to be taken as °C and as gravity.
    clean = tidied(unit.declared)
    meanings = (*_meanings(unit.declared), *(_meanings(other_meaning(clean)) if len(clean) > 1 else ()))
    if unit.is_in_daltons:
        meanings += (_beside(unit, si_unit(dimension)),)
    return next((meaning for meaning in meanings if meaning.dimension == dimension), unit)


@lru_cache(maxsize=2048)
def read_unit_as(text: str, wanted: Unit) -> Unit:
    """The unit of a number that is typed or imported into a place in `wanted`, whose dimension settles the spelling.

    If no spelling fits, it is the likeliest meaning, which `conversion_to` then refuses.
    """
    given = _fitting(text, wanted) or read_unit(text)
    if given.decibel_reference and not wanted.decibel_reference:
        return replace(given, dimension=given.symbols)
    return _beside(given, wanted)


def reading_conversion(given: Unit, wanted: Unit) -> tuple[float, float]:
    """Return the scale and shift that put a named value into a place in `wanted`, as if it had been typed there."""
    return _beside(given, wanted).conversion_to(wanted)


def _beside(given: Unit, wanted: Unit) -> Unit:
    """Return a unit with what SI misses between it and `wanted`: 1 Hz is 2π rad/s, and 1 Da goes with 1 g/mol."""
    per_mole = read_literally("1/mol")
    for power in (1, -1) if given.is_in_daltons or wanted.is_in_daltons else ():
        if (molar := given * replace(per_mole, factor=AVOGADRO) ** power).dimension == wanted.dimension:
            return replace(given, factor=molar.factor, dimension=molar.dimension)
    return replace(given, factor=given.factor * math.tau ** float(_missing_turns(given, wanted)))


@dataclass(frozen=True)
class Spellings:
    """A unit's readings, written out and the likeliest first. `read_unit` takes the one at `former`.

    If it `is_usual`, nobody means another.
    """

    texts: tuple[str, ...]
    former: int
    is_usual: bool


@lru_cache(maxsize=2048)
def open_spellings(text: str) -> Spellings | None:
    """Return the readings of a unit that has several, such as `ms^-1` or `mg/kg d`."""
    if not (rivals := _rivals(text)):
        return None
    unit = read_unit(text)
    taken, others = plain_spelling(unit), tuple(dict.fromkeys(map(plain_spelling, rivals[:2])))
    return Spellings((*others, taken), len(others), False) if _is_plain(unit) else Spellings((taken, *others), 0, True)


def plain_spelling(unit: Unit) -> str:
    """Return a unit's label, with ms and mK in words where they could be taken for joined symbols."""
    if not _rivals(unit.label):
        return unit.label
    words = {"ms": "millisecond", "mK": "millikelvin"}
    return re.sub(r"\b(ms|mK)(?![a-z])", lambda symbol: words[symbol[0]], unit.label)


def _rivals(text: str) -> list[Unit]:
    if len(meanings := _meanings(text)) < 2:
        return []
    unit = read_unit(text)
    rivals = [other for other in meanings if not _is_same(other, unit)]
    if not _is_plain(unit):
        return rivals
    divided = _units([all_below_the_slash(tidied(text))])
    with_ms = _WRITTEN_WITH_MS if "ms" in text else ()
    return [other for other in rivals if other in divided or _is_among(other, with_ms)]


def turns_doubt(given: Unit, wanted: Unit) -> str:
    """Says that 2π came or went between two units, except between turns and Hz or 1/min, as all expect."""
    units = (given, wanted)
    is_usual = any(u.counts_turns for u in units) and any(u.hertz or u.label == "min⁻¹" for u in units)
    if is_usual or not _missing_turns(given, wanted):
        return ""
    plain = wanted if given.angles else given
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
        if not plain.angles and (angular.counts_turns or plain.hertz):
            return sign * angular.angles
    return Fraction(0)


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
