"""Marks and the comment bank, following what happens to assignments and courses."""

from collections.abc import Mapping
from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from apps.accounts.models import User
from apps.courses.confirming import Effects, Marks, change_confirmed
from apps.courses.models import Course, Expected, Membership
from apps.courses.signals import listing_claimed, marks_asked, marks_changed
from apps.datasets.models import Sheet
from apps.datasets.signals import closing_asked, members_corrected
from apps.experiments.models import Assignment, Version, compiled
from apps.experiments.signals import course_copied, renames_in, version_adopted
from apps.reviews import log, services
from apps.reviews.closing import experiments_in_the_way
from apps.reviews.gradebook import gradebook_of
from apps.reviews.models import BankedComment, MarkChange, Review
from apps.reviews.rubric_changes import follow_rubric


@receiver(version_adopted)
def follow_new_version(
    assignment: Assignment, previous: Version, by: User, renames: Mapping[str, str], **_signal: Any
) -> None:
    before = compiled(previous.source, assignment.course.conventions).rubric
    follow_rubric(assignment, by, before, renames_in("rubric", renames))


@receiver(post_save, sender=Assignment)
def follow_highest_mark(instance: Assignment, created: bool, update_fields: Any, **_signal: Any) -> None:
    if not created and update_fields is None:
        follow_rubric(instance, None, instance.worksheet.rubric, {})


@receiver(members_corrected)
def log_new_authors(sheet: Sheet, added: list[User], removed: list[User], by: User, **_signal: Any) -> None:
    MarkChange.objects.bulk_create(
        MarkChange(review=review, kind=kind, subject=user.name, by=by)
        for review in Review.objects.filter(submission__sheet=sheet)
        for kind, users in ((MarkChange.Kind.ADDED, added), (MarkChange.Kind.REMOVED, removed))
        for user in users
    )
    marks_changed.send(Course, course_id=sheet.assignment.course_id)


@receiver(change_confirmed)
def log_change(member: Membership, what: str, effects: Effects, assignment_id: int | None, **_signal: Any) -> None:
    log.record(member, what, effects, assignment_id)


@receiver(listing_claimed)
def pass_on_absences(membership: Membership, listing: Expected, **_signal: Any) -> None:
    services.pass_on_absences(listing, membership.user)


@receiver(marks_asked)
def tell_marks(course: Course, assignment_id: int | None, **_signal: Any) -> Marks:
    return gradebook_of(Course.objects.get(pk=course.pk), assignment_id).released_marks(assignment_id is None)


@receiver(closing_asked)
def tell_closing(member: Membership, **_signal: Any) -> list[str]:
    return list(experiments_in_the_way(member))


@receiver(course_copied)
def copy_comment_bank(original: Course, copy: Course, **_signal: Any) -> None:
    BankedComment.objects.bulk_create(
        BankedComment(course=copy, text=c.text, uses=c.uses) for c in original.banked_comments.all()
    )
