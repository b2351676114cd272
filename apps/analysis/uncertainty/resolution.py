"""What a resolution counts for under a course's conventions."""

import math
from dataclasses import dataclass, replace

from apps.analysis.conventions import Conventions
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_exact
from apps.analysis.uncertainty.sources import Origin, Shape, Source
from apps.analysis.units.unit import Unit

_RULES = {"rectangular": (math.sqrt(12), " ÷ √12"), "half": (2.0, " ÷ 2"), "full": (1.0, "")}


@dataclass(frozen=True)
class Resolution:
    step: float
    unit: Unit
    conventions: Conventions

    @property
    def divisor(self) -> float:
        return _RULES[self.conventions.resolution][0]

    @property
    def u(self) -> float:
        return self.step / self.divisor

    @property
    def shape(self) -> Shape:
        return "rectangular" if self.conventions.resolution == "rectangular" else "normal"

    @property
    def method(self) -> str:
        step = show_exact(self.step, self.unit.label)
        return _("resolution {step}").format(step=step) + _RULES[self.conventions.resolution][1]

    def of(self, origin: Origin) -> Source:
        """Return it as an error of the quantity that `origin` names."""
        return Source(replace(origin, component="resolution", method=self.method, shape=self.shape), self.u)
