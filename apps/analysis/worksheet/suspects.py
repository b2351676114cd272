"""The cells to ask about while measuring: those behind a fit's strays, and readings far from their fellows.

What is found holds places and rearranged digits, and nothing that was computed, so it may outlive a concealed result.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from apps.analysis.arrays import Array
from apps.analysis.fitting.examining import examine_unfitted
from apps.analysis.fitting.fit import points_to_fit
from apps.analysis.fitting.result import Points
from apps.analysis.fitting.strays import Diagnosis
from apps.analysis.formulas.program import Apply, Constant, Reduce
from apps.analysis.limits import Meter
from apps.analysis.problems import AnalysisError
from apps.analysis.statistics.angles import gathered
from apps.analysis.statistics.consensus import level_consensus
from apps.analysis.statistics.sample import outliers
from apps.analysis.statistics.steps import rounding_steps
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.binding import Binder
from apps.analysis.worksheet.definitions import CLASS, ColumnDefinition, FitDefinition, Measurable, QuantityDefinition
from apps.analysis.worksheet.entries import as_list, entry_for
from apps.analysis.worksheet.lineage import Lineage
from apps.analysis.worksheet.misreadings import best_correction, cells_in_row, tolerance, value_of
from apps.analysis.worksheet.running_fits import NO_CURVE, prepare_fit
from apps.analysis.worksheet.state import State, Value

# For each fit or column: how many rows are asked about, and for how many of them a correction is sought.
MOST_ASKED, MOST_CORRECTED = 300, 12
# How many times the usual scatter one of a row's repeated readings must lie from the others.
FAR_IN_A_ROW = 10.0


@dataclass(frozen=True)
class Suspect:
    """A cell of the quantity or column `name`, which is `far_from` a curve or from other values.

    `found_by` is the key of the fit, mean or readings that it spoils. It `is_clear` unless only the course's rule for
    outliers flags it. `meant` is a text that would put it right, or "".
    """

    found_by: str
    name: str
    row: int
    far_from: Literal["curve", "others"]
    meant: str = ""
    reading: int = 0
    run: int = 0
    is_clear: bool = True


def find_suspects(state: State) -> list[Suspect]:
    """In the whole and in every run. Of several for one cell, the last says most."""
    if state.concealed_advice:
        return state.concealed_advice.suspects
    if state.worksheet.conventions.outliers == "none":
        return []
    with np.errstate(all="ignore"):
        found = list(_in_part(state, None))
        for table, runs in state.runs.items():
            for run in runs:
                found += (replace(suspect, run=run.index) for suspect in _in_part(state.within(run), table))
    explained = {(suspect.name, suspect.row, suspect.run) for suspect in found if suspect.meant}
    found = [suspect for suspect in found if suspect.meant or (suspect.name, suspect.row, suspect.run) not in explained]
    return sorted(found, key=lambda suspect: suspect.is_clear)


def _in_part(state: State, per: str | None) -> Iterator[Suspect]:
    for definition in state.worksheet.definitions.values():
        if isinstance(definition, FitDefinition):
            if definition.per == per and definition.x.table != CLASS:
                yield from _of_fit(state, definition)
        elif isinstance(definition, QuantityDefinition | ColumnDefinition) and definition.name in state.values:
            yield from _of_means(state, definition, per)
            if definition.per == per and isinstance(definition, QuantityDefinition):
                yield from _of_readings(state, definition)
            elif definition.per == per and isinstance(definition, ColumnDefinition) and definition.spec.repeat:
                yield from _of_repeated_rows(state, definition)


def _examined(state: State, definition: FitDefinition) -> tuple[Diagnosis | None, Points] | None:
    """A fit's diagnosis; also if it found no curve, since a lost decimal point can do that."""
    if fit := state.fits.get(definition.name):
        return fit.diagnosis, fit.points
    if any(problem.where == definition.key and problem.code in (*NO_CURVE, "missing") for problem in state.problems):
        try:
            request, x, y = prepare_fit(replace(state, problems=[], meter=Meter()), definition)
        except AnalysisError:
            return None
        if not (x.is_tied or y.is_tied or request.ties):
            points = points_to_fit(request, x, y, state.worksheet.conventions.linear)
            return examine_unfitted(request, points), points
    return None


def _of_fit(state: State, definition: FitDefinition) -> Iterator[Suspect]:
    diagnosis, points = _examined(state, definition) or (None, None)
    if diagnosis is None or points is None or not len(diagnosis.strays):
        return
    x, y = (Lineage(state, state.values[column.name], column.name) for column in (definition.x, definition.y))
    others = points.x[diagnosis.consensus.kept]
    middle, half_width = others.max() / 2 + others.min() / 2, others.max() / 2 - others.min() / 2

    def misfit(xs: Array, ys: Array) -> Array:
        # Far outside the others, anything fits; and a point lost in x must not be mended by losing one in y.
        return np.where(np.abs(xs - middle) <= 3 * half_width, diagnosis.misfit(xs, ys), np.inf)

    for count, point in enumerate(diagnosis.strays[:MOST_ASKED]):
        row, here = int(points.rows[point]), slice(point, point + 1)
        suspect = Suspect(definition.key, "", row, "curve")
        off = float(np.fmin(misfit(points.x[here], points.y[here])[0], np.inf))
        limit = tolerance(off, diagnosis.consensus.dof) if count < MOST_CORRECTED else 0.0
        x_is_odd = _breaks_order(points.x, point) and (np.isinf(off) or not _breaks_order(points.y, point))
        blamed = [x, y] if x_is_odd else [y, x]
        yield from _corrected(suspect, [x, y], blamed, misfit, limit) or _at_cells(suspect, blamed)


def _breaks_order(values: Array, index: int) -> bool:
    """Whether the others rise or fall down the table and this one does not, or it lies far beyond them all."""
    others = np.delete(values, index)
    if not others.min() - np.ptp(others) <= values[index] <= others.max() + np.ptp(others):
        return True
    return any((sign * np.diff(others) >= 0).all() and (sign * np.diff(values) <= 0).any() for sign in (1, -1))


def _corrected(
    suspect: Suspect, lineages: Sequence[Lineage], blamed: Sequence[Lineage], misfit: Callable[..., Array], limit: float
) -> list[Suspect]:
    """At the cell where one slip in copying would explain the row, trying the `blamed` lineages in turn."""
    for lineage in blamed if limit else ():
        options = []
        for column in lineage.sources:

            def misfit_with(values: Array, name: str = column.name) -> Array:
                rows = np.full(len(values), suspect.row)
                return misfit(*(each.values_with(rows, {name: values}) for each in lineages))

            if found := best_correction(column, cells_in_row(lineage.state, column, suspect.row), misfit_with, limit):
                # A column that is usual in itself is the less likely place: V/I is mended by either point.
                is_usual = _is_usual(lineage.state.values[column.name].number.value, suspect.row)
                options.append(((not column.spec.is_entered, is_usual, found.misfit), column.name, found))
        if options:
            _rank, name, found = min(options, key=lambda option: option[0])
            return [replace(suspect, name=name, meant=found.text, reading=found.reading)]
    return []


def _is_usual(values: Array, row: int) -> bool:
    others = np.delete(values, row)
    return bool(np.nanmin(others) / 2 <= values[row] <= 2 * np.nanmax(others))


def _at_cells(suspect: Suspect, blamed: Sequence[Lineage]) -> list[Suspect]:
    """At the cells of the first lineage that has typed ones; failing that, at its given ones, or else its own."""
    typed = ([column.name for column in lineage.sources if column.spec.is_entered] for lineage in blamed)
    others = [column.name for column in blamed[0].sources or blamed[0].columns[-1:]]
    return [replace(suspect, name=name) for name in next(filter(None, typed), others)]


def _of_means(state: State, definition: QuantityDefinition | ColumnDefinition, per: str | None) -> Iterator[Suspect]:
    """In a column with a summary, and in whatever this definition's formula takes the mean of."""
    if isinstance(definition, ColumnDefinition) and definition.spec.summary and definition.per == per:
        lineage = Lineage(state, state.values[definition.name], definition.name)
        yield from _of_column(lineage, definition.unit, definition.key, definition.table, by_rule=True)
    steps = definition.formula.steps if definition.formula else ()
    inputs = [step for step in steps if not isinstance(step, Apply | Constant)]
    for step in {step.text: step for step in inputs if isinstance(step, Reduce)}.values():
        table = state.worksheet.tables.get(step.table or "")
        if step.function not in ("mean", "weighted_mean") or table is None or table.per != per:
            continue
        (argument, *_others), scratch = step.arguments, replace(state, problems=[], meter=Meter())
        if table.name == CLASS or table.name not in state.tables or any(key in state.blocked for key in step.needs):
            continue
        try:
            lineage = Lineage(state, Value(*Binder(scratch, definition).column(argument, table.name)))
        except AnalysisError:
            continue
        yield from _of_column(lineage, argument.unit, definition.key, table.name, by_rule=len(inputs) == 1)


def _of_column(lineage: Lineage, unit: Unit, key: str, table: str, by_rule: bool) -> Iterator[Suspect]:
    """Values that should agree. With `by_rule`, also those that the course's rule for outliers flags."""
    state = lineage.state
    if table == CLASS or table not in state.tables:
        return
    column = state.tables[table].kept(lineage.value.number)
    rows = np.flatnonzero(np.isfinite(column.value))
    if len(rows) < 3:
        return
    values, bars = gathered(column.value[rows], unit), uncertainty(column.row_errors())[rows]
    usable = bars if ((bars > 0) & np.isfinite(bars)).all() else None
    strays = [] if column.is_tied else level_consensus(values, lineage.steps(rows), usable).strays.tolist()
    ruled = outliers(values, state.worksheet.conventions.outliers) if by_rule else []
    for count, index in enumerate(list(dict.fromkeys(strays + ruled))[:MOST_ASKED]):
        suspect = Suspect(key, "", int(rows[index]), "others", is_clear=index in strays)
        corrected = []
        if count < MOST_CORRECTED:
            misfit, limit = _against(np.delete(values, [*strays, index]), values[index])
            corrected = _corrected(suspect, [lineage], [lineage], misfit, limit)
        yield from corrected or _at_cells(suspect, [lineage])


def _against(others: Array, value: float, least_sd: float = 0.0) -> tuple[Callable[[Array], Array], float]:
    """A value's distance from the others' mean, in s·√(1 + 1/n), and the distance that a correction may leave."""
    if len(others) < 2:
        return np.abs, 0.0
    sd = max(np.std(others, ddof=1), rounding_steps(np.append(others, value)).min() / 2, least_sd, 1e-300)

    def misfit(values: Array) -> Array:
        return np.asarray(np.abs(values - others.mean()) / (sd * np.sqrt(1 + 1 / len(others))))

    return misfit, tolerance(float(misfit(np.array([value]))[0]), len(others) - 1)


def _meant(definition: Measurable, cell: object, others: Array, value: float, least_sd: float = 0.0) -> str:
    found = best_correction(definition, [cell], *_against(others, value, least_sd))
    return found.text if found else ""


def _of_readings(state: State, quantity: QuantityDefinition) -> Iterator[Suspect]:
    readings = state.values[quantity.name].readings
    if readings is None:
        return
    cells, values = entry_for(quantity, state.entries).values, readings.values
    for count, row in enumerate(
        list(dict.fromkeys(readings.strays + readings.far_off + readings.flagged))[:MOST_ASKED]
    ):
        meant = ""
        if count < MOST_CORRECTED:
            others = np.delete(values, [*readings.strays, row])
            meant = _meant(quantity, cells[row], others[~np.isnan(others)], values[row])
        yield Suspect(quantity.key, quantity.name, row, "others", meant, is_clear=row in readings.strays)


def _of_repeated_rows(state: State, column: ColumnDefinition) -> Iterator[Suspect]:
    """A slip in one of a row's readings widens that row's bar, so no fit would notice it.

    The scatter to judge by is the largest of the other readings' in the row, the median of the other rows', and that
    median in proportion to the row's size.
    """
    excluded, rows = state.tables[column.table].excluded if column.table in state.tables else {}, {}
    for row, cells in enumerate(entry_for(column, state.entries).values[:MOST_ASKED]):
        read = {i: value for i, cell in enumerate(as_list(cells)) if (value := value_of(column, cell)) is not None}
        if len(read) > 1 and row not in excluded:
            rows[row] = (list(read), gathered(np.array(list(read.values())), column.unit))
    sds, sizes = (np.array([of(values) for _places, values in rows.values()]) for of in (_sd, np.median))
    for index, (row, (places, values)) in enumerate(rows.items()):
        usual = 0.0
        if len(rows) > 2:
            usual = np.median(np.delete(sds, index)) * np.fmax(1.0, abs(sizes[index] / np.median(np.abs(sizes))))
        if np.ptp(values) <= FAR_IN_A_ROW * usual:
            continue
        steps, worst = rounding_steps(values), int(np.argmax(np.abs(values - sizes[index])))
        others = np.delete(values, worst)
        if not usual:
            far = level_consensus(values, steps).strays.tolist()
        elif abs(values[worst] - others.mean()) > FAR_IN_A_ROW * max(usual, _sd(others), steps.min() / 2):
            far = [worst] if len(others) > 1 else [0, 1]
        else:
            far = []
        for place in far:
            cell = cells_in_row(state, column, row)[places[place]]
            meant = _meant(column, cell, np.delete(values, far), values[place], usual)
            yield Suspect(column.key, column.name, row, "others", meant, places[place])


def _sd(values: Array) -> float:
    return float(np.std(values, ddof=1)) if len(values) > 1 else 0.0
