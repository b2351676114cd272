"""Conditions and text. Both are numbers to the stack machine: 1 or 0, and a code that equal words share."""

import hashlib
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from apps.analysis.arrays import Reals
from apps.analysis.formulas.expressions import Expression, applied, converted
from apps.analysis.formulas.functions import MULTIPLY, Function
from apps.analysis.formulas.tree import Condition
from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, excerpt
from apps.analysis.units.unit import ONE

# Each takes the sign of a − b.
_TESTS: dict[str, Callable[[Reals], Reals]] = {
    "<": lambda sign: sign < 0,
    "≤": lambda sign: sign <= 0,
    ">": lambda sign: sign > 0,
    "≥": lambda sign: sign >= 0,
    "=": lambda sign: sign == 0,
    "≠": lambda sign: sign != 0,
}
# Values closer than this are equal, so that 400 cN is 4 N after the conversion.
ROUNDING = 1e-13


def plain_words(text: str) -> str:
    """Text as it is compared: without case, or spaces around it."""
    return unicodedata.normalize("NFKC", text).strip().casefold()


def code_of(text: str) -> float:
    """A whole number for the words, which a float holds exactly; NaN for none."""
    words = plain_words(text)
    return (
        float(int.from_bytes(hashlib.blake2b(words.encode("utf-8", "replace"), digest_size=6).digest()))
        if words
        else np.nan
    )


def compile_condition(node: Condition, operands: Sequence[Expression]) -> Expression:
    """`a < b <= c` holds where each pair does. It is empty where an operand is."""
    pairs = zip(node.operators, pairwise(operands), strict=True)
    first, *rest = (_compared(operator, left, right, node.text) for operator, (left, right) in pairs)
    for other in rest:
        first = applied(MULTIPLY, [first, other], ONE, node.text)
    return replace(first, is_condition=True)


def _compared(operator: str, left: Expression, right: Expression, text: str) -> Expression:
    if left.is_text != right.is_text or (left.is_text and operator not in "=≠"):
        message = _(
            "“{text}” cannot be tested: text is only equal (==) or unequal (!=) to other text, in double quotes."
        )
        raise AnalysisError("text", message.format(text=excerpt(text)))
    slack = 0.0 if left.is_text else ROUNDING

    def test(a: Reals, b: Reals) -> Reals:
        sign = np.sign(a - b) * (np.abs(a - b) > slack * np.abs(a))
        return np.where(np.isnan(sign), np.nan, _TESTS[operator](sign))[()]

    function = Function(operator, test, [lambda *_: 0.0, lambda *_: 0.0])
    return applied(function, [left, converted(right, left.unit)], ONE, text)
