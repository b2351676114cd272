"""Errors whose sizes were estimated from particular rows, which decides their degrees of freedom."""

import math
from dataclasses import dataclass, field

import numpy as np

from apps.analysis.arrays import Array, Mask
from apps.analysis.uncertainty.sources import RowErrors, Source


@dataclass(eq=False)
class EstimatedRowErrors(RowErrors):
    """Each row's size is an estimate of its own, from its readings, run or team, with `dofs` degrees of freedom."""

    dofs: Array

    def dof_of(self, direction: Array) -> float:
        """Return Welch–Satterthwaite's 1 / Σ (dᵢ⁴/νᵢ) for the mixture of the rows along the unit vector d."""
        inverse = float(np.sum(direction**4 / self.dofs))
        return 1 / inverse if inverse > 0 else math.inf


@dataclass(eq=False, slots=True)
class Scatter(Source):
    """The error of a mean, from the scatter of a table's `rows`."""

    rows: Mask = field(kw_only=True)


def rows_behind(source: Source) -> Mask | None:
    """Return the rows from which the source's size was estimated, or None if it rests on its whole basis."""
    if isinstance(source, Scatter):
        return source.rows
    if isinstance(source.basis, EstimatedRowErrors) and source.direction is not None:
        return np.asarray(source.direction != 0)
    return None
