"""The arithmetic of formulas, each operation with its exact derivatives."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from apps.analysis.arrays import Reals
from apps.analysis.uncertainty.number import NOISE, Uncertain, chain


@dataclass(frozen=True, eq=False)
class Function:
    """`partials` has one derivative for each argument; each takes the result, then the arguments."""

    name: str
    compute: Callable[..., Reals]
    partials: Sequence[Callable[..., Reals]]

    def __call__(self, *arguments: Reals) -> Reals:
        """Plain numbers give a plain number; any `Uncertain` among them gives an `Uncertain`."""
        if Uncertain not in map(type, arguments):
            return self.compute(*arguments)
        values = [argument.value if type(argument) is Uncertain else argument for argument in arguments]
        result = self.compute(*values)
        partials = [
            (partial(result, *values), argument)
            for partial, argument in zip(self.partials, arguments, strict=True)
            if type(argument) is Uncertain and argument.terms
        ]
        return chain(result, partials)


def affine(scale: float, shift: float = 0.0) -> Function:
    """x·scale + shift: a change of unit."""
    return Function("convert", (lambda x: x * scale + shift) if shift else (lambda x: x * scale), [lambda *_: scale])


def linear_combination(weights: Sequence[float]) -> Function:
    """Σ wᵢxᵢ with fixed weights."""
    partials = [lambda *_, weight=weight: weight for weight in weights]
    return Function("combine", lambda *values: sum(w * x for w, x in zip(weights, values, strict=True)), partials)


def _power_by_base(_result: Reals, base: Reals, exponent: Reals) -> Reals:
    # x⁰ is flat, also at x = 0.
    return exponent * np.power(base, np.where(exponent == 0, 1.0, exponent)[()] - 1)


def _power_by_exponent(result: Reals, base: Reals, _exponent: Reals) -> Reals:
    # 0ⁿ stays 0 as n changes.
    return result * np.log(np.where(result == 0, 1.0, base)[()])


def _slope(slope: Reals, angle: Reals) -> Reals:
    """At 90° a sine is flat, although no float is exactly 90°. An error bar of 10⁻¹⁸ would outweigh all others."""
    return slope * (np.abs(slope) > NOISE * np.abs(angle))


def _power(base: Reals, exponent: Reals) -> Reals:
    return np.square(base) if np.ndim(exponent) == 0 and exponent == 2 else np.power(base, exponent)


ADD = Function("+", np.add, [lambda *_: 1.0, lambda *_: 1.0])
SUBTRACT = Function("-", np.subtract, [lambda *_: 1.0, lambda *_: -1.0])
MULTIPLY = Function("*", np.multiply, [lambda _r, _a, b: b, lambda _r, a, _b: a])
DIVIDE = Function("/", np.divide, [lambda _r, _a, b: np.divide(1.0, b), lambda r, _a, b: -r / b])
POWER = Function("^", _power, [_power_by_base, _power_by_exponent])
NEGATE = Function("negate", np.negative, [lambda *_: -1.0])

FUNCTIONS = {
    function.name: function
    for function in [
        Function("sqrt", np.sqrt, [lambda r, _x: 0.5 / r]),
        Function("abs", np.abs, [lambda _r, x: np.sign(x)]),
        Function("in_kelvin", np.positive, [lambda *_: 1.0]),
        Function("exp", np.exp, [lambda r, _x: r]),
        Function("ln", np.log, [lambda _r, x: np.divide(1.0, x)]),
        Function("log10", np.log10, [lambda _r, x: np.divide(1 / math.log(10), x)]),
        Function("sin", np.sin, [lambda _r, x: _slope(np.cos(x), x)]),
        Function("cos", np.cos, [lambda _r, x: _slope(-np.sin(x), x)]),
        # No float is exactly 90°, so its tangent would pass for the number 1.6·10¹⁶.
        Function("tan", lambda x: np.tan(x) / (np.abs(np.cos(x)) > 1e-15), [lambda r, _x: 1 + r * r]),
        Function("asin", np.arcsin, [lambda _r, x: 1 / np.sqrt(1 - x * x)]),
        Function("acos", np.arccos, [lambda _r, x: -1 / np.sqrt(1 - x * x)]),
        Function("atan", np.arctan, [lambda _r, x: 1 / (1 + x * x)]),
        Function(
            "atan2",
            np.arctan2,
            [lambda _r, y, x: x / np.hypot(x, y) ** 2, lambda _r, y, x: -y / np.hypot(x, y) ** 2],
        ),
        Function("sinh", np.sinh, [lambda _r, x: np.cosh(x)]),
        Function("cosh", np.cosh, [lambda _r, x: np.sinh(x)]),
        Function("tanh", np.tanh, [lambda _r, x: 1 / np.cosh(x) ** 2]),
    ]
}
