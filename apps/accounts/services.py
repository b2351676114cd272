import secrets
from datetime import timedelta

from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Invitation, User
from apps.accounts.selectors import open_invitations, token_hash
from apps.accounts.web import RefusedError

INVITATION_LIFETIME = timedelta(days=14)


def create_account(email: str, name: str, password: str) -> User:
    try:
        with transaction.atomic():
            return User.objects.create_user(email, name, password)
    except IntegrityError:
        raise RefusedError(_("There is already an account with this address. Sign in instead.")) from None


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
