"""Is a student's answer right for their own data, and if not, why?"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from apps.analysis.checking.answers import Answer, read_answer
from apps.analysis.checking.slips import Slip, recomputed, slips_of
from apps.analysis.problems import AnalysisError
from apps.analysis.propagation.derivation import Chain, Input
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, Source
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.results import Result

CARRIED = "carried"
UNEXPLAINED = "unexplained"
MOST_CAUSES = 2


@dataclass(frozen=True)
class Judgement:
    """`missing` is the source that was left out. `carried` names earlier answers whose slip explains this one."""

    value: bool
    u: bool
    rounding: bool
    causes: list[str] = field(default_factory=list)
    missing: str = ""
    carried: list[str] = field(default_factory=list)
    has_u: bool = True

    @property
    def numbers_are_right(self) -> bool:
        return self.value and self.u

    @property
    def is_right(self) -> bool:
        return self.numbers_are_right and self.rounding


def judge(analysis: Analysis, name: str, text: str, earlier: Mapping[str, Sequence[str]] | None = None) -> Judgement:
    """Raises `AnalysisError` for text that is no number. `earlier` lists the answers to other results, latest first.

    An answer that follows correctly from a wrong earlier one is wrong, but has no slip of its own.
    """
    result, quantity = analysis.quantities[name], analysis.worksheet.quantities[name]
    answer = read_answer(text, quantity.unit, quantity.clock)
    value, u = (distance is not None for distance in _distances(answer, result.value, result.u))
    rounding = answer.is_well_rounded(result.conventions.digits) or (not result.u and answer.u is None)
    judgement = Judgement(value, u, rounding, has_u=answer.u is not None)
    if judgement.numbers_are_right:
        return judgement
    with np.errstate(all="ignore"):
        for names, number in _followed_through(analysis, result, earlier or {}):
            if None not in _distances(answer, float(number.value), uncertainty(number, result.conventions.linear)):
                return replace(judgement, causes=[CARRIED], carried=names)
        return _explained(judgement, answer, result, list(slips_of(analysis, result)))


def _distances(answer: Answer, value: float, u: float) -> tuple[float | None, float | None]:
    u = u if math.isfinite(u) else 0.0
    coarsest = max(u, answer.u.value if answer.u else 0.0) * (1 + 1e-9) if u else math.inf
    if answer.u is None:
        return answer.value.distance_to(value, u, coarsest), None if u else 0.0
    return answer.value.distance_to(value, u, coarsest), answer.u.distance_to(u, u) if answer.u.value else None


def _explained(judgement: Judgement, answer: Answer, result: Result, slips: list[Slip]) -> Judgement:
    def closest(candidates: list[Slip], which: int) -> list[Slip]:
        """A slip that also accounts for the other number comes first; then two slips only if one will not do."""
        measured = [(_distances(answer, slip.value, slip.u), slip) for slip in candidates]
        fitting = [(pair, slip) for pair, slip in measured if pair[which] is not None]
        return [s for _pair, s in sorted(fitting, key=lambda it: (None in it[0], len(it[1].codes), it[0][which]))]

    unexplained = [Slip((UNEXPLAINED,), 0, 0)]
    found: list[Slip] = []
    if not judgement.value:
        factor = _power_of_ten(answer.value.value, result.value)
        scaled = Slip(("unit-factor",), result.value * factor, result.u * factor)
        # A slip in the uncertainty alone excuses a coarser value only if the answer has made that slip.
        made = [] if judgement.u else closest(slips, 1)
        found = closest([*(s for s in slips if s.value != result.value or s in made), scaled], 0)[:1] or unexplained
        if found == [scaled]:
            slips += [replace(slip, value=slip.value * factor, u=slip.u * factor) for slip in slips]
        slips += [slip for slip in found if slip not in unexplained]
    if not judgement.u:
        factor = _power_of_ten(answer.u.value if answer.u else 0.0, result.u)
        fitting = closest([*slips, Slip(("unit-factor",), result.value, result.u * factor)], 1)
        found += [slip for slip in fitting if slip in found][:1] or fitting or unexplained
    causes = list(dict.fromkeys(code for slip in found for code in slip.codes))[:MOST_CAUSES]
    missing = next((slip.source for slip in found if slip.source and "missing-source" in causes), "")
    return replace(judgement, causes=causes, missing=missing)


def _power_of_ten(given: float, expected: float) -> float:
    ratio = given / expected if expected else 0.0
    return 10.0 ** round(math.log10(ratio)) if 1e-60 < ratio < 1e60 else 1.0


def _followed_through(
    analysis: Analysis, result: Result, earlier: Mapping[str, Sequence[str]]
) -> Iterator[tuple[list[str], Uncertain]]:
    """The result from all the latest wrong answers among its inputs, and then from each wrong answer alone."""
    steps = Chain(result.derivation).steps if result.derivation else []
    used = {step.name for step in steps if isinstance(step, Input) and step.name == step.text != result.name}
    wrong = {name: _wrong_numbers(analysis, name, earlier[name]) for name in earlier if name in used}
    choices = [{name: numbers[0] for name, numbers in wrong.items() if numbers}]
    choices += [{name: number} for name, numbers in wrong.items() for number in numbers]
    for choice in filter(None, choices):
        yield list(choice), recomputed(result, _from(choice))


def _from(choice: Mapping[str, Uncertain]) -> Callable[[Input], Uncertain | None]:
    return lambda item: choice.get(item.text)


def _wrong_numbers(analysis: Analysis, name: str, texts: Sequence[str]) -> list[Uncertain]:
    right, quantity, numbers = analysis.quantities[name], analysis.worksheet.quantities[name], []
    for text in texts[:10]:
        try:
            answer = read_answer(text, quantity.unit, quantity.clock)
        except AnalysisError:
            continue
        if None in _distances(answer, right.value, right.u):
            u = answer.u.value if answer.u else 0.0
            # Stretching the true errors keeps their correlations.
            terms = {source: term * u / right.u for source, term in right.number.terms.items()} if right.u else {}
            numbers.append(Uncertain(np.float64(answer.value.value), terms or {Source(Origin(name), u): u}))
    return numbers


def judge_entered(analysis: Analysis, name: str) -> Judgement | None:
    """The answer that the worksheet or the entries hold, if there is a readable one and a result to judge it by."""
    if name not in analysis.quantities or not analysis.answer_to(name):
        return None
    earlier = {other: [text] for other in analysis.quantities if (text := analysis.answer_to(other))}
    try:
        return judge(analysis, name, analysis.answer_to(name), earlier)
    except AnalysisError:
        return None
