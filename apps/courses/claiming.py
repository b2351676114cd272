"""Getting a row of the class list through staff, a personal link or a platform, and taking one back."""

from collections.abc import Mapping
from datetime import timedelta

from django.core import signing
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.addresses import proven_addresses
from apps.accounts.models import User
from apps.courses import services
from apps.courses.claims import claims_in
from apps.courses.mail import tell_of_waiting
from apps.courses.matching import proven_listing
from apps.courses.models import LTI_USER, Confirmation, Course, Expected, Membership
from apps.courses.selectors import waiting_students
from apps.web.http import RefusedError

LINK_LIFETIME = timedelta(days=30)
_LINK = "personal link"


def say_listed_as(student: Membership, typed: str) -> None:
    """Note the ID, login or address that a waiting student gives. It only tells staff which row they mean."""
    Membership.objects.filter(pk=student.pk).update(claimed_as=typed)


@transaction.atomic
def confirm(student: Membership, listing: Expected | None, shares_past_work: bool = False) -> None:
    """Take the word of staff that a waiting student is the person of that row, or with None that they have none."""
    services.lock_course(student.course_id)
    student.refresh_from_db()
    row = student.course.expected.filter(pk=listing.pk).first() if listing else None
    if not student.is_waiting:
        raise RefusedError(_("{name} is confirmed already.").format(name=student.name))
    if listing and row is None:
        raise RefusedError(_("Only one account can be {name}. Choose one of them.").format(name=listing))
    services.take_over(student, row, shares_past_work)


def link_for(listing: Expected) -> str:
    """Return the path that confirms whoever opens it as this person. It ends with the row, so it works once."""
    return reverse("personal-link", args=[signing.TimestampSigner(salt=_LINK, sep=".").sign(str(listing.pk))])


def listing_of_link(token: str) -> Expected | None:
    try:
        listing_id = signing.TimestampSigner(salt=_LINK, sep=".").unsign(token, LINK_LIFETIME)
    except signing.BadSignature:
        return None
    return Expected.objects.select_related("course").filter(pk=listing_id).first()


@transaction.atomic
def enrol_by_link(user: User, listing: Expected) -> Membership:
    member = services.admit(user, listing.course)
    if member.is_staff or (member.is_confirmed and member.has_listing):
        raise RefusedError(_("You have your place in this course already. This link is for someone else."))
    if (row := Expected.objects.filter(pk=listing.pk).first()) is None:
        raise RefusedError(_("This link has already been used."))
    services.take_over(member, row)
    return member


@transaction.atomic
def enrol_from_platform(user: User, course: Course, platform_ids: Mapping[str, str], address: str) -> Membership:
    """Let in someone whom a platform knows by these IDs and this address, with the row that has either.

    The platform vouches that they are in the course. They wait only if a row may be theirs that neither proves.
    """
    member = services.admit(user, course)
    member.platform_ids |= platform_ids
    member.save(update_fields=["platform_ids"])
    if listing := proven_listing(member, {address, *proven_addresses(user)}):
        services.take_over(member, listing)
    elif not member.is_confirmed:
        is_unclear = course.expected.filter(email="").exclude(platform_ids__has_key=LTI_USER).exists()
        if is_unclear or any(claim.listing for claim in claims_in(course) if claim.student == member):
            tell_of_waiting(course)
        else:
            services.take_over(member, None)
    return member


@transaction.atomic
def take_back(student: Membership) -> None:
    """Put the row that this account holds back on the class list, and remove the account from the course."""
    course = student.course
    services.lock_course(course.pk)
    student.refresh_from_db()
    listing = Expected(course=course, team=student.team, section=student.section)
    listing.name, listing.email = student.listed_name or student.name, student.listed_email
    listing.take_details_from(student)
    if not (listing.email and course.expected.filter(email=listing.email).exists()):
        listing.save()
    details = dict.fromkeys(("student_id", "surname", "listed_name", "listed_email"), "")
    Membership.objects.filter(pk=student.pk).update(
        confirmation=Confirmation.AWAITED, platform_ids={}, team=None, section=None, **details
    )
    services.remove_member(student)
    for other in waiting_students(course):
        services.claim_by_address(other)
