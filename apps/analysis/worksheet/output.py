"""An analysis as the JSON that `labsite analyse --json` prints. See docs/command-line.md."""

import math
from collections.abc import Callable, Container, Mapping
from typing import Any

import numpy as np

from apps.analysis.checking.hints import hint
from apps.analysis.checking.judging import judge_entered
from apps.analysis.problems import Problem
from apps.analysis.propagation.budget import BudgetRow
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import Definition
from apps.analysis.worksheet.results import Result

Json = dict[str, Any]


def as_json(analysis: Analysis) -> Json:
    """Plain, strict JSON: whatever is not a finite number is null."""
    with np.errstate(all="ignore"):
        document = {
            "title": analysis.worksheet.title,
            "conventions": vars(analysis.worksheet.conventions),
            "quantities": _quantities(analysis),
            "tables": _each(analysis, analysis.worksheet.tables, lambda where: where.tables, _table),
            "fits": _each(analysis, analysis.worksheet.fits, lambda where: where.fits, _fit),
            "problems": [_problem(problem) for problem in analysis.problems],
        }
    result: Json = _strict(document)
    return result


def _problem(problem: Problem) -> Json:
    readings = [
        {"text": reading.text, "changes": [{"key": list(c.key), "value": c.value} for c in reading.changes]}
        for reading in problem.interpretations
    ]
    return _fields(problem, "where level code message row") | {"interpretations": readings}


def _each(
    analysis: Analysis,
    definitions: Mapping[str, Definition],
    present: Callable[[Analysis], Container[str]],
    describe: Callable[[Analysis, str], Json],
) -> Json:
    """Those that were worked out. One that belongs to runs is a list, with null for a run that failed."""
    found: Json = {}
    for name, definition in definitions.items():
        if definition.per and definition.key not in {**analysis.blocked, **analysis.concealed}:
            runs = analysis.runs(definition.per)
            found[name] = {"runs": [describe(run, name) if name in present(run) else None for run in runs]}
        elif name in present(analysis):
            found[name] = describe(analysis, name)
    return found


def _quantities(analysis: Analysis) -> Json:
    return {
        name: _quantity(analysis, name) if name in analysis.quantities else {"value": analysis.texts[name][0]}
        for name in analysis.worksheet.quantities
        if name in analysis.quantities or name in analysis.texts
    }


def _quantity(analysis: Analysis, name: str) -> Json:
    result = analysis.quantities[name]
    fields = _result(result)
    if readings := result.readings:
        fields["readings"] = vars(readings.summary) | _fields(readings, "flagged advice still_needed")
    if comparison := analysis.comparisons.get(name):
        fields["comparison"] = _fields(comparison, "discrepancy relative z p verdict") | {
            "weak": comparison.is_weak,
            "vague": comparison.is_vague,
        }
    if simulation := analysis.monte_carlo.get(name):
        fields["monte_carlo"] = _fields(simulation, "mean sd low high agrees")
    if judged := judge_entered(analysis, name):
        verdicts = {part: "right" if getattr(judged, part) else "wrong" for part in ("value", "u", "rounding")}
        fields["answer"] = (
            verdicts
            | _fields(judged, "causes missing carried")
            | {"hint": hint(judged, analysis.worksheet), "sure": all(cause.is_sure for cause in judged.details)}
        )
    return fields


def _result(result: Result) -> Json:
    rounded = result.rounded
    return _fields(result, "value u dof k expanded relative u_quadrature u_linear u_random u_systematic") | {
        "unit": result.unit.text,
        "rounded": rounded and {"value": str(rounded.value), "u": "0" if rounded.u is None else str(rounded.u)},
        "extremes": result.extremes and vars(result.extremes),
        "budget": [_budget_row(row) for row in result.budget],
    }


def _budget_row(row: BudgetRow) -> Json:
    return _fields(row, "source u sensitivity variance share dof method") | {"type": row.kind}


def _table(analysis: Analysis, table: str) -> Json:
    linear, columns = analysis.worksheet.conventions.linear, dict[str, Json]()
    for column in analysis.worksheet.columns_of(table):
        if number := analysis.columns.get(column.name):
            columns[column.symbol] = {
                "unit": column.unit.text,
                "values": number.value,
                "u": uncertainty(number, linear),
            }
            if column.name in analysis.row_scores:
                columns[column.symbol]["z"] = analysis.row_scores[column.name]
        elif (words := analysis.texts.get(column.name)) is not None:
            columns[column.symbol] = {"unit": "", "values": [word or None for word in words], "u": [None] * len(words)}
    return {"columns": columns, "excluded": sorted(analysis.tables[table].excluded)}


def _fit(analysis: Analysis, name: str) -> Json:
    fit = analysis.fits[name]
    test, slopes = fit.slope_test, fit.slope_range
    return _fields(fit, "method covariance n dof residual_sd r r2 chi2 p_chi2 verdict flagged") | {
        "curved": fit.is_curved,
        "errors": "scatter" if fit.from_scatter else "stated",
        "parameters": {parameter: _result(analysis.parameter(name, parameter)) for parameter in fit.parameters},
        "slope_test": test and _fields(test, "t p critical significant"),
        "slope_range": slopes and {"low": slopes[0], "high": slopes[1]},
    }


def _fields(item: object, names: str) -> Json:
    return {name: getattr(item, name) for name in names.split()}


def _strict(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _strict(value) for key, value in item.items()}
    if isinstance(item, np.ndarray):
        return [number if math.isfinite(number) else None for number in item.tolist()]
    if isinstance(item, list):
        return [_strict(value) for value in item]
    item = item.item() if isinstance(item, np.generic) else item
    return None if isinstance(item, float) and not math.isfinite(item) else item
