"""Whether a heap of numbers holds a report's readings, under any names and units, beyond what chance would give.

Numbers are compared by their significant digits, so that 173 cm is 1.73 m also where no unit is stated. Evidence is
counted in decades: −log₁₀ of the chance that the heap would hold a reading anyway.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

from apps.analysis.numbers.typed import read_number
from apps.analysis.problems import AnalysisError
from apps.analysis.units.reading import read_value
from apps.analysis.units.unit import Unit

LEAST_SHARE, LEAST_READINGS, LEAST_EVIDENCE = 0.75, 2, 5.0
# How many steps of a reading's last digit, to either side, count as its neighbourhood.
NEAR = 5


@dataclass(frozen=True)
class Taken:
    """One reading of the report, in its column's unit."""

    row: int
    value: float
    last_digit: float

    @property
    def digits(self) -> int:
        return digits_of(self.value)


@dataclass(frozen=True)
class Column:
    """A report's readings of one quantity or column."""

    unit: Unit
    readings: Sequence[Taken]

    @property
    def holds_settings(self) -> bool:
        """Whether it goes in round and even steps, such as every 30 s, which anyone would choose."""
        steps = [after.value - before.value for before, after in pairwise(self.readings)]
        is_even = len(steps) >= 2 and all(math.isclose(step, steps[0], rel_tol=1e-6) for step in steps)
        return is_even and math.isfinite(steps[0]) and 0 < digits_of(float(f"{steps[0]:.6g}")) < 100


@dataclass(frozen=True)
class Likeness:
    """The heap has held `same` of the `compared` readings, all of them by the time `since`."""

    same: int
    compared: int
    since: datetime


def digits_of(value: float) -> int:
    """The significant digits without sign, point or trailing zeros: 114 for 11.40 and for −0.114."""
    return int(f"{abs(value):.11e}".partition("e")[0].replace(".", "").rstrip("0") or 0)


class Heap:
    """Every number that one analysis has held, to be compared with some of these columns."""

    def __init__(self, columns: Iterable[Column]) -> None:
        self._scales = {(column.unit, taken.last_digit) for column in columns for taken in column.readings}
        self._since: dict[int, datetime] = {}
        self._rows = defaultdict[int, set[int]](set)
        self._count_by_length = Counter[int]()

    def add(self, cell: object, unit: Unit, clock: bool, row: int, at: datetime) -> None:
        """Take in a cell as it was typed. What is no number is passed over."""
        for digits in map(digits_of, filter(math.isfinite, self._values(cell, unit, clock))):
            self._count_by_length[len(str(digits))] += digits not in self._since
            self._since[digits] = min(at, self._since.get(digits, at))
            self._rows[digits].add(row)

    def likeness(self, columns: Iterable[Column]) -> Likeness | None:
        """None unless it holds most of these readings, and those are too many or too precise for a coincidence.

        Numbers of one digit are not compared.
        """
        measured = [[t for t in column.readings if t.digits > 9] for column in columns]
        same = [taken for readings in measured for taken in readings if taken.digits in self._since]
        compared = sum(map(len, measured))
        if len(same) < max(LEAST_READINGS, LEAST_SHARE * compared):
            return None
        counted = set[int]()
        if sum(self._evidence(readings, counted) for readings in measured) < LEAST_EVIDENCE:
            return None
        return Likeness(len(same), compared, max(self._since[taken.digits] for taken in same))

    def _values(self, cell: object, unit: Unit, clock: bool) -> list[float]:
        """The number in its own unit; and rounded as the report's readings are, in units that change its digits."""
        try:
            value = read_value(cell, unit, clock).value
        except AnalysisError:
            with suppress(AnalysisError):
                return [read_number(str(cell)).value]
            return []
        values = [value]
        for target, step in self._scales:
            if target.dimension == unit.dimension:
                with suppress(AnalysisError, ArithmeticError):
                    scale, shift = unit.conversion_to(target)
                    if shift or digits_of(scale) != 1:
                        values.append(round((value * scale + shift) / step) * step)
        return values

    def _evidence(self, readings: Sequence[Taken], counted: set[int]) -> float:
        """Of one column. A number counts once: `counted` has those of the other columns, and gets this one's.

        Repeated readings crowd together, so that measuring again gives the same ones; but not in the same order.
        """
        held = {t.digits: t for t in readings if t.digits in self._since and t.digits not in counted}
        counted.update(held)
        in_any_order = sum(-math.log10(max(self._chance(t), self._crowding(t))) for t in held.values())
        in_their_rows = sum(taken.row in self._rows[taken.digits] for taken in readings if taken.digits in held)
        if not held or in_their_rows < LEAST_SHARE * len(readings):
            return in_any_order
        first = -math.log10(max(map(self._chance, held.values())))
        return max(in_any_order, first + in_their_rows * math.log10(len(held)))

    def _chance(self, taken: Taken) -> float:
        """The share of all numbers with as many digits that the heap holds."""
        length = len(str(taken.digits))
        return min(self._count_by_length[length] / (0.81 * 10.0**length), 1.0)

    def _crowding(self, taken: Taken) -> float:
        """The share of the reading's neighbours that the heap holds."""
        neighbours = (taken.value + steps * taken.last_digit for steps in range(-NEAR, NEAR + 1) if steps)
        return sum(digits_of(value) in self._since for value in neighbours if math.isfinite(value)) / (2 * NEAR)
