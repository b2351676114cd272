from collections import Counter
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.analysis.problems import excerpt
from apps.analysis.tables.decoding import encoding_choices
from apps.courses.logos import LARGEST_FILE, as_logo_png
from apps.courses.models import Course, Logo, Membership, Role, Section, Team
from apps.courses.roster import ClassList
from apps.courses.services import set_logo
from apps.web.fields import ProseField, Ticks
from apps.web.stale import MergingMixin

_AS_PRESET = ("", _("As in the preset"))
CODE_INPUT = {"autocapitalize": "characters", "autocomplete": "off", "spellcheck": "false", "class": "code"}


class CourseForm(MergingMixin, forms.ModelForm):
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
    logo = forms.FileField(
        label=_("Logo on the cover"),
        required=False,
        help_text=_("PNG, JPEG or WebP."),
        widget=forms.FileInput({"accept": "image/png,image/jpeg,image/webp"}),
    )
    removes_logo = forms.BooleanField(label=_("Remove the present logo"), required=False)
    STATIONERY = ("paper", "has_cover", "logo", "removes_logo")
    OVERRIDES = ("propagation", "digits", "resolution", "repeats", "outliers", "confidence")

    class Meta:
        model = Course
        fields = ["title", "team_size", "time_zone", "closes_own_analyses", "paper", "has_cover"]
        help_texts = {
            "team_size": _("2 for pairs. A student may always work alone."),
            "closes_own_analyses": _(
                "An own analysis can compute a result that a student should work out. With this, they cannot use "
                "any from when they begin such an experiment until they have its results, or it closes."
            ),
        }

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.initial = {**self.initial, **self.instance.convention_choices}
        if self.instance.pk is None:  # A new course starts with the defaults of these.
            for name in ("closes_own_analyses", *self.STATIONERY):
                del self.fields[name]
        elif not Logo.objects.filter(course=self.instance.pk).exists():
            del self.fields["removes_logo"]

    def clean_logo(self) -> bytes:
        file = self.cleaned_data["logo"]
        return as_logo_png(file.read(LARGEST_FILE + 1)) if file else b""

    def stationery_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.STATIONERY if name in self.fields]

    def main_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in (*self.OVERRIDES, *self.STATIONERY)]

    def override_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.OVERRIDES]

    def has_overrides(self) -> bool:
        return any(field.value() for field in self.override_fields())

    def save(self, commit: bool = True) -> Course:
        chosen = {name: self.cleaned_data[name] for name in ("preset", *self.OVERRIDES)}
        self.instance.convention_choices = {name: value for name, value in chosen.items() if value}
        # A new logo is meant to be seen.
        self.instance.has_cover |= bool(logo := self.cleaned_data.get("logo", b""))
        course: Course = super().save(commit)
        if commit and (logo or self.cleaned_data.get("removes_logo")):
            set_logo(course, logo)
        return course


class JoinCodeForm(forms.Form):
    code = forms.CharField(label=_("Join code"), max_length=40, widget=forms.TextInput(CODE_INPUT))


class TeamCodeForm(forms.Form):
    code = forms.CharField(label=_("Your partner’s team code"), max_length=40, widget=forms.TextInput(CODE_INPUT))


class ListingForm(forms.Form):
    typed_id = forms.CharField(
        label=_("Your ID number, login or address at the university"),
        max_length=254,
        widget=forms.TextInput({"autocomplete": "off"}),
    )


class TeamField(forms.ModelChoiceField):
    def label_from_instance(self, team: Any) -> str:
        names = ", ".join(team.listed_names)
        return f"{team} ({team.section}): {names}" if team.section else f"{team}: {names}"


class ReachForm(forms.Form):
    """Which students an assistant sees. A course without sections is not asked."""

    reach = forms.ChoiceField(
        label=_("As an assistant, sees"),
        required=False,
        choices=[("own", _("Their own sections")), ("all", _("Every section"))],
    )
    sections: forms.ModelMultipleChoiceField = forms.ModelMultipleChoiceField(
        None, label=_("Their own sections"), required=False, widget=Ticks()
    )

    def __init__(self, course: Course, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["sections"].queryset = sections = course.sections.all()  # type: ignore[attr-defined]
        if not sections:
            del self.fields["reach"], self.fields["sections"]

    def reach_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in ("reach", "sections")]

    def chosen_reach(self) -> tuple[list[Section], bool]:
        """Their sections, and whether they see all."""
        return list(self.cleaned_data.get("sections", ())), self.cleaned_data.get("reach") != "own"


class AssistantForm(ReachForm):
    note = forms.CharField(label=_("Who is it for?"), max_length=150, help_text=_("A reminder for you."))
    field_order = ["note"]


class MemberForm(MergingMixin, ReachForm):
    role = forms.ChoiceField(
        label=_("Role"),
        choices=Role.choices,
        help_text=_("Assistants read and mark work, and extend dates. Instructors also run the course."),
    )
    team = TeamField(
        Team.objects.none(),
        label=_("Team"),
        required=False,
        empty_label=_("No team"),
        help_text=_("It holds for the experiments that they have not begun. The others stay theirs."),
    )
    alone = forms.BooleanField(label=_("Put them into a new team instead"), required=False)
    shares_open_work = forms.BooleanField(
        label=_("Also add them to what that team is working on now"),
        required=False,
        help_text=_(
            "For a latecomer. They become an author of its unsubmitted reports that have room, even if the lab has "
            "passed."
        ),
    )
    student_id = forms.CharField(label=_("ID number"), max_length=60, required=False)
    surname = forms.CharField(label=_("Surname, for sorting"), max_length=150, required=False)

    def __init__(self, other: Membership, data: Any) -> None:
        place = other.course.former_students.filter(user=other.user).first() if other.is_staff else other
        initial = {name: getattr(place, name, None) for name in ("team", "student_id", "surname")}
        reach = {"reach": "all" if other.sees_everyone else "own", "sections": other.assisted_sections.all()}
        super().__init__(other.course, data, initial={"role": other.role, **initial, **reach})
        teams = other.course.teams.select_related("section").prefetch_related("memberships", "expected")
        self.fields["team"].queryset = teams  # type: ignore[attr-defined]

    def student_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ("team", "alone", "shares_open_work", "student_id", "surname")]


class SectionsForm(MergingMixin, forms.Form):
    """Each section's name and a new assistant for it, and the names of new sections."""

    new = ProseField(label=_("New sections"), required=False, max_length=5_000, help_text=_("One on each line."))

    def __init__(self, sections: list[Section], data: Any) -> None:
        super().__init__(data)
        self.sections = sections
        for section in sections:
            self.fields[f"name.{section.pk}"] = name = forms.CharField(
                max_length=100, initial=section.name, required=False
            )
            self.fields[f"assistant.{section.pk}"] = assistant = forms.CharField(max_length=150, required=False)
            name.widget.attrs["aria-label"] = _("Name of {section}").format(section=section)
            assistant.widget.attrs["aria-label"] = _("Add an assistant to {section}").format(section=section)

    def rows(self) -> list[tuple[Section, forms.BoundField, forms.BoundField]]:
        return [(s, self[f"name.{s.pk}"], self[f"assistant.{s.pk}"]) for s in self.sections]

    def names(self) -> dict[Section, str]:
        return {section: self.cleaned_data.get(f"name.{section.pk}") or section.name for section in self.sections}

    def new_names(self) -> list[str]:
        return [name[:100] for line in self.cleaned_data.get("new", "").splitlines() if (name := line.strip())]

    def assistants(self) -> dict[str, list[Section]]:
        """The sections of each name or address that was typed."""
        found: dict[str, list[Section]] = {}
        for section in self.sections:
            if typed := self.cleaned_data[f"assistant.{section.pk}"]:
                found.setdefault(typed, []).append(section)
        return found

    def clean(self) -> None:
        for name, count in Counter([*self.names().values(), *self.new_names()]).items():
            if count > 1:
                self.add_error(None, _("Two sections are called “{name}”. Give one another name.").format(name=name))


class ClassListForm(forms.Form):
    """Corrections to how a class list is read. The file travels with the page, so that nothing is stored yet."""

    content = forms.CharField(widget=forms.HiddenInput)
    encoding = forms.ChoiceField(label=_("Encoding"), required=False, choices=encoding_choices)
    MEANINGS = {
        "name": _("Full name"),
        "surname_first": _("Full name, surname first"),
        "first": _("First name"),
        "last": _("Surname"),
        "email": _("Email address"),
        "student_id": _("ID number"),
        "login": _("Login"),
        "canvas_id": _("Canvas’s own ID"),
        "section": _("Section"),
        "team": _("Team"),
    }

    def add_columns(self, found: ClassList) -> None:
        """Offer each of the file's columns for each meaning."""
        sample = next(iter(found.rows.values()), found.headings)
        columns = [
            (str(column), excerpt(heading or cell) or str(column + 1))
            for column, (heading, cell) in enumerate(zip(found.headings, sample, strict=True))
        ]
        for meaning, label in self.MEANINGS.items():
            choices = [("", _("Not in the file")), *columns]
            self.fields[meaning] = forms.ChoiceField(label=label, required=False, choices=choices)
            self.data = {meaning: str(found.meanings.get(meaning, "")), **dict(self.data.items())}
        self.full_clean()

    def meanings(self) -> dict[str, int]:
        return {meaning: int(column) for meaning in self.MEANINGS if (column := self.cleaned_data.get(meaning))}
