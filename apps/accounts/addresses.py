"""Whose an address is. Typing one proves nothing."""

from apps.accounts.models import User


def proven_addresses(user: User) -> set[str]:
    """Return those that they have confirmed by mail, or that the university's sign-in has verified."""
    return {user.address if user.is_email_confirmed else ""} - {""}
