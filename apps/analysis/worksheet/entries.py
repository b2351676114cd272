"""What people typed, kept apart from the worksheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from apps.analysis.worksheet.definitions import ColumnDefinition, QuantityDefinition
from apps.analysis.worksheet.schema import Exclusion, SampleSpec


@dataclass(frozen=True)
class Entry:
    """Cells as typed, with "" for an empty one.

    `uncertainties` are those stated beside the values, and `estimated` says how. `excluded` maps a row, counted from
    0, to the reason for leaving it out. A table's exclusions are entered under the table's `tables.NAME`.
    """

    values: Sequence[Any] = ()
    uncertainties: Sequence[Any] = ()
    estimated: str = ""
    excluded: Mapping[int, str] = field(default_factory=dict)
    # The student's own result, for a quantity that asks for one.
    answer: str = ""


# By name: a quantity's, or `table.column`.
Entries = Mapping[str, Entry]


def entry_for(definition: QuantityDefinition | ColumnDefinition, entries: Entries) -> Entry:
    """The worksheet's inline values if it has any, and otherwise what was entered."""
    spec = definition.spec
    if spec.is_entered:
        return entries.get(definition.name, Entry())
    if isinstance(definition, ColumnDefinition):
        return Entry(definition.spec.values or (), definition.spec.uncertainties or (), spec.estimated)
    given = definition.spec
    stated = () if given.uncertainty is None else (given.uncertainty,)
    values = given.readings if given.readings is not None else () if given.value is None else (given.value,)
    return Entry(values, stated, spec.estimated, exclusions(given.excluded))


def exclusions(given: Sequence[Exclusion]) -> dict[int, str]:
    return {exclusion.row: exclusion.reason for exclusion in given}


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def sample_entries(sample: SampleSpec) -> dict[str, Entry]:
    def listed(cells: Any) -> list[Any]:
        return cells if isinstance(cells, list) else [cells]

    return {
        name: Entry(listed(cells), listed(sample.uncertainties.get(name, []))) for name, cells in sample.values.items()
    }
