"""From TOML to a `Worksheet`. Whatever is wrong becomes a problem, and the rest is still compiled."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from apps.analysis.conventions import DEFAULT_CONVENTIONS, Conventions
from apps.analysis.formulas.parser import is_identifier
from apps.analysis.formulas.typesetting import spelled_by
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Problem, excerpt, suggestion
from apps.analysis.uncertainty.correlating import check_possible
from apps.analysis.units.open_cells import shows_decimal_comma
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_value
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet import schema
from apps.analysis.worksheet.compiling_fits import compile_fit
from apps.analysis.worksheet.compiling_plots import compile_plot, needs_of
from apps.analysis.worksheet.compiling_runs import check_per, refuse_other_runs, runs_among
from apps.analysis.worksheet.compiling_slips import with_slips
from apps.analysis.worksheet.components import Component, compile_component, computed_component
from apps.analysis.worksheet.definitions import (
    CLASS,
    ColumnDefinition,
    Definition,
    Measurable,
    QuantityDefinition,
    Reach,
    TableDefinition,
    Worksheet,
    quantity_key,
)
from apps.analysis.worksheet.doubts import refuse_open_cells, refuse_open_unit, typed_numbers
from apps.analysis.worksheet.loading import decode, known_keys, parse_toml, validated
from apps.analysis.worksheet.outline import Item, Outline, table_of
from apps.analysis.worksheet.questions import PrelabQuestion, compile_question
from apps.analysis.worksheet.scope import WorksheetScope


def compile_worksheet(
    source: str | bytes | Mapping[str, Any], conventions: Conventions = DEFAULT_CONVENTIONS
) -> Worksheet:
    """Compile TOML, or the keys that it holds. `conventions` are the course's; the worksheet may override them."""
    problems: list[Problem] = []
    try:
        text = decode(source) if isinstance(source, bytes) else source
        keys = parse_toml(text) if isinstance(text, str) else dict(text)
        _check_format(keys)
        spec = validated(schema.WorksheetSpec, known_keys(schema.WorksheetSpec, keys, "", problems), "", problems)
        choices = spec and validated(schema.ConventionsSpec, spec.conventions, "conventions", problems)
        if spec and choices:
            return _Compilation(spec, conventions.overridden(dict(choices)), problems).worksheet()
    except AnalysisError as error:
        problems.append(error.at("format" if error.code == "format" else "worksheet"))
    return Worksheet(schema.WorksheetSpec(), conventions, tuple(problems))


def _check_format(keys: Mapping[str, Any]) -> None:
    if keys.get("format") != schema.FORMAT:
        message = _("A worksheet must start with format = {format}. Later formats need a newer Labsite.")
        raise AnalysisError("format", message.format(format=schema.FORMAT))


def _plausible(ends: tuple[Any, Any], unit: Unit, clock: bool) -> tuple[float, float]:
    low, high = (read_value(end, unit, clock).value for end in ends)
    if low >= high:
        raise AnalysisError("invalid", _("plausible takes the lowest value first, then the highest."))
    return low, high


def _one_value_wanted(table: str | None) -> AnalysisError:
    message = _("This formula gives a value for each row of {table}. Reduce them to one, for instance with mean( ).")
    return AnalysisError("column-as-quantity", message.format(table=table))


class _Compilation:
    def __init__(self, spec: schema.WorksheetSpec, conventions: Conventions, problems: list[Problem]) -> None:
        self.spec, self.conventions, self.problems = spec, conventions, problems
        self.outline = Outline(spec, problems)
        typed = (cell for cells in self.outline.typed.values() for cell in cells.values())
        self.has_decimal_comma = shows_decimal_comma(typed)
        self.instruments = self._each(schema.InstrumentSpec, "instruments")
        self.instruments = {n: one for n, one in self.instruments.items() if self._is_plainly_typed("instruments", n)}
        self.definitions: dict[str, Definition] = {}

    def worksheet(self) -> Worksheet:
        for key in self._order():
            item = self.outline.items[key]
            if item.spec is not None and item.mentions <= self.definitions.keys():
                try:
                    self._define(key, item)
                except AnalysisError as error:
                    self.problems.append(error.at(key))
        for key, definition in self.definitions.items():
            if isinstance(definition, QuantityDefinition) and definition.spec.slips:
                self.definitions[key] = with_slips(definition, self.outline, self.problems)
        correlations = self._correlations()
        sections = self._each(schema.SectionSpec, "sections")
        declared, rubric, prelab = self.outline.declared, self._rubric(), self._prelab()
        return Worksheet(
            self.spec,
            self.conventions,
            tuple(self.problems),
            self.definitions,
            declared,
            correlations,
            sections,
            rubric,
            prelab,
            tuple(self._overruled()),
        )

    def _overruled(self) -> Iterator[Problem]:
        for key, settled in self.outline.settled.items():
            if settled.overruled:
                yield settled.overruled.at(".".join(map(str, key[: 4 if key[0] == "tables" else 2])))

    def _is_plainly_typed(self, group: str, name: str) -> bool:
        """Tell whether an instrument's or a question's unit and numbers have one reading, and report it if not."""
        given = getattr(self.spec, group)[name]
        try:
            refuse_open_unit(given.get("unit"), (group, name, "unit"))
            refuse_open_cells(dict(typed_numbers(given, (group, name))), None, self.has_decimal_comma)
        except AnalysisError as error:
            self.problems.append(error.at(f"{group}.{name}"))
            return False
        return True

    def _each(self, spec: Any, group: str) -> dict[str, Any]:
        found = {}
        for name, given in getattr(self.spec, group).items():
            if not is_identifier(name):
                message = _("“{name}” cannot be a name. Use up to 60 letters, digits and _, starting with a letter.")
                self.problems.append(
                    Problem(f"{group}.{name}", "error", "bad-name", message.format(name=excerpt(name)))
                )
            elif valid := validated(spec, given, f"{group}.{name}", self.problems):
                found[name] = valid
        return found

    def _rubric(self) -> dict[str, schema.RubricItemSpec]:
        items = self._each(schema.RubricItemSpec, "rubric")
        for key, item in items.items():
            if item.result is not None and item.result not in self.spec.quantities:
                message = _("“{name}” is not defined in this worksheet.").format(name=excerpt(item.result))
                message += suggestion(item.result, self.spec.quantities)
                self.problems.append(Problem(f"rubric.{key}.result", "error", "unknown-name", message))
        return items

    def _prelab(self) -> dict[str, PrelabQuestion]:
        specs = self._each(schema.QuestionSpec, "prelab")
        specs = {
            key: one for key, one in specs.items() if one.kind != "number" or self._is_plainly_typed("prelab", key)
        }
        compiled = {key: compile_question(spec, f"prelab.{key}", self.problems) for key, spec in specs.items()}
        return {key: question for key, question in compiled.items() if question}

    def _order(self) -> Iterator[str]:
        graph = {key: sorted(item.mentions) for key, item in self.outline.items.items()}
        while True:
            try:
                return iter(list(TopologicalSorter(graph).static_order()))
            except CycleError as error:
                cycle: list[str] = error.args[1][::-1]
            path = " → ".join(self.outline.items[key].name for key in cycle[:12])
            for key in cycle[:-1]:
                graph[key], self.outline.items[key].spec = [], None
                if key in self.outline.declared:
                    message = _("The definitions go round in a circle: {path}.").format(path=path)
                    self.problems.append(Problem(key, "error", "cycle", message))

    def _define(self, key: str, item: Item) -> None:
        scope = WorksheetScope(self.outline, self.definitions, item.table, run_of=self._run_of(item))
        if not (item.is_table or isinstance(item.spec, schema.PlotSpec)):
            refuse_other_runs(item.mentions, self.definitions, scope.run_of)
        path = tuple(key.split("."))
        if item.tree is None:  # A formula's dimension settles its unit.
            refuse_open_unit(getattr(item.spec, "unit", None), (*path, "unit"))
        for name, parameter in getattr(item.spec, "parameters", {}).items():
            refuse_open_unit(parameter.unit, (*path, "parameters", name, "unit"))
        definition: Definition
        match item.spec:
            case schema.TableSpec():
                definition = self._table(key, item)
            case schema.FitSpec():
                definition = compile_fit(key, item, scope)
            case schema.PlotSpec():
                definition = compile_plot(key, item, scope)
            case _ if item.table == CLASS and self.outline.server_has_class:
                definition = self._class_column(key, item)
            case _:
                definition = self._measurable(key, item, scope)
        measurable = definition if isinstance(definition, Measurable) else None
        refuse_open_cells(self.outline.typed.get(key, {}), measurable, self.has_decimal_comma)
        reach = max([definition.reach, *(self.definitions[need].reach for need in definition.needs)])
        self.definitions[key] = replace(definition, reach=reach)

    def _run_of(self, item: Item) -> str | None:
        """The table of runs, if this definition is worked out in each run."""
        table = self.definitions.get(f"tables.{item.table or table_of(item.spec)}")
        if table is None or isinstance(item.spec, schema.PlotSpec):
            return None
        is_gathering = item.table in runs_among(item.mentions, self.definitions)
        return table.per or (item.table if is_gathering else None)

    def _table(self, key: str, item: Item) -> TableDefinition:
        items = self.outline.items.values()
        columns = [other for other in items if other.table == item.name]
        # What is entered for a run gives the table of runs a row.
        filling = {item.name, *(other.name for other in items if other.is_table and other.spec.per == item.name)}
        entered = any(other.table in filling and other.spec and other.spec.is_entered for other in items)
        reach = Reach.TEAM if entered and item.spec.filled_by == "students" else Reach.SHARED
        if item.spec.per is not None:
            check_per(item, self.outline, self.definitions)
        if item.spec.secret and reach == Reach.TEAM:
            raise AnalysisError("bad-secret", _("Only what is given, or entered by the instructor, can be secret."))
        if item.name == CLASS and self.outline.server_has_class:
            reach = Reach.CLASS
        names = tuple(column.name for column in columns)
        per, needs = item.spec.per, frozenset(item.mentions)
        return TableDefinition(
            key=key,
            name=item.name,
            label=item.spec.label,
            reach=reach,
            needs=needs,
            per=per,
            spec=item.spec,
            columns=names,
        )

    def _class_column(self, key: str, item: Item) -> ColumnDefinition:
        quantity = self.definitions[quantity_key(item.name.partition(".")[2])]
        assert isinstance(quantity, QuantityDefinition)
        return ColumnDefinition(
            key=key,
            name=item.name,
            label=quantity.label,
            # Not the quantity: the class has a result before this team does.
            needs=frozenset({f"tables.{CLASS}"}),
            unit=quantity.unit,
            clock=quantity.clock,
            reads_as=quantity.reads_as,
            spec=item.spec,
            table=CLASS,
            pools=quantity.name,
        )

    def _measurable(self, key: str, item: Item, scope: WorksheetScope) -> Definition:
        spec = item.spec
        unit = read_unit(spec.unit) if spec.unit is not None else None
        tree, formula = scope.compiled(item.tree, unit) if item.tree else (None, None)
        unit = formula.unit if formula else unit or read_unit("s" if spec.clock else "")
        if spec.clock and unit.dimension != read_unit("s").dimension:
            raise AnalysisError("unit-mismatch", _("clock = true needs a unit of time, such as min."))
        if formula and any(component.kind in ("student", "last-digit") for component in spec.u):
            raise AnalysisError(
                "invalid", _("A formula’s result is not typed, so it has no last digit or stated uncertainty.")
            )
        if formula and formula.table not in (None, item.table):
            raise _one_value_wanted(formula.table)
        components = self._components(item, unit, scope)
        formulas = [part for part in (formula, *(component.formula for component in components)) if part]
        needs = {need for part in formulas for need in needs_of(part)}
        if any(self._pools_the_class(need) for need in needs):
            raise AnalysisError("invalid", _("The class table has no column for a result that itself uses the class."))
        common = {
            "key": key,
            "name": item.name,
            "label": spec.label,
            "unit": unit,
            "clock": spec.clock,
            "plausible": spec.plausible and _plausible(spec.plausible, unit, spec.clock),
            "components": components,
            "is_text": spec.is_text,
            "tree": tree,
            "reads_as": spelled_by(item.name.rpartition(".")[2], tree),
            "formula": formula,
            "scope": scope,
            "spec": spec,
        }
        if item.table is None:
            reach = Reach.TEAM if spec.is_entered and spec.filled_by == "students" else Reach.SHARED
            return QuantityDefinition(**common, needs=frozenset(needs), reach=reach)
        # A given column keeps one set of errors for all teams, even beside columns that teams fill in.
        per = self.definitions[f"tables.{item.table}"].per
        needs |= {f"tables.{item.table}"} if spec.values is None or per else set()
        gathers = formula is not None and scope.run_of == item.table
        return ColumnDefinition(**common, needs=frozenset(needs), table=item.table, per=per, gathers_runs=gathers)

    def _components(self, item: Item, unit: Unit, scope: WorksheetScope) -> tuple[Component, ...]:
        components = []
        for index, spec in enumerate(item.spec.u):
            if index not in item.sizes:
                components.append(compile_component(spec, unit, self.conventions, self.instruments))
                continue
            _tree, size = scope.compiled(item.sizes[index], unit.interval)
            if size.table not in (None, item.table):
                raise _one_value_wanted(size.table)
            components.append(computed_component(spec, size, is_by_run=bool(item.table) and scope.run_of == item.table))
        return tuple(components)

    def _pools_the_class(self, key: str) -> bool:
        pools = getattr(self.definitions[key], "pools", None)
        return pools is not None and self.definitions[quantity_key(pools)].reach == Reach.CLASS

    def _drop_users_of_both(self, names: Iterable[str]) -> None:
        """Without their correlation, what is computed from both would be wrong."""
        pair = {quantity_key(name) for name in names}
        behind: dict[str, set[str]] = {}
        for key, definition in list(self.definitions.items()) if len(pair) == 2 else ():
            behind[key] = ({key} & pair).union(*(behind[need] for need in definition.needs))
            if behind[key] == pair:
                del self.definitions[key]

    def _correlations(self) -> dict[tuple[str, str], float]:
        measured = {
            d.name: d
            for d in self.definitions.values()
            if isinstance(d, QuantityDefinition) and not (d.formula or d.needs or d.is_text)
        }
        found: dict[tuple[str, str], float] = {}
        for index, given in enumerate(self.spec.correlations):
            where = f"correlations.{index}"
            if (spec := validated(schema.CorrelationSpec, given, where, self.problems)) is None:
                between = given.get("between") if isinstance(given, dict) else None
                self._drop_users_of_both(map(str, between) if isinstance(between, list) else ())
                continue
            a, b = spec.between
            if unknown := next((name for name in (a, b) if name not in measured), None):
                message = _("“{name}” is not a measured quantity.").format(name=excerpt(unknown))
                message += suggestion(unknown, measured)
            elif a == b or (a, b) in found or (b, a) in found:
                message = _("Name two different quantities, and each pair only once.")
            elif measured[a].reach != measured[b].reach:
                message = _("Both quantities must be measured by the teams, or both be given.")
            else:
                found[a, b] = spec.r
                continue
            self.problems.append(Problem(where, "error", "invalid", message))
        try:
            if found:
                check_possible(sorted({name for pair in found for name in pair}), found)
        except AnalysisError as error:
            self.problems.append(error.at("correlations"))
            for pair in found:
                self._drop_users_of_both(pair)
            return {}
        return found
