"""A plot's curve, worked out where a figure asks for it."""

from dataclasses import replace

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.worksheet.binding import Binder
from apps.analysis.worksheet.definitions import FitDefinition, PlotDefinition, Series, TableDefinition
from apps.analysis.worksheet.state import State, Value


def is_ready(state: State, series: Series) -> bool:
    """Whether all that the series is made from has been computed, and none of it is concealed."""

    def is_there(key: str) -> bool:
        definition = state.worksheet.definitions[key]
        if isinstance(definition, FitDefinition):
            return definition.name in state.fits
        if isinstance(definition, TableDefinition):
            return definition.name in state.tables
        return definition.name in state.values or definition.name in state.texts

    return all(map(is_there, series.needs))


def curve_at(state: State, plot: PlotDefinition, series: Series, x: Array) -> tuple[Array, Array]:
    """The curve's values and their uncertainties, at exact x. Not finite where it is undefined.

    It runs on a copy of the state, so that drawing adds no warnings to an analysis.
    """
    assert series.formula
    scratch = state.for_team(state.entries)
    scratch.values["x"] = Value(Uncertain(x))
    number = Binder(scratch, plot).bind(series.formula)[0]
    number = replace(number, value=np.broadcast_to(number.value, x.shape))
    return number.value, uncertainty(number, state.worksheet.conventions.linear)
