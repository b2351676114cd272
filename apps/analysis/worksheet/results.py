"""One evaluated quantity. All but its value is worked out when first asked for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apps.analysis.limits import Meter
from apps.analysis.problems import AnalysisError
from apps.analysis.propagation.budget import BudgetRow, budget_by_input, budget_by_source
from apps.analysis.propagation.derivation import Derivation, Input
from apps.analysis.propagation.extremes import Extremes, find_extremes
from apps.analysis.statistics.readings import Readings
from apps.analysis.uncertainty.estimate import Estimate


@dataclass(frozen=True, eq=False)
class Result(Estimate):
    name: str
    meter: Meter
    derivation: Derivation | None = None
    readings: Readings | None = None

    @property
    def reduction(self) -> Input | None:
        """The formula's only input, if that is a function of a column: its budget is then told by source."""
        inputs = self.derivation.inputs if self.derivation else []
        return inputs[0] if len(inputs) == 1 and inputs[0].is_reduction else None

    @cached_property
    def budget(self) -> list[BudgetRow]:
        if self.derivation is None or self.reduction:
            return budget_by_source(self, self.name)
        return budget_by_input(self, self.derivation)

    @cached_property
    def extremes(self) -> Extremes | None:
        if self.derivation is None:
            return Extremes(self.u, self.u)
        try:
            with np.errstate(all="ignore"):
                return find_extremes(self.derivation, self.value, self.conventions.linear, self.meter)
        except AnalysisError:  # Too many inputs to search their box.
            return None
