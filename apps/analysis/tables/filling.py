"""Filling a worksheet's tables from files, where nobody sees a preview. What is in doubt is an error."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Problem, excerpt, suggestion
from apps.analysis.tables.bounds import content_of
from apps.analysis.tables.converting import readings_for
from apps.analysis.tables.mapping import candidates, propose_mapping, words_for
from apps.analysis.tables.model import ColumnChoice, DataFile, ReadOptions
from apps.analysis.tables.questions import Notes, option
from apps.analysis.tables.reading import read_file
from apps.analysis.tables.runs import matching_runs
from apps.analysis.worksheet.definitions import ColumnDefinition, Worksheet
from apps.analysis.worksheet.entries import Entries, entry_for

_CANDIDATES_NAMED = 6


@dataclass(frozen=True)
class Assignments:
    """What a person says of a table's columns, each by `NAME` or `TABLE.NAME`.

    `columns` has the header or the number of the file's column, or "" for none. `units` has the unit of its numbers.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)


def with_files(
    worksheet: Worksheet,
    files: Sequence[tuple[str, Path]],
    options: ReadOptions,
    given: Assignments | None = None,
    entries: Entries | None = None,
) -> Worksheet:
    """Return the worksheet with each named table's values from its file. What fails joins its problems.

    A table with runs takes one file for each run. `entries` may hold the runs' own values.
    """
    if not worksheet.declared and worksheet.problems:
        return worksheet
    given = given or Assignments()
    definitions, problems = dict(worksheet.definitions), list(worksheet.problems)
    known: set[str] = set()
    for table in dict(files):
        key, paths = f"tables.{table}", [path for name, path in files if name == table]
        targets = [c for c in worksheet.columns_of(table) if c.spec.formula is None and c.pools is None]
        known |= {name for target in targets for name in (target.name, target.symbol)}
        if not targets:
            message = _("The worksheet has no table “{name}” with columns to fill.").format(name=excerpt(table))
            others = suggestion(table, set(worksheet.tables) - {table})
            problems.append(Problem(key, "error", "unknown-name", message + others))
            continue
        per = targets[0].per
        placed = _in_run_order(worksheet, per, paths, entries or {}) if per else paths[-1:]
        if per and placed != paths:
            message = _("The files were matched to the runs by the values in their names: {files}.")
            listed = ", ".join(path.name if path else "–" for path in placed)
            problems.append(Problem(key, "warning", "data-file", message.format(files=listed)))
        runs = [_read(path, options, given, key, targets, problems) if path else {} for path in placed]
        if any(runs) and table in worksheet.tables and worksheet.tables[table].spec.excluded:
            answer = _old_exclusions(targets, options, key, problems)
            if answer == "drop":
                spec = worksheet.tables[table].spec.model_copy(update={"excluded": []})
                definitions[key] = replace(worksheet.tables[table], spec=spec)
            runs = runs if answer else [{}]
        # A column that failed is left empty, so that no result mixes the worksheet's values with the file's.
        for target in targets:
            values = [run.get(target.name, []) for run in runs]
            update = {"values": values if per else values[0], "uncertainties": None}
            definitions[target.key] = replace(target, spec=target.spec.model_copy(update=update))
    for name in sorted({*given.columns, *given.units} - known):
        message = _("No file fills a column “{name}”.").format(name=excerpt(name)) + suggestion(name, known)
        problems.append(Problem("worksheet", "error", "unknown-name", message))
    return replace(worksheet, definitions=definitions, problems=tuple(problems))


def _in_run_order(worksheet: Worksheet, per: str, paths: list[Path], entries: Entries) -> Sequence[Path | None]:
    """Return the files by the runs that their names give, if each gives one, and otherwise as they came."""
    values = [(c, entry_for(c, entries).values) for c in worksheet.columns_of(per) if c.spec.formula is None]
    found = matching_runs([path.name for path in paths], values)
    by_run = {run: path for run, path in zip(found, paths, strict=True) if run is not None}
    return [by_run.get(run) for run in range(max(by_run) + 1)] if len(by_run) == len(paths) else paths


def _old_exclusions(
    targets: list[ColumnDefinition], options: ReadOptions, key: str, problems: list[Problem]
) -> str | None:
    """Return whether to keep or drop exclusions, which may have been meant for the values that the file replaces."""
    if not any(target.spec.values for target in targets):
        return "keep"
    notes = Notes(options.answers)
    answers = {"drop": _("Use every row of the file."), "keep": _("Exclude the same rows of the file.")}
    notes.ask("excluded", _("The worksheet excludes rows of its own values, which the file replaces."), answers)
    if (question := notes.questions["excluded"]).chosen is None:
        problems.append(question.error().at(key))
    return question.chosen


def _read(
    path: Path,
    options: ReadOptions,
    given: Assignments,
    key: str,
    targets: list[ColumnDefinition],
    problems: list[Problem],
) -> dict[str, list[Any]]:
    def fail(where: str, error: AnalysisError) -> None:
        message = error.message if path.name in error.message else f"{path.name}: {error.message}"
        problems.append(Problem(where, "error", error.code, message))

    try:
        data = read_file(content_of(path), options)
        headers = {t.name: header for t in targets if (header := _said_of(t, given.columns)) is not None}
        if not (questions := [question for question in data.questions if question.blocks("")]):
            chosen = {name: _column_called(data, header) for name, header in headers.items()}
    except AnalysisError as error:
        fail(key, error)
        return {}
    if questions:
        for question in questions:
            fail(key, question.error())
        return {}
    problems.extend(Problem(key, "warning", "data-file", f"{path.name}: {note}") for note in data.notes)
    choices = propose_mapping(data, targets, chosen)
    cells: dict[str, list[Any]] = {}
    for target in targets:
        choice = choices[target.name]
        try:
            if choice.source is not None:
                choice = replace(choice, unit=_said_of(target, given.units) or choice.unit)
                readings = readings_for(data, target, choice)
                cells[target.name] = list(map(list, zip(*readings, strict=True))) if target.spec.repeat else readings[0]
            elif words := words_for(data, target):
                cells[target.name] = list(data.words[words])
            elif target.name not in chosen:
                raise _no_column(path, data, target, choices)
        except AnalysisError as error:
            fail(target.key, error)
    return cells


def _said_of(target: ColumnDefinition, said: Mapping[str, str]) -> str | None:
    return said.get(target.name, said.get(target.symbol))


def _column_called(data: DataFile, header: str) -> int | None:
    """Return the column with this name, which may be followed by its unit, or with this number from 1."""
    if not header:
        return None
    spellings = {str(index + 1): index for index in range(len(data.columns))}
    for form in ("{0} ({1})", "{0} [{1}]", "{0}"):
        spellings |= {form.format(column.name, column.unit): index for index, column in enumerate(data.columns)}
    if header not in spellings:
        message = _("The file has no column “{name}”. It has {columns}.")
        listed = ", ".join(f"“{excerpt(column.name)}”" for column in data.columns[:20])
        raise AnalysisError("bad-option", message.format(name=excerpt(header), columns=listed))
    return spellings[header]


def _no_column(
    path: Path, data: DataFile, target: ColumnDefinition, choices: Mapping[str, ColumnChoice]
) -> AnalysisError:
    possible = [] if target.is_text else [data.columns[index] for index in candidates(data, target, choices)]
    if not possible:
        message = _("{path} has no column for {title}. Name one “{name}”, and check its unit.")
        return AnalysisError("no-column", message.format(path=path.name, title=target.title, name=target.symbol))
    shown = (
        f"{', '.join(data.first_cells(column))}, … ({option('--column', target.symbol, column.name)})"
        for column in possible[:_CANDIDATES_NAMED]
    )
    message = _("No name or unit says which column is {title}. Name it “{name}” in the file, or choose: {columns}.")
    return AnalysisError("ambiguous", message.format(title=target.title, name=target.symbol, columns="; ".join(shown)))
