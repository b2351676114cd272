"""Accounts and places in a course for those who come from a platform."""

import secrets

from django.contrib.auth.hashers import make_password
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.services import create_account
from apps.courses import services as courses
from apps.courses.claiming import enrol_from_platform
from apps.courses.models import LTI_USER, Membership, Role
from apps.lti.claims import Message
from apps.lti.models import Context, Launch, Person, Platform
from apps.lti.roles import follow_role, role_at_launch
from apps.lti.selectors import message_of
from apps.prelabs.models import PrelabResponse
from apps.web.http import RefusedError


def platform_ids_of(platform: Platform, subject: str) -> dict[str, str]:
    """How a class list's row and a membership record who someone is to the platform."""
    return {LTI_USER: str(Person(issuer=platform.issuer, subject=subject))}


@transaction.atomic
def create_account_for(launch: Launch, name: str) -> User:
    """Make an account without a password. If the platform's address is missing or taken, it gets a stand-in."""
    email = message_of(launch).email
    if not email or User.objects.filter(email=email).exists():
        email = f"{secrets.token_hex(8)}@platform.invalid"
    user = create_account(email, name, make_password(None))
    add_person(launch, user, opens_older_account=False)
    return user


def add_person(launch: Launch, user: User, opens_older_account: bool = True) -> None:
    """Let the launch's person open this account from now on."""
    try:
        with transaction.atomic():
            user.lti_people.create(
                issuer=launch.platform.issuer, subject=launch.subject, opens_older_account=opens_older_account
            )
    except IntegrityError:
        raise RefusedError(_("This person on the platform, or this account, is already linked to another.")) from None


def unlink(person: Person) -> bool:
    """Undo a link. An account that has no other way in goes with it, if it is empty. Returns whether it went."""
    user = person.user
    if user.has_usable_password() or user.identities.exists() or user.lti_people.count() > 1:
        person.delete()
        return False
    work = (user.sheets, user.submissions, user.individual_reports, PrelabResponse.objects.filter(user=user))
    if user.can_teach or user.memberships.exclude(role=Role.STUDENT).exists() or any(rows.exists() for rows in work):
        raise RefusedError(_("This account holds work, and has no other way in. Ask the site’s administrator."))
    user.delete()
    return True


@transaction.atomic
def enrol(context: Context, person: Person, message: Message) -> tuple[Membership, bool]:
    """Give them their place in the course, and say whether they are new to this context.

    Raises `RefusedError` for someone who was removed from it.
    """
    course, ids = context.course, platform_ids_of(context.platform, person.subject)
    member = courses.admit(person.user, course)
    is_listed = course.expected.filter(**{f"platform_ids__{LTI_USER}": ids[LTI_USER]}).exists()
    place, is_new = context.enrolments.get_or_create(person=person, defaults={"role": Role.STUDENT})
    place.is_listed_as_learner |= is_listed or message.listed_role == Role.STUDENT
    place.is_listed_as_learner &= not message.is_surely_instructor
    follow_role(place, member, role_at_launch(place, message))
    return enrol_from_platform(person.user, course, ids, message.email), is_new


def is_previewing(context: Context, person: Person, message: Message) -> bool:
    """Tell whether one of the platform's staff has come as a student, as with Moodle's "Switch role to"."""
    staff = context.enrolments.exclude(role=Role.STUDENT)
    return message.role == Role.STUDENT and staff.filter(person=person).exists()
