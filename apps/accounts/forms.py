from typing import Any

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import AuthenticationForm
from django.utils.translation import gettext_lazy as _

from apps.accounts.addresses import login_for
from apps.accounts.models import Invitation


def new_password_field(label: Any) -> forms.CharField:
    return forms.CharField(
        label=label,
        strip=False,
        max_length=200,
        help_text=_("At least 8 characters."),
        validators=[password_validation.validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )


def keep_signed_in_field() -> forms.BooleanField:
    return forms.BooleanField(
        label=_("Keep me signed in"), required=False, help_text=_("For two weeks. Not on a shared computer.")
    )


class SignInForm(AuthenticationForm):
    username = forms.EmailField(label=_("Email address"), widget=forms.EmailInput({"autocomplete": "username"}))
    keep_signed_in = keep_signed_in_field()
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": _("This address and password do not match. Check both and try again.")
    }

    def clean(self) -> dict[str, Any]:
        if {"username", "password"} <= (given := self.cleaned_data).keys():
            given["username"] = login_for(given["username"], given["password"])
        return super().clean()


class SessionForm(forms.Form):
    keep_signed_in = keep_signed_in_field()


class NameForm(forms.Form):
    name = forms.CharField(
        label=_("Full name"),
        max_length=150,
        help_text=_("As it should stand on reports."),
        widget=forms.TextInput({"autocomplete": "name"}),
    )


class AddressForm(forms.Form):
    email = forms.EmailField(
        label=_("Email address"), max_length=254, widget=forms.EmailInput({"autocomplete": "username"})
    )


class NewPasswordForm(forms.Form):
    password = new_password_field(_("New password"))


class OwnPasswordForm(forms.Form):
    password = forms.CharField(
        label=_("Your Labsite password"), strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )


class InvitationForm(forms.Form):
    note = forms.CharField(label=_("Who is it for?"), max_length=150, help_text=_("A reminder for you."))
    kind = forms.ChoiceField(label=_("Role"), choices=Invitation.Kind.choices)
