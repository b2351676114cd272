"""Units in a header that is written in capitals, where MA is a milliampere and S may be a second."""

import re
from itertools import islice, product

# Where two are the same in capitals, the one that a teaching lab meets more often comes first.
_SYMBOLS = (
    "m km cm dm mm um nm pm s ms us ns ps min h g kg mg ug L mL uL dL A mA uA nA V mV uV kV W mW uW kW J kJ mJ N mN "
    "kN Pa hPa kPa MPa GPa bar mbar atm Torr mmHg psi ksi Hz kHz MHz GHz ohm kohm Mohm kΩ MΩ F mF uF nF pF H mH uH T "
    "mT uT nT G S mS uS C mC uC nC K mol mmol umol M mM uM nM pA Nm mNm eV keV MeV Bq kBq rad mrad deg rpm cal kcal "
    "in ft lb lbf kgf lx dB ppm cps cpm MW MJ MN"
)
_IN_CAPITALS: dict[str, list[str]] = {}
for _symbol in _SYMBOLS.split():
    _IN_CAPITALS.setdefault(_symbol.upper(), []).append(_symbol)
_NEVER_MEANT = {"MA", "MV", "MS", "MG", "ML", "MT", "MH", "MF"}
_WORD = re.compile(r"[A-ZΩ]+")


def spellings_of_capitals(unit: str) -> list[str]:
    """What the unit may stand for, the likeliest first. Empty unless it is in capitals and each symbol is known."""
    words = _WORD.findall(unit)
    if not unit.isupper() or not words or not all(word in _IN_CAPITALS for word in words):
        return []
    template = _WORD.sub("{}", unit.replace("{", "(").replace("}", ")"))
    return [template.format(*choice) for choice in islice(product(*map(_IN_CAPITALS.__getitem__, words)), 30)]


def milli_or_mega(spellings: list[str]) -> list[str]:
    """Return the two spellings that differ only in that prefix, as mW and MW do, so that no dimension tells which."""
    first = spellings[0]
    other = re.sub(r"\bm(?=[WJN]\b)", "M", first, count=1)
    return [first, other] if other != first else []


def is_never_meant(unit: str) -> bool:
    """Whether, as written, it has a symbol that nobody measures in."""
    return not _NEVER_MEANT.isdisjoint(_WORD.findall(unit))
