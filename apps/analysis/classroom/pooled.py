"""What the teams' values of one quantity say together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.statistics import angles, columns
from apps.analysis.statistics.columns import Consistency
from apps.analysis.statistics.sample import Summary
from apps.analysis.statistics.weighting import fairly_weighted_mean
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.estimate import Estimate
from apps.analysis.uncertainty.number import Uncertain, norm
from apps.analysis.uncertainty.sources import Origin, Sample
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import CLASS, ColumnDefinition, Worksheet

FEWEST_TEAMS = 4
GROSS = 10


@dataclass(frozen=True)
class Pooled:
    """`claimed` is the root mean square of the teams' own error bars, to set against the observed s.

    `weighted` and `consistency` leave out teams without a bar, and are None if none has one.
    """

    values: Array
    summary: Summary
    mean: Estimate
    random: float
    shared: float
    claimed: float
    weighted: Estimate | None
    consistency: Consistency | None

    @property
    def enough_teams(self) -> int | None:
        """The n at which the random part, which falls as 1/√n, is down to the shared part."""
        if not self.shared or not self.random < 1e3 * self.shared:
            return None
        return max(math.ceil(self.summary.n * (self.random / self.shared) ** 2), 1)


def pooled_columns(worksheet: Worksheet, averaged_only: bool = False) -> list[ColumnDefinition]:
    """The columns of the class table that formulas use; unless `averaged_only`, also those of fits and plots."""
    users = worksheet.quantities if averaged_only else worksheet.definitions
    needed = {key for definition in users.values() for key in definition.needs}
    return [column for column in worksheet.columns_of(CLASS) if column.pools and column.key in needed]


def pool(analysis: Analysis, column: ColumnDefinition, rows: Sequence[int] | None = None) -> Pooled | None:
    """Of the teams that are not excluded, or of those among `rows`. None if none has a value."""
    if column.name not in analysis.columns:
        return None
    conventions, table = analysis.worksheet.conventions, analysis.tables[CLASS]
    number = table.kept(analysis.columns[column.name])
    if rows is not None:
        number = Uncertain(np.where(np.isin(np.arange(table.length), rows), number.value, np.nan), number.terms)
    number, present = angles.gathered_column(number, column.unit), ~np.isnan(number.value)
    if not present.any():
        return None
    mean, account = columns.mean(number, Origin(column.name, unit=column.unit), Sample(), conventions.linear)
    bars = uncertainty(number.row_errors(), conventions.linear)[present]
    weighted, consistency = None, None
    if bars.any():
        average, consistency = fairly_weighted_mean(table.weighable(number), Sample(), conventions.linear)
        weighted = Estimate(average, column.unit, conventions)
    estimate, claimed = Estimate(mean, column.unit, conventions), norm(bars) / math.sqrt(len(bars))
    return Pooled(
        number.value[present], account.summary, estimate, account.random, account.shared, claimed, weighted, consistency
    )


def without_gross_errors(analysis: Analysis, column: ColumnDefinition) -> Pooled | None:
    """The same, less any value more than ten robust σ from the median; None if there is no such value.

    An instructor may choose to count such a team, and the class should then see what that does.
    """
    values = angles.gathered(analysis.tables[CLASS].kept(analysis.columns[column.name]).value, column.unit)
    present = values[~np.isnan(values)]
    if len(np.unique(present)) < FEWEST_TEAMS:
        return None
    median, spread = robust_spread(np.unique(present))
    near = np.flatnonzero(np.abs(values - median) <= GROSS * spread).tolist()
    return pool(analysis, column, near) if len(near) < len(present) else None


def robust_spread(values: Array) -> tuple[float, float]:
    """The median, and 1.4826 MAD, which estimates σ whatever a minority holds.

    Where most values are equal the MAD is 0, and 1.2533 times the mean distance from the median stands in.
    """
    median = float(np.median(values))
    distances = np.abs(values - median)
    return median, 1.4826 * float(np.median(distances)) or 1.2533 * float(np.mean(distances))
