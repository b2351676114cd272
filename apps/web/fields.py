"""Form fields that several apps use."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.analysis.numbers.display import show_exact


def check_year(day: date) -> None:
    if not 2000 <= day.year < 3000:
        raise forms.ValidationError(_("Check the year."))


class MomentField(forms.DateTimeField):
    """A day and a time, in the active time zone."""

    widget = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
    default_validators = [check_year]


class PointsField(forms.DecimalField):
    """Takes a decimal comma or point, as every number in Labsite does."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"min_value": 0, "max_digits": 8, "decimal_places": 2, "required": False} | options)

    def to_python(self, value: Any) -> Any:
        return super().to_python(value.replace(",", ".") if isinstance(value, str) else value)

    def prepare_value(self, value: Any) -> Any:
        return show_exact(float(value)) if isinstance(value, Decimal) else value


class ProseField(forms.CharField):
    """Text of several lines, with the same line ends from every browser."""

    widget = forms.Textarea({"rows": 2})

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class Ticks(forms.CheckboxSelectMultiple):
    def __init__(self) -> None:
        super().__init__({"class": "ticks"})
