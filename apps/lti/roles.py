"""The role that someone from a platform has here: the least that the platform's word allows.

Moodle launches every teacher as an instructor, and a teacher who has switched role as a learner. Its class list calls
only editing teachers instructors, and it lets only them pick content.
"""

from apps.courses import services as courses
from apps.courses.models import Membership, Role
from apps.lti.claims import Message
from apps.lti.models import Enrolment, Person, Platform
from apps.web.http import RefusedError

_RANKS: list[str] = [Role.STUDENT, Role.ASSISTANT, Role.INSTRUCTOR]


def role_at_launch(place: Enrolment, message: Message) -> str:
    if message.role == Role.STUDENT:
        return Role.STUDENT if message.has_exact_roles else place.role
    stays_instructor = message.role == place.role == Role.INSTRUCTOR and not place.is_listed_as_learner
    return Role.INSTRUCTOR if message.is_surely_instructor or stays_instructor else Role.ASSISTANT


def follow_role(place: Enrolment, member: Membership, role: str) -> None:
    """Record the platform's role, and give it to the member.

    A role that was set in Labsite stays, unless the platform's has just fallen below it.
    """
    has_fallen = _RANKS.index(role) < min(_RANKS.index(place.role), _RANKS.index(member.role))
    if role != member.role and (member.role == place.role or has_fallen):
        _change_role(member, role)
    place.role = role
    place.save()
    if role == Role.INSTRUCTOR:
        grant_teaching(place.context.platform, place.person)
    elif place.is_listed_as_learner:
        _withdraw_teaching(place.person)


def grant_teaching(platform: Platform, person: Person) -> None:
    """Let one of the platform's instructors create courses. It is done once, so an administrator can undo it."""
    if platform.grants_teaching and not person.was_granted_teaching:
        _set_teaching(person, True)


def _withdraw_teaching(person: Person) -> None:
    """Take the right to create courses from an account that has it from the platform, and instructs nowhere."""
    user = person.user
    if not (person.was_granted_teaching and user.can_teach) or person.opens_older_account or user.is_administrator:
        return
    if not any(places.filter(role=Role.INSTRUCTOR).exists() for places in (person.enrolments, user.memberships)):
        _set_teaching(person, False)


def _set_teaching(person: Person, can_teach: bool) -> None:
    person.was_granted_teaching = person.user.can_teach = can_teach
    person.save(update_fields=["was_granted_teaching"])
    person.user.save(update_fields=["can_teach"])


def _change_role(member: Membership, role: str) -> None:
    """Change it, unless they are the course's last instructor. An assistant gets sections only from an instructor."""
    try:
        courses.change_role(member, role)
    except RefusedError:
        return
    if role == Role.ASSISTANT:
        courses.set_reach(member, [], sees_all=False)
    if member.is_staff:  # Someone who never had a place as a student is not remembered as one.
        has_worked = member.user.sheets.filter(assignment__course=member.course).exists()
        if not (has_worked or member.course.assignments.filter(prelab_responses__user=member.user).exists()):
            member.course.former_students.filter(user=member.user, team=None).delete()
