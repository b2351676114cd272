"""Checking a team's own answer, and the steps on the way to it."""

from dataclasses import asdict, replace

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.limits import Limit
from apps.accounts.models import User
from apps.analysis.checking.causes import UNEXPLAINED, Cause
from apps.analysis.checking.concealing import resting_on_secrets
from apps.analysis.checking.judging import Judgement, judge
from apps.analysis.checking.steps import Step, steps_to
from apps.analysis.problems import AnalysisError
from apps.analysis.worksheet import Analysis
from apps.analysis.worksheet.definitions import Reach
from apps.datasets.cells import Part
from apps.datasets.models import Sheet
from apps.datasets.services import refuse_if_closed, require_open
from apps.results import selectors
from apps.results.answers import Question, questions_of, unspoken_in_hints
from apps.results.models import Attempt
from apps.web.http import RefusedError

# Steps cost no tries, and without a limit their values could be found by guessing.
WRONG_STEPS = Limit("steps", 30, 30, gettext_lazy("That is many wrong steps in a row. Ask your instructor for help."))


def check_answer(sheet: Sheet, by: User, name: str) -> Attempt:
    """Judge the answer that stands in the sheet. An unreadable one, a repeat and a carried slip use up no try.

    The slip is searched for before the lock is taken, so that nobody's saving waits for it.
    """
    refuse_if_closed(sheet, by)
    questions = questions_of(sheet.assignment, sheet)
    question = _checked(questions, name)
    analysis = _analysis_for(sheet, question)
    # From the cell itself, since the analysis has the last try once the tries are used up.
    typed = dict(sheet.cells.filter(part=Part.ANSWER).values_list("name", "text"))
    if not (text := typed.get(name, "").strip() or analysis.answer_to(name)):
        raise RefusedError(_("Type your answer first, as value ± uncertainty."))
    earlier = {
        other: [analysis.answer_to(other), *(attempt.text for attempt in reversed(asked.attempts))]
        for asked in questions
        # A hint about a withheld answer would tell that it is wrong.
        if asked.is_checked and (other := asked.quantity.name) in analysis.quantities
    }
    unspoken = unspoken_in_hints(analysis, sheet, question, is_free=question.is_revealed)
    try:
        judgement = judge(analysis, name, text, earlier, unspoken)
    except AnalysisError as error:
        raise RefusedError(error.message) from None
    if judgement.causes and question.quantity.key in resting_on_secrets(analysis.worksheet):
        # A named slip, such as a power of ten, would lead from a wrong answer to the secret.
        judgement = replace(judgement, causes=[UNEXPLAINED], missing="", carried=[], details=[Cause(UNEXPLAINED)])
    with transaction.atomic():
        require_open(sheet, by)
        question = _checked(questions_of(sheet.assignment, sheet), name)
        last = question.attempts[-1] if question.attempts else None
        if last and last.text == text and _verdict(last.judged) == _verdict(judgement):
            return last
        if question.is_revealed and question.quantity.key in unspoken:  # Free checks would find what it hides.
            raise RefusedError(_("This answer stands as it is. The result uses something that is still hidden."))
        attempt = Attempt.objects.create(
            sheet=sheet,
            name=name,
            text=text,
            author=by,
            judgement=asdict(judgement),
            expected=analysis.quantities[name].value,
            is_right=judgement.is_right and question.last_try is None,
            counts=not (question.is_revealed or _is_new_carry(judgement.carried, question.attempts)),
        )
        attempt.hint = replace(question, attempts=[*question.attempts, attempt]).hint_for(attempt)
        attempt.save(update_fields=["hint"])
        return attempt


def verdict_on(sheet: Sheet, attempt: Attempt) -> tuple[bool, str]:
    """Whether it counts as right, and its hint in the reader's language."""
    question = _checked(questions_of(sheet.assignment, sheet), attempt.name)
    return attempt.is_right and question.is_solved, question.hint_for(attempt)


def steps_for(sheet: Sheet, name: str) -> list[Step]:
    question = _checked(questions_of(sheet.assignment, sheet), name)
    if not question.offers_steps:
        raise RefusedError(_("Check your answer first. If no slip is found, you can go through it step by step."))
    analysis = _analysis_for(sheet, question)
    return steps_to(analysis, name, unspoken_in_hints(analysis, sheet, question, is_free=True))


def check_step(sheet: Sheet, by: User, name: str, key: str, text: str) -> bool:
    """Whether this intermediate result is right. Nothing is stored, and no try is used."""
    refuse_if_closed(sheet, by)
    step = next((step for step in steps_for(sheet, name) if step.key == key), None)
    if step is None:
        raise RefusedError(_("This step is not there any more. Reload the page."))
    try:
        is_right = step.is_right(text)
    except AnalysisError as error:
        raise RefusedError(error.message) from None
    WRONG_STEPS.take(sheet.pk, name)
    if is_right:
        WRONG_STEPS.give_back(sheet.pk, name)
    return is_right


def _checked(questions: list[Question], name: str) -> Question:
    question = next((question for question in questions if question.quantity.name == name), None)
    if question is None or not question.is_checked:
        raise RefusedError(_("This result is not one to check. Reload the page."))
    return question


def _analysis_for(sheet: Sheet, question: Question) -> Analysis:
    """With nothing concealed, and with the class only if the result needs it."""
    if question.quantity.reach == Reach.CLASS:
        analysis = selectors.class_analysis(sheet.assignment, sheet, hidden=())[0]
    else:
        analysis = selectors.own_analysis(sheet, hidden=())
    if question.quantity.name not in analysis.quantities:
        raise RefusedError(_("Your readings are not complete yet, so there is nothing to check your answer against."))
    return analysis


def _verdict(judgement: Judgement) -> tuple[object, ...]:
    return judgement.value, judgement.u, judgement.rounding, judgement.causes, judgement.carried


def _is_new_carry(carried: list[str], attempts: list[Attempt]) -> bool:
    """Once for each earlier answer: free tries without end would let the later result be found by guessing."""
    return bool(carried) and not any(attempt.judgement["carried"] == carried for attempt in attempts)
