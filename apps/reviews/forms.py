from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.analysis.numbers.display import show_exact
from apps.experiments.forms import check_year
from apps.results.models import Submission
from apps.reviews.proposals import Proposal
from apps.reviews.rubric import Rubric, hundredths, points_for, shown
from apps.reviews.services import COMMENT, Marking


class PointsField(forms.DecimalField):
    """Takes a decimal comma or point, as every number in Labsite does."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"min_value": 0, "max_digits": 8, "decimal_places": 2, "required": False} | options)

    def to_python(self, value: Any) -> Any:
        return super().to_python(value.replace(",", ".") if isinstance(value, str) else value)

    def prepare_value(self, value: Any) -> Any:
        return show_exact(float(value)) if isinstance(value, Decimal) else value


class _Comment(forms.CharField):
    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class MarkingForm(forms.Form):
    """Each field has a hidden twin with what the marker saw, so that two markers' work can be merged."""

    def __init__(self, rubric: Rubric, stored: Marking, proposals: Mapping[str, Proposal], data: Any = None) -> None:
        super().__init__(data)
        self.rubric, self.stored, self.proposals = rubric, stored, proposals
        for key, item in rubric.items():
            too_many = _("The most for this is {highest}.").format(highest=shown(hundredths(item.points)))
            proposed = points_for(item, proposals[key].share) if key in proposals else None
            initial = proposed if stored.points[key] is None else stored.points[key]
            self.fields[f"points.{key}"] = PointsField(
                label=item.title,
                max_value=hundredths(item.points),
                initial=initial,
                error_messages={"max_value": too_many},
            )
            self.fields[f"points.{key}"].widget.attrs["data-highest"] = item.points
            self.fields[f"seen.{key}"] = PointsField(widget=forms.HiddenInput, initial=stored.points[key])
        label = _("Comment on the whole")
        self.fields[COMMENT] = _Comment(
            label=label, required=False, max_length=20_000, initial=stored.comment, widget=forms.Textarea({"rows": 2})
        )
        self.fields["seen-comment"] = _Comment(required=False, initial=stored.comment, widget=forms.HiddenInput)
        self.scale = " ".join(f"{key}={item.points}" for key, item in rubric.items())
        self.fields["scale"] = forms.CharField(required=False, initial=self.scale, widget=forms.HiddenInput)

    def clean(self) -> None:
        if self.cleaned_data.get("scale", "") not in ("", self.scale):
            self.data = {**dict(self.data.items()), "scale": self.scale}
            raise forms.ValidationError(_("The rubric has just changed. Check the points, and save again."))

    def items(self) -> Iterator[dict[str, Any]]:
        for key, item in self.rubric.items():
            is_proposed = self.fields[f"points.{key}"].initial is not None and self.stored.points[key] is None
            yield {
                "field": self[f"points.{key}"],
                "item": item,
                "proposal": self.proposals.get(key),
                "is_proposed": is_proposed,
            }

    def markings(self) -> tuple[Marking, Marking]:
        """What the marker gives, and what they saw."""
        given = self.cleaned_data
        mine = Marking({key: given[f"points.{key}"] for key in self.rubric}, given[COMMENT])
        return mine, Marking({key: given[f"seen.{key}"] for key in self.rubric}, given["seen-comment"])

    def with_conflicts(self, stored: Marking, conflicts: list[str]) -> "MarkingForm":
        """All that is stored now, but this marker's own version where the two differ."""
        mine = self.markings()[0]
        data: dict[str, Any] = {
            COMMENT: mine.comment if COMMENT in conflicts else stored.comment,
            "seen-comment": stored.comment,
            "scale": self.scale,
        }
        for key in self.rubric:
            points = mine.points[key] if key in conflicts else stored.points[key]
            data |= {f"points.{key}": points, f"seen.{key}": stored.points[key]}
        form = MarkingForm(self.rubric, stored, self.proposals, data)
        text = _("Another marker has just saved “{theirs}” here. Save again to replace it with yours.")
        for key in conflicts:
            field, theirs = (
                (COMMENT, stored.comment) if key not in self.rubric else (f"points.{key}", shown(stored.points[key]))
            )
            form.add_error(field, text.format(theirs=theirs))
        return form


class CommentForm(forms.Form):
    anchor = forms.ChoiceField(label=_("About"))
    text = _Comment(label=_("Comment"), max_length=5_000, widget=forms.Textarea({"rows": 2}))
    keep = forms.BooleanField(label=_("Keep it in the bank"), required=False)

    def __init__(self, anchors: Mapping[str, str], data: Any = None) -> None:
        super().__init__(data)
        self.fields["anchor"].choices = list(anchors.items())  # type: ignore[attr-defined]


class OwnMarkForm(forms.Form):
    member: forms.ModelChoiceField = forms.ModelChoiceField(None, label=_("Member"), empty_label=None)
    mark = PointsField(label=_("Their mark"), help_text=_("Leave it empty to give them the team’s mark again."))
    reason = forms.CharField(label=_("Reason, which only they see"), max_length=500)

    def __init__(self, submission: Submission, highest: Decimal, data: Any = None) -> None:
        super().__init__(data, prefix="own")
        self.highest = highest
        self.fields["member"].queryset = submission.authors.all()  # type: ignore[attr-defined]

    def clean_mark(self) -> Decimal | None:
        mark: Decimal | None = self.cleaned_data["mark"]
        if mark is not None and mark > self.highest:
            raise forms.ValidationError(_("The highest mark is {highest}.").format(highest=shown(self.highest)))
        return mark


class ExtensionForm(forms.Form):
    due_at = forms.DateTimeField(
        validators=[check_year],
        label=_("Due for this team"),
        required=False,
        help_text=_("Leave it empty to end the extension."),
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
    )


class PointsForm(forms.Form):
    def __init__(self, rubric: Rubric, data: Any = None) -> None:
        super().__init__(data)
        for key, item in rubric.items():
            self.fields[key] = PointsField(
                label=item.title,
                required=True,
                min_value=Decimal("0.01"),
                max_value=1000,
                initial=hundredths(item.points),
            )
