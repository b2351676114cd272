"""What people typed, kept apart from the worksheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any

from apps.analysis.worksheet.definitions import ColumnDefinition, QuantityDefinition, Worksheet
from apps.analysis.worksheet.schema import Exclusion, SampleSpec


@dataclass(frozen=True)
class Entry:
    """Cells as typed, with "" for an empty one.

    `uncertainties` are those stated beside the values, and `estimated` says how. `excluded` maps a row, counted from
    0, to the reason for leaving it out. A table's exclusions are entered under the table's `tables.NAME`, and the two
    ends of a range that the team chooses under `fits.NAME`. A row with repeated readings is a list, or a tuple if
    it was stored cell by cell. In a table with runs the entry is the first run's, and `later_runs` are the others'; or
    else each of its `values` is one run's list.
    """

    values: Sequence[Any] = ()
    uncertainties: Sequence[Any] = ()
    estimated: str = ""
    excluded: Mapping[int, str] = field(default_factory=dict)
    # The student's own result, for a quantity that asks for one.
    answer: str = ""
    later_runs: Sequence["Entry"] = ()
    # Once the tries are used up, the fields of the last one's `Judgement`, which stands.
    last_judgement: Mapping[str, Any] | None = None


# By name: a quantity's, or `table.column`.
Entries = Mapping[str, Entry]


def entry_for(definition: QuantityDefinition | ColumnDefinition, entries: Entries) -> Entry:
    """The worksheet's inline values if it has any, and otherwise what was entered. A run's entries hold both."""
    spec = definition.spec
    if spec.is_entered or definition.per:
        entry = entries.get(definition.name, Entry())
        if not spec.repeat and len(entry.values) and isinstance(entry.values[0], tuple):
            firsts = [next(filter(None, readings), "") for readings in entry.values]
            return replace(entry, values=firsts)  # It no longer repeats.
        return entry
    if isinstance(definition, ColumnDefinition):
        return Entry(definition.spec.values or (), definition.spec.uncertainties or (), spec.estimated)
    given = definition.spec
    stated = () if given.uncertainty is None else (given.uncertainty,)
    values = given.readings if given.readings is not None else () if given.value is None else (given.value,)
    return Entry(values, stated, spec.estimated, exclusions(given.excluded))


def entries_by_run(column: ColumnDefinition, entries: Entries) -> list[Entry]:
    """What each run has in this column, as far as it has anything."""
    spec = column.spec
    entry = entries.get(column.name, Entry())
    if not spec.is_entered:
        entry = Entry(spec.values or (), spec.uncertainties or (), spec.estimated)
    if not column.is_by_run(entry.values):
        runs = [entry, *entry.later_runs] if spec.is_entered and (entry.values or entry.later_runs) else []
        return [replace(run, estimated=entry.estimated) for run in runs]
    stated = zip_longest(entry.values, entry.uncertainties[: len(entry.values)], fillvalue=list[Any]())
    return [Entry(as_list(values), as_list(sizes), entry.estimated) for values, sizes in stated]


def entries_of_runs(worksheet: Worksheet, runs: str, count: int, entries: Entries) -> list[dict[str, Entry]]:
    """Each run's cells and exclusions. Given values that are not nested are every run's."""
    found: list[dict[str, Entry]] = [{} for _run in range(count)]

    def share_out(name: str, by_run: list[Entry], otherwise: Entry) -> None:
        for index, run in enumerate(found):
            run[name] = by_run[index] if index < len(by_run) else otherwise

    for table in (table for table in worksheet.tables.values() if table.per == runs):
        entered = entries.get(table.key, Entry())
        share_out(table.key, [entered, *entered.later_runs], Entry())
        for column in worksheet.columns_of(table.name):
            by_run, spec = entries_by_run(column, entries), column.spec
            given = Entry(spec.values or (), spec.uncertainties or (), spec.estimated)
            share_out(column.name, by_run, Entry() if by_run else given)
    return found


def exclusions(given: Sequence[Exclusion], run: int = 0) -> dict[int, str]:
    return {exclusion.row: exclusion.reason for exclusion in given if exclusion.run in (None, run)}


def as_list(cells: Any) -> list[Any]:
    return list(cells) if isinstance(cells, list | tuple) else [cells]


def is_blank(cell: object) -> bool:
    if isinstance(cell, list | tuple):
        return all(map(is_blank, cell))
    return cell is None or (isinstance(cell, str) and not cell.strip())


def sample_entries(sample: SampleSpec) -> dict[str, Entry]:
    return {
        name: Entry(as_list(cells), as_list(sample.uncertainties.get(name, [])))
        for name, cells in sample.values.items()
    }
