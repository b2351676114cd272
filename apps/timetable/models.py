import secrets

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.courses.models import Course, Expected, Membership, Section, Team
from apps.experiments.models import Assignment


class LabDay(models.Model):
    """When a team, or else a whole section, does an experiment. With neither, it is for those who have no section."""

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="lab_days")
    section = models.ForeignKey(Section, models.CASCADE, null=True, related_name="lab_days")
    team = models.ForeignKey(Team, models.CASCADE, null=True, related_name="lab_days")
    starts_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(section=None) | Q(team=None), name="lab_day_of_section_or_team"),
            models.UniqueConstraint(fields=["assignment", "section"], name="one_lab_day_per_section"),
            models.UniqueConstraint(fields=["assignment", "team"], name="one_lab_day_per_team"),
        ]

    def __str__(self) -> str:
        return f"{self.assignment}: {self.starts_at}"


class Holiday(models.Model):
    """A day in whose week the course has no labs."""

    course = models.ForeignKey(Course, models.CASCADE, related_name="holidays")
    day = models.DateField()

    class Meta:
        ordering = ["day"]
        constraints = [models.UniqueConstraint(fields=["course", "day"], name="one_holiday_per_day")]

    def __str__(self) -> str:
        return self.day.isoformat()


class LabInterval(models.Model):
    """How many weeks lie between a course's labs, so that filling in gaps keeps to the same meetings."""

    course = models.OneToOneField(Course, models.CASCADE, related_name="+")
    weeks = models.PositiveSmallIntegerField()

    def __str__(self) -> str:
        return f"{self.course}: every {self.weeks} weeks"


class DateException(models.Model):
    """Other dates for one section, team or student. Those that are empty stay as they were."""

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="exceptions")
    section = models.ForeignKey(Section, models.CASCADE, null=True, related_name="+")
    team = models.ForeignKey(Team, models.CASCADE, null=True, related_name="+")
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    # Someone on the class list who has not signed up. The exception passes to them when they do.
    listed = models.ForeignKey(Expected, models.CASCADE, null=True, related_name="+")
    lab_at = models.DateTimeField(_("lab day"), null=True, blank=True)
    opens_at = models.DateTimeField(_("opens"), null=True, blank=True)
    prelab_due_at = models.DateTimeField(_("pre-lab questions due"), null=True, blank=True)
    due_at = models.DateTimeField(_("due"), null=True, blank=True)
    closes_at = models.DateTimeField(_("closes"), null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["assignment", "section"], name="one_exception_per_section"),
            models.UniqueConstraint(fields=["assignment", "team"], name="one_exception_per_team"),
            models.UniqueConstraint(fields=["assignment", "user"], name="one_exception_per_student"),
            models.UniqueConstraint(fields=["assignment", "listed"], name="one_exception_per_listed_student"),
        ]

    def __str__(self) -> str:
        return str(self.user or self.listed or self.team or self.section)


def new_feed_token() -> str:
    return secrets.token_urlsafe(24)


class CalendarFeed(models.Model):
    """The secret in the address of a student's calendar, since calendar programs cannot sign in."""

    membership = models.OneToOneField(Membership, models.CASCADE, related_name="+")
    token = models.CharField(max_length=40, unique=True, default=new_feed_token)

    def __str__(self) -> str:
        return f"Calendar of {self.membership}"
