from collections.abc import Mapping
from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.analysis.editing.units import with_unit
from apps.analysis.worksheet.questions import PrelabQuestion
from apps.courses.models import Course, Membership
from apps.courses.selectors import joined_students
from apps.courses.signals import marks_changed
from apps.experiments.models import Assignment
from apps.experiments.selectors import gradable
from apps.prelabs.models import PrelabResponse
from apps.prelabs.selectors import standing_of
from apps.timetable.selectors import dates_for, dates_of_students, obstacle_of_dates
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
    marks_changed.send(Course, course_id=assignment.course_id)


def follow_questions(assignment: Assignment, before: Mapping[str, PrelabQuestion], renames: Mapping[str, str]) -> None:
    """Carry answers over to renamed questions, reworded choices and other units."""
    after, responses = assignment.worksheet.prelab, list(assignment.prelab_responses.select_for_update())

    # A removed question's wait under its prompt, so that they never pass to another question that takes its key.
    moves = {key: renames.get(key, key) for key in before if key in renames or key not in renames.values()}
    moves = {key: new for key, new in moves.items() if new in after}
    added = {f"~{question.spec.prompt}": key for key, question in after.items() if key not in moves.values()}
    moves = {key: f"~{question.spec.prompt}" for key, question in before.items()} | moves

    def moved(stored: dict[str, object]) -> dict[str, object]:
        places = {key: moves.get(key, key) for key in stored}
        return {added.get(place, place): stored[key] for key, place in places.items()}

    for response in responses:
        for key, old in before.items():
            if key in response.answers and (new := after.get(moves[key])):
                response.answers[key] = with_same_meaning(response.answers[key], old, new)
        response.answers, response.shares = moved(response.answers), moved(response.shares)
    PrelabResponse.objects.bulk_update(responses, ["answers", "shares"], batch_size=200)
    marks_changed.send(Course, course_id=assignment.course_id)


def follow_deadlines(course: Course) -> None:
    """Keep answers open for longer where a deadline that has not passed yet has been put off."""
    this_minute = timezone.now().replace(second=0, microsecond=0)
    still_open = PrelabResponse.objects.filter(assignment__course=course, due_at__gte=this_minute)
    students = {student.user_id: student for student in joined_students(course)}
    for assignment in gradable(course).filter(pk__in=still_open.values("assignment")):
        responses = list(still_open.filter(assignment=assignment, user__in=students))
        dates = dates_of_students([students[response.user_id] for response in responses], assignment)
        for response in responses:
            response.due_at = max(response.due_at, dates[students[response.user_id]].prelab_deadline)
        PrelabResponse.objects.bulk_update(responses, ["due_at"], batch_size=200)


def with_same_meaning(answer: str, old: PrelabQuestion, new: PrelabQuestion) -> str:
    if old.unit.text and old.unit.text != new.unit.text and new.spec.kind == "number":
        return with_unit(answer, old.unit.text)
    if answer in old.choices and answer not in new.choices and len(old.choices) == len(new.choices):
        reworded = new.choices[old.choices.index(answer)]
        return answer if reworded in old.choices else reworded
    return answer
