"""The intermediate results on the way to a result, for a student to check one by one."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np

from apps.analysis.checking.answer_slips import power_of_ten
from apps.analysis.checking.answers import read_answer
from apps.analysis.checking.reworking import Rework
from apps.analysis.formulas.compiler import Parts, compile_part
from apps.analysis.formulas.expressions import converted
from apps.analysis.formulas.tree import Name, Node, walk
from apps.analysis.formulas.typesetting import is_showable
from apps.analysis.formulas.variations import arithmetic_parts, is_constant
from apps.analysis.language import gettext as _
from apps.analysis.markup import mathml
from apps.analysis.markup.elements import Element
from apps.analysis.problems import AnalysisError
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.units.parsing import si_unit
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.binding import Binder
from apps.analysis.worksheet.definitions import ColumnDefinition, Measurable, QuantityDefinition, quantity_key
from apps.analysis.worksheet.notation import Notation

MOST_STEPS = 30


@dataclass(frozen=True)
class Step:
    """One number to check. A value may be off by `leeway`, which rounding on the way would explain."""

    key: str
    title: str
    symbol: Element | None
    unit: Unit
    number: float
    about: Literal["value", "uncertainty"] = "value"
    leeway: float = 0.0

    @property
    def fewest_digits(self) -> int:
        return 3 if self.about == "value" else 2

    def is_right(self, text: str) -> bool:
        """Raises `AnalysisError` for text that is no number, or is too coarse to tell anything by."""
        written = read_answer(text, self.unit).value
        if math.isclose(written.value, self.number, rel_tol=1e-9):
            return True
        if written.digits < self.fewest_digits:
            message = _("Type at least {count} significant digits here.").format(count=self.fewest_digits)
            raise AnalysisError("too-coarse", message)
        last_digit = 10.0 ** written.places[0] * written.scale
        return abs(written.value - self.number) <= last_digit / 2 * (1 + 1e-9) + self.leeway


def steps_to(analysis: Analysis, name: str, unspoken: Collection[str] = ()) -> list[Step]:
    """In the order of calculation: the values first, then the uncertainties.

    Checking a step is free, so none is the result in disguise, and none equals or follows from what is `unspoken`.
    """
    rework = Rework(analysis, name, unspoken)
    hidden, open_ones = set(rework.unspoken), []
    for definition in rework.chain:
        if definition.key in hidden or not hidden.isdisjoint(definition.needs):
            hidden.add(definition.key)
        elif isinstance(definition, Measurable) and not (definition.per or definition.is_text or definition.clock):
            open_ones.append(definition)
    with np.errstate(all="ignore"):
        values = (step for definition in open_ones for step in _values(rework, definition))
        sizes = (step for d in open_ones if isinstance(d, QuantityDefinition) for step in _uncertainties(rework, d))
        kept = [r for n, r in analysis.quantities.items() if n == name or quantity_key(n) in rework.unspoken]
        telling = [number for result in kept for number in (result.value, result.u)]
        groups = ((s for s in group if not any(_is_alike(s.number, n) for n in telling)) for group in (values, sizes))
        return [step for group in groups for step in islice(group, MOST_STEPS // 2) if math.isfinite(step.number)]


def _is_alike(number: float, other: float) -> bool:
    """Whether they have the same first digits, whatever their signs and units."""
    return math.isclose(abs(number), abs(other) * power_of_ten(abs(number), abs(other)), rel_tol=1e-3)


def _value_step(key: str, title: str, symbol: Element | None, unit: Unit, value: float, u: float) -> Step:
    return Step(key, title, symbol, unit, value, leeway=0.1 * u if math.isfinite(u) else 0.0)


def _size_step(key: str, title: str, unit: Unit, size: float) -> Step:
    return Step(key, title, None, unit.interval, size, "uncertainty", 0.03 * size)


def _values(rework: Rework, definition: Measurable) -> Iterator[Step]:
    analysis, symbol = rework.analysis, mathml.math(definition.typeset_symbol)
    if isinstance(definition, ColumnDefinition) and definition.formula and definition.name in analysis.columns:
        column = analysis.tables[definition.table].kept(analysis.columns[definition.name])
        for row in np.flatnonzero(np.nan_to_num(column.value))[:1].tolist():
            title = _("{name}, row {row}").format(name=definition.title, row=row + 1)
            yield _value_step(
                definition.name, title, symbol, definition.unit, column.value[row], uncertainty(column)[row]
            )
    elif result := analysis.quantities.get(definition.name):
        if result.readings:
            title = _("{name}: the sum of the readings").format(name=definition.title)
            total = float(np.nansum(result.readings.values))
            yield Step(f"{definition.name}:sum", title, None, definition.unit.interval, total)
        yield from _parts(rework, definition) if definition.tree and is_showable(definition.tree) else ()
        if result.readings or definition.formula:
            mean = _("{name}: the mean of the readings").format(name=definition.title)
            title, shown = (mean, None) if result.readings else (definition.label, symbol)
            yield _value_step(definition.name, title, shown, definition.unit, result.value, result.u)


def _parts(rework: Rework, definition: Measurable) -> Iterator[Step]:
    """The brackets, powers and functions in a formula, the innermost first."""
    assert definition.tree
    assert definition.scope
    parts: Parts = {}
    compile_part(definition.tree, definition.scope, parts)
    arithmetic = set(arithmetic_parts(definition.tree)) - {definition.tree}
    nodes: dict[str, Node] = {node.text: node for node in walk(definition.tree) if node in arithmetic}
    state = rework.analysis.state.for_team(rework.analysis.entries)
    for index, node in enumerate(nodes.values()):
        part = parts[node]
        is_plain = isinstance(node, Name) or is_constant(node) or node.text.lstrip("-").replace(".", "_").isidentifier()
        if is_plain or part.table or part.is_text:
            continue
        unit = part.unit if part.unit.dimension else si_unit(())
        number = Binder(state, definition).quantity(converted(part, unit))[0]
        title = _("On the way to “{name}”:").format(name=definition.title)
        key, symbol = f"{definition.name}:{index}", mathml.math(Notation(rework.worksheet, definition).typeset(node))
        yield _value_step(key, title, symbol, unit, float(number.value), uncertainty(number))


def _uncertainties(rework: Rework, quantity: QuantityDefinition) -> Iterator[Step]:
    result, name, title = rework.analysis.quantities.get(quantity.name), quantity.name, quantity.title
    if result is None or not result.u:
        return
    if result.readings and (summary := result.readings.summary).sd and summary.sem:
        text = _("{name}: the standard deviation of the readings").format(name=title)
        yield _size_step(f"{name}:sd", text, quantity.unit, summary.sd)
        yield _size_step(
            f"{name}:sem", _("{name}: the error of their mean").format(name=title), quantity.unit, summary.sem
        )
    rows = [row for row in result.budget if row.input and row.contribution] if quantity is rework.quantity else []
    for index, row in enumerate(rows if len(rows) > 1 else ()):
        text = _("What “{source}” contributes to the uncertainty of “{name}”")
        text = text.format(source=rework.worksheet.title_of(row.name), name=title)
        yield _size_step(f"{name}:c{index}", text, quantity.unit, row.contribution)
    is_stated = all(c.divisor is None and c.spec.kind != "counts" for c in quantity.components)
    if result.readings or quantity.formula or not is_stated or len(quantity.components) > 1:
        yield _size_step(f"{name}:u", _("Uncertainty of “{name}”").format(name=title), quantity.unit, result.u)
