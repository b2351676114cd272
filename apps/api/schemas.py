"""The JSON of version 1. Fields may be added, and none is removed or changes its meaning."""

from datetime import datetime
from uuid import UUID

from pydantic import BaseModel, ConfigDict, Field, StrictFloat

from apps.analysis import limits

MOST_ROWS_AT_ONCE = 10_000
Cell = str | StrictFloat | None


class Failure(BaseModel):
    message: str = Field(description="The cause, in the language of `Accept-Language`.")


class Experiment(BaseModel):
    id: int
    title: str


class Course(BaseModel):
    id: int
    title: str
    role: str = Field(description="`student`, `assistant` or `instructor`.")
    experiments: list[Experiment]


class Sheet(BaseModel):
    id: int
    course: int
    experiment: Experiment
    readings: int | None = Field(description="For an individual report, the sheet that has its readings.")
    revision: int
    is_submitted: bool


class Column(BaseModel):
    name: str
    label: str
    unit: str


class Table(BaseModel):
    """A table, or one quantity's repeated readings, that rows can be added to."""

    name: str
    columns: list[Column]
    most_rows: int
    most_runs: int = Field(description="0 for a table without runs.")


class Entry(BaseModel):
    """Text as it was typed. A row with repeated readings is a list."""

    values: list[str | list[str]]
    uncertainties: list[str]
    excluded: dict[int, str] = Field(description="The reason for leaving a row out, by its number from 0.")
    answer: str
    later_runs: list["Entry"]


class Entries(Sheet):
    tables: list[Table]
    entries: dict[str, Entry] = Field(
        description="By a quantity's name or `table.column`. A table's exclusions are under `tables.NAME`."
    )


class _Open(BaseModel):
    model_config = ConfigDict(extra="allow")


class Quantity(_Open):
    value: float | str | None
    u: float | None = None
    unit: str = ""


class ComputedColumn(_Open):
    unit: str
    values: list[float | str | None]
    u: list[float | None]


class ComputedTable(BaseModel):
    columns: dict[str, ComputedColumn]
    excluded: list[int]


class TableRuns(BaseModel):
    runs: list[ComputedTable | None]


class Fit(_Open):
    parameters: dict[str, Quantity]


class FitRuns(BaseModel):
    runs: list[Fit | None]


class Problem(BaseModel):
    where: str
    level: str
    code: str
    message: str
    row: int | None


class Results(_Open):
    """What `labsite analyse --json` prints, without the class's results and without judging any answer."""

    revision: int
    title: str
    quantities: dict[str, Quantity]
    tables: dict[str, ComputedTable | TableRuns]
    fits: dict[str, Fit | FitRuns]
    problems: list[Problem]
    hidden: list[str] = Field(description="The results that this person is to work out, and may not see yet.")


class NewRows(BaseModel):
    model_config = ConfigDict(extra="forbid")

    rows: list[dict[str, Cell | list[Cell]]] = Field(
        min_length=1,
        max_length=MOST_ROWS_AT_ONCE,
        description="By column: a number in its unit, text as one would type it, or a list of repeated readings.",
        examples=[[{"t": 0.5, "V": "4.82 ± 0.02"}]],
    )
    run: int = Field(1, ge=1, le=limits.RUNS)
    key: UUID | None = Field(None, description="A request that is sent again with the same key adds nothing.")


class AddedRows(BaseModel):
    revision: int
    first_row: int = Field(description="Counted from 0.")
    warnings: list[str] = Field(
        description="Cells that were stored but cannot be read as numbers, and columns whose unit has changed."
    )


class ClassDataset(BaseModel):
    """A row for each team, as in the class page's CSV."""

    columns: list[str]
    rows: list[list[float | str | None]]
    frozen_at: datetime | None


class Mark(BaseModel):
    experiment: int
    status: str
    mark: float | None = Field(description="Once it is released, after any late penalty.")
    out_of: float
    prelab_mark: float | None


class StudentMarks(BaseModel):
    name: str
    email: str
    student_id: str
    section: str
    is_former: bool
    has_signed_up: bool = Field(description="False for someone who is only on the class list.")
    is_unconfirmed: bool = Field(description="They have joined, and are not matched with the class list yet.")
    total_percent: float | None = Field(description="A report whose status is `missing` counts 0 in it.")
    total_is_final: bool = Field(description="False while anything is left to hand in, mark, release or re-mark.")
    marks: list[Mark]
