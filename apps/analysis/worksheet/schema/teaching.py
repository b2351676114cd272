"""The keys of a report's sections, the rubric and pre-lab questions."""

from operator import not_
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from apps.analysis.language import gettext as _
from apps.analysis.worksheet.schema.parts import Cell, Label, Prose, Strict

Need = Literal["required", "optional"]


class SectionSpec(Strict):
    title: Label
    prompt: Prose = ""
    position: Literal["before", "after"] = "after"
    text: Prose = ""
    # 0 for no limit. Like `optional`, it is written to a file only where it is set.
    max_words: Annotated[int, Field(ge=0, le=20_000, exclude_if=not_)] = 0
    optional: Annotated[bool, Field(exclude_if=not_)] = False


class ReportSpec(Strict):
    """What a report must hold. Without `paper` and `cover`, the course's are used."""

    data: Need = "required"
    figures: Need = "optional"
    budgets: Need = "optional"
    working: Literal[Need, "none"] = "optional"
    order: Literal["free", "fixed"] = "free"
    paper: Literal["a4", "letter"] | None = None
    cover: bool | None = None


class RubricOptionSpec(Strict):
    """A level and the points that it earns, or a deduction and the points that it costs."""

    title: Annotated[str, Field(min_length=1, max_length=300)]
    points: Annotated[float, Field(ge=0, le=1_000)]


class RubricItemSpec(Strict):
    """With `check`, points are proposed for that aspect of `result`."""

    title: Label
    points: Annotated[float, Field(gt=0, le=1_000)]
    description: Prose = ""
    check: Literal["value", "uncertainty", "rounding", "slips", "tries", "class", "reference"] | None = None
    result: str | None = None
    levels: Annotated[list[RubricOptionSpec], Field(max_length=20)] = []
    deductions: Annotated[list[RubricOptionSpec], Field(max_length=20)] = []

    @model_validator(mode="after")
    def _checks_a_result(self) -> Self:
        if (self.check is None) != (self.result is None):
            raise ValueError(_("check and result go together."))
        return self

    @model_validator(mode="after")
    def _options_fit(self) -> Self:
        for options in (self.levels, self.deductions):
            for place, option in enumerate(options):
                if option.points > self.points:
                    raise ValueError(
                        _("“{title}” has more points than the whole criterion.").format(title=option.title)
                    )
                if option.title in (earlier.title for earlier in options[:place]):
                    raise ValueError(_("“{title}” is there twice.").format(title=option.title))
        return self


class QuestionSpec(Strict):
    """A pre-lab question. With an `answer` it is marked automatically; a text's may be a list of accepted ones."""

    prompt: Annotated[str, Field(min_length=1, max_length=5_000)]
    kind: Literal["number", "choice", "text"] = "text"
    points: Annotated[float, Field(ge=0, le=1_000)] = 1
    answer: Cell = None
    unit: str = ""
    tolerance: Cell = None
    choices: Annotated[list[Cell], Field(max_length=20)] = []
