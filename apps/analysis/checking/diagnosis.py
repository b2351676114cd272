"""Finding the simplest cause that gives a wrong answer, and telling whether that could be chance.

A match is worth as much as it is unlikely. With N candidates as simple as it within a span s of the typed number,
and each fitting any number in a window w, an arbitrary answer meets one with a chance of about N·w/s. The span is the
distance to the right number or to zero, whichever is less.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from apps.analysis.checking.answer_slips import UNIT_FACTOR, other_quantities, power_of_ten, with_two_digits_swapped
from apps.analysis.checking.answers import Answer, Written
from apps.analysis.checking.causes import UNEXPLAINED, Cause, UncertaintySlip, ValueSlip
from apps.analysis.checking.formula_slips import formulas_of
from apps.analysis.checking.reading_slips import with_excluded_rows, with_swapped_digits
from apps.analysis.checking.reworking import Rework
from apps.analysis.checking.uncertainty_slips import angle_slips, uncertainty_slips
from apps.analysis.worksheet.results import Result

# Up to the first chance a cause is asserted, up to the second it is asked about, and beyond that nothing is said.
VALUE_CHANCES, UNCERTAINTY_CHANCES = (0.02, 0.25), (0.1, 0.45)
# Rounding on the way moves a value by about this share of u, and u by this share of itself.
VALUE_SLACK, UNCERTAINTY_SLACK = 0.05, 0.005
# A match counts for so much less if the typed uncertainty does not go with it.
AGAINST_ITS_U = 3.0
# And so much less if few students make it: a slip in u beyond the common ranks, or one cell among many.
COMMON_RANK, ONE_OF_MANY, FOR_A_RARE_ONE = 2, 8, 4.0
# A value that is off by less than this share of u is asked about as rounded, if nothing else explains it.
ROUNDING_ALONE = 0.1
CONFIRMED_EXACTLY = 5
# From this rank on, a slip must give the typed uncertainty too, and be sure.
IN_OTHER_UNITS, TWO_SLIPS = 9, 10


@dataclass(frozen=True)
class Match:
    causes: tuple[Cause, ...]
    chance: float
    order: tuple[float, ...]
    slip: ValueSlip | None = None
    explains_u: bool = False

    def told(self, sure_below: float) -> list[Cause]:
        return [replace(cause, is_sure=self.chance < sure_below) for cause in self.causes]


def diagnose(rework: Rework, answer: Answer, is_value_right: bool, is_u_right: bool) -> list[Cause]:
    """One cause, or two if neither does alone. The value's comes first, and without one the uncertainty's is moot."""
    right, unexplained = rework.right, [Cause(UNEXPLAINED)]
    if is_value_right:
        return _cause_of_u(rework, answer, right) or unexplained
    found = _cause_of_value(rework, answer, is_u_right)
    if found is None and abs(answer.value.value - right.value) <= ROUNDING_ALONE * right.u:
        return [Cause("rounded-early", is_sure=False)]
    if found is None:
        is_near = abs(answer.value.value - right.value) <= right.u
        return unexplained + (_cause_of_u(rework, answer, right)[:1] if is_near and not is_u_right else [])
    causes = found.told(VALUE_CHANCES[0])
    if found.explains_u or len(causes) > 1 or found.slip is None:
        return causes
    ratio = found.slip.value / right.value if causes[0].code == UNIT_FACTOR.code and right.value else 1.0
    second = _cause_of_u(rework, answer, found.slip.result or right, 1.0 if found.slip.result else ratio)
    is_another = len(second) == 1 and second[0].code != causes[0].code
    return causes + (second if is_another and causes[0].is_sure else [])


def _window(written: Written, expected: float, slack: float) -> float | None:
    """The width of the numbers that fit as well as `expected` does; None if it does not fit."""
    off = abs(written.value - expected)
    return max(written.step, 2 * off) if off <= written.step / 2 * (1 + 1e-9) + slack else None


def _chance(written: Written, right: float, window: float, candidates: Iterable[float]) -> float:
    span = max(min(abs(written.value - right), abs(written.value)), window)
    near = {
        round((number - written.value) / window) for number in candidates if abs(number - written.value) <= span / 2
    }
    return max(len(near), 1) * window / span


def _cause_of_u(rework: Rework, answer: Answer, result: Result, scale: float = 1.0) -> list[Cause]:
    written, right = answer.u, result.u * scale
    if written is None or not written.value or not math.isfinite(right):
        return []
    slips = [replace(slip, u=slip.u * scale) for slip in uncertainty_slips(rework.analysis, result)]
    if result is rework.right and scale == 1:
        slips += _that_leave_the_value(rework, answer.value)
    slips.append(UncertaintySlip((UNIT_FACTOR,), 3, right * power_of_ten(written.value, right)))
    swapped = (Cause("swapped-digits", "uncertainty"),)
    slips += [UncertaintySlip(swapped, 6, u) for u in with_two_digits_swapped(written, right)]
    slips = [slip for slip in slips if math.isfinite(slip.u) and not math.isclose(slip.u, right, rel_tol=1e-6)]
    matches = [
        Match(
            slip.causes,
            _chance(written, right, window, (other.u for other in slips if other.rank <= slip.rank))
            * (1.0 if slip.rank <= COMMON_RANK else FOR_A_RARE_ONE),
            # One that rounds to the typed digits goes before one that is merely next to them.
            (len(slip.causes), window > written.step * 1.2, slip.rank, abs(slip.u - written.value)),
        )
        for slip in slips
        if (window := _window(written, slip.u, UNCERTAINTY_SLACK * written.value))
    ]
    best = _best(matches, UNCERTAINTY_CHANCES)
    if best is None and written.digits == 1 and answer.is_well_rounded(result.conventions.digits):
        # The course allows no more digits, so the commonest slips are asked about even though they could be chance.
        common = [match for match in matches if match.order[:3] <= (1, False, 1)]
        best = _best(common, (UNCERTAINTY_CHANCES[0], math.inf))
    return best.told(UNCERTAINTY_CHANCES[0]) if best else []


def _that_leave_the_value(rework: Rework, written: Written) -> Iterator[UncertaintySlip]:
    """An excluded reading, or another kind of mean, may change the uncertainty and hardly move the value."""
    weighted = [
        f for f in formulas_of(rework) if f.definition.formula and "weighted_mean" in f.definition.formula.calls
    ]
    other_means = (c for formula in weighted for c in formula.miswritten() if c.cause.kind.startswith("mean-for-"))
    for rough in rework.slips(chain(with_excluded_rows(rework), other_means), 0.05):
        slip = rough.exactly() if rough.exactly else rough
        if slip and _window(written, slip.value, VALUE_SLACK * rework.right.u):
            yield UncertaintySlip(slip.causes, 0, slip.own_u or 0.0)


def _best(matches: Sequence[Match], chances: tuple[float, float]) -> Match | None:
    """The simplest. It is only asked about if a different cause fits as well."""
    ordered = sorted((match for match in matches if match.chance < chances[1]), key=lambda match: match.order)
    if not ordered:
        return None
    best = ordered[0]
    rivals = [m for m in ordered if m.order[:-2] == best.order[:-2] and m.causes[0].code != best.causes[0].code]
    is_doubtful = any(len(m.causes) == 1 and abs(m.order[-2] - best.order[-2]) <= 1 for m in rivals)
    return replace(best, chance=max(best.chance, chances[0])) if is_doubtful else best


def _cause_of_value(rework: Rework, answer: Answer, is_u_right: bool) -> Match | None:
    """Ever less simple causes are tried, until one is sure."""
    tried: list[ValueSlip] = []
    best = None
    for stage in _stages(rework, answer.value, tried):
        slips = [slip for slip in stage() if math.isfinite(slip.value)]
        slips = [slip for slip in slips if not math.isclose(slip.value, rework.right.value, rel_tol=1e-9)]
        tried += _with_nearest_confirmed(slips, answer, rework.right)
        best = _best(list(_matches(tried, answer, rework.right, is_u_right)), VALUE_CHANCES)
        if best and best.explains_u and best.chance < VALUE_CHANCES[0]:
            break
    return best


def _stages(rework: Rework, written: Written, tried: list[ValueSlip]) -> Iterator[Callable[[], Iterable[ValueSlip]]]:
    """Each kind of change has its own share of the budget, so that a long table cannot starve the formulas."""
    right, formulas = rework.right, formulas_of(rework)
    factor = power_of_ten(written.value, right.value)
    swapped = (Cause("swapped-digits", "answer"),)
    yield lambda: chain(
        rework.slips((change for formula in formulas for change in formula.expected()), 0.1),
        [ValueSlip((UNIT_FACTOR,), 2, right.value * factor, right.u * factor)],
        angle_slips(right),
        other_quantities(rework),
        (ValueSlip(swapped, 5, value, right.u) for value in with_two_digits_swapped(written, right.value)),
        rework.slips(with_excluded_rows(rework), 0.05),
        rework.slips((change for f in formulas for change in chain(f.miswritten(), f.unconverted())), 0.4),
    )
    if abs(written.value - right.value) <= 0.3 * abs(right.value) + 30 * right.u:
        yield lambda: rework.slips((change for formula in formulas for change in formula.rounded()), 0.15)
    yield lambda: rework.slips(with_swapped_digits(rework), 0.3)
    yield lambda: _in_other_units(tried, written)


def _in_other_units(slips: Iterable[ValueSlip], written: Written) -> Iterator[ValueSlip]:
    """A wrong formula and a power of ten: two slips, unless the formula has no proper unit anyway."""
    for slip in slips:
        power = power_of_ten(written.value, slip.value)
        if slip.result and slip.causes[0].code in ("formula-slip", "expected-slip") and power != 1:
            causes, rank = (
                (slip.causes, IN_OTHER_UNITS) if slip.has_other_unit else ((*slip.causes, UNIT_FACTOR), TWO_SLIPS)
            )
            yield ValueSlip(causes, rank, slip.value * power, slip.result.u * power)


def _with_nearest_confirmed(slips: list[ValueSlip], answer: Answer, right: Result) -> list[ValueSlip]:
    """Works out exactly the rough ones that may fit. They are off by a little of how far they moved, and of their u."""
    written, u = answer.value, answer.u.value if answer.u else 0.0

    def doubt(slip: ValueSlip) -> float:
        moved = min(abs(slip.value - right.value), abs(slip.value))
        return abs(slip.value - written.value) / (0.05 * moved + written.step + u)

    rough = sorted((slip for slip in slips if slip.exactly and doubt(slip) <= 1), key=lambda s: (doubt(s), s.rank))
    exact: dict[ValueSlip, ValueSlip | None] = {}
    for slip in rough[:CONFIRMED_EXACTLY]:
        assert slip.exactly
        found = exact[slip] = slip.exactly()
        if found and abs(found.value - written.value) <= written.step / 2:
            break
    return [exact.get(slip) or slip for slip in slips]


def _matches(slips: Sequence[ValueSlip], answer: Answer, right: Result, is_u_right: bool) -> Iterator[Match]:
    written = answer.value
    relative = right.u / abs(right.value) if right.value else 0.0
    for slip in slips:
        slack = VALUE_SLACK * min(right.u, relative * abs(slip.value))
        if slip.exactly or (window := _window(written, slip.value, slack if math.isfinite(slack) else 0.0)) is None:
            continue
        chance = _chance(written, right.value, window, (other.value for other in slips if other.rank <= slip.rank))
        has_own_u = _is_u(answer, slip.own_u)
        explains_u = has_own_u or is_u_right or answer.u is None or _is_u(answer, relative * abs(slip.value))
        if answer.u and has_own_u and not is_u_right:
            chance *= _chance(answer.u, right.u, 2 * answer.u.step, ())
        chance *= (1.0 if explains_u else AGAINST_ITS_U) * (1.0 if slip.rank < ONE_OF_MANY else FOR_A_RARE_ONE)
        if slip.rank < IN_OTHER_UNITS or (has_own_u and chance < VALUE_CHANCES[0]):
            is_loose = window > written.step * 1.2
            order = (not explains_u, len(slip.causes), is_loose, not has_own_u, slip.rank, 0)
            yield Match(slip.causes, chance, order, slip, explains_u)


def _is_u(answer: Answer, u: float | None) -> bool:
    return bool(answer.u and u and _window(answer.u, u, answer.u.step / 2 + 4 * UNCERTAINTY_SLACK * u))
