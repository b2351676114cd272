from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.analysis.problems import AnalysisError
from apps.analysis.units.reading import read_value
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.questions import PrelabQuestion
from apps.courses.models import Student
from apps.experiments.points import hundredths, shown
from apps.prelabs.services import with_same_meaning
from apps.prelabs.standing import PrelabStanding
from apps.timetable.dates import person_key
from apps.web.fields import PointsField, ProseField

_Questions = Mapping[str, PrelabQuestion]


def _check_number(unit: Unit, typed: str) -> None:
    try:
        read_value(typed, unit)
    except AnalysisError as error:
        raise forms.ValidationError(error.message) from None


def _as_shown(questions: _Questions) -> dict[str, object]:
    return {key: (one.spec.prompt, one.spec.kind, one.unit.text, one.choices) for key, one in questions.items()}


def _carried_over(data: Any, seen: _Questions, present: _Questions) -> dict[str, str]:
    """Return the form's data with each answer at the question of the same prompt, or else of the same key."""
    by_prompt = {question.spec.prompt: key for key, question in seen.items()}
    found = {key: by_prompt.get(question.spec.prompt) for key, question in present.items()}
    found |= {key: key for key, old in found.items() if old is None and key in seen and key not in found.values()}
    return {
        f"answer-{key}": with_same_meaning(data.get(f"answer-{old}", ""), seen[old], present[key])
        for key, old in found.items()
        if old is not None
    }


class AnswersForm(forms.Form):
    """A student's answers. Where the questions are required before measuring, none may be left empty.

    `seen` are the questions that the page showed. If they have changed, the answers are carried over and shown again.
    """

    def __init__(self, standing: PrelabStanding, needs_all: bool, data: Any, seen: _Questions) -> None:
        self.is_stale = _as_shown(seen) != _as_shown(standing.questions)
        if self.is_stale:
            data = _carried_over(data, seen, standing.questions)
        super().__init__(data, prefix="answer", initial={key: standing.answer_to(key) for key in standing.questions})
        self.standing = standing
        for key, question in standing.questions.items():
            field: forms.Field = ProseField(max_length=2_000)
            if question.spec.kind == "number":
                field = forms.CharField(max_length=200, validators=[partial(_check_number, question.unit)])
            elif question.spec.kind == "choice":
                field = forms.ChoiceField(choices=[(choice, choice) for choice in question.choices])
            field.required = needs_all
            field.error_messages["required"] = _("Answer this one too.")
            field.widget.attrs |= {"aria-labelledby": f"prompt-{key}", "autocomplete": "off"}
            self.fields[key] = field

    def clean(self) -> None:
        if self.is_stale:
            raise forms.ValidationError(_("The questions have just changed. Check your answers, and hand in again."))

    def items(self) -> Iterator[dict[str, Any]]:
        for key, question in self.standing.questions.items():
            answer, points = self.standing.answer_to(key), self.standing.points[key]
            is_right = bool(answer) and question.share_for(answer) == 1
            item = {"key": key, "question": question, "field": self[key], "answer": answer}
            yield item | {"points": points, "is_right": is_right}


class PrelabMarksForm(forms.Form):
    """A field for each answer. Only those that the marker changed are saved, so that markers can work side by side."""

    def __init__(self, standings: Mapping[Student, PrelabStanding], data: Any) -> None:
        super().__init__(data)
        self.standings, self.places = standings, dict[str, tuple[int, str]]()
        for student, standing in standings.items():
            if standing.response:
                self.fields[f"seen.{person_key(student)}"] = forms.CharField(
                    required=False, widget=forms.HiddenInput, initial=standing.response.handed_in_at.isoformat()
                )
            for number, (key, question) in enumerate(standing.questions.items() if standing.response else (), 1):
                if question.spec.points:
                    name = f"points.{person_key(student)}.{key}"
                    self.places[name] = (person_key(student), key)
                    self.fields[name] = field = PointsField(
                        initial=standing.points[key],
                        max_value=hundredths(question.spec.points),
                        show_hidden_initial=True,
                    )
                    field.widget.attrs["aria-label"] = _("Points of {name} for question {number}").format(
                        name=student.name, number=number
                    )

    def rows(self) -> Iterator[tuple[Student, PrelabStanding, list[tuple[str, forms.BoundField | None]]]]:
        for student, standing in self.standings.items():
            names = {key: f"points.{person_key(student)}.{key}" for key in standing.questions}
            yield (
                student,
                standing,
                [(standing.answer_to(key), self[name] if name in self.fields else None) for key, name in names.items()],
            )

    def clean(self) -> None:
        """Refuse points for an answer that has been handed in anew, or marked by another, since the page showed it."""
        renewed = {name: self.fields[name].initial for name in self.changed_data if name.startswith("seen.")}
        for name, (user_id, _key) in self.places.items():
            if name not in self.changed_data:
                continue
            field, seen = self.fields[name], self[name].html_initial_name
            if f"seen.{user_id}" in renewed:
                self.add_error(name, _("This student has just handed in again. Read the answer, and save once more."))
            elif field.initial != self.cleaned_data.get(name) and field.has_changed(field.initial, self.data.get(seen)):
                text = _("Another marker has just saved “{theirs}” here. Save again to replace it with yours.")
                self.add_error(name, text.format(theirs=shown(field.initial)))
                renewed[seen] = "" if field.initial is None else str(field.initial)
        self.data = {**dict(self.data.items()), **renewed}

    def changed_points(self) -> dict[tuple[int, str], Decimal | None]:
        return {place: self.cleaned_data[name] for name, place in self.places.items() if name in self.changed_data}

    def changes_released_points(self) -> bool:
        changed = {user_id for user_id, _key in self.changed_points()}
        return any(own.mark is not None for student, own in self.standings.items() if person_key(student) in changed)
