"""The numbers that the calculator knows, and their names.

They are copied out of a concealed analysis as plain values, so no line can reach an uncertainty or a hidden result.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from apps.analysis.arrays import Array, Indices
from apps.analysis.language import gettext as _
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import Definition, Reach


@dataclass(frozen=True, eq=False)
class Known:
    """One number, or with `has_rows` several, of which `name_1` is the first. An empty or excluded row is NaN.

    `name` is what a line calls it, and `symbol` what is typeset beside its label.
    """

    name: str
    symbol: str
    label: str
    unit: Unit
    values: Array
    has_rows: bool = False
    run_title: str = ""

    def name_of(self, row: int) -> str:
        return f"{self.name}_{row + 1}" if self.has_rows else self.name

    @property
    def filled_rows(self) -> Indices:
        return np.flatnonzero(np.isfinite(self.values))

    def value_named(self, name: str) -> float | None:
        """None if the name is not one of this entry's, and NaN for a row without a value."""
        if not self.has_rows:
            return float(self.values[0]) if name == self.name else None
        if not (match := re.fullmatch(rf"{re.escape(self.name)}_([0-9]{{1,9}})", name)):
            return None
        row = int(match[1]) - 1
        return float(self.values[row]) if 0 <= row < len(self.values) else math.nan


def known_in(analysis: Analysis) -> list[Known]:
    """The team's readings and the results that it can see, with names that are all different."""
    known = [*_quantities(analysis), *_parameters(analysis), *_columns(analysis)]
    for table in analysis.worksheet.tables:
        for number, run in enumerate(analysis.runs(table), 1):
            own = [*_parameters(run, table), *_columns(run, table)]
            known += [replace(entry, name=f"{entry.name}_{number}", run_title=run.run_title) for entry in own]
    return _with_distinct_rows([entry for entry in known if len(entry.filled_rows)], set(analysis.worksheet.quantities))


def _is_offered(definition: Definition, per: str | None = None) -> bool:
    return definition.per == per and definition.reach < Reach.CLASS


def _quantities(analysis: Analysis) -> Iterator[Known]:
    for name, quantity in analysis.worksheet.quantities.items():
        if not _is_offered(quantity) or quantity.is_text:
            continue
        if readings := analysis.readings.get(name):
            yield Known(name, name, quantity.label, quantity.unit, readings.values, has_rows=True)
        if result := analysis.quantities.get(name):
            label = _("{name}: the mean of the readings").format(name=quantity.title) if readings else quantity.label
            yield Known(name, name, label, quantity.unit, np.array([result.value]))


def _columns(analysis: Analysis, per: str | None = None) -> Iterator[Known]:
    """A column goes without its table's name, unless something else has its symbol too."""
    worksheet = analysis.worksheet
    # A secret has no say in this, or a name would tell of it.
    named = [d for d in (worksheet.quantities | worksheet.columns).values() if d.key not in worksheet.secrets]
    uses = Counter(definition.symbol for definition in named if definition.reach < Reach.CLASS)
    for name, number in analysis.columns.items():
        column = worksheet.columns[name]
        if _is_offered(column, per) and not column.is_text and column.table in analysis.tables:
            values = analysis.tables[column.table].kept(number).value
            typed = name if uses[column.symbol] > 1 else column.symbol
            yield Known(typed, column.symbol, column.label, column.unit, values, has_rows=True)


def _parameters(analysis: Analysis, per: str | None = None) -> Iterator[Known]:
    for name, fit in analysis.fits.items():
        if _is_offered(definition := analysis.worksheet.fits[name], per):
            label = definition.label and f"{definition.label}:"
            for parameter, estimate in fit.parameters.items():
                yield Known(f"{name}.{parameter}", parameter, label, estimate.unit, np.array([estimate.value]))


def _with_distinct_rows(known: list[Known], quantities: set[str]) -> list[Known]:
    """Beside a quantity `t_0` or `t_1`, the first reading of `t` is `t__1`."""
    taken = quantities | {entry.name for entry in known if not entry.has_rows}
    stems = {name.rpartition("_")[0] for name in taken if name.rpartition("_")[2].isdigit()}
    found, used = [], set()
    for entry in known:
        name = entry.name
        while entry.has_rows and (name in stems or name in used):
            name += "_"
        used |= {name} if entry.has_rows else set()
        found.append(replace(entry, name=name))
    return found
