"""Making an account, with a password or with the university sign-in that the visitor has just come back from."""

from collections.abc import Callable, Mapping

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from apps.accounts import mail, services, university
from apps.accounts.forms import AddressForm, NameForm, new_password_field
from apps.accounts.limits import Limit
from apps.accounts.models import User
from apps.accounts.visitors import browser_of, network_of
from apps.web.http import RefusedError

BROWSER = Limit("sign-up, browser", 10, 10, _("Too many accounts were tried in this browser."))
LINK_ON_NETWORK = Limit(
    "sign-up, link on network", 1000, 60, _("Too many accounts were made with this code. Ask for a new one.")
)


class SignUpForm(AddressForm, NameForm):
    password = new_password_field(_("Password"))

    def __init__(self, request: HttpRequest, initial: Mapping[str, str] | None = None) -> None:
        super().__init__(request.POST or None, initial=dict(initial or {}))
        self.request, self.newcomer = request, university.newcomer(request)
        if self.newcomer:
            del self.fields["password"]
            self.initial = {"name": self.newcomer.name, "email": self.newcomer.email}
        if self.newcomer and self.newcomer.email:  # Class lists match on it.
            self.fields["email"].disabled = True
            self.fields["email"].help_text = _("As the university has it.")
        elif self.newcomer:
            self.fields["email"].help_text = _("Give your address at the university.")
        elif settings.SENDS_MAIL:
            self.fields["email"].help_text = _("You sign in with it, and get a mail to confirm it.")
        else:
            self.fields["email"].help_text = _("You sign in with it. No mail is sent.")

    def create_account(self, door: str, then: Callable[[User], object]) -> User | None:
        """The account and what it is made for, or neither. `door` is the code or token that lets them in."""
        if not self.is_valid():
            return None
        BROWSER.take(browser_of(self.request))
        LINK_ON_NETWORK.take(door, network_of(self.request))
        # Hashing is slow, and on SQLite everyone's saving waits for an open transaction.
        password_hash = make_password(self.cleaned_data.get("password"))
        try:
            with transaction.atomic():
                user = self._account(password_hash)
                then(user)
        except RefusedError as refusal:
            self.add_error(None, str(refusal))
            return None
        if settings.SENDS_MAIL and not user.is_email_confirmed:
            mail.send_confirmation(user)
        return user

    def _account(self, password_hash: str) -> User:
        user = services.create_account(self.cleaned_data["email"], self.cleaned_data["name"], password_hash)
        if self.newcomer:
            services.link_identity(user, self.newcomer.issuer, self.newcomer.subject)
            if self.newcomer.is_email_verified and self.newcomer.email == user.email:
                services.confirm_address(user)
        return user
