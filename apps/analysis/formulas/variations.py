"""The formulas that are one slip away from a given one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from apps.analysis.formulas.functions import FUNCTIONS
from apps.analysis.formulas.tree import Call, Condition, Name, Node, Number, Power, Product, Sum, walk

Factors = Sequence[tuple[int, Node]]

MISTAKEN_FOR = {
    "sin": ("cos", "tan"),
    "cos": ("sin",),
    "tan": ("sin",),
    "asin": ("acos", "atan"),
    "acos": ("asin",),
    "atan": ("asin",),
    "ln": ("log10",),
    "log10": ("ln",),
    "mean": ("sum", "weighted_mean", "midrange"),
    "weighted_mean": ("mean",),
    "midrange": ("mean",),
    "sum": ("mean",),
    "max": ("min",),
    "min": ("max",),
    "first": ("last",),
    "last": ("first",),
}


@dataclass(frozen=True)
class Variation:
    """`new` stands in for the node `old`. `about` is the part that the slip happened to."""

    kind: str
    old: Node
    new: Node
    about: Node | None = None


def variations(tree: Node) -> Iterator[Variation]:
    """Lost factors, terms, powers and roots, fractions turned over, changed signs, and mistaken functions."""
    yield Variation("sign", tree, Sum([(-1, tree)]))
    if not isinstance(tree, Product):
        yield Variation("turned-over", tree, _product([(-1, tree)]))
    for node in arithmetic_parts(tree):
        match node:
            case Product():
                yield from _of_product(node)
            case Sum():
                yield from _of_sum(node)
            case Power():
                yield from _of_power(node)
            case Call():
                yield from _of_call(node)


def arithmetic_parts(tree: Node) -> Iterator[Node]:
    """The nodes from the top down, without conditions and without exponents that are plain numbers."""
    pending = [tree]
    while pending:
        node = pending.pop(0)
        if not isinstance(node, Condition):
            yield node
            pending += [node.base] if isinstance(node, Power) and is_constant(node.exponent) else node.children


def is_constant(node: Node) -> bool:
    return all(part.name in ("pi", "π") for part in walk(node) if isinstance(part, Name))


def _product(factors: Factors) -> Node:
    above = [factor for factor in factors if factor[0] > 0] or [(1, Number("1"))]
    ordered = [*above, *(factor for factor in factors if factor[0] < 0)]
    return ordered[0][1] if len(ordered) == 1 else Product(ordered)


def _without(parts: Factors, index: int) -> list[tuple[int, Node]]:
    return [*parts[:index], *parts[index + 1 :]]


def _flipped(parts: Factors, *indices: int) -> list[tuple[int, Node]]:
    return [(-sign if index in indices else sign, part) for index, (sign, part) in enumerate(parts)]


def _of_product(node: Product) -> Iterator[Variation]:
    factors = node.factors
    named = [index for index, (_power, factor) in enumerate(factors) if not is_constant(factor)]
    yield Variation("turned-over", node, _product(_flipped(factors, *range(len(factors)))))
    for index, (_power, factor) in enumerate(factors):
        kind = "factor" if index in named else "constant"
        is_negated = isinstance(factor, Sum) and len(factor.terms) == 1
        rest = _product(_without(factors, index))
        yield Variation(kind, node, Sum([(-1, rest)]) if is_negated else rest, factor)
    if len(factors) - len(named) > 1:
        constants = _product([factor for index, factor in enumerate(factors) if index not in named])
        yield Variation("constant", node, _product([factors[index] for index in named]))
        yield Variation("power", node, _product([(1, Call("sqrt", [constants])), *(factors[index] for index in named)]))
    for index, (power, factor) in enumerate(factors):
        if isinstance(factor, Number) and factor.text in ("4", "8"):  # A 2 that was not squared or cubed.
            yield Variation("power", node, _product([(power, Number("2")), *_without(factors, index)]))
    for index, (_power, factor) in enumerate(factors):
        yield Variation("wrong-side", node, _product(_flipped(factors, index)), factor)
    above, below = ([index for index in named if factors[index][0] == power] for power in (1, -1))
    if above and below and len(factors) > 2:
        for indices in dict.fromkeys([tuple(sorted(named)), *(tuple(sorted(p)) for p in product(above, below))]):
            yield Variation("turned-over", node, _product(_flipped(factors, *indices)))


def _of_sum(node: Sum) -> Iterator[Variation]:
    if len(node.terms) == 1:
        yield Variation("sign", node, node.terms[0][1])
        return
    for index, (_sign, term) in enumerate(node.terms):
        yield Variation("term", node, Sum(_without(node.terms, index)), term)
        yield Variation("sign", node, Sum(_flipped(node.terms, index)), term)
    yield Variation("sign", node, Sum(_flipped(node.terms, *range(len(node.terms)))))


def _of_power(node: Power) -> Iterator[Variation]:
    exponent = float(node.exponent.digits) if isinstance(node.exponent, Number) else None
    is_fraction = isinstance(node.exponent, Product) and is_constant(node.exponent)
    kind = "root" if is_fraction or (exponent and exponent < 1) else "power"
    yield Variation(kind, node, node.base, node.base)
    if exponent and exponent > 2:
        yield Variation(kind, node, Power(node.base, Number(f"{exponent - 1:g}")), node.base)
    for outside, inside in _taken_out(node.base):
        yield Variation(kind, node, _product([outside, (1, Power(inside, node.exponent))]), outside[1])


def _of_call(node: Call) -> Iterator[Variation]:
    argument = node.arguments[0]
    if node.function == "sqrt":
        yield Variation("root", node, argument, argument)
        for outside, inside in _taken_out(argument):
            yield Variation("root", node, _product([outside, (1, Call("sqrt", [inside]))]), outside[1])
        return
    for other in MISTAKEN_FOR.get(node.function, ()):
        yield Variation(f"{other}-for-{node.function}", node, Call(other, node.arguments))
    if node.function in FUNCTIONS and len(node.arguments) == 1:
        yield Variation("sign" if node.function == "abs" else "function", node, argument, argument)
        for outside, inside in _taken_out(argument):
            if is_constant(outside[1]):
                yield Variation("outside", node, _product([outside, (1, Call(node.function, [inside]))]))


def _taken_out(node: Node) -> Iterator[tuple[tuple[int, Node], Node]]:
    """Each factor of a product, with the product of the others."""
    for index, factor in enumerate(node.factors if isinstance(node, Product) else ()):
        assert isinstance(node, Product)
        yield factor, _product(_without(node.factors, index))
