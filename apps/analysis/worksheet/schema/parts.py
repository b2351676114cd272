"""What the other keys are made of."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from apps.analysis import limits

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


class Exclusion(Strict):
    row: Annotated[int, Field(ge=0)]
    reason: Annotated[str, Field(max_length=2_000)] = ""
    # In a table with runs, the one that it is for; without, it is for all.
    run: Annotated[int, Field(ge=0)] | None = None
