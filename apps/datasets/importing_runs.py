"""Several files at once, one for each run. What was chosen for the first file is applied to the others."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from django.utils.translation import gettext as _

from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.tables import LARGEST_FILE, ColumnChoice, DataFile, ReadOptions, read_file
from apps.analysis.tables.mapping import fitting_unit
from apps.analysis.tables.questions import Question
from apps.analysis.tables.runs import RunValues, are_numbered, matching_runs, stem_of
from apps.datasets.importing import Destination, Mapped, mapped_column, obstacle


@dataclass(frozen=True)
class RunFile:
    """A file with what it puts into its `run`, which is None until that is known. `error` says why it cannot."""

    name: str
    run: int | None
    mapped: Sequence[Mapped] = ()
    notes: Sequence[str] = ()
    error: str = ""
    questions: Sequence[Question] = ()

    @property
    def run_name(self) -> str:
        return stem_of(self.name)[:100]

    @property
    def rows(self) -> int:
        return max((column.rows for column in self.mapped), default=0)


def runs_for(names: Sequence[str], into: Destination, values: Sequence[RunValues], sent: QueryDict) -> list[int | None]:
    """Return each file's run: the one chosen, or the one whose value its name has, or else the next in order.

    The order of the names is not trusted where the runs have values of their own that the names leave in doubt.
    """
    in_order: list[int | None] = [into.run + offset for offset in range(len(names))]
    matched = matching_runs(names, values)
    if len(names) == 1:
        proposed = in_order if matched[0] in (None, into.run) else [None]
    elif any(run is not None for run in matched):
        proposed = matched
    else:
        is_described = any(len(cells) > into.run for _column, cells in values)
        proposed = [None] * len(names) if is_described and not are_numbered(names) else in_order
    if sent.get("order") == "names":
        return in_order
    numbers = {str(run): run for run in range(into.most_runs)}
    return [numbers.get(str(sent.get(f"run:{index}")), run) for index, run in enumerate(proposed)]


def run_titles(into: Destination, values: Sequence[RunValues], runs: Sequence[int | None]) -> list[str]:
    """Return a title for each run that a file could fill: those that exist, and enough new ones."""
    count = max(into.run, *(len(cells) for _column, cells in values), *(run or 0 for run in runs), 0) + len(runs)
    titles = []
    for run in range(min(count, into.most_runs)):
        own = [(column, str(cells[run])) for column, cells in values if run < len(cells) and cells[run] != ""]
        shown = [f"{text} {c.unit.label if text[-1].isdigit() and not c.clock else ''}".strip() for c, text in own[:3]]
        title = _("Run {number}").format(number=run + 1)
        titles.append(f"{title}: {excerpt(', '.join(shown))}" if shown else title)
    return titles


def later_file(
    file: UploadedFile, options: ReadOptions, first: DataFile, like: RunFile, into: Destination, run: int | None
) -> RunFile:
    """Read a further file, with the columns that were chosen for the first."""
    name = file.name or ""
    if (run or 0) >= into.most_runs:
        return RunFile(name, run, error=_("There may be at most {limit} runs.").format(limit=into.most_runs))
    try:
        data = read_file(file.read(LARGEST_FILE + 1), options)
        questions = [question for question in data.questions if not question.columns]
        if any(question.chosen is None for question in questions):
            return RunFile(name, run, questions=questions)
        mapped = [mapped_column(data, column.target, _same_choice(column, first, data)) for column in like.mapped]
    except AnalysisError as error:
        return RunFile(name, run, error=error.message)
    questions += [question for column in mapped for question in column.questions]
    trouble = next(filter(None, (column.error or column.doubt for column in mapped)), "")
    if not trouble and not obstacle(like.mapped, into) and not any(column.is_open for column in mapped):
        trouble = obstacle(mapped, into)
    return RunFile(name, run, mapped, [note for note in data.notes if note not in first.notes], trouble, questions)


def run_obstacle(files: Sequence[RunFile]) -> str:
    """Return why the files cannot be imported together, or "" if they can."""
    runs = [file.run for file in files]
    if any(file.error for file in files):
        return _("A file cannot be imported like the first. Choose the files again without it.")
    if any(question.chosen is None for file in files for question in file.questions):
        return _("Answer the questions above first.")
    if None in runs:
        return _("Choose the run of each file.")
    return _("Two files have the same run. Give one of them another.") if len(set(runs)) < len(runs) else ""


def _same_choice(chosen: Mapped, first: DataFile, data: DataFile) -> ColumnChoice:
    """The columns of the same names. A unit that was corrected for the first file holds where the files agree."""
    if chosen.choice.source is None:
        return chosen.choice
    source, stated = _twin(chosen.choice.source, first, data), chosen.choice.uncertainty
    column, unit = data.columns[source], chosen.choice.unit
    if column.unit != first.columns[chosen.choice.source].unit:
        unit = fitting_unit(column, chosen.target) or column.unit
    choice = ColumnChoice(source, None if stated is None else _twin(stated, first, data), unit)
    return replace(choice, further=tuple(_twin(index, first, data) for index in chosen.choice.further))


def _twin(index: int, first: DataFile, data: DataFile) -> int:
    """By its name; or by its place, if the names differ in their numbers alone, as in “Run 2: Time”."""
    name, names = first.columns[index].name, [column.name for column in data.columns]
    if name in names:
        return names.index(name)
    if index < len(names) and re.sub("[0-9]+", "", names[index]) == re.sub("[0-9]+", "", name):
        return index
    message = _("It has no column “{name}”, as the first file does. Import it on its own.")
    raise AnalysisError("bad-option", message.format(name=name))
