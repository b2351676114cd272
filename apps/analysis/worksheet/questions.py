"""Pre-lab questions, and whether an answer to one is right."""

import unicodedata
from dataclasses import dataclass

from apps.analysis.language import gettext as _
from apps.analysis.problems import AnalysisError, Problem
from apps.analysis.units.parsing import read_unit
from apps.analysis.units.reading import read_size, read_value
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.schema import QuestionSpec

USUAL_TOLERANCE = 0.02


@dataclass(frozen=True)
class PrelabQuestion:
    """`accepted` has the right texts. A number is right within `tolerance` of `value`."""

    spec: QuestionSpec
    unit: Unit
    choices: tuple[str, ...]
    accepted: tuple[str, ...]
    value: float | None = None
    tolerance: float = 0.0

    def share_for(self, typed: str) -> float | None:
        """The part of the points that an answer earns; None if a person must judge it.

        A number is right if |typed − value| ≤ tolerance, in the question's unit. A text that is not among the
        accepted ones may still be right, so it goes to a marker.
        """
        if not typed.strip() or not self.spec.points:
            return 0.0
        if self.value is not None:
            try:
                off = abs(read_value(typed, self.unit).value - self.value)
            except AnalysisError:
                return 0.0
            return float(off <= self.tolerance + 1e-12 * abs(self.value))
        if self.spec.kind == "choice":
            return float(typed in self.accepted) if self.accepted else None
        return 1.0 if _plain(typed) in map(_plain, self.accepted) else None


def compile_question(spec: QuestionSpec, where: str, problems: list[Problem]) -> PrelabQuestion | None:
    choices = tuple(dict.fromkeys(text for choice in spec.choices if (text := str(choice).strip())))
    answers = spec.answer if isinstance(spec.answer, list) else [spec.answer]
    accepted = tuple(text for answer in answers if answer is not None and (text := str(answer).strip()))
    key = "unit"
    try:
        unit = read_unit(spec.unit if spec.kind == "number" else "")
        key = "choices"
        if spec.kind == "choice" and len(choices) < 2:
            raise AnalysisError("invalid", _("Give at least two choices."))
        key = "answer"
        if spec.kind == "choice" and not set(accepted) <= set(choices):
            raise AnalysisError("invalid", _("The right answer must be one of the choices."))
        if spec.kind != "number" or not accepted:
            return PrelabQuestion(spec, unit, choices, accepted)
        value = read_value(spec.answer, unit).value
        key = "tolerance"
        tolerance = (
            USUAL_TOLERANCE * abs(value) if spec.tolerance is None else read_size(spec.tolerance, unit, of=value)
        )
        return PrelabQuestion(spec, unit, choices, accepted, value, tolerance)
    except AnalysisError as error:
        problems.append(error.at(f"{where}.{key}"))
        return None


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")
