"""Printed working is worked through again as a reader would: from the digits and units on the page alone."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import pytest

from apps.analysis.markup.plain import to_plain
from apps.analysis.report.blocks import Equation, flattened
from apps.analysis.report.builder import build_report, result_blocks
from apps.analysis.report.quantities import quantity_result
from apps.analysis.report.text import report_as_text
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.unit import ONE, Unit
from apps.analysis.worksheet import Entry, compile_worksheet, evaluate
from apps.analysis.worksheet.entries import sample_entries
from tests.analysis.exports.reports import LIBRARY
from tests.analysis.helpers import analyse

NUMBER = re.compile(r"(-?[0-9]+(?:\.([0-9]+))?)(?:·10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))?\s*(.*)")
FUNCTIONS = {name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "tanh")}
LOGARITHMS = {"ln": math.log, "log10": math.log10}


class SymbolicError(Exception):
    """This side of an equation is not all numbers."""


@dataclass
class Amount:
    """`value` is in SI, without the `zero` of a temperature scale. `unit` is what it is printed in."""

    value: float
    zero: float = 0
    unit: Unit = ONE
    last_digit: float = 0


def amount_of(text):
    found = NUMBER.fullmatch(text.replace("−", "-"))
    if not found:
        raise SymbolicError
    digits, decimals, power, label = found.groups()
    unit = read_unit(label)
    scale = 10.0 ** int((power or "0").translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))) * unit.factor
    zeros = 0 if decimals or power else len(digits) - len(digits.rstrip("0"))
    return Amount(float(digits) * scale, unit.offset, unit, scale * 10 ** (zeros - len(decimals or "")))


def product(a, b, power=1):
    """Multiply the numbers as they are printed, so that 30 °C counts as 30."""
    return Amount(a.value * b.value**power, 0, a.unit * b.unit**power)


def worked(parts):
    terms, function = [[1, None]], None
    for part in parts:
        text = to_plain([part]).strip()
        if part.tag == "mo" and text in "+−":
            terms.append([1 if text == "+" else -1, None])
        elif part.tag == "mspace" or (part.tag == "mo" and text in ("·", "(", ")", "|", "")) or not text:
            continue
        elif text in FUNCTIONS | LOGARITHMS:
            function = text
        else:
            factor = piece(part)
            if function in LOGARITHMS:
                factor = Amount(
                    LOGARITHMS[function](factor.value / (factor.unit.factor if factor.unit.dimension else 1))
                )
            elif function:
                factor = Amount(FUNCTIONS[function](factor.value))
            function, terms[-1][1] = None, product(terms[-1][1], factor) if terms[-1][1] else factor
    terms = [(sign, term) for sign, term in terms if term]
    value, zero = (sum(sign * getattr(term, name) for sign, term in terms) for name in ("value", "zero"))
    return Amount(abs(value) if to_plain(parts[:1]) == "|" else value, zero, terms[0][1].unit)


def piece(part):
    text = to_plain([part]).strip()
    match part.tag:
        case "mn":
            return amount_of(text)
        case "mrow":
            return worked(part.children)
        case "mfrac":
            return product(*map(piece, part.children), -1)
        case "msup" | "msqrt":
            base = piece(part.children[0])
            power = 0.5 if part.tag == "msqrt" else piece(part.children[1]).value
            return Amount(base.value**power, 0, base.unit ** Fraction(power).limit_denominator(100))
        case "mi" if text == "π":
            return Amount(math.pi)
        case "mtext":
            return amount_of(f"1 {text}")
    raise SymbolicError


def numeric_lines(blocks):
    """Yield each side that is all numbers, with the number that it is said to equal."""
    for block in flattened(blocks):
        sides = [[]]
        for part in block.math.children if isinstance(block, Equation) else ():
            is_sign = part.tag == "mo" and to_plain([part]).strip() in ("=", ",")
            sides = [*sides, []] if is_sign else [*sides[:-1], [*sides[-1], part]]
        for left, right in pairwise(sides[1:]):
            if [part.tag for part in right] == ["mn"]:
                try:
                    yield f"{to_plain(left)} = {to_plain(right)}", worked(left), piece(right[0])
                except (SymbolicError, ValueError):
                    continue


def wrong_lines(blocks):
    lines = list(numeric_lines(blocks))
    wrong = []
    for text, left, right in lines:
        # A result in °C may be a temperature or a difference. Its last digit may be off by one, through rounding.
        misses = (left.value + left.zero - right.value - right.zero, *([] if left.zero else [left.value - right.value]))
        if min(map(abs, misses)) > min(1.6 * right.last_digit, 0.06 * abs(right.value) or math.inf):
            wrong.append(text)
    return len(lines), wrong


@pytest.mark.parametrize("path", sorted(LIBRARY.glob("*.toml")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_the_librarys_working_adds_up(path):
    worksheet = compile_worksheet(path.read_bytes())
    analysis = evaluate(worksheet, sample_entries(worksheet.spec.sample))
    _count, wrong = wrong_lines([*build_report(analysis).blocks, *result_blocks(analysis)])
    assert wrong == []


WARMING = {"x": {"unit": "s", "values": [0, 1, 2, 3]}, "y": {"unit": "°C", "values": [30.02, 30.97, 32.03, 33.0]}}
GIVEN = {
    "a": {"value": 30.1, "unit": "°C", "u": 0.2},
    "b": {"value": 20.4, "unit": "°C", "u": 0.2},
    "share": {"value": 12.5, "unit": "%", "u": 0.2},
    "angle": {"value": 31.5, "unit": "°", "u": 0.5},
    "V": {"value": 512, "unit": "mV", "u": 3},
    "k": {"value": 1.23456789, "u": 0.3},
    "m": {"value": 1000.0, "u": 0.001},
    "p": "k m",
    "q": "k (m + 0.01)",
    "r": "k (m + 2)",
}


@pytest.mark.parametrize(
    "formula",
    [
        "f.intercept / (f.intercept - 20[°C])",
        "f(1.5[s]) / (f(1.5[s]) - b)",
        "mean(d.y) / (mean(d.y) - b)",
        "1 - b / a",
        "a / 20[°C]",
        "const.R (a + b) / 2",
        "ln(a / b)",
        "share V",
        "V sin(angle)",
        "angle V",
        "ln(V / 1[V])",
        "log10(share)",
        "q - p",
        "r - p",
        "1 / (q - p)",
    ],
)
def test_working_adds_up_with_kelvin_percent_degrees_logarithms_and_differences(formula):
    analysis = analyse(columns=WARMING, fit={}, **GIVEN, result=formula)
    count, wrong = wrong_lines(quantity_result(analysis, analysis.worksheet.quantities["result"]).details)
    assert (count > 0, wrong) == (True, [])


def printed(analysis):
    return " ".join(report_as_text(build_report(analysis)).split())


@pytest.mark.parametrize("u", [{}, {"u": 0.05}, {"u": 0.002}])
def test_typed_digits_stay_in_the_table_and_the_working(u):
    entries = {"m": Entry(["14.470"]), "d.x": Entry(["2.500", "3.100"])}
    columns = {"x": {"u": 0.3}, "y": {"formula": "m x"}}
    text = printed(analyse(entries, columns=columns, m={"unit": "g", **u}, twice="2 m"))
    assert re.findall(r"14\.47\d*", text).count("14.47") == 0
    assert ("2.500" in text.partition("Appendix")[2], "14.470" in text.partition("Results")[0]) == (True, True)


def test_how_an_uncertainty_was_estimated_is_printed():
    stated = {"u": "student"}
    entries = {
        "a": Entry(["1.0"], ["0.1"], "Half a division"),
        "t": Entry(["1.0", "1.2"], ["0.1"], "My reaction time"),
        "d.x": Entry(["1", "2"], ["0.1", "0.1"], "The shadow is blurred"),
    }
    text = printed(analyse(entries, columns={"x": stated}, a=stated, t=stated | {"repeat": 2}))
    assert [entry.estimated in text for entry in entries.values()] == [True] * 3
