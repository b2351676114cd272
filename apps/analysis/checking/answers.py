"""An answer as typed: which digits it gives, and whether they are those of a result."""

import math
from dataclasses import dataclass
from decimal import Decimal

from apps.analysis.conventions import Digits
from apps.analysis.numbers.rounding import last_place, round_uncertainty, to_place, trimmed
from apps.analysis.numbers.typed import Typed, read_clock, without_name
from apps.analysis.units.reading import read_typed, read_value
from apps.analysis.units.unit import Unit

# Rounding on the way may move a number by a unit of its last digit, but by no more than this share of u.
FORGIVEN = 0.3


@dataclass(frozen=True)
class Written:
    """One number of an answer. `value` is in the result's unit, where one unit of what was typed is `scale`.

    A whole number's trailing zeros may be placeholders, so its last digit may be at any of several `places`.
    """

    value: float
    typed: Decimal
    places: range
    scale: float

    @property
    def digits(self) -> int:
        """How many significant digits were typed."""
        return self.typed.adjusted() - self.places[0] + 1 if self.typed else 0

    @property
    def step(self) -> float:
        """One unit of its last digit. Zeros that end a whole number count as placeholders, beyond two digits."""
        return float(10.0 ** max(min(self.places[-1], self.typed.adjusted() - 1), self.places[0]) * self.scale)

    def as_typed(self, number: float) -> Decimal:
        """Another number, in the unit and to the digits that this one was typed in."""
        return to_place(trimmed(float(self.typed) + (number - self.value) / self.scale), self.places[0])

    def distance_to(self, expected: float, u: float, coarsest: float = math.inf) -> float | None:
        """How far off it is, in units of `u`, if it is right for `expected`; None if it is wrong.

        Zeros count as placeholders only up to `coarsest`, so that 30 does not pass for 27.8 ± 0.7.
        """
        off = abs(expected - self.value)
        if not math.isfinite(off / self.scale):
            return None
        if self.digits <= 1 and self.step > 10 * coarsest and off > FORGIVEN * u:  # 0e3 would fit anything.
            return None
        as_typed = trimmed(float(self.typed) + (expected - self.value) / self.scale)
        for place in self.places:
            step = 10.0**place * self.scale
            if place > self.places[0] and step > coarsest:
                break
            if to_place(as_typed, place) == self.typed or (off <= step * (1 + 1e-9) and off <= FORGIVEN * u):
                return off / u if u else 0.0
        return None


@dataclass(frozen=True)
class Answer:
    value: Written
    u: Written | None

    def is_well_rounded(self, rule: Digits) -> bool:
        """The uncertainty has the course's digits, and the value ends at the same place."""
        if self.u is None or not self.u.value:
            return False
        own = last_place(round_uncertainty(float(self.u.typed), rule))
        in_values_unit = round_uncertainty(self.u.value / self.value.scale, rule)
        return own in self.u.places and last_place(in_values_unit) in self.value.places


def read_answer(text: str, unit: Unit, clock: bool = False) -> Answer:
    """Raises `AnalysisError` if the text is no number in a unit of the result's kind."""
    text = without_name(text)
    reading = read_value(text, unit, clock)
    typed: Typed = (clock and read_clock(text)) or read_typed(text, unit)
    value = _written(
        reading.value, typed.value, typed.last_digit, typed.is_whole, reading.last_digit / typed.last_digit
    )
    if reading.u is None or typed.error is None:
        return Answer(value, None)
    scale = reading.u / typed.error if reading.u else 1.0
    return Answer(value, _written(reading.u, typed.error, typed.error_last_digit, typed.error_is_whole, scale))


def _written(value: float, typed: float, last_digit: float, is_whole: bool, scale: float) -> Written:
    number, finest = trimmed(typed), round(math.log10(last_digit))
    coarsest = last_place(number.normalize()) if is_whole and number else finest
    return Written(value, number, range(finest, max(coarsest, finest) + 1), scale)
