"""A formula as its author wrote it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

Result = TypeVar("Result")


@dataclass(eq=False)
class Node:
    """`text` is a canonical spelling, so two mentions of one thing are equal as text.

    A parsed node knows its `span` in the typed text, and its `outer` span, which includes its brackets.
    """

    text: str = field(init=False)
    children: tuple["Node", ...] = field(init=False, default=())
    span: tuple[int, int] = field(init=False, default=(0, 0))
    outer: tuple[int, int] = field(init=False, default=(0, 0))


@dataclass(eq=False)
class Number(Node):
    digits: str
    unit: str = ""

    def __post_init__(self) -> None:
        self.text = f"{self.digits}[{self.unit}]" if self.unit else self.digits


@dataclass(eq=False)
class Text(Node):
    words: str

    def __post_init__(self) -> None:
        self.text = f'"{self.words}"'


@dataclass(eq=False)
class Name(Node):
    """One that stands `before_bracket` multiplies it, but may have been meant as a function."""

    name: str
    before_bracket: bool = False

    def __post_init__(self) -> None:
        self.text = self.name


@dataclass(eq=False)
class Sum(Node):
    """Terms with signs of +1 or −1. A negation is a sum of one term."""

    terms: list[tuple[int, Node]]

    def __post_init__(self) -> None:
        self.children = tuple(term for _sign, term in self.terms)
        text = "".join((" + " if sign > 0 else " - ") + _bracketed(term, Sum) for sign, term in self.terms)
        self.text = ("" if self.terms[0][0] > 0 else "-") + text[3:]


@dataclass(eq=False)
class Product(Node):
    """Factors with powers of +1 or −1; the first multiplies."""

    factors: list[tuple[int, Node]]

    def __post_init__(self) -> None:
        self.children = tuple(factor for _power, factor in self.factors)
        parts = ((" * " if power > 0 else " / ") + _bracketed(factor, Sum, Product) for power, factor in self.factors)
        self.text = "".join(parts)[3:]


@dataclass(eq=False)
class Power(Node):
    base: Node
    exponent: Node

    def __post_init__(self) -> None:
        self.children = (self.base, self.exponent)
        self.text = "^".join(_bracketed(child, Sum, Product, Power) for child in self.children)


@dataclass(eq=False)
class Call(Node):
    function: str
    arguments: list[Node]

    def __post_init__(self) -> None:
        self.children = tuple(self.arguments)
        self.text = f"{self.function}({', '.join(argument.text for argument in self.arguments)})"


@dataclass(eq=False)
class Condition(Node):
    """A chain such as a < b ≤ c, with one of `< ≤ > ≥ = ≠` between each two operands."""

    operands: list[Node]
    operators: list[str]

    def __post_init__(self) -> None:
        self.children = tuple(self.operands)
        rest = zip(self.operators, self.operands[1:], strict=True)
        self.text = self.operands[0].text + "".join(f" {operator} {operand.text}" for operator, operand in rest)


def walk(tree: Node) -> Iterator[Node]:
    """Every node, children first, from left to right. No recursion, so no formula can overflow the stack."""
    order, pending = [], [tree]
    while pending:
        order.append(pending.pop())
        pending.extend(order[-1].children)
    return reversed(order)


def fold(tree: Node, visit: Callable[[Node, list[Result]], Result]) -> Result:
    """Visit each node with the results for its children."""
    results: list[Result] = []
    for node in walk(tree):
        first = len(results) - len(node.children)
        results[first:] = [visit(node, results[first:])]
    return results[0]


def replaced(tree: Node, substitutes: Mapping[Node, Node]) -> Node:
    """The tree with some of its nodes replaced. Branches that do not change stay the same objects."""

    def visit(node: Node, below: list[Node]) -> Node:
        if node in substitutes or tuple(below) == node.children:
            return substitutes.get(node, node)
        match node:
            case Sum():
                return Sum([(sign, term) for (sign, _old), term in zip(node.terms, below, strict=True)])
            case Product():
                return Product([(power, factor) for (power, _old), factor in zip(node.factors, below, strict=True)])
            case Condition():
                return Condition(below, node.operators)
            case Call():
                return Call(node.function, below)
        return Power(*below)

    return fold(tree, visit)


def size(tree: Node) -> int:
    return sum(1 for _node in walk(tree))


def _bracketed(node: Node, *kinds: type) -> str:
    return f"({node.text})" if isinstance(node, kinds) else node.text
