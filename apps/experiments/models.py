from decimal import Decimal
from functools import lru_cache

from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.analysis.conventions import Conventions
from apps.analysis.worksheet import Worksheet, compile_worksheet
from apps.courses.models import Course


class Experiment(models.Model):
    """One experiment of a course, through all its versions."""

    course = models.ForeignKey(Course, models.CASCADE, related_name="experiments")

    def __str__(self) -> str:
        return f"Experiment {self.pk}"


class Version(models.Model):
    """A worksheet's TOML. It never changes once it is saved."""

    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="versions")
    number = models.PositiveIntegerField()
    title = models.CharField(max_length=300)
    source = models.TextField()
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["experiment", "number"], name="one_version_per_number")]

    def __str__(self) -> str:
        return self.title


class Assignment(models.Model):
    course = models.ForeignKey(Course, models.CASCADE, related_name="assignments")
    version = models.ForeignKey(Version, models.RESTRICT, related_name="+")
    due_at = models.DateTimeField(_("due"))
    max_mark = models.DecimalField(
        _("highest mark"),
        max_digits=6,
        decimal_places=2,
        default=Decimal(10),
        validators=[MinValueValidator(Decimal("0.01"))],
    )
    shows_class = models.BooleanField(default=True)
    hides_names = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["due_at", "pk"]

    def __str__(self) -> str:
        return self.version.title

    @property
    def worksheet(self) -> Worksheet:
        return _compiled(self.version.source, self.course.conventions, get_language())

    @property
    def has_instructor_entries(self) -> bool:
        worksheet = self.worksheet
        fillers = [q.spec.filled_by for q in worksheet.quantities.values() if q.spec.is_entered]
        fillers += [worksheet.tables[c.table].spec.filled_by for c in worksheet.columns.values() if c.spec.is_entered]
        return "instructor" in fillers


@lru_cache(maxsize=64)
def _compiled(source: str, conventions: Conventions, _language: str | None) -> Worksheet:
    """By language too, since a compiled worksheet holds messages."""
    return compile_worksheet(source, conventions)
