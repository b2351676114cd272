"""Roots, logarithms and trigonometry."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from apps.analysis.formulas.calls.definition import FormulaFunction, Written
from apps.analysis.formulas.expressions import Expression, absolute, applied, converted
from apps.analysis.formulas.functions import FUNCTIONS
from apps.analysis.formulas.tree import Call, Name, Node, Sum
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.unit import ONE, Unit


def _of_a_number(call: Written) -> Expression:
    return _applied(call, [converted(absolute(call.arguments[0]), ONE)])


def _root(call: Written) -> Expression:
    argument = absolute(call.arguments[0])
    return _applied(call, [argument], argument.unit ** Fraction(1, 2))


def _size(call: Written) -> Expression:
    argument = absolute(call.arguments[0])
    return _applied(call, [argument], argument.unit)


def _in_kelvin(call: Written) -> Expression:
    given = call.arguments[0]
    kelvin = converted(absolute(given), read_unit("K"))
    level = given.unit.level if given.unit.level in (0, 1) else None
    return _applied(call, [kelvin], replace(kelvin.unit, level=level, degrees=given.unit.degrees))


def _direction(call: Written) -> Expression:
    y, x = map(absolute, call.arguments)
    return _applied(call, [y, converted(x, y.unit)])


def _logarithm(call: Written) -> Expression:
    """A name's number, or a sum's, is taken in the unit that its author declared. 45 % is the pure number 0.45."""
    argument, node = absolute(call.arguments[0]), call.node.arguments[0]
    keeps_unit = bool(argument.unit.dimension) and _is_as_declared(node)
    if argument.unit.dimension and not keeps_unit:
        message = _(
            "A logarithm needs a pure number, and “{text}” is in {unit}. Divide it by a unit, as in x / 1[{unit}]."
        )
        raise AnalysisError("unit-mismatch", message.format(text=excerpt(node.text), unit=argument.unit.label))
    result = _applied(call, [argument if keeps_unit else converted(argument, ONE)])
    if not keeps_unit and argument.unit.factor == 1:
        return result
    return replace(result, logarithms=(*result.logarithms, (node.text, argument.unit)))


def _is_as_declared(node: Node) -> bool:
    if isinstance(node, Call) and node.function == "abs":
        node = node.children[0]
    return isinstance(node, Name | Sum) or (isinstance(node, Call) and node.function == "in_kelvin")


def _applied(call: Written, arguments: list[Expression], unit: Unit = ONE) -> Expression:
    return applied(FUNCTIONS[call.node.function], arguments, unit, call.node.text)


def _function(
    name: str, summary: Callable[[], str], compile_call: Callable[[Written], Expression] = _of_a_number, form: str = "x"
) -> FormulaFunction:
    return FormulaFunction(name, [form], compile_call, summary)


ELEMENTARY = [
    _function("sqrt", lambda: _("square root"), _root),
    _function("abs", lambda: _("size, without the sign"), _size),
    _function("exp", lambda: _("e to the power of x")),
    _function("ln", lambda: _("natural logarithm"), _logarithm),
    _function("log10", lambda: _("logarithm to base 10"), _logarithm),
    _function("sin", lambda: _("sine")),
    _function("cos", lambda: _("cosine")),
    _function("tan", lambda: _("tangent")),
    _function("asin", lambda: _("the angle with this sine")),
    _function("acos", lambda: _("the angle with this cosine")),
    _function("atan", lambda: _("the angle with this tangent")),
    _function("atan2", lambda: _("the direction of a point"), _direction, "y, x"),
    _function("sinh", lambda: _("hyperbolic sine")),
    _function("cosh", lambda: _("hyperbolic cosine")),
    _function("tanh", lambda: _("hyperbolic tangent")),
    _function("in_kelvin", lambda: _("a temperature, counted from absolute zero"), _in_kelvin, "T"),
]
