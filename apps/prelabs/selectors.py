from collections.abc import Mapping

from django.utils import timezone

from apps.accounts.models import User
from apps.analysis.worksheet.questions import PrelabQuestion
from apps.courses.models import Membership, Student
from apps.courses.selectors import students_seen_by
from apps.experiments.models import Assignment, Version, compiled
from apps.prelabs.standing import PrelabStanding
from apps.timetable.dates import person_key
from apps.timetable.selectors import dates_for, dates_of_students


def standing_of(member: Membership, assignment: Assignment) -> PrelabStanding:
    response = assignment.prelab_responses.filter(user=member.user).first()
    deadline = dates_for(member, assignment).prelab_deadline
    return PrelabStanding(assignment.worksheet.prelab, response, deadline, timezone.now())


def standings_seen_by(member: Membership, assignment: Assignment) -> dict[Student, PrelabStanding]:
    """By surname, in a fixed number of queries."""
    students = students_seen_by(member)
    responses = {response.user_id: response for response in assignment.prelab_responses.all()}
    questions, now = assignment.worksheet.prelab, timezone.now()
    return {
        student: PrelabStanding(questions, responses.get(person_key(student)), dates.prelab_deadline, now)
        for student, dates in dates_of_students(students, assignment).items()
    }


def owes_prelab(user: User, assignment: Assignment) -> bool:
    """Whether they must hand in the pre-lab questions before they measure."""
    is_required = assignment.requires_prelab and bool(assignment.worksheet.prelab)
    return is_required and not assignment.prelab_responses.filter(user=user).exists()


def questions_in(assignment: Assignment, version_id: int) -> Mapping[str, PrelabQuestion]:
    """Return the questions of an earlier version of the experiment, or else the present ones."""
    version = Version.objects.filter(pk=version_id, experiment=assignment.version.experiment_id).first()
    return compiled((version or assignment.version).source, assignment.course.conventions).prelab
