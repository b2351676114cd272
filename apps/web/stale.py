"""Saving a form that was left open, without undoing what someone else has saved since."""

import json
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext as _

SHOWN = "shown"


class MergingMixin(forms.BaseForm):
    """Keep only what the person changed, and ask where someone else has changed the same field.

    The page carries the values that it showed, in the hidden field `shown`. The bound form needs the values that are
    stored now as its `initial` or `instance`. It works on widgets that have one name, and leaves files alone.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields[SHOWN] = forms.CharField(
            widget=forms.HiddenInput, required=False, initial=lambda: json.dumps(self._stored())
        )

    def full_clean(self) -> None:
        conflicts = self._merge() if self.is_bound else {}
        super().full_clean()
        for name, stored in conflicts.items():
            message = _("Someone has changed this to “{value}” since you opened the page. Save again to keep yours.")
            self.add_error(name, message.format(value=_in_words(self.fields[name], stored)))

    def _stored(self) -> dict[str, Any]:
        """Return each field's stored value, as its widget would send it."""
        return {
            name: _as_sent(field, self.get_initial_for_field(field, name))
            for name, field in self.fields.items()
            if name != SHOWN and not (field.disabled or isinstance(field, forms.FileField))
        }

    def _merge(self) -> dict[str, Any]:
        """Put stored values in place of untouched ones, and return those of the fields that both have changed."""
        try:
            shown = dict(json.loads(self[SHOWN].data))
        except (TypeError, ValueError, RecursionError):
            return {}
        stored, conflicts = self._stored(), {}
        data = self.data.copy() if isinstance(self.data, MultiValueDict) else MultiValueDict[str, Any]()
        data.update({} if isinstance(self.data, MultiValueDict) else self.data)
        for name, now in stored.items():
            field, sent = self.fields[name], self[name].data
            if name in shown and not _differ(field, shown[name], now):
                continue
            if name not in shown or not _differ(field, shown[name], sent):
                data.setlist(self.add_prefix(name), now if isinstance(now, list) else [now])
            elif _differ(field, now, sent):
                conflicts[name] = now
        # If the form is shown again, the person has seen what is stored.
        data[self.add_prefix(SHOWN)] = json.dumps(stored)
        self.data = data
        return conflicts


def _as_sent(field: forms.Field, value: Any) -> Any:
    if isinstance(field.widget, forms.CheckboxInput):
        return bool(value)
    text: Any = field.widget.format_value(field.prepare_value(value))
    if getattr(field.widget, "allow_multiple_selected", False):
        return text
    return (text[0] if isinstance(text, list) and text else text) or ""


def _differ(field: forms.Field, first: Any, second: Any) -> bool:
    """Compare two values as the field reads them. A browser sends a text's line ends as CR LF."""
    first, second = (value.replace("\r\n", "\n") if isinstance(value, str) else value for value in (first, second))
    try:
        return first != second and field.has_changed(field.to_python(first), second)
    except (ValidationError, TypeError, AttributeError):
        return True


def _in_words(field: forms.Field, value: Any) -> str:
    labels = {str(key): str(label) for key, label in getattr(field, "choices", ())}
    return ", ".join(labels.get(str(one), str(one)) for one in (value if isinstance(value, list) else [value]))[:200]
