"""Saying why a formula has no value."""

from typing import Any

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.formulas.program import Apply, Constant
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_exact
from apps.analysis.problems import excerpt
from apps.analysis.propagation.derivation import Derivation, ReadOff
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.worksheet.definitions import Definition, Worksheet


def undefined_rows(number: Uncertain, derivation: Derivation, length: int) -> tuple[Array, list[int]]:
    """The column's values with NaN for every row that has none, and the rows where no empty cell explains that."""
    empty = np.zeros(length, dtype=bool)
    for item in derivation.inputs:
        if not item.call or item.number.is_column:
            empty |= np.isnan(item.number.value)
    undefined = ~np.isfinite(number.value) & ~empty
    return np.where(empty | undefined, np.nan, number.value), np.flatnonzero(undefined)[:1000].tolist()


def why_undefined(derivation: Derivation, worksheet: Worksheet, definition: Definition, row: int = 0) -> str:
    """Run the steps again, and blame the first one whose result is not a number."""
    titles = {item.text: worksheet.title_of(item.name) for item in derivation.inputs if item.text in item.name}
    stack: list[Reals] = []
    step: Any
    for step in derivation.steps:
        arguments: list[Reals] = []
        if isinstance(step, Apply):
            arguments = stack[len(stack) - len(step.function.partials) :]
            stack[len(stack) - len(arguments) :] = [step.function(*arguments)]
        elif isinstance(step, ReadOff):
            stack.append(step.curve.value(stack.pop()))
        else:
            value = step.value if isinstance(step, Constant) else step.number.value
            stack.append(np.asarray(value)[row] if np.ndim(value) else value)
        if np.isfinite(stack[-1]):
            continue
        if isinstance(step, ReadOff):
            return _("“{text}” cannot be read off: the value lies outside the table or curve.").format(
                text=excerpt(step.error.call)
            )
        if arguments and (message := _cause(step.function.name, arguments)):
            operand = titles.get(step.operand) or excerpt(step.operand)
            return message.format(operand=operand, result=definition.title, value=show_exact(arguments[0], digits=4))
        break
    return _("“{result}” is too large to compute with. Check the readings and the formula.").format(
        result=definition.title
    )


def _cause(function: str, arguments: list[Reals]) -> str | None:
    if (function == "/" and arguments[1] == 0) or (function == "^" and arguments[0] == 0):
        return _("“{operand}” is 0, so “{result}” is undefined. Check the reading.")
    if function == "sqrt" or (function == "^" and arguments[0] < 0 and arguments[1] % 1):
        return _(
            "“{operand}” is negative ({value}), so it has no root and “{result}” is undefined. Check the readings."
        )
    if function in ("ln", "log10"):
        return _("“{operand}” is {value}, but only a positive number has a logarithm. Check the readings.")
    if function in ("asin", "acos"):
        return _("“{operand}” is {value}, but a sine or cosine lies between −1 and 1. Check the readings.")
    if function == "tan":
        return _("“{operand}” is a right angle, which has no tangent. Check the reading.")
    return None
