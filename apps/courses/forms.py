from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.courses.models import Course, Role, Team

_AS_PRESET = ("", _("As in the preset"))
CODE_INPUT = {"autocapitalize": "characters", "autocomplete": "off", "spellcheck": "false", "class": "code"}


class CourseForm(forms.ModelForm):
    time_zone = forms.ChoiceField(
        label=_("Time zone"),
        choices=lambda: [(zone, zone.replace("_", " ")) for zone in sorted(available_timezones())],
        help_text=_("Due dates are set and shown in it."),
    )
    preset = forms.ChoiceField(
        label=_("Rules for uncertainties"),
        help_text=_("They apply to every page and report, unless an experiment sets its own."),
        choices=[
            ("gum", _("GUM: quadrature, two digits")),
            ("taylor", _("Taylor: quadrature, one or two digits")),
            ("worst-case", _("Worst case: errors add linearly")),
        ],
    )
    propagation = forms.ChoiceField(
        label=_("Adding errors"),
        required=False,
        choices=[_AS_PRESET, ("quadrature", _("In quadrature")), ("linear", _("Linearly"))],
    )
    digits = forms.ChoiceField(
        label=_("Digits of an uncertainty"),
        required=False,
        choices=[
            _AS_PRESET,
            ("1", _("One")),
            ("2", _("Two")),
            ("1-or-2", _("One, or two if the first is 1")),
            ("pdg", _("The Particle Data Group’s rule")),
        ],
    )
    resolution = forms.ChoiceField(
        label=_("A resolution r counts as"),
        required=False,
        choices=[_AS_PRESET, ("rectangular", "r/√12"), ("half", "r/2"), ("full", "r")],
    )
    repeats = forms.ChoiceField(
        label=_("Scatter and instrument error"),
        required=False,
        choices=[_AS_PRESET, ("quadrature", _("Combine in quadrature")), ("larger", _("Take the larger"))],
    )
    outliers = forms.ChoiceField(
        label=_("Flag outliers"),
        required=False,
        choices=[
            _AS_PRESET,
            ("chauvenet", _("By Chauvenet’s criterion")),
            ("2s", _("Beyond 2s")),
            ("none", _("Never")),
        ],
    )
    confidence = forms.FloatField(
        label=_("Confidence of intervals"),
        required=False,
        min_value=0.5,
        max_value=0.9999,
        localize=True,
        help_text=_("0.95 unless you give another."),
    )
    OVERRIDES = ("propagation", "digits", "resolution", "repeats", "outliers", "confidence")

    class Meta:
        model = Course
        fields = ["title", "team_size", "time_zone"]
        help_texts = {"team_size": _("2 for pairs. A student may always work alone.")}

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.initial = {**self.initial, **self.instance.convention_choices}

    def main_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.OVERRIDES]

    def override_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.OVERRIDES]

    def has_overrides(self) -> bool:
        return any(field.value() for field in self.override_fields())

    def save(self, commit: bool = True) -> Course:
        chosen = {name: self.cleaned_data[name] for name in ("preset", *self.OVERRIDES)}
        self.instance.convention_choices = {name: value for name, value in chosen.items() if value}
        course: Course = super().save(commit)
        return course


class JoinCodeForm(forms.Form):
    code = forms.CharField(label=_("Join code"), max_length=40, widget=forms.TextInput(CODE_INPUT))


class TeamCodeForm(forms.Form):
    code = forms.CharField(label=_("Your partner’s team code"), max_length=40, widget=forms.TextInput(CODE_INPUT))


class TeamField(forms.ModelChoiceField):
    def label_from_instance(self, team: Any) -> str:
        return f"{team}: {', '.join(team.names)}"


class MemberForm(forms.Form):
    role = forms.ChoiceField(
        label=_("Role"),
        choices=Role.choices,
        help_text=_("Assistants read and mark every team’s work. Instructors also run the course."),
    )
    team = TeamField(Team.objects.none(), label=_("Team"), required=False, empty_label=_("No team"))

    alone = forms.BooleanField(label=_("Put them into a new team instead"), required=False)

    def __init__(self, course: Course, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.fields["team"].queryset = course.teams.prefetch_related("memberships")  # type: ignore[attr-defined]
