"""Which column of a file goes to which column of a worksheet, as far as names and units say so beyond doubt."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.tables import quantity_names as names
from apps.analysis.tables.model import ColumnChoice, DataFile, FileColumn
from apps.analysis.tables.names import folded
from apps.analysis.tables.unit_names import is_lab_unit, split_power
from apps.analysis.units.parsing import read_unit, read_unit_as
from apps.analysis.worksheet.definitions import Measurable

Test = Callable[[FileColumn, Measurable], bool]


def propose_mapping(
    data: DataFile, targets: Sequence[Measurable], chosen: Mapping[str, int | None] | None = None
) -> dict[str, ColumnChoice]:
    """Return a choice for each target, by its name. Its `source` is None if no column, or more than one, could be it.

    `chosen` has the columns that a person has picked, or None for a target that is to stay empty.
    """
    matching = _Matching(data, targets, chosen or {})
    for test in (_same_name, _similar_name, _name_among_words):
        matching.assign(test)
    matching.assign_other_case()
    matching.assign_board_clock()
    matching.assign(_same_dimension)
    # Whoever settles one of two doubtful columns has settled the other.
    unaided = propose_mapping(data, targets) if chosen else {}
    is_begun = any(at is not None and unaided[name].source is None for name, at in (chosen or {}).items())
    matching.assign_last(is_begun)
    used = {index for sources in matching.sources.values() for index in sources}
    return {target.name: _choice(data, target, matching.sources.get(target.name, []), used) for target in targets}


def candidates(data: DataFile, target: Measurable, choices: Mapping[str, ColumnChoice]) -> list[int]:
    """Return the columns that no other target has taken and that could hold this one's readings, likeliest first."""
    taken = {index for name, c in choices.items() if name != target.name for index in (c.source, *c.further)}
    free = [i for i, c in enumerate(data.columns) if i not in taken and _holds_readings(c) and _could_fit(c, target)]
    tests = (_same_name, _similar_name, _name_among_words, _same_dimension)
    return sorted(free, key=lambda i: (*(not t(data.columns[i], target) for t in tests), counts_rows(data.columns[i])))


def words_for(data: DataFile, target: Measurable) -> str | None:
    """The name of the file's column of words that a text column takes: the one named as it is."""
    own = {folded(target.symbol), folded(target.label)} - {""}
    return next((name for name in data.words if target.is_text and folded(name) in own), None)


def most_readings(target: Measurable) -> int:
    """Return how many readings of the target one row takes."""
    return getattr(getattr(target, "spec", None), "repeat", None) or 1


def counts_rows(column: FileColumn) -> bool:
    """Return whether the column numbers the rows, or a spectrum's channels."""
    counts = any(column.values == list(range(first, first + len(column.values))) for first in (0, 1))
    return not column.unit and (counts or column.name == _("Channel"))


def fitting_unit(column: FileColumn, target: Measurable) -> str:
    """The column's unit, if it converts to the target's. Capitals and a missing degree sign are forgiven."""
    unit = column.unit or _unit_in_name(column, target)
    lowered = unit.lower() if unit.isupper() and column.unit else ""
    for spelling in (unit, *column.other_units, lowered, f"°{unit}" if unit in ("C", "F") else ""):
        if spelling and _fits(spelling, target):
            return spelling
    return ""


def possible_units(column: FileColumn, target: Measurable) -> list[str]:
    """Return the units to choose from, if the header may name one that was not taken. Otherwise there are none."""
    if column.unit or not target.unit.label or _same_name(column, target, exactly=True):
        return []
    whole = (column.name, column.name.removeprefix(target.symbol))  # As in mA, and in ImA.
    unit = names.trailing_unit(column.name)[1] or next(
        (u for u in whole if len(u) > 1 and is_lab_unit(u) and _fits(u, target)), ""
    )
    if unit and _fits(unit, target):
        given = read_unit_as(split_power(unit)[1] or target.unit.text, target.unit)
        return (
            [] if (given.factor, given.offset) == (target.unit.factor, target.unit.offset) else [unit, target.unit.text]
        )
    return [target.unit.text] if names.has_unknown_unit(column.name) else []


class _Matching:
    """The columns that each target has been given so far. A target with rival columns is given none."""

    def __init__(self, data: DataFile, targets: Sequence[Measurable], chosen: Mapping[str, int | None]) -> None:
        self.data, self.targets = data, targets
        self.sources = {name: [] if index is None else [index] for name, index in chosen.items()}
        self.sources |= {target.name: [] for target in targets if target.name not in chosen and words_for(data, target)}
        self.free = {index: column for index, column in enumerate(data.columns) if index not in chosen.values()}
        self.contested: set[str] = set()

    @property
    def waiting(self) -> list[Measurable]:
        return [target for target in self.targets if target.name not in self.sources]

    def assign(self, test: Test) -> None:
        """Pair each target with the one column that passes the test for it, and for no other target."""
        waiting = [
            t for t in self.waiting if t.name not in self.contested and not (t.is_text and test is _same_dimension)
        ]
        fitting = {t.name: [i for i, column in self.free.items() if test(column, t)] for t in waiting}
        for target in waiting:
            own = fitting[target.name]
            if not own or any(set(own) & set(other) for name, other in fitting.items() if name != target.name):
                continue
            first = self.free[own[0]]
            twins = all((self.free[i].values, self.free[i].unit) == (first.values, first.unit) for i in own)
            if twins or (len(own) <= most_readings(target) and _are_repeats([self.free[i] for i in own])):
                self._give(target, own if most_readings(target) > 1 and len(own) <= most_readings(target) else own[:1])
            elif test is not _same_dimension:
                self.contested.add(target.name)

    def assign_other_case(self) -> None:
        """Take X and Y for x and y, if that leaves no target without a column. A lone T is not t."""
        found = {
            target.name: [
                i for i, c in self.free.items() if c.name == target.symbol.swapcase() and _could_fit(c, target)
            ]
            for target in self.waiting
        }
        if all(found.values()):
            for target in self.waiting:
                self._give(target, found[target.name])

    def assign_board_clock(self) -> None:
        """Take a column that counts the same time as a serial monitor's stamps, since it is the better clock."""
        stamps = next((i for i, column in self.free.items() if ":" in column.texts[0] and _span(column)), None)
        for target in self.waiting if stamps is not None else ():
            seconds = _span(self.data.columns[stamps or 0])
            spans = {i: _span(column) * target.unit.factor for i, column in self.free.items() if not column.unit}
            same = [i for i, span in spans.items() if abs(span / seconds - 1) < 0.05 and not counts_rows(self.free[i])]
            if len(same) == 1 and _fits("s", target) and not target.clock:
                self._give(target, same)
                self.free.pop(stamps or 0, None)

    def assign_last(self, is_begun: bool) -> None:
        """Give the last target the last column, unless that column's name says that it is something else."""
        left = {index: column for index, column in self.free.items() if _holds_readings(column)}
        if len(left) > 1 or any(names.may_count_rows(column.name) for column in left.values()):
            left = {index: column for index, column in left.items() if index or not counts_rows(column)}
        if len(self.waiting) != 1 or len(left) != 1 or (target := self.waiting[0]).is_text:
            return
        ((index, column),) = left.items()
        unit = "" if column.unit else names.usual_unit(column.name)
        if not _could_fit(column, target) or names.is_derived(column.name) or (unit and not _fits(unit, target)):
            return
        is_unnamed = re.fullmatch(_("Column {letter}").format(letter="[A-Z]+"), column.name) is not None
        is_spelled_out = not target.unit.label and column.name.startswith(target.symbol) and len(column.name) > 5
        if is_begun or is_unnamed or is_spelled_out or names.says_nothing(column.name) or len(self.targets) == 1:
            self._give(target, [index])

    def _give(self, target: Measurable, indices: list[int]) -> None:
        self.sources[target.name] = indices
        for index in indices:
            del self.free[index]


def _choice(data: DataFile, target: Measurable, sources: list[int], used: set[int]) -> ColumnChoice:
    if not sources:
        return ColumnChoice(None)
    column = data.columns[sources[0]]
    # A column of uncertainties that the worksheet asks for by name is not used twice.
    owned = (i for i, other in enumerate(data.columns) if other.uncertainty_of == column.name and i not in used)
    choice = ColumnChoice(sources[0], next(owned, None), fitting_unit(column, target) or column.unit)
    return replace(choice, further=tuple(sources[1:]))


def _are_repeats(columns: list[FileColumn]) -> bool:
    """Return whether the names differ only in their numbers, as t1, t2 and t3 do, and the units not at all."""
    return len({(re.sub(r"[\W\d_]+", "", column.name), column.unit) for column in columns}) == 1


def _holds_readings(column: FileColumn) -> bool:
    return column.uncertainty_of is None and not column.holds_uncertainties


def _unit_in_name(column: FileColumn, target: Measurable) -> str:
    """Return the unit at the end of a name such as "m g", if it can be nothing else."""
    stem, unit = names.trailing_unit(column.name)
    is_sure = names.is_surely_unit(stem, column.name[len(stem) : len(stem) + 1], unit)
    return unit if is_sure and not _same_name(column, target, exactly=True) else ""


def _fits(unit: str, target: Measurable) -> bool:
    try:
        bare = split_power(unit)[1]
        return not bare or read_unit_as(bare, target.unit).dimension == target.unit.dimension
    except AnalysisError:
        return False


def _same_name(column: FileColumn, target: Measurable, exactly: bool = False) -> bool:
    """Return whether the names are the same, but for the number that tells a repeated name from the first."""
    own = (target.name, target.symbol, target.label)
    if column.name in own:
        return True
    return not exactly and re.sub(r" \([0-9]+\)$", "", column.name) in own and _could_fit(column, target)


def _similar_name(column: FileColumn, target: Measurable) -> bool:
    """Return whether the names are the same but for case, accents, a run's title or a unit. T is t only in seconds."""
    if not _holds_readings(column) or names.is_derived(column.name) != names.is_derived(target.title):
        return False
    own = {column.name, names.without_run(column.name)}
    if not column.unit and _fits((split := names.trailing_unit(column.name))[1], target):
        own.add(split[0])
    if most_readings(target) > 1:
        own.add(re.sub(r"[ _]?[0-9]+$", "", column.name))
    if target.symbol in own:
        return _could_fit(column, target)
    same = ({folded(name) for name in own} - {""}) & {folded(target.symbol), folded(target.label)}
    return any(len(n) > 2 or fitting_unit(column, target) or (len(n) == 2 and _could_fit(column, target)) for n in same)


def _name_among_words(column: FileColumn, target: Measurable) -> bool:
    if not _holds_readings(column) or not _could_fit(column, target) or names.is_derived(column.name):
        return False
    stem = column.name if column.unit else names.trailing_unit(column.name)[0]
    name, label = f" {folded(stem)} ", f" {folded(target.label)} "
    in_label = len(name) > 5 and name in label and not names.is_derived(target.label)
    return target.symbol in stem.split() or in_label or (len(label) > 5 and label in name)


def _same_dimension(column: FileColumn, target: Measurable) -> bool:
    if not _holds_readings(column) or (names.is_derived(column.name) and not names.is_derived(target.title)):
        return False
    if not fitting_unit(column, target):
        unit = "" if column.unit else names.usual_unit(column.name)
        return bool(unit) and _fits(unit, target)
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


def _span(column: FileColumn) -> float:
    first, last = column.values[0], column.values[-1]
    return 0 if first is None or last is None else last - first
