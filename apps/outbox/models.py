from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext


class Delivery(models.Model):
    """Something that is still to be sent. It is deleted once it has arrived.

    Its `kind` names the function that sends it, and its `key` tells it from others of that kind. It holds no secret:
    a link is made when its mail is sent.
    """

    kind = models.CharField(max_length=40)
    key = models.CharField(max_length=300)
    details = models.JSONField(default=dict)
    # Deliveries to one server wait together while it cannot be reached.
    destination = models.CharField(max_length=100, blank=True)
    # Whose it is, and the title of the experiment that it is about.
    course = models.ForeignKey("courses.Course", models.CASCADE, null=True, related_name="deliveries")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="deliveries")
    about = models.CharField(max_length=300, blank=True)
    # Also tells a courier that the row was queued anew while it was sending it.
    queued_at = models.DateTimeField(default=timezone.now)
    # None once it is given up.
    due_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)
    claimed_until = models.DateTimeField(null=True)
    tries = models.PositiveIntegerField(default=0)
    # Why the last try failed: our words, in English so that each reader gets a translation, and the other server's.
    reason = models.CharField(max_length=300, blank=True)
    answer = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["kind", "key"], name="one_delivery_per_key")]

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"

    @property
    def translated_reason(self) -> str:
        return gettext(self.reason) if self.reason else ""


class Pause(models.Model):
    """The queue waits while this row exists. A restore makes it, and an administrator ends it."""

    began_at = models.DateTimeField(default=timezone.now)
    backup_made_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Paused since {self.began_at}"
