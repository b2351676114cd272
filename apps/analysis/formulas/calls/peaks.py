"""The top of a column, and where it lies: one row if that stands out, and otherwise a curve through the noise."""

import math
from dataclasses import replace

import numpy as np

from apps.analysis.arrays import Array, Indices
from apps.analysis.formulas.operands import Operands
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_exact
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.statistics.peaks import Reading, window_at_the_top
from apps.analysis.statistics.traces import Trace
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.resolution import Resolution
from apps.analysis.uncertainty.sources import Source

# A point this many errors below the highest may still be the true top: 3 errors of their difference.
CONTENDING = 3 * math.sqrt(2)
FEWEST_ROWS_OF_A_CURVE = 20
# What the search for a window costs, in operations on each row.
COST = 500


def extreme(sign: int, given: Operands) -> Uncertain:
    """Return the largest of sign·y: that row, unless the rows trace a curve whose top is lost in noise.

    The highest of many noisy rows is too high, so the curve's height is taken there, with the rows equally spaced.
    """
    rows, (ys,) = given.filled(1, at_least=1), given.numbers
    row = ys.at(int(rows[np.argmax(sign * ys.value[rows])]))
    if len(rows) < FEWEST_ROWS_OF_A_CURVE:
        return row
    trace = Trace(np.arange(len(ys.value), dtype=float), ys, rows, sign, _blend(given, rows))
    is_low, contenders = trace.y < trace.y[trace.best] - trace.depth, len(_contenders(trace))
    if np.count_nonzero(is_low[1:] & is_low[:-1]) < 2 or contenders < 2:
        return row
    given.meter.spend(COST, len(ys.value))
    if contenders > 2 and (window := window_at_the_top(trace)):
        height = window.height()
        shared = ys.shared_errors().weighted_sum(trace.by_row(height.by_y, height.points))
        return Uncertain(np.float64(sign * height.value), shared.terms) + _error_of(height, given)
    origin = replace(given.origin, component="peak", method=_("scatter beyond the stated uncertainties"))
    return row + Uncertain.of(0.0, [Source(origin, trace.noise if trace.noise > trace.bar else 0.0)])


def place_of_extreme(sign: int, given: Operands) -> Uncertain:
    """Return x where sign·y is largest. It is refused if that is at an end of the table, or in either of two places."""
    (xs, ys), rows = given.numbers, given.filled(2, at_least=2)
    best = int(np.argmax(sign * ys.value[rows]))
    if _turns_back_at(best, xs.value[rows]):
        return _within(xs.at(rows[best]), xs.value[rows[best - 1 : best + 2]], given)
    trace = Trace(xs.value, ys, _one_sweep(rows, best, xs.value, ys.value), sign, _blend(given, rows))
    contenders = _contenders(trace)
    _refuse_two_peaks(trace, given)
    if len(contenders) > 1:
        given.meter.spend(COST, len(ys.value))
        window = window_at_the_top(trace)
        if window and not window.has_rival() and (place := window.place()):
            by_x, by_y = (trace.by_row(weights, place.points) for weights in (place.by_x, sign * place.by_y))
            shared = xs.shared_errors().weighted_sum(by_x) + ys.shared_errors().weighted_sum(by_y)
            return Uncertain(np.float64(place.value), shared.terms) + _error_of(place, given)
    return _among(contenders, trace, given)


def _among(points: Indices, trace: Trace, given: Operands) -> Uncertain:
    """Return the mean x of the points that may be the top, each weighted by exp(−Δ²/4σ²) for lying Δ below the highest.

    Their spread is one error, and the spacing of the rows is a resolution.
    """
    below = (trace.y[trace.best] - trace.y[points]) / (trace.noise or 1.0)
    weights = np.exp(-np.square(below) / 4)
    _refuse_an_end(points[weights > 0.2], trace, given)
    weights /= weights.sum()
    place = given.numbers[0].weighted_sum(trace.by_row(weights, points))
    origin = replace(given.origin, component="peak", method=_("spread of the rows that may be the top"))
    spread = math.sqrt(weights @ np.square(trace.x[points] - place.value)) if len(points) > 1 else 0.0
    place += Uncertain.of(0.0, [Source(origin, spread)])
    return _within(place, trace.x[max(trace.best - 1, 0) : trace.best + 2], given)


def _within(place: Uncertain, around: Array, given: Operands) -> Uncertain:
    """Add the mean step between a row and its neighbours as a resolution."""
    step = float(np.abs(np.diff(around)).mean()) if len(around) > 1 else 0.0
    return place + Uncertain.of(0.0, [Resolution(step, given.origin.unit.interval, given.conventions).of(given.origin)])


def _error_of(reading: Reading, given: Operands) -> Uncertain:
    method = _("curve through the {n} rows around the top").format(n=len(reading.by_y))
    origin = replace(given.origin, component="peak", method=method)
    origin = origin if math.isinf(reading.dof) else replace(origin, kind="A", dof=reading.dof)
    return Uncertain.of(0.0, [Source(origin, reading.u)])


def _contenders(trace: Trace) -> Indices:
    return np.flatnonzero(trace.y >= trace.y[trace.best] - CONTENDING * trace.noise)


def _blend(given: Operands, rows: Indices) -> int:
    """Return the width of any smoothing. A running sum's errors move its neighbouring rows together, so it has none."""
    return given.blended_rows if given.blended_rows < len(rows) else 1


def _turns_back_at(best: int, x: Array) -> bool:
    """Tell whether x goes out to this row and comes back, as it does at the tip of a loop."""
    out, back = np.sign(np.diff(x[max(best - 3, 0) : best + 1])), np.sign(np.diff(x[best : best + 4]))
    return len(out) > 1 and len(back) > 1 and bool(out[0] and (out == out[0]).all() and (back == -out[0]).all())


def _one_sweep(rows: Indices, best: int, x: Array, y: Array) -> Indices:
    """Return all rows if they make one curve when sorted by x, and otherwise the sweep of x that holds the best."""
    order = rows[np.argsort(x[rows], kind="stable")]
    steps = np.sign(np.diff(x[rows]))
    moving = np.flatnonzero(steps)
    turns = moving[1:][steps[moving[1:]] != steps[moving[:-1]]]
    if not len(turns) or np.abs(np.diff(y[order])).sum() <= 2 * np.abs(np.diff(y[rows])).sum():
        return rows
    return rows[turns[turns < best].max(initial=0) : turns[turns >= best].min(initial=len(rows)) + 1]


def _refuse_two_peaks(trace: Trace, given: Operands) -> None:
    top = trace.y[trace.best]
    hills = np.cumsum(trace.y < top - trace.depth)
    rivals = np.flatnonzero((trace.y >= top - 2.5 * trace.noise) & (hills != hills[trace.best]))
    if len(rivals):
        message = _(
            "“{text}” could be at {first} or at {second}, where the values are the same within their errors. "
            "Pick one stretch with where(…)."
        )
        first, second = (_shown(x, given) for x in sorted(trace.x[[trace.best, rivals[np.argmax(trace.y[rivals])]]]))
        raise AnalysisError("several-peaks", message.format(text=excerpt(given.text), first=first, second=second))


def _refuse_an_end(likely: Indices, trace: Trace, given: Operands) -> None:
    """Refuse a top that the rows do not enclose. One that they do not lead up to is a lone reading, and stands."""
    last = len(trace.x) - 1
    reach = (likely[-1] - likely[0]) // 4
    if likely[0] > reach and likely[-1] < last - reach:
        return
    end, inwards = (0, trace.y[:3]) if likely[0] <= last - likely[-1] else (last, trace.y[:-4:-1])
    values = {"text": excerpt(given.text), "x": _shown(trace.x[end], given)}
    if len(likely) == 1 and len(inwards) == 3 and inwards[2] > inwards[1] + CONTENDING * trace.noise:
        message = _("“{text}” is a lone reading at {x}, at an end of the table. Check it, and measure beyond it.")
        given.warn("at-the-end", message.format(**values))
        return
    message = _(
        "“{text}” finds no turning point: the values do not clearly turn before {x}, where the table ends. "
        "Measure beyond it."
    )
    raise AnalysisError("at-the-end", message.format(**values))


def _shown(x: float, given: Operands) -> str:
    return show_exact(x, given.origin.unit.label, 6)
