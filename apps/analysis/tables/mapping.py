"""Proposing which column of a file goes to which column of a worksheet."""

import re
from collections.abc import Callable, Sequence

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.tables.model import ColumnChoice, DataFile, FileColumn
from apps.analysis.tables.names import folded
from apps.analysis.tables.unit_names import split_power
from apps.analysis.units.parsing import read_unit, read_unit_as
from apps.analysis.worksheet.definitions import Measurable

Test = Callable[[FileColumn, Measurable], bool]
_RUN = re.compile(r"^[^:]+: ?| (?:run|data set) ?#? ?[0-9]+$| \([0-9]+\)$", re.I)


def propose_mapping(data: DataFile, targets: Sequence[Measurable]) -> dict[str, ColumnChoice]:
    """A choice for each target, by its name. Its `source` is None if no column is left that could fit."""
    return proposal_with_guesses(data, targets)[0]


def proposal_with_guesses(data: DataFile, targets: Sequence[Measurable]) -> tuple[dict[str, ColumnChoice], set[str]]:
    """Also the names of the targets for which only the order of the columns decided."""
    free = dict(enumerate(data.columns))
    sources: dict[str, int] = {}
    guesses: set[str] = set()

    def assign(test: Test, guessing: bool, by_unit: bool = False) -> None:
        waiting = [target for target in targets if target.name not in sources and not (target.is_text and by_unit)]
        for target in waiting:
            fitting = [index for index, column in free.items() if test(column, target)]
            rivals = [t for t in waiting if t.name not in sources and fitting and test(free[fitting[0]], t)]
            if fitting and (guessing or len(fitting) == len(rivals) == 1):
                sources[target.name] = fitting[0]
                del free[fitting[0]]
                if guessing:
                    guesses.add(target.name)

    for test in (_same_name, _similar_name, _name_among_words):
        assign(test, guessing=False)
    assign(_similar_name, guessing=True)
    free = {index: column for index, column in free.items() if column.uncertainty_of is None}
    if not any(target.clock for target in targets):
        free = {i: column for i, column in free.items() if not _has_stand_in(column, list(free.values()), targets)}
    assign(_same_dimension, guessing=False)
    assign(_same_dimension, guessing=True)
    if len(free) > len(targets) - len(sources):
        free = {index: column for index, column in free.items() if index or not _counts_rows(column)}
    assign(_could_fit, guessing=True, by_unit=True)
    return {target.name: _choice(data, target, sources) for target in targets}, guesses


def words_for(data: DataFile, target: Measurable) -> str | None:
    """The name of the file's column of words that a text column takes: the one named as it is."""
    names = {folded(target.symbol), folded(target.label)} - {""}
    return next((name for name in data.words if target.is_text and folded(name) in names), None)


def _choice(data: DataFile, target: Measurable, sources: dict[str, int]) -> ColumnChoice:
    if (source := sources.get(target.name)) is None:
        return ColumnChoice(None)
    column = data.columns[source]
    # A column of uncertainties that the worksheet asks for by name is not used twice.
    owned = (i for i, other in enumerate(data.columns) if other.uncertainty_of == column.name)
    uncertainty = next((index for index in owned if index not in sources.values()), None)
    return ColumnChoice(source, uncertainty, fitting_unit(column, target) or column.unit)


def fitting_unit(column: FileColumn, target: Measurable) -> str:
    """The column's unit, if it converts to the target's. Capitals and a missing degree sign are forgiven."""
    unit = column.unit
    lowered = unit.lower() if unit.isupper() else ""
    for spelling in (unit, *column.other_units, lowered, f"°{unit}" if unit in ("C", "F") else ""):
        try:
            bare = split_power(spelling)[1]
            if spelling and (not bare or read_unit_as(bare, target.unit).dimension == target.unit.dimension):
                return spelling
        except AnalysisError:
            continue
    return ""


def _same_name(column: FileColumn, target: Measurable) -> bool:
    return column.name in (target.name, target.symbol, target.label)


def _similar_name(column: FileColumn, target: Measurable) -> bool:
    """T is not t if their units differ."""
    own = {folded(column.name), folded(_RUN.sub("", column.name))} - {""}
    same = own & {folded(target.symbol), folded(target.label)}
    return any(len(name) > 2 or _could_fit(column, target) for name in same)


def _name_among_words(column: FileColumn, target: Measurable) -> bool:
    if column.uncertainty_of is not None or not _could_fit(column, target):
        return False
    name, label = f" {folded(column.name)} ", f" {folded(target.label)} "
    in_label = len(name) > 5 and name in label
    return target.symbol in column.name.split() or in_label or (len(label) > 5 and label in name)


def _same_dimension(column: FileColumn, target: Measurable) -> bool:
    if not fitting_unit(column, target):
        return False
    # Angles, percentages and pure numbers share a dimension, so that says little.
    return bool(target.unit.dimension or (target.unit.label and ("%" in column.unit) == ("%" in target.unit.label)))


def _could_fit(column: FileColumn, target: Measurable) -> bool:
    if not column.unit or fitting_unit(column, target):
        return True
    try:
        read_unit(split_power(column.unit)[1])
    except AnalysisError:
        return True
    return False


def _has_stand_in(column: FileColumn, columns: list[FileColumn], targets: Sequence[Measurable]) -> bool:
    """Whether it holds times of day, and a column without a unit counts the same time in a target's unit.

    A serial monitor stamps each line, but the board's own clock is the better one.
    """
    if ":" not in column.texts[0] or not (seconds := _span(column)):
        return False
    units = [target.unit for target in targets if target.unit.dimension == read_unit("s").dimension]
    spans = (_span(other) * unit.factor for other in columns if not other.unit for unit in units)
    return any(abs(span / seconds - 1) < 0.05 for span in spans)


def _span(column: FileColumn) -> float:
    first, last = column.values[0], column.values[-1]
    return 0 if first is None or last is None else last - first


def _counts_rows(column: FileColumn) -> bool:
    """Whether it numbers the rows, or a spectrum's channels."""
    counts = any(column.values == list(range(first, first + len(column.values))) for first in (0, 1))
    return not column.unit and (counts or column.name == _("Channel"))
