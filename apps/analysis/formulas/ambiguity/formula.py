"""A compiled formula, with all that the searches for a second reading look at."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Protocol

from apps.analysis.formulas.ambiguity.rewriting import Key, Source, Spot
from apps.analysis.formulas.compiler import Parts, Scope
from apps.analysis.formulas.expressions import Expression
from apps.analysis.formulas.tree import Call, Name, Node, Number, fold, walk
from apps.analysis.units.unit import ONE, Unit


@dataclass(frozen=True)
class Term:
    """One term of a formula that is multiplied out.

    `unit` is the product of its names' units, in which it would come out if nothing were converted. `numbers` are
    its plain factors, each with what it multiplies the term by. `rotations` are its parts in Hz, rad/s or turns, with
    their units raised to their powers. `pi` is the power of π in it. A term that `names_angle` has a factor such as
    1[rev], by which its author says how angles count.
    """

    unit: Unit = ONE
    numbers: tuple[tuple[Spot, float], ...] = ()
    rotations: tuple[tuple[Spot, Unit], ...] = ()
    pi: Fraction = Fraction(0)
    names_angle: bool = False


@dataclass(frozen=True)
class Logarithm:
    """A logarithm of the number that `argument` has in `unit`. `sign` tells whether it is added or subtracted."""

    function: str
    argument: Spot
    unit: Unit
    sign: int = 1


@dataclass(frozen=True)
class About:
    """What is known of a name: where its unit is declared, its given value in SI, and its formula's parts."""

    label: str = ""
    unit_key: Key | None = None
    value: float | None = None
    terms: tuple[Term, ...] = ()
    logarithms: tuple[Logarithm, ...] = ()
    # Whether it is in kelvins from which 273.15 K were taken.
    is_from_ice_point: bool = False
    # Whether its formula only divides like by like.
    is_ratio: bool = False
    # Where its unit would be declared, if it has none and its readings may be degrees.
    angle_key: Key | None = None


class Context(Scope, Protocol):
    def about(self, name: str, asking: Key) -> About: ...


@dataclass(frozen=True)
class Formula:
    """A formula that compiles. `wanted` is the unit that is declared for its result, if one is."""

    source: Source
    context: Context
    wanted: Unit | None
    parts: Parts
    expression: Expression

    @property
    def tree(self) -> Node:
        return self.source.tree

    @cached_property
    def nodes(self) -> list[Node]:
        return list(walk(self.tree))

    @cached_property
    def plain_numbers(self) -> set[Node]:
        """The parts that are made of π and of numbers without a unit."""
        found: set[Node] = set()

        def visit(node: Node, below: list[bool]) -> bool:
            is_plain = all(below) if below else self.is_pi(node) or (isinstance(node, Number) and not node.unit)
            if is_plain and not (isinstance(node, Call) and self.parts[node].constant is None):
                found.add(node)
            return node in found

        fold(self.tree, visit)
        return found

    def is_pi(self, node: Node) -> bool:
        return isinstance(node, Name) and node.name in ("pi", "π") and self.parts[node].constant is not None

    def spot(self, node: Node) -> Spot:
        return Spot(self.source, node)

    def unit(self, node: Node) -> Unit:
        return self.parts[node].unit

    def about(self, node: Node) -> About:
        return self.context.about(node.name, self.source.key) if isinstance(node, Name) else About()
