from django import forms
from django.utils.translation import gettext_lazy as _

from apps.analysis.tables import ReadOptions


class ReadingForm(forms.Form):
    """A student's corrections to how a file is read. What is left empty is detected."""

    sheet = forms.CharField(required=False, strip=False)
    header_row = forms.IntegerField(
        label=_("Header row"), required=False, min_value=0, help_text=_("0 if there is none.")
    )
    cells = forms.CharField(label=_("Cells"), required=False, max_length=40, help_text=_("Such as B3:F40."))
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[("", _("Detect")), (",", _("Comma: 1,5")), (".", _("Point: 1.5"))],
    )
    transposed = forms.NullBooleanField(
        label=_("Each quantity is"),
        widget=forms.Select(choices=[("", _("Detect")), ("false", _("a column")), ("true", _("a row"))]),
    )
    separator = forms.ChoiceField(
        label=_("Between cells"),
        required=False,
        choices=[("", _("Detect")), (",", _("Comma")), (";", _("Semicolon")), ("\t", _("Tab")), (" ", _("Spaces"))],
    )

    def options(self) -> ReadOptions:
        self.is_valid()
        return ReadOptions(**{name: value for name, value in self.cleaned_data.items() if value != ""})
