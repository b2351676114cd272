"""Taking results out of an analysis, with all that would give them away.

Pages, figures, reports and exports are made from what is left, so none of them needs to know what to keep quiet about.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from apps.analysis.arrays import Reals
from apps.analysis.units.unit import ONE, Unit
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.concealed_advice import ConcealedAdvice
from apps.analysis.worksheet.definitions import (
    CLASS,
    ColumnDefinition,
    Definition,
    Measurable,
    Series,
    Worksheet,
    quantity_key,
)
from apps.analysis.worksheet.state import Run, State, Value

# Among the names to conceal, these two stand for the worksheet's secrets, and for all that is computed from them.
SECRETS, FROM_SECRETS = "the secrets", "what follows from the secrets"


def secrets_to_conceal(worksheet: Worksheet, is_marked: bool) -> list[str]:
    """Return what to conceal of the secrets: always themselves, and what follows from them unless `is_marked`.

    On the site, work counts as marked here only once the experiment has also closed for everyone.
    """
    return [] if not worksheet.secrets else [SECRETS] if is_marked else [SECRETS, FROM_SECRETS]


def conceal(analysis: Analysis, names: Collection[str]) -> Analysis:
    """Without the named quantities, whatever has the same value, and whatever is computed from either."""
    worksheet = analysis.worksheet
    hidden = {quantity_key(name): name for name in names if name in worksheet.quantities}
    secrets = dict.fromkeys(worksheet.secrets if SECRETS in names else (), "")
    if not (hidden or secrets):
        return analysis
    for name in list(hidden.values()):
        hidden = dict.fromkeys([*_twins(analysis, name), *_averaged(worksheet, name)], name) | hidden
    is_marked, for_others = FROM_SECRETS not in names, with_dependents(worksheet, hidden | secrets)
    # A mark reveals what follows from the secrets for this team, and not for the others.
    pooled = {key: "" for key in with_dependents(worksheet, secrets) if key.startswith(f"tables.{CLASS}.")}
    hidden = with_dependents(worksheet, pooled | hidden) | secrets if is_marked else for_others
    return Analysis(
        _without(analysis.state, hidden, is_marked),
        [Analysis(_without(team.state, for_others, is_marked=False)) for team in analysis.teams],
    )


def with_dependents(worksheet: Worksheet, hidden: Mapping[str, str]) -> dict[str, str]:
    """These keys with their causes, and all that is computed from them."""
    found, count = dict(hidden), 0
    while count < len(found):
        count = len(found)
        for definition in worksheet.definitions.values():
            if causes := [found[key] for key in sorted(_made_from(definition)) if key in found]:
                found.setdefault(definition.key, min(causes, key=bool))
    return found


def resting_on_secrets(worksheet: Worksheet) -> set[str]:
    """Return the keys of the secrets, and of all that is computed from them."""
    return set(with_dependents(worksheet, dict.fromkeys(worksheet.secrets, "")))


def gives_away(analysis: Analysis, series: Series) -> bool:
    """Whether a plot's curve has all that a concealed result is computed from, and so may be that result in disguise.

    `mean(d.y)` draws a concealed mean as a line, and `V / I x` a concealed resistance as a slope.
    """
    results = (analysis.worksheet.quantities[name] for name in set(analysis.concealed.values()) - {""})
    return bool(series.formula) and any(result.needs and result.needs <= series.needs for result in results)


def _made_from(definition: Definition) -> frozenset[str]:
    """A class column holds this team's result, also where a submission has written it out as numbers."""
    if isinstance(definition, ColumnDefinition) and definition.table == CLASS:
        return definition.needs | {quantity_key(definition.symbol)}
    return definition.needs


def _averaged(worksheet: Worksheet, name: str) -> Iterator[str]:
    """A computed column that is all that the result is made from: each of its rows is the result, for that row."""
    quantity = worksheet.quantities[name]
    needed = [worksheet.definitions.get(key) for key in quantity.needs]
    match [part for part in needed if isinstance(part, Measurable)]:
        case [ColumnDefinition() as column] if column.formula and column.unit.dimension == quantity.unit.dimension:
            yield column.key


def _twins(analysis: Analysis, name: str) -> Iterator[str]:
    """Such as the fit whose slope the result is, or a one-row column whose mean it is. Plain readings stay."""
    result, worksheet = analysis.quantities.get(name), analysis.worksheet
    if result is None:
        return

    def is_same(values: Reals, unit: Unit) -> bool:
        present = np.atleast_1d(values)[~np.isnan(np.atleast_1d(values))]
        if unit.dimension != result.unit.dimension or not len(present):
            return False
        scale, shift = unit.conversion_to(result.unit)
        ends = (present.min() * scale + shift, present.max() * scale + shift)
        return all(math.isclose(abs(end), abs(result.value), rel_tol=1e-9) for end in ends)

    for other, quantity in analysis.quantities.items():
        definition = worksheet.quantities[other]
        if (definition.formula or quantity.readings) and is_same(quantity.value, quantity.unit):
            yield definition.key
    for part in [analysis, *(run for table in worksheet.tables for run in analysis.runs(table))]:
        for other, number in part.columns.items():
            column = worksheet.columns[other]
            values = part.tables[column.table].kept(number).value if column.formula else np.zeros(0)
            # A running sum ends on the whole sum.
            is_running = column.formula and column.formula.calls & {"running_sum", "running_integral"}
            if is_same(values[~np.isnan(values)][-1:] if is_running else values, column.unit):
                yield column.key
        for other, fit in part.fits.items():
            figures = [(parameter.value, parameter.unit) for parameter in fit.parameters.values()]
            if f"fits.{other}" in worksheet.quantities[name].needs or part is not analysis:
                figures += [(fit.residual_sd or np.nan, worksheet.fits[other].y.unit.interval)]
                figures += [(fit.chi2 or np.nan, ONE), (fit.r2 or np.nan, ONE)]
            if any(is_same(*figure) for figure in figures):
                yield worksheet.fits[other].key


def _without(state: State, hidden: dict[str, str], is_marked: bool) -> State:
    worksheet = state.worksheet
    definitions = [worksheet.definitions[key] for key in hidden]
    names = {definition.name for definition in definitions if isinstance(definition, Measurable)}
    secrets = worksheet.secrets & hidden.keys()
    # The working of a result shows its inputs, and a message about it may quote them.
    users = [d for d in worksheet.definitions.values() if d.needs & secrets]
    silent = secrets | {d.key for d in [*users, *definitions] if _made_from(d) & hidden.keys()}
    bare = {definition.name for definition in users}

    def kept(values: Mapping[str, Value]) -> dict[str, Value]:
        return {n: Value(v.number, None, v.readings) if n in bare else v for n, v in values.items() if n not in names}

    def left_of(part: State | Run) -> dict[str, Any]:
        return {
            "values": kept(part.values),
            "texts": {name: words for name, words in part.texts.items() if name not in names},
            "tables": {name: rows for name, rows in part.tables.items() if f"tables.{name}" not in secrets},
            "fits": {name: fit for name, fit in part.fits.items() if f"fits.{name}" not in hidden},
            "reductions": {},
            "problems": [
                problem
                for problem in part.problems
                if problem.code == "no-such-name"
                or (
                    problem.where not in silent
                    and (problem.where not in hidden or problem.level == "error" or problem.code == "missing")
                )
            ],
        }

    left = state.for_team(state.entries)
    compared = [name for name, quantity in worksheet.quantities.items() if is_marked and quantity.key in secrets]
    return replace(
        left,
        **left_of(state),
        runs={
            table: [replace(run, **left_of(run), worked=kept(run.worked)) for run in runs]
            for table, runs in left.runs.items()
        },
        concealed=hidden,
        concealed_readings={
            name: value.readings
            for name in names
            if quantity_key(name) not in secrets and (value := state.values.get(name)) and value.readings
        },
        concealed_advice=ConcealedAdvice(state, with_dependents(worksheet, dict.fromkeys(secrets, ""))),
        references={name: state.values[name] for name in compared if name in state.values},
    )
