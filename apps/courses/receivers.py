"""Class lists following what happens to accounts."""

from collections.abc import Collection
from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from apps.accounts.models import User
from apps.accounts.signals import address_vouched
from apps.courses.services import claim_by_address


@receiver(post_save, sender=User)
def follow_confirmation(instance: User, update_fields: Collection[str] | None, **_signal: Any) -> None:
    if instance.is_email_confirmed and "is_email_confirmed" in (update_fields or ()):
        claim_listed_rows(instance)


@receiver(address_vouched)
def claim_listed_rows(user: User, **_signal: Any) -> None:
    for membership in user.memberships.filter(course__expected__isnull=False).distinct().order_by("course"):
        claim_by_address(membership)
