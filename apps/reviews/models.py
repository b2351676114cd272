from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.results.models import Submission


class Review(models.Model):
    """`revision` counts its changes, so that one marker cannot overwrite another's unseen."""

    submission = models.OneToOneField(Submission, models.CASCADE, related_name="review")
    mark = models.DecimalField(_("mark"), max_digits=6, decimal_places=2)
    comment = models.TextField(_("comment"), blank=True)
    marker = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    revision = models.PositiveIntegerField(default=1)
    updated_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return f"{self.submission}: {self.mark}"
