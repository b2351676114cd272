"""Changes to the readings behind a result: one that was miscopied, or used although it is excluded."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from apps.analysis.checking.causes import Cause
from apps.analysis.checking.reworking import CALLS_FOR_A_DEFINITION, Change, Rework
from apps.analysis.numbers.miscopying import swapped_digits
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet.definitions import CLASS, ColumnDefinition, Measurable, QuantityDefinition
from apps.analysis.worksheet.entries import Entry, as_list, entry_for, is_blank
from apps.analysis.worksheet.measuring import measure_readings
from apps.analysis.worksheet.state import State, Value

# Nobody copies a longer column into a calculator.
COPIED_ROWS = 40
EXCLUSIONS_ONE_BY_ONE = 6


def with_excluded_rows(rework: Rework) -> Iterator[Change]:
    """All the excluded readings of a quantity or table at once, and each by itself."""
    tables: dict[str, list[str]] = {}
    for definition in rework.changeable():
        if isinstance(definition, ColumnDefinition):
            tables.setdefault(definition.table, []).extend([] if definition.formula else [definition.key])
        elif isinstance(definition, QuantityDefinition) and definition.spec.is_repeated:
            entry = entry_for(definition, rework.analysis.entries)
            for left in _fewer(entry.excluded):
                make = partial(_measure_again, definition, replace(entry, excluded=left))
                yield Change(Cause("excluded-row", name=definition.name), 2, [definition.key], make)
    for table, typed in tables.items():
        rows = rework.analysis.tables[table]
        gathered = [c.key for c in rework.worksheet.columns_of(table) if c.gathers_runs]
        for left in _fewer(rows.excluded):
            make = partial(_keep_rows, table, left)
            yield Change(Cause("excluded-row", name=table), 2, [*typed, *gathered], make)


def with_swapped_digits(rework: Rework) -> Iterator[Change]:
    """Each reading with two neighbouring digits exchanged."""
    measured = [d for d in rework.changeable() if not (d.formula or d.clock or getattr(d, "table", "") == CLASS)]
    for definition in measured:
        assert isinstance(definition, QuantityDefinition | ColumnDefinition)
        entry, cause = (
            entry_for(definition, rework.analysis.entries),
            Cause("swapped-digits", "reading", definition.name),
        )
        is_single = isinstance(definition, QuantityDefinition) and not definition.spec.is_repeated
        for row, cells in enumerate(entry.values if len(entry.values) <= COPIED_ROWS else ()):
            readings = [str(cell) for cell in as_list(cells) if not is_blank(cell)]
            for texts in ((text, swapped) for text in readings for swapped in swapped_digits(text)):
                make = partial(_miscopy, definition, entry, row, texts, len(readings))
                yield Change(cause, 7 if is_single else 8, [definition.key], make)


def _fewer(excluded: Any) -> Iterator[dict[int, str]]:
    if excluded:
        yield {}
    for row in list(excluded)[:EXCLUSIONS_ONE_BY_ONE] if len(excluded) > 1 else ():
        yield {other: reason for other, reason in excluded.items() if other != row}


def _keep_rows(table: str, excluded: dict[int, str], state: State) -> None:
    state.tables[table] = replace(state.tables[table], excluded=excluded)


def _measure_again(quantity: QuantityDefinition, entry: Entry, state: State) -> None:
    state.meter.spend(3 * CALLS_FOR_A_DEFINITION, 20 * len(entry.values))
    number, readings = measure_readings(quantity, entry, state.worksheet.conventions, [])
    state.values[quantity.name] = Value(number, readings=readings)


def _miscopy(definition: Measurable, entry: Entry, row: int, texts: Sequence[str], among: int, state: State) -> None:
    """`texts` are the reading as it is and as it was copied. It is one `among` so many whose mean the row holds."""
    if isinstance(definition, QuantityDefinition) and definition.spec.is_repeated:
        _measure_again(
            definition, replace(entry, values=[*entry.values[:row], texts[1], *entry.values[row + 1 :]]), state
        )
        return
    typed, copied = (read_value(text, definition.unit).value for text in texts)
    number = state.values[definition.name].number
    value = number.value.copy()
    if not number.is_column:
        value += copied - typed
    elif row < len(value):
        value[row] += (copied - typed) / among
    state.values[definition.name] = Value(Uncertain(value, number.terms))
