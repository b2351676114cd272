from collections.abc import Mapping, Sequence
from dataclasses import asdict

from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.courses import codes
from apps.courses.models import Course, Expected, Membership, Role, Team
from apps.courses.roster import Listed
from apps.web.http import RefusedError


@transaction.atomic
def create_course(instructor: User, course: Course) -> Course:
    """Open for joining, even as the copy of a closed one."""
    course.is_open, course.code_used_at = True, timezone.now()
    course.save()
    Membership.objects.create(course=course, user=instructor, role=Role.INSTRUCTOR)
    return course


def renew_code(course: Course) -> None:
    Course.objects.filter(pk=course.pk).update(join_code=codes.new_code(), is_open=True, code_used_at=timezone.now())


def set_open(course: Course, is_open: bool) -> None:
    Course.objects.filter(pk=course.pk).update(is_open=is_open)


def note_code_in_use(course: Course) -> None:
    Course.objects.filter(pk=course.pk).update(code_used_at=timezone.now())


@transaction.atomic
def enrol(user: User, course: Course) -> Membership:
    note_code_in_use(course)
    membership = Membership.objects.get_or_create(course=course, user=user)[0]
    if expected := course.expected.filter(email=user.email).first():
        _take_over(membership, expected)
    return membership


@transaction.atomic
def import_roster(course: Course, students: Sequence[Listed]) -> None:
    """Nobody is removed, and nobody who is in a team already is moved."""
    members = {membership.user.email: membership for membership in course.memberships.all()}
    for student in students:
        details = {name: value for name, value in asdict(student).items() if value}
        expected = Expected.objects.update_or_create(course=course, email=student.email, defaults=details)[0]
        if student.email in members:
            _take_over(members[student.email], expected)


def forget_expected(course: Course) -> None:
    course.expected.all().delete()


@transaction.atomic
def pair_up(course: Course) -> None:
    """Puts the students who have no team into new teams, by name."""
    Course.objects.select_for_update().get(pk=course.pk)
    alone = list(course.memberships.filter(role=Role.STUDENT, team=None).order_by("user__name"))
    for start in range(0, len(alone), course.team_size):
        together = [membership.pk for membership in alone[start : start + course.team_size]]
        Membership.objects.filter(pk__in=together).update(team=new_team(course))


@transaction.atomic
def new_team(course: Course, **details: str) -> Team:
    Course.objects.select_for_update().get(pk=course.pk)
    last = course.teams.aggregate(last=Max("number"))["last"] or 0
    return Team.objects.create(course=course, number=last + 1, **details)


def set_groups(course: Course, groups: Mapping[int, str]) -> None:
    teams = list(course.teams.filter(pk__in=groups))
    for team in teams:
        team.group = groups[team.pk]
    Team.objects.bulk_update(teams, ["group"])


@transaction.atomic
def remove_member(membership: Membership) -> None:
    """Their team's work and submissions stay."""
    change_role(membership, Role.STUDENT)
    membership.delete()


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
        membership.team = new_team(membership.course)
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


def _take_over(membership: Membership, expected: Expected) -> None:
    _lock(membership)
    membership.student_id = expected.student_id or membership.student_id
    if expected.team and membership.team is None and not membership.is_staff:
        listed_as = f"{expected.group}/{expected.team}"
        known = membership.course.teams.filter(listed_as=listed_as).first()
        membership.team = known or new_team(membership.course, listed_as=listed_as, group=expected.group)
    membership.save()
    expected.delete()


def _lock(membership: Membership) -> None:
    """One change to a course's teams and roles at a time, judged on fresh data."""
    Course.objects.select_for_update().get(pk=membership.course_id)
    membership.refresh_from_db()
