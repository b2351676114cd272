"""A worksheet's definitions before their units are known: what exists, and what each one mentions."""

from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from apps.analysis import limits
from apps.analysis.fitting.catalogue import named_model
from apps.analysis.formulas.calls.catalogue import BUILT_IN, callables, fit_names
from apps.analysis.formulas.parser import is_identifier, parse
from apps.analysis.formulas.tree import Call, Name, Node, walk
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Problem, excerpt
from apps.analysis.worksheet import schema
from apps.analysis.worksheet.definitions import CLASS, column_key, quantity_key
from apps.analysis.worksheet.loading import known_keys, validated


@dataclass
class Item:
    """`spec` is None if the definition is invalid: it still exists, so nothing calls its name unknown."""

    name: str
    spec: Any
    tree: Node | None = None
    table: str | None = None
    mentions: set[str] = field(default_factory=set)
    series: list["Item"] = field(default_factory=list)


def callables_at(key: str, spec: schema.WorksheetSpec) -> frozenset[str]:
    """What a formula of this definition may call. The names that it can see hide later functions; its own does not."""
    group, holder, *rest = key.split(".")
    found = getattr(spec, group).get(holder) if group in ("tables", "fits") else None
    parts = found.get("columns" if group == "tables" else "parameters") if isinstance(found, dict) else None
    visible = {*spec.quantities, *(parts if isinstance(parts, dict) else ())}
    return callables(spec.fits, visible - {holder if group == "quantities" else "".join(rest[1:])})


def as_name(cell: object) -> str | None:
    """The name that a cell holds, or None if it holds a number or typed text."""
    is_name = isinstance(cell, str) and all(map(is_identifier, cell.strip().split(".")))
    return str(cell).strip() if is_name else None


class Outline:
    def __init__(self, spec: schema.WorksheetSpec, problems: list[Problem]) -> None:
        self.items: dict[str, Item] = {}
        self.problems = problems
        self.fits = frozenset(spec.fits) - BUILT_IN
        self._spec = spec
        self._formula_characters = 0
        for name, given in spec.quantities.items():
            self._add(quantity_key(name), name, schema.QuantitySpec, given)
        for name, given in spec.tables.items():
            self._add_table(name, given)
        for name, given in spec.fits.items():
            self._add(f"fits.{name}", name, schema.FitSpec, given)
        for name, given in spec.plots.items():
            self._add(f"plots.{name}", name, schema.PlotSpec, given)
        self.declared = tuple(self.items)
        self.server_has_class = f"tables.{CLASS}" not in self.items
        if self.server_has_class:
            self.items[f"tables.{CLASS}"] = Item(CLASS, schema.TableSpec(columns={}))
            for name in spec.quantities:
                pooled = Item(f"{CLASS}.{name}", schema.ColumnSpec(), table=CLASS, mentions={quantity_key(name)})
                self.items[column_key(pooled.name)] = pooled
        for item in self.items.values():
            item.mentions |= self._mentioned(item)

    def owner(self, name: str, table: str | None = None) -> str | None:
        """The key of the definition behind a name. Inside `table`, its own columns come first."""
        head, dot, _rest = name.partition(".")
        if dot:
            keys = [column_key(name), f"fits.{head}"]
            if (broken := self.items.get(f"tables.{head}")) and broken.spec is None:
                keys.append(f"tables.{head}")
        else:
            keys = [column_key(f"{table}.{name}"), quantity_key(name)]
        return next((key for key in keys if key in self.items), None)

    def _add_table(self, name: str, given: Any) -> None:
        key = f"tables.{name}"
        given = known_keys(schema.TableSpec, given, key, self.problems) if isinstance(given, dict) else given
        table = self._add(key, name, schema.TableSpec, given)
        for column, definition in (table.spec.columns if table.spec else {}).items():
            self._add(f"{key}.columns.{column}", column, schema.ColumnSpec, definition, table=name)

    def _add(self, key: str, name: str, spec: type[BaseModel], given: Any, table: str | None = None) -> Item:
        if len(self.items) >= limits.DEFINITIONS:
            message = _("A worksheet may define at most {limit} quantities, tables, columns and fits.")
            raise AnalysisError("too-large", message.format(limit=limits.DEFINITIONS))
        item = self.items[key] = Item(f"{table}.{name}" if table else name, None, table=table)
        try:
            self._check_name(key, name, spec)
            valid = validated(spec, given, key, self.problems)
            item.series = [Item(name, series, self._parsed(key, series)) for series in getattr(valid, "series", ())]
            item.tree = self._parsed(key, valid)
            item.spec = valid
        except AnalysisError as error:
            self.problems.append(error.at(key))
        return item

    def _check_name(self, key: str, name: str, spec: type[BaseModel]) -> None:
        if not is_identifier(name):
            message = _("“{name}” cannot be a name. Use up to 60 letters, digits and _, starting with a letter.")
            raise AnalysisError("bad-name", message.format(name=excerpt(name)))
        if spec is schema.FitSpec and name in BUILT_IN:
            raise AnalysisError("bad-name", _("“{name}” is a function. Give the fit another name.").format(name=name))

    def _parsed(self, key: str, spec: BaseModel | None) -> Node | None:
        formula = getattr(spec, "formula", None)
        if isinstance(spec, schema.FitSpec) and not named_model(spec.model, spec.parameters):
            formula = spec.model
        if formula is None:
            return None
        self._formula_characters += min(len(formula), limits.FORMULA_CHARACTERS)
        if self._formula_characters > limits.ALL_FORMULAS_CHARACTERS:
            message = _("The worksheet’s formulas are longer than {limit} characters together.")
            raise AnalysisError("too-long", message.format(limit=limits.ALL_FORMULAS_CHARACTERS))
        return parse(formula, callables_at(key, self._spec))

    def _mentioned(self, item: Item) -> set[str]:
        keys: list[str | None] = [f"tables.{item.table}"] if item.table else []
        local = {"x", *item.spec.parameters} if isinstance(item.spec, schema.FitSpec) else set()
        if isinstance(item.spec, schema.AxesSpec | schema.SeriesSpec):
            keys += [self.owner(name) for name in (item.spec.x, item.spec.y) if name]
        if isinstance(item.spec, schema.PlotSpec):
            keys += [self.owner(name.strip()) for name in item.spec.marks]
            keys += [key for series in item.series for key in self._mentioned(series)]
        if isinstance(item.spec, schema.SeriesSpec):
            keys += [f"fits.{item.spec.fit}"] if item.spec.fit else []
            local = {"x"}
        if isinstance(item.spec, schema.FitSpec):
            keys += [self.owner(name) for end in item.spec.range if (name := as_name(end))]
        fit_arguments = fit_names(item.tree, self.fits) if item.tree else []
        keys += [f"fits.{node.text}" for node in fit_arguments]
        for node in walk(item.tree) if item.tree else ():
            if isinstance(node, Call) and node.function in self.fits:
                keys.append(f"fits.{node.function}")
            elif isinstance(node, Name) and node.name not in local and node not in fit_arguments:
                keys.append(self.owner(node.name, item.table))
        return {key for key in keys if key is not None and key in self.items}
