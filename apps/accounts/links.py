"""Links that set a password, confirm an address or stop mails. A new password or address ends the first two kinds."""

from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core import signing
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.web.http import whole_number

NEW_PASSWORD, CONFIRM_ADDRESS, STOP_MAIL = "new-password", "confirm-address", "stop-mail"
MAILED_PASSWORD_LIFETIME = timedelta(hours=1)
HANDED_PASSWORD_LIFETIME = timedelta(days=1)
CONFIRMATION_LIFETIME = timedelta(days=7)


class _PasswordTokens(PasswordResetTokenGenerator):
    """Django's tokens, dated back by `age`. Django has one timeout for all, so an older token lasts less long."""

    def __init__(self, age: timedelta = timedelta()) -> None:
        super().__init__()
        self.age = age

    def _now(self) -> datetime:
        return timezone.now().replace(tzinfo=None) - self.age


class _ConfirmationTokens(_PasswordTokens):
    """Tokens that survive signing in, since one has to sign in to use them."""

    key_salt = CONFIRM_ADDRESS

    def _make_hash_value(self, user: AbstractBaseUser, timestamp: int) -> str:
        assert isinstance(user, User)
        return repr((user.pk, user.address, user.password, timestamp))


_TOKENS = {NEW_PASSWORD: _PasswordTokens, CONFIRM_ADDRESS: _ConfirmationTokens}


def path_for(route: str, user: User, lifetime: timedelta) -> str:
    tokens = _TOKENS[route](age=timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT) - lifetime)
    return reverse(route, args=[f"{user.pk}.{tokens.make_token(user)}"])


def owner_of(route: str, token: str) -> User | None:
    user_id, _, proof = token.partition(".")
    user = User.objects.filter(pk=whole_number(user_id), is_active=True).first()
    return user if _TOKENS[route]().check_token(user, proof) else None


def path_to_stop_mail(user: User) -> str:
    return reverse(STOP_MAIL, args=[signing.Signer(salt=STOP_MAIL, sep=".").sign(str(user.pk))])


def reader_of(token: str) -> User | None:
    """Whose mails a link from `path_to_stop_mail` stops."""
    try:
        return User.objects.filter(pk=signing.Signer(salt=STOP_MAIL, sep=".").unsign(token), is_active=True).first()
    except signing.BadSignature:
        return None
