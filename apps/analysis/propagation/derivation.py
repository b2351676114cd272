"""A formula tied to the numbers that went into it, so that it can be run again with others."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, Protocol

import numpy as np

from apps.analysis.arrays import Reals
from apps.analysis.formulas.functions import ADD, Function
from apps.analysis.formulas.program import Apply, Constant, run
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.units.unit import Unit


class Curve(Protocol):
    """A fitted or tabulated function, which is itself uncertain."""

    @property
    def span(self) -> tuple[float, float]: ...

    def outside(self, x: Reals) -> Reals: ...

    def value(self, x: Reals) -> Reals: ...

    def slope(self, x: Reals) -> Reals: ...

    def error(self, x: Reals) -> Uncertain:
        """Zero, with the curve's own uncertainty at an exact x."""

    def sampled(self, x: Reals, draw: Callable[[Uncertain], Reals], error: Uncertain) -> Reals:
        """The value on randomly drawn curves."""

    def sampled_numbers(self, error: Uncertain) -> tuple[list[Uncertain], int]:
        """What `sampled` will draw, and about how many steps it takes."""


@dataclass(frozen=True, eq=False)
class Input:
    """One row of a budget. `text` is its spelling in the formula, and `name` its name in the worksheet.

    A curve's input is only its error, so `shown` holds the value that its `call` reads off. `account` says how a
    mean or a weighted mean came about, and `cautions` holds the codes and messages of its function's warnings.
    `behind` has the formula of a derived column, or the columns that a function was given. `last_digit` is that of a
    column which was typed without any uncertainty.
    """

    name: str
    text: str
    number: Uncertain
    unit: Unit
    derivation: "Derivation | None" = None
    shown: Reals = None
    account: object = None
    call: str = ""
    is_reduction: bool = False
    cautions: tuple[tuple[str, str], ...] = ()
    behind: tuple["Derivation", ...] = ()
    last_digit: float = 0.0


@dataclass(frozen=True, eq=False)
class ReadOff:
    curve: Curve
    error: Input

    def __call__(self, x: Reals, error: Reals) -> Reals:
        return ADD(Function("curve", self.curve.value, [lambda _y, x: self.curve.slope(x)])(x), error)


Step = Constant | Apply | Input | ReadOff


@dataclass(frozen=True, eq=False)
class Derivation:
    """`uses` names the curves and functions of columns in it, for the report to explain."""

    steps: tuple[Step, ...]
    uses: frozenset[str] = frozenset()

    @cached_property
    def inputs(self) -> list[Input]:
        found = (step.error if isinstance(step, ReadOff) else step for step in self.steps)
        return list(dict.fromkeys(step for step in found if isinstance(step, Input)))

    def __call__(self, values: Mapping[Input, Reals]) -> Reals:
        def resolve(step: Any, stack: list[Reals]) -> Reals:
            return values[step] if type(step) is Input else step(stack.pop(), values[step.error])

        with np.errstate(all="ignore"):
            return run(self.steps, resolve)

    @cached_property
    def sensitivities(self) -> dict[Input, float]:
        """∂f/∂x for each input, exact, in the result's unit per the input's."""
        if not self.inputs:
            return {}
        result = self({item: Uncertain(item.number.value, {item: 1.0}) for item in self.inputs})
        return {item: float(result.terms.get(item, 0.0)) for item in self.inputs}

    def at(self, row: Any) -> "Derivation":
        """One row of a column's formula."""
        inputs = {
            item: replace(
                item, number=item.number.at(row), shown=item.shown[row] if np.ndim(item.shown) else item.shown
            )
            for item in self.inputs
        }

        def in_row(step: Step) -> Step:
            if isinstance(step, ReadOff):
                return ReadOff(step.curve, inputs[step.error])
            return inputs[step] if isinstance(step, Input) else step

        return Derivation(tuple(map(in_row, self.steps)), self.uses)


def columns_behind(
    derivations: Iterable[Derivation], follow: Callable[[Input], Iterable[Derivation]] = attrgetter("behind")
) -> Iterator[Input]:
    """Yield once each column that these formulas use, directly or through other columns."""
    pending, seen = list(derivations), set()
    while pending:
        if (current := pending.pop()) not in seen:
            seen.add(current)
            for item in current.inputs:
                if item.number.is_column:
                    pending += follow(item)
                    yield item


class Chain:
    """A result followed back through derived quantities to the measurements (`leaves`), so that each enters once."""

    def __init__(self, derivation: Derivation) -> None:
        self.derivations: list[Derivation] = []
        pending, seen = [(derivation, False)], set()
        while pending:
            current, expanded = pending.pop()
            if expanded:
                self.derivations.append(current)
            elif current not in seen:
                seen.add(current)
                pending.append((current, True))
                pending.extend((item.derivation, False) for item in current.inputs if item.derivation)
        self.steps = [step for current in self.derivations for step in current.steps]
        inputs = (item for current in self.derivations for item in current.inputs)
        self.leaves = list(dict.fromkeys(item.number for item in inputs if item.derivation is None))

    def __call__(self, leaf: Callable[[Uncertain], Reals], read_off: Callable[[ReadOff, Reals], Reals]) -> Reals:
        results: dict[Derivation, Reals] = {}

        def resolve(step: Any, stack: list[Reals]) -> Reals:
            if type(step) is ReadOff:
                return read_off(step, stack.pop())
            return results[step.derivation] if step.derivation else leaf(step.number)

        with np.errstate(all="ignore"):
            for current in self.derivations:
                results[current] = run(current.steps, resolve)
        return results[self.derivations[-1]]
