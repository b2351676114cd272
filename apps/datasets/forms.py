from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.analysis.tables import ReadOptions
from apps.analysis.tables.decoding import encoding_choices
from apps.courses.models import Membership
from apps.web.fields import Ticks
from apps.web.stale import MergingMixin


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

    encoding = forms.ChoiceField(label=_("Encoding"), required=False, choices=encoding_choices)

    def options(self) -> ReadOptions:
        self.is_valid()
        given = {name: value for name, value in self.cleaned_data.items() if value != ""}
        answers = {key.removeprefix("answer:"): self.data[key] for key in self.data if key.startswith("answer:")}
        return ReadOptions(**given, answers=answers)


class MembersForm(MergingMixin, forms.Form):
    stay = forms.TypedMultipleChoiceField(
        label=_("Who did this experiment"),
        coerce=int,
        required=False,
        widget=Ticks(),
        help_text=_("Untick whoever did not."),
    )
    add = forms.TypedChoiceField(
        label=_("Add a student"),
        coerce=int,
        required=False,
        help_text=_("They leave any other readings of this experiment, and the team’s report and mark there."),
    )

    def __init__(self, people: Sequence[User], students: Sequence[Membership], data: Any) -> None:
        super().__init__(data, initial={"stay": [user.pk for user in people]})
        self.users = {user.pk: user for user in (*people, *(student.user for student in students))}
        others = [(s.user_id, f"{s.name} ({s.team})" if s.team else s.name) for s in students if s.user not in people]
        self.fields["stay"].choices = [(user.pk, user.name) for user in people]  # type: ignore[attr-defined]
        self.fields["add"].choices = [("", _("Nobody")), *others]  # type: ignore[attr-defined]

    def members(self) -> list[User]:
        return [self.users[pk] for pk in (*self.cleaned_data["stay"], self.cleaned_data["add"]) if pk]
