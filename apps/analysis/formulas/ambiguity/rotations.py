"""Formulas that gain or lose 2π between turns, cycles and radians.

To the engine a turn is the angle 2π, so rpm is an angular speed, while 1 Hz is 1/s.
"""

from collections.abc import Callable
from fractions import Fraction

from apps.analysis.formulas.ambiguity.formula import Formula
from apps.analysis.formulas.ambiguity.rewriting import Ambiguity, Choice, Spot
from apps.analysis.formulas.ambiguity.terms import Conversion, Expansion, listed
from apps.analysis.language import gettext as _
from apps.analysis.units.unit import Unit


def missing_two_pi(formula: Formula, expansion: Expansion) -> Ambiguity | None:
    """Find the terms whose rotations may count turns or cycles where the engine counts radians, or the reverse."""
    open_ones = [
        conversion
        for conversion in expansion.conversions
        if not (conversion.term.names_angle or conversion.other.names_angle)
        and (conversion.kind != "beside" or conversion.unit.dimension)
    ]
    if found := list(filter(_counts_turns, open_ones)):
        spots = _spots(found, lambda unit: unit.turns)
        cause = _("“{text}” may count turns, or be an angle of 2π for each turn.").format(text=listed(spots))
        choices = _choices(spots, _("It counts turns"), "{} / 1[rev]", _("It is an angle"), "{} / 1[rad]")
        if all(not _pi(c) and ("m", 1) in c.unit.dimension and ("s", -1) in c.unit.dimension for c in found):
            choices.reverse()  # A speed times a radius is commoner than one times a pitch.
        return Ambiguity(cause, choices, all(map(_is_period_or_frequency, found)))
    if found := list(filter(_lacks_two_pi, open_ones)):
        spots = _spots(found, lambda unit: unit.hertz)
        cause = _("“{text}” counts cycles, and is used where radians are counted.").format(text=listed(spots))
        return Ambiguity(
            cause, _choices(spots, _("A cycle is 2π radians"), "2 pi {}", _("It counts radians"), "{} * 1[rad]")
        )
    if found := list(filter(_keeps_two_pi, open_ones)):
        spots = _spots(found, lambda unit: unit.angles)
        cause = _("“{text}” counts radians, and the result’s unit counts cycles.").format(text=listed(spots))
        return Ambiguity(
            cause, _choices(spots, _("A cycle is 2π radians"), "{} / (2 pi)", _("It counts cycles"), "{} / 1[rad]")
        )
    if found := list(filter(_becomes_turns, open_ones)):
        spots = [formula.spot(conversion.node) for conversion in found]
        cause = _("The result is in {unit}, and the formula may give turns or radians.")
        sign = "*" if found[0].unit.turns > 0 else "/"
        turns, radians = f"{{}} {sign} 1[rev]", f"{{}} {sign} 1[rad]"
        choices = _choices(spots, _("It gives turns"), turns, _("It gives radians"), radians)
        is_plain = all(
            c.term.unit.hertz == c.unit.turns and not c.term.pi and len(c.term.unit.symbols) == 1 for c in found
        )
        return Ambiguity(cause.format(unit=found[0].unit.label), choices, is_plain)
    return None


def _power(conversion: Conversion, of: Callable[[Unit], Fraction]) -> Fraction:
    return sum((of(unit) for _spot, unit in conversion.term.rotations), Fraction(0))


def _pi(conversion: Conversion) -> Fraction:
    return conversion.term.pi - conversion.other.pi


def _wants_angle(conversion: Conversion) -> bool:
    return conversion.kind == "angle" or bool(conversion.unit.angles)


def _counts_turns(conversion: Conversion) -> bool:
    """Tell whether something in turns may count them: 2 pi n, 1 / n, or n times the pitch of a screw."""
    turns, pi = _power(conversion, lambda unit: unit.turns), _pi(conversion)
    if not turns or pi * turns < 0:
        return False
    if pi:
        return True
    if _wants_angle(conversion) or not conversion.term.unit.angles:
        return False
    # Torque times speed and n² r need the angular speed. The turns of a coil are only ever counted.
    is_speed = all(("s", -unit.turns) in unit.dimension for _spot, unit in conversion.term.rotations if unit.turns)
    return not (is_speed and (abs(turns) != 1 or "kg" in dict(conversion.unit.dimension)))


def _is_period_or_frequency(conversion: Conversion) -> bool:
    """Tell whether a speed in turns alone becomes a period, or a frequency in Hz or 1/min."""
    term, unit = conversion.term, conversion.unit
    is_counted = bool(unit.hertz) or unit.label == "min⁻¹" or unit.dimension == (("s", 1),)
    return conversion.kind in ("result", "open") and is_counted and len(term.unit.symbols) == 1 and not term.numbers


def _lacks_two_pi(conversion: Conversion) -> bool:
    """Tell whether hertz stand for radians: f in rad/s, sin(f t), or f / w."""
    hertz, angles = _power(conversion, lambda unit: unit.hertz), _power(conversion, lambda unit: unit.angles)
    if not hertz or _pi(conversion):
        return False
    if hertz * angles < 0:
        return True
    is_angular = conversion.kind == "angle" or hertz * (conversion.unit.angles - conversion.term.unit.angles) > 0
    return is_angular and not conversion.unit.turns and not (conversion.kind == "angle" and conversion.term.unit.angles)


def _keeps_two_pi(conversion: Conversion) -> bool:
    """Tell whether rad/s become Hz."""
    angles = _power(conversion, lambda unit: unit.angles - unit.turns)
    return conversion.kind != "beside" and angles * conversion.unit.hertz > 0 and not _pi(conversion)


def _becomes_turns(conversion: Conversion) -> bool:
    """Tell whether something that names no angle becomes turns, as 1 / T in rpm does."""
    is_unnamed = not conversion.term.unit.angles and _pi(conversion) * conversion.unit.turns <= 0
    return conversion.kind != "beside" and abs(conversion.unit.turns) == 1 and is_unnamed


def _spots(conversions: list[Conversion], of: Callable[[Unit], Fraction]) -> list[Spot]:
    return [spot for conversion in conversions for spot, unit in conversion.term.rotations if of(unit)]


def _choices(spots: list[Spot], likely: str, spelled: str, former: str, formerly: str) -> list[Choice]:
    return [
        Choice(likely, {spot: spot.in_product(spelled) for spot in spots}),
        Choice(former, {spot: spot.in_product(formerly) for spot in spots}, is_former=True),
    ]
