"""The commands of LaTeX's siunitx package that students use, as plain LaTeX."""

import re

from apps.analysis.language import gettext as _
from apps.analysis.markup.commands import Commands, UntypesettableError


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


PREFIXES = _pairs(
    "atto=a femto=f pico=p nano=n micro=μ milli=m centi=c deci=d deca=da hecto=h kilo=k mega=M giga=G tera=T peta=P"
)
_AS_WRITTEN = "m cm mm km nm g kg mg s A mA V mV kV K N kN J kJ W mW kW Hz kHz MHz Pa kPa MPa mol L mL eV keV MeV"
UNITS = _pairs(
    "metre=m meter=m second=s gram=g kilogram=kg ampere=A kelvin=K mole=mol candela=cd hertz=Hz newton=N pascal=Pa "
    "joule=J watt=W coulomb=C volt=V farad=F ohm=Ω siemens=S weber=Wb tesla=T henry=H lumen=lm lux=lx becquerel=Bq "
    "gray=Gy sievert=Sv katal=kat radian=rad steradian=sr degreeCelsius=°C celsius=°C degree=° arcminute=′ "
    "arcsecond=″ minute=min hour=h day=d litre=L liter=L tonne=t electronvolt=eV dalton=Da bar=bar bel=B decibel=dB "
    "angstrom=Å percent=\\% molar=M Omega=Ω ms=ms us=μs ns=ns um=μm uA=μA uF=μF uL=μL kohm=kΩ Mohm=MΩ"
) | {name: name for name in _AS_WRITTEN.split()}
_POWERS = {"square": "2", "cubic": "3", "squared": "2", "cubed": "3"}
_UNIT_PART = re.compile(r"\\(tothe|raiseto)\{([^{}]*)\}|\\([A-Za-z]+)|(\^\{[^{}]*\}|\^-?[0-9]+)|(\\.|.)", re.S)


def number(text: str) -> str:
    """`1.2e-3`, `9.81+-0.02` and `2x3`, in the digits that were typed."""
    found = re.fullmatch(r"(.*?)\s*[eE]([+-]?[0-9]+)", text.strip(), re.S)
    digits = (found[1] if found else text).replace("+-", r"\pm ").replace("±", r"\pm ").replace("x", r"\times ")
    if not found:
        return digits
    power = f"10^{{{int(found[2][:9])}}}"
    return power if not digits else rf"({digits})\times {power}" if r"\pm" in digits else rf"{digits}\times {power}"


def unit(text: str) -> str:
    """`\\metre\\per\\second\\squared` or `m/s^2`, upright."""
    parts: list[str] = []
    prefix, power, is_inverse, was_inverse = "", "", False, False
    for _whole, raising, raised_to, name, exponent, other in ((m[0], *m.groups("")) for m in _UNIT_PART.finditer(text)):
        if name in PREFIXES:
            prefix = PREFIXES[name]
        elif name == "per":
            is_inverse = True
        elif name in ("square", "cubic") or raising == "raiseto":
            power = raised_to or _POWERS[name]
        elif parts and (name in ("squared", "cubed") or raising == "tothe"):
            parts[-1] = f"{parts[-1].partition('^')[0]}^{{{'-' * was_inverse}{raised_to or _POWERS[name]}}}"
        elif name in UNITS:
            exponent = "-" * is_inverse + (power or "1" * is_inverse)
            parts += [r"\,"] if parts and parts[-1][-1] not in "/,(" else []
            parts.append(prefix + UNITS[name] + (f"^{{{exponent}}}" if exponent else ""))
            prefix, power, was_inverse, is_inverse = "", "", is_inverse, False
        elif name and name not in ("mu", "cdot", "circ"):
            raise UntypesettableError(_("{command} is not a known unit.").format(command=f"\\{name}"))
        elif other != " " or (parts and parts[-1].isalpha()):
            literal = f"\\{name} " if name else f"^{{{exponent[1:].strip('{}')}}}" if exponent else other
            parts.append(prefix + (r"\," if literal in (".", "~", " ") else r"\%" if literal == "%" else literal))
            prefix = ""
    return rf"\mathrm{{{''.join(parts)}}}"


def quantity(value: str, in_unit: str) -> str:
    digits, shown = number(value), unit(in_unit)
    digits = f"({digits})" if r"\pm" in digits and not digits.startswith("(") else digits
    return digits + ("" if shown == r"\mathrm{°}" else r"\,") + shown


def _range(low: str, high: str, in_unit: str) -> str:
    return rf"{quantity(low, in_unit)}\text{{–}}{quantity(high, in_unit)}"


def _angle(text: str) -> str:
    return "".join(
        number(part) + mark for part, mark in zip(text.split(";", 2), ("°", "'", "''"), strict=False) if part
    )


COMMANDS: Commands = {
    **dict.fromkeys(("SI", "qty"), (2, quantity)),
    **dict.fromkeys(("SIrange", "qtyrange"), (3, _range)),
    **dict.fromkeys(("si", "unit"), (1, unit)),
    "num": (1, number),
    "ang": (1, _angle),
}
