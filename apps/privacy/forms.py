from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _


class SearchForm(forms.Form):
    find = forms.CharField(
        label=_("Name, address or student ID"), required=False, max_length=254, widget=forms.SearchInput
    )


class CorrectionForm(forms.Form):
    email = forms.EmailField(
        label=_("Email address"),
        max_length=254,
        help_text=_("They sign in with it. A new address is not confirmed."),
        widget=forms.EmailInput({"autocomplete": "off"}),
    )

    def clean_email(self) -> str:
        address: str = self.cleaned_data["email"].lower()
        if address.endswith(".invalid"):  # Such an address stands in for a missing one.
            raise forms.ValidationError(_("No mail can reach an address that ends in “.invalid”. Type a real one."))
        return address


class ConfirmationForm(forms.Form):
    """For what cannot be undone."""

    typed = forms.CharField(widget=forms.TextInput({"autocomplete": "off", "spellcheck": "false"}))

    def __init__(self, expected: str, data: QueryDict | None) -> None:
        super().__init__(data)
        self.expected = expected
        self.fields["typed"].label = _("To confirm, type “{text}”").format(text=expected)

    def clean_typed(self) -> str:
        typed: str = self.cleaned_data["typed"]
        if typed.split() != self.expected.split():
            raise forms.ValidationError(_("This is not the same text, so nothing was changed."))
        return typed
