"""Running a compiled formula on an evaluation's numbers."""

from collections.abc import Iterable, Sequence

import numpy as np

from apps.analysis.arrays import Reals
from apps.analysis.fitting.result import Fit
from apps.analysis.formulas.constants import constant
from apps.analysis.formulas.expressions import Expression
from apps.analysis.formulas.functions import ADD
from apps.analysis.formulas.operands import Operands
from apps.analysis.formulas.program import Apply, Constant, Load, Lookup, Program, Reduce, stack_depth
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_clock, show_exact
from apps.analysis.problems import AnalysisError, NotYetError, Problem, in_row
from apps.analysis.propagation.derivation import Curve, Derivation, Input, ReadOff, Step
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin
from apps.analysis.worksheet.counted_columns import counts_behind
from apps.analysis.worksheet.definitions import Definition, Reach
from apps.analysis.worksheet.lineage import Lineage
from apps.analysis.worksheet.runs import row_in_run
from apps.analysis.worksheet.scope import FIT_FIGURES
from apps.analysis.worksheet.state import State, Value
from apps.analysis.worksheet.undefined import undefined_rows, why_undefined
from apps.analysis.worksheet.unknowns import scatter_of_unknown
from apps.analysis.worksheet.weighted_means import weighted_mean_of


class Binder:
    """Computes one definition's formula, and keeps the inputs that it used. Warnings go to the state."""

    def __init__(self, state: State, definition: Definition) -> None:
        self.state, self.definition = state, definition
        self.linear = state.worksheet.conventions.linear
        self._inputs: dict[str, Input] = {}

    def bind(self, formula: Expression) -> tuple[Uncertain, Derivation]:
        steps: list[Step] = []
        stack: list[Reals] = []
        self._reserve(formula.steps)
        for step in formula.steps:
            if isinstance(step, Constant):
                steps.append(step)
                stack.append(np.float64(step.value))
            elif isinstance(step, Apply):
                steps.append(step)
                first = len(stack) - len(step.function.partials)
                self._spend(stack[first:])
                stack[first:] = [step.function(*stack[first:])]
            elif isinstance(step, Lookup):
                if step.function == "x_at" and (scatter := self._scatter_of_unknown(step, stack[-1], steps)):
                    steps += [scatter, Apply(ADD)]
                    stack[-1] = ADD(stack[-1], scatter.number)
                steps.append(read_off := self._read_off(step, stack[-1]))
                stack[-1] = read_off(stack[-1], read_off.error.number)
            elif isinstance(step, Reduce) and step.table is None and step.function == "weighted_mean":
                stack.append(self._weighted_mean(step, steps))
            else:
                steps.append(item := self.input(step))
                stack.append(item.number)
        result = stack[0] if isinstance(stack[0], Uncertain) else Uncertain(stack[0])
        return result, Derivation(tuple(steps), formula.calls)

    def quantity(self, formula: Expression) -> tuple[Uncertain, Derivation]:
        number, derivation = self.bind(formula)
        if not np.isfinite(number.value):
            if empty := next((item for item in derivation.inputs if np.isnan(item.number.value)), None):
                raise NotYetError(_("Waiting for “{name}”.").format(name=self.state.worksheet.title_of(empty.name)))
            raise AnalysisError("undefined", why_undefined(derivation, self.state.worksheet, self.definition))
        return number, derivation

    def column(self, formula: Expression, table: str) -> tuple[Uncertain, Derivation]:
        """A row is empty if a cell that it needs is empty, or, with a problem, if the formula is undefined there."""
        number, derivation = self.bind(formula)
        rows = self.state.tables[table]
        values, failed = undefined_rows(number, derivation, rows.length)
        for row in [row for row in failed if row not in rows.excluded][:20]:
            reason = why_undefined(derivation, self.state.worksheet, self.definition, row)
            self._report(Problem(self.definition.key, "error", "undefined", in_row(row, reason), row))
        return Uncertain(values, number.terms), derivation

    def input(self, step: Load | Reduce) -> Input:
        key = step.name if isinstance(step, Load) else step.text
        if key not in self._inputs:
            self._inputs[key] = self._loaded(step) if isinstance(step, Load) else self._reduced(step)
        return self._inputs[key]

    def _loaded(self, step: Load) -> Input:
        words, run = self.state.texts.get(step.name), self.state.run
        if value := Value(words.codes) if words else self.state.values.get(step.name):
            if run and step.name.partition(".")[0] == run.table and value.number.is_column:
                return Input(step.name, step.text, row_in_run(run, value.number), step.unit)
            return value.as_input(step.name, step.text, step.unit)
        fit, _dot, parameter = step.name.partition(".")
        if fit in self.state.fits and parameter in self.state.fits[fit].parameters:
            return Input(step.name, step.text, self.state.fits[fit].parameters[parameter].number, step.unit)
        if fit in self.state.fits and parameter in FIT_FIGURES:
            return Input(step.name, step.text, _figure_of(self.state.fits[fit], parameter, step.text), step.unit)
        return Input(step.name, step.text, constant(step.name)[0], step.unit)

    def _argument(self, argument: Expression) -> tuple[Uncertain, Derivation]:
        if argument.table is None:
            return self.quantity(argument)
        number, derivation = self.column(argument, argument.table)
        return self.state.tables[argument.table].kept(number), derivation

    def _operands(self, text: str, arguments: Sequence[Expression], origin: Origin, fits: Sequence[str]) -> Operands:
        state, bound = self.state, [self._argument(argument) for argument in arguments]
        numbers = [number for number, _derivation in bound]
        units = [argument.unit for argument in arguments]
        given = Operands(text, numbers, units, origin, state.worksheet.conventions, state.meter)
        given.derivations = [derivation for number, derivation in bound if number.is_column]
        given.fits, given.spans = [state.fits[name] for name in fits], [self._span_of(name) for name in fits]
        if table := next((argument.table for argument in arguments if argument.table), None):
            rows = state.tables[table]
            given.sample, given.excluded, given.is_class = rows.sample, rows.excluded, rows.is_class
        return given

    def _span_of(self, fit: str) -> tuple[float, float]:
        column = self.state.worksheet.fits[fit].x
        x = self.state.tables[column.table].kept(self.state.values[column.name].number).value
        return float(np.nanmin(x)), float(np.nanmax(x))

    def _reduced(self, step: Reduce) -> Input:
        # Kept, so that mean(t.x) is one and the same error wherever it is written.
        key = (step.needs, step.text)
        if key not in self.state.reductions:
            binder = Binder(self.state.whole, self.definition) if self.state.whole and self._is_outside(step) else self
            binder.state.reductions[key] = binder._computed(step)
        item = self.state.reductions[key]
        self._warn(item.cautions)
        return item

    def _is_outside(self, step: Reduce) -> bool:
        """Whether it is the same in every run."""
        needs = [self.state.worksheet.definitions[key] for key in step.needs]
        return not any(
            need.per or getattr(need, "table", "") == getattr(self.state.run, "table", None) for need in needs
        )

    def _computed(self, step: Reduce) -> Input:
        definitions = self.state.worksheet.definitions
        keys = [*step.needs, *([f"tables.{step.table}"] if step.table else [])]
        shared = all(definitions[key].reach == Reach.SHARED for key in keys)
        only = [part for argument in step.arguments for part in argument.steps]
        name = only[0].name if step.table and len(only) == 1 and isinstance(only[0], Load) else step.text
        given = self._operands(step.text, step.arguments, Origin(name, unit=step.unit, shared=shared), step.fits)
        if step.function == "weighted_mean" and step.table:
            given.numbers = [self._weighted_as_counts(step.arguments[0], step.table, given.numbers[0])]
        if column := next((number for number in given.numbers if number.is_column), None):
            self.state.meter.hold(len(column.value) * (1 + len(column.terms)))
        number = step.compute(given)
        cautions = tuple(given.cautions)
        return Input(
            name,
            step.text,
            number,
            step.unit,
            account=given.account,
            is_reduction=True,
            cautions=cautions,
            behind=tuple(given.derivations),
        )

    def _weighted_as_counts(self, argument: Expression, table: str, column: Uncertain) -> Uncertain:
        """Return a column of counts with the bars of the counts that are expected, and any other column as it is."""
        wanted = ~np.isin(np.arange(len(column.value)), list(self.state.tables[table].excluded))
        counts = counts_behind(Lineage(self.state, Value(*self.column(argument, table))), wanted)
        return counts.about_their_mean(self.linear) if counts else column

    def _weighted_mean(self, step: Reduce, steps: list[Step]) -> Uncertain:
        """Its arguments stay in the derivation, so each has its row in the budget."""
        origin = Origin(self.definition.name, unit=step.unit, shared=self.definition.reach == Reach.SHARED)
        number, more, cautions = weighted_mean_of([self.quantity(a) for a in step.arguments], origin, self.linear)
        self._warn(cautions)
        steps += more
        return number

    def _scatter_of_unknown(self, step: Lookup, y: Reals, steps: Sequence[Step]) -> Input | None:
        """The last of the `steps` are those that have just left y on the stack."""
        if not isinstance(y, Uncertain):
            return None
        first, missing = len(steps), 1
        while missing:
            first -= 1
            last = steps[first]
            missing += len(last.function.partials) - 1 if isinstance(last, Apply) else -(not isinstance(last, ReadOff))
        return scatter_of_unknown(self.state, self.definition, step, y, Derivation(tuple(steps[first:])).inputs)

    def _read_off(self, step: Lookup, argument: Reals) -> ReadOff:
        number = argument if isinstance(argument, Uncertain) else Uncertain(argument)
        given = self._operands(step.text, step.columns, Origin(step.source), [] if step.columns else [step.source])
        given.numbers, given.units = [number, *given.numbers], [step.argument_unit, *given.units]
        curve, x = step.make_curve(given), number.value
        self._warn(given.cautions)
        self._check_span(step, curve, x)
        if step.text not in self._inputs:
            is_first = not any(item.text == step.source for item in self._inputs.values())
            text = step.source if is_first and not step.function else step.text
            self._inputs[step.text] = Input(
                step.source, text, curve.error(x), step.unit, shown=curve.value(x), call=step.text
            )
        return ReadOff(curve, self._inputs[step.text])

    def _check_span(self, step: Lookup, curve: Curve, x: Reals) -> None:
        outside = np.flatnonzero(curve.outside(x))
        if not len(outside):
            return
        fit = self.state.worksheet.fits.get(step.source) if step.function in ("", "slope_at") else None
        seconds = step.argument_unit.factor if fit and fit.x.clock else None
        shown = [
            show_clock(number * seconds) if seconds else show_exact(number, step.argument_unit.label, 4)
            for number in (np.ravel(x)[outside[0]], *curve.span)
        ]
        if step.columns:
            message = _("{x} lies outside the table, which runs from {low} to {high}.")
        else:
            message = _(
                "{x} lies outside the fitted data, which run from {low} to {high}. The curve may not hold there."
            )
        message = message.format(x=shown[0], low=shown[1], high=shown[2])
        if not step.columns:
            self._warn([("extrapolation", in_row(int(outside[0]), message) if np.ndim(x) else message)])
        elif not np.ndim(x):
            raise AnalysisError("outside-table", message)

    def _reserve(self, program: Program) -> None:
        loaded = [self.state.values.get(step.name) for step in program if isinstance(step, Load)]
        numbers = {value.number for value in loaded if value}
        if length := max((len(number.value) for number in numbers if number.is_column), default=0):
            terms = len({key for number in numbers for key in number.terms})
            self.state.meter.require_room(length * (1 + terms) * stack_depth(program))

    def _spend(self, operands: list[Reals]) -> None:
        numbers = [operand for operand in operands if isinstance(operand, Uncertain)]
        length = max((number.value.size for number in numbers), default=1)
        terms = 1 + sum(len(number.terms) for number in numbers)
        self.state.meter.require_room(length * terms)
        self.state.meter.spend(2 * terms, length)

    def _warn(self, cautions: Iterable[tuple[str, str]]) -> None:
        for code, message in cautions:
            self._report(Problem(self.definition.key, "warning", code, message))

    def _report(self, problem: Problem) -> None:
        if problem not in self.state.problems:
            self.state.problems.append(problem)


def _figure_of(fit: Fit, figure: str, text: str) -> Uncertain:
    if (value := getattr(fit, figure)) is None:
        reasons = {"chi2": _("χ² needs error bars on the points."), "r2": _("R² needs points that differ in y.")}
        reason = reasons.get(figure) or _("It needs more points than parameters.")
        raise AnalysisError("undefined", _("“{text}” has no value.").format(text=text) + f" {reason}")
    return Uncertain(np.float64(value))
