"""A worksheet with a team's entries written into it, which `labsite analyse` turns into the same numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import tomli_w

from apps.analysis.checking.concealing import with_dependents
from apps.analysis.classroom.pooled import pooled_columns
from apps.analysis.report.sections import sections_of
from apps.analysis.uncertainty.combining import by_basis, degrees_of_freedom, loadings, uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import CLASS, ColumnDefinition, QuantityDefinition, TableDefinition
from apps.analysis.worksheet.entries import Entry, as_list, entry_for

Keys = dict[str, Any]


def filled_worksheet(analysis: Analysis, texts: Mapping[str, str], authors: Sequence[str] = ()) -> Keys:
    """The worksheet's keys, less whatever is concealed or says how answers are judged.

    Other teams appear only as the class table's numbers.
    """
    worksheet = analysis.worksheet
    keys = worksheet.spec.model_dump(exclude_unset=True, exclude={"rubric", "prelab", "sample"})
    keys |= {"authors": list(authors), "conventions": vars(worksheet.conventions)}
    for given in keys.get("quantities", {}).values():
        if isinstance(given, dict):
            given.pop("slips", None)
    for name, quantity in worksheet.quantities.items():
        keys["quantities"][name] |= _quantity(quantity, analysis.entries.get(name, Entry()))
    for column in worksheet.columns.values():
        if column.spec.is_entered and column.pools is None:
            entry = _nested(analysis, column) if column.per else entry_for(column, analysis.entries)
            if not column.per and (given := worksheet.given_rows(column.table)):
                entry = replace(entry, values=entry.values[:given])  # As given values, more would lengthen the table.
            keys["tables"][column.table]["columns"][column.symbol] |= _column(entry)
    for table in worksheet.tables.values():
        if table.name in keys.get("tables", {}) and (rows := analysis.tables.get(table.name)):
            keys["tables"][table.name] |= _exclusions(rows.excluded)
        if by_run := _exclusions_by_run(analysis, table):
            keys["tables"][table.name] |= {"excluded": by_run}
    for name, fit in worksheet.fits.items():
        if fit.spec.range_is_chosen:
            keys["fits"][name]["range"] = [*analysis.entries.get(fit.key, Entry()).values, "", ""][:2]
    if pooled := [column for column in pooled_columns(worksheet) if column.name in analysis.columns]:
        columns = {column.symbol: _class_column(analysis, column) for column in pooled}
        keys.setdefault("tables", {})[CLASS] = {"columns": columns}
    keys["sections"] = {
        key: section.model_dump() | {"text": texts.get(key, section.text)}
        for key, section in sections_of(worksheet).items()
    }
    return _pruned(keys, analysis)


def as_toml(keys: Keys) -> str:
    return tomli_w.dumps(keys, multiline_strings=True)


def _quantity(quantity: QuantityDefinition, entry: Entry) -> Keys:
    keys: Keys = {"answer": entry.answer} if entry.answer else {}
    if not quantity.spec.is_entered or not entry.values:
        return keys
    keys |= (
        {"readings": list(entry.values)} | _exclusions(entry.excluded)
        if quantity.spec.is_repeated
        else {"value": entry.values[0]}
    )
    return keys | ({"uncertainty": entry.uncertainties[0]} if entry.uncertainties else {}) | _estimated(entry)


def _column(entry: Entry) -> Keys:
    stated = [*entry.uncertainties, *[""] * len(entry.values)][: len(entry.values)]
    return (
        {"values": list(entry.values)} | ({"uncertainties": stated} if entry.uncertainties else {}) | _estimated(entry)
    )


def _nested(analysis: Analysis, column: ColumnDefinition) -> Entry:
    """A list for each run. A row of repeated readings is always a list, so that the depth tells the two apart."""
    entries = [entry_for(column, run.entries) for run in analysis.runs(column.per)]
    values = [[as_list(cell) if column.spec.repeat else cell for cell in entry.values] for entry in entries]
    stated = [list(entry.uncertainties) for entry in entries]
    return Entry(values if any(values) else [], stated if any(stated) else [], entries[0].estimated if entries else "")


def _exclusions_by_run(analysis: Analysis, table: TableDefinition) -> list[Keys]:
    return [
        {"run": run.state.run_index, "row": row, "reason": reason}
        for run in analysis.runs(table.per)
        if table.name in run.tables
        for row, reason in sorted(run.tables[table.name].excluded.items())
    ]


def _estimated(entry: Entry) -> Keys:
    return {"estimated": entry.estimated} if entry.estimated else {}


def _exclusions(excluded: Mapping[int, str]) -> Keys:
    return (
        {"excluded": [{"row": row, "reason": reason} for row, reason in sorted(excluded.items())]} if excluded else {}
    )


def _class_column(analysis: Analysis, column: ColumnDefinition) -> Keys:
    """In the order of the first pooled result, so that a row's place does not tell whose it is."""
    first = next(c for c in pooled_columns(analysis.worksheet) if c.name in analysis.columns)
    order = np.argsort(analysis.columns[first.name].value, kind="stable")
    number = analysis.tables[CLASS].kept(analysis.columns[column.name])
    own, present = number.row_errors(), ~np.isnan(number.value)

    def cells(values: Any) -> list[float | str]:
        return [value if math.isfinite(value) else "" for value in values[order].tolist()]

    keys = {"label": column.label, "unit": column.unit.text, "clock": column.clock, "values": cells(number.value)}
    keys["uncertainties"] = cells(uncertainty(own, analysis.worksheet.conventions.linear))
    keys["uncertainties_dof"] = degrees_of_freedom(own.weighted_sum(1.0 * present))
    keys["shared_errors"] = [
        _shared_error(analysis, Uncertain(number.value, terms), order)
        for terms in by_basis(number.shared_errors().terms).values()
    ]
    return keys


def _shared_error(analysis: Analysis, part: Uncertain, order: Any) -> Keys:
    origin = next(iter(part.terms)).origin
    effects = loadings(part.terms) @ np.array(list(part.terms.values()))
    return {
        "name": analysis.worksheet.title_of(origin.name),
        "type": origin.kind,
        "dof": min(source.origin.dof for source in part.terms),
        "systematic": origin.systematic,
        "effects": np.nan_to_num(effects[:, order]).tolist(),
    }


def _pruned(keys: Keys, analysis: Analysis) -> Keys:
    hidden = with_dependents(analysis.worksheet, analysis.concealed)
    for key in hidden:
        *path, name = key.split(".")
        holder = keys
        for step in path:
            holder = holder.get(step, {})
        holder.pop(name, None)
    gone = {analysis.worksheet.definitions[key].name for key in hidden}
    tables = keys.get("tables", {}).items()
    columns = [(f"{name}.", column) for name, table in tables for column in table["columns"].values()]
    for prefix, definition in [*(("", quantity) for quantity in keys.get("quantities", {}).values()), *columns]:
        reference = str(definition.get("reference", "")).strip()
        if gone & {reference, prefix + reference, reference.partition(".")[0]}:
            del definition["reference"]
    if "correlations" in keys:
        keys["correlations"] = [pair for pair in keys["correlations"] if gone.isdisjoint(pair["between"])]
    return keys
