"""The uncertainty that first order misses where a formula turns or is flat, as x² is at 0 (JCGM 100, 5.1.2)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.formulas.program import Constant
from apps.analysis.language import gettext as _
from apps.analysis.limits import Meter
from apps.analysis.propagation.derivation import Derivation, Input
from apps.analysis.uncertainty.combining import covariance, uncertainty
from apps.analysis.uncertainty.correlating import square_root
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, RowErrors, Source

CURVATURE = "curvature"
# The outer nodes of three-point Gauss–Hermite quadrature, each of weight 1/6.
REACH = math.sqrt(3)
# Higher orders count once they reach this share of the first order's u, which they then raise by 12 %.
SHARE_THAT_COUNTS = 0.5
MOST_INPUTS_IN_PAIRS = 40


@dataclass(frozen=True)
class Flatness:
    """The inputs in which a formula is flat, as it spells them."""

    names: Sequence[str]


def higher_orders(derivation: Derivation, number: Uncertain, origin: Origin, meter: Meter) -> Input | None:
    """Return one more error for a formula that is flat in an input, or turns within √3 u of it; else None.

    Its variance is what the mean square of f − f(x) has beyond first order. For a quadratic that is exactly
    ¾ Σ fᵢᵢ²uᵢ⁴ + Σᵢ<ⱼ fᵢⱼ²uᵢ²uⱼ², less products of two fᵢᵢ, along axes on which the inputs are independent. Monte Carlo
    and the extremes follow the formula itself, so to them this error is 0.
    """
    inputs = [item for item in derivation.inputs if item.number.terms]
    if not inputs or len(derivation.steps) == 1:
        return None
    sizes = np.array([uncertainty(item.number) for item in inputs])
    if not np.isfinite(sizes).all() or not np.isfinite(first_order := uncertainty(number)):
        return None
    meter.require_room(4 * len(inputs) ** 2)

    def changes(moves: Array) -> Array:
        meter.spend(len(derivation.steps), moves.shape[1])
        moved = {item: item.number.value + move for item, move in zip(inputs, moves, strict=True)}
        point = {item: item.number.value for item in derivation.inputs} | moved
        return np.asarray(np.broadcast_to(derivation(point), moves.shape[1:]) - number.value)

    up, down = np.split(changes(REACH * np.hstack([np.diag(sizes), -np.diag(sizes)])), 2)
    is_flat = (np.sign(up) * np.sign(down) >= 0) & (sizes > 0)
    if first_order and not is_flat.any():
        return None
    variance = _mean_square(changes, _axes(inputs, sizes)) - np.square(first_order)
    rounding = 1e-14 * abs(number.value)
    if not np.square(max(SHARE_THAT_COUNTS * first_order, rounding)) < variance < math.inf:
        return None
    names = [item.text for item, flat in zip(inputs, is_flat, strict=True) if flat] or [item.text for item in inputs]
    error = Uncertain.of(0.0, [Source(_origin(origin), math.sqrt(variance))])
    return Input(origin.name, CURVATURE, error, origin.unit, Derivation((Constant(0.0),)), account=Flatness(names))


def is_straight(derivation: Derivation) -> bool:
    """Tell whether a column's formula keeps within a tenth of its tangent over ± √3 u of each input, in every row."""
    point = {item: item.number.value for item in derivation.inputs}
    value, bend, slope = derivation(point), 0.0, 0.0
    for item in (item for item in derivation.inputs if item.number.terms):
        reach = REACH * uncertainty(item.number)
        up, down = (derivation(point | {item: point[item] + step}) - value for step in (reach, -reach))
        bend, slope = np.hypot(bend, up + down), np.hypot(slope, up - down)
    return bool(np.all((bend <= slope / 10 + 1e-14 * np.abs(value)) | np.isnan(value)))


def with_flat_rows(derivation: Derivation, column: Uncertain, origin: Origin) -> Uncertain:
    """Give the rows whose uncertainty vanishes only because the formula is flat there that of the higher orders."""
    if not column.terms or column.is_tied:
        return column
    first_order = np.broadcast_to(sum(np.abs(term) for term in column.terms.values()), column.value.shape)
    rows = np.flatnonzero(first_order <= 1e-14 * np.abs(column.value))
    if not len(rows):
        return column

    def in_rows(values: Reals) -> Reals:
        return values[rows] if np.ndim(values) else values

    point = {item: in_rows(item.number.value) for item in derivation.inputs}
    sizes = {item: in_rows(uncertainty(item.number)) for item in derivation.inputs if item.number.terms}
    variance = np.zeros(len(rows))
    for item, size in sizes.items():
        up, down = (derivation(point | {item: point[item] + step * size}) for step in (REACH, -REACH))
        # Only the even part: terms that cancel between correlated inputs leave an odd one.
        variance += np.nan_to_num(np.square(up + down - 2 * column.value[rows]) / 12, posinf=0.0)
    bars = np.zeros(len(column.value))
    bars[rows] = np.where(np.sqrt(variance) > 1e-14 * np.abs(column.value[rows]), np.sqrt(variance), 0.0)
    if not bars.any() or len(rows) == np.count_nonzero(~np.isnan(column.value)) > 1:  # Errors cancel in every row.
        return column
    return Uncertain(column.value, column.terms | {RowErrors(_origin(origin), bars): bars})


def _axes(inputs: Sequence[Input], sizes: Array) -> Array:
    """Return L with LLᵀ the inputs' covariance, so that each column is one independent error."""
    if len(inputs) > MOST_INPUTS_IN_PAIRS:
        return np.diag(sizes)
    scales = np.where(sizes > 0, sizes, 1.0)
    matrix = np.array([[covariance(a.number, b.number) for b in inputs] for a in inputs]) / np.outer(scales, scales)
    is_diagonal = not np.any(matrix - np.diag(np.diag(matrix)))
    return np.diag(sizes) if is_diagonal else scales[:, None] * square_root(np.nan_to_num(matrix))


def _mean_square(changes: Callable[[Array], Array], axes: Array) -> float:
    total = float(np.sum(np.square(changes(REACH * np.hstack([axes, -axes]))))) / 6
    if 1 < len(axes) <= MOST_INPUTS_IN_PAIRS:
        a, b = (axes[:, indices] for indices in np.triu_indices(len(axes), 1))
        both_up, both_down, one_up, other_up = np.split(changes(np.hstack([a + b, -a - b, a - b, b - a])), 4)
        total += float(np.sum(np.square((both_up + both_down - one_up - other_up) / 4)))
    return total


def _origin(origin: Origin) -> Origin:
    return replace(origin, component=CURVATURE, method=_("second order, since the formula is flat here"))
