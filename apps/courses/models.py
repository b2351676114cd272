from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.analysis.conventions import DEFAULT_CONVENTIONS, Conventions
from apps.courses import codes


class Course(models.Model):
    title = models.CharField(_("title"), max_length=200)
    join_code = models.CharField(max_length=16, unique=True, default=codes.new_code)
    is_open = models.BooleanField(default=True)
    # When the code was last made, shown or joined with. See `joining.py`.
    code_used_at = models.DateTimeField(default=timezone.now)
    time_zone = models.CharField(_("time zone"), max_length=64, default="UTC")
    team_size = models.PositiveSmallIntegerField(
        _("largest team"), default=2, validators=[MinValueValidator(1), MaxValueValidator(12)]
    )
    # The keys of a worksheet's `conventions`.
    convention_choices = models.JSONField(default=dict, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.title

    @property
    def conventions(self) -> Conventions:
        return DEFAULT_CONVENTIONS.overridden(self.convention_choices)

    @property
    def shown_code(self) -> str:
        return codes.grouped(self.join_code)


class Team(models.Model):
    """Partners join with its `code`. Once it has submitted it `is_settled`, and only staff change who is in it."""

    course = models.ForeignKey(Course, models.CASCADE, related_name="teams")
    number = models.PositiveIntegerField()
    code = models.CharField(max_length=16, unique=True, default=codes.new_code)
    is_settled = models.BooleanField(default=False)
    # Such as a weekday or a method. Groups are compared on the class page.
    group = models.CharField(max_length=60, blank=True)
    # What the class list calls this team, so that those who join later find it.
    listed_as = models.CharField(max_length=130, blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["course", "number"], name="one_team_per_number")]

    def __str__(self) -> str:
        return gettext("Team {number}").format(number=self.number)

    @property
    def shown_code(self) -> str:
        return codes.grouped(self.code)

    @property
    def names(self) -> list[str]:
        return [membership.user.name for membership in self.memberships.all()]


class Role(models.TextChoices):
    STUDENT = "student", _("Student")
    ASSISTANT = "assistant", _("Assistant")
    INSTRUCTOR = "instructor", _("Instructor")


class MembershipManager(models.Manager["Membership"]):
    def get_queryset(self) -> models.QuerySet["Membership"]:
        return super().get_queryset().select_related("user")


class Membership(models.Model):
    course = models.ForeignKey(Course, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role, default=Role.STUDENT)
    team = models.ForeignKey(Team, models.SET_NULL, null=True, related_name="memberships")
    student_id = models.CharField(max_length=60, blank=True)

    objects = MembershipManager()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["course", "user"], name="one_role_per_course")]

    def __str__(self) -> str:
        return f"{self.user} ({self.role})"

    @property
    def is_staff(self) -> bool:
        return self.role != Role.STUDENT

    @property
    def is_instructor(self) -> bool:
        return self.role == Role.INSTRUCTOR


class Expected(models.Model):
    """Someone on the class list who has not joined yet. Joining with this address takes over the rest."""

    course = models.ForeignKey(Course, models.CASCADE, related_name="expected")
    email = models.EmailField()
    name = models.CharField(max_length=150, blank=True)
    student_id = models.CharField(max_length=60, blank=True)
    team = models.CharField(max_length=60, blank=True)
    group = models.CharField(max_length=60, blank=True)

    class Meta:
        ordering = ["name", "email"]
        constraints = [models.UniqueConstraint(fields=["course", "email"], name="one_listing_per_address")]

    def __str__(self) -> str:
        return self.name or self.email
