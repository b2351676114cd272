"""Derivatives to show. The numbers never come from here, so whatever is too large is simply not shown.

SymPy is handed a tree built from ours, never text. Functions and most numbers are opaque to it, and every step is
checked for size, so that it finds nothing to evaluate at length.
"""

from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from apps.analysis.formulas.functions import FUNCTIONS
from apps.analysis.formulas.parser import parse
from apps.analysis.formulas.tree import Call, Name, Node, Number, Power, Product, Sum, fold, walk
from apps.analysis.formulas.typesetting import is_showable

LARGEST_NUMBER = 1_000
LARGEST_EXPONENT = 100
_DERIVATIVES = {
    "abs": ["x / abs(x)"],
    "exp": ["exp(x)"],
    "ln": ["1 / x"],
    "log10": ["1 / (x ln(10))"],
    "sin": ["cos(x)"],
    "cos": ["-sin(x)"],
    "tan": ["1 / cos(x)^2"],
    "asin": ["1 / sqrt(1 - x^2)"],
    "acos": ["-1 / sqrt(1 - x^2)"],
    "atan": ["1 / (1 + x^2)"],
    "atan2": ["y / (x^2 + y^2)", "-x / (x^2 + y^2)"],
    "sinh": ["cosh(x)"],
    "cosh": ["sinh(x)"],
    "tanh": ["1 / cosh(x)^2"],
}


class _TooLargeError(Exception):
    pass


@lru_cache(maxsize=1024)
def partial_derivative(tree: Node, by: str) -> Node | None:
    """∂f/∂`by`, a name or a call as the formula spells it. None if that also feeds a curve or a mean."""
    opaque = [node for node in walk(tree) if isinstance(node, Call) and node.function not in FUNCTIONS]
    if not is_showable(tree) or any(inner.text == by for node in opaque for inner in list(walk(node))[:-1]):
        return None
    import sympy

    atoms: dict[str, Node] = {}
    try:
        derivative = _from_sympy(_to_sympy(tree, atoms).diff(sympy.Symbol(by)), atoms)
    except _TooLargeError:
        return None
    return derivative if is_showable(derivative) else None


def power_product(tree: Node) -> dict[str, Fraction] | None:
    """The exponents, if the formula is a product of powers of its names: a·xᵐ·yⁿ."""

    def visit(node: Node, below: list[dict[str, Fraction] | None]) -> dict[str, Fraction] | None:
        if isinstance(node, Name) or (isinstance(node, Call) and node.function not in FUNCTIONS):
            return {node.text: Fraction(1)}
        if not any(part is None or part for part in below):
            return {}
        powers: list[Fraction | None] = []
        if isinstance(node, Product):
            powers = [Fraction(power) for power, _factor in node.factors]
        elif isinstance(node, Power):
            powers = [_ratio(node.exponent)]
        elif len(below) == 1:
            powers = [
                {"sqrt": Fraction(1, 2), "abs": Fraction(1), "in_kelvin": Fraction(1)}.get(node.function)
                if isinstance(node, Call)
                else Fraction(1)
            ]
        exponents: dict[str, Fraction] = {}
        for power, part in zip(powers, below, strict=False):
            if power is None or part is None:
                return None
            for name, exponent in part.items():
                exponents[name] = exponents.get(name, 0) + power * exponent
        return exponents if powers else None

    return fold(tree, visit) if is_showable(tree) else None


def _ratio(node: Node) -> Fraction | None:
    """A small number written as 2, 0.5, -1 or 1/3."""
    if isinstance(node, Number) and not node.unit and len(node.digits) < 7 and "e" not in node.digits.lower():
        return Fraction(node.digits)
    if isinstance(node, Sum) and len(node.terms) == 1 and (inner := _ratio(node.terms[0][1])) is not None:
        return -inner
    if isinstance(node, Product) and [power for power, _factor in node.factors] == [1, -1]:
        above, below = map(_ratio, node.children)
        return above / below if above is not None and below else None
    return None


def _to_sympy(tree: Node, atoms: dict[str, Node]) -> Any:
    import sympy

    def visit(node: Node, below: list[Any]) -> Any:
        if isinstance(node, Sum):
            result = sympy.Add(*(sign * term for (sign, _node), term in zip(node.terms, below, strict=True)))
        elif isinstance(node, Product):
            result = sympy.Mul(*(factor**power for (power, _node), factor in zip(node.factors, below, strict=True)))
        elif isinstance(node, Power):
            exponent = below[1] if (ratio := _ratio(node.exponent)) is None else sympy.Rational(ratio)
            if any(max(abs(part.p), part.q) > LARGEST_EXPONENT for part in exponent.atoms(sympy.Rational)):
                raise _TooLargeError
            result = below[0] ** exponent
        elif isinstance(node, Call) and node.function == "in_kelvin":
            result = below[0]
        elif isinstance(node, Call) and node.function in FUNCTIONS:
            result = sympy.sqrt(below[0]) if node.function == "sqrt" else _function(node.function)(*below)
        elif isinstance(node, Number) and node.text.isdigit() and len(node.text) < 4:
            result = sympy.Integer(node.text)
        else:
            atoms[node.text] = node
            result = sympy.Symbol(node.text)
        if any(max(abs(part.p), part.q) > LARGEST_NUMBER for part in result.atoms(sympy.Rational)):
            raise _TooLargeError
        return result

    return fold(tree, visit)


@cache
def _function(name: str) -> Any:
    import sympy

    def derivative(call: Any, argindex: int = 1) -> Any:
        rule = _to_sympy(parse(_DERIVATIVES[name][argindex - 1], FUNCTIONS), {})
        return rule.xreplace(dict(zip(sympy.symbols("x y"), call.args, strict=False)))

    return type(f"{name}_", (sympy.Function,), {"fdiff": derivative})


def _from_sympy(expression: Any, atoms: dict[str, Node]) -> Node:
    import sympy

    def convert(part: Any) -> Node:
        if part.is_Symbol:
            return atoms[part.name]
        if part.is_Integer and part >= 0:
            return Number(str(part))
        if part.is_Add:
            terms = sorted(part.as_ordered_terms(), key=_is_negative)
            return Sum([(-1, convert(-term)) if _is_negative(term) else (1, convert(term)) for term in terms])
        if _is_negative(part):
            return Sum([(-1, convert(-part))])
        if part.is_Pow and not _is_negative(part.exp):
            return Call("sqrt", [convert(part.base)]) if part.exp == sympy.S.Half else Power(*map(convert, part.args))
        if part.is_Mul or part.is_Pow or part.is_Rational:
            return product(part)
        if part.is_Function and (name := type(part).__name__) and (name == "log" or name[:-1] in _DERIVATIVES):
            return Call("ln" if name == "log" else name[:-1], [convert(argument) for argument in part.args])
        raise _TooLargeError

    def product(part: Any) -> Node:
        coefficient, factors = part.as_coeff_mul()
        above, below = ([Number(str(whole))] * (whole != 1) for whole in (coefficient.p, coefficient.q))
        sides: tuple[list[Node], list[Node]] = ([*above], [*below])
        for factor in sorted(
            factors, key=lambda factor: (not str(factor).startswith("pi"), sympy.default_sort_key(factor))
        ):
            divides = factor.is_Pow and _is_negative(factor.exp)
            sides[divides].append(convert(factor.base**-factor.exp if divides else factor))
        return Product([(1, node) for node in sides[0] or [Number("1")]] + [(-1, node) for node in sides[1]])

    if sympy.count_ops(expression) > 100:
        raise _TooLargeError
    return convert(expression)


def _is_negative(expression: Any) -> bool:
    coefficient = expression.as_coeff_Mul()[0]
    return bool(coefficient.is_Rational and coefficient < 0)
