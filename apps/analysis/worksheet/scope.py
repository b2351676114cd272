"""What the names in one formula stand for."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from apps.analysis.formulas.compiler import Symbol
from apps.analysis.units.unit import ONE, Unit
from apps.analysis.worksheet.definitions import ColumnDefinition, Definition, FitDefinition, Measurable
from apps.analysis.worksheet.outline import Outline

# What a formula may use of a fit besides its parameters.
FIT_FIGURES = ("residual_sd", "chi2", "r2")


@dataclass(frozen=True)
class WorksheetScope:
    """A column's formula has a `table`; a fit's model has x and its parameters as `local` names.

    Within a run of the table `run_of`, each of that table's columns is one value.
    """

    outline: Outline
    definitions: Mapping[str, Definition]
    table: str | None = None
    local: Mapping[str, Unit] = field(default_factory=dict)
    run_of: str | None = None

    def symbol(self, name: str) -> Symbol | None:
        if name in self.local:
            return Symbol(name, self.local[name], "")
        found = self.definitions.get(self.outline.owner(name, self.table) or "")
        if isinstance(found, FitDefinition):
            figures = {figure: found.y.unit.interval if figure == "residual_sd" else ONE for figure in FIT_FIGURES}
            unit = (figures | found.parameters).get(name.partition(".")[2])
            return Symbol(name, unit, found.key) if unit else None
        if isinstance(found, Measurable):
            table = found.table if isinstance(found, ColumnDefinition) and found.table != self.run_of else None
            return Symbol(found.name, found.unit, found.key, table, found.is_text)
        return None

    def axes(self, fit: str) -> tuple[Unit, Unit] | None:
        found = self.definitions.get(f"fits.{fit}")
        return (found.x.unit, found.y.unit) if isinstance(found, FitDefinition) else None

    def fit_names(self) -> Collection[str]:
        return self.outline.fits

    def first_text_column(self, table: str) -> str | None:
        return self.outline.first_text_column(table)

    def names(self) -> Iterable[str]:
        yield from self.local
        for key, item in self.outline.items.items():
            if key.startswith("quantities.") or item.table:
                yield item.name.partition(".")[2] if self.table and item.table == self.table else item.name
            elif isinstance(fit := self.definitions.get(key), FitDefinition):
                yield from (f"{fit.name}.{parameter}" for parameter in (*fit.parameters, *FIT_FIGURES))
