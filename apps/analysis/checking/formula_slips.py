"""Changes to the worksheet's own formulas, anywhere on the way to a result."""

from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations, islice

import numpy as np

from apps.analysis import limits
from apps.analysis.arrays import Reals
from apps.analysis.checking.causes import Cause
from apps.analysis.checking.reworking import Change, Rework, chain_of, recompute
from apps.analysis.formulas.compiler import Parts, Symbol, compile_formula, compile_part
from apps.analysis.formulas.expressions import Expression, rescaled
from apps.analysis.formulas.functions import Function
from apps.analysis.formulas.program import Apply
from apps.analysis.formulas.tree import Name, Node, Number, Product, Sum, replaced, size, walk
from apps.analysis.formulas.variations import arithmetic_parts, variations
from apps.analysis.problems import AnalysisError
from apps.analysis.units.parsing import si_unit
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.definitions import Measurable, QuantityDefinition
from apps.analysis.worksheet.state import State

MOST_FORMULAS, OTHER_NAMES = 30, 6
ROUNDED_TO = (4, 3, 2)
# A wrong formula may give another kind of unit, so its number depends on the units that it was worked out in.
WORKED_IN = ("SI", "as typed")


def formulas_of(rework: Rework) -> list["Formula"]:
    written = (d for d in rework.changeable() if d.tree or (isinstance(d, QuantityDefinition) and d.slips))
    small = (d for d in written if d.tree is None or size(d.tree) <= limits.SHOWN_FORMULA_NODES)
    return [Formula(rework, definition) for definition in islice(small, MOST_FORMULAS)]


class Formula:
    """One definition's formula, with every part of it compiled, so that a change compiles only what it touches."""

    def __init__(self, rework: Rework, definition: Measurable) -> None:
        assert definition.scope
        self.rework, self.definition, self.scope = rework, definition, definition.scope
        self.tree = definition.tree or Name(definition.name)
        self.parts: Parts = {}
        compile_part(self.tree, self.scope, self.parts)
        self.names = {
            node.name: symbol
            for node in arithmetic_parts(self.tree)
            if definition.tree and isinstance(node, Name) and (symbol := self.scope.symbol(node.name))
            if not symbol.is_text and symbol.owner not in rework.worksheet.secrets
        }

    def expected(self) -> Iterator[Change]:
        """The instructor's own slips."""
        for slip in self.definition.slips if isinstance(self.definition, QuantityDefinition) else ():
            yield from self._changes(Cause("expected-slip", text=slip.hint), 0, {self.tree: slip.tree})

    def miswritten(self) -> Iterator[Change]:
        if self.definition.tree is None:
            return
        for name, symbol in self.names.items():
            for other in islice(self._mistakable_for(symbol), OTHER_NAMES):
                cause = Cause("formula-slip", "name", symbol.name, other.name)
                yield from self._changes(cause, 3, self._renamed({name: other.name}))
        for variation in variations(self.tree):
            cause = Cause("formula-slip", variation.kind, self._name_of(variation.about))
            # A lost 10 is more likely the formula's own than a unit's.
            yield from self._changes(cause, 1 if variation.kind == "constant" else 3, {variation.old: variation.new})
        for (first, one), (second, other) in islice(combinations(self.names.items(), 2), 30):
            if (one.unit.dimension, one.table) == (other.unit.dimension, other.table):
                exchange = self._renamed({first: second, second: first})
                yield from self._changes(Cause("formula-slip", "exchanged", one.name, other.name), 4, exchange)

    def unconverted(self) -> Iterator[Change]:
        """A number in cm, min, °C or degrees, taken as if it were in the SI unit."""
        for name, symbol in self.names.items():
            if symbol.unit.factor != 1 or symbol.unit.offset:
                code = "degrees-as-radians" if symbol.unit.label == "°" else "unit-factor"
                yield self._altered(Cause(code, "unconverted", symbol.name), 4, self._mentions(name), _as_if_si)

    def rounded(self) -> Iterator[Change]:
        """Each intermediate result, to two, three and four digits; and all of them at once."""
        if self.definition.tree is None:
            return
        is_last = self.definition is self.rework.quantity
        places = [(self.tree, [] if is_last else [self.tree], self.definition.name)]
        computed = {name for name, symbol in self.names.items() if self._has_formula(symbol)}
        distinct = {node.text: node for node in arithmetic_parts(self.tree) if node is not self.tree}
        for text, node in distinct.items():
            if not (isinstance(node, Number) or text in computed or (isinstance(node, Sum) and len(node.terms) == 1)):
                places.append((self.tree, self._mentions(text), self._name_of(node)))
        for node in (node for node in arithmetic_parts(self.tree) if isinstance(node, Product)):
            for count in range(2, len(node.factors)):  # As a calculator goes through a / o * s.
                first = Product(node.factors[:count])
                places.append((replaced(self.tree, {node: Product([(1, first), *node.factors[count:]])}), [first], ""))
        if len(self.names) > 1 and is_last:
            places.append((self.tree, [node for name in self.names for node in self._mentions(name)], ""))
        for digits in ROUNDED_TO:
            for tree, nodes, name in places:
                if nodes:
                    yield self._altered(Cause("rounded-early", name=name), 6, nodes, _rounding(digits), tree)

    def _mentions(self, text: str) -> list[Node]:
        return [node for node in walk(self.tree) if node.text == text]

    def _renamed(self, names: Mapping[str, str]) -> dict[Node, Node]:
        return {node: Name(new) for old, new in names.items() for node in self._mentions(old)}

    def _has_formula(self, symbol: Symbol) -> bool:
        owner = self.rework.worksheet.definitions[symbol.owner]
        return isinstance(owner, Measurable) and owner.tree is not None

    def _name_of(self, node: Node | None) -> str:
        """The one name in this part, if it has just one and is no sum."""
        parts = list(walk(node)) if node else []
        names = {part.name for part in parts if isinstance(part, Name)} - {"pi", "π"}
        if len(names) != 1 or any(isinstance(part, Sum) and len(part.terms) > 1 for part in parts):
            return ""
        symbol = self.names.get(names.pop())
        return symbol.name if symbol else ""

    def _mistakable_for(self, symbol: Symbol) -> Iterator[Symbol]:
        """What it is computed from, its fit's other parameters, and whatever has the same kind of unit."""
        worksheet = self.rework.worksheet
        owner, fit = worksheet.definitions[symbol.owner], worksheet.fits.get(symbol.name.partition(".")[0])
        related = [worksheet.definitions[key].name for key in sorted(owner.needs)] if self._has_formula(symbol) else []
        related += [f"{fit.name}.{name}" for name in fit.parameters] if fit and fit is owner else []
        group = worksheet.columns_of(symbol.table) if symbol.table else worksheet.quantities.values()
        alike = [d.name for d in group if d.unit.dimension == symbol.unit.dimension and not d.is_text]
        for name in dict.fromkeys([*related, *alike]):
            other = self.scope.symbol(name)
            if other and other.name != symbol.name and other.table == symbol.table and self._may_stand_in(other):
                yield other

    def _may_stand_in(self, symbol: Symbol) -> bool:
        worksheet = self.rework.worksheet
        behind = chain_of(worksheet, worksheet.definitions[symbol.owner])
        return self.rework.may_use([symbol.owner]) and self.definition not in behind

    def _changes(self, cause: Cause, rank: int, substitutes: Mapping[Node, Node]) -> Iterator[Change]:
        parts: Parts = ChainMap({}, self.parts)
        fresh = {old: _stand_in(new) for old, new in substitutes.items()}
        try:
            found = {old: compile_part(new, self.scope, parts) for old, new in substitutes.items()}
        except AnalysisError:
            return
        if not self.rework.may_use(key for new in found.values() for key in new.needs - self.definition.needs):
            return
        scales = [{old: self._scale(old, new.unit, way) for old, new in found.items()} for way in WORKED_IN]
        if cause.kind == "function" and self.tree in found:  # Without its asin, the number is no angle to convert.
            scales.append({self.tree: self.definition.unit.factor / self.parts[self.tree].unit.factor})
        for way in {tuple(scale.values()): scale for scale in scales}.values():
            known = {
                fresh[old]: new if way[old] is None else rescaled(new, way[old] or 1, 0, self.parts[old].unit)
                for old, new in found.items()
            }
            change = self._change(cause, rank, replaced(self.tree, fresh), known.copy)
            yield replace(change, has_other_unit=any(way.values()))

    def _scale(self, old: Node, unit: Unit, way: str) -> float | None:
        """What turns a number in `unit` into one that passes for the old part's; None if it can be converted."""
        wanted = self.parts[old].unit
        if unit.dimension == wanted.dimension:
            return None
        return unit.factor / wanted.factor if way == "SI" else 1.0

    def _altered(
        self,
        cause: Cause,
        rank: int,
        nodes: list[Node],
        alter: Callable[[Expression], Expression],
        tree: Node | None = None,
    ) -> Change:
        marked = {node: _stand_in(node) for node in nodes}

        def known() -> dict[Node, Expression]:
            parts: Parts = ChainMap({}, self.parts)
            return {new: alter(compile_part(old, self.scope, parts)) for old, new in marked.items()}

        return self._change(cause, rank, replaced(tree or self.tree, marked), known)

    def _change(self, cause: Cause, rank: int, tree: Node, known: Callable[[], dict[Node, Expression]]) -> Change:
        definition = self.definition

        def make(state: State) -> None:
            state.meter.spend(3 * size(tree), 1)
            formula = compile_formula(tree, self.scope, definition.unit, ChainMap(known(), self.parts))
            if formula.table not in (None, getattr(definition, "table", None)) or formula.is_condition:
                raise AnalysisError("column-as-quantity", "")
            # The errors of a measured quantity's own readings do not apply to a formula in its place.
            components = definition.components if definition.formula else ()
            recompute(state, replace(definition, formula=formula, components=components))

        return Change(replace(cause, place=definition.name), rank, [definition.key], make)


def _stand_in(node: Node) -> Node:
    """A new node with the same value, which can be given other steps while the old one keeps its own."""
    return Sum([(1, node)])


def _as_if_si(expression: Expression) -> Expression:
    unit = si_unit(expression.unit.dimension)
    return replace(expression, unit=replace(unit, level=1.0) if expression.unit.offset else unit)


def _rounding(digits: int) -> Callable[[Expression], Expression]:
    def to_digits(value: Reals) -> Reals:
        step = 10.0 ** (np.floor(np.log10(np.where(value == 0, 1.0, np.abs(value)))) - digits + 1)
        return (np.sign(value) * np.floor(np.abs(value) / step + 0.5 + 1e-9) * step)[()]

    step = Apply(Function("round", to_digits, [lambda *_: 1.0]))
    return lambda expression: replace(expression, steps=(*expression.steps, step), raised=None)
