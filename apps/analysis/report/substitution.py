"""The numbers that working puts into a formula, chosen so that the printed line adds up."""

import math
from dataclasses import dataclass
from functools import cached_property

from apps.analysis.formulas.tree import Call, Name, Node, Number, replaced, walk
from apps.analysis.markup.elements import Element
from apps.analysis.numbers.display import show_decimal, show_exact
from apps.analysis.numbers.rounding import WIDE, last_place, significant, to_place, trimmed
from apps.analysis.propagation.derivation import Input
from apps.analysis.report.tables import typed_text
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.notation import Notation
from apps.analysis.worksheet.results import Result

MOST_EXTRA_DIGITS = 9
# Derivatives are printed to four digits.
DERIVATIVE_TOLERANCE = 5e-4


@dataclass(frozen=True)
class Substitution:
    """The inputs of one result as they are printed. `row` is the result's, if it is a cell of a column."""

    analysis: Analysis
    notation: Notation
    result: Result
    row: int = 0

    def typeset(self, tree: Node) -> Element:
        """Typeset the formula or one of its derivatives with the numbers in it, and kelvin wherever they were used."""
        items = {item.call or item.text: item for item in self._inputs}
        numbers = {text: self._text(item) for text, item in items.items()}
        in_kelvin: dict[Node, Node] = {}
        for node in self._taken_in_kelvin(tree):
            if isinstance(node, Name | Call) and node.text in items:
                value, unit = self._rounded(items[node.text], self._extra_digits), items[node.text].unit
            elif isinstance(node, Number):
                value, unit = float(node.digits), read_unit(node.unit)
            else:
                continue
            if unit.offset:
                in_kelvin[node] = Name(f"{node.text} in kelvin")
                numbers[in_kelvin[node].text] = show_exact(value * unit.factor + unit.offset, "K", 12)
        # A call is found by its spelling, which a replaced argument would change.
        inside = {part for node in walk(tree) if node.text in items for child in node.children for part in walk(child)}
        return self.notation.typeset(replaced(tree, {n: k for n, k in in_kelvin.items() if n not in inside}), numbers)

    @property
    def _inputs(self) -> list[Input]:
        return self.result.derivation.inputs if self.result.derivation else []

    def _taken_in_kelvin(self, tree: Node) -> list[Node]:
        """Return the whole formula if any of it is in kelvin, unless a coefficient per °C needs the rest in °C."""
        formula = self.notation.definition.formula
        if not (formula and formula.in_kelvin):
            return []
        units = [item.unit for item in self._inputs] + [read_unit(n.unit) for n in walk(tree) if isinstance(n, Number)]
        if not any(unit.degrees < 0 for unit in units):
            return list(walk(tree))
        return [part for node in walk(tree) if node.text in formula.in_kelvin for part in walk(node)]

    @cached_property
    def _extra_digits(self) -> int:
        """The fewest further digits with which the inputs give the result and its derivatives as they are printed.

        An input's own uncertainty does not tell: a difference of correlated values needs many more.
        """
        derivation, result = self.result.derivation, self.result
        if derivation is None or not self._inputs or not math.isfinite(result.value):
            return 0
        last_digit = 10.0 ** _place(result.value, result.u)
        for extra in range(MOST_EXTRA_DIGITS):
            moved = {item: item.number.value + self._rounded(item, extra) - _value(item) for item in self._inputs}
            again = derivation({item: Uncertain(value, {item: 1.0}) for item, value in moved.items()})
            if abs(again.value - result.value) <= last_digit / 2 and all(
                math.isclose(again.terms.get(item, 0.0), slope, rel_tol=DERIVATIVE_TOLERANCE)
                for item, slope in derivation.sensitivities.items()
                if math.isfinite(slope) and abs(slope) * uncertainty(item.number) > 1e-6 * result.u
            ):
                return extra
        return MOST_EXTRA_DIGITS

    def _typed(self, item: Input) -> str | None:
        worksheet = self.analysis.worksheet
        definition = worksheet.quantities.get(item.name) or worksheet.columns.get(item.name)
        if definition is None or item.call or item.is_reduction or item.unit != definition.unit:
            return None
        return typed_text(self.analysis, definition, _value(item), self.row)

    def _rounded(self, item: Input, extra: int) -> float:
        value = _value(item)
        if not math.isfinite(value) or self._typed(item):
            return value
        return float(to_place(trimmed(value), _place(value, uncertainty(item.number)) - extra))

    def _text(self, item: Input) -> str:
        return self._typed(item) or _shown(self._rounded(item, self._extra_digits), item.unit)


def _value(item: Input) -> float:
    return float(item.number.value if item.shown is None else item.shown)


def _place(value: float, u: float) -> int:
    """Return the last decimal place of a working value: the uncertainty's third, or else the value's sixth."""
    return last_place(significant(u, 3) if 0 < u < math.inf else significant(value or 1e-300, 6))


def _shown(value: float, unit: Unit) -> str:
    return show_decimal(trimmed(value).normalize(WIDE), unit.label) if math.isfinite(value) else show_exact(value)
