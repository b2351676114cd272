"""Angles that lie on both sides of 0°, or of ±180°. Every function leaves numbers in any other unit as they are."""

import math

import numpy as np

from apps.analysis.arrays import Array, Reals
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.units.unit import Unit

ANGLES = ("°", "rad", "mrad", "arcmin", "arcsec")
# A reading may overshoot the end of its scale by this share of a turn, as 360.2° does.
OVERSHOOT = 0.05


def full_turn(unit: Unit) -> float:
    """Return one turn in this unit, or 0 if it is no unit of angle."""
    is_angle = len(unit.symbols) == 1 and unit.symbols[0][0] in ANGLES and unit.symbols[0][1] == 1
    return float(f"{math.tau / unit.factor:.15g}") if is_angle else 0.0


def gathered(values: Array, unit: Unit) -> Array:
    """Move directions by whole turns so that they lie side by side: 359.8° and 0.3° become −0.2° and 0.3°.

    This works along the first axis, and passes over NaN. It applies to readings of one scale that fit into less than
    half a turn only when taken across its ends. Values that rise or fall steadily over more than a quarter of a
    turn are a rotation, and stay. The mean comes out between 0 and a turn, or within half a turn of 0 if a value is
    negative.
    """
    if not (turn := full_turn(unit)) or not len(values):
        return values
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    moved = values - turn * (values > (low + high) / 2)
    arc = np.fmax.reduce(moved) - np.fmin.reduce(moved)
    is_across = _on_one_scale(low, high, turn) & (high - low > turn / 2) & (arc < turn / 2)
    if values.ndim == 1 and arc > turn / 4 and np.count_nonzero(~np.isnan(values)) > 2:
        is_across &= not _is_steady(values)
    if not np.any(is_across):
        return values
    mean = np.nansum(moved, axis=0) / np.maximum(np.sum(~np.isnan(values), axis=0), 1)
    start = np.where(low < 0, -turn / 2, 0.0)
    return np.where(is_across, moved - turn * np.floor((mean - start) / turn + 1e-12), values)


def gathered_column(column: Uncertain, unit: Unit) -> Uncertain:
    return Uncertain(gathered(column.value, unit), column.terms)


def continued(column: Uncertain, unit: Unit) -> Uncertain:
    """Let a logged angle go on where its scale starts again: 358°, 359°, 1° becomes 358°, 359°, 361°.

    Every step must then be under a quarter of a turn. Values that rise or fall steadily as they are stay.
    """
    turn, rows = full_turn(unit), np.flatnonzero(~np.isnan(column.value))
    values = column.value[rows]
    if not turn or _is_steady(values) or not _on_one_scale(values.min(), values.max(), turn):
        return column
    unwrapped = column.value.copy()
    unwrapped[rows] = np.unwrap(values, period=turn)
    return Uncertain(unwrapped, column.terms) if np.abs(np.diff(unwrapped[rows])).max() < turn / 4 else column


def difference(a: Uncertain, b: Uncertain, unit: Unit) -> Uncertain:
    """Return a − b, taken across the ends of the scale if that is under a quarter of a turn."""
    plain = a - b
    if not (turn := full_turn(unit)):
        return plain
    short = plain.value - turn * np.sign(plain.value)
    on_one_scale = _on_one_scale(np.minimum(a.value, b.value), np.maximum(a.value, b.value), turn)
    return Uncertain(np.where(on_one_scale & (np.abs(short) < turn / 4), short, plain.value)[()], plain.terms)


def _on_one_scale(low: Reals, high: Reals, turn: float) -> Reals:
    """Tell whether angles can have been read between −180° and 360°, rather than counted over several turns."""
    slack = OVERSHOOT * turn
    return (low >= -turn / 2 - slack) & (high <= turn + slack)


def _is_steady(values: Array) -> bool:
    steps = np.diff(values[~np.isnan(values)])
    return bool((steps >= 0).all() or (steps <= 0).all())
