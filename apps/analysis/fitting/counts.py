"""Counts, and columns computed from them row by row, as their Poisson likelihood sees them.

A count's variance is its expected value, and √N is only an estimate of that. Weights of 1/N favour the rows that
happen to be low, which pulls a curve down by about one count in every row.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import special

from apps.analysis.arrays import Array, Mask, Reals
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import RowErrors

NEWTON_STEPS = 60
# From this expected count on, the deviance's moments are within 0.2 % of those of χ² with one degree of freedom.
MANY = 200.0


@dataclass(frozen=True, eq=False)
class CountedReadings:
    """A column whose rows are each the mean of `repeats` counts. `errors` stands for their scatter."""

    values: Array
    repeats: Array
    errors: RowErrors


@dataclass(frozen=True)
class Misfit:
    """A measure of goodness of fit, with the mean and variance that it has if the model is right."""

    value: float
    mean: float
    variance: float
    is_deviance: bool

    @property
    def p(self) -> float:
        """The chance of a larger value, from the gamma distribution with these moments."""
        return float(special.gammaincc(self.mean**2 / self.variance, self.value * self.mean / self.variance))


@dataclass(frozen=True, eq=False)
class Counts:
    """A column y = g(N₁, N₂, …) of `readings`, in the `rows` that are to be used.

    `column_at` gives y for other counts, with ∂y/∂Nₖ under the key k in place of the counts' scatter. `start` holds
    counts at which y is defined in every row, which the observed ones need not be: a row with ln 0 still counts.
    """

    readings: Sequence[CountedReadings]
    column_at: Callable[[Sequence[Array]], Uncertain]
    start: Sequence[Array]
    rows: Mask

    def expecting(self, heights: Reals) -> "Expectation":
        """Return the counts μ with g(μ) = `heights`, by Newton's method, which takes one step for y = a·N + b.

        Several counts in one row share the move in proportion to their variances.
        """
        counts, column = self._first_guess
        variances = [(np.abs(count) + 0.5) / each.repeats for count, each in zip(counts, self.readings, strict=True)]
        damping = np.ones(len(self.rows))
        for _step in range(NEWTON_STEPS):
            slopes, gap = self._slopes(column), np.where(self.rows, heights - column.value, 0.0)
            total = sum(np.square(slope) * variance for slope, variance in zip(slopes, variances, strict=True))
            if not (damping * np.abs(gap) > 1e-9 * np.sqrt(total)).any():
                break
            share = np.nan_to_num(damping * gap / total, posinf=0.0, neginf=0.0)
            trial = [count + share * slope * v for count, slope, v in zip(counts, slopes, variances, strict=True)]
            moved = self.column_at(trial)
            worse = self.rows & (share != 0) & ~(np.abs(heights - moved.value) <= np.abs(gap) + 1e-9 * np.sqrt(total))
            counts = [np.where(worse, old, new) for old, new in zip(counts, trial, strict=True)]
            column = self.column_at(counts) if worse.any() else moved
            damping = np.where(worse, damping / 4, np.minimum(2 * damping, 1.0))
        return self.about(counts, column)

    def about(self, counts: Sequence[Array], column: Uncertain | None = None) -> "Expectation":
        """Return the column linearised about these expected counts: y* = g(μ) + Σ g′·(N − μ), with bars g′·√μ.

        A bar is never less than that of one count in the whole table, so a curve may touch zero.
        """
        column = column or self.column_at(counts)
        value, terms = column.value, {key: term for key, term in column.terms.items() if not isinstance(key, int)}
        least = 1 / max(int(self.rows.sum()), 1)
        totals = [np.maximum(count * each.repeats, least) for count, each in zip(counts, self.readings, strict=True)]
        for each, count, total, slope in zip(self.readings, counts, totals, self._slopes(column), strict=True):
            value = value + slope * (each.values - count)
            terms[each.errors] = slope * np.sqrt(total) / each.repeats
        return Expectation(self, totals, Uncertain(np.where(self.rows, value, np.nan), terms))

    def about_their_mean(self, linear: bool) -> Uncertain:
        """Return the column with the bars that its rows have if all measure one value.

        Its weighted mean is then the likeliest value, which for rates N/t is ΣN/Σt.
        """
        column, mean = self.about(self.start).column, np.nan
        for _step in range(NEWTON_STEPS):
            weights = uncertainty(column.row_errors(), linear)[self.rows] ** -2.0
            before, mean = mean, weights @ column.value[self.rows] / weights.sum()
            if abs(mean - before) <= 1e-9 / np.sqrt(weights.sum()):
                break
            column = self.expecting(mean).column
        return column

    @cached_property
    def _first_guess(self) -> tuple[Sequence[Array], Uncertain]:
        """The counts to start from, and the column there.

        The curve fixes only one count in a row. Where there are several, as in N − B, each is first taken from its
        neighbours, if it agrees with them, so that a row's weight does not follow its own scatter.
        """
        counts = self.start
        if len(counts) > 1 and np.count_nonzero(self.rows) > 1:
            guesses = [_from_neighbours(values, self.rows) for values in counts]
            is_defined = np.isfinite(self.column_at(guesses).value)
            counts = [np.where(is_defined, guess, values) for guess, values in zip(guesses, counts, strict=True)]
        return counts, self.column_at(counts)

    def _slopes(self, column: Uncertain) -> list[Array]:
        return [np.broadcast_to(column.terms.get(index, 0.0), self.rows.shape) for index in range(len(self.readings))]


@dataclass(frozen=True, eq=False)
class Expectation:
    """The counts expected in each row, summed over its repeats, and the `column` linearised about them."""

    counts: Counts
    totals: Sequence[Array]
    column: Uncertain

    def misfit(self, residuals: Array, sigma: Array, dof: int) -> Misfit:
        """Return the deviance 2·Σ (N·ln(N/μ) − N + μ), or Pearson's χ² if the rows have other errors too.

        Neither follows the χ² distribution where counts are few, so their exact moments come with them.
        """
        rows, readings, free = self.counts.rows, self.counts.readings, dof / len(sigma)
        shares = [np.square(self.column.terms[each.errors][rows] / sigma) for each in readings]
        if len(readings) == 1 and shares[0].min() > 0.99:
            expected, (grid, means, variances) = self.totals[0][rows], _deviance_moments()
            deviance = 2 * special.kl_div((readings[0].values * readings[0].repeats)[rows], expected).sum()
            mean, variance = (np.interp(np.log(expected), grid, moment).sum() for moment in (means, variances))
            return Misfit(float(deviance), free * float(mean), free * float(variance), is_deviance=True)
        excess = sum(np.sum(np.square(share) / total[rows]) for share, total in zip(shares, self.totals, strict=True))
        return Misfit(float(residuals @ residuals), dof, 2 * dof + free * float(excess), is_deviance=False)


def _from_neighbours(counts: Array, rows: Mask) -> Array:
    """Return the mean of the counts in up to three rows on either side, or a row's own if that lies 4σ from it."""
    own, window = counts[rows], np.array([1, 1, 1, 0, 1, 1, 1])
    sums, numbers = (np.convolve(values, window)[3:-3] for values in (own, np.ones(len(own))))
    guesses = counts.copy()
    guesses[rows] = np.where(np.abs(own - sums / numbers) < 4 * np.sqrt(sums / numbers + 1), sums / numbers, own)
    return guesses


@cache
def _deviance_moments() -> tuple[Array, Array, Array]:
    """Return ln μ on a grid, with the mean and variance there of one row's deviance, summed over Poisson's law."""
    expected, counts = np.geomspace(1e-6, MANY, 200)[:, None], np.arange(2 * MANY)
    chances = np.exp(special.xlogy(counts, expected) - expected - special.gammaln(counts + 1))
    deviances = 2 * special.kl_div(counts, expected)
    means, squares = ((chances * deviances**power).sum(axis=1) for power in (1, 2))
    variances = squares - means**2
    means[-1], variances[-1] = 1.0, 2.0
    return np.log(expected[:, 0]), means, variances
