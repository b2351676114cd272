"""The class list, through Names and Role Provisioning Services."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy

from apps.accounts.claims import address_in, name_in, text_in
from apps.courses.models import LTI_USER, Course, Role
from apps.courses.roster import Listed
from apps.courses.roster_changes import import_roster
from apps.lti import calls, marks
from apps.lti.claims import MEMBERS_SCOPE, role_among
from apps.lti.models import Context, Launch, Person, Platform
from apps.lti.people import platform_ids_of
from apps.lti.roles import follow_role
from apps.lti.selectors import context_of, message_of, person_of
from apps.outbox.kinds import DeliveryError, PostponedError, deliverer
from apps.outbox.models import Delivery
from apps.web.addresses import with_query

MEDIA_TYPE = "application/vnd.ims.lti-nrps.v2.membershipcontainer+json"
# Moodle and Open edX send everyone at once unless they are given a limit. Canvas sends 50 whatever it is.
PAGE_SIZE = 100
# What a platform says of each person, by subject.
Members = Mapping[str, Mapping[str, Any]]


def fetch_soon(context: Context) -> None:
    _fetching.enqueue(context.pk, course_id=context.course_id, about=str(context), destination=context.destination)


def students_on_platforms(course: Course) -> list[Listed]:
    """Fetch the students of all the platforms' courses that lead here. Raises `DeliveryError`."""
    contexts = course.lti_contexts.exclude(members_url="").select_related("platform")
    lists = (_students(one, _learners(one, _members(one.platform, one.members_url))) for one in contexts)
    return _without_repeats([student for students in lists for student in students])


def ask_for_role(launch: Launch) -> None:
    """Note on an instructor's first launch in a course what its class list calls them, if the platform answers.

    On later ones the list is fetched in the background.
    """
    message, context, person = message_of(launch), context_of(launch), person_of(launch)
    if message.role != Role.INSTRUCTOR or message.is_surely_instructor or not message.members_url:
        return
    if context and person and context.enrolments.filter(person=person).exclude(role=Role.STUDENT).exists():
        return
    with suppress(DeliveryError):
        listed = _members(launch.platform, message.members_url).get(launch.subject, {})
        launch.message["listed_role"] = _role_of(listed) or ""
        launch.save(update_fields=["message"])


@deliverer("class list", gettext_lazy("Class list from the platform"))
def _fetching(delivery: Delivery) -> None:
    """Add the students who are new, and settle the staff's roles. Nobody is removed unless an instructor says so."""
    if context := Context.objects.filter(pk=delivery.key).select_related("platform", "course").first():
        members = _members(context.platform, context.members_url)
        learners = _learners(context, members)
        with transaction.atomic():
            import_roster(context.course, _without_repeats(_students(context, learners)))
            # Those who came through another of the platform's courses get their marks in this one too.
            known = Person.objects.filter(issuer=context.platform.issuer, subject__in=learners)
            for person in known.exclude(enrolments__context=context):
                context.enrolments.create(person=person, role=Role.STUDENT)
            context.enrolments.exclude(person__in=known).update(is_listed_as_learner=False)
            context.enrolments.filter(person__in=known).update(is_listed_as_learner=True)
            _settle_staff(context, members)
            marks.compare_soon(context.course_id)


def _settle_staff(context: Context, members: Members) -> None:
    """Of those who have come in as staff, the list's instructors are instructors, and its other people assistants."""
    for place in context.enrolments.exclude(role=Role.STUDENT).select_related("person__user"):
        listed = _role_of(members.get(place.person.subject, {}))
        if listed and (member := context.course.memberships.filter(user=place.person.user).first()):
            follow_role(place, member, Role.INSTRUCTOR if listed == Role.INSTRUCTOR else Role.ASSISTANT)


def _students(context: Context, learners: Mapping[str, Listed]) -> list[Listed]:
    """The learners, less those who are staff here."""
    staff = context.course.memberships.exclude(role=Role.STUDENT).values("user")
    people = Person.objects.filter(issuer=context.platform.issuer, user__in=staff)
    left_out = set(people.values_list("subject", flat=True))
    return [learner for subject, learner in learners.items() if subject not in left_out]


def _learners(context: Context, members: Members) -> dict[str, Listed]:
    return {
        subject: Listed(
            address_in(member),
            name_in(member),
            text_in(member, "lis_person_sourcedid", 60),
            surname=text_in(member, "family_name"),
            platform_ids=platform_ids_of(context.platform, subject),
        )
        for subject, member in members.items()
        if _role_of(member) == Role.STUDENT
    }


def _members(platform: Platform, url: str) -> Members:
    """Fetch the active members of a platform's course."""
    found = {}
    for page in calls.pages_of(platform, MEMBERS_SCOPE, with_query(url, {"limit": PAGE_SIZE}), MEDIA_TYPE):
        if not (isinstance(page, dict) and isinstance(page.get("members"), list)):
            raise PostponedError(calls.UNREADABLE, "members")
        for member in page["members"]:
            subject = str(member.get("user_id") or "")[:255] if isinstance(member, dict) else ""
            if subject and subject.isprintable() and member.get("status") in (None, "Active"):
                found[subject] = member
    return found


def _role_of(member: Mapping[str, Any]) -> Role | None:
    return role_among(roles) if isinstance(roles := member.get("roles"), list) else None


def _without_repeats(students: list[Listed]) -> list[Listed]:
    """Each person once. An address that two people have is kept for neither."""
    once = list({student.platform_ids[LTI_USER]: student for student in students}.values())
    holders = Counter(student.email for student in once)
    return [student if holders[student.email] == 1 else replace(student, email="") for student in once]
