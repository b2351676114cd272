"""Finding an own analysis that held a submission's readings, and so may have shown the results that were asked for."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import Any

from apps.analysis.editing.keys import Keys, definitions_in, name_at
from apps.analysis.problems import AnalysisError
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_value
from apps.analysis.units.unit import ONE, Unit
from apps.analysis.worksheet import Worksheet
from apps.analysis.worksheet.definitions import Measurable
from apps.analysis.worksheet.loading import parse_toml
from apps.datasets.cells import Part, Slot
from apps.datasets.likeness import Column, Heap, Likeness, Taken
from apps.datasets.models import Edit, Sheet
from apps.experiments.models import Version, compiled
from apps.results.models import Submission

# What is read of each analysis, newest first, so that a huge one cannot hold up marking.
MOST_CELLS, MOST_CHARACTERS = 50_000, 1_000_000


@dataclass(frozen=True)
class _Held:
    """A cell of an own analysis, from the time `at`."""

    text: Any
    row: int
    unit: Unit
    clock: bool
    at: datetime


def same_readings(submission: Submission) -> Likeness | None:
    """The earliest own analysis of an author that held the readings before they were submitted, if results were asked.

    It tells neither whose it is nor its title: own analyses are private, and marking may be anonymous.
    """
    worksheet = compiled(submission.version.source, submission.sheet.assignment.course.conventions)
    asked = [quantity for quantity in worksheet.quantities.values() if quantity.spec.mode != "computed"]
    if not asked:
        return None
    columns = _readings(submission, worksheet)
    # The readings behind any one result are enough to compute it.
    groups = [set(columns), *(_behind(worksheet, quantity.key) for quantity in asked)]
    found = []
    for cells in _own_analyses(submission):
        heap = Heap(column for runs in columns.values() for column in runs)
        for held in islice(cells, MOST_CELLS):
            heap.add(held.text, held.unit, held.clock, held.row, held.at)
        likenesses = (heap.likeness(c for key in columns if key in group for c in columns[key]) for group in groups)
        found += list(islice(filter(None, likenesses), 1))
    return min(found, key=lambda likeness: likeness.since, default=None)


def _behind(worksheet: Worksheet, key: str) -> set[str]:
    """This key, and those of all that it is computed from."""
    found = {key}
    for definition in reversed(worksheet.definitions.values()):
        if definition.key in found:
            found |= definition.needs
    return found


def _readings(submission: Submission, worksheet: Worksheet) -> dict[str, list[Column]]:
    """What the team measured, by key, with a column for each run. Settings and the instructor's values are left out."""
    measurables: dict[str, Measurable] = {**worksheet.quantities, **worksheet.columns}
    cells, shared_cells = Submission.objects.values_list("cells", "shared_cells").get(pk=submission.pk)

    def numbers(rows: list[list[Any]]) -> Iterator[tuple[str, str, Taken]]:
        for name, row, part, text in rows:
            if (known := measurables.get(name)) and not known.is_text and Slot.of(part).part == Part.VALUE:
                with suppress(AnalysisError):
                    reading = read_value(text, known.unit, known.clock)
                    yield name, part, Taken(row, reading.value, reading.last_digit)

    given = [[name, 0, Part.VALUE, q.spec.value] for name, q in worksheet.quantities.items() if q.spec.value]
    shared = {taken.value for _name, _part, taken in numbers([*shared_cells, *given])}
    by_place = defaultdict[tuple[str, str], list[Taken]](list)
    for name, part, taken in numbers(sorted(cells)):
        by_place[name, part].append(taken)
    columns = defaultdict[str, list[Column]](list)
    for (name, _part), readings in by_place.items():
        column = Column(measurables[name].unit, readings)
        if not column.holds_settings:
            own = [taken for taken in readings if taken.value not in shared]
            columns[measurables[name].key].append(Column(column.unit, own))
    return columns


def _own_analyses(submission: Submission) -> Iterator[Iterator[_Held]]:
    """All that each of the authors' analyses has held, in any of their courses, from two queries."""
    theirs = Sheet.objects.filter(assignment__team__isnull=False, members__submissions=submission)
    before = {"created_at__lte": submission.submitted_at}
    versions, edits = defaultdict[int, list[Version]](list), defaultdict[int, list[tuple[datetime, Any]]](list)
    stored = Version.objects.filter(experiment__in=theirs.values("assignment__version__experiment"))
    for version in stored.order_by("-number"):
        versions[version.experiment_id].append(version)
    history = Edit.objects.filter(sheet__in=theirs.values("pk"), **before).order_by("-revision")
    for experiment, at, changes in history.values_list(
        "sheet__assignment__version__experiment", "created_at", "changes"
    ):
        edits[experiment].append((at, changes))
    for experiment, newest_first in versions.items():
        yield _held_by(newest_first, edits[experiment], submission.submitted_at)


def _held_by(versions: list[Version], edits: list[tuple[datetime, Any]], until: datetime) -> Iterator[_Held]:
    """What was typed into its sheet, and written into its worksheet. The history goes by the newest version's names."""
    units = _units_in(parse_toml(versions[0].source))
    for at, changes in edits:
        for name, row, part, _before, text in changes:
            if text and Slot.of(part).part == Part.VALUE:
                yield _Held(text, row, *units.get(name, (ONE, False)), at)
    characters = 0
    for version in (version for version in versions if version.created_at <= until):
        if characters < MOST_CHARACTERS:
            characters += len(version.source)
            yield from _inline(parse_toml(version.source), version.created_at)


def _inline(keys: Keys, at: datetime) -> Iterator[_Held]:
    """A worksheet's given values, and its trial data."""
    units = _units_in(keys)
    given = [
        (name_at(place), definition[key])
        for place, definition in definitions_in(keys)
        for key in ("value", "values", "readings")
        if key in definition
    ]
    for name, cells in [*given, *keys.get("sample", {}).get("values", {}).items()]:
        yield from (_Held(text, row, *units.get(name, (ONE, False)), at) for row, text in _flattened(cells))


def _units_in(keys: Keys) -> dict[str, tuple[Unit, bool]]:
    """Each name's unit, and whether it is a time of day."""
    units = {}
    for place, definition in definitions_in(keys):
        if place.startswith(("quantities.", "tables.")) and "unit" in definition:
            with suppress(AnalysisError):
                units[name_at(place)] = (read_unit(str(definition["unit"])), bool(definition.get("clock")))
    return units


def _flattened(cells: Any, row: int = 0) -> Iterator[tuple[int, Any]]:
    """Each cell with its place in the innermost list."""
    if isinstance(cells, list):
        for index, cell in enumerate(cells):
            yield from _flattened(cell, index)
    else:
        yield row, cells
