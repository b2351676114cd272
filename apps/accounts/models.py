from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.utils.translation import gettext_lazy as _


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").strip().lower())

    def create_user(self, email: str, name: str, password: str | None = None, **rights: bool) -> "User":
        user = self.model(email=email.strip().lower(), name=name, **rights)
        user.set_password(password)
        user.save()
        return user


class User(AbstractBaseUser):
    """Anyone can type any address, so it proves nothing until it is confirmed. Roles belong to courses."""

    email = models.EmailField(_("email address"), unique=True)
    # Their address, while another account that has not confirmed it has it too. See `addresses.py`.
    shared_email = models.EmailField(blank=True, db_index=True)
    name = models.CharField(_("full name"), max_length=150)
    # Submissions and logs keep the name of their day, and anonymising has to find it there.
    former_names = models.JSONField(default=list)
    is_email_confirmed = models.BooleanField(default=False)
    is_active = models.BooleanField(default=True)
    can_teach = models.BooleanField(default=False)
    is_administrator = models.BooleanField(default=False)
    # About released marks and returned reports.
    wants_mail = models.BooleanField(default=True)
    # For those mails: the language of their last sign-in, or of their last choice.
    language = models.CharField(max_length=10, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    objects: ClassVar[UserManager] = UserManager()
    USERNAME_FIELD = "email"
    REQUIRED_FIELDS = ["name"]
    # How the stand-in address of an anonymised account ends.
    ANONYMOUS = "@anonymous.invalid"
    # For one request: the membership of the student as whom they are looking at a course.
    viewing_as: Any = None

    def __str__(self) -> str:
        return self.name

    @property
    def has_address(self) -> bool:
        """An account that was anonymised, was made by a learning platform without one, or shares one has a stand-in."""
        return not self.email.endswith(".invalid")

    @property
    def address(self) -> str:
        """Their email address, or nothing."""
        return self.email if self.has_address else self.shared_email


class Invitation(models.Model):
    """A one-time link. Only a hash of its token is kept, so a copy of the database cannot use it."""

    class Kind(models.TextChoices):
        INSTRUCTOR = "instructor", _("Instructor")
        ADMINISTRATOR = "administrator", _("Administrator")

    kind = models.CharField(max_length=20, choices=Kind)
    token_hash = models.CharField(max_length=64, unique=True)
    note = models.CharField(max_length=150, blank=True)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    expires_at = models.DateTimeField()
    used_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.note or self.kind


class Identity(models.Model):
    """Who an OpenID Connect provider says that this person is. An address plays no part in signing in."""

    user = models.ForeignKey(User, models.CASCADE, related_name="identities")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)
    # The one that the provider vouches for, by which class lists know them.
    address = models.EmailField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["issuer", "subject"], name="one_account_per_identity"),
            models.UniqueConstraint(fields=["issuer", "user"], name="one_identity_per_provider"),
        ]

    def __str__(self) -> str:
        return f"{self.subject} at {self.issuer}"


class Tally(models.Model):
    """How much of a limit is used. `key` is a keyed hash, so the table holds no one's address."""

    key = models.CharField(max_length=64, primary_key=True)
    used = models.PositiveIntegerField(default=0)
    expires_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"{self.used} until {self.expires_at}"
