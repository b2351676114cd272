from collections.abc import Mapping
from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.analysis.editing.units import with_unit
from apps.analysis.worksheet.questions import PrelabQuestion
from apps.courses.models import Membership
from apps.experiments.models import Assignment
from apps.prelabs.models import PrelabResponse
from apps.prelabs.selectors import standing_of
from apps.timetable.selectors import dates_for, obstacle_of_dates
from apps.web.http import RefusedError


@transaction.atomic
def hand_in(member: Membership, assignment: Assignment, answers: Mapping[str, str]) -> None:
    """Store the student's answers. A changed answer loses the points that a marker gave the old one."""
    if obstacle := obstacle_of_dates(assignment, dates_for(member, assignment)):
        raise RefusedError(obstacle)
    standing = standing_of(member, assignment)
    if standing.is_closed:
        raise RefusedError(_("The deadline has passed, so your answers can no longer be changed."))
    times = {"handed_in_at": timezone.now(), "due_at": standing.deadline}
    response = assignment.prelab_responses.update_or_create(user=member.user, defaults=times)[0]
    response.shares = {
        key: share for key, share in response.shares.items() if answers.get(key) == response.answers.get(key)
    }
    response.answers |= answers
    response.save()


@transaction.atomic
def give_points(assignment: Assignment, points: Mapping[tuple[int, str], Decimal | None]) -> None:
    """Set a marker's points, by user id and question. None gives a question its automatic points again."""
    questions, responses = assignment.worksheet.prelab, assignment.prelab_responses.select_for_update()
    by_user = {response.user_id: response for response in responses.filter(user__in={user for user, _key in points})}
    for (user_id, key), given in points.items():
        by_user[user_id].shares.pop(key, None)
        if given is not None:
            by_user[user_id].shares[key] = float(given) / questions[key].spec.points
    PrelabResponse.objects.bulk_update(by_user.values(), ["shares"])


def follow_questions(assignment: Assignment, before: Mapping[str, PrelabQuestion], renames: Mapping[str, str]) -> None:
    """Carry answers over to renamed questions, reworded choices and other units. A removed question's are kept."""
    after, responses = assignment.worksheet.prelab, list(assignment.prelab_responses.select_for_update())

    def moved(stored: dict[str, object]) -> dict[str, object]:
        kept = {key: value for key, value in stored.items() if key not in (*renames, *renames.values())}
        return kept | {renames[key]: value for key, value in stored.items() if key in renames}

    for response in responses:
        for key, old in before.items():
            if key in response.answers and (new := after.get(renames.get(key, key))):
                response.answers[key] = _with_same_meaning(response.answers[key], old, new)
        response.answers, response.shares = moved(response.answers), moved(response.shares)
    PrelabResponse.objects.bulk_update(responses, ["answers", "shares"], batch_size=200)


def _with_same_meaning(answer: str, old: PrelabQuestion, new: PrelabQuestion) -> str:
    if old.unit.text and old.unit.text != new.unit.text and new.spec.kind == "number":
        return with_unit(answer, old.unit.text)
    if answer in old.choices and answer not in new.choices and len(old.choices) == len(new.choices):
        reworded = new.choices[old.choices.index(answer)]
        return answer if reworded in old.choices else reworded
    return answer
