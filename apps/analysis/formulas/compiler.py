"""A formula's tree to steps, with its names resolved and its units checked."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Protocol

from apps.analysis.formulas import expressions
from apps.analysis.formulas.constants import CONSTANTS, constant
from apps.analysis.formulas.expressions import Expression, absolute, applied, combined, converted
from apps.analysis.formulas.functions import BUILT_IN, FUNCTIONS, REDUCTIONS
from apps.analysis.formulas.program import Constant, Load, Lookup, Reduce
from apps.analysis.formulas.tree import Call, Name, Node, Number, Power, Product, Sum, fold, walk
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt, suggestion
from apps.analysis.units.parsing import read_unit, si_unit
from apps.analysis.units.unit import ONE, Unit

COMMON_UNITS = ("m", "cm", "mm", "km", "s", "ms", "min", "kg", "g", "N", "J", "W", "V", "A", "mA", "K", "Pa", "Hz")


@dataclass(frozen=True)
class Symbol:
    """What a name stands for. `owner` is the definition that must be evaluated first."""

    name: str
    unit: Unit
    owner: str
    table: str | None = None


class Scope(Protocol):
    def symbol(self, name: str) -> Symbol | None: ...

    def axes(self, fit: str) -> tuple[Unit, Unit] | None:
        """The units of a fit's x and y."""

    def names(self) -> Iterable[str]: ...


def compile_formula(tree: Node, scope: Scope, unit: Unit | None) -> Expression:
    """Steps whose result is in `unit`, or in SI without one. A difference of temperatures stays a difference."""
    expression = _Compiler(tree, scope).expression
    found = expression.unit
    if found.is_temperature and found.degrees > 0 and (unit is None or (unit.level and not unit.offset)):
        doubt = _(
            "This comes through a coefficient per °C, so it is a difference of temperatures. For a temperature, give "
            "it the unit °C."
        )
        expression = replace(expression, doubts=(*expression.doubts, doubt))
    if unit is not None and not unit.offset and expression.doubts and found.offset:
        # In kelvin, T − x is the same number whichever x is.
        return converted(replace(expression, doubts=()), unit)
    if unit is None:
        unit = replace(si_unit(found.dimension), degrees=found.degrees, level=1.0 if found.is_temperature else None)
    elif unit.level == 0 and found.offset and found.level:
        message = _("“{text}” is a temperature, but Δ°C is a difference of two. Use °C, or subtract a temperature.")
        raise AnalysisError("unit-mismatch", message.format(text=excerpt(tree.text)))
    if found.offset and found.level not in (0, 1):
        expression = absolute(expression)
    is_difference = found.is_temperature and found.level == 0 and not found.degrees
    expression = replace(expression, is_from_kelvin=found.is_temperature and found.level is None)
    return converted(expression, unit.interval if is_difference else unit)


class _Compiler:
    def __init__(self, tree: Node, scope: Scope) -> None:
        self.scope = scope
        self.fit_names = {
            node.arguments[0] for node in walk(tree) if isinstance(node, Call) and node.function == "x_at"
        }
        self.expression: Expression = fold(tree, self.visit)

    def visit(self, node: Node, below: list[Expression]) -> Expression:
        match node:
            case Number():
                unit = read_unit(node.unit)
                # 5[K] may as well be a difference as a temperature.
                unit = replace(unit, level=None) if unit.level and not unit.offset else unit
                return Expression((Constant(float(node.digits)),), unit, node.text)
            case Name():
                return Expression((), ONE, node.text) if node in self.fit_names else self.name(node.name)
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

    def name(self, name: str) -> Expression:
        if symbol := self.scope.symbol(name):
            load = Load(symbol.name, name, symbol.unit)
            return Expression((load,), symbol.unit, name, symbol.table, frozenset({symbol.owner}))
        if name in ("pi", "π"):
            return Expression((Constant(math.pi),), ONE, name)
        if name in CONSTANTS:
            unit = constant(name)[1]
            return Expression((Load(name, name, unit),), unit, name)
        if name in BUILT_IN or self.scope.axes(name):
            raise AnalysisError("unknown-name", _("“{name}” needs brackets, as in {name}(x).").format(name=name))
        known = [*self.scope.names(), *CONSTANTS, *(BUILT_IN - {"log"}), "pi"]
        message = _("“{name}” is not defined in this worksheet.").format(name=excerpt(name))
        if name in COMMON_UNITS:
            hint = _("If it is a unit, put it in brackets after its number, as in 2[{unit}].")
            message += " " + hint.format(unit=name)
        raise AnalysisError("unknown-name", message + suggestion(name, known))

    def call(self, node: Call, arguments: list[Expression]) -> Expression:
        name = node.function
        if name == "log":
            raise AnalysisError(
                "ambiguous-log", _("“log” means different things to different people. Write ln or log10.")
            )
        wanted = REDUCTIONS.get(name, {"atan2": 2, "x_at": 2, "interpolate": 3}.get(name, 1))
        if wanted not in (None, len(arguments)):
            message = _(
                "The number of arguments of {name} must be {wanted}, not {given}. Separate them with a comma and a "
                "space."
            )
            raise AnalysisError("arguments", message.format(name=name, wanted=wanted, given=len(arguments)))
        if name in FUNCTIONS:
            return _elementary(node, arguments)
        if name in REDUCTIONS:
            return _reduction(node, arguments)
        return _interpolation(node, arguments) if name == "interpolate" else self.fitted(node, arguments[-1])

    def fitted(self, node: Call, argument: Expression) -> Expression:
        inverse = node.function == "x_at"
        fit = node.arguments[0].text if inverse else node.function
        axes = self.scope.axes(fit)
        if axes is None:
            message = _("“{name}” is not a fit. Write x_at(name of the fit, value of y).")
            raise AnalysisError("unknown-name", message.format(name=excerpt(fit)))
        given, result = axes[::-1] if inverse else axes
        argument = converted(argument, given)
        lookup = Lookup("invert" if inverse else "predict", fit, node.text, result, given)
        expression = combined([argument], (*argument.steps, lookup), result, node.text)
        return replace(expression, needs=expression.needs | {f"fits.{fit}"})


def _elementary(node: Call, arguments: list[Expression]) -> Expression:
    name, first = node.function, absolute(arguments[0])
    if name in ("sqrt", "abs"):
        unit = first.unit ** Fraction(1, 2) if name == "sqrt" else first.unit
        return applied(FUNCTIONS[name], [first], unit, node.text)
    if name == "atan2":
        return applied(FUNCTIONS[name], [first, converted(absolute(arguments[1]), first.unit)], ONE, node.text)
    # A name's number, or a difference's, is taken in the unit that its author declared.
    keeps_unit = name in ("ln", "log10") and first.unit.dimension and _is_as_declared(node.arguments[0])
    return applied(FUNCTIONS[name], [first if keeps_unit else converted(first, ONE)], ONE, node.text)


def _is_as_declared(node: Node) -> bool:
    is_size = isinstance(node, Call) and node.function == "abs"
    return isinstance(node.children[0] if is_size else node, Name | Sum)


def _reduction(node: Call, arguments: list[Expression]) -> Expression:
    name = node.function
    over_quantities = REDUCTIONS[name] is None and len(arguments) > 1
    if any(bool(argument.table) == over_quantities for argument in arguments):
        if REDUCTIONS[name] is None:
            message = _("{name} takes one column of a table, or several quantities.")
        else:
            message = _("{name} works on the columns of a table, as in {name}(table.column).")
        raise AnalysisError("arguments", message.format(name=name))
    if name == "sum":
        arguments = [absolute(arguments[0])]
    unit = arguments[0].unit
    if over_quantities:
        arguments = [converted(argument, unit) for argument in arguments]
    unit = {"count": ONE, "correlation": ONE, "sd": unit.interval}.get(name, unit)
    whole = combined(arguments, (), unit, node.text)
    step = Reduce(name, tuple(argument.steps for argument in arguments), whole.table, node.text, unit, whole.needs)
    return replace(whole, steps=(step,), table=None)


def _interpolation(node: Call, arguments: list[Expression]) -> Expression:
    xs, ys, x = arguments
    columns = combined([xs, ys], (), ys.unit, node.text)
    if not (xs.table and ys.table):
        raise AnalysisError("arguments", _("Write interpolate(table.x, table.y, value of x)."))
    x = converted(x, xs.unit)
    lookup = Lookup("interpolate", xs.table, node.text, ys.unit, xs.unit, (xs.steps, ys.steps))
    return combined([replace(columns, table=None), x], (*x.steps, lookup), ys.unit, node.text)
