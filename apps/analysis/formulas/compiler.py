"""A formula's tree to steps, with its names resolved and its units checked."""

import math
from collections.abc import Collection, Iterable, MutableMapping
from dataclasses import dataclass, replace
from typing import Protocol

from apps.analysis.formulas import expressions
from apps.analysis.formulas.calls.catalogue import CATALOGUE, fit_names, function_of
from apps.analysis.formulas.calls.definition import FormulaFunction, NamedFit, Written
from apps.analysis.formulas.calls.reading_off import FITTED
from apps.analysis.formulas.conditions import code_of, compile_condition
from apps.analysis.formulas.constants import CONSTANTS, constant
from apps.analysis.formulas.expressions import Expression, absolute, converted
from apps.analysis.formulas.functions import FUNCTIONS
from apps.analysis.formulas.parser import unknown_function
from apps.analysis.formulas.program import Constant, Load
from apps.analysis.formulas.tree import Call, Condition, Name, Node, Number, Power, Product, Sum, Text, fold, walk
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt, suggestion
from apps.analysis.units.parsing import read_unit, respelled, si_unit
from apps.analysis.units.unit import ONE, Unit

COMMON_UNITS = ("m", "cm", "mm", "km", "s", "ms", "min", "kg", "g", "N", "J", "W", "V", "A", "mA", "K", "Pa", "Hz")
Parts = MutableMapping[Node, Expression]


@dataclass(frozen=True)
class Symbol:
    """What a name stands for. `owner` is the definition that must be evaluated first."""

    name: str
    unit: Unit
    owner: str
    table: str | None = None
    is_text: bool = False


class Scope(Protocol):
    def symbol(self, name: str) -> Symbol | None: ...

    def axes(self, fit: str) -> tuple[Unit, Unit] | None:
        """The units of a fit's x and y."""

    def names(self) -> Iterable[str]: ...

    def fit_names(self) -> Collection[str]: ...

    def first_text_column(self, table: str) -> str | None: ...


def compile_test(tree: Node, scope: Scope, parts: Parts | None = None) -> Expression:
    """Steps that give 1 where a condition holds."""
    expression = _Compiler(tree, scope, parts).expression
    if not expression.is_condition:
        raise _not_a_condition(expression)
    return expression


def compile_part(tree: Node, scope: Scope, parts: Parts | None = None) -> Expression:
    """Steps in whatever unit the formula gives. Nodes in `parts` are taken from there, and the others are added."""
    return _Compiler(tree, scope, parts).expression


def compile_formula(tree: Node, scope: Scope, unit: Unit | None, parts: Parts | None = None) -> Expression:
    """Steps whose result is in `unit`, or in SI without one. A difference of temperatures stays a difference."""
    parts = {} if parts is None else parts
    expression = compile_part(tree, scope, parts)
    _check_is_number(expression)
    found = expression.unit
    unit = unit and respelled(unit, found.dimension)
    if unit is not None and not unit.offset and found.offset and subtracts_kelvins(tree, parts):
        # In kelvin, T − x is the same number whether x is a step or a temperature.
        return converted(expression, unit)
    if unit is None:
        unit = replace(si_unit(found.dimension), degrees=found.degrees, level=1.0 if found.is_temperature else None)
    elif unit.level == 0 and found.offset and found.level:
        message = _("“{text}” is a temperature, but Δ°C is a difference of two. Use °C, or subtract a temperature.")
        raise AnalysisError("unit-mismatch", message.format(text=excerpt(tree.text)))
    if unit.kinds and _changes_kind(tree, parts):
        expression = replace(expression, unit=replace(found, symbols=()))
    if found.offset and found.level not in (0, 1):
        expression = absolute(expression)
    is_difference = found.is_temperature and found.level == 0 and not found.degrees
    return converted(expression, unit.interval if is_difference else unit)


def _changes_kind(tree: Node, parts: Parts) -> bool:
    """Tell whether a formula does what a conversion cannot: scale Vpp to Vrms, or add the atmosphere to psig."""
    kinds = parts[tree].unit.kinds
    if isinstance(tree, Product):
        return bool(kinds & {"pp", "rms"}) and any(parts[factor].constant for factor in tree.children)
    is_mixed = isinstance(tree, Sum) and any(parts[term].unit.kinds != kinds for term in tree.children)
    return is_mixed and bool(kinds & {"gauge", "absolute"})


def subtracts_kelvins(tree: Node, parts: Parts) -> bool:
    """Tell whether a formula takes a name in K from a temperature in °C or °F."""
    return any(
        sign < 0 and parts[term].unit.level and not parts[term].unit.offset
        for node in walk(tree)
        if isinstance(node, Sum) and parts[node].unit.offset
        for sign, term in node.terms
    )


class _Compiler:
    def __init__(self, tree: Node, scope: Scope, parts: Parts | None = None) -> None:
        self.scope, self.parts = scope, {} if parts is None else parts
        self.fit_names = set(fit_names(tree, scope.fit_names()))
        self.expression: Expression = fold(tree, self.part)

    def part(self, node: Node, below: list[Expression]) -> Expression:
        if node not in self.parts:
            self.parts[node] = self.visit(node, below)
        return self.parts[node]

    def visit(self, node: Node, below: list[Expression]) -> Expression:
        if not isinstance(node, Call):
            for operand in below:
                _check_is_number(operand, may_be_text=isinstance(node, Condition))
        match node:
            case Text():
                return Expression((Constant(code_of(node.words)),), ONE, node.text, is_text=True)
            case Condition():
                return compile_condition(node, below)
            case Number():
                unit = read_unit(node.unit)
                # 5[K] may as well be a difference as a temperature.
                unit = replace(unit, level=None) if unit.level and not unit.offset else unit
                return Expression((Constant(float(node.digits)),), unit, node.text)
            case Name():
                return Expression((), ONE, node.text) if node in self.fit_names else self.name(node)
            case Sum():
                return expressions.add(
                    [(sign, term) for (sign, _n), term in zip(node.terms, below, strict=True)], node.text
                )
            case Product():
                factors = [(power, factor) for (power, _n), factor in zip(node.factors, below, strict=True)]
                return expressions.multiply(factors, node.text)
            case Power():
                return expressions.raise_to(below[0], below[1], node.text)
        assert isinstance(node, Call)
        return self.call(node, below)

    def name(self, node: Name) -> Expression:
        name = node.name
        if symbol := self.scope.symbol(name):
            load, needs = Load(symbol.name, name, symbol.unit), frozenset({symbol.owner})
            return Expression((load,), symbol.unit, name, symbol.table, needs, is_text=symbol.is_text)
        if name in ("pi", "π"):
            return Expression((Constant(math.pi),), ONE, name)
        if name in CONSTANTS:
            unit = constant(name)[1]
            return Expression((Load(name, name, unit),), unit, name)
        if name in CATALOGUE or self.scope.axes(name):
            raise AnalysisError("unknown-name", _("“{name}” needs brackets, as in {name}(x).").format(name=name))
        if node.before_bracket and not suggestion(name, self.scope.names()):
            raise unknown_function(name, [*CATALOGUE, *self.scope.fit_names()])
        known = [*self.scope.names(), *CONSTANTS, *FUNCTIONS, "pi"]
        message = _("“{name}” is not defined in this worksheet.").format(name=excerpt(name))
        if name in COMMON_UNITS:
            hint = _("If it is a unit, put it in brackets after its number, as in 2[{unit}].")
            message += " " + hint.format(unit=name)
        raise AnalysisError("unknown-name", message + suggestion(name, known))

    def call(self, node: Call, below: list[Expression]) -> Expression:
        if node.function == "log":
            raise AnalysisError(
                "ambiguous-log", _("“log” means different things to different people. Write ln or log10.")
            )
        function = function_of(node, self.scope.fit_names())
        if not function.takes(len(below)):
            forms = [f"{node.function}({form})" for form in function.forms]
            message = _("Write {forms}, with a comma and a space between the arguments.")
            raise AnalysisError("arguments", message.format(forms=_(" or ").join(forms)))
        for index, argument in enumerate(below):
            wants_condition = function.conditions_from is not None and index >= function.conditions_from
            if wants_condition and not argument.is_condition:
                raise _not_a_condition(argument)
            if not wants_condition:
                _check_is_number(argument, may_be_text=index == function.text_at)
        count = function.fits_among(len(below))
        names = [node.function] if function is FITTED else [argument.text for argument in node.arguments[:count]]
        fits = [self.fit(name, function) for name in names]
        expression = function.compile(Written(node, below[count:], fits, self.row_names))
        return replace(expression, calls=expression.calls | {function.name})

    def fit(self, name: str, function: FormulaFunction) -> NamedFit:
        if (axes := self.scope.axes(name)) is None:
            message = _("“{name}” is not a fit. Write {forms}, where f and g are names of fits.")
            forms = _(" or ").join(function.signatures)
            raise AnalysisError("unknown-name", message.format(name=excerpt(name), forms=forms))
        return NamedFit(name, *axes)

    def row_names(self, table: str) -> Expression | None:
        name = self.scope.first_text_column(table)
        return self.name(Name(name)) if name else None


def _check_is_number(expression: Expression, may_be_text: bool = False) -> None:
    if expression.is_condition:
        message = _("“{text}” is a condition, and not a number. It belongs in where(column, condition).")
        raise AnalysisError("condition", message.format(text=excerpt(expression.text)))
    if expression.is_text and not may_be_text:
        message = _("“{text}” is text, so nothing can be computed from it. It can be compared, or name a row.")
        raise AnalysisError("text", message.format(text=excerpt(expression.text.strip('"'))))


def _not_a_condition(expression: Expression) -> AnalysisError:
    message = _("“{text}” is not a condition. Compare two things, as in t > 5[s].")
    return AnalysisError("condition", message.format(text=excerpt(expression.text)))
