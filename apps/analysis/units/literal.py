"""Unit text taken letter for letter. Pint knows each name; it sees no expression, since it would compute 9**9**9."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from apps.analysis.language import gettext as _
from apps.analysis.numbers.typed import normalised
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.units.bench import MEANINGS, OWN_DIMENSIONS
from apps.analysis.units.unit import ONE, Unit

LONGEST = 100
_NUMBER = r"[+-]?[0-9]{1,2}(?:\.[0-9]{1,3})?"
_POWER_OF_TEN = r"1[eE][+-]?[0-9]{1,2}(?![0-9])"
_TOKEN = re.compile(
    rf" ?(?:(?:\^|\*\*) ?(?:(?P<power>{_NUMBER})|\((?P<ratio>{_NUMBER}|-?[0-9]{{1,2}}/[1-9][0-9]?)\))"
    rf"|(?P<name>a\.u\.|{_POWER_OF_TEN}|[Δ∆]?° ?[CF]\b|[%‰°]|[^\W\d]+(?:2O|_0)?|1(?![0-9]))"
    r"(?P<digit>-?[1-9])?|(?P<sign>[*·⋅./()]))"
)
_BASE = {
    "[length]": "m",
    "[mass]": "kg",
    "[time]": "s",
    "[current]": "A",
    "[temperature]": "K",
    "[substance]": "mol",
    "[luminosity]": "cd",
}
_SPELLED_FOR_PINT = {"°": "degree", "%": "percent", "‰": "permille", "Torr": "torr", "mTorr": "millitorr"}
# Pint's symbols for these are a, th, grad, µ and torr, which their authors would not know again.
_SHOWN_AS_TYPED = ("yr", "year", "years", "thou", "gon", "micron", "Torr", "mTorr", "css_pixel")


@lru_cache(maxsize=2048)
def read_literally(text: str) -> Unit:
    """Products, quotients, powers and brackets of Pint's names, from left to right: `J/(kg K)`, `m·s⁻²`."""
    clean = normalised(text) if len(text) <= LONGEST else "?"
    clean = f"1{clean}" if clean.startswith("/") else clean
    # One list of (unit, exponent) for each open bracket, with the exponent that the bracket itself will take.
    groups: list[tuple[list[tuple[Unit, Fraction]], int]] = [([], 1)]
    position, sign, wants_operand = 0, 1, bool(clean)
    while position < len(clean):
        token = _TOKEN.match(clean, position)
        if token is None:
            raise _unreadable(text)
        position, factors = token.end(), groups[-1][0]
        if token["name"]:
            factors.append((_named(token["name"].replace(" ", "")), Fraction(sign * int(token["digit"] or 1))))
            sign, wants_operand = 1, False
        elif token["sign"] == "(":
            groups.append(([], sign))
            sign, wants_operand = 1, True
        elif wants_operand or (token["sign"] == ")" and len(groups) == 1):
            raise _unreadable(text)
        elif token["sign"] == ")":
            inner, outer_sign = groups.pop()
            groups[-1][0].append((_product(inner), Fraction(outer_sign)))
        elif token["sign"]:
            sign, wants_operand = (-1 if token["sign"] == "/" else 1), True
        elif abs(factors[-1][1]) != 1:
            raise _unreadable(text)
        else:
            factors[-1] = (factors[-1][0], factors[-1][1] * Fraction(token["power"] or token["ratio"]))
    if wants_operand or len(groups) > 1:
        raise _unreadable(text)
    return replace(_product(groups[0][0]), declared=text.strip())


def _product(factors: list[tuple[Unit, Fraction]]) -> Unit:
    if len(factors) == 1 and factors[0][1] == 1:
        return factors[0][0]
    result = ONE
    for unit, power in factors:
        result *= unit.in_compound**power
    return result


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=2048)
def _named(name: str) -> Unit:
    if name in ("1", "dimensionless"):
        return ONE
    if name[0] in "Δ∆" and len(name) > 1 and _named(name[1:]).is_temperature:
        return _named(name[1:]).interval
    if re.fullmatch(_POWER_OF_TEN, name):  # To Pint, the e of 1e-3 is the elementary charge.
        return Unit(((name, Fraction(1)),), float(name))
    if name in OWN_DIMENSIONS:
        return Unit(((name, Fraction(1)),), 1.0, ((name, Fraction(1)),))
    if meaning := MEANINGS.get(name):
        unit = read_literally(meaning.unit)
        return Unit(((meaning.symbol or name, Fraction(1)),), meaning.factor * unit.factor, unit.dimension)
    if name == "ppt":
        message = _("“ppt” may be parts per thousand or per trillion. Write ‰, or a ratio such as ng/kg.")
        raise AnalysisError("ambiguous-unit", message)
    registry = _registry()
    try:
        full_name = registry.get_name(_SPELLED_FOR_PINT.get(name, name.replace("Ohm", "ohm")))
        zero, one = (registry.Quantity(number, full_name).to_base_units() for number in (0.0, 1.0))
        symbol = "°" if full_name == "degree" else registry.get_symbol(full_name).replace("Δ", "")
    except (AttributeError, TypeError, ValueError, KeyError):  # Pint's errors derive from these.
        message = _("“{name}” is not a known unit. Use symbols such as m, cm, s, kg, V or °C.")
        raise AnalysisError("unknown-unit", message.format(name=excerpt(name))) from None
    if name in _SHOWN_AS_TYPED or (symbol != name and symbol in (*MEANINGS, "ppt")):
        symbol = name
    elif name.endswith("L") and symbol.endswith("l"):
        symbol = f"{symbol[:-1]}L"
    symbols = ((symbol, Fraction(1)),)
    dimension = tuple(
        sorted(
            (_BASE.get(base, base), Fraction(power).limit_denominator(12)) for base, power in one.dimensionality.items()
        )
    )
    unit = Unit(symbols, float(one.magnitude), dimension)
    if unit.is_temperature:
        step = registry.Quantity(1.0, f"delta_{full_name}").to_base_units() if zero.magnitude else one
        level = 0.0 if full_name.startswith("delta_") else 1.0
        return replace(unit, factor=float(step.magnitude), offset=float(zero.magnitude), level=level)
    # A logarithmic unit such as the neper converts to nothing else, so it is its own dimension.
    return Unit(symbols, 1.0, symbols) if zero.magnitude or one.magnitude <= 0 else unit


def _unreadable(text: str) -> AnalysisError:
    message = _("“{text}” cannot be read as a unit. Write it like m/s^2 or J/(kg K).")
    return AnalysisError("unknown-unit", message.format(text=excerpt(text)))
