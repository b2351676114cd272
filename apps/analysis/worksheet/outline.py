"""A worksheet's definitions before their units are known: what exists, and what each one mentions."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from apps.analysis import limits
from apps.analysis.fitting.catalogue import named_model
from apps.analysis.formulas.ambiguity.rewriting import Key, Source
from apps.analysis.formulas.ambiguity.settling import Settled
from apps.analysis.formulas.calls.catalogue import callables, fit_names
from apps.analysis.formulas.functions import FUNCTIONS
from apps.analysis.formulas.parser import Callables, is_identifier
from apps.analysis.formulas.tree import Call, Name, Node, walk
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Problem, excerpt
from apps.analysis.worksheet import schema
from apps.analysis.worksheet.definitions import CLASS, column_key, quantity_key
from apps.analysis.worksheet.doubts import typed_numbers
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
    # The formulas of its `where`, and those of its components by their place in `u`.
    conditions: list[Node] = field(default_factory=list)
    sizes: dict[int, Node] = field(default_factory=dict)

    @property
    def is_table(self) -> bool:
        return isinstance(self.spec, schema.TableSpec)


def callables_at(key: str, spec: schema.WorksheetSpec) -> Callables:
    """Return what a formula of this definition may call. Its own name is not among the values that it can see."""
    group, holder, *rest = key.split(".")
    found = getattr(spec, group).get(holder) if group in ("tables", "fits") else None
    parts = found.get("columns" if group == "tables" else "parameters") if isinstance(found, dict) else None
    visible = {*spec.quantities, *(parts if isinstance(parts, dict) else ())}
    return callables(spec.fits, visible - {holder if group == "quantities" else "".join(rest[1:])})


def as_name(cell: object) -> str | None:
    """The name that a cell holds, or None if it holds a number or typed text."""
    is_name = isinstance(cell, str) and all(map(is_identifier, cell.strip().split(".")))
    return str(cell).strip() if is_name else None


def table_of(spec: Any) -> str:
    """The name of the table that a fit or series takes its points from."""
    return str(getattr(spec, "y", None) or "").partition(".")[0]


class Outline:
    def __init__(self, spec: schema.WorksheetSpec, problems: list[Problem]) -> None:
        self.items: dict[str, Item] = {}
        self.problems = problems
        self.fits = frozenset(spec.fits) - {"log", *FUNCTIONS}
        # Where each parsed formula stands, and how those that are compiled were read.
        self.sources: dict[Node, Source] = {}
        self.settled: dict[Key, Settled] = {}
        self._spec = spec
        # The numbers that each definition holds as text.
        self.typed: dict[str, dict[Key, str]] = {}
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
            for name in (name for name in spec.quantities if not self.is_text(quantity_key(name))):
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

    def is_text(self, key: str) -> bool:
        return bool(getattr(self.items[key].spec, "is_text", False))

    def first_text_column(self, table: str) -> str | None:
        return next((item.name for key, item in self.items.items() if item.table == table and self.is_text(key)), None)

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
            item.series = [Item(name, series) for series in getattr(valid, "series", ())]
            path: Key = tuple(key.split("."))
            self.typed[key] = dict(typed_numbers(given, path))
            self._parse_formulas(key, item, valid, path, given)
            for index, series in enumerate(item.series):
                self._parse_formulas(key, series, series.spec, (*path, "series", index), given["series"][index])
            item.spec = valid
        except AnalysisError as error:
            self.problems.append(error.at(key))
        return item

    def _check_name(self, key: str, name: str, spec: type[BaseModel]) -> None:
        if not is_identifier(name):
            message = _("“{name}” cannot be a name. Use up to 60 letters, digits and _, starting with a letter.")
            raise AnalysisError("bad-name", message.format(name=excerpt(name)))
        if spec is schema.FitSpec and name not in self.fits:
            raise AnalysisError("bad-name", _("“{name}” is a function. Give the fit another name.").format(name=name))

    def _parse_formulas(self, key: str, item: Item, spec: Any, path: Key, given: Any) -> None:
        def place(name: str, index: int) -> Key:
            return (*path, name, index) if isinstance(given[name], list) else (*path, name)

        formula, name = getattr(spec, "formula", None), "curve" if isinstance(spec, schema.SeriesSpec) else "formula"
        if isinstance(spec, schema.FitSpec) and not named_model(spec.model, spec.parameters):
            formula, name = spec.model, "model"
        item.tree = None if formula is None else self.parsed(key, formula, (*path, name))
        item.sizes = {
            index: self.parsed(key, component.formula, (*place("u", index), "formula"))
            for index, component in enumerate(getattr(spec, "u", ()))
            if component.formula is not None
        }
        # A condition names the columns beside y bare.
        where = enumerate(getattr(spec, "where", ()))
        item.conditions = [self.parsed(f"tables.{table_of(spec)}", text, place("where", i)) for i, text in where]

    def parsed(self, key: str, formula: str, path: Key) -> Node:
        """Parse the formula that stands at `path`, with the names that the definition `key` can see."""
        self._formula_characters += min(len(formula), limits.FORMULA_CHARACTERS)
        if self._formula_characters > limits.ALL_FORMULAS_CHARACTERS:
            message = _("The worksheet’s formulas are longer than {limit} characters together.")
            raise AnalysisError("too-long", message.format(limit=limits.ALL_FORMULAS_CHARACTERS))
        source = Source.of(path, formula, callables_at(key, self._spec))
        self.sources[source.tree] = source
        return source.tree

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
            keys += [self.owner(name) for end in item.spec.ends if (name := as_name(end))]
        if item.is_table and item.spec.per:
            keys.append(f"tables.{item.spec.per}")
        if by := getattr(item.spec, "by", None):
            keys.append(self.owner(by, table_of(item.spec)))
        for tree in filter(None, [item.tree, *item.sizes.values()]):
            keys += self._named_in(tree, item.table, local)
        for tree in item.conditions:
            keys += self._named_in(tree, table_of(item.spec), set())
        return {key for key in keys if key is not None and key in self.items}

    def _named_in(self, tree: Node, table: str | None, local: set[str]) -> Iterator[str | None]:
        fit_arguments = fit_names(tree, self.fits)
        yield from (f"fits.{node.text}" for node in fit_arguments)
        for node in walk(tree):
            if isinstance(node, Call) and node.function in self.fits:
                yield f"fits.{node.function}"
            elif isinstance(node, Call) and node.function == "row":
                yield from self._row_names(node, table)
            elif isinstance(node, Name) and node.name not in local and node not in fit_arguments:
                yield self.owner(node.name, table)

    def _row_names(self, call: Call, table: str | None) -> Iterator[str | None]:
        """A row may be looked up by its table's first text column, which the formula does not name."""
        for node in walk(call.arguments[0]):
            key = self.owner(node.name, table) if isinstance(node, Name) else None
            if key and (names := self.first_text_column(self.items[key].table or "")):
                yield column_key(names)
