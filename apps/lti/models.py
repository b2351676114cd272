from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.courses.models import Course, Role
from apps.experiments.models import Assignment
from apps.web.addresses import secure_origin

LONGEST_URL = 1_000


class Platform(models.Model):
    """One registration with a learning platform. Hosted Canvas has one issuer for all, so the client ID counts too."""

    name = models.CharField(_("name"), max_length=100)
    issuer = models.CharField(_("issuer"), max_length=255)
    client_id = models.CharField(_("client ID"), max_length=255)
    # If there are none, any is taken.
    deployments = models.JSONField(default=list, blank=True)
    login_url = models.CharField(_("authentication request URL"), max_length=LONGEST_URL)
    keys_url = models.CharField(_("public keyset URL"), max_length=LONGEST_URL)
    token_url = models.CharField(_("access token URL"), max_length=LONGEST_URL)
    token_audience = models.CharField(_("audience for tokens"), max_length=255, blank=True)
    # The origins at which people open it.
    addresses = models.JSONField(default=list, blank=True)
    grants_teaching = models.BooleanField(_("its instructors may create courses"), default=True)
    is_active = models.BooleanField(_("in use"), default=True)
    # The last `LaunchError`, for the administrator.
    refused_at = models.DateTimeField(null=True)
    refusal_reason = models.CharField(max_length=300, blank=True)
    refusal_detail = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["name", "pk"]
        constraints = [models.UniqueConstraint(fields=["issuer", "client_id"], name="one_platform_per_client")]

    def __str__(self) -> str:
        return self.name

    @property
    def origins(self) -> set[str]:
        """Those that may frame the LTI routes, and the only ones that services are called at."""
        return {secure_origin(url) for url in (self.login_url, self.token_url, *self.addresses)} - {""}

    @property
    def translated_refusal(self) -> str:
        return gettext(self.refusal_reason) if self.refusal_reason else ""


class Registration(models.Model):
    """A one-time link with which a platform registers itself. Only a hash of its token is kept."""

    token_hash = models.CharField(max_length=64, unique=True)
    name = models.CharField(max_length=100)
    addresses = models.JSONField()
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name


class ToolKey(models.Model):
    """A key with which Labsite signs. The private part is encrypted with the site's secret key, which no backup has."""

    public_jwk = models.JSONField()
    encrypted_pem = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)
    retired_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return str(self.public_jwk["kid"])


class Launch(models.Model):
    """A launch that was accepted. It is kept for an hour, for its pages and so that it cannot be replayed."""

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="launches")
    nonce = models.CharField(max_length=64, unique=True)
    # With the `claims.Message` below, it is emptied when its person is anonymised.
    subject = models.CharField(max_length=255)
    message = models.JSONField()
    is_entered = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return f"Launch {self.pk}"


class Person(models.Model):
    """Who a platform says that someone is. An address plays no part in it."""

    user = models.ForeignKey(User, models.CASCADE, related_name="lti_people")
    issuer = models.CharField(max_length=255)
    subject = models.CharField(max_length=255)
    # Whether it was linked to an account that existed, and not given a new one.
    opens_older_account = models.BooleanField(default=False)
    # Whether the platform has let them create courses. See `roles.py`.
    was_granted_teaching = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["issuer", "subject"], name="one_account_per_lti_person"),
            models.UniqueConstraint(fields=["issuer", "user"], name="one_lti_person_per_issuer"),
        ]

    def __str__(self) -> str:
        """As class lists store it, so it never changes."""
        return f"{self.subject} at {self.issuer}"


class Context(models.Model):
    """A platform's course that an instructor has tied to one of Labsite's. Several may lead to the same one."""

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="contexts")
    deployment = models.CharField(max_length=255)
    key = models.CharField(max_length=255)
    title = models.CharField(max_length=200, blank=True)
    course = models.ForeignKey(Course, models.CASCADE, related_name="lti_contexts")
    # From its launches: where its class list and its gradebook's columns are, and what Labsite may do there.
    members_url = models.CharField(max_length=LONGEST_URL, blank=True)
    columns_url = models.CharField(max_length=LONGEST_URL, blank=True)
    scopes = models.JSONField(default=list)
    sends_marks = models.BooleanField(default=True)
    launched_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["platform", "deployment", "key"], name="one_tie_per_context")]

    def __str__(self) -> str:
        return self.title or self.key

    @property
    def destination(self) -> str:
        return f"platform {self.platform_id}"


class Enrolment(models.Model):
    """That a person is in a platform's course, and the role here that last followed from theirs there."""

    context = models.ForeignKey(Context, models.CASCADE, related_name="enrolments")
    person = models.ForeignKey(Person, models.CASCADE, related_name="enrolments")
    role = models.CharField(max_length=20, choices=Role)
    # Moodle launches a non-editing teacher as an instructor. Only its class list, where they are a learner, tells.
    is_listed_as_learner = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["context", "person"], name="one_enrolment_per_person")]

    def __str__(self) -> str:
        return f"{self.person} in {self.context}"


class Link(models.Model):
    """An activity in a platform's course. It opens an experiment, or without one the course."""

    context = models.ForeignKey(Context, models.CASCADE, related_name="links")
    key = models.CharField(max_length=255)
    title = models.CharField(max_length=200, blank=True)
    assignment = models.ForeignKey(Assignment, models.SET_NULL, null=True, related_name="+")
    # Whether deep linking chose its experiment, which then cannot be changed here.
    is_fixed = models.BooleanField(default=False)
    column_url = models.CharField(max_length=LONGEST_URL, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["context", "key"], name="one_link_per_key")]

    def __str__(self) -> str:
        return self.title or self.key


class Column(models.Model):
    """A line item: the column of a platform's gradebook that gets an experiment's marks, or its pre-lab's points."""

    context = models.ForeignKey(Context, models.CASCADE, related_name="columns")
    # None once it stands for no experiment any more. The marks that it got are then cleared.
    assignment = models.ForeignKey(Assignment, models.CASCADE, null=True, related_name="+")
    url = models.CharField(max_length=LONGEST_URL)
    # Whether Labsite made it, for want of an activity.
    is_makeshift = models.BooleanField(default=False)
    is_prelab = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["context", "url"], name="one_column_per_url")]

    def __str__(self) -> str:
        return self.url


class SentMark(models.Model):
    """What a column last got for a student. Unless it `is_confirmed`, the platform may have that or the one before."""

    column = models.ForeignKey(Column, models.CASCADE, related_name="sent_marks")
    # Not the `Person`, since the platform keeps the mark when that is unlinked.
    user = models.ForeignKey(User, models.CASCADE, related_name="sent_marks")
    subject = models.CharField(max_length=255)
    # Both are None for a mark that was taken back.
    mark = models.DecimalField(max_digits=8, decimal_places=2, null=True)
    out_of = models.DecimalField(max_digits=8, decimal_places=2, null=True)
    is_confirmed = models.BooleanField()
    sent_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["column", "subject"], name="one_sent_mark_per_subject")]

    def __str__(self) -> str:
        return f"{self.subject}: {self.mark}"
