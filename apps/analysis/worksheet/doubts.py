"""Warnings that say how a worksheet's own units and values were read, where they could mean something else."""

from contextlib import suppress

from apps.analysis.problems import AnalysisError, Problem
from apps.analysis.units.parsing import spelling_doubt
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet.definitions import ColumnDefinition, Definition, QuantityDefinition
from apps.analysis.worksheet.entries import entry_for

# A long column is typed in one way throughout.
_CELLS_LOOKED_AT = 50


def reading_doubts(definition: Definition) -> list[Problem]:
    """At most one for the unit, and one for the given values. A formula's dimension leaves its unit in no doubt."""
    if not isinstance(definition, QuantityDefinition | ColumnDefinition) or definition.formula:
        return []
    if isinstance(definition, ColumnDefinition) and definition.pools:
        return []
    doubts = (spelling_doubt(definition.unit), _first_value_doubt(definition))
    return [Problem(definition.key, "warning", "read-as", doubt) for doubt in doubts if doubt]


def _first_value_doubt(definition: QuantityDefinition | ColumnDefinition) -> str:
    for cell in entry_for(definition, {}).values[:_CELLS_LOOKED_AT]:
        with suppress(AnalysisError):
            if isinstance(cell, str) and (doubt := read_value(cell, definition.unit, definition.clock).doubt):
                return doubt
    return ""
