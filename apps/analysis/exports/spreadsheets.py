"""Tables as CSV and xlsx. Numbers are numbers, and people's text is never a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any

import xlsxwriter

from apps.analysis.language import decimal_mark
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_clock
from apps.analysis.problems import AnalysisError
from apps.analysis.report.phrases import is_secret
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import CLASS, Measurable, QuantityDefinition, Reach, TableDefinition
from apps.analysis.worksheet.entries import as_list, entry_for, is_blank

Cell = str | float | None
Rows = list[list[Cell]]


def data_tables(analysis: Analysis) -> dict[str, Rows]:
    """By name, each with a row of headings. The results' name cannot be a table's, since it holds a hyphen."""
    worksheet, tables = analysis.worksheet, {"all-results": _results(analysis)}
    for quantity in worksheet.quantities.values():
        if quantity.spec.is_repeated and not is_secret(analysis, quantity.key):
            tables[f"{quantity.name}-readings"] = _readings(analysis, quantity)
    for table in worksheet.tables.values():
        if table.name in analysis.tables and table.name != CLASS:
            tables[table.name] = _table(analysis, table)
        for run in analysis.runs(table.per):
            if table.name in run.tables:
                tables[f"{table.name}-run-{run.state.run_index + 1}"] = _table(run, table)
    return tables


def as_csv(rows: Rows, mark: str | None = None) -> bytes:
    """With a byte-order mark, and with semicolons beside a decimal comma, as spreadsheets expect."""
    point, output = mark or decimal_mark(), io.StringIO()

    def written(cell: Cell) -> str:
        if isinstance(cell, str):
            return f"'{cell}" if re.match(r"\s*[=+\-@＝＋－＠]|[\t\r]", cell) else cell
        return f"{cell:.15g}".replace(".", point) if cell is not None and math.isfinite(cell) else ""

    csv.writer(output, delimiter=";" if point == "," else ",").writerows(
        [written(cell) for cell in row] for row in rows
    )
    return output.getvalue().encode("utf-8-sig")


def as_xlsx(tables: Mapping[str, Rows]) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for number, (name, rows) in enumerate(tables.items(), 1):
            # A sheet's name is short, and must differ from the others in more than its case.
            sheet = workbook.add_worksheet(f"{number} {name}"[:31])
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(rows[0]) - 1, 16)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str) and cell:
                        sheet.write_string(row, column, cell, None if row else bold)
                    elif not isinstance(cell, str) and cell is not None and math.isfinite(cell):
                        sheet.write_number(row, column, cell)
    return output.getvalue()


def heading(definition: Measurable, of_uncertainty: bool = False) -> str:
    name = f"u({definition.symbol})" if of_uncertainty else definition.symbol
    unit = "" if definition.clock and not of_uncertainty else definition.unit.label
    return f"{name} ({unit})" if unit else name


def _results(analysis: Analysis) -> Rows:
    rows: Rows = [[_("Name"), _("Description"), _("Value"), _("Uncertainty"), _("Unit"), _("Your answer")]]
    for name, quantity in analysis.worksheet.quantities.items():
        if is_secret(analysis, quantity.key):
            continue
        result, typed = analysis.quantities.get(name), entry_for(quantity, analysis.entries).values
        own = _as_read(quantity, typed[0]) if len(typed) == 1 else None
        figures = [result.value, result.u] if result else [own, None]
        rows.append([name, quantity.label, *figures, quantity.unit.label, analysis.answer_to(name)])
    for name, fit in analysis.fits.items():
        label = analysis.worksheet.fits[name].label
        rows += [[f"{name}.{key}", label, p.value, p.u, p.unit.label, ""] for key, p in fit.parameters.items()]
    for name, definition in analysis.worksheet.fits.items():
        for run in (run for run in analysis.runs(definition.per) if name in run.fits):
            parameters = run.fits[name].parameters.items()
            rows += [[f"{name}.{key}", run.run_title, p.value, p.u, p.unit.label, ""] for key, p in parameters]
    return rows


def _readings(analysis: Analysis, quantity: QuantityDefinition) -> Rows:
    entry = entry_for(quantity, analysis.entries)
    return _with_exclusions([[heading(quantity), *(_as_read(quantity, cell) for cell in entry.values)]], entry.excluded)


def _table(analysis: Analysis, table: TableDefinition) -> Rows:
    columns: Rows = []
    for column in analysis.worksheet.columns_of(table.name):
        if column.name in analysis.texts:
            columns.append([heading(column), *analysis.texts[column.name]])
        if (number := analysis.columns.get(column.name)) is None:
            continue
        typed = [*entry_for(column, analysis.entries).values, *[""] * len(number.value)][: len(number.value)]
        if column.spec.repeat:
            readings = zip_longest(*map(as_list, typed), fillvalue="")
            columns += [
                [f"{heading(column)} #{index}", *(_as_read(column, cell) for cell in cells)]
                for index, cells in enumerate(readings, 1)
            ]
            typed = [""] * len(typed)
        values = (
            _as_read(column, cell) if math.isnan(value) else _shown(column, value)
            for value, cell in zip(number.value.tolist(), typed, strict=False)
        )
        columns.append([heading(column), *values])
        if number.terms:
            columns.append(
                [heading(column, True), *uncertainty(number, analysis.worksheet.conventions.linear).tolist()]
            )
        if column.name in analysis.row_scores:
            columns.append([f"z({column.symbol})", *analysis.row_scores[column.name].tolist()])
    return _with_exclusions(columns, analysis.tables[table.name].excluded)


def _with_exclusions(columns: Rows, excluded: Mapping[int, str]) -> Rows:
    if excluded and columns:
        reasons: Iterable[Cell] = (excluded.get(row) for row in range(len(columns[0]) - 1))
        columns = [*columns, [_("Excluded because"), *reasons]]
    rows: Sequence[Any] = list(zip(*columns, strict=True))
    return [list(row) for row in rows] or [[""]]


def _shown(definition: Measurable, value: float) -> Cell:
    return show_clock(value * definition.unit.factor) if definition.clock else value


def _as_read(definition: Measurable, cell: object) -> Cell:
    """What cannot be read goes out as it was typed."""
    if definition.is_text:
        return None if is_blank(cell) else str(cell).strip()
    try:
        return None if is_blank(cell) else _shown(definition, read_value(cell, definition.unit, definition.clock).value)
    except AnalysisError:
        return str(cell)


def class_rows(analysis: Analysis, teams: Sequence[Sequence[str]], team_headings: Sequence[str]) -> Rows:
    """A row for each team: what `teams` says of it, then each of its quantities with its whole uncertainty."""
    own = [quantity for quantity in analysis.worksheet.quantities.values() if quantity.reach == Reach.TEAM]
    headings = [heading(q, of_uncertainty) for q in own for of_uncertainty in (False, True)[: 2 - q.is_text]]
    rows: Rows = [[*team_headings, *headings, _("Excluded because")]]
    for row, (described, team) in enumerate(zip(teams, analysis.teams, strict=True)):
        cells: list[Cell] = [*described]
        for quantity in own:
            if quantity.is_text:
                cells += team.texts.get(quantity.name, [None])
                continue
            result = team.quantities.get(quantity.name)
            cells += [_shown(quantity, result.value), result.u] if result else [None, None]
        rows.append([*cells, analysis.tables[CLASS].excluded.get(row)])
    return rows
