"""Using a fit afterwards: y at a given x, and x at a given y, with the full covariance."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.fitting.models import Model
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.uncertainty.number import Uncertain, chain

Draw = Callable[[Uncertain], Reals]


@dataclass(frozen=True, eq=False)
class Prediction:
    """f(x; p). `model_with` rebuilds a formula model with other values for the `constants` in it."""

    model_with: Callable[[Mapping[str, Reals]], Model]
    parameters: Sequence[Uncertain]
    span: tuple[float, float]
    constants: Mapping[str, Uncertain] = field(default_factory=dict)

    def outside(self, x: Reals) -> Reals:
        slack = 1e-9 * (self.span[1] - self.span[0])
        return (x < self.span[0] - slack) | (x > self.span[1] + slack)

    def value(self, x: Reals) -> Reals:
        return self.drawn(x, _nominal)[0]

    def slope(self, x: Reals) -> Reals:
        return self.drawn(x, _nominal)[1]

    def error(self, x: Reals) -> Uncertain:
        return Uncertain(np.zeros(np.shape(x))[()], self.model_with(self.constants)(x, self.parameters).terms)

    def sampled(self, x: Reals, draw: Draw, error: Uncertain) -> Reals:
        return self._model(draw)(x, [draw(parameter) for parameter in self.parameters])

    def sampled_numbers(self, error: Uncertain) -> tuple[list[Uncertain], int]:
        return [*self.parameters, *self.constants.values()], self.steps

    @property
    def steps(self) -> int:
        return self._model(_nominal).steps

    def inverse(self) -> "InversePrediction":
        return InversePrediction(self)

    def derivative(self) -> "SlopeOfCurve":
        return SlopeOfCurve(self)

    def drawn(self, x: Reals, draw: Draw) -> tuple[Reals, Reals]:
        """The value and slope of the curve whose parameters `draw` gives."""
        with np.errstate(all="ignore"):
            return self._model(draw).with_slope(x, [draw(parameter) for parameter in self.parameters])

    def _model(self, draw: Draw) -> Model:
        return self.model_with({name: draw(number) for name, number in self.constants.items()})


class SlopeOfCurve:
    """f′(x), exact. Its own slope and its errors are central differences over a millionth of the span."""

    def __init__(self, curve: Prediction) -> None:
        self._curve, self.span = curve, curve.span
        self._step = 1e-6 * ((curve.span[1] - curve.span[0]) or abs(curve.span[0]) or 1.0)

    def outside(self, x: Reals) -> Reals:
        return self._curve.outside(x)

    def value(self, x: Reals) -> Reals:
        return self._curve.slope(x) + np.zeros(np.shape(x))[()]

    def slope(self, x: Reals) -> Reals:
        below, above = x - self._step, x + self._step
        return (self.value(above) - self.value(below)) / (above - below)

    def error(self, x: Reals) -> Uncertain:
        below, above = x - self._step, x + self._step
        change = self._curve.error(above) - self._curve.error(below)
        return chain(change.value, [(1 / (above - below), change)])

    def sampled(self, x: Reals, draw: Draw, error: Uncertain) -> Reals:
        return self._curve.drawn(x, draw)[1]

    def sampled_numbers(self, error: Uncertain) -> tuple[list[Uncertain], int]:
        return self._curve.sampled_numbers(error)


class InversePrediction:
    """The x with f(x) = y, by Newton's method; dx = (dy − ∂f/∂p·dp)/f′(x). NaN where the curve never reaches y."""

    ITERATIONS = 60

    def __init__(self, forward: Prediction) -> None:
        self._forward = forward
        self._x = np.linspace(*forward.span, 257)
        self._y: Array = forward.value(self._x)
        self.span = float(np.nanmin(self._y)), float(np.nanmax(self._y))

    def check_unique(self, y: Reals) -> None:
        rising = np.sign(np.diff(self._y))
        turns = [0, *(np.flatnonzero(np.diff(rising)) + 1), len(self._y) - 1]
        crossings = sum((y - self._y[start]) * (y - self._y[end]) <= 0 for start, end in pairwise(turns))
        if not rising.any():
            raise AnalysisError("ambiguous-inverse", _("The fitted curve is flat, so y does not determine x."))
        if np.any(crossings > 1):
            message = _("The fitted curve takes this value more than once within the data, so x is not determined.")
            raise AnalysisError("ambiguous-inverse", message)

    def outside(self, y: Reals) -> Reals:
        return self._forward.outside(self.value(y))

    def value(self, y: Reals) -> Reals:
        order = np.argsort(self._y)
        nearest = order[np.clip(np.searchsorted(self._y[order], y), 0, len(order) - 1)]
        return self._newton(self._x[nearest], y, _nominal)

    def slope(self, y: Reals) -> Reals:
        return 1 / self._forward.slope(self.value(y))

    def error(self, y: Reals) -> Uncertain:
        error = self._forward.error(self.value(y))
        return chain(error.value, [(-self.slope(y), error)])

    def sampled(self, y: Reals, draw: Draw, error: Uncertain) -> Reals:
        return self._newton(self.value(np.nanmedian(y)), y, draw, 12)

    def sampled_numbers(self, error: Uncertain) -> tuple[list[Uncertain], int]:
        numbers, steps = self._forward.sampled_numbers(error)
        return numbers, 12 * steps

    def _newton(self, x: Reals, y: Reals, draw: Draw, iterations: int = ITERATIONS) -> Reals:
        width = self._x[-1] - self._x[0]
        value, slope = self._forward.drawn(x, draw)
        damping: Reals = 1.0
        for _round in range(iterations):
            step = (y - value) / slope
            if not np.any(np.abs(step) > 1e-13 * width + 1e-15 * np.abs(x)):
                break
            trial = x + damping * step
            new_value, new_slope = self._forward.drawn(trial, draw)
            better = np.abs(y - new_value) < np.abs(y - value)
            x, value, slope = (np.where(better, *pair) for pair in ((trial, x), (new_value, value), (new_slope, slope)))
            damping = np.where(better, 1.0, damping / 4)
        return np.where(np.abs((y - value) / slope) <= 1e-7 * width + 1e-12 * np.abs(x), x, np.nan)[()]


def _nominal(number: Uncertain) -> Reals:
    return number.value
