"""What one evaluation has worked out so far."""

from collections import ChainMap
from collections.abc import Mapping, MutableMapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from apps.analysis.fitting.result import Fit
from apps.analysis.limits import Meter
from apps.analysis.problems import Problem
from apps.analysis.propagation.derivation import Derivation, Input
from apps.analysis.statistics.columns import weighable
from apps.analysis.statistics.readings import Readings
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import RowErrors, Sample, Source
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.definitions import Worksheet
from apps.analysis.worksheet.entries import Entries

if TYPE_CHECKING:
    from apps.analysis.worksheet.concealed_advice import ConcealedAdvice


@dataclass(frozen=True, eq=False)
class Value:
    """A quantity or a column, with what it was made from."""

    number: Uncertain
    derivation: Derivation | None = None
    readings: Readings | None = None
    last_digit: float = 0.0

    def as_input(self, name: str, text: str, unit: Unit) -> Input:
        if not self.number.is_column:
            return Input(name, text, self.number, unit, self.derivation)
        behind = (self.derivation,) if self.derivation else ()
        return Input(name, text, self.number, unit, behind=behind, last_digit=self.last_digit)


@dataclass(frozen=True, eq=False)
class Words:
    """A quantity or column of text. Formulas see its `codes`."""

    cells: Sequence[str]
    codes: Uncertain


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
class Run:
    """What has been worked out for one run alone, under the same names as in a `State`.

    `worked` keeps the results that became its row's. `stand_ins` has each error of that row as the run sees it,
    `stands_for` leads back, and `pooled` lists the errors that came from the run.
    """

    table: str
    index: int
    entries: Entries
    values: dict[str, Value] = field(default_factory=dict)
    texts: dict[str, Words] = field(default_factory=dict)
    tables: dict[str, Rows] = field(default_factory=dict)
    fits: dict[str, Fit] = field(default_factory=dict)
    reductions: dict[tuple[frozenset[str], str], Input] = field(default_factory=dict)
    blocked: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    worked: dict[str, Value] = field(default_factory=dict)
    stand_ins: dict[Any, Uncertain] = field(default_factory=dict)
    stands_for: dict[Source, tuple[Any, float]] = field(default_factory=dict)
    pooled: list[RowErrors] = field(default_factory=list)

    def continued(self) -> "Run":
        return Run(**{name: copy(part) for name, part in vars(self).items()})


@dataclass
class State:
    """`blocked` maps the key of whatever could not be computed to the key where the cause lies."""

    worksheet: Worksheet
    entries: Entries
    meter: Meter = field(default_factory=Meter)
    values: MutableMapping[str, Value] = field(default_factory=dict)
    texts: MutableMapping[str, Words] = field(default_factory=dict)
    tables: MutableMapping[str, Rows] = field(default_factory=dict)
    fits: MutableMapping[str, Fit] = field(default_factory=dict)
    reductions: MutableMapping[tuple[frozenset[str], str], Input] = field(default_factory=dict)
    blocked: MutableMapping[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    # By the name of their table; and, in a state made by `within`, the run and the state that it is a part of.
    runs: dict[str, list[Run]] = field(default_factory=dict)
    run: Run | None = None
    whole: "State | None" = None
    # The keys taken out by `conceal`, each with the name of the result that it would give away, or "" for a secret.
    concealed: Mapping[str, str] = field(default_factory=dict)
    concealed_readings: Mapping[str, Readings] = field(default_factory=dict)
    concealed_advice: "ConcealedAdvice | None" = None
    # Secret quantities that results may be compared with, once those are marked.
    references: Mapping[str, Value] = field(default_factory=dict)

    @property
    def run_index(self) -> int:
        return self.run.index if self.run else 0

    def within(self, run: Run) -> "State":
        """This state as one run sees it. What is worked out there stays in the run."""
        return replace(
            self,
            entries={**self.entries, **run.entries},
            values=ChainMap(run.values, self.values),
            texts=ChainMap(run.texts, self.texts),
            tables=ChainMap(run.tables, self.tables),
            fits=ChainMap(run.fits, self.fits),
            reductions=ChainMap(run.reductions, self.reductions),
            blocked=ChainMap(run.blocked, self.blocked),
            problems=run.problems,
            run=run,
            whole=self,
        )

    def for_team(self, entries: Entries) -> "State":
        """A continuation for one team. What is known so far stays the same objects, and so the same errors."""
        return replace(
            self,
            entries=entries,
            meter=Meter(),
            values=dict(self.values),
            texts=dict(self.texts),
            runs={table: [run.continued() for run in runs] for table, runs in self.runs.items()},
            tables=dict(self.tables),
            fits=dict(self.fits),
            reductions=dict(self.reductions),
            blocked=dict(self.blocked),
            problems=list(self.problems),
        )
