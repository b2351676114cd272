"""The functions that can be fitted. Named models work in a centred, scaled x, which keeps them well conditioned."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.formulas.functions import ADD, DIVIDE, FUNCTIONS, MULTIPLY, POWER, SUBTRACT, linear_combination
from apps.analysis.formulas.program import Load, Program, run
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.uncertainty.number import Uncertain

EXP = FUNCTIONS["exp"]


class Model(ABC):
    """Works on plain numbers and on `Uncertain` alike. Its own parameters may differ from those reported."""

    size: int
    is_linear = False
    # Whether it searches the data for its start, which takes longer than the fit itself.
    searches = False
    # Its own parameters without which it has no such shape, as a decay's rate: their intervals must not reach 0.
    never_zero: tuple[int, ...] = ()
    steps = 6

    @abstractmethod
    def __call__(self, x: Reals, parameters: Sequence[Reals]) -> Reals: ...

    def starts(self, x: Array, y: Array) -> list[Array]:
        return [np.zeros(self.size)]

    def reported(self, parameters: Sequence[Uncertain]) -> list[Uncertain]:
        return list(parameters)

    def with_slope(self, x: Reals, parameters: Sequence[Reals]) -> tuple[Reals, Reals]:
        """f and ∂f/∂x."""
        result = self(Uncertain(x, {"x": 1.0}), parameters)
        value, slope = (result.value, result.terms.get("x", 0.0)) if type(result) is Uncertain else (result, 0.0)
        shape = np.broadcast_shapes(np.shape(x), np.shape(value))
        return np.broadcast_to(value, shape)[()], np.broadcast_to(slope, shape)[()]

    def with_jacobian(self, x: Array, parameters: Array) -> tuple[Array, Array]:
        """f and ∂f/∂p, with a row for each point."""
        result = self(x, [Uncertain(value, {index: 1.0}) for index, value in enumerate(parameters)])
        jacobian = np.empty((self.size, len(x)))
        for index in range(self.size):
            jacobian[index] = result.terms.get(index, 0.0)
        return np.broadcast_to(result.value, x.shape), jacobian.T


class _Centred(Model):
    def __init__(self, x: Array) -> None:
        self.centre = float(x.min() / 2 + x.max() / 2)
        self.half_width = float(x.max() / 2 - x.min() / 2) or 1.0

    def scaled(self, x: Reals) -> Reals:
        return DIVIDE(SUBTRACT(x, self.centre), self.half_width)


class Polynomial(_Centred):
    """c₀ + c₁x + … + cₙxⁿ."""

    is_linear = True

    def __init__(self, x: Array, degree: int) -> None:
        super().__init__(x)
        self.size, self.steps = degree + 1, 2 * degree + 2

    def __call__(self, x: Reals, parameters: Sequence[Reals]) -> Reals:
        t, total = self.scaled(x), parameters[-1]
        for coefficient in parameters[-2::-1]:
            total = ADD(MULTIPLY(total, t), coefficient)
        return total

    def with_jacobian(self, x: Array, parameters: Array) -> tuple[Array, Array]:
        design = np.vander(self.scaled(x), self.size, increasing=True)
        return design @ parameters, design

    def reported(self, parameters: Sequence[Uncertain]) -> list[Uncertain]:
        """The binomial expansion of Σ aₖ((x − centre)/half_width)ᵏ."""
        shift, width = np.float64(-self.centre / self.half_width), np.float64(self.half_width)
        return [
            linear_combination([math.comb(k, j) * shift ** (k - j) / width**j for k in range(j, self.size)])(
                *parameters[j:]
            )
            for j in range(self.size)
        ]


class Line(Polynomial):
    def __init__(self, x: Array) -> None:
        super().__init__(x, 1)

    def reported(self, parameters: Sequence[Uncertain]) -> list[Uncertain]:
        """The slope, then the intercept."""
        return super().reported(parameters)[::-1]


class Proportional(Model):
    size, is_linear = 1, True

    def __call__(self, x: Reals, parameters: Sequence[Reals]) -> Reals:
        return MULTIPLY(parameters[0], x)


class Exponential(_Centred):
    """amplitude·exp(rate·x)."""

    size = 2

    def __call__(self, x: Reals, parameters: Sequence[Reals]) -> Reals:
        return MULTIPLY(parameters[0], EXP(MULTIPLY(parameters[1], self.scaled(x))))

    def starts(self, x: Array, y: Array) -> list[Array]:
        return _exponential_starts(self.scaled(x), y)

    def reported(self, parameters: Sequence[Uncertain]) -> list[Uncertain]:
        return [self(0.0, parameters), DIVIDE(parameters[1], self.half_width)]


class PowerLaw(Model):
    """amplitude·x^exponent."""

    size = 2

    def __init__(self, x: Array) -> None:
        if (x < 0).any() or not x.any():
            raise AnalysisError("fit-domain", _("A power law needs values of x that are positive. Check their signs."))
        self.middle = float(np.exp(np.mean(np.log(x[x > 0]))))

    def __call__(self, x: Reals, parameters: Sequence[Reals]) -> Reals:
        return MULTIPLY(parameters[0], POWER(DIVIDE(x, self.middle), parameters[1]))

    def starts(self, x: Array, y: Array) -> list[Array]:
        return _exponential_starts(np.log(x[x > 0] / self.middle), y[x > 0])

    def reported(self, parameters: Sequence[Uncertain]) -> list[Uncertain]:
        return [self(1.0, parameters), parameters[1]]


class FormulaModel(Model):
    """An author's formula. `fixed` gives the value of any step that is neither x nor a parameter."""

    def __init__(self, program: Program, starts: dict[str, float], fixed: Callable[[Any], Reals]) -> None:
        self.program, self.names, self.fixed = program, list(starts), fixed
        self._start = np.array(list(starts.values()), dtype=float)
        self.size, self.steps = len(starts), len(program)

    def __call__(self, x: Reals, parameters: Sequence[Reals]) -> Reals:
        values = {"x": x, **dict(zip(self.names, parameters, strict=True))}

        def resolve(step: Any, _stack: list[Reals]) -> Reals:
            return values[step.name] if type(step) is Load and step.name in values else self.fixed(step)

        return run(self.program, resolve)

    def starts(self, x: Array, y: Array) -> list[Array]:
        return [self._start]


def _exponential_starts(t: Array, y: Array) -> list[Array]:
    """For a·exp(k·t): a line through ln|y| weighted by |y|, and the best k of a scan, for data that change sign."""
    sign = -1.0 if y.sum() < 0 else 1.0
    usable, starts = sign * y > 0, []
    if len(np.unique(t[usable])) > 1:
        sizes = sign * y[usable]
        weights = sizes / sizes.max()
        design = np.column_stack([weights, weights * t[usable]])
        level, rate = np.linalg.lstsq(design, weights * np.log(sizes), rcond=None)[0]
        starts.append(np.array([sign * np.exp(level), rate]))
    rates = np.array([-16, -8, -4, -2, -1, -0.3, 0.3, 1, 2, 4, 8, 16]) / (np.abs(t).max() or 1.0)
    shapes = np.exp(rates[:, None] * t)
    overlaps, norms = shapes @ y, np.linalg.norm(shapes, axis=1)
    best = np.argmax(np.abs(overlaps) / norms)
    return [*starts, np.array([overlaps[best] / norms[best] ** 2, rates[best]])]
