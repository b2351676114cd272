"""A unit as plain numbers, so that nothing is looked up while a worksheet runs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from apps.analysis.language import gettext as _
from apps.analysis.numbers.scripts import superscript
from apps.analysis.problems import AnalysisError

Powers = tuple[tuple[str, Fraction], ...]
TEMPERATURE: Powers = (("K", Fraction(1)),)
# Decibels above a reference. They are pure numbers, so that a gain in dB adds to them, but none converts to another.
LEVELS = ("dBm", "dBW", "dBV", "dBmV", "dBμV", "dBu", "dBA")
# Units of one dimension that measure different things, so that none converts to another.
_KINDS = {level: level for level in (*LEVELS, "wt%", "vol%", "mol%", "at%")}
_KINDS |= {"Vpp": "pp", "mVpp": "pp", "Vrms": "rms", "mVrms": "rms"}
_KINDS |= {"psig": "gauge", "barg": "gauge", "psia": "absolute", "bara": "absolute"}
_TURNS = ("rpm", "krpm", "rps", "rev", "turn")
_ANGLES = ("rad", "mrad", "krad", "°", "arcmin", "arcsec")


@dataclass(frozen=True)
class Unit:
    """A number n in this unit is n·factor + offset in SI.

    `level` tells temperatures from their differences by counting: 1 for a temperature, 0 for a difference, 2 for
    T1 + T2, and None where nothing says which it is. `degrees` is the power of °C or °F in a compound unit, which
    marks `1/°C` as a coefficient that counts from 0 °C. `declared` is the worksheet's own spelling.
    """

    symbols: Powers = ()
    factor: float = 1.0
    dimension: Powers = ()
    offset: float = 0.0
    level: float | None = None
    degrees: Fraction = Fraction(0)
    declared: str = ""

    def __mul__(self, other: "Unit") -> "Unit":
        return Unit(
            _merged(self.symbols + other.symbols),
            _usable(self.factor * other.factor),
            tuple(sorted(_merged(self.dimension + other.dimension))),
            degrees=self.degrees + other.degrees,
        )

    def __pow__(self, exponent: Fraction | int) -> "Unit":
        powers = [power * exponent for _symbol, power in self.symbols]
        if any(max(abs(power.numerator), power.denominator) > 10_000 for power in powers):
            raise _beyond_range()
        try:
            factor = _usable(self.factor ** float(exponent))
        except OverflowError:
            raise _beyond_range() from None
        symbols, dimension = (
            _merged((name, power * exponent) for name, power in part) for part in (self.symbols, self.dimension)
        )
        return Unit(symbols, factor, dimension, degrees=self.degrees * exponent)

    def __truediv__(self, other: "Unit") -> "Unit":
        return self * other**-1

    @property
    def is_temperature(self) -> bool:
        return self.dimension == TEMPERATURE

    @property
    def turns(self) -> Fraction:
        """The power of whole turns in it: 1 for rpm and rev/min, −1 for s/rev. Each brings 2π into `factor`."""
        return sum((power for symbol, power in self.symbols if symbol in _TURNS), Fraction(0))

    @property
    def angles(self) -> Fraction:
        """The power of angles in it, turns included: 1 for rad/s and for rpm."""
        return self.turns + sum(power for symbol, power in self.symbols if symbol in _ANGLES)

    @property
    def hertz(self) -> Fraction:
        """The power of hertz in it. They count cycles, but bring no 2π into `factor`."""
        return sum((power for symbol, power in self.symbols if symbol.endswith("Hz")), Fraction(0))

    @property
    def is_in_daltons(self) -> bool:
        return len(self.symbols) == 1 and self.symbols[0][0] in ("Da", "kDa", "MDa", "u")

    @property
    def counts_turns(self) -> bool:
        return self.turns != 0

    @property
    def decibel_reference(self) -> str:
        """`dBm` or its like, if this is such a level."""
        return next((symbol for symbol, _power in self.symbols if symbol in LEVELS), "")

    @property
    def kinds(self) -> set[str]:
        """What it measures, where its dimension does not say: `rms` for Vrms, `gauge` for psig."""
        return {_KINDS[name] for name, _power in self.symbols if name in _KINDS}

    @cached_property
    def interval(self) -> "Unit":
        """The unit of a difference or an uncertainty of something in this unit."""
        return replace(self, offset=0.0, level=0.0) if self.is_temperature else self

    @property
    def in_compound(self) -> "Unit":
        """This unit as part of a slope or another compound unit."""
        on_a_scale = sum(power for symbol, power in self.symbols if symbol in ("°C", "°F"))
        return replace(self.interval, degrees=Fraction(on_a_scale))

    @cached_property
    def label(self) -> str:
        """For readers: `J/(kg·K)`."""
        above = [_raised(symbol, power) for symbol, power in self.symbols if power > 0]
        below = [_raised(symbol, -power) for symbol, power in self.symbols if power < 0]
        if not above:
            return "·".join(_raised(symbol, power) for symbol, power in self.symbols)
        divisor = "·".join(below)
        return "·".join(above) + (f"/({divisor})" if len(below) > 1 else f"/{divisor}" if below else "")

    @property
    def text(self) -> str:
        """For programs: as the worksheet spells it, if it does."""
        return self.declared or self.label

    def described(self) -> str:
        return self.label or _("a pure number")

    def conversion_to(self, target: "Unit") -> tuple[float, float]:
        """The scale and shift that turn a number in this unit into one in `target`. A difference takes no zero."""
        own, other = self.kinds, target.kinds
        if self.dimension != target.dimension or (own and other and own.isdisjoint(other)):
            message = _("{given} cannot be converted to {wanted}.")
            raise AnalysisError("unit-mismatch", message.format(given=self.described(), wanted=target.described()))
        zero = 0.0 if self.level == 0 else target.offset
        return _usable(self.factor / target.factor), (self.offset - zero) / target.factor


ONE = Unit()


def _merged(powers: Iterable[tuple[str, Fraction]]) -> Powers:
    total: dict[str, Fraction] = {}
    for name, power in powers:
        total[name] = total.get(name, 0) + power
    return tuple((name, power) for name, power in total.items() if power)


def _raised(symbol: str, power: Fraction) -> str:
    if power == 1:
        return symbol
    return symbol + (superscript(int(power)) if power.denominator == 1 else f"^({power})")


def _usable(factor: float) -> float:
    if not 0 < factor < math.inf:
        raise _beyond_range()
    return factor


def _beyond_range() -> AnalysisError:
    return AnalysisError("unit-power", _("A unit is raised to a power too large to compute with."))
