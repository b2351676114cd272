"""What the names in one formula stand for."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from apps.analysis.formulas.ambiguity.formula import About
from apps.analysis.formulas.ambiguity.rewriting import Key
from apps.analysis.formulas.ambiguity.settling import settle
from apps.analysis.formulas.compiler import Symbol
from apps.analysis.formulas.expressions import Expression
from apps.analysis.formulas.tree import Node
from apps.analysis.problems import AnalysisError
from apps.analysis.units.reading import read_value
from apps.analysis.units.unit import ONE, Unit
from apps.analysis.worksheet.definitions import ColumnDefinition, Definition, FitDefinition, Measurable
from apps.analysis.worksheet.outline import Outline

# What a formula may use of a fit besides its parameters.
FIT_FIGURES = ("residual_sd", "chi2", "r2")
# 2π as people round it, and how many given readings are compared with it.
FULL_CIRCLE, READINGS_LOOKED_AT = 6.3, 100


def _may_be_degrees(spec: object) -> bool:
    """Tell whether readings without a unit are yet to be entered, or go beyond a full circle of radians."""
    given = [getattr(spec, key, None) for key in ("value", "readings", "values")]
    if all(readings is None for readings in given):
        return True
    return any(map(_exceeds_circle, given))


def _exceeds_circle(given: object) -> bool:
    if isinstance(given, list | tuple):
        return any(map(_exceeds_circle, given[:READINGS_LOOKED_AT]))
    with suppress(AnalysisError):
        return isinstance(given, str | int | float) and abs(read_value(given, ONE).value) > FULL_CIRCLE
    return False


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

    def compiled(self, tree: Node, unit: Unit | None, is_test: bool = False) -> tuple[Node, Expression]:
        """Compile one of the outline's formulas as it is meant, or refuse it if it has two sensible readings."""
        source = self.outline.sources[tree]
        settled = self.outline.settled[source.key] = settle(source, self, unit, is_test)
        return settled.source.tree, settled.expression

    def about(self, name: str, asking: Key) -> About:
        """Return what the worksheet says of a name, or of a fit, besides its unit."""
        if name in self.local:
            if name != "x":
                return About(unit_key=(*asking[:2], "parameters", name, "unit"))
            x = self.outline.items[f"fits.{asking[1]}"].spec.x if asking[0] == "fits" else ""
            return self.about(x, asking) if "." in x else About()
        found = self.definitions.get(self.outline.owner(name, self.table) or f"fits.{name}")
        if isinstance(found, FitDefinition):
            parameter = name.partition(".")[2]
            axes = [found.y] if parameter in ("intercept", "c0", "offset") else [] if parameter else [found.x, found.y]
            taken = (log for axis in axes for log in self.about(axis.name, asking).logarithms)
            return About(logarithms=tuple(replace(log, sign=0) for log in taken))
        if not isinstance(found, Measurable):
            return About()
        path = tuple(found.key.split("."))
        if settled := self.outline.settled.get((*path, "formula")):
            return About(
                found.label, None, None, settled.terms, settled.logarithms, settled.is_from_ice_point, settled.is_ratio
            )
        value, given = None, getattr(self.outline.items[found.key].spec, "value", None)
        with suppress(AnalysisError):
            value = None if given is None else read_value(given, found.unit).value * found.unit.factor
        unit_key = (*path, "unit") if found.key in self.outline.declared else None
        is_open = unit_key and not found.unit.text and _may_be_degrees(self.outline.items[found.key].spec)
        return About(found.label, unit_key, value, angle_key=unit_key if is_open else None)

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
