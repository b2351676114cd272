"""A definition's formula in the symbols that people read, rather than the names that its author typed."""

from collections.abc import Mapping
from dataclasses import dataclass

from apps.analysis.formulas.tree import Call, Name, Node, walk
from apps.analysis.formulas.typesetting import is_summary_of_a_column, typeset
from apps.analysis.language import gettext as _
from apps.analysis.markup import mathml
from apps.analysis.markup.elements import Element, element
from apps.analysis.worksheet.definitions import CLASS, FitDefinition, Measurable, Worksheet


@dataclass(frozen=True)
class Notation:
    """How the names in one definition's formula are written."""

    worksheet: Worksheet
    definition: Measurable

    def typeset(self, tree: Node, numbers: Mapping[str, str] | None = None) -> Element:
        """Typeset the formula, a part of it or a derivative, with `numbers` put in for the names that have one."""
        symbols: dict[str, Element] = {}
        for node in walk(tree):
            if isinstance(node, Name) and (symbol := self._symbol(node.name)):
                symbols[node.name] = symbol
            elif isinstance(node, Call) and node.function in self.worksheet.fits:
                symbols[f"{node.function}()"] = self.curve(node.function)
            elif isinstance(node, Call) and is_summary_of_a_column(node):
                symbols |= self._summary(node)
        return typeset(tree, numbers, symbols=symbols)

    def curve(self, name: str) -> Element:
        """The symbol of a curve that the formula reads a value off: a fit's, or a column's."""
        if fit := self.worksheet.fits.get(name):
            return self._of_fit(mathml.upright(_("fit")), fit)
        column = self.worksheet.columns.get(name)
        return column.typeset_symbol if column else mathml.upright(name)

    def _symbol(self, name: str) -> Element | None:
        """None leaves the name as it is: a constant, or a column whose table tells it from its namesakes."""
        found = self.definition.scope.symbol(name) if self.definition.scope else None
        owner = self.worksheet.definitions.get(found.owner) if found else None
        if isinstance(owner, FitDefinition):
            return self._of_fit(mathml.parameter(name.partition(".")[2]), owner)
        if isinstance(owner, Measurable) and ("." not in name or self._is_alone(owner)):
            return owner.typeset_symbol
        return None

    def _summary(self, call: Call) -> dict[str, Element]:
        """mean(x) needs no table's name if only one table has an x, even beside a quantity x."""
        column = self.worksheet.columns.get(call.arguments[0].text)
        if column is None:
            return {}
        name = mathml.upright(call.function)
        namesakes = [c for c in self.worksheet.columns.values() if c.symbol == column.symbol and c.table != CLASS]
        if column.table == CLASS or len(namesakes) > 1:
            name = element("msub", name, mathml.upright(_("class") if column.table == CLASS else column.table))
        return {call.text: mathml.row(name, mathml.bracketed(column.typeset_symbol))}

    def _is_alone(self, column: Measurable) -> bool:
        others = (self.worksheet.quantities | self.worksheet.columns).values()
        return not any(
            o.symbol == column.symbol and o is not column and not o.name.startswith(f"{CLASS}.") for o in others
        )

    def _of_fit(self, symbol: Element, fit: FitDefinition) -> Element:
        """Mark a symbol as this fit's, if it could be another's or a quantity's."""
        measurables = (self.worksheet.quantities | self.worksheet.columns).values()
        if len(self.worksheet.fits) == 1 and all(other.typeset_symbol != symbol for other in measurables):
            return symbol
        base = symbol if symbol.tag in ("mi", "mtext") else mathml.bracketed(symbol)
        return element("msub", base, self._mark(fit))

    def _mark(self, fit: FitDefinition) -> Element:
        """What is fitted, if that tells the fits apart. Otherwise the fit's place among them."""
        fits = list(self.worksheet.fits.values())
        if len(fits) == 1:
            return mathml.upright(_("fit"))
        if len({other.y.symbol for other in fits}) == len(fits):
            return fit.y.typeset_symbol
        return mathml.upright(_("fit {number}").format(number=fits.index(fit) + 1))
