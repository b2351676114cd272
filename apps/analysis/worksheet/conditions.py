"""Which rows of a table meet a fit's or a series' `where`."""

from collections.abc import Sequence

import numpy as np

from apps.analysis.arrays import Mask
from apps.analysis.formulas.expressions import Expression
from apps.analysis.worksheet.binding import Binder
from apps.analysis.worksheet.definitions import Definition
from apps.analysis.worksheet.state import State


def rows_meeting(state: State, owner: Definition, conditions: Sequence[Expression], table: str) -> Mask:
    """The rows where all hold. A condition on something missing or concealed leaves none out."""
    met = np.ones(state.tables[table].length, dtype=bool)
    for condition in conditions:
        if not any(key in state.blocked or key in state.concealed for key in condition.needs):
            met &= Binder(state, owner).column(condition, table)[0].value == 1
    return met
