"""The working behind a result: formula, partial derivatives, numbers put in."""

import math
from collections.abc import Sequence
from fractions import Fraction

from apps.analysis.formulas.symbolic import partial_derivative, power_product
from apps.analysis.formulas.tree import Node, walk
from apps.analysis.formulas.typesetting import is_showable
from apps.analysis.language import gettext as _
from apps.analysis.markup import mathml
from apps.analysis.markup.elements import Element, Inline, element, sentence
from apps.analysis.markup.mathml import THIN, bracketed, equals, fraction, number, operator, row, squared
from apps.analysis.markup.plain import to_plain
from apps.analysis.numbers.display import show_exact, show_number, show_percent
from apps.analysis.propagation.budget import COVARIANCE, BudgetRow
from apps.analysis.propagation.derivation import Input
from apps.analysis.report.blocks import Block, Equation
from apps.analysis.report.phrases import paragraph, symbol, working_value
from apps.analysis.report.substitution import Substitution
from apps.analysis.report.widths import mathematics_width
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import Measurable
from apps.analysis.worksheet.notation import Notation
from apps.analysis.worksheet.results import Result

MOST_INPUTS_SHOWN = 10
SHARED_LINE = 37
# Terms that cancel by more than this would need more digits than a number has.
MOST_CANCELLED = 1e8


def equation(*sides: Inline | None) -> Equation:
    return Equation(mathml.math(*equals(*sides), display=True))


def bare_working(analysis: Analysis, definition: Measurable, result: Result, row: int = 0) -> list[Block]:
    """The equations alone, by one route."""
    return [block for block in working(analysis, definition, result, row, in_brief=True) if isinstance(block, Equation)]


def working(
    analysis: Analysis, definition: Measurable, result: Result, row: int = 0, in_brief: bool = False
) -> list[Block]:
    """Return the formula with its numbers, and the propagation. A column's `result` is that of this `row`."""
    tree = definition.tree
    if tree is None or result.derivation is None:
        return []
    name, notation = definition.typeset_symbol, Notation(analysis.worksheet, definition)
    numbers = Substitution(analysis, notation, result, row)
    is_an_input = any(tree.text == (item.call or item.text) for item in result.derivation.inputs)
    put_in = numbers.typeset(tree) if is_showable(tree) and not is_an_input else None
    blocks: list[Block] = [
        equation(name, notation.typeset(tree), put_in, number(working_value(result.value, result.u, result.unit)))
    ]
    rows = [item for item in result.budget if item.input and item.u]
    is_taken_over = len(rows) == 1 and is_an_input
    if not 0 < len(rows) <= MOST_INPUTS_SHOWN or not math.isfinite(result.u) or is_taken_over:
        return blocks
    explanation = _(
        "Each partial derivative says how much {name} changes when one input does and the others stay fixed:"
    )
    blocks.append(paragraph(sentence(explanation, name=symbol(definition))))
    blocks += [_derivative(notation, tree, item, numbers, result.unit) for item in rows]
    if in_brief:
        return [blocks[0], *_in_one_line(blocks[2:]), *_in_one_chain(_combination(notation, result, rows))]
    return [*blocks, *_combination(notation, result, rows), *_short_form(notation, tree, result, rows)]


def _in_one_line(blocks: Sequence[Block]) -> list[Block]:
    """Short equations share a line."""
    lines: list[list[Inline]] = []
    for parts in (block.math.children for block in blocks if isinstance(block, Equation)):
        if lines and mathematics_width([*lines[-1], *parts]) < SHARED_LINE:
            lines[-1] += [operator(","), element("mspace", width="2em"), *parts]
        else:
            lines.append(list(parts))
    return [Equation(mathml.math(*line, display=True)) for line in lines]


def _in_one_chain(blocks: Sequence[Block]) -> list[Block]:
    """Equations with the same left side, as one."""
    first, *rest = (block.math.children for block in blocks if isinstance(block, Equation))
    return [Equation(mathml.math(*first, *(part for parts in rest for part in parts[1:]), display=True))]


def input_symbol(notation: Notation, item: Input) -> Element:
    """An input as the formula shows it. A curve goes by its own symbol."""
    if item.call:
        return notation.curve(item.name)
    tree = notation.definition.tree
    node = next((node for node in walk(tree) if node.text == item.text), None) if tree else None
    return notation.typeset(node) if node else mathml.upright(item.text)


def sensitivity_unit(result: Unit, source: Unit) -> str:
    return (result.interval / source.interval).label


def _u(of: Inline) -> Element:
    return row(element("mi", "u"), bracketed(of))


def _partial(name: Inline, by: Inline) -> Element:
    return fraction(row(element("mi", "∂"), name), row(element("mi", "∂"), by))


def _derivative(notation: Notation, tree: Node, item: BudgetRow, numbers: Substitution, unit: Unit) -> Equation:
    assert item.input is not None
    by = item.input.call or item.input.text
    derivative = partial_derivative(tree, by) if any(node.text == by for node in walk(tree)) else None
    value = number(show_exact(item.sensitivity or 0.0, sensitivity_unit(unit, item.unit), 4))
    left = _partial(notation.definition.typeset_symbol, input_symbol(notation, item.input))
    if derivative is None or to_plain([notation.typeset(derivative)]) == to_plain([value]):
        return equation(left, value)
    return equation(
        left,
        notation.typeset(derivative),
        numbers.typeset(derivative) if derivative.children else None,
        value,
    )


def _added(terms: Sequence[Inline], linear: bool, extra: Sequence[Inline] = ()) -> Element:
    parts = [part for term in terms for part in (operator("+"), term if linear else squared(term))][1:]
    return row(*parts, *extra) if linear else element("msqrt", row(*parts, *extra))


def _combination(notation: Notation, result: Result, rows: list[BudgetRow]) -> list[Block]:
    linear, name = result.conventions.linear, notation.definition.typeset_symbol
    inputs = [input_symbol(notation, item.input) for item in rows if item.input]
    if len(rows) == 1:
        alone = bracketed(_partial(name, inputs[0]), THIN, _u(inputs[0]), marks="||")
        return [equation(_u(name), alone, number(show_number(result.u, 3, result.unit.label)))]
    marks = "||" if linear else "()"
    general = [bracketed(_partial(name, by), THIN, _u(by), marks=marks) for by in inputs]
    # Where a covariance takes most of the sum away again, the terms need as many more digits.
    total_of_terms = sum(item.contribution if linear else item.contribution * item.contribution for item in rows)
    lost = total_of_terms / (result.u if linear else result.u * result.u) if result.u > 1e-150 else 1
    digits = 4 + math.ceil(math.log10(lost)) if 1.2 < lost < MOST_CANCELLED else 3
    sizes = [number(show_number(item.contribution, digits)) for item in rows]
    sizes = [size if "·" not in str(size.children[0]) or linear else bracketed(size) for size in sizes]
    if linear:
        text = _("Multiply each by its input’s uncertainty, and add the sizes, as if all errors pushed the same way:")
    else:
        text = _("Multiply each by its input’s uncertainty. Independent errors partly cancel, so add their squares:")
    general_extra: list[Inline] = []
    extra: list[Inline] = []
    if covariance := next((item for item in result.budget if item.input is None and item.source == COVARIANCE), None):
        amount = result.u - sum(item.contribution for item in rows) if linear else covariance.variance
        general_extra = [operator("+"), element("mi", "C")]
        extra = [operator("+" if amount > 0 else "−"), number(show_number(abs(amount), digits))]
        text = _("These inputs have errors in common, and C accounts for that.") + " " + text
    with_numbers = _added(sizes, linear, extra)
    if result.unit.label:
        with_numbers = row(bracketed(with_numbers) if linear else with_numbers, THIN, mathml.upright(result.unit.label))
    total = number(show_number(result.u, 3, result.unit.label))
    return [
        paragraph(text),
        equation(_u(name), _added(general, linear, general_extra)),
        equation(_u(name), with_numbers if lost < MOST_CANCELLED else None, total),
    ]


def _short_form(notation: Notation, tree: Node, result: Result, rows: list[BudgetRow]) -> list[Block]:
    """Only where it gives the same number: not for correlated inputs, nor temperatures on a scale."""
    exponents, linear = power_product(tree), result.conventions.linear
    if not exponents or not result.value or len(rows) < 2:
        return []
    general, percents, sizes = [], [], []
    for item in rows:
        if item.input is None or item.input.call or not item.input.number.value or item.input.text not in exponents:
            return []
        power, relative = abs(exponents[item.input.text]), (item.u or 0) / abs(float(item.input.number.value))
        by = input_symbol(notation, item.input)
        term, percent = [fraction(_u(by), by)], [number(show_percent(relative))]
        if power != 1:
            term, percent = [_exponent(power), THIN, *term], [_exponent(power), operator("·"), *percent]
        general.append(row(*term) if linear else bracketed(*term))
        percents.append(row(*percent) if linear else bracketed(*percent))
        sizes.append(float(power) * relative)
    if not math.isclose(sum(sizes) if linear else math.hypot(*sizes), result.relative or 0, rel_tol=1e-9):
        return []
    name = notation.definition.typeset_symbol
    left = fraction(_u(name), name)
    return [
        paragraph(_("For a product of powers there is a shorter way: use relative errors, each times its exponent.")),
        equation(left, _added(general, linear)),
        equation(left, _added(percents, linear), number(show_percent(result.relative))),
    ]


def _exponent(power: Fraction) -> Element:
    if power.denominator in (3, 6, 7, 9):
        return fraction(number(str(power.numerator)), number(str(power.denominator)))
    return number(show_exact(float(power)))
