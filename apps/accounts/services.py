import secrets
from datetime import timedelta

from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.addresses import take_address
from apps.accounts.models import Identity, Invitation, User
from apps.accounts.selectors import open_invitations, token_hash
from apps.accounts.signals import password_changed
from apps.web.http import RefusedError

INVITATION_LIFETIME = timedelta(days=14)


def create_account(email: str, name: str, password_hash: str) -> User:
    try:
        with transaction.atomic():
            return User.objects.create(email=email.strip().lower(), name=name, password=password_hash)
    except IntegrityError:
        message = _(
            "There is already an account with this address. If it is yours, sign in with its password, or open "
            "Labsite from your learning platform. If it is not, tell the site’s administrator."
        )
        raise RefusedError(message) from None


@transaction.atomic
def rename(user: User, name: str) -> None:
    stored = User.objects.select_for_update().get(pk=user.pk)
    stored.former_names = sorted({*stored.former_names, stored.name} - {name})
    stored.name = name
    stored.save(update_fields=["name", "former_names"])


@transaction.atomic
def confirm_address(user: User) -> None:
    take_address(user)
    user.is_email_confirmed = True
    user.save(update_fields=["is_email_confirmed"])


@transaction.atomic
def reset_password(user: User, password: str) -> None:
    """Ends every other way in: sessions and links depend on the password, and an intruder may have added a sign-in."""
    old = user.password
    user.set_password(password)
    if not User.objects.filter(pk=user.pk, password=old).update(password=user.password):
        raise RefusedError(_("This link has already been used."))
    user.identities.all().delete()
    password_changed.send(User, user=user, is_reset=True)


def remember_language(user: User, code: str) -> None:
    User.objects.filter(pk=user.pk).exclude(language=code).update(language=code)


def set_wants_mail(user: User, wants_mail: bool) -> None:
    user.wants_mail = wants_mail
    user.save(update_fields=["wants_mail"])


def link_identity(user: User, issuer: str, subject: str) -> None:
    try:
        Identity.objects.get_or_create(user=user, issuer=issuer, subject=subject)
    except IntegrityError:
        raise RefusedError(_("This university sign-in, or this account, is already linked to another.")) from None


def unlink_identities(user: User) -> None:
    if not user.has_usable_password():
        raise RefusedError(_("Your account has no password, so it needs the university sign-in."))
    user.identities.all().delete()


def invite(kind: str, by: User | None, note: str = "") -> str:
    """The path of a new one-time link."""
    token = secrets.token_urlsafe(24)
    expires_at = timezone.now() + INVITATION_LIFETIME
    Invitation.objects.create(kind=kind, token_hash=token_hash(token), note=note, created_by=by, expires_at=expires_at)
    return reverse("invitation", args=[token])


@transaction.atomic
def invite_first_administrator() -> str | None:
    """A fresh link while the site has no administrator. Earlier ones stop working."""
    if User.objects.filter(is_administrator=True, is_active=True).exists():
        return None
    Invitation.objects.filter(kind=Invitation.Kind.ADMINISTRATOR).delete()
    return invite(Invitation.Kind.ADMINISTRATOR, None)


@transaction.atomic
def accept_invitation(invitation: Invitation, user: User) -> None:
    if not open_invitations().filter(pk=invitation.pk).update(used_at=timezone.now()):
        raise RefusedError(_("This link has already been used."))
    user.can_teach = True
    user.is_administrator |= invitation.kind == Invitation.Kind.ADMINISTRATOR
    user.save(update_fields=["can_teach", "is_administrator"])


def withdraw_invitation(invitation_id: int) -> None:
    open_invitations().filter(pk=invitation_id).delete()
