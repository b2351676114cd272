from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator
from django.utils.translation import gettext_lazy as _

from apps.analysis.numbers.display import show_exact


class PointsField(forms.DecimalField):
    """Takes a decimal comma or point, as every number in Labsite does."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off", "class": "short"})

    def to_python(self, value: Any) -> Any:
        return super().to_python(value.replace(",", ".") if isinstance(value, str) else value)

    def prepare_value(self, value: Any) -> Any:
        return show_exact(float(value)) if isinstance(value, Decimal) else value


class MarkForm(forms.Form):
    mark = PointsField(min_value=0, max_digits=6, decimal_places=2)
    comment = forms.CharField(
        label=_("Comment for the team"), required=False, max_length=20_000, widget=forms.Textarea({"rows": 4})
    )
    seen_revision = forms.IntegerField(widget=forms.HiddenInput, initial=0)

    def __init__(self, max_mark: Decimal, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["mark"].label = _("Mark, out of {highest}").format(highest=show_exact(float(max_mark)))
        self.fields["mark"].validators.append(MaxValueValidator(max_mark))
