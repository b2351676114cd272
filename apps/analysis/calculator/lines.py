"""One line of the calculator, worked out with the engine's parser and units. It gives a value, and nothing else."""

import math
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from apps.analysis.calculator.known import known_in
from apps.analysis.formulas.ambiguity.formula import About
from apps.analysis.formulas.ambiguity.rewriting import Key, Source
from apps.analysis.formulas.ambiguity.settling import settle
from apps.analysis.formulas.calls.catalogue import CATALOGUE, callables
from apps.analysis.formulas.compiler import Symbol, compile_formula, compile_part
from apps.analysis.formulas.constants import CONSTANTS, constant
from apps.analysis.formulas.functions import FUNCTIONS
from apps.analysis.formulas.program import run
from apps.analysis.formulas.tree import Call, Name, walk
from apps.analysis.formulas.typesetting import typeset
from apps.analysis.language import gettext as _
from apps.analysis.markup import mathml
from apps.analysis.markup.elements import Element
from apps.analysis.numbers.display import show_exact
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.units.parsing import plain_spelling, read_unit
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.analysis import Analysis

LONGEST_LINE = 300
DIGITS = 7
LAST = "ans"


@dataclass(frozen=True)
class Amount:
    value: float
    unit: Unit

    @property
    def text(self) -> str:
        return show_exact(self.value, self.unit.label, DIGITS)

    @property
    def unit_text(self) -> str:
        """The unit as `read_unit` reads it back, so that a difference of temperatures stays one."""
        is_difference = self.unit.is_temperature and self.unit.level == 0 and self.unit.label in ("°C", "°F")
        return "Δ" * is_difference + plain_spelling(self.unit)


@dataclass(frozen=True)
class Line:
    """`notes` tell how a unit was taken, where it could have been taken otherwise."""

    formula: Element
    result: Amount
    notes: list[str]


def calculate(analysis: Analysis, text: str, unit: str = "", last: Amount | None = None) -> Line:
    """Works `text` out from a concealed analysis, in `unit` if one is given. Raises `AnalysisError` for a bad line."""
    scope = _Scope(analysis, last)
    source = _parsed(text, [*analysis.worksheet.quantities, *(entry.name for entry in scope.known)])
    wanted = read_unit(unit) if unit.strip() else None
    # A name alone only shows its value.
    tree = (
        source.tree if wanted is None and isinstance(source.tree, Name) else settle(source, scope, wanted).source.tree
    )
    expression = compile_formula(tree, scope, wanted or _own_unit(compile_part(tree, scope).unit))
    with np.errstate(all="ignore"):
        value = float(run(expression.steps, lambda load, _stack: np.float64(scope.value(load.name))))
    if not math.isfinite(value):
        message = _(
            "This has no value. Look for a division by zero, a number too large, or one outside a function’s range."
        )
        raise AnalysisError("undefined", message)
    logarithm = _("The logarithm is that of “{text}” in {unit}.")
    notes = [logarithm.format(text=excerpt(of), unit=taken.described()) for of, taken in expression.logarithms]
    symbols = {node.text: scope.shown_as(node.text) for node in walk(tree) if isinstance(node, Name)}
    formula = mathml.math(typeset(tree, renamed=symbols))
    return Line(formula, Amount(value, expression.unit), notes)


def _parsed(text: str, own_names: Iterable[str]) -> Source:
    """Return the parsed line, if it asks for nothing but arithmetic."""
    if len(text) > LONGEST_LINE:
        message = _("A line takes up to {limit} characters. Work it out in parts.")
        raise AnalysisError("too-long", message.format(limit=LONGEST_LINE))
    if any(sign in text for sign in ("±", "+/-")):
        raise AnalysisError(
            "uncertainty", _("The calculator takes values only. Work the uncertainty out on its own line.")
        )
    source = Source.of((), text.strip().removesuffix("="), callables((), own_names))
    for node in walk(source.tree):
        if isinstance(node, Call) and node.function in CATALOGUE.keys() - FUNCTIONS.keys():
            message = _("The calculator has no “{name}”: that step is yours. Write it out from the single readings.")
            raise AnalysisError("not-arithmetic", message.format(name=node.function))
    return source


def _own_unit(unit: Unit) -> Unit | None:
    """A simple unit such as cm² or °C stays. Any other gives way to SI, as does a sum of temperatures."""
    is_simple = len(unit.symbols) == 1 and not (unit.offset and unit.level != 1)
    return unit if is_simple else None


class _Scope:
    """What the names in a line stand for. To the compiler each is a single number, of no table or fit."""

    def __init__(self, analysis: Analysis, last: Amount | None) -> None:
        self.known, self.last = known_in(analysis), last
        worksheet = analysis.worksheet
        self.unavailable = {name for name, q in worksheet.quantities.items() if q.key not in worksheet.secrets}

    def symbol(self, name: str) -> Symbol | None:
        if amount := self._amount(name):
            return Symbol(name, amount.unit, "")
        if several := next((entry for entry in self.known if entry.name == name), None):
            message = _("“{name}” has several readings. Choose one, as in {example}.")
            raise AnalysisError("rows", message.format(name=name, example=several.name_of(several.filled_rows[0])))
        if name in self.unavailable:
            message = _("The calculator does not know “{name}”: it is yours to work out, or a reading is missing.")
            raise AnalysisError("unavailable", message.format(name=name))
        if name == LAST:
            raise AnalysisError("unavailable", _("There is no last result yet. Work out a line first."))
        return None

    def about(self, name: str, asking: Key) -> About:
        label = next((entry.label for entry in self.known if entry.value_named(name) is not None), "")
        amount = self._amount(name)
        # Only the size of a constant such as R tells anything. A reading that is 273 by chance does not.
        is_constant = amount is not None and not amount.unit.is_temperature
        return About(label, value=amount.value * amount.unit.factor if amount and is_constant else None)

    def value(self, name: str) -> float:
        amount = self._amount(name)
        return amount.value if amount else float(constant(name)[0].value)

    def shown_as(self, name: str) -> str:
        """The name to typeset: without its table's or fit's, and with commas between its subscripts."""
        if name in CONSTANTS:
            return name
        base, *subscripts = re.findall("[^_]+", name.rpartition(".")[2]) or [name]
        return f"{base}_{','.join(subscripts)}" if subscripts else base

    def _amount(self, name: str) -> Amount | None:
        if name == LAST and self.last:
            return self.last
        for entry in self.known:
            if (value := entry.value_named(name)) is None:
                continue
            if math.isnan(value):
                raise AnalysisError(
                    "empty", _("“{name}” has no value: its row is empty or left out.").format(name=name)
                )
            return Amount(value, entry.unit)
        return None

    def names(self) -> Iterable[str]:
        return [entry.name_of(entry.filled_rows[0]) for entry in self.known]

    def axes(self, fit: str) -> None:
        return None

    def fit_names(self) -> Collection[str]:
        return ()

    def first_text_column(self, table: str) -> None:
        return None
