"""Values outside the range that the experiment's author expects. They are asked about, and still used."""

from collections.abc import Iterator

import numpy as np

from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_clock, show_exact
from apps.analysis.problems import Problem, in_row
from apps.analysis.worksheet.definitions import ColumnDefinition, Measurable
from apps.analysis.worksheet.state import State

MOST_REPORTED = 20


def implausible(state: State, definition: Measurable) -> Iterator[Problem]:
    value, (low, high) = state.values[definition.name], definition.plausible or (-np.inf, np.inf)
    values = value.number.value
    if value.readings:
        values = np.where(np.isnan(value.readings.values), np.nan, value.readings.all_values)
    if isinstance(definition, ColumnDefinition) and definition.table in state.tables:
        values = state.tables[definition.table].kept(value.number).value
    outside = np.flatnonzero((values < low) | (values > high))[:MOST_REPORTED].tolist()
    if not outside:
        return
    unit = definition.unit
    ends = [show_clock(end * unit.factor) if definition.clock else show_exact(end, unit.label) for end in (low, high)]
    message = _("This is outside the expected range, {low} to {high}. Check the readings and their units.")
    message = message.format(low=ends[0], high=ends[1])
    for row in outside:
        if np.ndim(values):
            yield Problem(definition.key, "warning", "implausible", in_row(row, message), row)
        else:
            yield Problem(definition.key, "warning", "implausible", message)
