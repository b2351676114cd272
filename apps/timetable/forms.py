from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.courses.models import Course, Expected, Membership, Section
from apps.courses.selectors import sections_seen_by, students_seen_by, teams_of
from apps.experiments.models import Assignment
from apps.timetable.filling import OFFSETS, Rotation, offsets_of, usual_offsets, with_own_offsets
from apps.timetable.models import DateException, LabInterval
from apps.timetable.services import EXCEPTION_DATES, Whom
from apps.web.fields import MomentField, Ticks, check_year
from apps.web.stale import MergingMixin

# How many empty fields there are for further holidays, and the most that a page can send.
SPARE_HOLIDAYS, MOST_HOLIDAYS = 4, 60


class OffsetsForm(forms.ModelForm):
    class Meta:
        model = Assignment
        fields: Sequence[str] = OFFSETS
        widgets = {"due_time": forms.TimeInput({"type": "time"}, "%H:%M")}

    def offset_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in OFFSETS]

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if given.get("closes_days_after") is not None and given["closes_days_after"] < given.get("due_days_after", 0):
            self.add_error("closes_days_after", _("It cannot close before the report is due."))
        return given


class RotationForm(OffsetsForm):
    experiments = forms.TypedMultipleChoiceField(
        label=_("Experiments, in the order of the course’s list"),
        coerce=int,
        widget=Ticks(),
        error_messages={"required": _("Choose an experiment.")},
    )
    at_once = forms.IntegerField(
        label=_("There is apparatus for this many teams on each experiment"),
        help_text=_("Leave it empty if a whole section does the same experiment at once."),
        min_value=1,
        max_value=1000,
        required=False,
    )
    weeks_apart = forms.IntegerField(label=_("Weeks from one lab to the next"), min_value=1, max_value=12, initial=1)
    replaces = forms.BooleanField(
        label=_("Start again, and drop the lab days that are there"),
        help_text=_("Otherwise only the gaps are filled. Days on which a team has begun always stay."),
        required=False,
    )
    replaces_offsets = forms.BooleanField(label=_("Give these deadlines to those experiments too"), required=False)

    def __init__(
        self, course: Course, experiments: list[Assignment], first_labs: dict[Section | None, Any], data: Any
    ) -> None:
        super().__init__(data, initial=usual_offsets(experiments))
        self.keeping = with_own_offsets(experiments)
        if interval := LabInterval.objects.filter(course=course).first():
            self.initial["weeks_apart"] = interval.weeks
        self.all_experiments, self.sections = experiments, list(first_labs)
        self.fields["experiments"].choices = [(a.pk, str(a)) for a in experiments]  # type: ignore[attr-defined]
        self.initial.update(experiments=[a.pk for a in experiments], at_once=experiments[0].stations)
        for section, first in first_labs.items():
            label = str(section or (_("No section") if len(first_labs) > 1 else _("Everyone")))
            self.fields[self._first(section)] = MomentField(label=label, required=False, initial=first)
        holidays = dict(enumerate(holiday.day for holiday in course.holidays.all()))
        self.has_holidays = bool(holidays)
        sent = sum(name.startswith("break.") for name in self.data)
        self.breaks = min(max(len(holidays) + SPARE_HOLIDAYS, sent), MOST_HOLIDAYS)
        for number in range(self.breaks):
            widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
            self.fields[f"break.{number}"] = forms.DateField(
                label=_("No labs in the week of"),
                required=False,
                validators=[check_year],
                widget=widget,
                initial=holidays.get(number),
            )
        self.fields["seen_breaks"] = forms.CharField(
            required=False, widget=forms.HiddenInput, initial=" ".join(map(str, holidays.values()))
        )

    @staticmethod
    def _first(section: Section | None) -> str:
        return f"first.{section.pk if section else 0}"

    def first_lab_fields(self) -> list[forms.BoundField]:
        return [self[self._first(section)] for section in self.sections]

    def break_fields(self) -> list[forms.BoundField]:
        return [self[f"break.{number}"] for number in range(self.breaks)]

    def clean(self) -> dict[str, Any]:
        if not any(field.data for field in self.first_lab_fields()):
            self.add_error(self._first(self.sections[0]), _("Say when the first lab is."))
        return super().clean()

    def rotation(self) -> Rotation:
        given = self.cleaned_data
        return Rotation(
            [assignment for assignment in self.all_experiments if assignment.pk in given["experiments"]],
            {section: first for section in self.sections if (first := given[self._first(section)])},
            given["at_once"],
            given["weeks_apart"],
            given["replaces"],
            given["replaces_offsets"],
        )

    def clean_seen_breaks(self) -> set[date]:
        return {forms.DateField().clean(text) for text in self.cleaned_data["seen_breaks"].split()}

    def holiday_changes(self) -> tuple[set[date], set[date]]:
        """Return the holidays that were added and removed on this page, so that others' changes stay."""
        given = {day for field in self.break_fields() if (day := self.cleaned_data[field.name])}
        return given - self.cleaned_data["seen_breaks"], self.cleaned_data["seen_breaks"] - given

    def experiments_with_other_offsets(self) -> list[Assignment]:
        return [one for one in self.rotation().experiments if one in self.keeping and offsets_of(one) != self.offsets()]

    def offsets(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in OFFSETS}


def _check_order(form: forms.BaseForm) -> None:
    for later in ("prelab_due_at", "due_at"):
        names = [name for name in ("opens_at", later, "closes_at") if form.cleaned_data.get(name)]
        for first, second in pairwise(names):
            if second not in form.errors and form.cleaned_data[second] < form.cleaned_data[first]:
                form.add_error(second, _("This cannot come before “{label}”.").format(label=form[first].label))
                return


class DatesForm(MergingMixin, OffsetsForm):
    """An experiment's own dates and, in a course with a timetable, their offsets from a lab day."""

    class Meta(OffsetsForm.Meta):
        fields = ["due_at", "opens_at", "prelab_due_at", "closes_at", *OFFSETS]
        field_classes = dict.fromkeys(["due_at", "opens_at", "prelab_due_at", "closes_at"], MomentField)

    def __init__(self, assignment: Assignment, is_timetabled: bool, data: Any) -> None:
        super().__init__(data, instance=assignment)
        unused = [
            *(() if is_timetabled else OFFSETS),
            *(() if assignment.worksheet.prelab else ("prelab_due_at", "prelab_hours_before")),
        ]
        for name in unused:
            self.fields.pop(name, None)

    def date_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in OFFSETS]

    def clean(self) -> dict[str, Any]:
        _check_order(self)
        return super().clean()


class ExceptionForm(forms.ModelForm):
    whom = forms.ChoiceField(label=_("For"))
    field_order = ["whom", "due_at"]

    class Meta:
        model = DateException
        fields = EXCEPTION_DATES
        field_classes = dict.fromkeys(EXCEPTION_DATES, MomentField)

    def __init__(self, member: Membership, assignment: Assignment, is_timetabled: bool, data: Any) -> None:
        super().__init__(data, prefix="other")
        teams = [team for team in teams_of(member.course) if member.looks_after(team.section_id)]
        students = [one if isinstance(one, Expected) else one.user for one in students_seen_by(member)]
        shows_names = not assignment.hides_names
        groups: dict[Any, list[tuple[Whom, str]]] = {
            _("Sections"): [(section, section.name) for section in sections_seen_by(member)],
            _("Teams"): [
                (team, f"{team}: {', '.join(team.listed_names)}" if shows_names else str(team)) for team in teams
            ],
            _("Students"): [(student, str(student)) for student in students],
        }
        self.targets = {self._key(whom): whom for group in groups.values() for whom, _label in group}
        choices = [
            (title, [(self._key(whom), label) for whom, label in group]) for title, group in groups.items() if group
        ]
        self.fields["whom"].choices = [("", _("Choose…")), *choices]  # type: ignore[attr-defined]
        offered = {
            "lab_at": is_timetabled,
            "opens_at": assignment.has_opening,
            "prelab_due_at": assignment.worksheet.prelab,
            "closes_at": assignment.has_closing,
        }
        for name in (name for name, is_offered in offered.items() if not is_offered):
            del self.fields[name]

    @staticmethod
    def _key(whom: Whom) -> str:
        return f"{whom._meta.model_name}-{whom.pk}"

    def clean(self) -> dict[str, Any]:
        _check_order(self)
        if not (self.errors or self.dates()):
            self.add_error("due_at", _("Give at least one date."))
        return self.cleaned_data

    def dates(self) -> dict[str, Any]:
        return {name: when for name in EXCEPTION_DATES if (when := self.cleaned_data.get(name))}
