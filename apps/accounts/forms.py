from collections.abc import Callable

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import AuthenticationForm
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from apps.accounts import services
from apps.accounts.models import Invitation, User
from apps.accounts.web import RefusedError


class SignInForm(AuthenticationForm):
    username = forms.EmailField(label=_("Email address"), widget=forms.EmailInput({"autocomplete": "username"}))
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": _("This address and password do not match. Check both and try again.")
    }


class SignUpForm(forms.Form):
    name = forms.CharField(
        label=_("Full name"),
        max_length=150,
        help_text=_("As it should stand on reports."),
        widget=forms.TextInput({"autocomplete": "name"}),
    )
    email = forms.EmailField(
        label=_("Email address"),
        max_length=254,
        help_text=_("You sign in with it. No mail is sent."),
        widget=forms.EmailInput({"autocomplete": "username"}),
    )
    password = forms.CharField(
        label=_("Password"),
        strip=False,
        max_length=200,
        help_text=_("At least 8 characters."),
        validators=[password_validation.validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def create_account(self, then: Callable[[User], object]) -> User | None:
        """The account and what it is made for, or neither: a refusal goes onto the form."""
        if not self.is_valid():
            return None
        try:
            with transaction.atomic():
                user = services.create_account(**self.cleaned_data)
                then(user)
        except RefusedError as refusal:
            self.add_error(None, str(refusal))
            return None
        return user


class NameForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["name"]


class InvitationForm(forms.Form):
    note = forms.CharField(label=_("Who is it for?"), max_length=150, help_text=_("A reminder for you."))
    kind = forms.ChoiceField(label=_("Role"), choices=Invitation.Kind.choices)
