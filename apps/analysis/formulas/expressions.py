"""Arithmetic on pieces of a formula, which checks and converts their units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from apps.analysis.formulas import functions
from apps.analysis.formulas.functions import Function, affine
from apps.analysis.formulas.program import Apply, Constant, Program, run
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.unit import ONE, Unit

CELSIUS_ZERO, FAHRENHEIT_ZERO = 273.15, 459.67 / 1.8


@dataclass(frozen=True)
class Expression:
    """Steps that give a number in `unit`; a column, if `table` is set.

    `in_kelvin` lists the temperatures that had to be taken in kelvin.
    `raised` keeps the base and exponent of a temperature's power, for a coefficient per °C² to claim.
    `logarithms` lists what had a unit when its logarithm was taken, and `calls` the functions used.
    """

    steps: Program
    unit: Unit
    text: str
    table: str | None = None
    needs: frozenset[str] = frozenset()
    in_kelvin: tuple[str, ...] = ()
    raised: "tuple[Expression, Expression] | None" = None
    logarithms: tuple[tuple[str, Unit], ...] = ()
    calls: frozenset[str] = frozenset()
    is_text: bool = False
    is_condition: bool = False

    @property
    def constant(self) -> float | None:
        """The value, if this is a pure number written out in the formula."""
        if self.unit.symbols or not all(type(step) in (Constant, Apply) for step in self.steps):
            return None
        with np.errstate(all="ignore"):
            return float(run(self.steps, lambda *_: None))


def combined(operands: Sequence[Expression], steps: Program, unit: Unit, text: str) -> Expression:
    tables = sorted({operand.table for operand in operands if operand.table})
    if len(tables) > 1:
        message = _("“{text}” mixes columns of {first} and {second}, whose rows do not belong together.")
        raise AnalysisError("mixed-tables", message.format(text=excerpt(text), first=tables[0], second=tables[1]))
    needs = frozenset().union(*(operand.needs for operand in operands))
    in_kelvin = tuple(dict.fromkeys(name for operand in operands for name in operand.in_kelvin))
    logarithms = tuple(dict.fromkeys(taken for operand in operands for taken in operand.logarithms))
    calls = frozenset().union(*(operand.calls for operand in operands))
    table = tables[0] if tables else None
    return Expression(steps, unit, text, table, needs, in_kelvin, logarithms=logarithms, calls=calls)


def applied(function: Function, operands: Sequence[Expression], unit: Unit, text: str) -> Expression:
    steps = tuple(step for operand in operands for step in operand.steps)
    return combined(operands, (*steps, Apply(function, operands[0].text)), unit, text)


def rescaled(expression: Expression, scale: float, shift: float, unit: Unit) -> Expression:
    conversion = () if scale == 1 and shift == 0 else (Apply(affine(scale, shift)),)
    return replace(expression, steps=expression.steps + conversion, unit=unit, raised=None)


def converted(expression: Expression, unit: Unit) -> Expression:
    if expression.unit.dimension != unit.dimension:
        message = _("“{text}” comes out as {given}, where {wanted} is needed. Check the formula and the units.")
        given, wanted = expression.unit.described(), unit.described()
        raise AnalysisError("unit-mismatch", message.format(text=excerpt(expression.text), given=given, wanted=wanted))
    return rescaled(expression, *expression.unit.conversion_to(unit), unit)


def absolute(expression: Expression) -> Expression:
    """A temperature on a scale such as °C in kelvin; anything else as it is."""
    if not expression.unit.offset:
        return expression
    if expression.unit.level == 0:
        return converted(expression, read_unit("K").interval)
    in_kelvin = converted(expression, replace(read_unit("K"), level=None))
    return replace(in_kelvin, in_kelvin=(*expression.in_kelvin, expression.text))


def add(terms: Sequence[tuple[int, Expression]], text: str) -> Expression:
    """Terms are brought to the first one's unit. The zeros of temperature scales add up beside the numbers."""
    first = terms[0][1]
    steps: Program = ()
    for sign, term in terms:
        references = {first.unit.decibel_reference, term.unit.decibel_reference} - {""}
        if term.unit.dimension != first.unit.dimension or len(references) > 1:
            message = _("“{first}” ({first_unit}) and “{second}” ({second_unit}) cannot be added or subtracted.")
            names = {"first": excerpt(first.text), "second": excerpt(term.text)}
            units = {"first_unit": first.unit.described(), "second_unit": term.unit.described()}
            raise AnalysisError("unit-mismatch", message.format(**names, **units))
        operations = [functions.ADD if sign > 0 else functions.SUBTRACT] if steps else [functions.NEGATE] * (sign < 0)
        steps += (*rescaled(term, term.unit.factor / first.unit.factor, 0, first.unit).steps, *map(Apply, operations))
    total = combined([term for _sign, term in terms], steps, first.unit, text)
    return _sum_of_temperatures(terms, total) if first.unit.is_temperature else total


def _sum_of_temperatures(terms: Sequence[tuple[int, Expression]], total: Expression) -> Expression:
    offset = sum(sign * term.unit.offset for sign, term in terms)
    on_a_scale = sum(sign * (term.unit.level or 0) for sign, term in terms if term.unit.offset)
    level = sum(sign * (term.unit.level or 0) for sign, term in terms)
    if on_a_scale > 0:  # Beside a temperature in °C, kelvins are a step from it.
        return replace(total, unit=replace(total.unit, offset=offset, level=on_a_scale, degrees=Fraction(0)))
    if level == -1 and any(sign > 0 and term.unit.degrees > 0 for sign, term in terms):
        level, offset = 0, offset + CELSIUS_ZERO  # What was read back through a slope per °C counts from 0 °C.
        return replace(total, unit=replace(total.unit, offset=offset, level=level, degrees=Fraction(0)))
    unknown = level == 0 and any(term.unit.level is None for _sign, term in terms)
    degrees = total.unit.degrees if level == 0 else Fraction(0)
    return replace(total, unit=replace(total.unit, offset=offset, level=None if unknown else level, degrees=degrees))


def multiply(factors: Sequence[tuple[int, Expression]], text: str) -> Expression:
    scaled = _scaled_temperature(factors)
    if scaled is None:
        factors = _with_temperatures_settled(factors)
    steps, unit = factors[0][1].steps, ONE * factors[0][1].unit
    for power, factor in factors[1:]:
        steps += (*factor.steps, Apply(functions.MULTIPLY if power > 0 else functions.DIVIDE, factor.text))
        unit *= factor.unit**power
    if scaled is None and unit.is_temperature:
        levels = [factor.unit.level for power, factor in factors if factor.unit.is_temperature and power > 0]
        if all(level == 0 for level in levels) and (levels or unit.degrees > 0):
            unit = unit.interval
    return combined([factor for _power, factor in factors], steps, scaled or unit, text)


def raise_to(base: Expression, exponent: Expression, text: str) -> Expression:
    exponent = converted(exponent, ONE)
    if not base.unit.dimension:
        return applied(functions.POWER, [converted(base, ONE), exponent], ONE, text)
    number = exponent.constant
    ratio = Fraction(number).limit_denominator(1000) if number is not None and abs(number) <= 1000 else None
    if number is None or ratio is None or abs(ratio - number) > 1e-9:
        message = _(
            "“{base}” has a unit, so its exponent must be a plain number such as 2 or 1/3. Divide by its unit first."
        )
        raise AnalysisError("unit-power", message.format(base=excerpt(base.text)))
    in_kelvin = absolute(base)
    result = applied(functions.POWER, [in_kelvin, exponent], in_kelvin.unit**ratio, text)
    return replace(result, raised=(base, exponent)) if base.unit.offset else result


def _scaled_temperature(factors: Sequence[tuple[int, Expression]]) -> Unit | None:
    """The unit of a temperature times plain numbers, which keeps (T1 + T2)/2 a temperature."""
    if not any(factor.unit.is_temperature for _power, factor in factors):
        return None
    scale, others = 1.0, []
    for power, factor in factors:
        if number := factor.constant:
            scale = scale * number if power > 0 else scale / number
        else:
            others.append((power, factor.unit))
    if len(others) != 1 or others[0][0] < 0:
        return None
    unit = others[0][1]
    level = None if unit.level is None else round(unit.level * scale, 12)
    return replace(unit, offset=unit.offset * scale, level=level)


def _with_temperatures_settled(factors: Sequence[tuple[int, Expression]]) -> list[tuple[int, Expression]]:
    """Beside a coefficient per °C a temperature counts from 0 °C; in any other product it is in kelvin."""
    per_degree = [factor.unit for power, factor in factors if power * factor.unit.degrees < 0]
    if sum(power * factor.unit.degrees for power, factor in factors) >= 0:
        return [(power, absolute(factor)) for power, factor in factors]
    zero = FAHRENHEIT_ZERO if any("°F" in dict(unit.symbols) for unit in per_degree) else CELSIUS_ZERO
    return [(power, _from_zero(factor, zero) if power > 0 else absolute(factor)) for power, factor in factors]


def _from_zero(factor: Expression, zero: float) -> Expression:
    if factor.raised:
        return raise_to(_from_zero(factor.raised[0], zero), factor.raised[1], factor.text)
    unit = factor.unit
    if not unit.offset:
        return factor
    shift = round((unit.offset - (unit.level or 0) * zero) / unit.factor, 9)
    return rescaled(factor, 1, shift, unit.in_compound)
