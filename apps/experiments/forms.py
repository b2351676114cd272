from datetime import date, datetime, timedelta
from typing import Any

from django import forms
from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.analysis import limits
from apps.analysis.language import current_language
from apps.analysis.problems import AnalysisError
from apps.analysis.worksheet import Worksheet, compile_worksheet, evaluate
from apps.analysis.worksheet.loading import decode
from apps.experiments.library import library_names, library_source
from apps.experiments.models import Assignment

OWN = "own"


def in_a_week() -> datetime:
    return timezone.localtime().replace(hour=23, minute=59) + timedelta(days=7)


def check_year(day: date) -> None:
    if not 2000 <= day.year < 3000:
        raise forms.ValidationError(_("Check the year."))


class CopyForm(forms.Form):
    title = forms.CharField(label=_("Title of the new course"), max_length=200)
    first_due = forms.DateField(
        validators=[check_year],
        label=_("The first experiment is due on"),
        help_text=_("The others follow at the same intervals, and at the same times of day."),
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
    )


class AssignmentForm(forms.ModelForm):
    class Meta:
        model = Assignment
        fields = ["due_at", "max_mark", "allows_additions"]
        localized_fields = ["max_mark"]
        widgets = {"due_at": forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")}
        help_texts = {
            "due_at": _("Later reports are still taken, and shown as late."),
            "max_mark": _("Only for an experiment without a rubric."),
        }

    def clean_due_at(self) -> datetime:
        check_year(self.cleaned_data["due_at"])
        return self.cleaned_data["due_at"]


class NewAssignmentForm(AssignmentForm):
    experiment = forms.ChoiceField(
        choices=lambda: [(name, name) for name in (*library_names(), OWN)],
        error_messages={"required": _("Choose an experiment.")},
    )
    language = forms.ChoiceField(
        label=_("Language of a library experiment"),
        choices=settings.LANGUAGES,
        initial=current_language,
        required=False,
    )
    file = forms.FileField(label=_("Worksheet file"), required=False, widget=forms.FileInput({"accept": ".toml,.txt"}))
    source = forms.CharField(
        label=_("Or paste the worksheet"),
        required=False,
        widget=forms.Textarea({"class": "source", "spellcheck": "false", "rows": 8}),
    )

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        if cleaned.get("experiment") == OWN and "source" in cleaned:
            self._check_own()
        elif cleaned.get("experiment") in library_names():
            cleaned["source"] = library_source(cleaned["experiment"], cleaned.get("language") or current_language())
        return cleaned

    def _check_own(self) -> None:
        try:
            file = self.cleaned_data.get("file")
            source = decode(file.read(limits.WORKSHEET_BYTES + 1)) if file else self.cleaned_data["source"]
        except AnalysisError as error:
            self.add_error("file", error.message)
            return
        self.cleaned_data["source"] = source
        # A browser forgets a chosen file, so its text comes back in the box, ready to be corrected.
        self.data = {**dict(self.data.items()), "source": source}
        if not source.strip():
            self.add_error("source", _("Choose a file, or paste a worksheet."))
            return
        for problem in [p for p in evaluate(compile_worksheet(source)).problems if p.level == "error"][:20]:
            self.add_error("source", f"{problem.where}: {problem.message}")


class RevealForm(forms.Form):
    """For each result that students could work out themselves: whether they must, and how many tries they get."""

    MODES = [
        ("computed", _("Computed for the students")),
        ("checked", _("Checked: they answer first, with hints")),
        ("withheld", _("Withheld until marking")),
    ]

    def __init__(self, worksheet: Worksheet, data: Any) -> None:
        super().__init__(data)
        self.results = [
            q for q in worksheet.quantities.values() if q.formula or q.spec.is_repeated or q.spec.mode != "computed"
        ]
        for quantity in self.results:
            label = f"{quantity.label} ({quantity.name})" if quantity.label else quantity.name
            self.fields[f"reveal.{quantity.name}"] = forms.ChoiceField(
                label=label, choices=self.MODES, initial=quantity.spec.mode
            )
            self.fields[f"tries.{quantity.name}"] = forms.IntegerField(
                label=_("Tries"), min_value=1, max_value=100, initial=quantity.spec.tries
            )

    def pairs(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"reveal.{quantity.name}"], self[f"tries.{quantity.name}"]) for quantity in self.results]

    def choices(self) -> dict[str, tuple[str, int]]:
        return {
            q.name: (self.cleaned_data[f"reveal.{q.name}"], self.cleaned_data[f"tries.{q.name}"]) for q in self.results
        }
