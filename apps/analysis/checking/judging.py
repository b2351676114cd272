"""Whether a student's own answer is right for their own readings, and if not, which slip explains it."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from apps.analysis.checking.answers import Answer, read_answer
from apps.analysis.checking.causes import CARRIED, UNEXPLAINED, Cause
from apps.analysis.checking.diagnosis import diagnose
from apps.analysis.checking.reworking import Rework
from apps.analysis.checking.titles import source_title
from apps.analysis.checking.uncertainty_slips import recomputed
from apps.analysis.problems import AnalysisError
from apps.analysis.propagation.derivation import Chain, Input
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, Source
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.results import Result

EARLIER_ANSWERS_TRIED = 30
# The report, its checklist and the JSON all ask, and a search is worth doing once.
_JUDGED: "WeakKeyDictionary[Analysis, dict[str, Judgement | None]]" = WeakKeyDictionary()


@dataclass(frozen=True)
class Judgement:
    """`details` has each of the `causes` in full, and `missing` is the title of a source that was left out.

    `carried` names earlier answers whose slip explains this one.
    """

    value: bool
    u: bool
    rounding: bool
    causes: list[str] = field(default_factory=list)
    missing: str = ""
    carried: list[str] = field(default_factory=list)
    has_u: bool = True
    details: list[Cause] = field(default_factory=list)

    @classmethod
    def stored(cls, fields: Mapping[str, Any]) -> "Judgement":
        """From what `asdict` gave, in this release or an earlier one."""
        details = [Cause(**cause) for cause in fields.get("details", ())]
        return cls(**{**fields, "details": details or [Cause(code) for code in fields["causes"]]})

    @property
    def numbers_are_right(self) -> bool:
        return self.value and self.u

    @property
    def is_right(self) -> bool:
        return self.numbers_are_right and self.rounding

    @property
    def is_unexplained(self) -> bool:
        """Whether a number is wrong, and nothing certain can be said about why."""
        is_wrong = not self.value or (self.has_u and not self.u)
        return is_wrong and any(cause.code == UNEXPLAINED or not cause.is_sure for cause in self.details[:1])


def judge(
    analysis: Analysis,
    name: str,
    text: str,
    earlier: Mapping[str, Sequence[str]] | None = None,
    unspoken: Collection[str] = (),
) -> Judgement:
    """Raises `AnalysisError` for text that is no number. `earlier` lists the answers to other results, latest first.

    An answer that follows correctly from a wrong earlier one is wrong, but has no slip of its own. No cause is about
    the definitions whose keys are `unspoken`, since that would confirm their values.
    """
    result, quantity = analysis.quantities[name], analysis.worksheet.quantities[name]
    answer = read_answer(text, quantity.unit, quantity.clock)
    value, u = (distance is not None for distance in _distances(answer, result.value, result.u))
    rounding = answer.is_well_rounded(result.conventions.digits) or (not result.u and answer.u is None)
    judgement = Judgement(value, u, rounding, has_u=answer.u is not None)
    if judgement.numbers_are_right:
        return judgement
    with np.errstate(all="ignore"):
        for names, number in islice(_followed_through(analysis, result, earlier or {}), EARLIER_ANSWERS_TRIED):
            if None not in _distances(answer, float(number.value), uncertainty(number, result.conventions.linear)):
                return replace(judgement, causes=[CARRIED], carried=names, details=[Cause(CARRIED)])
        details = diagnose(Rework(analysis, name, unspoken), answer, value, u)
    left_out = (cause for cause in details if cause.code == "missing-source")
    missing = next((source_title(cause, analysis.worksheet) for cause in left_out), "")
    return replace(judgement, causes=[cause.code for cause in details], missing=missing, details=details)


def _distances(answer: Answer, value: float, u: float) -> tuple[float | None, float | None]:
    u = u if math.isfinite(u) else 0.0
    coarsest = max(u, answer.u.value if answer.u else 0.0) * (1 + 1e-9) if u else math.inf
    if answer.u is None:
        return answer.value.distance_to(value, u, coarsest), None if u else 0.0
    return answer.value.distance_to(value, u, coarsest), answer.u.distance_to(u, u) if answer.u.value else None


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
    if name in analysis.entries and (last := analysis.entries[name].last_judgement):
        return Judgement.stored(last)
    judged = _JUDGED.setdefault(analysis, {})
    if name not in judged:
        earlier = {other: [text] for other in analysis.quantities if (text := analysis.answer_to(other))}
        try:
            judged[name] = judge(analysis, name, analysis.answer_to(name), earlier)
        except AnalysisError:
            judged[name] = None
    return judged[name]
