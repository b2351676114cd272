"""The two mails that the site sends. Neither holds text that a visitor chose, nor a host from a request."""

import logging
from concurrent.futures import ThreadPoolExecutor

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils.translation import gettext as _

from apps.accounts import links, selectors
from apps.accounts.models import User

logger = logging.getLogger(__name__)
# Apart from the request, whose length or failure would otherwise tell which addresses have accounts.
postman = ThreadPoolExecutor(max_workers=1, thread_name_prefix="mail")


def send_confirmation(user: User) -> None:
    text = _(
        "To confirm that this address is yours, open this link within a week and sign in:\n\n{link}\n\n"
        "You can then reset a forgotten password by mail. If you made no account, ignore this message."
    )
    path = links.path_for(links.CONFIRM_ADDRESS, user, links.CONFIRMATION_LIFETIME)
    _send(user, _("Confirm your address for Labsite"), text.format(link=settings.PUBLIC_URL + path))


def send_password_link(email: str) -> None:
    """Only to a confirmed address: a mistyped one would hand the account to whoever reads that mailbox.

    An account without a password gets none either, so that it ends when its university sign-in does.
    """
    user = selectors.account_at(email)
    if user is None or not user.is_email_confirmed or not user.has_usable_password():
        return
    text = _(
        "To choose a new password, open this link. It works once, for an hour:\n\n{link}\n\n"
        "If you did not ask for it, ignore this message. Your password stays as it is."
    )
    path = links.path_for(links.NEW_PASSWORD, user, links.MAILED_PASSWORD_LIFETIME)
    _send(user, _("A new password for Labsite"), text.format(link=settings.PUBLIC_URL + path))


def _send(user: User, subject: str, text: str) -> None:
    postman.submit(_deliver, EmailMessage(subject, text, to=[user.email]))


def _deliver(message: EmailMessage) -> None:
    try:
        message.send()
    except (OSError, ValueError) as error:
        logger.error("A mail could not be sent. Check the LABSITE_MAIL_ variables. %r", error)
