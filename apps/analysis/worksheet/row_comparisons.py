"""Comparing each row of a column with its `reference`."""

from collections.abc import Callable

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.formulas.functions import affine
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, BlockedError, excerpt
from apps.analysis.statistics import angles
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.estimate import Estimate
from apps.analysis.units.parsing import reading_conversion
from apps.analysis.worksheet.definitions import ColumnDefinition
from apps.analysis.worksheet.outline import as_name
from apps.analysis.worksheet.state import State


def row_scores(state: State, column: ColumnDefinition, single: Callable[[ColumnDefinition], Estimate]) -> Array:
    """z = |x − reference| / u(x − reference) in each row; NaN where the difference has no uncertainty.

    The reference is a sibling column, or else the one value that `single` gives.
    """
    name = as_name(column.spec.reference) or ""
    sibling = state.worksheet.columns.get(name if "." in name else f"{column.table}.{name}")
    if sibling is None:
        reference = single(column).number
    elif sibling.table != column.table or sibling.is_text:
        message = _("“{name}” cannot be compared with: name a column of numbers in this table, or a quantity.")
        raise AnalysisError("mixed-tables", message.format(name=excerpt(name)))
    elif sibling.name in state.values:
        reference = affine(*reading_conversion(sibling.unit, column.unit))(state.values[sibling.name].number)
    else:
        raise BlockedError(name)
    if column.name not in state.values:
        raise BlockedError(column.name)
    with np.errstate(all="ignore"):
        difference = angles.difference(state.values[column.name].number, reference, column.unit)
        z = np.abs(difference.value) / uncertainty(difference, state.worksheet.conventions.linear)
    return np.where(np.isfinite(z), z, np.nan)
