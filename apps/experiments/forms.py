from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import count
from typing import Any

from django import forms
from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.analysis import limits
from apps.analysis.editing.keys import name_at
from apps.analysis.editing.writing import written
from apps.analysis.language import current_language
from apps.analysis.problems import AnalysisError, Problem, with_changes
from apps.analysis.worksheet import compile_worksheet, evaluate
from apps.analysis.worksheet.loading import decode, parse_toml
from apps.experiments.library import library_names, library_source
from apps.experiments.models import Assignment
from apps.experiments.versions import whereabouts
from apps.web.fields import MomentField, check_year
from apps.web.http import whole_number
from apps.web.stale import MergingMixin

OWN = "own"


def in_a_week() -> datetime:
    return timezone.localtime().replace(hour=23, minute=59) + timedelta(days=7)


class CopyForm(forms.Form):
    title = forms.CharField(label=_("Title of the new course"), max_length=200)
    first_due = forms.DateField(
        validators=[check_year],
        label=_("The first experiment is due on"),
        help_text=_("The others follow at the same intervals, and at the same times of day."),
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
    )


class AssignmentForm(forms.ModelForm):
    """What a new experiment is asked."""

    due_at = MomentField(label=_("Due date"), help_text=_("Later reports are still taken, and shown as late."))
    is_draft = forms.BooleanField(label=_("Keep it as a draft, which students do not see"), required=False)

    class Meta:
        model = Assignment
        fields = ["due_at", "max_mark", "allows_additions"]
        localized_fields = ["max_mark"]
        help_texts = {"max_mark": _("Only for an experiment without a rubric.")}


class SettingsForm(MergingMixin, forms.ModelForm):
    """An experiment's options, and for each result that students could work out, whether they must and how often.

    A result's fields are named as in the `version` that the page showed, so that they find it after a rename.
    """

    MODES = [
        ("computed", _("Computed for the students")),
        ("checked", _("Checked: they answer first, with hints")),
        ("withheld", _("Withheld until marking")),
    ]

    class Meta:
        model = Assignment
        fields = ["has_individual_reports", "takes_pdf", "requires_prelab", "allows_additions", "max_mark"]
        localized_fields = ["max_mark"]
        help_texts = {
            "allows_additions": _("Not in an experiment with secrets, which a team’s formula could print."),
            "has_individual_reports": _(
                "Partners share their readings. Answers, tries, text and mark are each student’s own. "
                "Teams that have begun writing go on as they began."
            ),
            "takes_pdf": _("You mark the PDF beside the numbers that Labsite has checked."),
            "requires_prelab": _("You write the questions under Edit."),
            "max_mark": _("Only for an experiment without a rubric."),
        }

    def __init__(self, data: Any, instance: Assignment) -> None:
        super().__init__(data, instance=instance)
        versions = instance.version.experiment.versions
        self.version = (data and versions.filter(number=whole_number(data.get("version"))).first()) or instance.version
        earlier = {now: name_at(then) for then, now in whereabouts(self.version).items()}
        self.results: dict[str, tuple[str, str]] = {}
        for quantity in instance.worksheet.quantities.values():
            if quantity.formula or quantity.spec.is_repeated or quantity.spec.mode != "computed":
                name = earlier.get(quantity.key, f"{quantity.name}.new")
                reveal, tries = self.results[quantity.name] = f"reveal.{name}", f"tries.{name}"
                label = f"{quantity.label} ({quantity.plain_symbol})" if quantity.label else quantity.title
                self.fields[reveal] = forms.ChoiceField(label=label, choices=self.MODES, initial=quantity.spec.mode)
                self.fields[tries] = forms.IntegerField(
                    label=_("Tries"), min_value=1, max_value=100, initial=quantity.spec.tries
                )

    def options(self) -> list[forms.BoundField]:
        return [self[name] for name in self.Meta.fields]

    def pairs(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[reveal], self[tries]) for reveal, tries in self.results.values()]

    def reveals(self) -> dict[str, tuple[str, int]]:
        given = self.cleaned_data
        return {name: (given[reveal], given[tries]) for name, (reveal, tries) in self.results.items()}


class HandoutForm(forms.Form):
    file = forms.FileField(label=_("File"), allow_empty_file=True)
    description = forms.CharField(
        label=_("What it shows"),
        max_length=300,
        required=False,
        help_text=_("A diagram’s caption, which is also read aloud."),
    )


class NewAssignmentForm(AssignmentForm):
    """`sources` has a worksheet for each experiment that was ticked."""

    experiment = forms.MultipleChoiceField(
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

    # The number of the interpretation whose button was pressed, among those that the page showed.
    interpretation = forms.IntegerField(min_value=0, required=False)
    interpretations: Sequence[tuple[str, list[tuple[int, str]]]] = ()

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        chosen, language = cleaned.get("experiment", []), cleaned.get("language") or current_language()
        if OWN in chosen and "source" in cleaned:
            self._check_own()
        cleaned["sources"] = [
            cleaned.get("source") if name == OWN else library_source(name, language) for name in chosen
        ]
        return cleaned

    def _check_own(self) -> None:
        try:
            file = self.cleaned_data.get("file")
            source = decode(file.read(limits.WORKSHEET_BYTES + 1)) if file else self.cleaned_data["source"]
        except AnalysisError as error:
            self.add_error("file", error.message)
            return
        chosen = self.cleaned_data.get("interpretation")
        if chosen is not None and not file:
            offered = [one for problem in _errors_in(source) for one in problem.interpretations]
            if chosen < len(offered):
                source = written(source, with_changes(parse_toml(source), offered[chosen].changes))
        self.cleaned_data["source"] = source
        # A browser forgets a chosen file, so its text comes back in the box, ready to be corrected.
        self.data = {**dict(self.data.items()), "experiment": self.cleaned_data["experiment"], "source": source}
        if not source.strip():
            self.add_error("source", _("Choose a file, or paste a worksheet."))
            return
        errors, numbers = _errors_in(source), count()
        for problem in errors:
            self.add_error("source", f"{problem.where}: {problem.message}")
        self.interpretations = [
            (problem.where, [(next(numbers), one.text) for one in problem.interpretations])
            for problem in errors
            if problem.interpretations
        ]


def _errors_in(source: str) -> list[Problem]:
    return [problem for problem in evaluate(compile_worksheet(source)).problems if problem.level == "error"][:20]
