"""Marks and the comment bank, following what happens to assignments and courses."""

from collections.abc import Mapping
from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from apps.accounts.models import User
from apps.courses.models import Course
from apps.experiments.models import Assignment
from apps.experiments.signals import course_copied, version_adopted
from apps.reviews.models import BankedComment
from apps.reviews.services import follow_rubric


@receiver(version_adopted)
def follow_new_version(assignment: Assignment, by: User, renames: Mapping[str, str], **_signal: Any) -> None:
    items = {
        old.removeprefix("rubric."): new.removeprefix("rubric.")
        for old, new in renames.items()
        if old.startswith("rubric.")
    }
    follow_rubric(assignment, by, items)


@receiver(post_save, sender=Assignment)
def follow_highest_mark(instance: Assignment, created: bool, update_fields: Any, **_signal: Any) -> None:
    if not created and update_fields is None:
        follow_rubric(instance, None, {})


@receiver(course_copied)
def copy_comment_bank(original: Course, copy: Course, **_signal: Any) -> None:
    BankedComment.objects.bulk_create(
        BankedComment(course=copy, text=c.text, uses=c.uses) for c in original.banked_comments.all()
    )
