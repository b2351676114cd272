"""Telling a course's instructors that students wait to be confirmed."""

from datetime import timedelta

from django.conf import settings
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.links import path_to_stop_mail
from apps.courses.models import Course, Membership, Role
from apps.courses.selectors import waiting_students
from apps.outbox.kinds import deliverer
from apps.outbox.mail import MAIL_SERVER, send_mail
from apps.outbox.models import Delivery

# Most students confirm their address within this time, and a class that signs up together makes one mail.
QUIET_FOR = timedelta(hours=1)


def tell_of_waiting(course: Course) -> None:
    """Queue a mail to each instructor who wants one. It goes once nobody has joined for a while."""
    for member in _readers(course) if settings.SENDS_MAIL else ():
        where = {"course_id": course.pk, "about": course.title, "destination": MAIL_SERVER}
        _waiting.enqueue(f"{course.pk}.{member.user_id}", {"at": timezone.now().timestamp()}, user=member.user, **where)


def _readers(course: Course) -> QuerySet[Membership]:
    instructors = course.memberships.filter(role=Role.INSTRUCTOR, user__wants_mail=True, user__is_active=True)
    return instructors.exclude(user__email__endswith=".invalid")


@deliverer("waiting", gettext_lazy("Mail about students who wait"), is_perishable=True)
def _waiting(delivery: Delivery) -> timedelta | None:
    user, course = delivery.user, delivery.course
    if not (user and course and _readers(course).filter(user=user).exists() and waiting_students(course).exists()):
        return None
    if (quiet := timedelta(seconds=timezone.now().timestamp() - delivery.details["at"])) < QUIET_FOR:
        return QUIET_FOR - quiet
    words = {"course": course.title, "stop": settings.PUBLIC_URL + path_to_stop_mail(user)}
    words["link"] = settings.PUBLIC_URL + reverse("waiting", args=[course.pk])
    with translation.override(user.language or settings.LANGUAGE_CODE):
        subject = _("Students wait to be confirmed: {course}")
        text = _("Students have joined {course}, and wait for their place on the class list. Confirm them here:")
        body = "\n\n".join([text, "{link}", _("To stop these mails: {stop}")])
    send_mail(user.email, subject.format(**words), body.format(**words))
    return None
