from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _


class SearchForm(forms.Form):
    find = forms.CharField(
        label=_("Name, address or student ID"), required=False, max_length=254, widget=forms.SearchInput
    )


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
