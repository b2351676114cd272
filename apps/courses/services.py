from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.web import RefusedError
from apps.courses import codes
from apps.courses.models import Course, Membership, Role, Team


@transaction.atomic
def create_course(instructor: User, course: Course) -> Course:
    course.save()
    Membership.objects.create(course=course, user=instructor, role=Role.INSTRUCTOR)
    return course


def enrol(user: User, course: Course) -> Membership:
    return Membership.objects.get_or_create(course=course, user=user)[0]


@transaction.atomic
def change_role(membership: Membership, role: str) -> None:
    _lock(membership)
    others = membership.course.memberships.filter(role=Role.INSTRUCTOR).exclude(pk=membership.pk)
    if role != Role.INSTRUCTOR and not others.exists():
        raise RefusedError(_("A course needs an instructor. Make someone else an instructor first."))
    membership.role = role
    membership.team = membership.team if role == Role.STUDENT else None
    membership.save()


@transaction.atomic
def create_team(membership: Membership) -> Team:
    _lock(membership)
    if membership.team is None:
        last = membership.course.teams.aggregate(last=Max("number"))["last"] or 0
        membership.team = Team.objects.create(course=membership.course, number=last + 1)
        membership.save()
    return membership.team


@transaction.atomic
def join_team(membership: Membership, typed_code: str) -> Team:
    """Moves the student from any team that they were in."""
    _lock(membership)
    team = membership.course.teams.filter(code=codes.normalised(typed_code)).first()
    if team is None:
        raise RefusedError(_("No team of this course has that code. Ask your partner for the code on their team page."))
    if team == membership.team:
        return team
    if team.is_settled:
        raise RefusedError(_("That team has already submitted a report. Ask your instructor to add you."))
    if team.memberships.count() >= membership.course.team_size:
        raise RefusedError(_("That team is full."))
    leave_team(membership)
    membership.team = team
    membership.save()
    return team


@transaction.atomic
def leave_team(membership: Membership) -> None:
    _lock(membership)
    if membership.team and membership.team.is_settled:
        raise RefusedError(_("Your team has submitted a report, so only your instructor can change it."))
    membership.team = None
    membership.save()


@transaction.atomic
def place_in_team(membership: Membership, team: Team | None) -> None:
    """An instructor's move, which neither a full team nor a settled one refuses."""
    _lock(membership)
    membership.team = None if membership.is_staff else team
    membership.save()


def _lock(membership: Membership) -> None:
    """One change to a course's teams and roles at a time, judged on fresh data."""
    Course.objects.select_for_update().get(pk=membership.course_id)
    membership.refresh_from_db()
