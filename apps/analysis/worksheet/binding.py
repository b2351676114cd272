"""Running a compiled formula on an evaluation's numbers."""

import numpy as np

from apps.analysis.arrays import Reals
from apps.analysis.fitting.curves import InversePrediction
from apps.analysis.formulas.constants import constant
from apps.analysis.formulas.functions import linear_combination
from apps.analysis.formulas.program import Apply, Constant, Load, Lookup, Program, Reduce, stack_depth
from apps.analysis.language import dof_in_words
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_clock, show_exact
from apps.analysis.problems import AnalysisError, NotYetError, Problem, excerpt, in_row
from apps.analysis.propagation.derivation import Curve, Derivation, Input, ReadOff, Step
from apps.analysis.statistics import columns
from apps.analysis.statistics.interpolation import Interpolation
from apps.analysis.statistics.sample import summarise
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin
from apps.analysis.worksheet.definitions import Definition, Reach
from apps.analysis.worksheet.state import State
from apps.analysis.worksheet.undefined import undefined_rows, why_undefined


class Binder:
    """Computes one definition's formula, and keeps the inputs that it used. Warnings go to the state."""

    def __init__(self, state: State, definition: Definition) -> None:
        self.state, self.definition = state, definition
        self.linear = state.worksheet.conventions.linear
        self._inputs: dict[str, Input] = {}

    def bind(self, program: Program) -> tuple[Uncertain, Derivation]:
        steps: list[Step] = []
        stack: list[Reals] = []
        self._reserve(program)
        for step in program:
            if isinstance(step, Constant):
                steps.append(step)
                stack.append(np.float64(step.value))
            elif isinstance(step, Apply):
                steps.append(step)
                first = len(stack) - len(step.function.partials)
                self._spend(stack[first:])
                stack[first:] = [step.function(*stack[first:])]
            elif isinstance(step, Lookup):
                steps.append(read_off := self._read_off(step, getattr(stack[-1], "value", stack[-1])))
                stack[-1] = read_off(stack[-1], read_off.error.number)
            elif isinstance(step, Reduce) and step.table is None and step.function == "weighted_mean":
                stack.append(self._weighted_mean(step, steps))
            else:
                steps.append(item := self.input(step))
                stack.append(item.number)
        result = stack[0] if isinstance(stack[0], Uncertain) else Uncertain(stack[0])
        uses = {step.kind for step in program if isinstance(step, Lookup)} | {
            step.function for step in program if isinstance(step, Reduce)
        }
        return result, Derivation(tuple(steps), frozenset(uses))

    def quantity(self, program: Program) -> tuple[Uncertain, Derivation]:
        number, derivation = self.bind(program)
        if not np.isfinite(number.value):
            raise AnalysisError("undefined", why_undefined(derivation, self.state.worksheet, self.definition))
        return number, derivation

    def column(self, program: Program, table: str) -> tuple[Uncertain, Derivation]:
        """A row is empty if a cell that it needs is empty, or, with a problem, if the formula is undefined there."""
        number, derivation = self.bind(program)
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
        if step.name in self.state.values:
            value = self.state.values[step.name]
            derivation = None if value.number.is_column else value.derivation
            return Input(step.name, step.text, value.number, step.unit, derivation)
        fit, _dot, parameter = step.name.partition(".")
        if fit in self.state.fits and parameter in self.state.fits[fit].parameters:
            return Input(step.name, step.text, self.state.fits[fit].parameters[parameter].number, step.unit)
        return Input(step.name, step.text, constant(step.name)[0], step.unit)

    def _kept_column(self, program: Program, table: str) -> Uncertain:
        return self.state.tables[table].kept(self.column(program, table)[0])

    def _reduced(self, step: Reduce) -> Input:
        # Kept, so that mean(t.x) is one and the same error wherever it is written.
        key = (step.needs, step.text)
        if key not in self.state.reductions:
            self.state.reductions[key] = self._computed(step)
        item = self.state.reductions[key]
        if isinstance(item.account, columns.Consistency):
            self._check_consistency(item.account)
        return item

    def _computed(self, step: Reduce) -> Input:
        definitions = self.state.worksheet.definitions
        keys = [*step.needs, *([f"tables.{step.table}"] if step.table else [])]
        shared = all(definitions[key].reach == Reach.SHARED for key in keys)
        first = step.arguments[0]
        name = first[0].name if step.table and len(first) == 1 and isinstance(first[0], Load) else step.text
        origin = Origin(name, unit=step.unit, shared=shared)
        if step.table is None:
            values = np.array([self.quantity(argument)[0].value for argument in step.arguments])
            return Input(name, step.text, columns.midrange(values, origin), step.unit, is_reduction=True)
        arguments = [self._kept_column(argument, step.table) for argument in step.arguments]
        column, sample = arguments[0], self.state.tables[step.table].sample
        self.state.meter.hold(len(column.value) * (1 + len(column.terms)))
        n = int(np.count_nonzero(~np.isnan(column.value)))
        needed = {"count": 0, "sd": 2, "correlation": 2}.get(step.function, 1)
        if n < needed:
            message = _("“{text}” is waiting for more complete rows.")
            raise NotYetError(message.format(text=excerpt(step.text)))
        account: object = None
        match step.function:
            case "mean":
                number, account = columns.mean(column, origin, sample, self.linear)
            case "weighted_mean":
                number, account = columns.weighted_mean(
                    self.state.tables[step.table].weighable(column), sample, self.linear
                )
            case "sum":
                number = column.weighted_sum(1.0 * ~np.isnan(column.value))
            case "midrange":
                number = columns.midrange(column.value, origin)
            case "correlation":
                if (r := columns.correlation([argument.value for argument in arguments])) is None:
                    raise AnalysisError("undefined", _("A correlation needs two columns that both vary."))
                number = Uncertain(np.float64(r))
            case _:
                number = Uncertain(np.float64(n if step.function == "count" else summarise(column.value).sd))
        return Input(name, step.text, number, step.unit, account=account, is_reduction=True)

    def _weighted_mean(self, step: Reduce, steps: list[Step]) -> Uncertain:
        """Its arguments stay in the derivation, so each has its row in the budget."""
        bound = [self.quantity(argument) for argument in step.arguments]
        numbers = [number for number, _derivation in bound]
        sizes = np.array([uncertainty(number, self.linear) for number in numbers])
        weights, consistency = columns.weights_for(np.array([number.value for number in numbers]), sizes)
        self._check_consistency(consistency)
        combination = linear_combination(list(weights))
        steps += [*(part for _number, derivation in bound for part in derivation.steps), Apply(combination)]
        result: Uncertain = combination(*numbers)
        return result

    def _check_consistency(self, consistency: columns.Consistency) -> None:
        if consistency.p < 0.05:
            message = _(
                "These values disagree by more than their uncertainties allow (χ² = {chi2} for {dof}), "
                "so their weighted mean looks better than it is. Find the cause, or use midrange."
            )
            self._warn(
                "inconsistent",
                message.format(chi2=show_exact(consistency.chi2, digits=3), dof=dof_in_words(consistency.dof)),
            )

    def _read_off(self, step: Lookup, x: Reals) -> ReadOff:
        curve: Curve
        if step.kind == "interpolate":
            xs, ys = (self._kept_column(program, step.source) for program in step.columns)
            curve = Interpolation(xs, ys, self.state.meter)
        else:
            curve = forward = self.state.fits[step.source].curve
            rounds = 4 * InversePrediction.ITERATIONS if step.kind == "invert" else len(forward.parameters)
            self.state.meter.spend(rounds * forward.steps, np.size(x))
            if step.kind == "invert":
                curve = InversePrediction(forward)
                curve.check_unique(x)
        self._check_span(step, curve, x)
        if step.text not in self._inputs:
            is_first = not any(item.text == step.source for item in self._inputs.values())
            text = step.source if is_first and step.kind == "predict" else step.text
            self._inputs[step.text] = Input(
                step.source, text, curve.error(x), step.unit, shown=curve.value(x), call=step.text
            )
        return ReadOff(curve, self._inputs[step.text])

    def _check_span(self, step: Lookup, curve: Curve, x: Reals) -> None:
        outside = np.flatnonzero(curve.outside(x))
        if not len(outside):
            return
        fit = self.state.worksheet.fits.get(step.source) if step.kind == "predict" else None
        seconds = step.argument_unit.factor if fit and fit.x.clock else None
        shown = [
            show_clock(number * seconds) if seconds else show_exact(number, step.argument_unit.label, 4)
            for number in (np.ravel(x)[outside[0]], *curve.span)
        ]
        if step.kind == "interpolate":
            message = _("{x} lies outside the table, which runs from {low} to {high}.")
        else:
            message = _(
                "{x} lies outside the fitted data, which run from {low} to {high}. The curve may not hold there."
            )
        message = message.format(x=shown[0], low=shown[1], high=shown[2])
        if step.kind != "interpolate":
            self._warn("extrapolation", in_row(int(outside[0]), message) if np.ndim(x) else message)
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

    def _warn(self, code: str, message: str) -> None:
        self._report(Problem(self.definition.key, "warning", code, message))

    def _report(self, problem: Problem) -> None:
        if problem not in self.state.problems:
            self.state.problems.append(problem)
