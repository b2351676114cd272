"""A compiled worksheet: checked, put in order, and ready to evaluate many times."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any

from apps.analysis.conventions import Conventions
from apps.analysis.fitting.catalogue import NamedModel
from apps.analysis.formulas.compiler import Scope
from apps.analysis.formulas.expressions import Expression
from apps.analysis.formulas.tree import Node
from apps.analysis.formulas.typesetting import typeset
from apps.analysis.language import gettext as _
from apps.analysis.markup import mathml
from apps.analysis.markup.elements import Element
from apps.analysis.markup.plain import to_label
from apps.analysis.problems import Problem
from apps.analysis.units.unit import ONE, Unit
from apps.analysis.worksheet.components import Component
from apps.analysis.worksheet.questions import PrelabQuestion
from apps.analysis.worksheet.schema import (
    AxesSpec,
    AxisName,
    ColumnSpec,
    FitSpec,
    QuantitySpec,
    RubricItemSpec,
    SectionSpec,
    SeriesSpec,
    TableSpec,
    WorksheetSpec,
)

CLASS = "class"


class Reach(IntEnum):
    """Whose entries a definition depends on, and so how often it is evaluated."""

    SHARED = 0
    TEAM = 1
    CLASS = 2


@dataclass(frozen=True, kw_only=True, eq=False)
class Definition:
    """`key` is its place in the worksheet, as problems give it; `needs` holds the keys that it is computed from.

    With `per`, it exists once for each row of that table: each run.
    """

    key: str
    name: str
    label: str = ""
    reach: Reach = Reach.SHARED
    needs: frozenset[str] = frozenset()
    per: str | None = None

    @property
    def title(self) -> str:
        """What people call it: its label, or else words made from what it is."""
        return self.label or self._untitled()

    def _untitled(self) -> str:
        return self.name.replace("_", " ")


@dataclass(frozen=True, kw_only=True, eq=False)
class Measurable(Definition):
    unit: Unit = ONE
    clock: bool = False
    plausible: tuple[float, float] | None = None
    components: tuple[Component, ...] = ()
    tree: Node | None = None
    formula: Expression | None = None
    # What the names in a formula for it stand for.
    scope: Scope | None = None
    is_text: bool = False
    # What its name spells out, as T² for `T_sq`.
    reads_as: Node | None = None

    @property
    def symbol(self) -> str:
        """Its name without its table's, as formulas and files spell it."""
        return self.name.rpartition(".")[2]

    @property
    def typeset_symbol(self) -> Element:
        return typeset(self.reads_as) if self.reads_as else mathml.symbol(self.symbol)

    @property
    def plain_symbol(self) -> str:
        return to_label([self.typeset_symbol])

    def _untitled(self) -> str:
        is_words = re.fullmatch(r"[a-z]{3,}(_[a-z]{3,})+", self.symbol) and not self.reads_as
        return self.symbol.replace("_", " ") if is_words else self.plain_symbol

    @property
    def asks_uncertainty(self) -> bool:
        return any(component.spec.kind == "student" for component in self.components)


@dataclass(frozen=True)
class ExpectedSlip:
    """A wrong formula that the instructor expects, with their hint for it."""

    tree: Node
    hint: str


@dataclass(frozen=True, kw_only=True, eq=False)
class QuantityDefinition(Measurable):
    spec: QuantitySpec
    slips: tuple[ExpectedSlip, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class ColumnDefinition(Measurable):
    """`pools` is the team quantity that a column of the class table collects.

    In a table of runs, a column that `gathers_runs` has its formula worked out in each run.
    """

    spec: ColumnSpec
    table: str
    pools: str | None = None
    gathers_runs: bool = False

    def is_by_run(self, cells: Sequence[Any]) -> bool:
        """Whether these values are nested to give each run its own."""
        lists = [cell for cell in cells if isinstance(cell, list)] if self.per else []
        return any(isinstance(inner, list) for cell in lists for inner in cell) if self.spec.repeat else bool(lists)

    @property
    def given_rows(self) -> int:
        """How many rows its inline values fill, in the longest run."""
        values = self.spec.values or []
        return max(len(run) for run in values if isinstance(run, list)) if self.is_by_run(values) else len(values)


@dataclass(frozen=True, kw_only=True, eq=False)
class TableDefinition(Definition):
    spec: TableSpec
    columns: tuple[str, ...] = ()

    def _untitled(self) -> str:
        """A name such as `table1` says nothing, so that table goes by its first columns."""
        if not (self.columns and re.fullmatch("table[0-9]*", self.name)):
            return super()._untitled()
        symbols = (mathml.plain_symbol(name.partition(".")[2]) for name in self.columns[:2])
        return _("Table of {columns}").format(columns=", ".join(symbols))


@dataclass(frozen=True)
class NamedValue:
    """A quantity or a fit's parameter that lies along an axis, at its value·scale + shift. `key` defines it."""

    name: str
    key: str
    scale: float
    shift: float


@dataclass(frozen=True)
class Mark:
    value: NamedValue
    axis: AxisName


@dataclass(frozen=True, eq=False)
class Series:
    """The points of `columns`, with the curve of their `fit` if they have one; or else the curve of a `formula`."""

    spec: SeriesSpec
    needs: frozenset[str]
    columns: tuple[ColumnDefinition, ColumnDefinition] | None = None
    fit: "FitDefinition | None" = None
    formula: Expression | None = None
    conditions: tuple[Expression, ...] = ()
    by: ColumnDefinition | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class PlotDefinition(Definition):
    """With `series`, `x` and `y` are the first columns on the left axis, and `units` are those of the axes."""

    spec: AxesSpec
    x: ColumnDefinition
    y: ColumnDefinition
    series: tuple[Series, ...] = ()
    marks: tuple[Mark, ...] = ()
    units: dict[AxisName, Unit] = field(default_factory=dict)

    def _untitled(self) -> str:
        return _("{y} against {x}").format(y=self.y.plain_symbol, x=self.x.plain_symbol)


@dataclass(frozen=True, kw_only=True, eq=False)
class FitDefinition(PlotDefinition):
    """It has either a named `model`, or a `tree` and its `formula`."""

    spec: FitSpec
    parameters: dict[str, Unit]
    range: tuple[float | NamedValue, float | NamedValue] = (-math.inf, math.inf)
    model: NamedModel | None = None
    conditions: tuple[Expression, ...] = ()
    tree: Node | None = None
    formula: Expression | None = None

    def _untitled(self) -> str:
        return _("Fit of {y} against {x}").format(y=self.y.plain_symbol, x=self.x.plain_symbol)


@dataclass(frozen=True, eq=False)
class Worksheet:
    """`definitions` is in an order of evaluation; `declared` lists all keys in the author's order, failed ones too."""

    spec: WorksheetSpec
    conventions: Conventions
    problems: tuple[Problem, ...] = ()
    definitions: dict[str, Definition] = field(default_factory=dict)
    declared: tuple[str, ...] = ()
    correlations: dict[tuple[str, str], float] = field(default_factory=dict)
    sections: dict[str, SectionSpec] = field(default_factory=dict)
    rubric: dict[str, RubricItemSpec] = field(default_factory=dict)
    prelab: dict[str, PrelabQuestion] = field(default_factory=dict)
    # The formulas that are taken as they are plainly meant, and not by their letter, with both readings.
    overruled: tuple[Problem, ...] = ()

    @property
    def title(self) -> str:
        return self.spec.title

    @cached_property
    def quantities(self) -> dict[str, QuantityDefinition]:
        return {d.name: d for d in self._in_order() if isinstance(d, QuantityDefinition)}

    @cached_property
    def tables(self) -> dict[str, TableDefinition]:
        return {d.name: d for d in self._in_order() if isinstance(d, TableDefinition)}

    @cached_property
    def columns(self) -> dict[str, ColumnDefinition]:
        return {d.name: d for d in self._in_order() if isinstance(d, ColumnDefinition)}

    @cached_property
    def fits(self) -> dict[str, FitDefinition]:
        return {d.name: d for d in self._in_order() if isinstance(d, FitDefinition)}

    @cached_property
    def plots(self) -> dict[str, PlotDefinition]:
        return {d.name: d for d in self._in_order() if type(d) is PlotDefinition}

    @cached_property
    def is_quick(self) -> bool:
        """Whether a few hundred readings take it milliseconds: it is small, and nothing in it samples or searches."""
        specs = [definition.spec for definition in (self.quantities | self.columns).values()]
        given = sum(len(column.spec.values or ()) for column in self.columns.values())
        given += sum(len(quantity.spec.readings or ()) for quantity in self.quantities.values())
        return (
            len(self.definitions) <= 60
            and len(self.fits) <= 3
            and given <= 1_000
            and not any(table.per for table in self.tables.values())
            and sum(len(spec.formula or "") for spec in specs) <= 1_000
            and not any(quantity.spec.monte_carlo for quantity in self.quantities.values())
            and all(fit.model and fit.model.is_quick for fit in self.fits.values())
        )

    @cached_property
    def secrets(self) -> frozenset[str]:
        """The keys of what students never see."""
        tables = {name for name, table in self.tables.items() if table.spec.secret}
        quantities = {name for name, quantity in self.quantities.items() if quantity.spec.secret}
        columns = (c.key for c in self.columns.values() if c.table in tables or c.pools in quantities)
        return frozenset([*(f"tables.{name}" for name in tables), *map(quantity_key, quantities), *columns])

    def first_text_column(self, table: str) -> ColumnDefinition | None:
        """The one that names the table's rows."""
        return next((column for column in self.columns_of(table) if column.is_text), None)

    def given_rows(self, table: str) -> int:
        return max((column.given_rows for column in self.columns_of(table)), default=0)

    def columns_of(self, table: str) -> list[ColumnDefinition]:
        return [column for column in self.columns.values() if column.table == table]

    def title_of(self, name: str) -> str:
        """A definition's title. A fit's parameter goes by its symbol, and by its fit if there are several."""
        found = self.quantities.get(name) or self.columns.get(name) or self.fits.get(name) or self.tables.get(name)
        if found:
            return found.title
        owner, _dot, parameter = name.partition(".")
        if owner not in self.fits:
            return name
        symbol = to_label([mathml.parameter(parameter)])
        return f"{symbol} ({self.fits[owner].title})" if len(self.fits) > 1 else symbol

    def _in_order(self) -> list[Definition]:
        keys = dict.fromkeys([*self.declared, *self.definitions])
        return [self.definitions[key] for key in keys if key in self.definitions]


def quantity_key(name: str) -> str:
    return f"quantities.{name}"


def column_key(name: str) -> str:
    table, _dot, column = name.partition(".")
    return f"tables.{table}.columns.{column}"
