from collections.abc import Collection

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.courses.models import Course, Membership, Role
from apps.courses.selectors import ANYONE, membership_or_404
from apps.experiments.models import Assignment


def assignment_or_404(
    user: User, assignment_id: int, roles: Collection[Role] = ANYONE
) -> tuple[Assignment, Membership]:
    """Never a team's own analysis, which is reached only through its sheet."""
    assignment = get_object_or_404(Assignment.objects.select_related("course", "version"), pk=assignment_id, team=None)
    return assignment, membership_or_404(user, assignment.course_id, roles)


def gradable(course: Course) -> QuerySet[Assignment]:
    """What the instructor set, without the teams' own analyses."""
    return course.assignments.filter(team=None).select_related("version", "course")
