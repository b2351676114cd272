"""Whose an address is. Typing one proves nothing, so an account that has not confirmed it keeps nobody else out.

A later account with the same address has it as `shared_email`, beside a stand-in for the unique `email`. Both sign in
with it, each with its own password, and the one that confirms it gets it.
"""

import secrets

from django.db.models import Q, QuerySet

from apps.accounts.models import User

# Signing in tries the password on each of them.
MOST_SHARING = 5


def proven_addresses(user: User) -> set[str]:
    """Return those that they have confirmed by mail, or that the university's sign-in vouches for."""
    vouched = {identity.address for identity in user.identities.all()}
    return (vouched | {user.address if user.is_email_confirmed else ""}) - {""}


def accounts_with(address: str) -> QuerySet[User]:
    address = address.strip().lower()
    return User.objects.filter(Q(email=address) | Q(shared_email=address)).order_by("pk")


def stand_in() -> str:
    return f"{secrets.token_hex(8)}@shared.invalid"


def login_for(address: str, password: str) -> str:
    """Return the `email` of the account that shares this address and has this password, or else the address."""
    sharing = accounts_with(address).exclude(shared_email="").filter(is_active=True)
    return next((user.email for user in sharing if user.check_password(password)), address)


def take_address(user: User) -> None:
    """Give an account the address that it shares. Its holder then shares it. Call it inside a transaction."""
    if not (address := user.shared_email):
        return
    User.objects.filter(email=address).update(email=stand_in(), shared_email=address, is_email_confirmed=False)
    user.email, user.shared_email = address, ""
    user.save(update_fields=["email", "shared_email"])
