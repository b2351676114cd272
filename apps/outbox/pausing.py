"""Holding the queue after a restore, since the site that was backed up may have sent the same, or newer marks."""

from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from apps.outbox.kinds import KINDS
from apps.outbox.mail import MAIL_SERVER
from apps.outbox.models import Delivery, Pause


@transaction.atomic
def pause(backup_made_at: datetime) -> None:
    """Hold the queue until `resume`. A pause that came with the backup is replaced."""
    Pause.objects.all().delete()
    Pause.objects.create(backup_made_at=backup_made_at)


def old_mail(paused: Pause) -> QuerySet[Delivery]:
    """Return the mail that came with the backup."""
    return Delivery.objects.filter(destination=MAIL_SERVER, queued_at__lte=paused.began_at)


@transaction.atomic
def resume(drops_old_mail: bool) -> bool:
    """Let the queue go on, and return whether it was paused. What has waited gets its whole patience again."""
    if (paused := Pause.objects.select_for_update().first()) is None:
        return False
    if drops_old_mail:
        old_mail(paused).delete()
    now, waiting = timezone.now(), Delivery.objects.exclude(due_at=None)
    for kind in KINDS.values():
        if kind.is_perishable:
            waiting.filter(kind=kind.name, queued_at__lt=now - kind.patience).delete()
    # The backup's deliveries go last, so that a mark that was corrected during the pause replaces the queued one.
    waiting.filter(queued_at__lte=paused.began_at).update(due_at=now)
    # One that is being sent keeps its time, by which its courier finds it again.
    waiting.exclude(claimed_until__gt=now).update(queued_at=now)
    paused.delete()
    return True
