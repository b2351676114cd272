"""Warnings about results that are computed as written, but perhaps not as meant."""

import math
from collections.abc import Iterator, Mapping

from apps.analysis.language import gettext as _
from apps.analysis.problems import Problem, excerpt
from apps.analysis.worksheet.definitions import FitDefinition, Measurable
from apps.analysis.worksheet.results import Result
from apps.analysis.worksheet.state import State

# In kelvin. A result in °C that is colder than this was more likely meant as a difference.
VERY_COLD = 70


def cautions(state: State, results: Mapping[str, Result]) -> Iterator[Problem]:
    for definition in state.worksheet.definitions.values():
        formula = definition.formula if isinstance(definition, Measurable | FitDefinition) else None
        if formula and formula.in_kelvin and definition.key not in state.concealed:
            message = _(
                "“{names}” is a temperature, so it was taken in kelvin here. If it is a difference of "
                "temperatures, give it the unit Δ°C."
            )
            yield Problem(
                definition.key, "warning", "kelvin", message.format(names=excerpt(", ".join(formula.in_kelvin)))
            )
        if formula and definition.key not in state.concealed:
            yield from (Problem(definition.key, "warning", "kelvin", doubt) for doubt in formula.doubts)
            if formula.has_turns_as_angles:
                message = _(
                    "In a formula one turn counts as the angle 2π, so rpm is an angular speed. To count turns, "
                    "give the reading the unit 1/min."
                )
                yield Problem(definition.key, "warning", "turns", message)
    for name, result in results.items():
        key = state.worksheet.quantities[name].key
        if caution := _first_order_caution(result):
            yield Problem(key, "warning", "first-order", caution)
        elif not result.u and (result.readings or (result.reduction and result.reduction.account)):
            message = _(
                "There is no scatter to go by, so the uncertainty comes out as 0. Add the instrument’s resolution."
            )
            yield Problem(key, "warning", "no-uncertainty", message)
        if (
            result.derivation
            and result.unit.offset
            and 0 < result.value * result.unit.factor + result.unit.offset < VERY_COLD
        ):
            formula = state.worksheet.quantities[name].formula
            if formula and formula.is_from_kelvin:
                message = _(
                    "This was converted from kelvin as a temperature. If it is a difference, give it the unit Δ°C."
                )
                yield Problem(key, "warning", "kelvin", message)


def _first_order_caution(result: Result) -> str | None:
    if not math.isfinite(result.u):
        return _("The formula is infinitely steep here, so the usual rule gives no uncertainty. Use Monte Carlo.")
    if result.derivation and (stationary := result.derivation.stationary_inputs()):
        message = _(
            "The formula is flat in “{names}” at this point, so the usual rule misses that uncertainty. "
            "Monte Carlo shows its effect."
        )
        return message.format(names=", ".join(item.text for item in stationary))
    return None
