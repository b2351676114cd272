"""Runs: a table's copy for each row of another, and the way from each run's results back to that row."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.formulas.constants import CONSTANTS
from apps.analysis.language import gettext as _
from apps.analysis.uncertainty.combining import covariance, degrees_of_freedom, uncertainty
from apps.analysis.uncertainty.estimated import EstimatedRowErrors
from apps.analysis.uncertainty.number import Uncertain, chain
from apps.analysis.uncertainty.sources import Origin, RowErrors, Source
from apps.analysis.worksheet.definitions import Definition
from apps.analysis.worksheet.state import Run, State

# What is left of a result's own error beyond this share is not explained by the run's earlier results.
NEW_ERROR = 1e-7


def run_title(state: State, table: str, index: int) -> str:
    """By the first text column of its row, or else by its number."""
    column = state.worksheet.first_text_column(table)
    names = state.texts[column.name].cells if column and column.name in state.texts else ()
    name = names[index] if index < len(names) else ""
    return _("Run “{name}”").format(name=name) if name else _("Run {number}").format(number=index + 1)


def in_each_run(state: State, table: str, definition: Definition, work: Callable[[State, Any], None]) -> None:
    """Do the work in every run. A run's problems are told for the whole too, unless the run is excluded."""
    for run in state.runs[table]:
        known = len(run.problems)
        work(state.within(run), definition)
        if run.index not in state.tables[table].excluded:
            for problem in run.problems[known:]:
                message = f"{run_title(state, table, run.index)}: {problem.message}"
                row = run.index if getattr(definition, "gathers_runs", False) else None
                state.problems.append(replace(problem, message=message, row=row))


def row_in_run(run: Run, column: Uncertain) -> Uncertain:
    """The run's own row of a column of the table of runs, as a quantity."""
    parts = []
    for key, term in column.terms.items():
        size = float(np.nan_to_num(np.broadcast_to(term, column.value.shape)[run.index]))
        parts.append((size, Uncertain(0.0, {key: 1.0}) if isinstance(key, Source) else _stand_in(run, key, column)))
    return chain(column.value[run.index], parts)


def _stand_in(run: Run, key: Any, column: Uncertain) -> Uncertain:
    """An error of the run's row, as a source that all rows of the run's own table share."""
    if key not in run.stand_ins:
        size = float(uncertainty(Uncertain(np.zeros(len(column.value)), {key: 1.0}))[run.index])
        source = Source(key.origin, float(key.u[run.index]) if isinstance(key, RowErrors) else 0.0)
        run.stand_ins[key], run.stands_for[source] = Uncertain(0.0, {source: size}), (key, size)
    return run.stand_ins[key]


def pool_runs(state: State, table: str, results: Sequence[Uncertain | None], origin: Origin) -> Uncertain:
    """A column with each run's result in its row.

    An error from outside the runs stays shared, and so does a column's systematic one: all runs use one instrument.
    A run's own errors become its row's. Each pooled column adds one `RowErrors`,
    for the part that the run's earlier results do not explain (Gram–Schmidt), so that two results of one
    run stay correlated. Limits of error, which add linearly, are taken whole instead.
    """
    outside, runs, linear = set(_known_errors(state)), state.runs[table], state.worksheet.conventions.linear
    origin = replace(origin, component="runs", method=_("each run’s own budget"))
    fresh = EstimatedRowErrors(origin, np.zeros(len(runs)), np.full(len(runs), np.inf))
    instruments = _instrument_errors(runs)
    terms: dict[Any, Array] = {}
    owns = []

    def put(key: Any, row: int, term: float) -> None:
        if term:
            terms.setdefault(key, np.zeros(len(runs)))[row] += term

    for run, result in zip(runs, results, strict=True):
        own = Uncertain(0.0)
        for source, term in result.terms.items() if result else ():
            if source in run.stands_for:
                key, size = run.stands_for[source]
                put(key, run.index, term / size if size else 0.0)
            elif source in outside or source.basis in outside or source.origin.name in CONSTANTS:
                put(source, run.index, term)
            elif source in instruments:
                put(instruments[source], run.index, term)
            else:
                own.terms[source] = term
        owns.append(own)
        rest = own
        for earlier in () if linear else run.pooled:
            put(earlier, run.index, share := covariance(rest, run.stand_ins[earlier]))
            rest = chain(0.0, [(1.0, rest), (-share, run.stand_ins[earlier])])
        size = uncertainty(rest, linear)
        size = size if size > NEW_ERROR * uncertainty(own, linear) else 0.0
        fresh.u[run.index], run.stand_ins[fresh] = size, chain(0.0, [(1 / size, rest)] if size else [])
        fresh.dofs[run.index] = degrees_of_freedom(own)
        run.pooled.append(fresh)
        put(fresh, run.index, size)
    fresh.origin = _with_type_of(owns, fresh.origin)
    return Uncertain(np.array([result.value if result else np.nan for result in results], dtype=float), terms)


def _instrument_errors(runs: Sequence[Run]) -> dict[Source, Source]:
    """Map each run's copy of a column's systematic error to the first run's."""
    first: dict[tuple[str, str], Source] = {}
    return {
        key: first.setdefault((name, key.origin.component), key)
        for run in runs
        for name, value in run.values.items()
        for key in value.number.terms
        if isinstance(key, Source) and key.origin.systematic and key.origin.name == name and key.basis is None
    }


def _with_type_of(owns: Sequence[Uncertain], origin: Origin) -> Origin:
    """The fewest degrees of freedom of any run, and type A if any run's error is."""
    is_a = any(source.origin.kind == "A" for own in owns for source in own.terms)
    return replace(origin, kind="A" if is_a else "B", dof=min(map(degrees_of_freedom, owns), default=np.inf))


def _known_errors(state: State) -> Iterator[Any]:
    """Every source and basis that has arisen outside the runs."""
    numbers = [value.number for value in state.values.values()]
    numbers += [item.number for item in state.reductions.values()]
    numbers += [number for fit in state.fits.values() for number in fit.curve.parameters]
    terms: Mapping[Any, Any]
    for terms in (number.terms for number in numbers):
        yield from terms
        yield from (key.basis for key in terms if getattr(key, "basis", None))
