"""What a result would have come to, had its author made each known slip."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from apps.analysis.formulas.symbolic import power_product
from apps.analysis.propagation.budget import budget_by_source
from apps.analysis.propagation.derivation import Chain, Input
from apps.analysis.statistics.columns import MeanOfColumn
from apps.analysis.uncertainty.combining import part, uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.results import Result

RADIAN = 180 / math.pi


@dataclass(frozen=True)
class Slip:
    """`source` is what a `missing-source` slip left out."""

    codes: tuple[str, ...]
    value: float
    u: float
    source: str = ""


def slips_of(analysis: Analysis, result: Result) -> Iterator[Slip]:
    value, u = result.value, result.u
    for codes, size in (*_scatter(result), *_addition(analysis, result), *_powers(analysis, result)):
        yield Slip(codes, value, size)
    yield from _omissions(analysis, result)
    yield from _angles(result)
    yield Slip(("variance-not-root",), value, u * u)
    if value:
        relative = u / abs(value)
        yield Slip(("variance-not-root",), value, relative * relative * abs(value))
        yield from (Slip(("relative-as-absolute",), value, relative * scale) for scale in (1, 100))


def recomputed(result: Result, replacement: Callable[[Input], Uncertain | None]) -> Uncertain:
    """The result with some of its inputs replaced, wherever they enter its chain of formulas."""
    if result.derivation is None:
        return result.number
    done: dict[object, Uncertain] = {}
    for derivation in Chain(result.derivation).derivations:
        number = derivation(
            {item: replacement(item) or done.get(item.derivation, item.number) for item in derivation.inputs}
        )
        done[derivation] = number if isinstance(number, Uncertain) else Uncertain(number)
    return done[result.derivation]


def _with_scatter_scaled(number: Uncertain, factor: Callable[[float], float]) -> Uncertain:
    """A mean of n values has n − 1 degrees of freedom, which gives n back."""
    scatter = part(number, lambda source: source.origin.component == "scatter").terms
    return Uncertain(number.value, number.terms | {s: term * factor(s.origin.dof + 1) for s, term in scatter.items()})


def _scatter(result: Result) -> Iterator[tuple[tuple[str, ...], float]]:
    factors: dict[tuple[str, ...], Callable[[float], float]] = {
        ("sd-not-sem",): math.sqrt,
        ("n-not-n-1",): lambda n: math.sqrt((n - 1) / n),
        ("sd-not-sem", "n-not-n-1"): lambda n: math.sqrt(n - 1),
    }
    account = result.reduction.account if result.reduction else None
    summary = (
        result.readings.summary if result.readings else account.summary if isinstance(account, MeanOfColumn) else None
    )
    scale = (
        1.0
        if result.readings or not result.derivation
        else abs(next(iter(result.derivation.sensitivities.values()), 1.0))
    )
    for codes, factor in factors.items():
        if any(source.origin.component == "scatter" for source in result.number.terms):
            changed = _with_scatter_scaled(result.number, factor)
            yield codes, uncertainty(changed, result.conventions.linear)
        if summary and summary.sem:  # The scatter alone, with the instrument forgotten or outweighed.
            yield codes, summary.sem * factor(summary.n) * scale


def _addition(analysis: Analysis, result: Result) -> Iterator[tuple[tuple[str, ...], float]]:
    by_input = [row.contribution for row in result.budget]
    by_source = [row.contribution for row in budget_by_source(result, result.name)]
    if result.conventions.linear:
        yield from ((("quadrature-not-linear",), size) for size in (result.u_quadrature, math.hypot(*by_input)))
        return
    yield from ((("linear-not-quadrature",), size) for size in (result.u_linear, sum(by_input), sum(by_source)))
    apart = [
        _curve_without_covariance(analysis, row.input) * abs(row.sensitivity or 0)
        if row.input and row.input.call
        else row.contribution
        for row in result.budget
    ]
    yield from ((("ignored-covariance",), math.hypot(*sizes)) for sizes in (by_input, by_source, apart))


def _curve_without_covariance(analysis: Analysis, curve: Input) -> float:
    """√Σ (∂f/∂p·u(p))² over a fit's parameters. The derivatives are the mixture of parameters that the error is."""
    fit = analysis.fits.get(curve.name)
    if fit is None:
        return float(uncertainty(curve.number))
    sources = list(dict.fromkeys(source for parameter in fit.parameters.values() for source in parameter.number.terms))
    sizes = [parameter.u_quadrature or 1.0 for parameter in fit.parameters.values()]
    matrix = (
        np.array([[p.number.terms.get(source, 0.0) for p in fit.parameters.values()] for source in sources]) / sizes
    )
    error = np.nan_to_num([curve.number.terms.get(source, 0.0) for source in sources])
    return math.hypot(*np.linalg.lstsq(matrix, error, rcond=None)[0])


def _powers(analysis: Analysis, result: Result) -> Iterator[tuple[tuple[str, ...], float]]:
    tree = analysis.worksheet.quantities[result.name].tree
    exponents = power_product(tree) if tree else None
    rows = [
        (row, abs(exponents.get(row.input.call or row.input.text, 0)))
        for row in result.budget
        if exponents and row.input and row.u
    ]
    if any(power not in (0, 1) for _row, power in rows):
        sizes = [row.contribution / float(power) for row, power in rows if power]
        yield ("forgot-power",), sum(sizes) if result.conventions.linear else math.hypot(*sizes)


def _omissions(analysis: Analysis, result: Result) -> Iterator[Slip]:
    linear = result.conventions.linear
    rows = [row for row in result.budget if row.input and row.contribution]
    for row in rows if len(rows) > 1 else ():
        assert row.input is not None
        terms = {source: term * (row.sensitivity or 0) for source, term in row.input.number.terms.items()}
        rest = result.number - Uncertain(0.0, terms)
        yield Slip(("missing-source",), result.value, uncertainty(rest, linear), analysis.worksheet.title_of(row.name))
    origins = list(dict.fromkeys(source.origin for source, term in result.number.terms.items() if term))
    for origin in origins if len(origins) > 1 else ():
        rest = part(result.number, lambda source, origin=origin: source.origin != origin)  # type: ignore[misc]
        title = analysis.worksheet.title_of(origin.name)
        source = origin.method if origin.name in (result.name, "") else f"{title} ({origin.method})"
        yield Slip(("missing-source",), result.value, uncertainty(rest, linear), source)


def _angles(result: Result) -> Iterator[Slip]:
    """An angle's number taken in the other unit: in the value and its uncertainty, or in the uncertainty alone."""
    code, factors = ("degrees-as-radians",), {"°": RADIAN, "rad": 1 / RADIAN}
    steps = Chain(result.derivation).steps if result.derivation else []
    if any(isinstance(step, Input) and step.unit.label in factors for step in steps):
        for in_value_too in (True, False):

            def mistaken(item: Input, in_value_too: bool = in_value_too) -> Uncertain | None:
                if (factor := factors.get(item.unit.label)) is None:
                    return None
                terms = {source: term * factor for source, term in item.number.terms.items()}
                return Uncertain(item.number.value * (factor if in_value_too else 1), terms)

            number = recomputed(result, mistaken)
            yield Slip(code, float(number.value), uncertainty(number, result.conventions.linear))
    inverse = any(
        getattr(getattr(step, "function", None), "name", "") in ("asin", "acos", "atan", "atan2") for step in steps
    )
    if factor := factors.get(result.unit.label or ("rad" if inverse else "")):
        yield from (Slip(code, value, result.u / factor) for value in (result.value, result.value / factor))
