"""Reading between the rows of a table."""

from collections.abc import Callable

import numpy as np

from apps.analysis.arrays import Reals
from apps.analysis.language import gettext as _
from apps.analysis.limits import Meter
from apps.analysis.problems import AnalysisError, NotYetError, in_row
from apps.analysis.uncertainty.number import Uncertain


class Interpolation:
    """y = (1 − t)·yᵢ + t·yᵢ₊₁ with t = (x − xᵢ)/(xᵢ₊₁ − xᵢ): a straight line between neighbouring rows.

    On a row itself the slope is that of the segment above it. The rows need not be in order. Outside them
    there is no value.
    """

    def __init__(self, xs: Uncertain, ys: Uncertain, meter: Meter) -> None:
        rows = np.flatnonzero(~np.isnan(xs.value) & ~np.isnan(ys.value))
        if len(rows) < 2:
            raise NotYetError(_("Interpolating needs at least two complete rows."))
        self._rows = rows[np.argsort(xs.value[rows], kind="stable")]
        self._xs, self._ys, self._meter = xs, ys, meter
        self._x, self._y = xs.value[self._rows], ys.value[self._rows]
        if (repeated := np.diff(self._x) == 0).any():
            row = int(self._rows[np.argmax(repeated) + 1])
            message = _("The table lists this value twice, so there is no single line to read from.")
            raise AnalysisError("repeated-x", in_row(row, message))
        self.span = float(self._x[0]), float(self._x[-1])

    @property
    def turning_row(self) -> int | None:
        """Where x turns back, so that sorting by it joins rows of different branches. A shuffled table has none."""
        in_order, rises = np.sort(self._rows), np.diff(self._y)
        turns = np.flatnonzero(np.diff(np.sign(np.diff(self._xs.value[in_order]))))
        is_one_branch = (rises >= 0).all() or (rises <= 0).all()
        return None if is_one_branch or not len(turns) else int(in_order[turns[0] + 1])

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
