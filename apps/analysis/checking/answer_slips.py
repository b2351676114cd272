"""Slips that need no calculation redone: another number given, the right one miscopied, or a wrong power of ten."""

import math
from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations

from apps.analysis.checking.answers import Written
from apps.analysis.checking.causes import Cause, ValueSlip
from apps.analysis.checking.reworking import Rework
from apps.analysis.problems import AnalysisError, BlockedError
from apps.analysis.uncertainty.estimate import Estimate

UNIT_FACTOR = Cause("unit-factor")


def power_of_ten(given: float, expected: float) -> float:
    """The one nearest to their ratio; 1 if they differ in sign."""
    ratio = given / expected if expected else 0.0
    return 10.0 ** round(math.log10(ratio)) if 1e-60 < ratio < 1e60 else 1.0


def with_two_digits_swapped(written: Written, right: float) -> Iterator[float]:
    """The right number, to the digits that were typed, with any two of them exchanged."""
    sign, digits, place = written.as_typed(right).as_tuple()
    # 0.018 may become 0.108.
    digits = (0,) * max(1 - int(place) - len(digits), 0) + digits
    for first, second in combinations(range(len(digits)), 2) if len(digits) <= 12 else ():
        if digits[first] != digits[second] and (second == first + 1 or any(digits[: first + 1])):
            swapped = list(digits)
            swapped[first], swapped[second] = digits[second], digits[first]
            yield written.value + float(Decimal((sign, tuple(swapped), int(place))) - written.typed) * written.scale


def other_quantities(rework: Rework) -> Iterator[ValueSlip]:
    """The reference, each fit's parameters and every other quantity, in its own unit and in the result's."""
    right = rework.right
    for cause, other in _others(rework):
        scales = [(1.0, 0.0), (other.unit.factor, 0.0)]
        if other.unit.dimension == right.unit.dimension:
            scales[1] = other.unit.conversion_to(right.unit)
        for scale, shift in dict.fromkeys(scales):
            value = other.value * scale + shift
            yield ValueSlip((cause,), 2, value, other.u * scale)
            if value < 0 and cause.kind == "parameter":
                yield ValueSlip((cause,), 4, -value, other.u * scale)


def _others(rework: Rework) -> Iterator[tuple[Cause, Estimate]]:
    analysis, quantity = rework.analysis, rework.quantity
    named = str(quantity.spec.reference).strip()
    is_hidden = not rework.may_use([f"quantities.{named}", f"fits.{named.partition('.')[0]}"])
    try:
        if quantity.spec.reference is not None and not is_hidden:
            yield Cause("other-quantity", "reference"), analysis.reference_for(quantity)
    except (AnalysisError, BlockedError):
        pass
    for name, result in analysis.quantities.items():
        if name != quantity.name and rework.may_use([rework.worksheet.quantities[name].key]):
            yield Cause("other-quantity", name=name), result
    for name, fit in analysis.fits.items():
        for parameter, estimate in fit.parameters.items() if rework.may_use([f"fits.{name}"]) else ():
            yield Cause("other-quantity", "parameter", f"{name}.{parameter}"), estimate
