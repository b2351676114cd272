"""What a unit's text may stand for besides its letters: `kgm-3` for `kg m^-3`, `J/kg K` for `J/(kg K)`.

Only the symbols of a teaching laboratory are tried. Among all of Pint's names, nearly any word would be a unit.
"""

import re
from collections.abc import Callable, Iterator
from itertools import islice, product

from apps.analysis.numbers.typed import normalised
from apps.analysis.units.bench import MEANINGS, PHRASES

# Each symbol, with the prefixes that it is met with.
_PREFIXES = {
    "m": "pnμumcdk", "s": "pnμum", "g": "nμumk", "A": "pnμumk", "K": "m", "mol": "nμumk", "L": "μumcd", "l": "μumcd",
    "N": "μumckM", "J": "μumkM", "W": "nμumkM", "Pa": "mhkMG", "V": "μumk", "C": "pnμum", "F": "pnμum", "H": "nμum",
    "Ω": "μumkMG", "ohm": "mkMG", "S": "μum", "T": "nμum", "Wb": "μum", "Hz": "kMGT", "eV": "mkMG", "Bq": "kM",
    "Gy": "μum", "Sv": "μum", "bar": "m", "cal": "k", "rad": "m", "M": "nμum", "Wh": "k", "Ah": "m",
}  # fmt: skip
_UNPREFIXED = ("h", "min", "lx", "lm", "cd", "deg", "atm", "psi", "Torr", "mmHg", "rev", "lb", "lbf", "ft")
_NEVER_JOINED = ("rpm", "rps", "cP", "ppm", "ppb", "dB", "dBm", "pH", "sec", "hr", "in", "mph", "cpm", "cps")
# From a symbol to the same without its prefix.
_JOINABLE = {prefix + base: base for base, prefixes in _PREFIXES.items() for prefix in ("", *prefixes)}
_JOINABLE |= {symbol: symbol for symbol in _UNPREFIXED}
_BY_LENGTH = sorted(_JOINABLE, key=len, reverse=True)
SYMBOLS = (*_JOINABLE, *_NEVER_JOINED)

_PHRASES: dict[str, str | Callable[[re.Match[str]], str]] = {
    **PHRASES,
    r"[∙•×]": "·",
    r"\^\{([^{}]*)\}": r"^(\1)",
    r"(?i)\b(mm|cm|in|m(?= )) ?(?:of )?hg\b": lambda match: f"{match[1].lower()}_Hg",
    r"(?i)\b(mm|cm|in|m) ?(?:of )?h2[o0]\b": lambda match: f"{match[1].lower()}_H2O",
    r"\b(mm|cm|in)_(Hg|H2O)": r"\1\2",
    r"\bm_(Hg|H2O)": r"meter_\1",
    r"(?i)(?:\bdeg(?:rees?|s)?\.? |° ?|\bo)([cf])(?:elsius|ahrenheit)?\b": lambda match: f"°{match[1].upper()}",
    r"(?i)(?:\bdeg(?:rees?)? |° ?)k(?:elvin)?\b": "K",
    r"(?i)^(?:a\. ?u\.?|arb\.?(?: ?u(?:nits?|\.)?)?)$": "a.u.",
    r"(?i)^(?:r\.p\.m\.?|(?:r|u|tr|giri) ?/ ?min)$": "rpm",
    r"\brevs\b": "rev",
    r"Kg": "kg",
    r"\b(?:dB\(A\))": "dBA",
    r"\bdBuV\b": "dBμV",
    r"^([kMG]) ([Oo]hms?|Ω)$": r"\1\2",
    r" per ": "/",
}
_NAME = re.compile(
    r"(?P<name>(?<![°\w])[^\W\d]+(?:2O|_0)?|(?<=[0-9])(?<!H2)[^\W\d]+)"
    r"(?P<power> ?(?:\^|\*\*) ?(?:[+-]?[0-9.]*[0-9]|\([^()]*\))|-?[1-9](?![0-9]))?"
)
# Pint has a name for these that no laboratory means: mNm would be a count of yarn, and Pas the plural of Pa.
_JOINED_FIRST = re.compile(r"[μumckM]Nm|[μumk]?Nms|[μum]?Pas")
_JOINED_BEFORE_A_MINUS = re.compile(r"[μum]?(?:mol|M)s|rads")
_PLURAL = re.compile(r"(?:[mck]m|[mk]?g|m[lL]|rad|Pa|mol)s")
_OTHER_MEANINGS = {"pH": "picohenry", "kmh": "km/h", "g": "standard_gravity", "N": "eq/L", "mb": "mbar"}
_OTHER_MEANINGS |= {
    "AU": "au",
    "au": "a.u.",
    "fps": "ft/s",
    "lb": "lbf",
    "lbs": "lbf",
    "times_g": "1",
    "rcf": "times_g",
}
# In a torque or a pressure, a pound or a kilogram is its weight.
_WEIGHT = re.compile(r"\b(lb|oz|kg)s?(?=[ ·*/](?:ft|in|cm)\b)|(?:(?<=ft[ ·*])|(?<=in[ ·*]))(lb|oz)s?\b")
_MOST_SPELLINGS = 200


def tidied(text: str) -> str:
    """With phrases that have one meaning as their symbols: `mm Hg`, `deg C`, `arb. units`."""
    text = normalised(text)
    for pattern, meaning in _PHRASES.items():
        text = re.sub(pattern, meaning, text)
    return text


def spellings(text: str, any_case: bool = False) -> Iterator[str]:
    """The ways to take tidied text, likeliest first. Not all of them are units."""
    pieces: list[list[str]] = []
    position = 0
    for match in _NAME.finditer(text):
        names = _ways_to_take(match["name"], match["power"] or "", match[0] == text, any_case)
        pieces += [[text[position : match.start()]], names]
        position = match.end()
    for chosen in islice(product(*pieces, [text[position:]]), _MOST_SPELLINGS):
        yield (spelling := "".join(chosen))
        if (divided := all_below_the_slash(spelling)) != spelling:
            yield divided


def other_meaning(text: str) -> str:
    """For a symbol that stands for a second kind of unit, where only that kind fits: C for °C."""
    text = _WEIGHT.sub(lambda mass: f"{mass[1] or mass[2]}f", text)
    return _OTHER_MEANINGS.get(text) or re.sub(r"(?<![°A-Z])([CF])\b", r"°\1", text)


def all_below_the_slash(text: str) -> str:
    """`J/kg K` as `J/(kg K)`."""
    depth = 0
    for index, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if character == "/" and not depth:
            return f"{text[:index]}/({text[index + 1 :].replace('/', ' ').strip()})" if "/(" not in text else text
    return text


def _ways_to_take(name: str, power: str, is_alone: bool, any_case: bool) -> list[str]:
    """One name with its power, as a whole and as joined symbols. The power then belongs to the last symbol."""
    # mN is no torque, and ms alone no metre second. But ms-1 may be a speed, and W/mK a conductivity.
    is_whole = (name in SYMBOLS or (name in MEANINGS and name not in ("Nm", "Ωm"))) and (
        name not in ("ms", "mK") or (is_alone and not power)
    )
    # CH2 is a channel and Sum a word, unless a wanted dimension says otherwise.
    is_word = not any_case and "-" not in power and (name.isupper() or "u" in name[1:])
    splits = [] if is_whole or is_word or len(name) > 10 else list(_splits(name, any_case, frozenset()))
    splits.sort(key=lambda symbols: ("ms" in symbols or "mK" in symbols, len(symbols)))
    joined = [f"({' '.join(symbols)}{power})" for symbols in splits if len(symbols) > 1]
    if name in ("Nm", "Ωm"):
        return [*joined, f"({name[0]} m){power}"] if power else [name, *joined] if any_case else [name]
    if _JOINED_FIRST.fullmatch(name):
        return joined[:1]
    if "-" in power and _JOINED_BEFORE_A_MINUS.fullmatch(name):
        return [*joined[:1], name + power]
    whole = [name]
    # Km is a kilometre before it is a kelvin metre.
    if any_case or (joined and name not in (*SYMBOLS, "Ns")):
        whole += [symbol for symbol in SYMBOLS if symbol.lower() == name.lower() and symbol != name]
    if any_case and len(name) > 3 and not name.islower():
        whole.append(name.lower())
    if name in ("gm", "gms"):
        whole.append("g")
    elif _PLURAL.fullmatch(name) and not power:
        whole.append(name[:-1])
    return [way + power for way in whole] + joined


def _splits(name: str, any_case: bool, used: frozenset[str]) -> Iterator[tuple[str, ...]]:
    """Each way to cut a name into at most four different symbols."""
    if not name:
        yield ()
    elif len(used) < 4:
        for symbol in _BY_LENGTH:
            start = name[: len(symbol)]
            if (start == symbol or (any_case and start.lower() == symbol.lower())) and _JOINABLE[symbol] not in used:
                for rest in _splits(name[len(symbol) :], any_case, used | {_JOINABLE[symbol]}):
                    yield (symbol, *rest)
