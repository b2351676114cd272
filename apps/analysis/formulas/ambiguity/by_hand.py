"""Numbers that convert a unit by hand, which the engine would then convert again: `a/b*100` in %, `V/1000` in L."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import combinations

from apps.analysis.formulas.ambiguity.formula import Formula, Term
from apps.analysis.formulas.ambiguity.rewriting import Ambiguity, Choice, Edit, Key, Source, Spot, is_typed
from apps.analysis.formulas.ambiguity.temperatures import without_term
from apps.analysis.formulas.ambiguity.terms import Conversion, Expansion, listed
from apps.analysis.formulas.tree import Condition, Name, Node, Number, Power, Product, Sum, walk
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Change
from apps.analysis.units.literal import read_literally
from apps.analysis.units.unit import ONE, Unit

# People round their factors: 57.3, 4.18, 1.6e-19.
TOLERANCE = 0.004
# What people convert to on the way to a result, besides the same unit without its prefix.
_USUAL_STEPS = {"g": "kg", "mg": "kg", "min": "s", "h": "s", "d": "s", "eV": "J", "cal": "J", "kcal": "J", "in": "m"}
_USUAL_STEPS |= dict.fromkeys(("atm", "bar", "mmHg", "torr", "Torr", "psi"), "Pa")


def converted_twice(formula: Formula, expansion: Expansion) -> Ambiguity | None:
    """Find the factors that equal a conversion which the engine makes."""
    hits = [(conversion, *hit) for conversion in expansion.conversions if (hit := _by_hand(formula, conversion))]
    if not hits:
        return None
    spots = list(dict.fromkeys(spot for _conversion, found, _rest in hits for spot in found))
    likely: dict[Spot, Edit] = {}
    dropped: set[Spot] = set()
    for conversion, found, rest in hits:
        # 100[%] and 180[°]/pi are 1. They keep the unit for what is added later, as in 100 - a/b*100.
        symbols = {symbol for unit in (conversion.term.unit, conversion.unit) for symbol, _power in unit.symbols}
        units = [("°", {"180", "360"})] if "°" in symbols else []
        units += [("%", {"100"})] if any("%" in symbol for symbol in symbols) and len(found) == 1 else []
        named = {spot: unit for spot in found for unit, sizes in units if spot.node.text in sizes}
        if rest != 1:
            likely[found[0]] = found[0].replaced("2")
        elif named:
            likely |= {spot: spot.replaced("{}°" if unit == "°" else "{}[%]") for spot, unit in named.items()}
        else:
            dropped.update(found)
    factors = [spot for spot in spots if spot.node.text not in ("pi", "π")]
    given = {spot: key for spot in factors if (key := _unit_key(formula, spot))}
    former = {spot: _as_a_factor(spot) for spot in factors if spot not in given}
    as_factors = tuple(Change(key, "1") for key in dict.fromkeys(given.values()))
    zeros = dict(_without_fahrenheit_zero(formula, dropped))
    key = formula.source.key
    lacks_unit = zeros and not formula.wanted and key[-1:] == ("formula",) and "u" not in key[2:]
    in_fahrenheit = (Change((*key[:-1], "unit"), "°F"),) if lacks_unit and formula.spot(formula.tree) in zeros else ()
    cause = _("Units are converted for you, so “{numbers}” may convert one a second time.")
    return Ambiguity(
        cause.format(numbers=listed(factors)),
        [
            Choice(_("It only converts the unit"), likely | zeros | _without(dropped - likely.keys()), in_fahrenheit),
            Choice(_("It is a factor as well"), former, as_factors, is_former=True),
        ],
    )


def _unit_key(formula: Formula, spot: Spot) -> Key | None:
    """Return where the unit is declared of a factor that is a name, such as k = 1000."""
    return formula.context.about(spot.node.name, spot.source.key).unit_key if isinstance(spot.node, Name) else None


def _without_fahrenheit_zero(formula: Formula, dropped: Collection[Spot]) -> Iterator[tuple[Spot, Edit]]:
    """Yield the edits that drop the 32 of `1.8 t + 32[°F]`, which is the other half of that conversion."""
    factors = {spot.node for spot in dropped}
    for total in (node for node in formula.nodes if isinstance(node, Sum) and len(node.terms) == 2):
        for (sign, zero), (_sign, other) in (total.terms, total.terms[::-1]):
            is_zero = isinstance(zero, Number) and float(zero.digits) == 32 and "°F" in formula.unit(zero).label
            is_celsius = is_zero and any(formula.unit(part).label == "°C" for part in walk(other))
            if sign > 0 and is_celsius and not factors.isdisjoint(walk(other)):
                yield formula.spot(total), without_term(total, zero)


def number_without_unit(formula: Formula, expansion: Expansion) -> Ambiguity | None:
    """Find plain numbers that stand where degrees or percent do: `90 - theta`, `x > 5`, `sin(30)`."""
    found: dict[Spot, Unit] = {}
    places: list[tuple[Node, Unit, bool]] = [(formula.tree, formula.wanted or ONE, False)]
    for group in expansion.groups:
        units = [formula.unit(part) for part in group.children] + [formula.wanted or ONE] * (group is formula.tree)
        unit = next(filter(_is_scale, units), ONE)
        places += [(part, unit, isinstance(group, Condition)) for part in group.children]
    for conversion in expansion.conversions:
        if conversion.kind == "argument":
            places.append((conversion.node, conversion.unit, True))
        elif conversion.kind == "angle" and abs(formula.parts[conversion.node].constant or 0) > math.tau:
            places.append((conversion.node, read_literally("°"), False))
    for node, unit, is_compared in places:
        number = node.children[0] if isinstance(node, Sum) and len(node.terms) == 1 else node
        if isinstance(number, Number) and not number.unit and is_typed(number) and _is_scale(unit):
            size = float(number.digits)
            # 1 - x and strain - 0.002 take a percentage as a fraction.
            if size and (unit.angles or size > 1 or (is_compared and size != 1)):
                found[formula.spot(number)] = unit
    if not found:
        return None
    unit = next(iter(found.values()))
    likely = {spot: spot.replaced("{}°" if of.label == "°" else f"{{}}[{of.label}]") for spot, of in found.items()}
    former = {spot: spot.replaced("{}[rad]" if of.angles else "{}[1]") for spot, of in found.items()}
    return Ambiguity(
        _("“{number}” has no unit, where {unit} may be meant.").format(number=listed(list(found)), unit=unit.label),
        [
            Choice(_("It is in {unit}").format(unit=unit.label), likely),
            Choice(_("It is in radians") if unit.angles else _("It is a pure number"), former, is_former=True),
        ],
    )


def angle_without_unit(formula: Formula, expansion: Expansion) -> Ambiguity | None:
    """Find readings without a unit that are used as angles: `sin(i)`, `sin(2 i)`, `sin((A + D)/2)`."""
    found: dict[Spot, Key] = {}
    for angle in dict.fromkeys(one.node for one in expansion.conversions if one.kind == "angle"):
        parts = list(walk(angle))
        keys = {formula.spot(part): key for part in parts if (key := formula.about(part).angle_key)}
        if all(formula.spot(part) in keys or _keeps_an_angle(part) for part in parts):
            found |= keys
    if not found:
        return None
    degrees = tuple(Change(key, "°") for key in dict.fromkeys(found.values()))
    return Ambiguity(
        _("“{number}” has no unit, where {unit} may be meant.").format(number=listed(list(found)), unit="°"),
        [
            Choice(_("It is in {unit}").format(unit="°"), {}, degrees),
            Choice(_("It is in radians"), {spot: spot.in_product("{} * 1[rad]") for spot in found}, is_former=True),
        ],
    )


def _keeps_an_angle(node: Node) -> bool:
    """Tell whether a part only adds, doubles or halves what is in it."""
    if isinstance(node, Product):
        return sum(not isinstance(factor, Number) for factor in node.children) == 1
    return isinstance(node, Sum) or (isinstance(node, Number) and not node.unit and float(node.digits) in (0.5, 2))


def percent_in_exponent(formula: Formula) -> Ambiguity | None:
    """Find `10^(2 - A)` in %, where the 2 is the logarithm of 100."""
    tree = formula.tree
    if not (isinstance(tree, Power) and tree.base.text == "10" and isinstance(tree.exponent, Sum)):
        return None
    if "%" not in formula.expression.unit.label:
        return None
    for two in (term for sign, term in tree.exponent.terms if sign > 0 and term.text == "2"):
        spot = formula.spot(two)
        cause = _("Units are converted for you, so “{numbers}” may convert one a second time.")
        likely = {formula.spot(tree.exponent): without_term(tree.exponent, two)}
        former = Choice(_("It is a factor as well"), {spot: _as_a_factor(spot)}, is_former=True)
        return Ambiguity(cause.format(numbers=spot.text), [Choice(_("It only converts the unit"), likely), former])
    return None


def _is_scale(unit: Unit) -> bool:
    """Tell whether a unit is one such as % or °: a multiple of 1, by a name of its own."""
    return not unit.dimension and unit.factor != 1 and [power for _symbol, power in unit.symbols] == [1]


def _by_hand(formula: Formula, conversion: Conversion) -> tuple[list[Spot], float] | None:
    """Return the fewest numbers of a term that make a conversion, and what is left of them: 1, or ½ for d/2000."""
    term = conversion.term
    if not term.numbers or conversion.node in formula.plain_numbers:
        return None
    scales = [scale for scale in _scales(conversion) if not _is_near(scale, 1, 0.1)]
    if _is_undone(term):
        return None
    for count in range(1, len(term.numbers) + 1) if scales else ():
        for chosen in combinations(term.numbers, count):
            size = math.prod(value for _spot, value in chosen)
            is_only_pi = all(spot.node.text in ("pi", "π") for spot, _value in chosen)
            if not is_only_pi and any(_is_near(size, scale) for scale in scales):
                return [spot for spot, _value in chosen], 1
    # 360 dt / T gives degrees, and theta / 360 a share of the circle.
    power = dict(conversion.unit.symbols).get("°", 0) - dict(term.unit.symbols).get("°", 0)
    whole = [spot for spot, value in term.numbers if spot.node.text in ("180", "360") and (value > 1) == (power > 0)]
    if whole and abs(power) == 1 and not term.pi and conversion.unit.angles - term.unit.angles == power:
        return whole[:1], 1
    for spot, value in term.numbers:
        # A diameter is halved in d/2000 and (d/20)^2, and 200 (a - b)/(a + b) is a percentage of the mean.
        is_halved = value < 1 and (spot.node.text in ("200", "2000") or (spot.node.text == "20" and value < 0.01))
        if is_halved or (spot.node.text == "200" and "%" in conversion.unit.label):
            left = 2 ** (math.log(value) / math.log(float(spot.node.text)))
            if any(_is_near(value, scale * left) for scale in scales):
                return [spot], left
    return None


def _is_undone(term: Term) -> bool:
    """Tell whether a term's powers of ten cancel, as where one quantity has 100 a/b and the next divides it by 100."""
    tens = [(spot.source, math.log10(value)) for spot, value in term.numbers if value > 0]
    tens = [(source, power) for source, power in tens if abs(power) >= 2 and abs(power - round(power)) < 1e-9]
    return len({source for source, _power in tens}) > 1 and not round(sum(power for _source, power in tens))


def _scales(conversion: Conversion) -> Iterator[float]:
    """Yield the whole conversion, and then the steps of it that someone may have made by hand."""
    given, wanted = conversion.term.unit, conversion.unit
    if given.dimension != wanted.dimension:
        return
    yield given.factor / wanted.factor
    if conversion.kind == "beside":
        return
    if _is_scale(wanted) and wanted.symbols[0] not in given.symbols:
        yield 1 / wanted.factor
    # With its unit declared, d / 100 in mm is the thickness of one of 100 sheets.
    if len(given.symbols) > 1 or conversion.kind == "open":
        for symbol, power in given.symbols:
            if symbol not in dict(wanted.symbols) and abs(power) <= 4:
                yield from (step ** float(power) for step in _steps(symbol))
        for symbol, power in wanted.symbols:
            if symbol not in dict(given.symbols) and abs(power) <= 4:
                yield from (step ** -float(power) for step in _steps(symbol))
        if ("cm", 3) in given.symbols and "cm" not in dict(wanted.symbols):
            yield 0.001


@cache
def _steps(symbol: str) -> tuple[float, ...]:
    """Return the factors by which people convert a unit: 0.001 for mL, to L."""
    steps = []
    for other in (_USUAL_STEPS.get(symbol), symbol[1:] if symbol[0] in "pnµμmcdkMG" else None, ""):
        with suppress(AnalysisError):
            if other is not None:
                steps.append(read_literally(symbol).conversion_to(read_literally(other))[0])
    return tuple(steps)


def _is_near(a: float, b: float, tolerance: float = TOLERANCE) -> bool:
    return math.isclose(a, b, rel_tol=tolerance)


def _as_a_factor(spot: Spot) -> Edit:
    """Return the edit that gives a number the unit 1, by which it is no conversion."""
    if isinstance(spot.node, Number):
        return spot.replaced("{}[1]")
    first = next((part for part in walk(spot.node) if isinstance(part, Number)), None)
    if first and spot.text.startswith(typed := spot.source.typed(first)):
        return lambda text, _below: f"{typed}[1]{text.removeprefix(typed)}"
    return spot.replaced("({} + 0[1])")


def _without(numbers: Collection[Spot]) -> dict[Spot, Edit]:
    """Return the edits that take factors out of their products."""
    edits: dict[Spot, Edit] = {}
    for spot in numbers:
        if isinstance(spot.parent, Product):
            gone = {other.node for other in numbers}
            edits[Spot(spot.source, spot.parent)] = partial(_remaining, spot.source, spot.parent, gone)
        else:
            edits[spot] = spot.replaced("1")
    return edits


def _remaining(source: Source, product: Product, gone: Collection[Node], _text: str, below: Sequence[str]) -> str:
    text, is_after_gap = "", False
    for index, (power, factor) in enumerate(product.factors):
        if factor in gone:
            is_after_gap = True
            continue
        gap = source.between(product.children[index - 1], factor) if index else ""
        if not text:
            text = below[index] if power > 0 else f"1{gap}{below[index]}"
        else:
            text += (" * " if is_after_gap and not gap.strip() else gap) + below[index]
        is_after_gap = False
    return text or "1"
