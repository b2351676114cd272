"""What a column remembers of how its rows came about: where a condition broke it off, and over how many it was blended.

A function leaves one of these as its `account`, and a later one finds it among the columns behind its arguments.
"""

from dataclasses import dataclass

import numpy as np

from apps.analysis.arrays import Mask


@dataclass(frozen=True, eq=False)
class Selection:
    """`gaps` are the rows that keep stretches apart. `is_unclear` says that they may instead be another series'."""

    gaps: Mask
    is_unclear: bool = False


@dataclass(frozen=True)
class Blend:
    """Each row draws on this many readings, most of which its neighbours share."""

    rows: int


def selection(meets: Mask, fails: Mask, is_by_name: bool) -> Selection:
    """Return what one condition does to a column. A row that neither meets nor fails it is empty, and no gap.

    A test for equality that picks only lone rows takes one series from a table in which several take turns, so it
    leaves no gaps. If a quarter or more of its stretches are lone rows, either may be meant.
    """
    lengths = np.bincount(np.cumsum(fails)[meets])
    lengths = lengths[lengths > 0]
    lone = int(np.count_nonzero(lengths == 1))
    if is_by_name and lone == len(lengths):
        return Selection(np.zeros_like(fails))
    return Selection(fails, is_by_name and lone > 1 and 4 * lone >= len(lengths))
