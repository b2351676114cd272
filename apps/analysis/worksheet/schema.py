"""The keys of a worksheet. See docs/worksheet.md."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from apps.analysis import conventions, limits
from apps.analysis.language import gettext as _
from apps.analysis.worksheet.series_kinds import SERIES_KINDS

FORMAT = 1
# Series, and also marks: no legend could tell more apart.
MOST_IN_A_PLOT = 12
Scale = Literal["linear", "log"]
AxisName = Literal["x", "left", "right"]
FilledBy = Literal["students", "instructor"]
Reveal = Literal["computed", "checked", "withheld"]
# A number, or text as people type it. It is read later, so that a bad one spoils only its own cell.
Cell = Any
Cells = Annotated[list[Any], Field(max_length=limits.ROWS)]
Label = Annotated[str, Field(max_length=300)]
Prose = Annotated[str, Field(max_length=50_000)]
NotNegative = Annotated[float, Field(ge=0)]
Freedom = Annotated[float, Field(ge=0.1, allow_inf_nan=True)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ComponentSpec(Strict):
    """One component of uncertainty. `kind` holds the forms that may also be written as a bare word."""

    name: Label = ""
    kind: Literal["last-digit", "counts", "student"] | None = None
    standard: Cell = None
    formula: str | None = None
    percent: NotNegative | None = None
    expanded: Cell = None
    k: Annotated[float, Field(gt=0)] | None = None
    half_width: Cell = None
    distribution: Literal["rectangular", "triangular", "arcsine"] | None = None
    resolution: Cell = None
    accuracy: NotNegative | None = None
    digits: NotNegative | None = None
    instrument: str | None = None
    range: Cell = None
    dof: Freedom | None = None
    systematic: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_short_form(cls, given: Any) -> Any:
        if isinstance(given, dict | ComponentSpec):
            return given
        return {"kind": given} if isinstance(given, str) and given[:1].isalpha() else {"standard": given}

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        given = {key for key, value in self if value is not None} - {"name", "dof", "systematic"}
        if not any(set(needed) <= given <= {*needed, *optional} for needed, optional in _FORMS):
            message = _("An uncertainty takes one of these sets of keys: {forms}. List several uncertainties in [ ].")
            raise ValueError(message.format(forms="; ".join(" + ".join(needed) for needed, _optional in _FORMS[1:])))
        return self


_FORMS: list[tuple[tuple[str, ...], tuple[str, ...]]] = [
    (("kind",), ()),
    (("standard",), ()),
    (("percent",), ()),
    (("formula",), ()),
    (("expanded", "k"), ()),
    (("half_width",), ("distribution",)),
    (("resolution",), ()),
    (("accuracy",), ()),
    (("digits", "resolution"), ("accuracy",)),
    (("instrument",), ("range",)),
]
Components = Annotated[
    list[ComponentSpec],
    BeforeValidator(lambda given: given if isinstance(given, list) else [given]),
    Field(max_length=limits.COMPONENTS),
]


class Exclusion(Strict):
    row: Annotated[int, Field(ge=0)]
    reason: Annotated[str, Field(max_length=2_000)] = ""
    # In a table with runs, the one that it is for; without, it is for all.
    run: Annotated[int, Field(ge=0)] | None = None


class MeasurableSpec(Strict):
    label: Label = ""
    unit: str | None = None
    clock: bool = False
    u: Components = []
    formula: str | None = None
    plausible: tuple[Cell, Cell] | None = None
    estimated: Annotated[str, Field(max_length=2_000)] = ""
    reference: Cell = None
    text: bool = False
    choices: Annotated[list[Annotated[str, Field(max_length=100)]], Field(max_length=100)] = []

    @model_validator(mode="after")
    def _text_is_not_computed_with(self) -> Self:
        keys = ["unit", "clock", "u", "formula", "plausible", "reference", "repeat", "readings", "summary"]
        keys += ["uncertainty", "uncertainties", "shared_errors", "monte_carlo", "ask", "reveal"]
        if self.is_text and (key := next((key for key in keys if getattr(self, key, None)), None)):
            raise ValueError(_("Text cannot have “{key}”, which is for numbers.").format(key=key))
        return self

    @property
    def is_text(self) -> bool:
        return self.text or bool(self.choices)


class QuantitySpec(MeasurableSpec):
    value: Cell = None
    readings: Cells | None = None
    repeat: Annotated[int, Field(ge=1, le=1_000)] | None = None
    uncertainty: Cell = None
    excluded: list[Exclusion] = []
    filled_by: FilledBy = "students"
    secret: bool = False
    monte_carlo: bool = False
    ask: bool = False
    reveal: Reveal | None = None
    tries: Annotated[int, Field(ge=1, le=100)] = 3
    answer: Cell = None

    @model_validator(mode="after")
    def _comes_from_one_place(self) -> Self:
        if sum(given is not None for given in (self.value, self.readings, self.formula)) > 1:
            raise ValueError(_("Give only one of value, readings and formula."))
        if self.repeat and (self.value is not None or self.formula is not None):
            raise ValueError(_("repeat asks for readings, so it cannot go with value or formula."))
        if self.secret and (self.formula is not None or (self.is_entered and self.filled_by == "students")):
            raise ValueError(_("Only what is given, or entered by the instructor, can be secret."))
        return self

    @property
    def mode(self) -> Reveal:
        return self.reveal or ("checked" if self.ask else "computed")

    @property
    def is_repeated(self) -> bool:
        return self.readings is not None or self.repeat is not None

    @property
    def is_entered(self) -> bool:
        return self.value is None and self.readings is None and self.formula is None


class SharedErrorSpec(Strict):
    """Errors from one sample that reach every row. Each list of `effects` is what one of them does to the rows."""

    name: Label = ""
    type: Literal["A", "B"] = "B"
    dof: Freedom = math.inf
    systematic: bool = True
    effects: Annotated[list[list[float]], Field(max_length=2_000)]


class ColumnSpec(MeasurableSpec):
    values: Cells | None = None
    uncertainties: Cells | None = None
    uncertainties_dof: Freedom = math.inf
    shared_errors: Annotated[list[SharedErrorSpec], Field(max_length=200)] = []
    summary: bool = False
    repeat: Annotated[int, Field(ge=1, le=limits.READINGS_IN_A_ROW)] | None = None

    @model_validator(mode="after")
    def _comes_from_one_place(self) -> Self:
        if self.formula is not None and self.values is not None:
            raise ValueError(_("Give either formula or values, not both."))
        if self.repeat and (self.formula is not None or self.shared_errors):
            raise ValueError(_("repeat asks for readings, so it cannot go with formula or shared_errors."))
        if self.uncertainties is not None and len(self.uncertainties) != len(self.values or ()):
            raise ValueError(_("uncertainties needs one entry for each of the values."))
        if any(len(effect) != len(self.values or ()) for error in self.shared_errors for effect in error.effects):
            raise ValueError(_("Each list of effects needs one entry for each of the values."))
        return self

    @property
    def is_entered(self) -> bool:
        return self.values is None and self.formula is None


class TableSpec(Strict):
    label: Label = ""
    filled_by: FilledBy = "students"
    rows: Annotated[int, Field(ge=1, le=1_000)] | None = None
    excluded: list[Exclusion] = []
    per: str | None = None
    secret: bool = False
    columns: dict[str, Any]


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
    method: Literal["auto", "ordinary", "weighted", "effective-variance", "orthogonal"] = "auto"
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


class RangeSpec(Strict):
    range: Cell
    resolution: Cell = 0
    accuracy: NotNegative = 0
    digits: NotNegative = 0


class InstrumentSpec(Strict):
    label: Label = ""
    ranges: Annotated[list[RangeSpec], Field(min_length=1, max_length=200)]


class CorrelationSpec(Strict):
    between: tuple[str, str]
    r: Annotated[float, Field(ge=-1, le=1)]


class SectionSpec(Strict):
    title: Label
    prompt: Prose = ""
    position: Literal["before", "after"] = "after"
    text: Prose = ""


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


class SampleSpec(Strict):
    """Entries to try the experiment with, by name: a quantity's, or `table.column`."""

    note: Label = ""
    values: dict[str, Any] = {}
    uncertainties: dict[str, Any] = {}


class ConventionsSpec(Strict):
    preset: conventions.Preset | None = None
    propagation: conventions.Propagation | None = None
    digits: Annotated[conventions.Digits, BeforeValidator(str)] | None = None
    resolution: conventions.Resolution | None = None
    repeats: conventions.Repeats | None = None
    outliers: conventions.Outliers | None = None
    confidence: Annotated[float, Field(gt=0, lt=1)] | None = None


class WorksheetSpec(Strict):
    """The top level. Definitions are validated one by one, so that a wrong one leaves the others standing."""

    format: int = FORMAT
    title: Label = ""
    summary: Prose = ""
    instructions: Prose = ""
    credit: Prose = ""
    authors: list[Label] = []
    conventions: dict[str, Any] = {}
    quantities: dict[str, Any] = {}
    tables: dict[str, Any] = {}
    fits: dict[str, Any] = {}
    plots: dict[str, Any] = {}
    instruments: dict[str, Any] = {}
    sections: dict[str, Any] = {}
    rubric: Annotated[dict[str, Any], Field(max_length=100)] = {}
    prelab: Annotated[dict[str, Any], Field(max_length=50)] = {}
    sample: SampleSpec = SampleSpec()
    correlations: Annotated[list[Any], Field(max_length=500)] = []
