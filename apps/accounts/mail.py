"""The two mails about an account. Neither holds text that a visitor chose, nor a host from a request."""

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts import links, selectors
from apps.accounts.models import User
from apps.outbox.kinds import deliverer
from apps.outbox.mail import MAIL_SERVER, send_mail
from apps.outbox.models import Delivery


def send_confirmation(user: User) -> None:
    _confirmation.enqueue(user.pk, {"language": translation.get_language()}, user=user, destination=MAIL_SERVER)


def send_password_link(email: str) -> None:
    """Queue it for any address, since the request's length would otherwise tell which ones have accounts."""
    _password_link.enqueue(email, {"language": translation.get_language()}, destination=MAIL_SERVER)


@deliverer("confirmation", gettext_lazy("Mail to confirm an address"), is_perishable=True)
def _confirmation(delivery: Delivery) -> None:
    user = delivery.user
    if user is None or not user.address:
        return
    link = settings.PUBLIC_URL + links.path_for(links.CONFIRM_ADDRESS, user, links.CONFIRMATION_LIFETIME)
    with translation.override(delivery.details["language"]):
        text = _(
            "To confirm that this address is yours, open this link within a week and sign in:\n\n{link}\n\n"
            "If you made no account, ignore this message."
        )
        send_mail(user.address, _("Confirm your address for Labsite"), text.format(link=link))


@deliverer("password", gettext_lazy("Mail for a new password"), links.MAILED_PASSWORD_LIFETIME, is_perishable=True)
def _password_link(delivery: Delivery) -> None:
    """Mail it only to a confirmed address: a mistyped one would hand the account to whoever reads that mailbox.

    An account without a password gets none either, so that it ends when its university sign-in does.
    """
    user = selectors.account_at(delivery.key)
    if user is None or not user.is_email_confirmed or not user.has_usable_password():
        return
    link = settings.PUBLIC_URL + links.path_for(links.NEW_PASSWORD, user, links.MAILED_PASSWORD_LIFETIME)
    with translation.override(delivery.details["language"]):
        text = _(
            "To choose a new password, open this link. It works once, for an hour:\n\n{link}\n\n"
            "If you did not ask for it, ignore this message. Your password stays as it is."
        )
        send_mail(user.email, _("A new password for Labsite"), text.format(link=link))
