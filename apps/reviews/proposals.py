"""Points for the rubric items that can be checked. The marker confirms them or overrides them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.checking.causes import CARRIED
from apps.analysis.checking.hints import slip_names
from apps.analysis.classroom.pooled import robust_spread
from apps.analysis.numbers.display import show_exact
from apps.analysis.worksheet import Analysis
from apps.analysis.worksheet.definitions import CLASS
from apps.datasets.classroom import ClassDataset, class_dataset
from apps.datasets.moves import present_name
from apps.experiments.models import compiled
from apps.results.answers import Question
from apps.results.models import Attempt, Submission
from apps.results.selectors import evaluate_class
from apps.reviews.rubric import Rubric

FEWEST_OTHERS = 3


@dataclass(frozen=True)
class Proposal:
    """Without a `share` it only tells the marker why there is none."""

    share: float | None
    reason: str


def proposals_for(submission: Submission, rubric: Rubric) -> dict[str, Proposal]:
    proposer = _Proposer(submission)
    found = {
        key: proposer.propose(item.check, item.result) for key, item in rubric.items() if item.check and item.result
    }
    return {key: proposal for key, proposal in found.items() if proposal}


def slips_in(question: Question | None, final_causes: list[str]) -> list[str]:
    """Each kind once, over all counted tries. One that is carried from an earlier answer was counted there."""
    tried = [cause for a in (question.attempts if question else []) if a.counts for cause in a.judgement["causes"]]
    return [cause for cause in dict.fromkeys([*tried, *final_causes]) if cause != CARRIED]


class _Proposer:
    """It goes by the submission's own results, so that a later version of the worksheet judges nobody anew."""

    def __init__(self, submission: Submission) -> None:
        self.sheet, moves = submission.sheet, submission.later_moves
        self.results = {present_name(moves, name): found for name, found in submission.results["quantities"].items()}
        then = compiled(submission.version.source, self.sheet.assignment.course.conventions)
        self.quantities = {present_name(moves, name): quantity for name, quantity in then.quantities.items()}
        attempts = list(self.sheet.attempts.order_by("pk"))
        self.questions = {
            name: Question(quantity, [attempt for attempt in attempts if attempt.name == name], then)
            for name, quantity in self.quantities.items()
            if quantity.spec.mode != "computed"
        }
        self.submission = submission

    def propose(self, check: str, name: str) -> Proposal | None:
        result, question = self.results.get(name), self.questions.get(name)
        if result is None:
            return Proposal(0, _("The readings give no result.")) if name in self.quantities else None
        if check == "class":
            return self._against_class(name, result)
        if check == "reference":
            z = result.get("comparison", {}).get("z")
            return None if z is None else _by_distance(z, _("z = {z} from its reference."))
        if question is None:
            return Proposal(1, _("Computed from the team’s readings."))
        if doubt := self._doubt(name, question, result):
            return Proposal(None, doubt)
        answer = _answer_to_judge(question, result)
        if answer is None:
            return Proposal(0, _("No answer was given."))
        if check == "slips":
            slips = slips_in(question, answer["causes"])
            return Proposal(
                max(1 - len(slips) / 2, 0), "; ".join(slip_names()[slip] for slip in slips) or _("No slips.")
            )
        if check == "tries":
            return _by_tries(question, answer)
        if answer["u" if check == "uncertainty" else check]:
            return Proposal(1, _("Right."))
        if check != "rounding" and answer["carried"]:
            return Proposal(1, _("Follows correctly from an earlier wrong answer."))
        causes = "; ".join(slip_names()[cause] for cause in answer["causes"]) if check != "rounding" else ""
        return Proposal(0, _("Wrong: {causes}.").format(causes=causes) if causes else _("Wrong."))

    def _doubt(self, name: str, question: Question, result: dict[str, Any]) -> str | None:
        """Either way the team could have read the answer off the page."""
        elsewhere = Attempt.objects.filter(sheet__assignment=self.sheet.assignment, name=name).exclude(sheet=self.sheet)
        if elsewhere.filter(author__in=self.submission.authors.all()).exists():
            return _("A member also tried this in another team. Judge it yourself.")
        counted = [attempt for attempt in question.attempts if attempt.counts]
        solved_for = counted[-1].expected if counted and counted[-1].is_right else None
        if solved_for is not None and abs(solved_for - result["value"]) > (result["u"] or 0):
            return _("It was answered for other readings, which were changed afterwards. Judge it yourself.")
        return None

    @cached_property
    def _class(self) -> tuple[ClassDataset, Analysis]:
        dataset = class_dataset(self.sheet.assignment)
        return dataset, evaluate_class(self.sheet.assignment, dataset)

    def _against_class(self, name: str, result: dict[str, Any]) -> Proposal | None:
        """Against the others' median, whose error is 1.25σ/√n, so that their blunders cost this team nothing."""
        dataset, analysis = self._class
        column, quantity = analysis.columns.get(f"{CLASS}.{name}"), analysis.worksheet.quantities.get(name)
        if column is None or quantity is None or quantity.unit.text != result["unit"] or result["u"] is None:
            return None
        values = analysis.tables[CLASS].kept(column).value
        others = np.array([v for row, v in enumerate(values) if row != dataset.row_of(self.sheet) and not np.isnan(v)])
        if len(others) < FEWEST_OTHERS:
            return None
        median, spread = robust_spread(others)
        u = math.hypot(result["u"], 1.2533 * spread / math.sqrt(len(others)))
        reason = _("z = {z} from the other teams’ median.")
        return _by_distance(abs(result["value"] - median) / u, reason) if u else None


def _answer_to_judge(question: Question, result: dict[str, Any]) -> dict[str, Any] | None:
    """Once the tries are used up the result can be copied, so the last counted try stands."""
    if question.last_try:
        last: dict[str, Any] = question.last_try.judgement
        return last
    answer = result.get("answer")
    return answer and answer | {part: answer[part] == "right" for part in ("value", "u", "rounding")}


def _by_tries(question: Question, answer: dict[str, Any]) -> Proposal:
    is_right = answer["value"] and answer["u"] and answer["rounding"]
    failed, allowed = sum(a.counts and not a.is_right for a in question.attempts), question.quantity.spec.tries
    if not is_right:
        return Proposal(0, _("Not reached."))
    reason = ngettext("Right after {count} wrong try.", "Right after {count} wrong tries.", failed).format(count=failed)
    return Proposal(max(1 - failed / allowed, 0), reason if failed else _("Right at the first try."))


def _by_distance(z: float, reason: str) -> Proposal:
    return Proposal(1 if z < 2 else 0.5 if z < 3 else 0, reason.format(z=show_exact(round(z, 1), digits=3)))
