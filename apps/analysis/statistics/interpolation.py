"""Reading between the rows of a table."""

from collections.abc import Callable

import numpy as np

from apps.analysis.arrays import Array, Indices, Reals
from apps.analysis.language import gettext as _
from apps.analysis.limits import Meter
from apps.analysis.problems import AnalysisError, NotYetError, in_row
from apps.analysis.uncertainty.number import Uncertain


class Interpolation:
    """y = (1 − t)·yᵢ + t·yᵢ₊₁ with t = (x − xᵢ)/(xᵢ₊₁ − xᵢ): a straight line between neighbouring rows.

    On a row itself the slope is that of the segment above it. Outside the rows there is no value. Rows that are out
    of order are sorted by x, unless that would join rows of different branches: then they stay in their order.
    """

    def __init__(self, xs: Uncertain, ys: Uncertain, meter: Meter) -> None:
        rows = np.flatnonzero(~np.isnan(xs.value) & ~np.isnan(ys.value))
        if len(rows) < 2:
            raise NotYetError(_("Interpolating needs at least two complete rows."))
        in_order = rows[np.argsort(xs.value[rows], kind="stable")]
        repeated = np.diff(xs.value[in_order]) == 0
        zigzags = len(_turns(ys.value[in_order])) > len(_turns(ys.value[rows]))
        self._has_branches = bool(len(_turns(xs.value[rows])) and (zigzags or repeated.any()))
        self._rows = rows if self._has_branches else in_order
        self._xs, self._ys, self._meter = xs, ys, meter
        self._x, self._y = xs.value[self._rows], ys.value[self._rows]
        if not self._has_branches and repeated.any():
            row = int(self._rows[np.argmax(repeated) + 1])
            message = _("The table lists this value twice, so there is no single line to read from.")
            raise AnalysisError("repeated-x", in_row(row, message))
        self.span = float(self._x.min()), float(self._x.max())

    def several_answers(self, x: Reals) -> tuple[int, list[float]] | None:
        """Return the row where the table first turns back, and the values of y, if it passes some x more than once."""
        if not self._has_branches:
            return None
        self._meter.spend(10 * np.size(x), len(self._x))
        left, right = self._x[:-1], self._x[1:]
        for one in np.ravel(x):
            between = np.flatnonzero((np.minimum(left, right) < one) & (one < np.maximum(left, right)))
            t = (one - left[between]) / (right - left)[between]
            answers = np.unique([*self._y[self._x == one], *((1 - t) * self._y[between] + t * self._y[between + 1])])
            if len(answers) > 1:
                return int(self._rows[_turns(self._x)[0]]), answers.tolist()
        return None

    def outside(self, x: Reals) -> Reals:
        slack = 1e-12 * max(map(abs, self.span))  # A unit conversion may move the last row by a rounding error.
        return (x < self.span[0] - slack) | (x > self.span[1] + slack)

    def value(self, x: Reals) -> Reals:
        below, t = self._place(x)
        return np.where(self.outside(x), np.nan, (1 - t) * self._y[below] + t * self._y[below + 1])[()]

    def slope(self, x: Reals) -> Reals:
        below = self._place(x)[0]
        return (self._y[below + 1] - self._y[below]) / (self._x[below + 1] - self._x[below])

    def error(self, x: Reals) -> Uncertain:
        """What the table's own uncertainties do to the value read at an exact x: dy − slope·dx of the two rows."""
        below, t = self._place(x)
        total = Uncertain(np.zeros(np.shape(x))[()])
        for column, scale in ((self._ys, 1.0), (self._xs, -self.slope(x))):
            for place, weight in ((below, 1 - t), (below + 1, t)):
                total += self._picked(column, self._rows[place], scale * weight)
        return total

    def sampled(self, x: Reals, draw: Callable[[Uncertain], Reals], error: Uncertain) -> Reals:
        return self.value(x) + draw(error)

    def sampled_numbers(self, error: Uncertain) -> tuple[list[Uncertain], int]:
        return [error], 10

    def _place(self, x: Reals) -> tuple[Reals, Reals]:
        if self._has_branches:
            # An x that is passed only once is passed on the way from one extreme to the other.
            sign = 1.0 if np.argmin(self._x) < np.argmax(self._x) else -1.0
            first = int(np.argmin(sign * self._x))
            reached = np.maximum.accumulate(sign * self._x[first:])
            last = first + int(np.argmax(reached))
            below = np.clip(first + np.searchsorted(reached, sign * x, side="right") - 1, first, last - 1)
        else:
            below = np.clip(np.searchsorted(self._x, x, side="right") - 1, 0, len(self._x) - 2)
        return below, (x - self._x[below]) / (self._x[below + 1] - self._x[below])

    def _picked(self, column: Uncertain, rows: Reals, weight: Reals) -> Uncertain:
        """weight·column[rows], errors only. Each table row used becomes a source that the results share."""
        shared, own, used = column.shared_errors(), column.row_errors(), np.unique(rows)
        terms = {key: weight * np.broadcast_to(term, column.value.shape)[rows] for key, term in shared.terms.items()}
        self._meter.hold(len(own.terms) * len(used) * (len(column.value) + np.size(rows)))
        self._meter.spend(len(own.terms) * len(used) ** 2, len(column.value) + np.size(rows))
        for row in used if own.terms else ():
            terms |= {key: weight * term * (rows == row) for key, term in own.at(row).terms.items()}
        return Uncertain(0.0, terms)


def _turns(values: Array) -> Indices:
    """Return the places where the values turn back. Equal neighbours are no turn."""
    moves = np.flatnonzero(np.diff(values))
    return moves[1:][np.diff(np.sign(np.diff(values)[moves])) != 0]
