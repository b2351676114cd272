"""Compiling a formula as it is meant: taking its only sensible reading, or refusing it with all of them."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, product

from apps.analysis.formulas.ambiguity.by_hand import (
    angle_without_unit,
    converted_twice,
    number_without_unit,
    percent_in_exponent,
)
from apps.analysis.formulas.ambiguity.formula import Context, Formula, Logarithm, Term
from apps.analysis.formulas.ambiguity.logarithms import (
    is_plain_ratio,
    logarithms_in,
    open_logarithm,
    ratio_in_decibels,
    unit_of_antilogarithm,
)
from apps.analysis.formulas.ambiguity.rewriting import Ambiguity, Choice, Edit, Source, Spot
from apps.analysis.formulas.ambiguity.rotations import missing_two_pi
from apps.analysis.formulas.ambiguity.spelling import Fork, forks
from apps.analysis.formulas.ambiguity.temperatures import counts_from_ice_point, open_temperature, without_term
from apps.analysis.formulas.ambiguity.terms import Expansion
from apps.analysis.formulas.compiler import Parts, compile_formula, compile_test
from apps.analysis.formulas.expressions import CELSIUS_ZERO, Expression
from apps.analysis.formulas.parser import Callables
from apps.analysis.formulas.tree import Call, Name, Node, Number, Sum, walk
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError
from apps.analysis.units.parsing import plain_spelling
from apps.analysis.units.unit import Unit

# Readings are compiled until their texts add up to this length, and this many are offered.
CHARACTERS_TRIED, MOST_OFFERED = 4_000, 4


@dataclass(frozen=True)
class Settled:
    """A formula as it is meant. The next four fields are for the `About` of its result.

    If the letter of the formula gives another number, `overruled` is the error that would offer both readings.
    """

    source: Source
    expression: Expression
    terms: tuple[Term, ...]
    logarithms: tuple[Logarithm, ...]
    is_from_ice_point: bool
    is_ratio: bool
    overruled: AnalysisError | None = None


def settle(source: Source, context: Context, unit: Unit | None, is_test: bool = False) -> Settled:
    """Compile a formula for a result in `unit`, or a condition. Raise `AnalysisError` if it has several readings."""
    reader = _Reader(context, unit, is_test)
    formula, is_as_written = reader.spelled(source)
    settled, ambiguity = _examined(formula)
    if ambiguity and ambiguity.is_plain and all(spot.source is formula.source for spot in ambiguity.choices[0].edits):
        meant = formula.source.edited({spot.node: edit for spot, edit in ambiguity.choices[0].edits.items()})
        taken, further = _examined(reader.compiled(meant))
        if not further:
            return replace(taken, overruled=ambiguity.error(source) if is_as_written else None)
    if ambiguity and not is_as_written:
        ambiguity = replace(ambiguity, choices=[replace(choice, is_former=False) for choice in ambiguity.choices])
    if ambiguity:
        raise ambiguity.error(source)
    return settled


def _examined(formula: Formula) -> tuple[Settled, Ambiguity | None]:
    expansion, logarithms = Expansion(formula), logarithms_in(formula)
    ambiguity = (
        converted_twice(formula, expansion)
        or number_without_unit(formula, expansion)
        or angle_without_unit(formula, expansion)
        or percent_in_exponent(formula)
        or missing_two_pi(formula, expansion)
        or open_logarithm(formula, logarithms)
        or open_temperature(formula)
        or ratio_in_decibels(formula)
    )
    # Whoever declares no unit for a step may think of it in the units of its parts.
    terms = () if formula.wanted and formula.wanted.symbols else tuple(expansion.terms)
    logs = tuple(logarithms[formula.tree])
    is_from_ice_point, is_ratio = counts_from_ice_point(formula), is_plain_ratio(formula)
    return Settled(formula.source, formula.expression, terms, logs, is_from_ice_point, is_ratio), ambiguity


@dataclass(frozen=True)
class _Reader:
    context: Context
    unit: Unit | None
    is_test: bool

    def compiled(self, source: Source) -> Formula:
        parts: Parts = {}
        if self.is_test:
            expression = compile_test(source.tree, self.context, parts)
        else:
            expression = compile_formula(source.tree, self.context, self.unit, parts)
        return Formula(source, self.context, self.unit, parts, expression)

    def spelled(self, source: Source) -> tuple[Formula, bool]:
        """Return the one reading of the text whose units fit, and whether that is the plain one from the left."""
        found = list(forks(source))
        try:
            as_written = self.compiled(source)
        except AnalysisError as error:
            if error.code == "arguments" and (products := dict(_as_products(source))):
                cause = _("“{name}” before a bracket is the function. To multiply by your own, write *.")
                choice = Choice("", products)
                raise Ambiguity(cause.format(name=next(iter(products)).text.partition("(")[0]), [choice]).error(
                    source
                ) from None
            if error.code not in ("unit-mismatch", "unit-power"):
                raise
            if not (others := self._fitting(source, found)):
                return self._mended(source, error), False
            if len(others) > 1 or not self._tries_all(source, found):
                raise Ambiguity(found[0].cause, [choice for choice, _formula in others]).error(source) from None
            return others[0][1], False
        found = [fork for fork in found if not fork.is_usual]
        others = self._fitting(source, found)
        if not others and self._tries_all(source, found):
            return as_written, True
        former = Choice("", {Spot(source, fork.node): fork.ways[fork.former] for fork in found}, is_former=True)
        choices = [choice for choice, _formula in others[: MOST_OFFERED - 1]]
        position = 0 if all(fork.former == 0 for fork in found) else len(choices)
        raise Ambiguity(found[0].cause, [*choices[:position], former, *choices[position:]]).error(source)

    def _tries_all(self, source: Source, found: list[Fork]) -> bool:
        return math.prod(len(fork.ways) for fork in found) <= _most_tried(source)

    def _fitting(self, source: Source, found: list[Fork]) -> list[tuple[Choice, Formula]]:
        """Return the other readings that compile, the likeliest first."""
        fitting = []
        for picked in islice(product(*(range(len(fork.ways)) for fork in found)), _most_tried(source)):
            if any(index != fork.former for index, fork in zip(picked, found, strict=True)):
                edits = {fork.node: fork.ways[index] for index, fork in zip(picked, found, strict=True)}
                with suppress(AnalysisError):
                    choice = Choice("", {Spot(source, node): edit for node, edit in edits.items()})
                    fitting.append((choice, self.compiled(source.edited(edits))))
        return fitting[:MOST_OFFERED]

    def _mended(self, source: Source, error: AnalysisError) -> Formula:
        """Return a formula whose units fit once daltons are taken per mole, or an antilogarithm has its unit.

        Otherwise offer to drop a bare 273.15 or a conversion to °F, or raise the `error`.
        """
        with suppress(AnalysisError):
            if self.unit and (unit := unit_of_antilogarithm(replace(self, unit=None).compiled(source))):
                edit = Spot(source, source.tree).in_product(f"{{}} * 1[{plain_spelling(unit)}]")
                return self.compiled(source.edited({source.tree: edit}))
        if daltons := dict(self._per_mole(source)):
            with suppress(AnalysisError):
                return self.compiled(source.edited(daltons))
        if zeros := dict(_without_zeros(source)):
            try:
                self.compiled(source.edited(zeros))
            except AnalysisError:
                raise error from None
            choice = Choice(_("It only converts the unit"), {Spot(source, node): e for node, e in zeros.items()})
            raise Ambiguity(_("Temperatures are converted for you, so 273.15 is not needed."), [choice]).error(source)
        if (name := self._converted_scale(source)) is not None:
            cause = _("Temperatures are converted for you, so “{text}” may convert one a second time.")
            whole = Spot(source, source.tree)
            choice = Choice(_("It only converts the unit"), {whole: whole.replaced(name)})
            raise Ambiguity(cause.format(text="32"), [choice]).error(source)
        raise error

    def _converted_scale(self, source: Source) -> str | None:
        """Return the name that a formula such as `9/5 t + 32` only takes from °C to °F, or back."""
        nodes = list(walk(source.tree))
        names = [node.name for node in nodes if isinstance(node, Name)]
        numbers = sorted(float(node.digits) for node in nodes if isinstance(node, Number) and not node.unit)
        if len(names) != 1 or numbers not in ([1.8, 32], [5, 9, 32]) or not self.unit:
            return None
        symbol = self.context.symbol(names[0])
        return names[0] if symbol and {symbol.unit.label, self.unit.label} == {"°C", "°F"} else None

    def _per_mole(self, source: Source) -> Iterator[tuple[Node, Edit]]:
        for node in walk(source.tree):
            if isinstance(node, Name) and (symbol := self.context.symbol(node.name)) and symbol.unit.is_in_daltons:
                yield node, Spot(source, node).in_product("{} * const.N_A")


def _as_products(source: Source) -> Iterator[tuple[Spot, Edit]]:
    """Yield the edits that multiply a sum by an own name where that would call a function on it."""
    own = source.callables.also_values if isinstance(source.callables, Callables) else ()
    for node in walk(source.tree):
        if isinstance(node, Call) and node.function in own and [type(part) for part in node.arguments] == [Sum]:
            yield Spot(source, node), lambda text, _below: text.replace("(", " * (", 1)


def _without_zeros(source: Source) -> Iterator[tuple[Node, Edit]]:
    """Yield the edits that drop a bare 273.15 which is added, or which the whole formula subtracts."""
    for node in (node for node in walk(source.tree) if isinstance(node, Sum)):
        for sign, term in node.terms if len(node.terms) > 1 else ():
            is_zero = isinstance(term, Number) and not term.unit and abs(float(term.digits) - CELSIUS_ZERO) < 0.2
            if is_zero and (sign > 0 or node is source.tree):
                yield node, without_term(node, term)


def _most_tried(source: Source) -> int:
    return max(4, min(64, CHARACTERS_TRIED // len(source.text)))
