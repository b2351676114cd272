from datetime import time
from decimal import Decimal
from functools import lru_cache

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.analysis.conventions import Conventions
from apps.analysis.editing.additions import merged
from apps.analysis.worksheet import Worksheet, compile_worksheet
from apps.analysis.worksheet.definitions import Reach
from apps.analysis.worksheet.loading import parse_toml
from apps.courses.models import Course, Team


class Experiment(models.Model):
    """One experiment of a course, through all its versions."""

    course = models.ForeignKey(Course, models.CASCADE, related_name="experiments")

    def __str__(self) -> str:
        return f"Experiment {self.pk}"


class Version(models.Model):
    """A worksheet's TOML. Its meaning never changes once it is saved."""

    experiment = models.ForeignKey(Experiment, models.CASCADE, related_name="versions")
    number = models.PositiveIntegerField()
    title = models.CharField(max_length=300)
    source = models.TextField()
    # From the version before, as `version_adopted` gives them.
    renames = models.JSONField(default=dict)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["experiment", "number"], name="one_version_per_number")]

    def __str__(self) -> str:
        return self.title


class Assignment(models.Model):
    """An experiment as a course sets it. With a `team` it is an own analysis, whose dates and marks mean nothing."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        PUBLISHED = "published", _("Published")
        ARCHIVED = "archived", _("Archived")

    team = models.ForeignKey(Team, models.CASCADE, null=True, blank=True, related_name="analyses")
    course = models.ForeignKey(Course, models.CASCADE, related_name="assignments")
    version = models.ForeignKey(Version, models.RESTRICT, related_name="+")
    state = models.CharField(max_length=16, choices=State, default=State.PUBLISHED)
    # 0 for all until the instructor reorders them.
    position = models.PositiveIntegerField(default=0)
    # The dates of those who have no lab day. `apps.timetable` works out everyone's own.
    opens_at = models.DateTimeField(_("opens"), null=True, blank=True)
    prelab_due_at = models.DateTimeField(_("pre-lab questions due"), null=True, blank=True)
    due_at = models.DateTimeField(_("due"))
    closes_at = models.DateTimeField(_("closes"), null=True, blank=True)
    # The offsets from a lab day.
    opens_days_before = models.PositiveSmallIntegerField(
        _("opens, days before the lab"), null=True, blank=True, validators=[MaxValueValidator(365)]
    )
    prelab_hours_before = models.PositiveSmallIntegerField(
        _("pre-lab questions due, hours before the lab"), default=0, validators=[MaxValueValidator(720)]
    )
    due_days_after = models.PositiveSmallIntegerField(
        _("report due, days after the lab"), default=7, validators=[MaxValueValidator(365)]
    )
    due_time = models.TimeField(_("at this time of day"), default=time(23, 59))
    closes_days_after = models.PositiveSmallIntegerField(
        _("closes, days after the lab"), null=True, blank=True, validators=[MaxValueValidator(365)]
    )
    # For how many teams there is apparatus, where they rotate.
    stations = models.PositiveSmallIntegerField(null=True, blank=True)
    weight = models.DecimalField(max_digits=6, decimal_places=2, default=Decimal(1), validators=[MinValueValidator(0)])
    max_mark = models.DecimalField(
        _("highest mark"),
        max_digits=6,
        decimal_places=2,
        default=Decimal(10),
        validators=[MinValueValidator(Decimal("0.01"))],
    )
    shows_class = models.BooleanField(default=True)
    hides_names = models.BooleanField(default=False)
    allows_additions = models.BooleanField(_("teams may add quantities and fits of their own"), default=False)
    has_individual_reports = models.BooleanField(_("each student writes a report of their own"), default=False)
    takes_pdf = models.BooleanField(_("reports are written elsewhere, and handed in as PDF"), default=False)
    requires_prelab = models.BooleanField(_("pre-lab questions must be handed in before measuring"), default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["position", "due_at", "pk"]

    def __str__(self) -> str:
        return self.version.title

    @property
    def worksheet(self) -> Worksheet:
        return compiled(self.version.source, self.course.conventions)

    @property
    def is_draft(self) -> bool:
        return self.state == self.State.DRAFT

    @property
    def is_archived(self) -> bool:
        return self.state == self.State.ARCHIVED

    @property
    def has_opening(self) -> bool:
        return self.opens_at is not None or self.opens_days_before is not None

    @property
    def has_closing(self) -> bool:
        return self.closes_at is not None or self.closes_days_after is not None

    @property
    def asks_for_answers(self) -> bool:
        return any(quantity.spec.mode != "computed" for quantity in self.worksheet.quantities.values())

    @property
    def has_instructor_entries(self) -> bool:
        worksheet = self.worksheet
        fillers = [q.spec.filled_by for q in worksheet.quantities.values() if q.spec.is_entered]
        fillers += [worksheet.tables[c.table].spec.filled_by for c in worksheet.columns.values() if c.spec.is_entered]
        return "instructor" in fillers

    @property
    def pools_the_class(self) -> bool:
        return any(quantity.reach == Reach.CLASS for quantity in self.worksheet.quantities.values())


class Clarification(models.Model):
    """A place with several readings at which an upgrade wrote out the former one, until someone has looked at it."""

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="clarifications")
    place = models.TextField()
    # The worksheet while the place was still open, from which its readings are worded in each reader's language.
    source = models.TextField()
    # Each key that its readings change, with what the upgrade left there: a list of [key, text].
    written = models.JSONField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.place


class Handout(models.Model):
    """A file that goes with the instructions. A diagram has a `media_type`, and is shown; any other is downloaded."""

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="handouts")
    name = models.CharField(max_length=150)
    description = models.CharField(max_length=300, blank=True)
    media_type = models.CharField(max_length=40, blank=True)
    content = models.BinaryField()
    size = models.PositiveIntegerField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


def compiled(source: str, conventions: Conventions, additions: str = "") -> Worksheet:
    return _compiled(source, additions, conventions, get_language())


@lru_cache(maxsize=64)
def _compiled(source: str, additions: str, conventions: Conventions, _language: str | None) -> Worksheet:
    """By language too, since a compiled worksheet holds messages."""
    return compile_worksheet(merged(parse_toml(source), parse_toml(additions)) if additions else source, conventions)
