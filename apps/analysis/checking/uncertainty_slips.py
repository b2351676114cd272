"""What a result's uncertainty would have come to, had its author made each known slip in propagating it."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from apps.analysis.checking.causes import Cause, UncertaintySlip, ValueSlip
from apps.analysis.checking.source_slips import LARGEST_SOURCES, Sources
from apps.analysis.formulas.program import Apply
from apps.analysis.formulas.symbolic import power_product
from apps.analysis.propagation.budget import budget_by_source
from apps.analysis.propagation.derivation import Chain, Derivation, Input
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.results import Result

RADIAN = 180 / math.pi
ANGLE = Cause("degrees-as-radians")


def uncertainty_slips(analysis: Analysis, result: Result) -> Iterator[UncertaintySlip]:
    value, u = result.value, result.u
    yield from Sources(analysis, result).slips()
    yield from _addition(analysis, result)
    yield from _powers(analysis, result)
    yield from _without_derivatives(result)
    yield from _along_the_chain(result)
    yield from (UncertaintySlip((ANGLE,), 1, size) for _value, size in _angles(result, in_value_too=False))
    yield _slip("variance-not-root", 1, u * u)
    if value:
        relative = u / abs(value)
        yield _slip("variance-not-root", 2, relative * relative * abs(value))
        yield from (_slip("relative-as-absolute", 2, relative * scale) for scale in (1, 100))


def angle_slips(result: Result) -> Iterator[ValueSlip]:
    return (ValueSlip((ANGLE,), 2, value, u) for value, u in _angles(result, in_value_too=True))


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


def _slip(code: str, rank: int, u: float) -> UncertaintySlip:
    return UncertaintySlip((Cause(code),), rank, u)


def _added(sizes: Sequence[float], linear: bool) -> float:
    return math.fsum(sizes) if linear else math.hypot(*sizes)


def _addition(analysis: Analysis, result: Result) -> Iterator[UncertaintySlip]:
    by_input = [row.contribution for row in result.budget]
    by_source = [row.contribution for row in budget_by_source(result, result.name)]
    if result.conventions.linear:
        yield from (_slip("quadrature-not-linear", 0, size) for size in (result.u_quadrature, math.hypot(*by_input)))
        return
    for rank, size in ((0, sum(by_input)), (2, result.u_linear), (3, sum(by_source))):
        yield _slip("linear-not-quadrature", rank, size)
    apart = [
        _curve_without_covariance(analysis, row.input) * abs(row.sensitivity or 0)
        if row.input and row.input.call
        else row.contribution
        for row in result.budget
    ]
    for rank, sizes in ((0, by_input), (1, apart), (3, by_source)):
        yield _slip("ignored-covariance", rank, math.hypot(*sizes))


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


def _powers(analysis: Analysis, result: Result) -> Iterator[UncertaintySlip]:
    tree = analysis.worksheet.quantities[result.name].tree
    exponents = power_product(tree) if tree else None
    rows = [
        (row, abs(exponents.get(row.input.call or row.input.text, 0)))
        for row in result.budget
        if exponents and row.input and row.u
    ]
    if any(power not in (0, 1) for _row, power in rows):
        sizes = [row.contribution / float(power) for row, power in rows if power]
        yield _slip("forgot-power", 0, _added(sizes, result.conventions.linear))


def _along_the_chain(result: Result) -> Iterator[UncertaintySlip]:
    """Slips with the measurements behind intermediate results. Each one's exponent is x·(∂f/∂x)/f."""
    if result.derivation is None or not result.value:
        return
    linear, steps = result.conventions.linear, Chain(result.derivation).steps
    leaves = {s.number: s for s in steps if isinstance(s, Input) and s.derivation is None and s.number.terms}
    slopes = recomputed(result, lambda i: Uncertain(i.number.value, {i.number: 1.0}) if i.number in leaves else None)
    sizes = {item: abs(slopes.terms.get(number, 0.0)) * uncertainty(number, linear) for number, item in leaves.items()}
    if not math.isclose(_added(list(sizes.values()), linear), result.u, rel_tol=0.01):
        return  # They are correlated, which students do not follow through.
    absolute = {item: item.number.value + item.unit.offset / item.unit.factor for item in sizes}
    exponents = {i: float(abs(slopes.terms.get(i.number, 0.0) * absolute[i] / result.value)) for i in sizes}
    powers = {item: p if round(6 * p, 6) % 1 == 0 and p else 1.0 for item, p in exponents.items()}
    yield _slip("forgot-power", 0, _added([size / powers[item] for item, size in sizes.items()], linear))
    yield _slip(
        "quadrature-not-linear" if linear else "linear-not-quadrature", 1, _added([*sizes.values()], not linear)
    )
    for item in [item for item in sizes if item.unit.offset and item.number.value and exponents[item] < 5][:3]:
        in_degrees = sizes | {item: sizes[item] * abs(absolute[item] / item.number.value)}
        yield UncertaintySlip(
            (Cause("unit-factor", "unconverted", item.name),), 2, _added([*in_degrees.values()], linear)
        )
    if any(isinstance(step, Apply) and step.function.name == "log10" for step in steps):
        yield UncertaintySlip((Cause("missing-sensitivity", "log10"),), 1, result.u * math.log(10))


def _without_derivatives(result: Result) -> Iterator[UncertaintySlip]:
    """The inputs' uncertainties combined as they stand: in the last formula, in all at once, or in an earlier one."""
    if result.derivation is None:
        return
    linear, chain, cause = result.conventions.linear, Chain(result.derivation), Cause("missing-sensitivity")
    inputs = list(dict.fromkeys(item for derivation in chain.derivations for item in derivation.inputs))
    measured = list({item.number: item for item in inputs if item.derivation is None}.values())
    for rank, items in ((1, result.derivation.inputs), (4, measured)):
        as_typed = [uncertainty(item.number, linear) for item in items]
        in_si = [size * item.unit.factor / result.unit.factor for size, item in zip(as_typed, items, strict=True)]
        yield UncertaintySlip((cause,), rank, _added(as_typed, linear))
        yield UncertaintySlip((cause,), rank + 1, _added(in_si, linear))
    for item in [item for item in inputs if item.derivation and item.number.terms][:LARGEST_SOURCES]:
        assert item.derivation is not None
        number = recomputed(result, _with_bare_errors(item.derivation, item.number, linear))
        yield UncertaintySlip((Cause(cause.code, name=item.name),), 4, uncertainty(number, linear))


def _with_bare_errors(derivation: Derivation, number: Uncertain, linear: bool) -> Callable[[Input], Uncertain | None]:
    bare = _added([uncertainty(item.number, linear) for item in derivation.inputs], linear)
    stretch = bare / (uncertainty(number, linear) or 1.0)
    stretched = Uncertain(number.value, {source: term * stretch for source, term in number.terms.items()})
    return lambda item: stretched if item.derivation is derivation else None


def _angles(result: Result, in_value_too: bool) -> Iterator[tuple[float, float]]:
    """The value and u with an angle's number taken in the other unit: in both, or in the uncertainty alone."""
    factors = {"°": RADIAN, "rad": 1 / RADIAN}
    steps = Chain(result.derivation).steps if result.derivation else []

    def mistaken(item: Input) -> Uncertain | None:
        if (factor := factors.get(item.unit.label)) is None:
            return None
        terms = {source: term * factor for source, term in item.number.terms.items()}
        return Uncertain(item.number.value * (factor if in_value_too else 1), terms)

    if any(isinstance(step, Input) and step.unit.label in factors for step in steps):
        number = recomputed(result, mistaken)
        value, u = float(number.value), uncertainty(number, result.conventions.linear)
        yield value, u
        if in_value_too and result.unit.label == "°":  # A calculator that is set to radians throughout.
            yield value / RADIAN, u / RADIAN
    inverse = any(
        getattr(getattr(step, "function", None), "name", "") in ("asin", "acos", "atan", "atan2") for step in steps
    )
    if factor := factors.get(result.unit.label or ("rad" if inverse else "")):
        yield result.value / (factor if in_value_too else 1), result.u / factor
