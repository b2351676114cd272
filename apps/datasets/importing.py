"""From an uploaded file and a student's corrections to the cells of one grid. Nothing here stores anything."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from django.http import QueryDict
from django.utils.translation import gettext as _

from apps.analysis import limits
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.tables import ColumnChoice, DataFile, describe_choice, propose_mapping
from apps.analysis.tables.converting import questions_about, readings_for
from apps.analysis.tables.mapping import candidates, counts_rows, most_readings, possible_units, words_for
from apps.analysis.tables.questions import Question
from apps.analysis.worksheet import Worksheet
from apps.analysis.worksheet.definitions import Measurable
from apps.datasets.cells import Part, Slot, most_rows, open_cells

SAMPLE_ROWS = 5
OFFERED_COLUMNS = 6
# What the field for a column's source holds, besides a column's number.
NO_COLUMN, EVERY_COLUMN = "none", "all"


@dataclass(frozen=True)
class Destination:
    """A table, or one quantity's repeated readings. `name` is what its exclusions are stored under.

    A table with runs has `most_runs`; `run` is the one to fill, and `run_names` the column that names it.
    """

    name: str
    title: str
    columns: list[Measurable]
    most_rows: int
    most_runs: int = 0
    run: int = 0
    run_names: str = ""


@dataclass(frozen=True)
class Offer:
    """A button that settles a doubt, by giving a field of the page this value."""

    field: str
    value: str
    text: str


@dataclass(frozen=True)
class Mapped:
    """One column of the grid. `readings` has its cells for each of a row's readings, and is empty if it gets none.

    `doubt` asks what the `offers` settle. `questions` are the file's own about the chosen column.
    """

    target: Measurable
    choice: ColumnChoice
    readings: Sequence[list[str]] = ()
    remark: str = ""
    error: str = ""
    doubt: str = ""
    offers: Sequence[Offer] = ()
    questions: Sequence[Question] = ()

    @property
    def sample(self) -> list[str]:
        return [" / ".join(row) for row in zip(*(cells[:SAMPLE_ROWS] for cells in self.readings), strict=True)]

    @property
    def rows(self) -> int:
        return max(map(len, self.readings), default=0)

    @property
    def is_open(self) -> bool:
        return bool(self.doubt) or any(question.chosen is None for question in self.questions)

    @property
    def source(self) -> str:
        """The value of the field for its source."""
        if self.choice.source is None:
            return "" if self.doubt or self.readings or self.target.is_text else NO_COLUMN
        return EVERY_COLUMN if self.choice.further else str(self.choice.source)


def destination(worksheet: Worksheet, for_team: bool, name: str, run: int = 0) -> Destination | None:
    rows = open_cells(worksheet, for_team).get((name, Slot(Part.EXCLUDED, run).stored))
    if rows is None:
        return None
    if name in worksheet.quantities:
        return Destination(name, worksheet.quantities[name].title, [worksheet.quantities[name]], rows)
    table = worksheet.definitions[name]
    columns: list[Measurable] = [column for column in worksheet.columns_of(table.name) if column.spec.is_entered]
    if table.per is None:
        return Destination(name, table.title, columns, rows) if columns else None
    names = worksheet.first_text_column(table.per)
    is_free = names and names.spec.is_entered and not names.spec.choices
    runs = most_rows(worksheet, table.per)
    return Destination(name, table.title, columns, rows, runs, run, names.name if names and is_free else "")


def mapped_columns(data: DataFile, into: Destination, corrections: QueryDict) -> list[Mapped]:
    """Return what goes into each column: what the student chose, or else what the file's names and units settle."""
    indices: dict[str, int | None] = {str(index): index for index in range(len(data.columns))}
    sources = {target.name: str(corrections.get(f"source:{target.name}", "")) for target in into.columns}
    known = indices | {NO_COLUMN: None}
    choices = propose_mapping(data, into.columns, {name: known[at] for name, at in sources.items() if at in known})
    mapped = []
    for target in into.columns:
        name, choice = target.name, choices[target.name]
        possible = candidates(data, target, choices)
        alike = _alike(data, possible) if len(into.columns) == 1 or most_readings(target) > 1 else []
        alike = alike if most_readings(target) == 1 or len(alike) <= most_readings(target) else []
        if sources[name] == EVERY_COLUMN and alike and not choice.further:
            choice = replace(propose_mapping(data, [target], {name: alike[0]})[name], further=tuple(alike[1:]))
        if choice.source is not None and f"unit:{name}" in corrections:
            choice = replace(choice, unit=str(corrections[f"unit:{name}"]).strip()[:100])
        if choice.source is not None and f"uncertainty:{name}" in corrections:
            choice = replace(choice, uncertainty=indices.get(str(corrections[f"uncertainty:{name}"])))
        column = mapped_column(data, target, choice)
        if choice.source is None and sources[name] != NO_COLUMN and not target.is_text:
            column = _undecided(data, column, possible, alike)
        elif alike and choice.source in alike and not choice.further and not column.doubt:
            column = replace(column, offers=[_offer_of_all(data, target, alike)])
        mapped.append(column)
    return mapped


def mapped_column(data: DataFile, target: Measurable, choice: ColumnChoice) -> Mapped:
    if choice.source is None:
        if (name := words_for(data, target)) is None:
            return Mapped(target, choice)
        remark = _("It takes the words in the file’s column “{name}”.").format(name=name)
        return Mapped(target, choice, [list(data.words[name])], remark)
    column = Mapped(target, choice, questions=questions_about(data, target, choice))
    if column.is_open:
        return column
    if not choice.unit and (units := possible_units(data.columns[choice.source], target)):
        doubt = _("Which unit are the numbers of “{name}” in?").format(name=data.columns[choice.source].name)
        return replace(column, doubt=doubt, offers=[Offer(f"unit:{target.name}", unit, unit) for unit in units])
    try:
        readings = readings_for(data, target, choice)
        if len(readings) > most_readings(target):
            readings = [list(filter(None, chain.from_iterable(zip(*readings, strict=True))))]
        return replace(column, readings=readings, remark=describe_choice(data, target, choice))
    except AnalysisError as error:
        return replace(column, error=error.message)


def obstacle(mapped: Sequence[Mapped], into: Destination) -> str:
    """Why this cannot be imported as it stands; empty if it can."""
    if any(column.is_open for column in mapped):
        return _("Answer the questions above first.")
    if any(column.error for column in mapped):
        return _("Correct the marked columns first.")
    if not any(any(cells) for column in mapped for cells in column.readings):
        return _("Choose at least one column of the file that holds numbers.")
    if max(column.rows for column in mapped) > min(into.most_rows, limits.ROWS):
        return _("This table takes {limit} rows, and the file has more. Choose a range.").format(limit=into.most_rows)
    return ""


def mostly_unused(data: DataFile, mapped: Sequence[Mapped]) -> str:
    """Return a sentence that says so if most of the file's readings would be left out, and otherwise ""."""
    taken = {index for column in mapped for index in (column.choice.source, *column.choice.further)}
    sizes = {
        index: sum(map(bool, column.texts))
        for index, column in enumerate(data.columns)
        if index in taken or not (column.uncertainty_of or counts_rows(column))
    }
    used, total = sum(size for index, size in sizes.items() if index in taken), sum(sizes.values()) + data.unread
    if 2 * used >= total:
        return ""
    return _("Only {used} of the file’s {total} numbers would be imported.").format(used=used, total=total)


def _alike(data: DataFile, possible: list[int]) -> list[int]:
    """Return the columns that could all be readings of one quantity, as in a grid. There are none or several."""
    readings = sorted(index for index in possible if not counts_rows(data.columns[index]))
    return readings if len(readings) > 1 and len({data.columns[index].unit for index in readings}) == 1 else []


def _undecided(data: DataFile, column: Mapped, possible: list[int], alike: list[int]) -> Mapped:
    field = f"source:{column.target.name}"
    offers = [_offer_of_all(data, column.target, alike)] if alike else []
    for index in possible[:OFFERED_COLUMNS]:
        found = data.columns[index]
        start = " · ".join(data.first_cells(found))
        offers.append(Offer(field, str(index), f"{excerpt(found.name)}: {start} {found.unit}"))
    offers.append(Offer(field, NO_COLUMN, _("Import without it")))
    doubt = _("Which column of the file is it?") if possible else _("The file has no column that fits it.")
    return replace(column, doubt=doubt, offers=offers)


def _offer_of_all(data: DataFile, target: Measurable, alike: list[int]) -> Offer:
    text = _("Every column from “{first}” to “{last}”, row by row")
    first, last = (excerpt(data.columns[index].name) for index in (alike[0], alike[-1]))
    return Offer(f"source:{target.name}", EVERY_COLUMN, text.format(first=first, last=last))
