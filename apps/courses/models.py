from functools import cached_property
from typing import TypeAlias

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.analysis.conventions import DEFAULT_CONVENTIONS, Conventions
from apps.courses import codes
from apps.web.listing import folded

# The key in `platform_ids` for who someone is to a platform that launches Labsite.
LTI_USER = "lti_user"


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
    # The late rule: see `apps/reviews/lateness.py`.
    late_grace_minutes = models.PositiveIntegerField(default=0, validators=[MaxValueValidator(525_600)])
    late_percent_a_day = models.DecimalField(
        max_digits=5, decimal_places=2, default=0, validators=[MinValueValidator(0), MaxValueValidator(100)]
    )
    late_cutoff_days = models.PositiveSmallIntegerField(null=True, blank=True, validators=[MaxValueValidator(365)])
    # How many of each student's lowest marks are left out of their total.
    drop_lowest = models.PositiveSmallIntegerField(default=0, validators=[MaxValueValidator(100)])
    # See `apps/reviews/closing.py`.
    closes_own_analyses = models.BooleanField(
        _("close own analyses while a student works on an experiment that hides a result"), default=True
    )
    paper = models.CharField(
        _("paper of reports"), max_length=8, choices=[("a4", "A4"), ("letter", "Letter")], default="a4"
    )
    has_cover = models.BooleanField(_("reports have a cover page"), default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.title

    @property
    def conventions(self) -> Conventions:
        return DEFAULT_CONVENTIONS.overridden(self.convention_choices)

    @property
    def shown_code(self) -> str:
        return codes.grouped(self.join_code)


class Logo(models.Model):
    """The picture on a course's covers. It is kept apart, since every request reads the course."""

    course = models.OneToOneField(Course, models.CASCADE, related_name="+")
    png = models.BinaryField()

    def __str__(self) -> str:
        return f"Logo {self.pk}"


class Section(models.Model):
    """Students who meet together, with their assistants."""

    course = models.ForeignKey(Course, models.CASCADE, related_name="sections")
    name = models.CharField(max_length=100)
    # A rotation starts here, and keeps this weekday and time.
    first_lab_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["course", "name"], name="one_section_per_name")]

    def __str__(self) -> str:
        return self.name


class Team(models.Model):
    """The pairing for experiments that are not begun yet. Its members are all in its section.

    Partners join with its `code`. Once it has submitted it `is_settled`, and only staff change who is in it.
    """

    course = models.ForeignKey(Course, models.CASCADE, related_name="teams")
    number = models.PositiveIntegerField()
    code = models.CharField(max_length=16, unique=True, default=codes.new_code)
    is_settled = models.BooleanField(default=False)
    section = models.ForeignKey(Section, models.SET_NULL, null=True, related_name="teams")
    # What the class list calls this team, as "section/team", so that the next list finds it.
    listed_as = models.CharField(max_length=170, blank=True)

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

    @property
    def listed_names(self) -> list[str]:
        """With those who have not joined yet."""
        return [*self.names, *map(str, self.expected.all())]

    @property
    def listed_label(self) -> str:
        return self.listed_as.rpartition("/")[2]

    @property
    def has_lab_days(self) -> bool:
        """If so its members may not leave it, which would give them the experiments' own, later dates."""
        return self.lab_days.exists()

    @property
    def group(self) -> str:
        """Its section's name, as exports give it."""
        return self.section.name if self.section else ""


class Role(models.TextChoices):
    STUDENT = "student", _("Student")
    ASSISTANT = "assistant", _("Assistant")
    INSTRUCTOR = "instructor", _("Instructor")


class ListedDetails(models.Model):
    """What a class list says of a student."""

    student_id = models.CharField(max_length=60, blank=True)
    surname = models.CharField(max_length=150, blank=True)
    # A learning platform's own identifiers, which its gradebook wants back: "canvas_id", "login" and `LTI_USER`.
    platform_ids = models.JSONField(default=dict, blank=True)

    class Meta:
        abstract = True

    @property
    def key(self) -> str:
        """Tells it from the rows of the other kinds, in a list that has several."""
        return f"{self._meta.model_name}-{self.pk}"

    def take_details_from(self, other: "ListedDetails") -> None:
        """Copy what `other` knows, and keep the rest."""
        self.student_id, self.surname = other.student_id or self.student_id, other.surname or self.surname
        self.platform_ids = self.platform_ids | other.platform_ids


class Confirmation(models.TextChoices):
    """Whether anything but their own typing says who a student is."""

    # They joined with the code, in a course without a class list.
    UNASKED = "unasked"
    AWAITED = "awaited"
    GIVEN = "given"


class Participant(ListedDetails):
    """What a course records of someone with an account, both while they are in it and after they have left."""

    role = models.CharField(max_length=20, choices=Role, default=Role.STUDENT)
    confirmation = models.CharField(max_length=10, choices=Confirmation, default=Confirmation.GIVEN)
    # The class list's, which staff compare with the one that the student typed.
    listed_name = models.CharField(max_length=150, blank=True)
    # The class list's too, which is the one that a learning platform knows.
    listed_email = models.EmailField(blank=True)

    class Meta:
        abstract = True

    @property
    def is_confirmed(self) -> bool:
        return self.confirmation == Confirmation.GIVEN

    @property
    def has_listing(self) -> bool:
        """Tell whether they hold a row of the class list."""
        return bool(self.listed_name or self.listed_email or self.student_id or self.platform_ids.keys() - {LTI_USER})

    def take_identity_from(self, other: "Participant") -> None:
        self.take_details_from(other)
        self.listed_name = other.listed_name or self.listed_name
        self.listed_email = other.listed_email or self.listed_email
        self.confirmation = other.confirmation


class MembershipManager(models.Manager["Membership"]):
    def get_queryset(self) -> models.QuerySet["Membership"]:
        return super().get_queryset().select_related("user")


class Membership(Participant):
    course = models.ForeignKey(Course, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    team = models.ForeignKey(Team, models.SET_NULL, null=True, related_name="memberships")
    section = models.ForeignKey(Section, models.SET_NULL, null=True, related_name="students")
    # When they came into their team, if that is known.
    placed_at = models.DateTimeField(null=True)
    # The ID, login or address under which a waiting student says that they are listed.
    claimed_as = models.CharField(max_length=254, blank=True)
    # These two are an assistant's.
    assisted_sections = models.ManyToManyField(Section, related_name="assistants")
    sees_all_sections = models.BooleanField(default=False)

    objects = MembershipManager()
    # The member of staff who is looking at the pages as this student. See `student_view.py`.
    viewer: "Membership | None" = None

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["course", "user"], name="one_role_per_course")]

    def __str__(self) -> str:
        return f"{self.user} ({self.role})"

    @property
    def name(self) -> str:
        return self.user.name

    @property
    def email(self) -> str:
        return self.user.address

    @property
    def is_listed_otherwise(self) -> bool:
        return sorted(folded(self.listed_name).split()) not in ([], sorted(folded(self.name).split()))

    @property
    def is_waiting(self) -> bool:
        """Tell whether this student is still to be confirmed. They can work meanwhile, and see nothing of the class."""
        return self.confirmation == Confirmation.AWAITED and not self.is_staff

    @property
    def team_names(self) -> list[str]:
        """List their team as they may see it. Only a confirmed student learns who else the class list puts in it."""
        if self.team is None:
            return []
        return self.team.names if self.is_waiting else self.team.listed_names

    @property
    def is_staff(self) -> bool:
        return self.role != Role.STUDENT

    @property
    def is_instructor(self) -> bool:
        return self.role == Role.INSTRUCTOR

    @property
    def sees_everyone(self) -> bool:
        return self.is_instructor or (self.is_staff and self.sees_all_sections)

    def looks_after(self, section_id: int | None) -> bool:
        """Whether this member of staff sees that section's students. None stands for those who are in no section."""
        return self.is_staff and (self.sees_everyone or section_id in self._own_sections)

    @cached_property
    def _own_sections(self) -> set[int | None]:
        """An assistant without sections has the students without one: in a course that has none, everyone."""
        return set(self.assisted_sections.values_list("pk", flat=True)) or {None}


class Expected(ListedDetails):
    """Someone on the class list who has not joined. Whoever is confirmed as this person takes it over."""

    course = models.ForeignKey(Course, models.CASCADE, related_name="expected")
    email = models.EmailField(blank=True)
    name = models.CharField(max_length=150, blank=True)
    team = models.ForeignKey(Team, models.SET_NULL, null=True, related_name="expected")
    section = models.ForeignKey(Section, models.SET_NULL, null=True, related_name="expected")

    class Meta:
        ordering = ["name", "email"]
        constraints = [
            models.UniqueConstraint(
                fields=["course", "email"], condition=~models.Q(email=""), name="one_listing_per_given_address"
            )
        ]

    def __str__(self) -> str:
        return self.name or self.email or self.student_id or gettext("Name not given")


class FormerStudent(Participant):
    """Someone who was removed, with the `role` that they had, or a student who was made staff.

    Their marks stay in the gradebook. Only staff can give them their place back.
    """

    course = models.ForeignKey(Course, models.CASCADE, related_name="former_students")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    team = models.ForeignKey(Team, models.SET_NULL, null=True, related_name="+")
    section = models.ForeignKey(Section, models.SET_NULL, null=True, related_name="+")
    left_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["course", "user"], name="one_former_place_per_course")]

    def __str__(self) -> str:
        return self.name

    @property
    def name(self) -> str:
        return self.user.name


class AssistantInvitation(models.Model):
    """A one-time link that makes an assistant. Only a hash of its token is kept."""

    course = models.ForeignKey(Course, models.CASCADE, related_name="assistant_invitations")
    token_hash = models.CharField(max_length=64, unique=True)
    note = models.CharField(max_length=150)
    sections = models.ManyToManyField(Section, related_name="invitations")
    sees_all_sections = models.BooleanField(default=False)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.note


# Someone with a place in the course's sections and teams, whether or not they have joined yet.
Student: TypeAlias = Membership | Expected
