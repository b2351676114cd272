"""Which file is which run, from the files' names and the runs' own values."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from apps.analysis.problems import AnalysisError
from apps.analysis.tables.names import folded
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet.definitions import Measurable

_NUMBER = re.compile(r"((?:(?<![^\W_])-)?[0-9]+(?:[.,p][0-9]+)?)(?:[ _]?([^\W\d_]+|°[CF]?|%))?")

# A column of the table of runs, with each run's cell.
RunValues = tuple[Measurable, Sequence[object]]


def stem_of(file_name: str) -> str:
    """Return the name without its extension. The 04 of "NaOH 0.04" is none."""
    return re.sub(r"\.[A-Za-z]\w{0,4}$", "", file_name)


def by_name(file_name: str) -> list[str | Decimal]:
    """Return a key that sorts run2 before run10, and 0.04 before 0.1."""
    parts = re.split(r"([0-9]+(?:[.,][0-9]+)?)", stem_of(file_name).casefold())
    return [Decimal(part.replace(",", ".")) if index % 2 else part for index, part in enumerate(parts)]


def are_numbered(file_names: Sequence[str]) -> bool:
    """Return whether the names differ only in a count, as run1, run2 and run3 do."""
    keys = list(map(by_name, file_names))
    varying = [place for place in zip(*keys, strict=False) if len(set(place)) > 1]
    if len(set(map(len, keys))) > 1 or len(varying) != 1 or not isinstance(varying[0][0], Decimal):
        return False
    return sorted(varying[0]) == list(range(int(min(varying[0])), int(min(varying[0])) + len(keys)))


def matching_runs(file_names: Sequence[str], columns: Sequence[RunValues]) -> list[int | None]:
    """Return for each file the one run whose value its name has, or None. No run is given to two files."""
    counted = are_numbered(file_names)
    found: list[int | None] = []
    for name in map(stem_of, file_names):
        per_column = [runs for column, cells in columns if (runs := _runs_named(name, column, cells, counted))]
        agreed = set.intersection(*per_column) if per_column else set()
        found.append(agreed.pop() if len(agreed) == 1 else None)
    return [run if found.count(run) == 1 else None for run in found]


def _runs_named(name: str, column: Measurable, cells: Sequence[object], counted: bool) -> set[int]:
    if column.is_text:
        words = {run: folded(str(cell)) for run, cell in enumerate(cells)}
        within = {run: len(text) for run, text in words.items() if text and f" {text} " in f" {folded(name)} "}
        return {run for run, length in within.items() if length == max(within.values())}
    wanted = []
    for number, unit in _NUMBER.findall(name):
        digits = re.sub("[,p]", ".", number)
        if unit and (value := _value(f"{digits} {unit}", column)) is not None:
            wanted.append(value)
        elif not (digits.lstrip("-").isdigit() and (counted or re.search(rf"(?:run|trial)\W?{digits}\b", name, re.I))):
            wanted.append(float(digits))
    values = {run: _value(cell, column) for run, cell in enumerate(cells)}
    return {run for run, own in values.items() if own is not None and any(math.isclose(own, one) for one in wanted)}


def _value(cell: object, column: Measurable) -> float | None:
    with suppress(AnalysisError):
        return float(read_value(cell, column.unit, column.clock).value)
    return None
