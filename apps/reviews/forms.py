from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.courses.confirming import CANCEL_TO, CONFIRMED
from apps.courses.models import Course
from apps.experiments.models import Assignment
from apps.experiments.points import hundredths, shown
from apps.results.models import Submission
from apps.reviews.models import Review
from apps.reviews.proposals import Proposal
from apps.reviews.rubric import Picks, Rubric, mark_with, points_for, points_picked
from apps.reviews.services import COMMENT, Marking
from apps.web.fields import MomentField, PointsField, ProseField
from apps.web.stale import SHOWN, MergingMixin


def scale_of(rubric: Rubric) -> str:
    """Return the items and their points as text, by which a page that shows an earlier rubric is recognised."""
    return " ".join(f"{key}={item.points}" for key, item in rubric.items())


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
            picks = stored.picks.get(key, Picks(level="", deductions=[]))
            self.fields[f"level.{key}"] = forms.CharField(required=False, strip=False, initial=picks["level"])
            self.fields[f"deductions.{key}"] = forms.Field(
                required=False, initial=picks["deductions"], widget=forms.SelectMultiple
            )
        label = _("Comment on the whole")
        self.fields[COMMENT] = ProseField(
            label=label, required=False, max_length=20_000, initial=stored.comment, widget=forms.Textarea({"rows": 2})
        )
        self.fields["seen-comment"] = ProseField(required=False, initial=stored.comment, widget=forms.HiddenInput)
        self.scale = scale_of(rubric)
        self.fields["scale"] = forms.CharField(required=False, initial=self.scale, widget=forms.HiddenInput)

    def clean(self) -> None:
        if self.cleaned_data.get("scale", "") != self.scale:
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["scale"] = self.scale  # type: ignore[index]
            raise forms.ValidationError(_("The rubric has just changed. Check the points, and save again."))

    def items(self) -> Iterator[dict[str, Any]]:
        for key, item in self.rubric.items():
            is_proposed = self.fields[f"points.{key}"].initial is not None and self.stored.points[key] is None
            yield {
                "field": self[f"points.{key}"],
                "key": key,
                "item": item,
                "level": self[f"level.{key}"].value(),
                "deductions": self[f"deductions.{key}"].value() or [],
                "proposal": self.proposals.get(key),
                "is_proposed": is_proposed,
            }

    def markings(self) -> tuple[Marking, Marking]:
        """What the marker gives, and what they saw."""
        given = self.cleaned_data
        picks = {
            key: Picks(level=given[f"level.{key}"], deductions=given[f"deductions.{key}"] or []) for key in self.rubric
        }
        # Without JavaScript, picking does not fill the points in.
        points = {
            key: points_picked(item, picks[key]) if given[f"points.{key}"] is None else given[f"points.{key}"]
            for key, item in self.rubric.items()
        }
        mine = Marking(points, given[COMMENT], picks)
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
            kept = mine if key in conflicts else stored
            data |= {f"points.{key}": kept.points[key], f"seen.{key}": stored.points[key]}
            data |= {f"{name}.{key}": picked for name, picked in kept.picks.get(key, {}).items()}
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
    text = ProseField(label=_("Comment"), max_length=5_000, widget=forms.Textarea({"rows": 2}))
    keep = forms.BooleanField(label=_("Keep it in the bank"), required=False)
    quote = forms.CharField(max_length=1_000, required=False, widget=forms.HiddenInput)
    occurrence = forms.IntegerField(min_value=0, max_value=100_000, required=False, widget=forms.HiddenInput)

    def clean_occurrence(self) -> int:
        return self.cleaned_data["occurrence"] or 0

    def __init__(self, anchors: Mapping[str, str], data: Any = None) -> None:
        super().__init__(data)
        self.fields["anchor"].choices = list(anchors.items())  # type: ignore[attr-defined]


class OwnMarkForm(forms.Form):
    """The page carries each own mark as it stood, so that a form left open cannot replace a newer one unasked."""

    member: forms.ModelChoiceField = forms.ModelChoiceField(None, label=_("Member"), empty_label=None)
    mark = PointsField(label=_("Their mark"), help_text=_("Leave it empty to give them the team’s mark again."))
    is_fixed = forms.BooleanField(
        label=_("Keep it there when the team’s mark changes"),
        required=False,
        help_text=_("Otherwise it keeps its difference from the team’s. A 0 always stays 0."),
    )
    reason = forms.CharField(label=_("Reason, which only they see"), max_length=500)

    def __init__(self, submission: Submission, highest: Decimal, data: Any = None) -> None:
        super().__init__(data, prefix="own")
        self.highest = highest
        self.fields["member"].queryset = submission.authors.all()  # type: ignore[attr-defined]
        self.review = Review.objects.filter(submission=submission).first()
        self.stored = {own.user_id: own for own in self.review.own_marks.all()} if self.review else {}
        for pk in submission.authors.values_list("pk", flat=True):
            # Setting an own mark replaces its row, so the row's key tells one from the next.
            version = str(self.stored[pk].pk) if pk in self.stored else ""
            self.fields[f"seen.{pk}"] = forms.CharField(required=False, initial=version, widget=forms.HiddenInput)

    def clean(self) -> dict[str, Any]:
        """Ask if the member's own mark has changed since the page was opened, and return only the typed fields."""
        if self.review and (member := self.cleaned_data.get("member")):
            seen = self[f"seen.{member.pk}"]
            if self.cleaned_data.get(seen.name, "") != seen.initial:
                self.data = self.data.copy()  # type: ignore[attr-defined]
                self.data[seen.html_name] = seen.initial  # type: ignore[index]
                mark = mark_with(self.review, self.stored.get(member.pk))
                text = _("Someone has changed this to “{value}” since you opened the page. Save again to keep yours.")
                self.add_error("mark", text.format(value="" if mark is None else shown(mark)))
        return {name: value for name, value in self.cleaned_data.items() if name in self.base_fields}

    def clean_mark(self) -> Decimal | None:
        mark: Decimal | None = self.cleaned_data["mark"]
        if mark is not None and mark > self.highest:
            raise forms.ValidationError(_("The highest mark is {highest}.").format(highest=shown(self.highest)))
        return mark


class RemarkForm(forms.Form):
    reason = ProseField(
        label=_("What should be looked at again, and why?"),
        max_length=5_000,
        help_text=_("You can ask once, and only staff read it. The mark may go up or down."),
        widget=forms.Textarea({"rows": 3}),
    )


class NewDueDateForm(forms.Form):
    due_at = MomentField(label=_("New due date"))


class GradingForm(MergingMixin, forms.ModelForm):
    late_percent_a_day = PointsField(
        label=_("Penalty for each day begun, in % of the highest mark"), required=True, max_value=100, max_digits=5
    )

    class Meta:
        model = Course
        fields = ["late_grace_minutes", "late_percent_a_day", "late_cutoff_days", "drop_lowest"]
        labels = {
            "late_grace_minutes": _("Grace, in minutes"),
            "late_cutoff_days": _("Cut-off, in days"),
            "drop_lowest": _("Drop this many of each student’s lowest marks"),
        }
        help_texts = {
            "late_grace_minutes": _("A report within it is not late."),
            "late_cutoff_days": _("A report that is later than this earns 0. Leave it empty for no cut-off."),
        }

    def __init__(self, course: Course, assignments: Sequence[Assignment], data: Any) -> None:
        super().__init__(data, instance=course)
        self.assignments = assignments
        for assignment in assignments:
            self.fields[f"weight.{assignment.pk}"] = PointsField(
                label=str(assignment), initial=assignment.weight, max_digits=6
            )

    def weight_fields(self) -> list[forms.BoundField]:
        return [self[f"weight.{assignment.pk}"] for assignment in self.assignments]

    def weights(self) -> dict[Assignment, Decimal]:
        return {a: weight for a in self.assignments if (weight := self.cleaned_data[f"weight.{a.pk}"]) is not None}


class PointsForm(MergingMixin, forms.Form):
    """Each item's points, in a field named by its key unless the page has another field of that name."""

    def __init__(self, rubric: Rubric, data: Any = None) -> None:
        super().__init__(data)
        self.names = {key: f"{key}." if key in (SHOWN, CONFIRMED, CANCEL_TO, "restore") else key for key in rubric}
        for key, item in rubric.items():
            self.fields[self.names[key]] = PointsField(
                label=item.title,
                required=True,
                min_value=Decimal("0.01"),
                max_value=1000,
                initial=hundredths(item.points),
            )

    def points(self) -> dict[str, float]:
        return {key: float(self.cleaned_data[name]) for key, name in self.names.items()}
