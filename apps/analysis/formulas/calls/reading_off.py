"""Reading values off a table or a fitted curve."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from apps.analysis.formulas.calls.definition import FormulaFunction, NamedFit, Written
from apps.analysis.formulas.expressions import Expression, combined, converted
from apps.analysis.formulas.operands import Operands
from apps.analysis.formulas.program import Lookup, MakeCurve
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_exact
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.propagation.derivation import Curve
from apps.analysis.statistics import crossings
from apps.analysis.statistics.distributions import coverage_factor
from apps.analysis.statistics.interpolation import Interpolation
from apps.analysis.uncertainty.combining import degrees_of_freedom, uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.units.unit import Unit

MOST_PLACES_SHOWN = 5


def _on_fit(call: Written, make_curve: MakeCurve, given: Unit, result: Unit) -> Expression:
    name, argument = call.fits[0].name, converted(call.arguments[0], given)
    function = "" if call.node.function == name else call.node.function
    lookup = Lookup(function, make_curve, name, call.node.text, result, given)
    expression = combined([argument], (*argument.steps, lookup), result, call.node.text)
    return replace(expression, needs=expression.needs | {f"fits.{name}"})


def _forward(given: Operands) -> Curve:
    curve = given.fits[0].curve
    given.meter.spend(len(curve.parameters) * curve.steps, np.size(given.numbers[0].value))
    return curve


def _slope(given: Operands) -> Curve:
    _forward(given)
    return given.fits[0].curve.derivative()


def _inverse(given: Operands) -> Curve:
    fit, y = given.fits[0], given.numbers[0]
    curve = fit.curve.inverse()
    given.meter.spend(4 * curve.ITERATIONS * fit.curve.steps, np.size(y.value))
    curve.check_unique(y.value)
    x = np.ravel(curve.value(y.value))
    if len(x := x[~np.isnan(x)]):
        steepest = x[np.argmax(np.abs(fit.curve.slope(x)))]
        if _may_be_zero(fit.curve.slope(steepest), fit.curve.derivative().error(steepest)):
            message = _(
                "“{text}” has no answer: the fitted curve’s slope there could be 0, so y does not determine x. Measure "
                "more points, or over a wider range."
            )
            raise AnalysisError("ambiguous-inverse", message.format(text=excerpt(given.text)))
    return curve


def _may_be_zero(slope: float, error: Uncertain) -> bool:
    """Return whether a slope's 95 % interval holds 0. What is divided by it then has no finite one (Fieller)."""
    return bool(abs(slope) <= coverage_factor(0.95, degrees_of_freedom(error)) * uncertainty(error))


def _compile_interpolation(call: Written) -> Expression:
    xs, ys, x = call.arguments
    columns = combined([xs, ys], (), ys.unit, call.node.text)
    if not (xs.table and ys.table):
        raise AnalysisError("arguments", _("Write interpolate(table.x, table.y, value of x)."))
    x = converted(x, xs.unit)
    lookup = Lookup("interpolate", _interpolation, xs.table, call.node.text, ys.unit, xs.unit, (xs, ys))
    return combined([replace(columns, table=None), x], (*x.steps, lookup), ys.unit, call.node.text)


def _interpolation(given: Operands) -> Curve:
    x, xs, ys = given.numbers
    curve = Interpolation(xs, ys, given.meter)
    if found := curve.several_answers(x.value):
        row, answers = found
        shown = [show_exact(y, given.units[2].label, 4) for y in answers[:MOST_PLACES_SHOWN]]
        message = _(
            "“{text}” has several answers, since its first column turns back at row {row}: {places}. Choose the rows "
            "with where(column, condition), or put them in order."
        )
        places = "; ".join(shown + ["…"] * (len(answers) > len(shown)))
        raise AnalysisError("several-crossings", message.format(text=excerpt(given.text), row=row + 1, places=places))
    return curve


def _compile_crossing(call: Written) -> Expression:
    if call.fits:
        first, second = call.fits
        return call.computed(partial(_curves_meet, first, second), [], first.x)
    xs, ys = call.columns(2)
    return call.computed(_level_passed, [xs, ys, converted(call.arguments[2], ys.unit)], xs.unit)


def _level_passed(given: Operands) -> Uncertain:
    xs, ys, level = given.numbers
    above = ys - level
    if np.count_nonzero(~np.isnan(xs.value + above.value)) < 2:
        raise given.waiting()
    found = crossings.of_rows(xs.value, above.value)
    if not found:
        message = _("“{text}” has no answer: the column stays between {low} and {high}, and never passes the level.")
        low, high = (show_exact(end(ys.value), given.units[1].label, 4) for end in (np.nanmin, np.nanmax))
        raise AnalysisError("no-crossing", message.format(text=excerpt(given.text), low=low, high=high))
    found = [one for one in found if not (one.t and _bridges_a_gap(given, *one.rows))]
    if not found:
        message = _("“{text}” has no answer: the column passes the level only in rows that its condition leaves out.")
        raise AnalysisError("no-crossing", message.format(text=excerpt(given.text)))
    _refuse_several(given, [crossing.x for crossing in found], _("Choose one with where(column, condition)."))
    return found[0].with_errors(xs, above)


def _bridges_a_gap(given: Operands, first: int, second: int) -> bool:
    return second > first + 1 and bool(given.gaps[first:second].any())


def _curves_meet(first: NamedFit, second: NamedFit, given: Operands) -> Uncertain:
    gap = crossings.Gap(
        given.fits[0].curve, given.fits[1].curve, first.x.conversion_to(second.x), second.y.conversion_to(first.y)
    )
    scale, shift = second.x.conversion_to(first.x)
    ends = [*given.spans[0], *(end * scale + shift for end in given.spans[1])]
    given.meter.spend(100 * sum(fit.curve.steps for fit in given.fits), crossings.GRID)
    found = gap.zeros(min(ends), max(ends))
    if not found:
        message = _("“{text}” has no answer: the curves do not meet between {low} and {high}.")
        low, high = (show_exact(end(ends), first.x.label, 4) for end in (min, max))
        raise AnalysisError("no-crossing", message.format(text=excerpt(given.text), low=low, high=high))
    _refuse_several(given, found, _("Fit the curves to a shorter table."))
    if _may_be_zero(*gap.slope_with_error(found[0])):
        message = _(
            "“{text}” has no answer: within their uncertainties the curves may be parallel there. Measure more points, "
            "further from where they meet."
        )
        raise AnalysisError("no-crossing", message.format(text=excerpt(given.text)))
    return gap.with_errors(found[0])


def _refuse_several(given: Operands, places: Sequence[float], cure: str) -> None:
    if len(places) > 1:
        shown = [show_exact(x, given.origin.unit.label, 4) for x in places[:MOST_PLACES_SHOWN]]
        listed = "; ".join(shown + ["…"] * (len(places) > len(shown)))
        message = _("“{text}” has several answers: {places}.").format(text=excerpt(given.text), places=listed)
        raise AnalysisError("several-crossings", f"{message} {cure}")


# Calling a fit by its own name.
FITTED = FormulaFunction(
    "",
    ["x"],
    lambda call: _on_fit(call, _forward, call.fits[0].x, call.fits[0].y),
    lambda: _("the fitted curve’s y at this x"),
    lambda: _("The value is read off the fitted curve, whose own uncertainty there is part of the budget."),
)
READING_OFF = [
    FormulaFunction(
        "interpolate",
        ["xs, ys, x"],
        _compile_interpolation,
        lambda: _("y between two rows of a table"),
        lambda: _("The value is read off a straight line between the two neighbouring rows of the table."),
    ),
    FormulaFunction(
        "crossing",
        ["xs, ys, level", "f, g"],
        _compile_crossing,
        lambda: _("x where y passes a level, or where two fits meet"),
        lambda: _("An error in height moves a crossing sideways: the shallower the crossing, the further."),
    ),
    FormulaFunction(
        "x_at",
        ["f, y"],
        lambda call: _on_fit(call, _inverse, call.fits[0].y, call.fits[0].x),
        lambda: _("x where a fitted curve has this y"),
        lambda: _("The fitted curve is read backwards, from y to x; its own uncertainty is part of the budget."),
    ),
    FormulaFunction(
        "slope_at",
        ["f, x"],
        lambda call: _on_fit(call, _slope, call.fits[0].x, call.fits[0].y.interval / call.fits[0].x.interval),
        lambda: _("slope of a fitted curve"),
        lambda: _("The slope is that of the fitted curve, with the uncertainty that its parameters give it there."),
    ),
]
