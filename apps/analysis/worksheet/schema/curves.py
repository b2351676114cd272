"""The keys of fits and plots."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from apps.analysis import limits
from apps.analysis.language import gettext as _
from apps.analysis.worksheet.schema.parts import Cell, Exclusion, Label, Scale, Strict
from apps.analysis.worksheet.series_kinds import SERIES_KINDS

# Series, and also marks: no legend could tell more apart.
MOST_IN_A_PLOT = 12


class ParameterSpec(Strict):
    start: float = 1.0
    unit: str = ""


Conditions = Annotated[
    list[str], BeforeValidator(lambda given: [given] if isinstance(given, str) else given), Field(max_length=10)
]


class AxesSpec(Strict):
    label: Label = ""
    x: str
    y: str
    x_scale: Scale = "linear"
    y_scale: Scale = "linear"


class SeriesSpec(Strict):
    """One thing in a plot, of one of the `SERIES_KINDS`."""

    label: Label = ""
    axis: Literal["left", "right"] = "left"
    fit: str | None = None
    x: str | None = None
    y: str | None = None
    join: bool = False
    where: Conditions = []
    by: str | None = None
    curve: str | None = None

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        given = self.model_fields_set - {"label", "axis"}
        if not any({*kind.keys} <= given <= {*kind.keys, *kind.optional} for kind in SERIES_KINDS.values()):
            raise ValueError(
                _("A series takes either fit, or curve, or x and y. Only the last may have join, where and by.")
            )
        return self

    @property
    def formula(self) -> str | None:
        return self.curve


class PlotSpec(AxesSpec):
    x: str = ""
    y: str = ""
    series: Annotated[list[SeriesSpec], Field(max_length=MOST_IN_A_PLOT)] = []
    marks: Annotated[list[str], Field(max_length=MOST_IN_A_PLOT)] = []

    @model_validator(mode="after")
    def _has_columns_or_series(self) -> Self:
        if self.model_fields_set & {"x", "y"} != (set() if self.series else {"x", "y"}):
            raise ValueError(_("A plot takes either x and y, or series."))
        return self


def _two_ends(given: Any) -> Any:
    if given == "student":
        return given
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError(_('range takes two ends, as in [2, "15 s"], or "student". Write "" for an open end.'))
    return given


class FitSpec(AxesSpec):
    model: str = "line"
    degree: Annotated[int, Field(ge=0, lt=limits.FIT_PARAMETERS)] | None = None
    parameters: Annotated[dict[str, ParameterSpec], Field(max_length=limits.FIT_PARAMETERS)] = {}
    method: Literal["auto", "ordinary", "weighted", "effective-variance", "orthogonal", "poisson"] = "auto"
    errors: Literal["scatter", "stated", "larger"] | None = None
    range: Annotated[tuple[Cell, Cell] | Literal["student"], BeforeValidator(_two_ends)] = ("", "")
    where: Conditions = []
    excluded: Annotated[list[Exclusion], Field(max_length=1_000)] = []

    @property
    def range_is_chosen(self) -> bool:
        """Whether each team enters the range's ends, under the fit's key."""
        return self.range == "student"

    @property
    def ends(self) -> tuple[Cell, Cell]:
        return ("", "") if isinstance(self.range, str) else self.range
