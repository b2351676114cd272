"""Several files at once, one for each run. What was chosen for the first file is applied to the others."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

from apps.analysis.problems import AnalysisError
from apps.analysis.tables import LARGEST_FILE, ColumnChoice, DataFile, ReadOptions, read_file
from apps.analysis.tables.mapping import fitting_unit
from apps.datasets.importing import Destination, Mapped, mapped_column, obstacle


@dataclass(frozen=True)
class RunFile:
    """`error` says why it cannot be imported."""

    name: str
    into: Destination
    mapped: Sequence[Mapped] = ()
    notes: Sequence[str] = ()
    error: str = ""

    @property
    def run_name(self) -> str:
        return PurePath(self.name).stem[:100]

    @property
    def columns(self) -> dict[str, list[str]]:
        return {column.target.name: column.cells for column in self.mapped if column.cells is not None}

    @property
    def rows(self) -> int:
        return max(map(len, self.columns.values()), default=0)


def in_natural_order(files: Sequence[UploadedFile]) -> list[UploadedFile]:
    """run2 comes before run10."""
    return sorted(files, key=lambda file: re.sub(r"[0-9]+", lambda n: n[0].zfill(20), (file.name or "").casefold()))


def later_file(file: UploadedFile, options: ReadOptions, first: DataFile, like: RunFile, offset: int) -> RunFile:
    """The file for the run that is `offset` after the first one's."""
    name, into = file.name or "", replace(like.into, run=like.into.run + offset)
    if into.run >= into.most_runs:
        return RunFile(name, into, error=_("There may be at most {limit} runs.").format(limit=into.most_runs))
    try:
        data = read_file(file.read(LARGEST_FILE + 1), options)
        mapped = [mapped_column(data, column.target, _same_choice(column, first, data)) for column in like.mapped]
    except AnalysisError as error:
        return RunFile(name, into, error=error.message)
    trouble = next((column.error for column in mapped if column.error), "") or obstacle(mapped, into)
    return RunFile(name, into, mapped, [note for note in data.notes if note not in first.notes], trouble)


def _same_choice(chosen: Mapped, first: DataFile, data: DataFile) -> ColumnChoice:
    """The columns of the same names. A unit that was corrected for the first file holds where the files agree."""
    if chosen.choice.source is None:
        return chosen.choice
    source, stated = _twin(chosen.choice.source, first, data), chosen.choice.uncertainty
    column, unit = data.columns[source], chosen.choice.unit
    if column.unit != first.columns[chosen.choice.source].unit:
        unit = fitting_unit(column, chosen.target) or column.unit
    return ColumnChoice(source, None if stated is None else _twin(stated, first, data), unit)


def _twin(index: int, first: DataFile, data: DataFile) -> int:
    """By its name; or by its place, if the names differ in their numbers alone, as in “Run 2: Time”."""
    name, names = first.columns[index].name, [column.name for column in data.columns]
    if name in names:
        return names.index(name)
    if index < len(names) and re.sub("[0-9]+", "", names[index]) == re.sub("[0-9]+", "", name):
        return index
    message = _("It has no column “{name}”, as the first file does. Import it on its own.")
    raise AnalysisError("bad-option", message.format(name=name))
