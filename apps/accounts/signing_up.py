"""Making an account, with a password or with the university sign-in that the visitor has just come back from."""

from collections.abc import Callable, Mapping

from django import forms
from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from apps.accounts import addresses, mail, services, university
from apps.accounts.forms import AddressForm, NameForm, keep_signed_in_field, new_password_field
from apps.accounts.limits import Limit
from apps.accounts.models import User
from apps.accounts.signing_in import try_password
from apps.accounts.visitors import browser_of, network_of
from apps.web.http import RefusedError

BROWSER = Limit("sign-up, browser", 10, 10, _("Too many accounts were tried in this browser."))
LINK_ON_NETWORK = Limit(
    "sign-up, link on network", 1000, 60, _("Too many accounts were made with this code. Ask for a new one.")
)


class SignUpForm(AddressForm, NameForm):
    password = new_password_field(_("Password"))
    keep_signed_in = keep_signed_in_field()
    is_another = forms.BooleanField(label=_("That account is not mine. Make me a new one."), required=False)

    def __init__(self, request: HttpRequest, initial: Mapping[str, str] | None = None) -> None:
        super().__init__(request.POST or None, initial=dict(initial or {}))
        self.request, self.newcomer = request, university.newcomer(request)
        # It is shown once the address turns out to be taken.
        self._is_another = self.fields["is_another"] if "is_another" in request.POST else self.fields.pop("is_another")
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
        if not self._may_use_address():
            return None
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

    def _may_use_address(self) -> bool:
        """Tell whether the address is free, or only typed by others. If not, put the reason on the form."""
        address, password = self.cleaned_data["email"], self.cleaned_data.get("password")
        if not (others := list(addresses.accounts_with(address))):
            return True
        is_vouched = self.newcomer is not None and self.newcomer.vouched_address == address
        is_full = len(others) >= addresses.MOST_SHARING and not is_vouched
        if is_full or any(other.is_email_confirmed for other in others):
            reason = _(
                "There is already an account with this address. If it is yours, sign in with its password, or open "
                "Labsite from your learning platform. If it is not, tell the site’s administrator."
            )
        elif not self.cleaned_data.get("is_another"):
            self.fields["is_another"] = self._is_another
            reason = _(
                "There is already an account with this address. If it is yours, sign in with its password, or open "
                "Labsite from your learning platform. If it is not, tick the box below and go on."
            )
        elif password and try_password(self.request, address, lambda: any(o.check_password(password) for o in others)):
            reason = _("That account has this password, so it is yours. Sign in to it.")
        else:
            return True
        self.add_error(None, reason)
        return False

    def _account(self, password_hash: str) -> User:
        address = self.cleaned_data["email"].lower()
        is_shared = bool(self.cleaned_data.get("is_another")) and User.objects.filter(email=address).exists()
        login = addresses.stand_in() if is_shared else address
        user = services.create_account(login, self.cleaned_data["name"], password_hash)
        if is_shared:
            user.shared_email = address
            user.save(update_fields=["shared_email"])
        if self.newcomer:
            services.link_identity(user, self.newcomer.issuer, self.newcomer.subject)
            university.note_address(user, self.newcomer)
            if self.newcomer.is_email_verified and self.newcomer.email == address:
                services.confirm_address(user)
        return user
