"""The lowest and highest value of a formula while each measurement stays within its ± u."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.limits import Meter
from apps.analysis.propagation.derivation import Chain, Derivation
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain

ALL_CORNERS_UP_TO = 10
LINE = np.linspace(-1, 1, 33)
ROUNDS = 40


@dataclass(frozen=True)
class Extremes:
    minus: float
    plus: float

    @property
    def lopsided(self) -> bool:
        return abs(self.plus - self.minus) > 0.1 * max(self.plus, self.minus)


def find_extremes(derivation: Derivation, value: float, linear: bool, meter: Meter) -> Extremes | None:
    """Distances from the value to the least and greatest f over the box xᵢ ± uᵢ of the measurements behind it.

    It starts from the best corner and searches along each axis, so a turning point inside the box is found. The box
    ignores correlations. None if f is undefined or unbounded somewhere in it.
    """
    chain = Chain(derivation)
    sizes = {leaf: u for leaf in chain.leaves if (u := uncertainty(leaf, linear))}
    if not sizes:
        return Extremes(0.0, 0.0)
    axis = {leaf: index for index, leaf in enumerate(sizes)}

    def evaluate(points: Array) -> Array:
        """f at points of the cube from −1 to 1: one in each column."""
        meter.spend(10 * len(chain.steps), points.shape[1])
        meter.require_room(points.shape[1] * (len(sizes) + len(chain.derivations)))

        def leaf(number: Uncertain) -> Reals:
            return number.value + sizes[number] * points[axis[number]] if number in axis else number.value

        result = chain(leaf, lambda step, x: step(x, leaf(step.error.number)))
        return np.broadcast_to(result, points.shape[1:])

    meter.require_room(len(LINE) * len(sizes) ** 2)
    highest = _maximum(evaluate, len(sizes))
    lowest = _maximum(lambda points: -evaluate(points), len(sizes))
    if highest is None or lowest is None:
        return None
    return Extremes(max(value + lowest, 0.0), max(highest - value, 0.0))


def _maximum(f: Callable[[Array], Array], dimensions: int) -> float | None:
    starts = np.zeros((dimensions, 1))
    if dimensions <= ALL_CORNERS_UP_TO:
        corners = (np.arange(2**dimensions) >> np.arange(dimensions)[:, None] & 1) * 2.0 - 1
        starts = np.hstack([starts, corners])
    values = f(starts)
    if not np.isfinite(values).all():
        return None
    point, best = starts[:, np.argmax(values)], float(values.max())
    width, coarse = 2.0, None
    for _round in range(ROUNDS):
        lines = np.clip(point[:, None] + width * LINE, -1, 1)
        trials = np.repeat(point[:, None, None], len(LINE), 2).repeat(dimensions, 1)
        trials[np.arange(dimensions), np.arange(dimensions)] = lines
        found = f(trials.reshape(dimensions, -1)).reshape(dimensions, -1)
        if not np.isfinite(found).all():
            return None
        if found.max() <= best:
            if width < 1e-7 or (np.abs(point) == 1).all():
                break
            width /= 16
            coarse = best if coarse is None and width < 1e-3 else coarse
            continue
        together = lines[np.arange(dimensions), found.argmax(axis=1)]
        candidates = np.column_stack([together, trials.reshape(dimensions, -1)[:, found.argmax()]])
        reached = np.nan_to_num(f(candidates), nan=-np.inf)
        point, best = candidates[:, reached.argmax()], float(reached.max())
    # A smooth peak has long stopped growing by then; a pole grows with every closer look.
    still_growing = coarse is not None and best - coarse > 0.1 * abs(best - values[0])
    return None if still_growing and best - values[0] > 1e-9 * abs(best) else best
