from collections.abc import Collection

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.courses import codes
from apps.courses.models import Course, Membership, Role, Team

ANYONE = tuple(Role)
STAFF = (Role.ASSISTANT, Role.INSTRUCTOR)
INSTRUCTORS = (Role.INSTRUCTOR,)
STUDENTS = (Role.STUDENT,)


def membership_or_404(user: User, course_id: int, roles: Collection[Role] = ANYONE) -> Membership:
    """The one gate to a course. Whoever may not pass learns nothing, not even that it exists."""
    memberships = Membership.objects.select_related("course", "team")
    return get_object_or_404(memberships, user=user, course_id=course_id, role__in=roles)


def course_with_code(typed: str) -> Course | None:
    return Course.objects.filter(join_code=codes.normalised(typed), is_open=True).first()


def teams_of(course: Course) -> QuerySet[Team]:
    """Teams that everyone has left are kept with their work, but count for nothing."""
    return course.teams.filter(memberships__isnull=False).distinct().prefetch_related("memberships")
