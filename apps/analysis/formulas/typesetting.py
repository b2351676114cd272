"""A formula's tree as MathML, in symbols or with the numbers put in."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from apps.analysis import limits
from apps.analysis.formulas.calls.catalogue import CATALOGUE
from apps.analysis.formulas.functions import FUNCTIONS
from apps.analysis.formulas.tree import Call, Condition, Name, Node, Number, Power, Product, Sum, Text, fold, size
from apps.analysis.markup import mathml
from apps.analysis.markup.elements import Element, Inline, element
from apps.analysis.markup.mathml import THIN, bracketed, operator, row
from apps.analysis.numbers.display import show_decimal, show_exact
from apps.analysis.units.parsing import read_unit

TALLEST = 10
# How tightly a piece holds together: it needs brackets where more is asked of it.
SUM, PRODUCT, ATOM = range(3)


@dataclass(frozen=True)
class _Piece:
    markup: Element
    binding: int = ATOM
    is_number: bool = False

    @property
    def is_word(self) -> bool:
        return self.markup.tag == "mi" and len(str(self.markup.children[0])) > 1

    def at_least(self, binding: int) -> Element:
        return self.markup if self.binding >= binding else bracketed(self.markup)


def is_showable(tree: Node) -> bool:
    """Whether the formula is small enough to read when typeset."""
    height: int = fold(tree, lambda _node, below: 1 + max(below, default=0))
    return size(tree) <= limits.SHOWN_FORMULA_NODES and height <= TALLEST


def typeset(
    tree: Node,
    numbers: Mapping[str, str] | None = None,
    renamed: Mapping[str, str] | None = None,
    symbols: Mapping[str, Element] | None = None,
) -> Element:
    """Typeset a formula. `numbers` and `symbols` give what to put in for a name or a call, by its spelling.

    In `symbols`, `f()` stands for the function f, whatever its arguments. `renamed` gives a name another name.
    """
    if not is_showable(tree):
        return mathml.upright(tree.text if len(tree.text) < 70 else tree.text[:69] + "…")

    def visit(node: Node, below: list[_Piece]) -> _Piece:
        if numbers and isinstance(node, Name | Call) and node.text in numbers:
            return _number(numbers[node.text])
        if symbols and isinstance(node, Name | Call) and (symbol := symbols.get(node.text)):
            return _Piece(symbol, PRODUCT if symbol.tag in ("msup", "msqrt") else ATOM)
        if symbols and isinstance(node, Call) and (function := symbols.get(f"{node.function}()")):
            return _called(function, below)
        return _piece(Name(renamed[node.text]) if renamed and node.text in renamed else node, below)

    return fold(tree, visit).markup


def spelled_by(name: str, formula: Node | None) -> Node | None:
    """What a name reads as if it only spells out its formula: T² for `T_sq = T^2`, and ln(V) for `lnV = ln(V)`.

    The formula has to bear the name out, since `r2` may be a second radius and `A_sq` the area of a square.
    """
    match formula:
        case Power(base=base, exponent=Number(digits="2" | "3" as power, unit="")):
            return _spelled_power(name, base, power)
        case Product(factors=[(1, Name() as base), (1, Name() as again)]) if base.name == again.name:
            return _spelled_power(name, base, "2")
        case Product(factors=[(1, Number(digits="1", unit="")), (-1, Name(name=of))]):
            own = of.rpartition(".")[2]
            if name in (f"{own}_inv", f"inv_{own}", f"inv{own}"):
                return Power(Name(own), Sum([(-1, Number("1"))]))
        case Call(function=function, arguments=[Name(name=of)]) if function in FUNCTIONS:
            own = of.rpartition(".")[2]
            if name in (f"{function}_{own}", function + own):
                return Call(function, [Name(own)])
    return None


def _spelled_power(name: str, base: Node, power: str) -> Node | None:
    words = "sq|sqr|square|squared" if power == "2" else "cube|cubed"
    if isinstance(base, Name):
        own = base.name.rpartition(".")[2]
        is_spelled = re.fullmatch(f"{re.escape(own)}_?({power}|{words})", name)
        return Power(Name(own), Number(power)) if is_spelled else None
    stem = re.fullmatch(f"(.+?)_?(?:{words})", name)
    return Power(Name(stem[1]), Number(power)) if stem else None


def is_summary_of_a_column(call: Call) -> bool:
    """Whether the call is one like `mean(table.x)`."""
    match call.arguments:
        case [Name(name=name)]:
            return "." in name and call.function in CATALOGUE.keys() - FUNCTIONS
    return False


def _number(text: str) -> _Piece:
    is_bare = text.replace(",", "").replace(".", "").isdigit()
    return _Piece(mathml.number(text), SUM if text.startswith("−") else ATOM if is_bare else PRODUCT, True)


def _piece(node: Node, below: list[_Piece]) -> _Piece:
    match node:
        case Number():
            label = read_unit(node.unit).label
            if re.fullmatch(r"[0-9]{1,6}\.[0-9]{0,8}0", node.digits):  # Typed zeros stay.
                return _number(show_decimal(Decimal(node.digits), label))
            return _number(show_exact(float(node.digits), label, 15))
        case Name():
            return _Piece(mathml.symbol(node.name))
        case Text():
            return _Piece(element("mtext", f"“{node.words}”"))
        case Condition():
            signs = [operator(sign) for sign in node.operators]
            rest = (part for sign, piece in zip(signs, below[1:], strict=True) for part in (sign, piece.markup))
            return _Piece(row(below[0].markup, *rest), SUM)
        case Sum():
            parts: list[Inline] = []
            for (sign, _term), piece in zip(node.terms, below, strict=True):
                if parts or sign < 0:
                    parts.append(operator("+" if sign > 0 else "−") if parts else element("mo", "−", form="prefix"))
                parts.append(piece.at_least(PRODUCT) if parts else piece.markup)
            return _Piece(row(*parts), SUM)
        case Product():
            return _product([(power, piece) for (power, _factor), piece in zip(node.factors, below, strict=True)])
        case Power():
            base = bracketed(below[0].markup) if isinstance(node.base, Power) else below[0].at_least(ATOM)
            return _Piece(element("msup", base, below[1].markup))
    assert isinstance(node, Call)
    if node.function == "sqrt":
        return _Piece(element("msqrt", below[0].markup), PRODUCT)
    if node.function == "in_kelvin":  # The working puts its number in in kelvin.
        return below[0]
    if node.function == "abs":
        return _Piece(bracketed(below[0].markup, marks="||"))
    name = mathml.upright(node.function)
    if is_summary_of_a_column(node):
        table, _dot, column = node.arguments[0].text.partition(".")
        return _Piece(row(element("msub", name, mathml.upright(table)), bracketed(mathml.symbol(column))))
    return _called(name, below)


def _called(name: Element, below: list[_Piece]) -> _Piece:
    arguments = [part for piece in below for part in (operator(";" if piece.is_number else ","), piece.markup)][1:]
    return _Piece(row(name, bracketed(*arguments)))


def _product(factors: list[tuple[int, _Piece]]) -> _Piece:
    """Each run of divisors goes under the factors before it, as it reads: a/o·s."""
    runs: list[tuple[list[_Piece], list[_Piece]]] = []
    for power, piece in factors:
        if power > 0 and (not runs or runs[-1][1]):
            runs.append(([], []))
        runs[-1][power < 0].append(piece)
    pieces: list[_Piece] = []
    for above, below in runs:
        if below:
            fraction = mathml.fraction(_side_by_side(above), _side_by_side(below))
            pieces.append(_Piece(fraction, PRODUCT, is_number=bool(pieces)))
        else:
            pieces += above
    return _Piece(_side_by_side(pieces), PRODUCT)


def _side_by_side(pieces: list[_Piece]) -> Element:
    if len(pieces) == 1:
        return pieces[0].markup
    parts: list[Inline] = []
    for before, piece in zip([pieces[0], *pieces], pieces, strict=False):
        needs_dot = piece.is_number or _first_tag(piece.markup) == "mn" or piece.is_word or before.is_word
        parts += [operator("·") if needs_dot else THIN, piece.at_least(PRODUCT)]
    return row(*parts[1:])


def _first_tag(markup: Element) -> str:
    """The kind of token that a piece begins with, looking into brackets too."""
    for child in markup.children:
        if isinstance(child, Element) and child.tag != "mo":
            return _first_tag(child)
    return markup.tag
