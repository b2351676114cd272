"""A compiled formula: steps for a stack machine, with all unit conversions already worked in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from apps.analysis.arrays import Reals
from apps.analysis.formulas.functions import Function
from apps.analysis.units.unit import Unit

if TYPE_CHECKING:
    from apps.analysis.formulas.expressions import Expression
    from apps.analysis.formulas.operands import Operands
    from apps.analysis.propagation.derivation import Curve
    from apps.analysis.uncertainty.number import Uncertain


@dataclass(frozen=True, eq=False)
class Constant:
    value: float


@dataclass(frozen=True, eq=False)
class Apply:
    """`operand` is the text of the argument to blame if the result is undefined."""

    function: Function
    operand: str = ""


@dataclass(frozen=True, eq=False)
class Load:
    """`name` is complete (`table.column`); `text` is how the formula spells it."""

    name: str
    text: str
    unit: Unit


Compute = Callable[["Operands"], "Uncertain"]
MakeCurve = Callable[["Operands"], "Curve"]


@dataclass(frozen=True, eq=False)
class Reduce:
    """A function that needs its arguments whole: columns of `table`, several quantities, or `fits`."""

    function: str
    compute: Compute
    arguments: tuple["Expression", ...]
    table: str | None
    text: str
    unit: Unit
    needs: frozenset[str]
    fits: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Lookup:
    """Reads a curve at the top of the stack. `source` is a fit, or the table that `columns` belong to."""

    function: str
    make_curve: MakeCurve
    source: str
    text: str
    unit: Unit
    argument_unit: Unit
    columns: tuple["Expression", ...] = ()


Program = tuple[Constant | Apply | Load | Reduce | Lookup, ...]


def run(steps: Sequence[Any], resolve: Callable[[Any, list[Reals]], Reals]) -> Reals:
    """Do the arithmetic, and ask `resolve` for every other step; it may pop its arguments off the stack."""
    stack: list[Reals] = []
    for step in steps:
        if type(step) is Apply:
            first = len(stack) - len(step.function.partials)
            stack[first:] = [step.function(*stack[first:])]
        else:
            stack.append(step.value if type(step) is Constant else resolve(step, stack))
    return stack[0]


def stack_depth(steps: Sequence[Any]) -> int:
    depth = deepest = 0
    for step in steps:
        depth += 1 - len(step.function.partials) if type(step) is Apply else type(step) is not Lookup
        deepest = max(deepest, depth)
    return deepest
