import hashlib

from django.conf import settings
from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone

from apps.accounts.models import Invitation, User


def token_hash(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(used_at=None, expires_at__gt=timezone.now()).order_by("expires_at")


def invitation_for(token: str) -> Invitation | None:
    return open_invitations().filter(token_hash=token_hash(token)).first()


def require_administrator(user: User) -> None:
    if not user.is_administrator:
        raise Http404


def account_at(email: str) -> User | None:
    return User.objects.filter(email=email.strip().lower(), is_active=True).first()


def account_of(issuer: str, subject: str) -> User | None:
    return User.objects.filter(identities__issuer=issuer, identities__subject=subject).first()


def is_linked(user: User) -> bool:
    return settings.OIDC is not None and user.identities.filter(issuer=settings.OIDC.issuer).exists()
