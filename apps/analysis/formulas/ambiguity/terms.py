"""Multiplying a formula out into terms, and finding each place at which the engine converts one."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice, product
from typing import Literal

from apps.analysis.formulas.ambiguity.formula import Formula, Term
from apps.analysis.formulas.ambiguity.rewriting import Spot, is_typed
from apps.analysis.formulas.program import Lookup
from apps.analysis.formulas.tree import Call, Condition, Name, Node, Number, Power, Product, Sum, fold
from apps.analysis.problems import AnalysisError
from apps.analysis.units.literal import read_literally
from apps.analysis.units.unit import ONE, Unit

# A long formula is followed for this many terms, and a term for this many numbers.
MOST_TERMS, MOST_NUMBERS = 8, 6
TRIGONOMETRY = ("sin", "cos", "tan")
# Functions whose result is in their first argument's unit, and those of them that convert their arguments alike.
_OF_ALL = ("mean", "weighted_mean", "midrange", "sd", "max", "min")
KEEPING_THE_UNIT = (*_OF_ALL, "abs", "sum", "first", "last", "row", "where", "diff", "smooth", "running_sum")
# A given pure number of such a size may hold a conversion, unless its name or label says that it counts or dilutes.
_CONVERSIONS = (60, 3600, 100, 1e3, 1e6, 1e9, 0.01, 1e-3, 1e-6, 1e-9)
_TRUE_FACTOR = re.compile(r"(?i)^(?:n\d*|df?)$|^n_|num|count|turns|swings|cycles|dil|gain")


@dataclass(frozen=True)
class Conversion:
    """A `term` of the part `node` that is converted to `unit`.

    That happens for the formula's `result`, for a result without a declared unit (`open`), for a function's `argument`
    or `angle`, and `beside` the `other` term of a sum or comparison.
    """

    node: Node
    term: Term
    unit: Unit
    kind: Literal["result", "open", "argument", "angle", "beside"]
    other: Term = Term()  # noqa: RUF009 - it is frozen


class Expansion:
    """A formula's `terms`, its `conversions`, and the `groups` of parts that it adds or compares."""

    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        self.conversions: list[Conversion] = []
        self.groups: list[Node] = []
        self.terms: list[Term] = fold(formula.tree, self._visit)
        if not formula.expression.is_condition:
            self._convert(formula.tree, self.terms, formula.expression.unit, "result" if formula.wanted else "open")

    def _visit(self, node: Node, below: list[list[Term]]) -> list[Term]:
        if node in self.formula.plain_numbers and not isinstance(node, Product) and not _is_negation(node):
            if isinstance(node, Call) and node.function in TRIGONOMETRY:
                self._convert(node.arguments[0], below[0], ONE, "angle")
            return [self._number(node)]
        if not all(map(is_typed, node.children)) and not isinstance(node, Power):
            return self._whole(node)
        match node:
            case Sum() | Condition():
                return below[0] if _is_negation(node) else self._together(node, below)
            case Product():
                terms = [Term()]
                for (power, _factor), factor in zip(node.factors, below, strict=True):
                    terms = _times(terms, _raised(factor, Fraction(power)))
                return terms or self._whole(node)
            case Power():
                return self._power(node, *below)
            case Call():
                return self._call(node, below)
        about = self.formula.about(node)
        is_pure = about.unit_key and not self.formula.unit(node).text
        if is_pure and about.value in _CONVERSIONS and not any(map(_TRUE_FACTOR.search, (node.text, about.label))):
            return [Term(numbers=((self.formula.spot(node), about.value or 1),))]
        return list(about.terms) or self._whole(node)

    def _number(self, node: Node) -> Term:
        value = abs(self.formula.parts[node].constant or 0)
        if value == 1 or not (is_typed(node) and 0 < value < math.inf):
            return Term()
        # Also 3.14, 6.28 and 4π² are ways to write π.
        known = ((1, math.pi), (1, math.tau), (2, math.pi**2), (2, math.tau**2), (-1, 1 / math.tau))
        pi = next((power for power, size in known if math.isclose(value, size, rel_tol=0.001)), 0)
        return Term(numbers=((self.formula.spot(node), value),), pi=Fraction(pi))

    def _whole(self, node: Node) -> list[Term]:
        unit = self.formula.unit(node)
        if isinstance(node, Name) and node.name.endswith(".omega") and not (unit.angles or unit.hertz):
            unit = read_literally("rad") * unit  # A fitted wave's omega counts radians, although its unit is 1/x.
        if isinstance(node, Number) and unit.angles and not unit.dimension:
            return [Term(unit, names_angle=True)]
        rotates = unit.turns or unit.hertz or (unit.angles and unit.dimension == (("s", -unit.angles),))
        return [Term(unit, rotations=((self.formula.spot(node), unit),) if rotates and is_typed(node) else ())]

    def _together(self, node: Node, below: list[list[Term]]) -> list[Term]:
        """Convert each of the parts that are added or compared to the others' units."""
        self.groups.append(node)
        sides = [
            (child, [Term()] if child in self.formula.plain_numbers else terms)
            for child, terms in zip(node.children, below, strict=True)
        ]
        kinds = {(self.formula.unit(child).label, terms[0].pi): (child, terms[0]) for child, terms in sides}
        for (child, terms), (other, term) in product(sides, islice(kinds.values(), 4)):
            if child is not other:
                unit = self.formula.unit(other)
                self.conversions += [Conversion(child, own, unit, "beside", term) for own in terms]
        if isinstance(node, Condition):
            return [Term()]
        return list(dict.fromkeys(term for _child, terms in sides for term in terms))[:MOST_TERMS]

    def _power(self, node: Power, base: list[Term], exponent: list[Term]) -> list[Term]:
        number = self.formula.parts[node.exponent].constant
        if number is not None and abs(number) <= 8:
            ratio = Fraction(number).limit_denominator(12)
            if math.isclose(ratio, number):
                return _raised(base, ratio) or self._whole(node)
        self._convert(node.exponent, exponent, ONE, "argument")
        if not self.formula.unit(node.base).dimension:
            self._convert(node.base, base, ONE, "argument")
        return self._whole(node)

    def _call(self, node: Call, below: list[list[Term]]) -> list[Term]:
        name, last = node.function, self.formula.parts[node].steps[-1]
        if isinstance(last, Lookup) and name not in ("max", "min"):
            self._convert(node.arguments[-1], below[-1], last.argument_unit, "argument")
        elif name in self.formula.context.fit_names():
            pass
        elif name == "sqrt":
            return _raised(below[0], Fraction(1, 2)) or self._whole(node)
        elif name in _OF_ALL and len(below) > 1:
            return self._together(node, below)
        elif name in KEEPING_THE_UNIT:
            return below[0]
        elif name == "atan2":
            self._together(node, below)
        elif name == "crossing" and len(below) == 3:
            self._convert(node.arguments[2], below[2], self.formula.unit(node.arguments[1]), "argument")
        elif len(below) == 1 and name != "count" and not self.formula.unit(node.arguments[0]).dimension:
            self._convert(node.arguments[0], below[0], ONE, "angle" if name in TRIGONOMETRY else "argument")
        return self._whole(node)

    def _convert(
        self, node: Node, terms: list[Term], unit: Unit, kind: Literal["result", "open", "argument", "angle"]
    ) -> None:
        self.conversions += [Conversion(node, term, unit, kind) for term in terms]


def _is_negation(node: Node) -> bool:
    return isinstance(node, Sum) and len(node.terms) == 1


def _raised(terms: list[Term], power: Fraction) -> list[Term]:
    """Return the terms to a power, or none if that is beyond the range of numbers."""
    if power == 1:
        return terms
    with suppress(AnalysisError, OverflowError, ZeroDivisionError):
        return [
            replace(
                term,
                unit=term.unit**power,
                numbers=tuple((spot, value ** float(power)) for spot, value in term.numbers),
                rotations=tuple((spot, unit**power) for spot, unit in term.rotations),
                pi=term.pi * power,
            )
            for term in terms
        ]
    return []


def _times(first: list[Term], second: list[Term]) -> list[Term]:
    """Return the products of the terms, or none if they are beyond the range of numbers."""
    with suppress(AnalysisError):
        return [
            Term(
                a.unit * b.unit,
                (a.numbers + b.numbers)[-MOST_NUMBERS:],
                (a.rotations + b.rotations)[-MOST_NUMBERS:],
                a.pi + b.pi,
                a.names_angle or b.names_angle,
            )
            for a, b in islice(product(first, second), MOST_TERMS)
        ]
    return []


def listed(spots: list[Spot]) -> str:
    """Return the first few parts' texts, for a message."""
    return ", ".join(list(dict.fromkeys(spot.text[:30] for spot in spots))[:3])
