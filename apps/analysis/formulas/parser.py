"""Formula text to a tree. The text is only ever parsed, never run."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from itertools import accumulate, pairwise
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken, v_args

from apps.analysis import limits
from apps.analysis.formulas.tree import Call, Condition, Name, Node, Number, Power, Product, Sum, Text, fold
from apps.analysis.language import gettext as _
from apps.analysis.numbers.scripts import RAISED, with_carets
from apps.analysis.problems import AnalysisError, excerpt, suggestion

IDENTIFIER = rf"[^\W\d{RAISED}][^\W{RAISED}]*"
# Also between the quotation marks that a word processor or a phone puts in.
QUOTED = r'["“”„«][^"“”„«»]*["“”»]'
_OPERATORS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}
_GRAMMAR = rf"""
    ?start: condition
    ?condition: sum (COMPARE sum)*
    sum: product (SIGN product)*
    product: signed (TIMES signed | power)*
    ?signed: SIGN signed -> negation
           | power
    ?power: atom
          | atom _RAISE signed -> raised
          | atom SUPERSCRIPT -> superscript
    ?atom: NUMBER UNIT? -> number
         | NAME -> name
         | FACTOR -> factor
         | TEXT -> text
         | FUNCTION OPEN condition (_COMMA condition)* CLOSE -> call
         | OPEN condition CLOSE -> group
         | ROOT atom -> root

    NUMBER: /([0-9]+([.,][0-9]+|\.)?|\.[0-9]+)([eE][+−-]?[0-9]+)?/
    UNIT: /\[[^\[\]]*\]|°(?![CF])|%(?! *[0-9])/
    NAME: /π|{IDENTIFIER}(\.{IDENTIFIER})*/
    SUPERSCRIPT: /[⁻⁺]?[{RAISED[:10]}]+/
    SIGN: /[+−–-]/
    COMPARE: /[<>=!]=|[<>≤≥≠]/
    TEXT: /{QUOTED}/
    _RAISE.2: "^" | "**"
    TIMES: /[*·⋅×\/÷]/
    ROOT: "√"
    OPEN: "("
    CLOSE: ")"
    _COMMA: /[,;]/
    %declare FUNCTION FACTOR
    %ignore /\s+/
"""


class Callables(frozenset[str]):
    """The names that a bracket calls. Those that are `also_values` multiply a bracket that follows after a space."""

    also_values: frozenset[str] = frozenset()


def _placing(build: Callable[..., Node], _rule: str, children: list[Any], _meta: object) -> Node:
    """Build a node from a rule's children, and note where in the text it stands."""
    node = build(*children)
    first, last = (
        child.outer if isinstance(child, Node) else (child.start_pos, child.end_pos)
        for child in (children[0], children[-1])
    )
    node.outer = (first[0], last[1])
    if node.span == (0, 0):
        node.span = node.outer
    return node


@v_args(wrapper=_placing)
class _Builder(Transformer[Token, Node]):
    def condition(self, *items: Any) -> Node:
        return Condition(list(items[::2]), [_OPERATORS.get(sign, str(sign)) for sign in items[1::2]])

    def sum(self, first: Node, *rest: Any) -> Node:
        terms = [(1 if sign == "+" else -1, term) for sign, term in zip(rest[::2], rest[1::2], strict=True)]
        return Sum([(1, first), *terms]) if terms else first

    def product(self, *items: Any) -> Node:
        factors = [
            (-1 if isinstance(before, Token) and before in "/÷" else 1, item)
            for before, item in pairwise((None, *items))
            if isinstance(item, Node)
        ]
        return Product(factors) if len(factors) > 1 else factors[0][1]

    def negation(self, sign: Token, operand: Node) -> Node:
        return operand if sign == "+" else Sum([(-1, operand)])

    def raised(self, base: Node, exponent: Node) -> Node:
        # In 10^-3[m] the unit is the whole number's, not the exponent's.
        last = exponent.terms[0][1] if isinstance(exponent, Sum) and len(exponent.terms) == 1 else exponent
        if isinstance(base, Number) and isinstance(last, Number) and last.unit not in ("", "%"):
            bare: Node = Number(last.digits) if last is exponent else Sum([(-1, Number(last.digits))])
            return Product([(1, Power(base, bare)), (1, Number("1", last.unit))])
        return Power(base, exponent)

    def group(self, _open: Token, inner: Node, _close: Token) -> Node:
        return inner

    def root(self, _sign: Token, operand: Node) -> Node:
        return Call("sqrt", [operand])

    def superscript(self, base: Node, raised: Token) -> Node:
        exponent = Number(with_carets(raised).lstrip("^+-"))
        return Power(base, Sum([(-1, exponent)]) if raised.startswith("⁻") else exponent)

    def number(self, digits: Token, unit: str = "") -> Node:
        return Number(digits.replace(",", ".").replace("−", "-"), unit.strip("[]").strip())

    def name(self, name: Token) -> Node:
        return Name(str(name))

    def factor(self, name: Token) -> Node:
        return Name(str(name), before_bracket=True)

    def text(self, quoted: Token) -> Node:
        return Text(quoted[1:-1])

    def call(self, function: Token, _open: Token, *arguments: Any) -> Node:
        return Call(str(function), list(arguments[:-1]))


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_Builder())


def is_identifier(text: str) -> bool:
    return len(text) <= limits.NAME_CHARACTERS and re.fullmatch(IDENTIFIER, text) is not None


def parse(text: str, callables: Collection[str]) -> Node:
    """A name before a bracket is a call if it is one of `callables`, and otherwise multiplies: `m (a + b)`."""
    if len(text) > limits.FORMULA_CHARACTERS:
        message = _("The formula is longer than {limit} characters. Split it into several quantities.")
        raise AnalysisError("too-long", message.format(limit=limits.FORMULA_CHARACTERS))
    _check_brackets(re.sub(QUOTED, lambda quoted: " " * len(quoted[0]), text))
    parser = _parser().parse_interactive("")
    try:
        for token in _tokens(text, callables):
            parser.feed_token(token)
        tree: Node = parser.feed_eof()
    except UnexpectedCharacters as error:
        raise _unexpected(error.char, error.pos_in_stream) from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise AnalysisError("syntax", _("The formula ends too early: a number or a name is missing.")) from None
        raise _unexpected(error.token, error.token.start_pos) from None
    if fold(tree, _nesting) > limits.NESTING:
        raise _too_deep()
    return tree


def _tokens(text: str, callables: Collection[str]) -> Iterator[Token]:
    tokens = list(_parser().lex(text))
    also_values = callables.also_values if isinstance(callables, Callables) else ()
    opened_by: list[Token | None] = []
    factor = None
    for token, following in pairwise([*tokens, Token("$END", "")]):
        if token.type == following.type == "NUMBER":  # "1 000" must not pass for 1 × 0.
            raise _unexpected(following, following.start_pos)
        if token.type == "OPEN":
            opened_by.append(factor)
        elif token.type == "CLOSE" and opened_by:
            opened_by.pop()
        elif token.type == "_COMMA" and opened_by and opened_by[-1]:
            raise unknown_function(opened_by[-1], callables)
        factor = None
        if token.type != "NAME" or following.type != "OPEN":
            yield token
        elif token in callables and (token.end_pos == following.start_pos or token not in also_values):
            yield token.update(type="FUNCTION")
        else:
            yield (factor := token.update(type="FACTOR"))


def unknown_function(name: str, callables: Iterable[str]) -> AnalysisError:
    message = _("“{name}” is not a function in this worksheet.").format(name=excerpt(name))
    return AnalysisError("unknown-name", message + suggestion(name, set(callables) - {"log", name}))


def _check_brackets(text: str) -> None:
    depths = list(accumulate(((character == "(") - (character == ")") for character in text), initial=0))
    if max(depths) > limits.NESTING:
        raise _too_deep()
    if min(depths) < 0:
        raise _unexpected(")", depths.index(-1) - 1)
    if depths[-1]:
        raise AnalysisError("syntax", _("A bracket is opened and never closed. Add the missing “)”."))


def _nesting(node: Node, below: list[int]) -> int:
    """Powers, roots and signs nest without brackets."""
    if isinstance(node, Power):
        return max(below[0], below[1] + 1)
    return max(below, default=0) + (isinstance(node, Sum | Call) and len(below) == 1)


def _too_deep() -> AnalysisError:
    message = _("The formula nests more than {limit} levels deep. Split it into several quantities.")
    return AnalysisError("too-deep", message.format(limit=limits.NESTING))


def _unexpected(found: str, position: int | None) -> AnalysisError:
    message = _("The formula cannot be read at character {position}: “{found}” does not belong there.")
    message = message.format(position=(position or 0) + 1, found=excerpt(found))
    hints = {"=": _("To compare two things, write ==."), "'": _("Text goes between double quotes.")}
    return AnalysisError("syntax", f"{message} {hints.get(found, '')}".strip())
