"""What one evaluation has worked out so far."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from apps.analysis.fitting.result import Fit
from apps.analysis.limits import Meter
from apps.analysis.problems import Problem
from apps.analysis.propagation.derivation import Derivation, Input
from apps.analysis.statistics.columns import weighable
from apps.analysis.statistics.readings import Readings
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Sample
from apps.analysis.worksheet.definitions import Worksheet
from apps.analysis.worksheet.entries import Entries


@dataclass(frozen=True, eq=False)
class Value:
    """A quantity or a column, with what it was made from."""

    number: Uncertain
    derivation: Derivation | None = None
    readings: Readings | None = None


@dataclass(frozen=True, eq=False)
class Rows:
    """A table's extent. `sample` is the scatter that the means of its columns have in common."""

    length: int
    excluded: Mapping[int, str]
    sample: Sample = field(default_factory=Sample)
    is_class: bool = False

    def kept(self, column: Uncertain) -> Uncertain:
        if not self.excluded:
            return column
        values = column.value.copy()
        values[[row for row in self.excluded if row < self.length]] = np.nan
        return Uncertain(values, column.terms)

    def weighable(self, column: Uncertain) -> Uncertain:
        """In the class, a team without an error bar among teams with one is left out, so that it breaks nothing."""
        return weighable(column) if self.is_class else column


@dataclass
class State:
    """`blocked` maps the key of whatever could not be computed to the key where the cause lies."""

    worksheet: Worksheet
    entries: Entries
    meter: Meter = field(default_factory=Meter)
    values: dict[str, Value] = field(default_factory=dict)
    tables: dict[str, Rows] = field(default_factory=dict)
    fits: dict[str, Fit] = field(default_factory=dict)
    reductions: dict[tuple[frozenset[str], str], Input] = field(default_factory=dict)
    blocked: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    # The keys taken out by `conceal`, each with the name of the result that it would give away.
    concealed: Mapping[str, str] = field(default_factory=dict)
    concealed_readings: Mapping[str, Readings] = field(default_factory=dict)

    def for_team(self, entries: Entries) -> "State":
        """A continuation for one team. What is known so far stays the same objects, and so the same errors."""
        return replace(
            self,
            entries=entries,
            meter=Meter(),
            values=dict(self.values),
            tables=dict(self.tables),
            fits=dict(self.fits),
            reductions=dict(self.reductions),
            blocked=dict(self.blocked),
            problems=list(self.problems),
        )
