"""Values in °C or °F that may be temperatures or differences of two, and kelvins that may be either."""

import math
import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from apps.analysis.arrays import Reals
from apps.analysis.formulas.ambiguity.formula import Formula
from apps.analysis.formulas.ambiguity.rewriting import Ambiguity, Choice, Edit, Spot
from apps.analysis.formulas.ambiguity.terms import KEEPING_THE_UNIT, listed
from apps.analysis.formulas.expressions import CELSIUS_ZERO
from apps.analysis.formulas.program import Lookup, Reduce, run
from apps.analysis.formulas.tree import Call, Name, Node, Number, Power, Product, Sum, walk
from apps.analysis.language import gettext as _
from apps.analysis.problems import Change
from apps.analysis.units.parsing import read_unit

_DIFFERENCE = re.compile(
    r"^(?:[dDΔ∆δ]_?(?:[Tθϑ]|[Tt]heta|[Tt]emp|t$)|[Dd]elta)|[Δ∆]"
    r"|(?i:(?<![a-z])(?:rise|drop|diff|difference|change|increase|decrease|depression|elevation)(?![a-z]))"
)
# Beside these a temperature is absolute: the gas constant and Boltzmann's, by their units and values in SI.
_THERMAL_CONSTANTS = {"J/(mol K)": 8.314, "J/K": 1.381e-23, "J/(kg K)": 287.05}
_THERMAL_NAMES = re.compile(r"const\.(?:R|k|k_B|sigma)|R|R_(?:gas|air|s|specific)|k_?[Bb]")
_REFERENCE = re.compile(r"(?i)ref|true|lit|accept|theor|exp|known|actual|nominal|meas|tab")
_HOT = re.compile(r"(?i)T_?h$|hot")
# No step of temperature in a teaching laboratory is typed as this many kelvins.
LARGEST_STEP = 200


def open_temperature(formula: Formula) -> Ambiguity | None:
    """Find a value whose number depends on whether it is a temperature or a difference."""
    if not any(formula.unit(node).is_temperature for node in formula.nodes):
        return None
    searches = (
        _zero_by_hand,
        _kelvins_subtracted,
        _share_of_ice_point,
        _step_among_differences,
        _taken_in_kelvin,
        _relative_error,
        _result_from_kelvin,
        _result_per_degree,
    )
    return next(filter(None, (search(formula) for search in searches)), None)


def _zero_by_hand(formula: Formula) -> Ambiguity | None:
    """Find 273.15 added to °C, or taken from kelvins for a result in °C."""
    for node in (node for node in formula.nodes if isinstance(node, Sum)):
        for sign, term in node.terms if len(node.terms) > 1 else ():
            if not _is_zero(formula, term, sign):
                continue
            others = [(own, formula.unit(other)) for own, other in node.terms if other is not term]
            on_a_scale = sum(own for own, unit in others if unit.offset) > 0
            is_result = formula.expression.unit.offset and _is_linear(formula, node)
            if not (on_a_scale if sign > 0 else is_result and not on_a_scale):
                continue
            cause = _("Temperatures are converted for you, so “{text}” may convert one a second time.")
            spot = formula.spot(term)
            return Ambiguity(
                cause.format(text=spot.text),
                [
                    Choice(_("It only converts the unit"), {formula.spot(node): without_term(node, term)}),
                    Choice(_("It is a step as well"), {spot: _as_a_step(formula, spot, sign)}, is_former=True),
                ],
            )
    return None


def counts_from_ice_point(formula: Formula) -> bool:
    """Tell whether a formula gives kelvins less 273.15 K, which is a number of °C."""
    tree = formula.tree
    if not isinstance(tree, Sum) or not formula.unit(tree).is_temperature or formula.expression.unit.offset:
        return False
    return any(sign < 0 and _is_zero(formula, term, sign) for sign, term in tree.terms)


def _is_zero(formula: Formula, node: Node, sign: int) -> bool:
    unit = formula.unit(node)
    # A name such as T_ice is a temperature of its own, unless it is added.
    is_step = isinstance(node, Number) or (not unit.offset and sign > 0)
    if not (unit.is_temperature and unit.level != 0 and is_step):
        return False
    value = float(node.digits) * unit.factor if isinstance(node, Number) else formula.about(node).value
    return abs((value or 0) - CELSIUS_ZERO) < 0.2


def _is_linear(formula: Formula, node: Node | None) -> bool:
    """Tell whether a part reaches the result as a temperature, through sums and means."""
    while node is not None and formula.unit(node).is_temperature:
        node = formula.source.parents.get(node)
    return node is None


def without_term(total: Sum, term: Node) -> Edit:
    """Return the edit that leaves a term out of a sum."""

    def edit(_text: str, below: Sequence[str]) -> str:
        kept = [(sign, text) for (sign, node), text in zip(total.terms, below, strict=True) if node is not term]
        return "".join((" + " if sign > 0 else " - ") + text for sign, text in kept).removeprefix(" + ").strip()

    return edit


def _as_a_step(formula: Formula, spot: Spot, sign: int) -> Edit:
    """Return the edit that writes a term as the step which the engine takes it for."""
    unit = formula.unit(spot.node)
    if isinstance(spot.node, Number) and (sign > 0 or not unit.offset):
        return spot.replaced(f"{float(spot.node.digits) * unit.factor + unit.offset:.12g}[Δ°C]")
    if isinstance(spot.node, Number):
        return spot.replaced("in_kelvin({})")
    return spot.in_product("{} / 1[K] * 1[Δ°C]")


def _kelvins_subtracted(formula: Formula) -> Ambiguity | None:
    """Find t - T, with t in °C and T in K. It matters only where the result is not taken in kelvin."""
    for node in formula.nodes:
        if not (isinstance(node, Sum) and formula.unit(node).offset) or node.text in formula.expression.in_kelvin:
            continue
        if formula.unit(formula.tree).offset and not formula.expression.unit.offset:
            continue
        for term in _subtracted_kelvins(formula, node):
            on_a_scale = [formula.spot(other) for other in node.children if formula.unit(other).offset]
            spot = formula.spot(term)
            likely = {other: other.replaced("in_kelvin({})") for other in on_a_scale}
            if isinstance(term, Number):
                celsius = float(term.digits) * formula.unit(term).factor - CELSIUS_ZERO
                likely = {
                    spot: spot.replaced(f"{celsius:.12g}[°C]" if celsius >= 0 else f"({celsius:.12g}[Δ°C] + 0[°C])")
                }
            return Ambiguity(
                _("“{text}” may be a temperature, or a step down from one.").format(text=spot.text),
                [
                    Choice(_("It is a temperature"), likely),
                    Choice(_("It is a step"), {spot: _as_a_step(formula, spot, -1)}, is_former=True),
                ],
            )
    return None


def _subtracted_kelvins(formula: Formula, total: Sum) -> Iterator[Node]:
    for sign, term in total.terms:
        unit = formula.unit(term)
        if sign < 0 and not unit.offset and unit.level != 0:
            is_large = isinstance(term, Number) and float(term.digits) * unit.factor > LARGEST_STEP
            if is_large or (unit.level and not _is_named_difference(formula, term)):
                yield term


def _share_of_ice_point(formula: Formula) -> Ambiguity | None:
    """Find 1 + t/273[K], the usual way to write T/T₀ with t counted from 0 °C."""
    for total in (node for node in formula.nodes if isinstance(node, Sum)):
        if not any(sign > 0 and formula.parts[term].constant == 1 for sign, term in total.terms):
            continue
        for sign, term in total.terms:
            if sign < 0 or not isinstance(term, Product) or [power for power, _factor in term.factors] != [1, -1]:
                continue
            above, below = term.children
            value = float(below.digits) if isinstance(below, Number) else formula.about(below).value
            is_ice_point = formula.unit(below).is_temperature and abs((value or 0) - CELSIUS_ZERO) < 0.2
            if is_ice_point and formula.unit(above).label == "°C" and _is_taken_in_kelvin(formula, above):
                is_step = isinstance(below, Number) and formula.unit(below).offset
                return _difference_or_temperature(formula, [above, below] if is_step else [above], is_plain=True)
    return None


def _step_among_differences(formula: Formula) -> Ambiguity | None:
    """Find a number in °C in a ratio with differences alone. In an exponent, as for Q₁₀, it is plainly a step."""
    for top in formula.nodes:
        parent = formula.source.parents.get(top)
        if not isinstance(top, Product) or isinstance(parent, Product):
            continue
        leaves = [factor for _power, factor in _factors(top, 1) if not isinstance(factor, Product)]
        degrees = [factor for factor in leaves if formula.unit(factor).is_temperature]
        numbers = [one for one in degrees if isinstance(one, Number) and _is_taken_in_kelvin(formula, one)]
        others = [one for one in degrees if one not in numbers]
        if not (numbers and others) or any(_is_thermal_constant(formula, factor) for factor in leaves):
            continue
        if all(formula.unit(one).level == 0 for one in others) and _counted_from_zero(formula).isdisjoint(numbers):
            return _difference_or_temperature(formula, numbers, isinstance(parent, Power) and parent.exponent is top)
    return None


def _difference_or_temperature(formula: Formula, nodes: Sequence[Node], is_plain: bool) -> Ambiguity:
    """Return the choice between counting parts from the zero of their scale and from absolute zero."""
    spots = list(map(formula.spot, nodes))
    differences = Choice(_("It is a difference"), {spot: _as_a_difference(formula, spot) for spot in spots})
    return Ambiguity(_cause_of_difference(spots), [differences, _as_temperatures(spots)], is_plain)


def _as_a_difference(formula: Formula, spot: Spot) -> Edit:
    symbol = formula.unit(spot.node).label
    if isinstance(spot.node, Number):
        return spot.replaced(f"{spot.node.digits}[Δ{symbol}]")
    return spot.in_sum(f"{{}} - 0[{symbol}]")


def _as_temperatures(spots: list[Spot]) -> Choice:
    return Choice(_("It is a temperature"), {spot: spot.replaced("in_kelvin({})") for spot in spots}, is_former=True)


def _cause_of_difference(spots: list[Spot]) -> str:
    cause = _("“{text}” may be a temperature, which counts from absolute zero here, or a difference of two.")
    return cause.format(text=listed(spots))


def _taken_in_kelvin(formula: Formula) -> Ambiguity | None:
    """Find a value in °C that is counted from absolute zero, unless the law plainly needs that."""
    from_zero = _counted_from_zero(formula)
    taken = [node for node in formula.nodes if node not in from_zero and _is_taken_in_kelvin(formula, node)]
    absolute = _absolute_by_law(formula) if taken else set()
    nodes = [node for node in taken if _may_be_difference(formula, node, node in absolute)]
    if not nodes or _is_alike_on_any_scale(formula):
        return None
    named = [part for node in nodes for part in _temperatures_in(formula, node) if _is_named_difference(formula, part)]
    differences = named or [part for node in nodes for part in _differences_in(formula, node)]
    edits: dict[Spot, Edit] = {}
    units = []
    for spot in map(formula.spot, differences):
        if key := formula.about(spot.node).unit_key:
            units.append(Change(key, f"Δ{formula.unit(spot.node).label}"))
        else:
            edits[spot] = _as_a_difference(formula, spot)
    return Ambiguity(
        _cause_of_difference(list(map(formula.spot, differences))),
        [
            Choice(_("It is a difference"), edits, tuple(dict.fromkeys(units))),
            _as_temperatures(list(map(formula.spot, nodes))),
        ],
    )


def _relative_error(formula: Formula) -> Ambiguity | None:
    """Find an error or a spread as a share of a value in °C: abs(T - Tref)/Tref, sd(T)/mean(T), abs(T/Tref - 1)."""
    for top in formula.nodes:
        if not isinstance(top, Product) or isinstance(formula.source.parents.get(top), Product):
            continue
        factors = sorted(_with_dimension(formula, top, 1), key=lambda factor: factor[0])
        if [power for power, _factor in factors] != [-1, 1]:
            continue
        (_below, whole), (_above, part) = factors
        if not (_is_taken_in_kelvin(formula, whole) and formula.unit(part).is_temperature):
            continue
        outer = list(_around(formula, top))
        is_unsigned = any(isinstance(node, Call) and node.function == "abs" for node in outer)
        is_shifted = any(isinstance(node, Sum) and len(node.terms) > 1 for node in outer)
        is_law = any(
            formula.unit(node).dimension or (isinstance(node, Call) and node.function not in KEEPING_THE_UNIT)
            for node in outer
        )
        if formula.unit(part).level == 0:
            nodes, is_error = [whole], not is_shifted and (is_unsigned or not _is_carnot(part, whole))
        else:
            nodes, is_error = [part, whole], is_shifted and is_unsigned and _is_taken_in_kelvin(formula, part)
        if is_error and not is_law:
            return _on_its_scale_or_in_kelvin(formula, nodes)
    return None


def _on_its_scale_or_in_kelvin(formula: Formula, nodes: list[Node]) -> Ambiguity:
    spots, scale = list(map(formula.spot, nodes)), formula.unit(nodes[-1]).label
    # A sum of two temperatures has the zero twice.
    own = {spot: spot.in_sum("{}" + f" - 0[{scale}]" * round(formula.unit(spot.node).level or 1)) for spot in spots}
    cause = _("A share of “{text}” depends on whether it counts from 0 {unit} or from absolute zero.")
    former = replace(_as_temperatures(spots), meaning=_("It is taken in {unit}").format(unit="K"))
    likely = Choice(_("It is taken in {unit}").format(unit=scale), own)
    return Ambiguity(cause.format(text=spots[-1].text, unit=scale), [likely, former])


def _with_dimension(formula: Formula, node: Node, power: int) -> Iterator[tuple[int, Node]]:
    """Yield the factors that are no pure numbers, with their powers. A mean such as (T1 + T2)/2 is one factor."""
    if isinstance(node, Product) and not formula.unit(node).offset:
        for own, factor in node.factors:
            yield from _with_dimension(formula, factor, power * own)
    elif formula.unit(node).dimension:
        yield power, node


def _around(formula: Formula, node: Node) -> Iterator[Node]:
    while (parent := formula.source.parents.get(node)) is not None:
        yield (node := parent)


def _is_carnot(difference: Node, whole: Node) -> bool:
    """Tell whether a quotient is (Th - Tc)/Th or dT/Th. Only its names tell (Tref - T)/Tref from that."""
    if isinstance(difference, Name):
        return bool(_HOT.search(whole.text))
    if not isinstance(difference, Sum):
        return False
    names = (node.name.rpartition(".")[2] for node in walk(difference) if isinstance(node, Name))
    is_from_whole = [term.text for sign, term in difference.terms if sign > 0] == [whole.text]
    return is_from_whole and not any(_REFERENCE.search(name) for name in names)


def _is_taken_in_kelvin(formula: Formula, node: Node) -> bool:
    unit, parent = formula.unit(node), formula.source.parents.get(node)
    if not unit.offset or unit.level == 0:
        return False
    if parent is None:
        return unit.level != 1 or not formula.expression.unit.offset
    if isinstance(parent, Call) and parent.function == "in_kelvin":
        return False
    is_here = formula.parts[node].text in formula.parts[parent].in_kelvin and not formula.unit(parent).offset
    return is_here and formula.parts[node].text in formula.expression.in_kelvin


def _counted_from_zero(formula: Formula) -> set[Node]:
    """Return the factors that stand beside a coefficient per °C."""
    products = (node for node in formula.nodes if isinstance(node, Product))
    per_degree = (one for one in products if sum(power * formula.unit(f).degrees for power, f in one.factors) < 0)
    return {factor for product in per_degree for power, factor in product.factors if power > 0}


def _may_be_difference(formula: Formula, node: Node, is_absolute: bool) -> bool:
    if isinstance(node, Sum) and any(_subtracted_kelvins(formula, node)):
        return False
    if any(_is_named_difference(formula, part) for part in _temperatures_in(formula, node)):
        return True
    parent = formula.source.parents.get(node)
    if parent is None:
        return formula.unit(node).level != 1
    if isinstance(parent, Call):
        return parent.function not in ("sqrt", "ln", "log10") and not (
            parent.function == "sum" and formula.expression.unit.is_temperature
        )
    return not (isinstance(parent, Power) or is_absolute)


def _absolute_by_law(formula: Formula) -> set[Node]:
    """Return the factors of products that are laws of absolute temperature: R T, p V / T, 1 / T and T1 / T2."""
    found: set[Node] = set()
    for top in formula.nodes:
        if isinstance(top, Product) and not isinstance(formula.source.parents.get(top), Product):
            factors = list(_factors(top, 1))
            leaves = [(p, f) for p, f in factors if not isinstance(f, Product) and f not in formula.plain_numbers]
            if _is_absolute_law(formula, leaves):
                found.update(factor for _power, factor in factors)
    return found


def _is_absolute_law(formula: Formula, factors: list[tuple[int, Node]]) -> bool:
    powers = {power for power, factor in factors if formula.unit(factor).is_temperature}
    others = [factor for _power, factor in factors if not formula.unit(factor).is_temperature]
    if len(powers) > 1 or any(_is_thermal_constant(formula, factor) for factor in others):
        return True
    if any("K" in dict(formula.unit(factor).dimension) for factor in others):
        return False
    of_a_gas = {read_unit(text).dimension for text in ("Pa", "L")}
    is_gas = any(formula.unit(part).dimension in of_a_gas for factor in others for part in walk(factor))
    return is_gas or (powers == {-1} and not others)


def _factors(node: Node, power: int) -> Iterator[tuple[int, Node]]:
    """Yield a product and all that it is multiplied out into, each with its power."""
    yield power, node
    for own, factor in node.factors if isinstance(node, Product) else ():
        yield from _factors(factor, power * own)


def _is_thermal_constant(formula: Formula, node: Node) -> bool:
    unit = formula.unit(node)
    if isinstance(node, Name) and _THERMAL_NAMES.fullmatch(node.name) and dict(unit.dimension).get("K", 0) < 0:
        return True
    value = float(node.digits) * unit.factor if isinstance(node, Number) else formula.about(node).value
    return value is not None and any(
        unit.dimension == read_unit(text).dimension and math.isclose(value, size, rel_tol=0.005)
        for text, size in _THERMAL_CONSTANTS.items()
    )


def _temperatures_in(formula: Formula, node: Node) -> list[Node]:
    return [part for part in walk(node) if formula.unit(part).offset and isinstance(part, Name)]


def _differences_in(formula: Formula, node: Node) -> list[Node]:
    """Return the parts that would have to be differences: in T1 + T2 the second, and otherwise each name."""
    if isinstance(node, Sum) and len(node.terms) > 1:
        return [term for term in node.children if formula.unit(term).offset][-1:]
    if isinstance(node, Product | Sum):
        return [
            part for child in node.children if formula.unit(child).offset for part in _differences_in(formula, child)
        ]
    return [node]


def _is_named_difference(formula: Formula, node: Node) -> bool:
    if not isinstance(node, Name):
        return False
    about = formula.about(node)
    return about.is_from_ice_point or any(map(_DIFFERENCE.search, (node.name.rpartition(".")[2], about.label)))


def _is_alike_on_any_scale(formula: Formula) -> bool:
    """Tell whether the zero of temperature drops out, as from m c T2 - m c T1 or a mixture's weighted temperature.

    The formula is worked out for arbitrary values, and again with every temperature raised by the same step.
    """
    expression, step = formula.expression, 10.0
    if any(isinstance(one, Reduce) and any(a.in_kelvin for a in one.arguments) for one in expression.steps):
        return False

    def result(shift: float) -> float:
        def value(load: Any, stack: list[Reals]) -> Reals:
            if isinstance(load, Lookup):
                stack.pop()
            is_shifted = load.unit.is_temperature and load.unit.level == 1
            return np.float64(random.Random(load.text).uniform(1, 2) + is_shifted * shift / load.unit.factor)  # noqa: S311

        with np.errstate(all="ignore"):
            return float(run(expression.steps, value))

    if expression.is_condition or (expression.unit.is_temperature and not expression.unit.offset):
        return False
    moved = step / expression.unit.factor if expression.unit.offset else 0
    is_single = len(_temperatures_in(formula, formula.tree)) < 2
    return not is_single and math.isclose(result(step) - moved, result(0), rel_tol=1e-7)


def _result_from_kelvin(formula: Formula) -> Ambiguity | None:
    """Find a result in °C that comes out in kelvins, which may be a difference: Q / (m c)."""
    found, wanted, tree = formula.unit(formula.tree), formula.expression.unit, formula.tree
    if found.offset or found.level == 0 or not wanted.offset or _is_explicit(tree):
        return None
    for node in formula.nodes:
        unit = formula.unit(node)
        is_temperature = unit.is_temperature and unit.level and not _is_named_difference(formula, node)
        is_large = isinstance(node, Number) and unit.is_temperature and float(node.digits) > LARGEST_STEP
        is_given = is_temperature and not isinstance(node, Product | Sum)
        is_logarithm = isinstance(node, Call) and node.function in ("ln", "log10")
        is_pressure = unit.dimension == read_unit("Pa").dimension
        if is_given or is_large or is_logarithm or is_pressure or _is_thermal_constant(formula, node):
            return None
    spot, key = formula.spot(tree), formula.source.key
    if key[-1:] == ("formula",) and "u" not in key[2:]:
        likely = Choice(_("It is a difference"), {}, (Change((*key[:-1], "unit"), f"Δ{wanted.label}"),))
    else:
        likely = Choice(_("It is a difference"), {spot: spot.in_sum("{} + 0[°C]")})
    former = Choice(_("It is a temperature"), {spot: spot.replaced("in_kelvin({})")}, is_former=True)
    cause = _("The formula gives kelvins, which may be a temperature to convert to {unit}, or a difference.")
    return Ambiguity(cause.format(unit=wanted.label), [likely, former])


def _result_per_degree(formula: Formula) -> Ambiguity | None:
    """Find a result in kelvins that comes through a coefficient per °C, and so may count from 0 °C."""
    found, wanted, spot = formula.unit(formula.tree), formula.expression.unit, formula.spot(formula.tree)
    if not (found.is_temperature and found.degrees > 0 and wanted.level and not wanted.offset):
        return None
    names = [str(name) for name in formula.source.key[-2:-1]]
    if _is_explicit(formula.tree) or any(map(_DIFFERENCE.search, names)):
        return None
    scale = "°F" if any("°F" in dict(formula.unit(node).symbols) for node in formula.nodes) else "°C"
    return Ambiguity(
        _("This comes through a coefficient per {unit}, so it may be a temperature or a difference.").format(
            unit=scale
        ),
        [
            Choice(_("It is a temperature"), {spot: spot.in_sum(f"{{}} + 0[{scale}]")}),
            Choice(_("It is a difference"), {spot: spot.replaced("in_kelvin({})")}, is_former=True),
        ],
    )


def _is_explicit(tree: Node) -> bool:
    return isinstance(tree, Call) and tree.function == "in_kelvin"
