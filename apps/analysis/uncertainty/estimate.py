"""A quantity's figures under a course's conventions."""

import math
from dataclasses import dataclass
from functools import cached_property

from apps.analysis.conventions import Conventions
from apps.analysis.numbers.rounding import Rounded, round_result
from apps.analysis.statistics.distributions import coverage_factor
from apps.analysis.uncertainty.combining import degrees_of_freedom, part, uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.units.unit import Unit


@dataclass(frozen=True, eq=False)
class Estimate:
    """`u` is not finite where first-order propagation breaks down; `rounded` is then None."""

    number: Uncertain
    unit: Unit
    conventions: Conventions

    @property
    def value(self) -> float:
        return float(self.number.value)

    @cached_property
    def u(self) -> float:
        return self._u_of(self.number)

    @property
    def u_quadrature(self) -> float:
        return float(uncertainty(self.number))

    @property
    def u_linear(self) -> float:
        return float(uncertainty(self.number, linear=True))

    @cached_property
    def u_random(self) -> float:
        return self._u_of(part(self.number, lambda source: not source.origin.systematic))

    @cached_property
    def u_systematic(self) -> float:
        return self._u_of(part(self.number, lambda source: source.origin.systematic))

    @property
    def relative(self) -> float | None:
        return self.u / abs(self.value) if self.value else None

    @cached_property
    def dof(self) -> float:
        return degrees_of_freedom(self.number)

    @property
    def is_limit(self) -> bool:
        """Whether `u` is already a bound on the error, and not a standard uncertainty."""
        return self.conventions.linear or any(key.origin.is_limit for key, term in self.number.terms.items() if term)

    @cached_property
    def k(self) -> float:
        return 1.0 if self.is_limit else coverage_factor(self.conventions.confidence, self.dof)

    @property
    def expanded(self) -> float:
        return self.k * self.u

    @cached_property
    def rounded(self) -> Rounded | None:
        return round_result(self.value, self.u, self.conventions.digits) if math.isfinite(self.u) else None

    def _u_of(self, number: Uncertain) -> float:
        return float(uncertainty(number, self.conventions.linear))
