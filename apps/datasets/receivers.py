"""Sheets follow what happens to their course, team and experiment."""

from typing import Any

from django.db.models import F
from django.db.models.signals import post_save
from django.dispatch import receiver

from apps.analysis.editing.renaming import Renames
from apps.courses.models import Course, Membership, Team
from apps.courses.signals import partner_coming, partner_joined, student_confirmed
from apps.datasets.members import bring_work_along, close_past_labs, share_open_work
from apps.datasets.models import Sheet
from apps.datasets.moving import move_sheets
from apps.experiments.models import Assignment, Version
from apps.experiments.signals import version_adopted


@receiver(version_adopted)
def follow_version(
    assignment: Assignment, previous: Version, renames: Renames, clarifies: bool, **_signal: Any
) -> None:
    move_sheets(assignment, previous, renames, clarifies)


@receiver(post_save, sender=Course)
def follow_conventions(instance: Course, update_fields: Any, **_signal: Any) -> None:
    """Advance every begun sheet's revision, by which open pages learn that the results may have changed."""
    if update_fields is None:
        Sheet.objects.filter(assignment__course=instance, revision__gt=0).update(revision=F("revision") + 1)


@receiver(partner_coming)
def expect_partner(membership: Membership, team: Team, **_signal: Any) -> None:
    close_past_labs(team, to=membership)


@receiver(partner_joined)
def follow_partner(membership: Membership, shares_past_work: bool, **_signal: Any) -> None:
    share_open_work(membership, shares_past_work)


@receiver(student_confirmed)
def follow_student(membership: Membership, former_team: Team | None, shares_past_work: bool, **_signal: Any) -> None:
    bring_work_along(membership, former_team, shares_past_work)
