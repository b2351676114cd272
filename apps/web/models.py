from django.db import models


class SentForm(models.Model):
    """A form that is being carried out, or has been. `key` is a keyed hash of what was sent."""

    key = models.CharField(max_length=64, primary_key=True)
    # Where the answer led. Empty while the view is still at work.
    location = models.TextField(blank=True)
    expires_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.key
