"""An evaluated worksheet."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from apps.analysis import limits
from apps.analysis.arrays import Array
from apps.analysis.fitting.result import Fit
from apps.analysis.formulas.constants import CONSTANTS, constant
from apps.analysis.formulas.functions import affine
from apps.analysis.formulas.parser import is_identifier
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_percent
from apps.analysis.numbers.typed import without_name
from apps.analysis.problems import AnalysisError, BlockedError, Problem, excerpt, suggestion
from apps.analysis.propagation.curvature import is_straight
from apps.analysis.propagation.derivation import Derivation, Input, columns_behind
from apps.analysis.propagation.monte_carlo import MonteCarlo, Simulation
from apps.analysis.statistics.comparison import Comparison, compare
from apps.analysis.statistics.readings import Readings
from apps.analysis.uncertainty.estimate import Estimate
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, Source
from apps.analysis.units.parsing import reading_conversion
from apps.analysis.units.reading import read_value
from apps.analysis.worksheet.cautions import cautions
from apps.analysis.worksheet.compiling_runs import refuse_other_runs
from apps.analysis.worksheet.definitions import ColumnDefinition, QuantityDefinition
from apps.analysis.worksheet.fit_warnings import fit_warnings
from apps.analysis.worksheet.results import Result
from apps.analysis.worksheet.row_comparisons import row_scores
from apps.analysis.worksheet.runs import run_title
from apps.analysis.worksheet.state import State
from apps.analysis.worksheet.suspects import Suspect, find_suspects


class Analysis:
    """Whatever could not be computed is absent from `quantities`, `columns` and `fits`; `problems` says why.

    `teams` holds each team's own analysis, in the order of the class table's rows.
    """

    def __init__(self, state: State, teams: Sequence["Analysis"] = ()) -> None:
        self.state, self.teams = state, teams
        self.worksheet, self.entries, self.tables, self.blocked = (
            state.worksheet,
            state.entries,
            state.tables,
            state.blocked,
        )
        self.fits: dict[str, Fit] = {name: state.fits[name] for name in self.worksheet.fits if name in state.fits}
        self.concealed = state.concealed
        self._meter = limits.Meter()

    @cached_property
    def quantities(self) -> dict[str, Result]:
        return {
            name: Result(
                value.number,
                quantity.unit,
                self.worksheet.conventions,
                name,
                self._meter,
                value.derivation,
                value.readings,
            )
            for name, quantity in self.worksheet.quantities.items()
            if (value := self.state.values.get(name))
        }

    @cached_property
    def columns(self) -> dict[str, Uncertain]:
        """By `table.column`, excluded rows included."""
        return {name: self.state.values[name].number for name in self.worksheet.columns if name in self.state.values}

    @cached_property
    def texts(self) -> dict[str, Sequence[str]]:
        """The words of each text column, and the one of each text quantity."""
        return {name: words.cells for name, words in self.state.texts.items()}

    def runs(self, table: str | None) -> Sequence["Analysis"]:
        """For each row of a table of runs, this analysis with that run's own tables and fits."""
        return self._runs.get(table or "", ())

    def runs_in_use(self, table: str | None) -> list["Analysis"]:
        """Those whose row is not excluded."""
        rows = self.tables.get(table or "")
        return [run for index, run in enumerate(self.runs(table)) if rows and index not in rows.excluded]

    @property
    def run_title(self) -> str:
        run = self.state.run
        return run_title(self.state, run.table, run.index) if run else ""

    @cached_property
    def _runs(self) -> dict[str, list["Analysis"]]:
        return {table: [Analysis(self.state.within(run)) for run in runs] for table, runs in self.state.runs.items()}

    @cached_property
    def readings(self) -> dict[str, Readings]:
        """For advice while measuring, which goes on while a result is concealed."""
        shown = {name: result.readings for name, result in self.quantities.items() if result.readings}
        return {**self.state.concealed_readings, **shown}

    @cached_property
    def suspects(self) -> list[Suspect]:
        """The cells to ask about, in every run. These too are found while a result is concealed."""
        return find_suspects(self.state.whole or self.state)

    def answer_to(self, name: str) -> str:
        given = self.worksheet.quantities[name].spec.answer
        return (self.entries[name].answer if name in self.entries else "").strip() or (
            "" if given is None else str(given)
        )

    def parameter(self, fit: str, name: str) -> Result:
        estimate = self.fits[fit].parameters[name]
        return Result(estimate.number, estimate.unit, estimate.conventions, fit, self._meter)

    def row_result(self, column: str, row: int) -> Result:
        """One cell of a column as a quantity, with its own budget and working."""
        value, unit = self.state.values[column], self.worksheet.columns[column].unit
        if (definition := self.worksheet.columns[column]).gathers_runs:
            worked = self.state.runs[definition.table][row].worked.get(column)
            if worked and not definition.components:
                return Result(worked.number, unit, self.worksheet.conventions, column, self._meter, worked.derivation)
        with np.errstate(all="ignore"):
            derivation = value.derivation and value.derivation.at(row)
            return Result(value.number.at(row), unit, self.worksheet.conventions, column, self._meter, derivation)

    @property
    def comparisons(self) -> dict[str, Comparison]:
        return self._compared[0]

    @property
    def row_scores(self) -> dict[str, Array]:
        """For each column with a reference, every row's z."""
        return self._rows_compared[0]

    @property
    def monte_carlo(self) -> dict[str, MonteCarlo]:
        return self._simulated[0]

    @cached_property
    def problems(self) -> list[Problem]:
        if self.state.run:
            return self.state.problems
        with np.errstate(all="ignore"):
            return [
                *self.state.problems,
                *fit_warnings(self.state),
                *self._rows_compared[1],
                *self._compared[1],
                *self._simulated[1],
                *cautions(self.state, self.quantities),
                *self._unreadable_answers(),
            ]

    @property
    def has_errors(self) -> bool:
        return any(problem.level == "error" for problem in self.problems)

    def problems_at(self, key: str) -> list[Problem]:
        return [problem for problem in self.problems if f"{problem.where}.".startswith(f"{key}.")]

    @cached_property
    def _compared(self) -> tuple[dict[str, Comparison], list[Problem]]:
        comparisons, problems = {}, []
        for name, quantity in self.worksheet.quantities.items():
            try:
                if quantity.spec.reference is not None:
                    reference = self.reference_for(quantity)
                    if name in self.quantities:
                        found = compare(self.quantities[name], reference)
                        comparisons[name] = replace(found, has_stray=quantity.key in self._resting_on_strays)
            except AnalysisError as error:
                problems.append(error.at(f"{quantity.key}.reference"))
            except BlockedError:
                continue
        return comparisons, problems

    @cached_property
    def _resting_on_strays(self) -> set[str]:
        """The keys of the fits that have a stray row, and of all that is computed from them."""
        keys = {self.worksheet.fits[name].key for name, fit in self.fits.items() if fit.flagged}
        for definition in self.worksheet.definitions.values():
            if definition.needs & keys:
                keys.add(definition.key)
        return keys

    @cached_property
    def _rows_compared(self) -> tuple[dict[str, Array], list[Problem]]:
        scores, problems = {}, []
        for name, column in self.worksheet.columns.items():
            try:
                if column.spec.reference is not None:
                    scores[name] = row_scores(self.state, column, self.reference_for)
            except AnalysisError as error:
                problems.append(error.at(f"{column.key}.reference"))
            except BlockedError:
                continue
        return scores, problems

    def reference_for(self, quantity: QuantityDefinition | ColumnDefinition) -> Estimate:
        """What the quantity is to be compared with, in its own unit."""
        given, conventions = quantity.spec.reference, self.worksheet.conventions
        if isinstance(given, str) and all(map(is_identifier, given.strip().split("."))):
            other = self._named(given.strip())
            number = affine(*reading_conversion(other.unit, quantity.unit))(other.number)
            return Estimate(number, quantity.unit, conventions)
        reading = read_value(given, quantity.unit, quantity.clock)
        origin = Origin(quantity.name, "reference", unit=quantity.unit, shared=True)
        return Estimate(Uncertain.of(reading.value, [Source(origin, reading.u or 0.0)]), quantity.unit, conventions)

    def _named(self, name: str) -> Estimate:
        fit, _dot, parameter = name.partition(".")
        if name in self.quantities:
            return self.quantities[name]
        if secret := self.state.references.get(name):
            return Estimate(secret.number, self.worksheet.quantities[name].unit, self.worksheet.conventions)
        if name in self.worksheet.quantities and self.worksheet.quantities[name].is_text:
            raise AnalysisError(
                "text", _("“{name}” holds text, so no result can be compared with it.").format(name=name)
            )
        if fit in self.worksheet.fits and not self.state.run:
            refuse_other_runs([f"fits.{fit}"], self.worksheet.definitions, None)
        if fit in self.fits and parameter in self.fits[fit].parameters:
            return self.fits[fit].parameters[parameter]
        if name in CONSTANTS:
            return Estimate(*constant(name), self.worksheet.conventions)
        if name in self.worksheet.spec.quantities or (fit in self.worksheet.spec.fits and fit not in self.fits):
            raise BlockedError(name)
        message = _("“{name}” is not defined in this worksheet.").format(name=excerpt(name))
        raise AnalysisError("unknown-name", message + suggestion(name, self.worksheet.quantities))

    @cached_property
    def _simulated(self) -> tuple[dict[str, MonteCarlo], list[Problem]]:
        simulations, problems, steps = {}, [], 0
        for name, result in self.quantities.items():
            quantity = self.worksheet.quantities[name]
            if not quantity.spec.monte_carlo:
                continue
            simulation = Simulation(result.derivation or Derivation((Input(name, name, result.number, result.unit),)))
            if steps + simulation.steps > limits.MONTE_CARLO_STEPS:
                message = _("Monte Carlo would take too long. Ask for it on fewer or simpler quantities.")
                problems.append(Problem(quantity.key, "error", "too-much-work", message))
                continue
            steps += simulation.steps
            if not _tables_are_straight(simulation):
                message = _(
                    "There is no Monte Carlo result: it does not redo a table’s formulas row by row, and one of "
                    "those bends within the uncertainties. Work the result out from the means instead."
                )
                problems.append(Problem(quantity.key, "warning", "monte-carlo", message))
                continue
            found = simulation.run(result)
            if found is not None:
                simulations[name] = found
            if found is None or found.undefined:
                message = _("The formula is undefined for {share} of the Monte Carlo draws, which are left out.")
                share = show_percent(found.undefined) if found else _("most")
                problems.append(Problem(quantity.key, "warning", "monte-carlo", message.format(share=share)))
        return simulations, problems

    def _unreadable_answers(self) -> Iterator[Problem]:
        for name, quantity in self.worksheet.quantities.items():
            try:
                if answer := self.answer_to(name):
                    read_value(without_name(answer), quantity.unit, quantity.clock)
            except AnalysisError as error:
                yield error.at(f"{quantity.key}.answer")


def _tables_are_straight(simulation: Simulation) -> bool:
    """Tell whether the columns behind a simulation may be drawn as linear in their sources."""
    formulas = [derivation for item in simulation.inputs for derivation in item.behind]
    formulas += [derivation for item in columns_behind(formulas) for derivation in item.behind]
    with np.errstate(all="ignore"):
        return all(map(is_straight, set(formulas)))
