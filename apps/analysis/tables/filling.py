"""Filling a worksheet's tables from files, where there is nobody to confirm the reading."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Problem, excerpt, suggestion
from apps.analysis.tables.bounds import content_of
from apps.analysis.tables.converting import cells_for
from apps.analysis.tables.mapping import proposal_with_guesses, words_for
from apps.analysis.tables.model import ReadOptions
from apps.analysis.tables.reading import read_file
from apps.analysis.worksheet.definitions import ColumnDefinition, Worksheet


def with_files(worksheet: Worksheet, files: Sequence[tuple[str, Path]], options: ReadOptions) -> Worksheet:
    """The worksheet with each named table's values from its file. What is in doubt or fails joins its problems.

    A table with runs takes one file for each run.
    """
    if not worksheet.declared and worksheet.problems:
        return worksheet
    definitions, problems = dict(worksheet.definitions), list(worksheet.problems)
    runs: dict[str, list[list[str]]] = {}
    for table, path in files:
        key = f"tables.{table}"
        targets = [c for c in worksheet.columns_of(table) if c.spec.formula is None and c.pools is None]
        if not targets:
            message = _("The worksheet has no table “{name}” with columns to fill.").format(name=excerpt(table))
            others = suggestion(table, set(worksheet.tables) - {table})
            problems.append(Problem(key, "error", "unknown-name", message + others))
            continue
        cells = _read(path, options, key, targets, problems)
        # A column that failed is left empty, so that no result mixes the worksheet's values with the file's.
        for target in targets:
            runs.setdefault(target.name, []).append(cells.get(target.name, []))
            by_run = [[[cell] if target.spec.repeat else cell for cell in run] for run in runs[target.name]]
            values = by_run if target.per else runs[target.name][-1]
            spec = target.spec.model_copy(update={"values": values, "uncertainties": None})
            definitions[target.key] = replace(target, spec=spec)
        if cells and table in worksheet.tables and worksheet.tables[table].spec.excluded:
            message = _("The rows that the worksheet excludes are excluded from {path} too. Check that they should be.")
            problems.append(Problem(key, "warning", "data-file", message.format(path=path)))
    return replace(worksheet, definitions=definitions, problems=tuple(problems))


def _read(
    path: Path, options: ReadOptions, key: str, targets: list[ColumnDefinition], problems: list[Problem]
) -> dict[str, list[str]]:
    try:
        data = read_file(content_of(path), options)
    except AnalysisError as error:
        problems.append(error.at(key))
        return {}
    problems.extend(Problem(key, "warning", "data-file", f"{path.name}: {note}") for note in data.notes)
    choices, guesses = proposal_with_guesses(data, targets)
    cells = {}
    for target in targets:
        choice = choices[target.name]
        if choice.source is None and (words := words_for(data, target)):
            cells[target.name] = list(data.words[words])
            continue
        if choice.source is None:
            message = _("{path} has no column for {title}. Name one “{name}”, and check its unit.")
            text = message.format(path=path.name, title=target.title, name=target.symbol)
            problems.append(Problem(target.key, "error", "no-column", text))
            continue
        if target.name in guesses:
            message = _("“{column}” was taken for {title} because of its position. To be sure, name it “{name}”.")
            text = message.format(column=data.columns[choice.source].name, title=target.title, name=target.symbol)
            problems.append(Problem(target.key, "warning", "guessed-column", text))
        name = data.columns[choice.source].name
        if target.unit.label and not choice.unit and re.search(r"[(\[/^]", name):
            message = _("No unit was recognised in “{column}”, so its numbers were taken to be in {unit}.")
            text = message.format(column=name, unit=target.unit.label)
            problems.append(Problem(target.key, "warning", "data-file", text))
        try:
            cells[target.name] = cells_for(data, target, choice)
        except AnalysisError as error:
            problems.append(error.at(target.key))
    return cells
