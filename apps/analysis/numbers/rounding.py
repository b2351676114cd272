"""Rounding for display: in decimal, half away from zero."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal

from apps.analysis.conventions import Digits

# Wide enough to write the largest float down to the last place of the smallest.
WIDE = Context(prec=700, rounding=ROUND_HALF_UP)


@dataclass(frozen=True)
class Rounded:
    """A value and its uncertainty, ending at the same place. An exact value has no `u`."""

    value: Decimal
    u: Decimal | None


def trimmed(number: float) -> Decimal:
    """The number to 15 significant digits, so that binary noise cannot tip a tie."""
    return Decimal(f"{number + 0.0:.15g}")


def to_place(number: Decimal, place: int) -> Decimal:
    """Rounded to a multiple of 10^place; never minus zero."""
    result = number.quantize(Decimal((0, (1,), place)), context=WIDE)
    return result if result else result.copy_abs()


def last_place(number: Decimal) -> int:
    return int(number.as_tuple().exponent)


def significant(number: float, digits: int) -> Decimal:
    """Rounded to that many significant digits, also after a carry (0.0996 → 0.10 for two)."""
    exact = trimmed(number)
    if not exact:
        return Decimal(0)
    carried = to_place(exact, exact.adjusted() - digits + 1)
    return to_place(carried, carried.adjusted() - digits + 1)


def round_uncertainty(u: float, rule: Digits) -> Decimal:
    """A positive uncertainty with the digits that the course's rule gives it."""
    if rule in ("1", "2"):
        return significant(u, int(rule))
    exact = trimmed(u)
    if rule == "pdg":
        digits = 2 if exact.scaleb(2 - exact.adjusted()) < 355 else 1
    else:
        digits = 2 if exact.scaleb(1 - exact.adjusted()) < Decimal("19.5") else 1
    # Keeping the place through a carry is what shows 0.097 as 0.10.
    return to_place(exact, exact.adjusted() - digits + 1)


def round_result(value: float, u: float, rule: Digits) -> Rounded:
    if u == 0:
        return Rounded(trimmed(value), None)
    rounded_u = round_uncertainty(u, rule)
    return Rounded(to_place(trimmed(value), last_place(rounded_u)), rounded_u)
