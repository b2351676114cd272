"""Telling a unit from other words. Pint alone knows too much: to it dT, t and k are all units."""

import re
from functools import lru_cache

from apps.analysis.numbers.typed import normalised
from apps.analysis.problems import AnalysisError
from apps.analysis.tables.capitals import spellings_of_capitals
from apps.analysis.units.literal import read_literally
from apps.analysis.units.parsing import read_unit

_SYMBOL = re.compile(
    r"[pnuμmkMG]?(?:m|s|g|A|V|W|J|N|Hz|Pa|Ω|[oO]hm|eV|Bq|Sv|Gy|Wb|mol|rad|bar|[lL]|Wh|Ah|VA|cal)"
    r"|[pnuμm]?[CFHST]|m?K|[cd][mlL]|cN|hPa|dB[mAV]?|Δ?°[CF]?|[%‰Å]|min|h|deg|rpm|atm|Torr|mmHg|psi|lx|lm|cd|ppm"
    r"|ft|lb|mph|Nm|Ns|px|counts?|cps|cpm|Imp|div|Skt|Skalen"
    r"|in|yd|mil|oz|lb[fms]|k?gf|kips?|ksi|inHg|[cm]mH2O|dyn|[μu]ε|[mμun]M|cc|cP|cSt|[mμu]Ci|mG|rev|rps|ppb|[mk]Nm"
)
# Symbols that are run together before a negative power, as in Wg^-1 and kgm-3.
_JOINED = re.compile(
    r"(?<![^\W\d_])(mol|[km]?[gJNWV]|[ck]?m|rad|Pa|[AC])(?=(?:mol|k?g|[cd]?m|s|K|L|min|h)\^?[({]?-[1-4])"
)
_SPELLINGS = {
    "s": "sec secs second seconds sek sekunde sekunden seconde secondes secondi segundo segundos segons",
    "ms": "msec millisecond milliseconds millisekunden",
    "min": "min mins minute minutes minuten minuti minutos",
    "d": "day days",
    "h": "hr hrs hour hours stunden",
    "m": "meter meters metre metres metri metros",
    "cm": "cm centimeter centimeters centimetre centimetres",
    "mm": "mm millimeter millimeters millimetre millimetres",
    "g": "gram grams gramm",
    "kg": "kg kilogram kilograms",
    "V": "volt volts",
    "A": "amp amps ampere amperes",
    "N": "newton newtons",
    "W": "watt watts",
    "in": "inch inches in.",
    "lbf": "lbf",
    "rpm": "rpm",
    "lx": "lux",
    "K": "kelvin °k",
    "Hz": "hz hertz",
    "kHz": "khz",
    "kPa": "kpa",
    "ohm": "ohms",
    "deg": "deg degr degree degrees grad grados gradi",
    "rad": "rad radian radians",
    "°C": "°c degc celsius",
    "°F": "°f degf fahrenheit",
    "%": "percent %t %rh %r",
    "": "- – — 1 # none unitless dimensionless sequence index",
}
_SPELLED = {word: symbol for symbol, words in _SPELLINGS.items() for word in words.split()}
_IN_SMALL_LETTERS = {unit.lower(): unit for unit in ("V", "mV", "kV", "mA", "Pa", "mW", "kN", "MPa", "GPa", "MHz")}
# Millimolar and kilogauss are no misspelt mm and kg, while nobody measures in megaseconds or megalitres.
_BY_CASE = {"mM": "mM", "kG": "kG", "Ms": "ms", "Ml": "mL"}
# 10^-8, 1e-8, E-8 and 10-8, the last of which has lost its superscript.
POWER_OF_TEN = r"(?:10 ?(?:\^|\*\*) ?[({]?[+-]?[0-9]{1,2}[)}]?|(?:1[eE][+-]?|E[+-]|10-)[0-9]{1,2})(?![0-9])"
_SCALE = re.compile(rf"^[x×*·]? ?({POWER_OF_TEN}) ?[*·]? ?| ?[x×*·] ?({POWER_OF_TEN})$")


def tidy_unit(text: str) -> str:
    """Without its brackets, and a word such as Sekunden as its symbol. Anything else stays as it was written."""
    text = re.sub(r"^(?:in|en|/) ", "", text.strip()).strip()
    if enclosed := re.fullmatch(r"\[(.*)\]|\(((?:[^()]|\([^()]*\))*)\)", text):
        text = (enclosed[1] or enclosed[2] or "").strip()
    text = re.sub(r"[º˚]", "°", text).replace("℃", "°C")
    text = re.sub(r"^(?:°|deg(?:rees?)?|grad) ?([CF])$", r"°\1", text, flags=re.I)
    text = re.sub(r"^% (?=[TR])", "%", text)
    return _BY_CASE.get(text) or _IN_SMALL_LETTERS.get(text) or _SPELLED.get(text.lower(), text)


def is_spelled_unit(text: str) -> bool:
    """Return whether the text is a unit written as a word, such as Amps, which names no quantity."""
    return len(text) > 3 and _SPELLED.get(text.lower(), "") not in ("", "d", "deg")


def split_power(unit: str) -> tuple[int, str]:
    """The power of ten in a unit such as 10^-8 A, and the rest of it."""
    clean = normalised(unit)
    if (scale := _SCALE.search(clean)) is None:
        return 0, unit
    return int(re.findall(r"[+-]?[0-9]+", scale[1] or scale[2])[-1]), tidy_unit(_SCALE.sub("", clean, count=1))


@lru_cache(maxsize=2048)
def is_lab_unit(text: str) -> bool:
    """Whether it is made of the units met in a teaching lab, perhaps after a power of ten."""
    clean = normalised(tidy_unit(text)) if len(text) <= 40 else ""
    if re.fullmatch(r"a\. ?u\.?|arb\.?(?: ?u(?:nits?|\.)?)?", clean, re.I) or _SCALE.fullmatch(clean):
        return True
    bare = re.sub(
        r"\^[({]?[+-]?[0-9.]+[)}]?|(?<=[a-z])-?[1-4]\b|^1 ?/", " ", _JOINED.sub(r"\1 ", _SCALE.sub("", clean))
    )
    words = re.findall(r"[^ */·⋅.()]+", bare)
    return bool(words) and bare.count("(") == bare.count(")") and all(map(_SYMBOL.fullmatch, words))


def is_unit(text: str) -> bool:
    """For places where a unit is expected, as in brackets: rarer units count too, and so do capitals."""
    if is_lab_unit(text) or spellings_of_capitals(text) or (text.isupper() and is_lab_unit(text.lower())):
        return True
    if not re.search(r"[^\W\d_]{2}", text):
        return False
    bare = split_power(text)[1]
    # With enough goodwill, a word such as CH1 spells a product of units.
    is_compound = re.search(r"[/^]|[a-z]-[1-4]|^\D+ \D+$", normalised(bare))
    try:
        (read_unit if is_compound else read_literally)(bare)
    except AnalysisError:
        return False
    return True
