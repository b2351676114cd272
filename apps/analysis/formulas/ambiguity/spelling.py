"""The ways to read a formula's text, before its units are looked at: `w/2pi`, `x^1/2`, `1,000` and `9.8[ms^-2]`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from apps.analysis.formulas.ambiguity.rewriting import Edit, Source, is_typed
from apps.analysis.formulas.tree import Call, Node, Number, Power, Product, Sum, walk
from apps.analysis.language import gettext as _
from apps.analysis.numbers.typed import could_be_thousands
from apps.analysis.problems import excerpt
from apps.analysis.units.parsing import open_spellings

# How many factors after a divisor are tried below the line, besides all of them.
MOST_BELOW = 3


@dataclass(frozen=True)
class Fork:
    """A place with several `ways` to write it out, the likeliest first. Plain reading from the left takes `former`.

    If it `is_usual`, everyone means the former way, so the others count only if its units do not fit.
    """

    node: Node
    cause: str
    ways: Sequence[Edit]
    former: int
    is_usual: bool = False


def forks(source: Source) -> Iterator[Fork]:
    """Yield each place that has several readings. A product has at most one at a time."""
    for node in filter(is_typed, walk(source.tree)):
        if isinstance(node, Number):
            fork = _comma(source, node) or _unit(node)
        elif isinstance(node, Product) and all(map(is_typed, node.children)):
            fork = _root(source, node) or _divisions(source, node)
        else:
            continue
        if fork:
            yield fork


def _comma(source: Source, number: Number) -> Fork | None:
    typed = source.typed(number)
    if not could_be_thousands(typed) or re.search(r"[0-9],[0-9]+[eE]", typed):
        return None
    if re.search(r"\b0,[0-9]|[0-9],(?:[0-9]{1,2}|[0-9]{4,})(?![0-9])", source.text):
        return None
    cause = _("The comma in “{text}” may be a decimal mark, or may group thousands.").format(text=excerpt(typed))
    ways: list[Edit] = [lambda text, _below: text.replace(",", "", 1), lambda text, _below: text.replace(",", ".", 1)]
    return Fork(number, cause, ways, 1) if ",000" in typed else Fork(number, cause, ways[::-1], 0)


def _unit(number: Number) -> Fork | None:
    if not (spellings := open_spellings(number.unit)):
        return None
    cause = _("The unit “{text}” can be read in two ways.").format(text=excerpt(number.unit))
    ways = [partial(_with_unit, spelling) for spelling in spellings.texts]
    return Fork(number, cause, ways, spellings.former, spellings.is_usual)


def _with_unit(unit: str, text: str, _below: Sequence[str]) -> str:
    return f"{text.partition('[')[0]}[{unit}]"


def _root(source: Source, product: Product) -> Fork | None:
    """Find x^1/2. Nobody raises to the power 1, but a calculator would halve x."""
    for index, (power, divisor) in enumerate(product.factors[1:]):
        raised = product.children[index]
        if power < 0 and isinstance(raised, Power) and raised.outer == raised.span and isinstance(divisor, Number):
            exponent = source.text[slice(*raised.exponent.outer)]
            if exponent in ("1", "-1") and source.between(raised, divisor) == "/":
                cause = _("In “{text}” the division may belong to the exponent.")
                ways = [partial(_raised, source, product, index, exponent, within) for within in (True, False)]
                return Fork(product, cause.format(text=excerpt(source.typed(product))), ways, 1)
    return None


def _raised(
    source: Source, product: Product, index: int, exponent: str, within: bool, _text: str, below: Sequence[str]
) -> str:
    factors, base = list(below), below[index].removesuffix(exponent)
    if within:
        factors[index : index + 2] = f"{base}({exponent}", f"{below[index + 1]})"
    else:
        factors[index] = f"{base}({exponent})"
    return _joined(_gaps(source, product), factors)


def _divisions(source: Source, product: Product) -> Fork | None:
    """Find the divisors that other factors follow without a sign, as in h/2e."""
    gaps, factors = _gaps(source, product), product.children
    runs: list[tuple[int, int]] = []
    for index in (index for index, (power, _factor) in enumerate(product.factors) if power < 0):
        end = index + 1
        while end < len(factors) and (not gaps[end].strip() or (end == index + 1 and _is_two_pi(product, index))):
            end += 1
        if end > index + 1:
            runs.append((index, end - index - 1))
    if not runs:
        return None
    open_runs = [run for run in runs if not _is_usual(product, gaps, run[0])]
    # Each way says how many factors go below each line.
    counts: list[dict[int, int]] = [{}]
    for index, length in (open_runs or runs)[:3]:
        first = _likeliest_below(factors[index + 1 : index + 1 + length], gaps[index + 1 :])
        likeliest = dict.fromkeys([first, *range(1, min(length, MOST_BELOW) + 1), length, 0])
        counts = [way | {index: count} for way in counts for count in likeliest]
    cause = _("In “{text}” it is open how much the / divides by.").format(text=excerpt(source.typed(product)))
    ways = [partial(_bracketed, gaps, way) for way in counts]
    former = next(position for position, way in enumerate(counts) if not any(way.values()))
    return Fork(product, cause, ways, former, is_usual=not open_runs)


def _likeliest_below(following: Sequence[Node], gaps: Sequence[str]) -> int:
    """Return how many factors most likely join a divisor: those that touch it, and none from a logarithm or root on."""
    is_apart = [isinstance(node, Call) and node.function in ("ln", "log10", "exp", "sqrt") for node in following]
    count = is_apart.index(True) if any(is_apart) else len(following)
    return next((n for n in range(count) if gaps[n] and not _is_pi(following[n])), count) or count


def _is_usual(product: Product, gaps: Sequence[str], index: int) -> bool:
    """Tell whether a division is plainly complete, as in 1/2 m v^2, 4/3 pi r^3, pi/4 d^2 and 1/(2 pi) sqrt(k/m)."""
    above, divisor, following, *rest = product.children[index - 1 : index + 3]
    if divisor.outer != divisor.span:
        return not (following.outer != following.span and (isinstance(divisor, Sum) or not gaps[index + 1]))
    if not (gaps[index + 1] and _is_number(above) and _is_number(divisor)):
        return False
    if _is_pi(following) and divisor.text in ("2", "4", "8"):  # 1/4 pi d^2 is an area, but 1/2 pi f may be 1/(2πf).
        return bool(rest) and isinstance(rest[0], Power) and _is_number(rest[0].exponent)
    return True


def _is_two_pi(product: Product, index: int) -> bool:
    """Tell whether w/2*pi stands here, unless it is an area such as d^2/2*pi."""
    (_power, divisor), (power, following) = product.factors[index : index + 2]
    return (
        divisor.text == "2" and power > 0 and _is_pi(following) and not isinstance(product.children[index - 1], Power)
    )


def _is_pi(node: Node) -> bool:
    """Tell whether a factor is π or a power of it."""
    return (node.base if isinstance(node, Power) else node).text in ("pi", "π")


def _is_number(node: Node) -> bool:
    return all(
        not part.unit if isinstance(part, Number) else _is_pi(part) or isinstance(part, Sum | Product | Power | Call)
        for part in walk(node)
    )


def _bracketed(gaps: Sequence[str], counts: dict[int, int], _text: str, below: Sequence[str]) -> str:
    """Write a product with `counts[i]` more factors below the line of its divisor i, and the next one above it."""
    factors, gaps = list(below), list(gaps)
    for index, count in counts.items():
        if count:
            factors[index] = "(" + factors[index]
            factors[index + count] += ")"
        if not count and below[index] == "2" and below[index + 1].startswith(("pi", "π")):  # w/2 * pi is in doubt too.
            factors[0] = "(" + factors[0]
            factors[index] += ")"
        elif index + count + 1 < len(factors) and not gaps[index + count + 1].strip():
            gaps[index + count + 1] = " * "
    return _joined(gaps, factors)


def _gaps(source: Source, product: Product) -> list[str]:
    """Return what is typed before each factor."""
    return ["", *map(source.between, product.children, product.children[1:])]


def _joined(gaps: Sequence[str], factors: Sequence[str]) -> str:
    return "".join(gap + factor for gap, factor in zip(gaps, factors, strict=True))
