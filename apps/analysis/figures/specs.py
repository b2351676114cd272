"""Figures as data, so that one can be frozen in a submission, and drawn by matplotlib or by a page."""

from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Literal, TypeAlias

from pydantic import Field, TypeAdapter

Numbers: TypeAlias = list[float]


@dataclass(frozen=True)
class Axis:
    """`clock` is the number of seconds in one unit, if the axis shows times of day."""

    label: str
    scale: Literal["linear", "log"] = "linear"
    clock: float | None = None


@dataclass(frozen=True)
class Markers:
    """If they are `rows` of a `table`, counted from 0 in one `run`, a page can tie each to its cells."""

    x: Numbers = field(default_factory=list)
    y: Numbers = field(default_factory=list)
    ux: Numbers = field(default_factory=list)
    uy: Numbers = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    table: str = ""
    run: int = 0

    @property
    def coordinates(self) -> tuple[Numbers, Numbers, Numbers, Numbers]:
        return self.x, self.y, self.ux, self.uy


@dataclass(frozen=True)
class Curve:
    """A line, with a band of ± `u` if that is given."""

    label: str
    x: Numbers
    y: Numbers
    u: Numbers = field(default_factory=list)


@dataclass(frozen=True)
class Level:
    """A value ± u, drawn across the figure."""

    label: str
    value: float
    u: float = 0.0


@dataclass(frozen=True)
class Scatter:
    """`outside` are points that the fit does not use, and `excluded` those that nothing does."""

    x_axis: Axis
    y_axis: Axis
    points: Markers
    excluded: Markers = field(default_factory=Markers)
    curve: Curve | None = None
    guides: list[Curve] = field(default_factory=list)
    residuals: Numbers = field(default_factory=list)
    residual_label: str = ""
    outside: Markers = field(default_factory=Markers)
    kind: Literal["scatter"] = "scatter"


@dataclass(frozen=True)
class Histogram:
    x_axis: Axis
    count_label: str
    edges: Numbers
    counts: list[int]
    normal: Curve | None = None
    reference: Level | None = None
    kind: Literal["histogram"] = "histogram"


@dataclass(frozen=True)
class Shares:
    label: str
    names: list[str]
    percents: Numbers
    kind: Literal["shares"] = "shares"


@dataclass(frozen=True)
class ErrorBar:
    label: str
    value: float
    u: float
    style: Literal["plain", "own", "excluded"] = "plain"


@dataclass(frozen=True)
class ErrorBars:
    """Results side by side, against a pooled value and a reference. With a `table`, their labels are its rows."""

    x_label: str
    y_axis: Axis
    bars: list[ErrorBar]
    pooled: Level | None = None
    reference: Level | None = None
    own_label: str = ""
    table: str = ""
    kind: Literal["error-bars"] = "error-bars"


@dataclass(frozen=True)
class Layer:
    """One series of an overlay. `extension` continues its curve beyond the points that were fitted."""

    label: str
    axis: Literal["left", "right"] = "left"
    points: Markers = field(default_factory=Markers)
    outside: Markers = field(default_factory=Markers)
    excluded: Markers = field(default_factory=Markers)
    is_joined: bool = False
    curve: Curve | None = None
    extension: Curve | None = None

    @property
    def all_points(self) -> tuple[Markers, Markers, Markers]:
        return self.points, self.outside, self.excluded


@dataclass(frozen=True)
class MarkedLevel:
    level: Level
    axis: Literal["x", "left", "right"]


@dataclass(frozen=True)
class Overlay:
    """Several series in one frame, with results marked on its axes."""

    x_axis: Axis
    y_axis: Axis
    layers: list[Layer]
    marks: list[MarkedLevel] = field(default_factory=list)
    right_axis: Axis | None = None
    kind: Literal["overlay"] = "overlay"


FigureSpec: TypeAlias = Annotated[Scatter | Overlay | Histogram | Shares | ErrorBars, Field(discriminator="kind")]


@cache
def _adapter() -> TypeAdapter[FigureSpec]:
    return TypeAdapter(FigureSpec)


def spec_to_json(spec: FigureSpec) -> str:
    return _adapter().dump_json(spec).decode()
