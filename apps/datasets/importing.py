"""From an uploaded file and a student's corrections to the cells of one grid. Nothing here stores anything."""

from dataclasses import dataclass

from django.http import QueryDict
from django.utils.translation import gettext as _

from apps.analysis import limits
from apps.analysis.problems import AnalysisError
from apps.analysis.tables import ColumnChoice, DataFile, cells_for, describe_choice, propose_mapping
from apps.analysis.tables.mapping import words_for
from apps.analysis.worksheet import Worksheet
from apps.analysis.worksheet.definitions import Measurable
from apps.datasets.cells import Part, Slot, most_rows, open_cells

SAMPLE_ROWS = 5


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
class Mapped:
    """`cells` is None if nothing goes into this column, which is then left as it is."""

    target: Measurable
    choice: ColumnChoice
    cells: list[str] | None
    remark: str = ""
    error: str = ""

    @property
    def sample(self) -> list[str]:
        return (self.cells or [])[:SAMPLE_ROWS]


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
    """The reader's proposal for each column, unless the student has chosen otherwise."""
    proposed = propose_mapping(data, into.columns)
    return [
        mapped_column(data, target, _corrected(data, target.name, corrections) or proposed[target.name])
        for target in into.columns
    ]


def mapped_column(data: DataFile, target: Measurable, choice: ColumnChoice) -> Mapped:
    if choice.source is None and (name := words_for(data, target)):
        remark = _("It takes the words in the file’s column “{name}”.").format(name=name)
        return Mapped(target, choice, list(data.words[name]), remark)
    try:
        if choice.source is None:
            return Mapped(target, choice, None)
        return Mapped(target, choice, cells_for(data, target, choice), describe_choice(data, target, choice))
    except AnalysisError as error:
        return Mapped(target, choice, None, error=error.message)


def obstacle(mapped: list[Mapped], into: Destination) -> str:
    """Why this cannot be imported as it stands; empty if it can."""
    if any(column.error for column in mapped):
        return _("Correct the marked columns first.")
    if not any(any(column.cells or ()) for column in mapped):
        return _("Choose at least one column of the file that holds numbers.")
    if max(len(column.cells or ()) for column in mapped) > min(into.most_rows, limits.ROWS):
        return _("This table takes {limit} rows, and the file has more. Choose a range.").format(limit=into.most_rows)
    return ""


def _corrected(data: DataFile, name: str, corrections: QueryDict) -> ColumnChoice | None:
    def column(key: str) -> int | None:
        given = str(corrections.get(f"{key}:{name}", ""))
        return int(given) if given in map(str, range(len(data.columns))) else None

    if f"source:{name}" not in corrections:
        return None
    source = column("source")
    if source is not None and f"unit:{name}" not in corrections:
        # Another column was just picked: its unit and its uncertainty come with it.
        picked = data.columns[source]
        beside = (index for index, other in enumerate(data.columns) if other.uncertainty_of == picked.name)
        return ColumnChoice(
            source, min(beside, key=lambda index: (index < source, abs(index - source)), default=None), picked.unit
        )
    return ColumnChoice(source, column("uncertainty"), str(corrections.get(f"unit:{name}", "")).strip()[:100])
