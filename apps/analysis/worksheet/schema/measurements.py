"""The keys of quantities, tables and their uncertainties."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from apps.analysis import limits
from apps.analysis.language import gettext as _
from apps.analysis.worksheet.schema.parts import (
    Cell,
    Cells,
    Exclusion,
    FilledBy,
    Freedom,
    Label,
    NotNegative,
    Reveal,
    Strict,
)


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
        keys += ["uncertainty", "uncertainties", "shared_errors", "monte_carlo", "ask", "reveal", "slips"]
        if self.is_text and (key := next((key for key in keys if getattr(self, key, None)), None)):
            raise ValueError(_("Text cannot have “{key}”, which is for numbers.").format(key=key))
        return self

    @property
    def is_text(self) -> bool:
        return self.text or bool(self.choices)


class SlipSpec(Strict):
    """A wrong formula that students are expected to use, and what to tell those whose answer it gives."""

    formula: str
    hint: Annotated[str, Field(min_length=1, max_length=1_000)]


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
    slips: Annotated[list[SlipSpec], Field(max_length=20)] = []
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
