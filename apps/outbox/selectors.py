from django.db.models import QuerySet
from django.utils import timezone

from apps.outbox.kinds import KINDS
from apps.outbox.models import Delivery, Pause

# People need these mails to get in, and so may the administrator who is to end a pause.
_LINKS_TO_GET_IN = ("password", "confirmation")


def current_pause() -> Pause | None:
    return Pause.objects.first()


def due() -> QuerySet[Delivery]:
    """What is to be sent now, and nobody is sending. In a pause, that is only the links asked for since it began."""
    now = timezone.now()
    deliveries = Delivery.objects.filter(due_at__lte=now, kind__in=KINDS).exclude(claimed_until__gt=now)
    if paused := current_pause():
        return deliveries.filter(kind__in=_LINKS_TO_GET_IN, queued_at__gt=paused.began_at)
    return deliveries


def held_up() -> QuerySet[Delivery]:
    """What has not arrived for a known reason, whether or not it will be tried again."""
    return Delivery.objects.exclude(reason="").select_related("user", "course")
