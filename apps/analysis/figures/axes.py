"""Limits, ticks and margins, worked out directly: far faster than asking matplotlib to lay a figure out."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.markers import TICKDOWN, TICKLEFT, TICKRIGHT
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from apps.analysis.arrays import Reals
from apps.analysis.figures.specs import Axis
from apps.analysis.numbers.display import show_clock, show_decimal, show_exact
from apps.analysis.numbers.rounding import to_place, trimmed
from apps.analysis.numbers.scripts import superscript

PADDING = 0.06
EDGE_COLOUR = "#52606d"
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600)


@dataclass(frozen=True)
class Frame:
    label: str
    scale: str
    limits: tuple[float, float]
    ticks: list[float]
    tick_labels: list[str]

    @property
    def widest(self) -> int:
        return max(map(len, self.tick_labels), default=1)

    def apply(self, axes: Axes, which: str, labelled: bool = True, on_right: bool = False) -> None:
        """Draws the ticks as one line and some text: matplotlib's own take a third of a figure's time."""
        vertical, edge, away = which == "y", int(on_right), 1 if on_right else -1
        if self.scale == "log":
            axes.set(**{f"{which}scale": "log"})
        axes.set(**{f"{which}lim": self.limits})
        (axes.yaxis if vertical else axes.xaxis).set_visible(False)
        along = axes.get_yaxis_transform() if vertical else axes.get_xaxis_transform()

        def place(position: Any, outward: Any) -> tuple[Any, Any]:
            return (outward, position) if vertical else (position, outward)

        marks: dict[str, Any] = {
            "marker": TICKRIGHT if on_right else TICKLEFT if vertical else TICKDOWN,
            "ms": 3.5,
            "mew": 0.7,
            "color": EDGE_COLOUR,
        }
        axes.add_artist(
            Line2D(*place(self.ticks, [edge] * len(self.ticks)), ls="", transform=along, clip_on=False, **marks)
        )
        figure = axes.get_figure(root=True)
        if not (labelled and figure):
            return
        beside = offset_copy(along, figure, *place(0, 0.08 * away))
        across, up = ("left" if on_right else "right", "center_baseline") if vertical else ("center", "top")
        for tick, label in zip(self.ticks, self.tick_labels, strict=True):
            axes.text(*place(tick, edge), label, transform=beside, ha=across, va=up, fontsize=8.5)
        margin = (1 - axes.get_position().x1 if on_right else axes.get_position().x0) * figure.get_figwidth()
        to_edge = margin - (0.08 if on_right else 0.17) if vertical else 0.41
        further = offset_copy(axes.transAxes, figure, *place(0, to_edge * away))
        axes.text(
            *place(0.5, edge),
            self.label,
            transform=further,
            ha="center",
            rotation=90 * vertical,
            rotation_mode="anchor",
        )


def frame_for(axis: Axis, values: Reals, most_ticks: int) -> Frame:
    """A frame that the values fill. A logarithmic axis ignores values that are not positive."""
    numbers = np.asarray(values, dtype=float)
    numbers = np.clip(numbers[np.isfinite(numbers)], -1e300, 1e300)
    if axis.scale == "log" and (numbers > 0).any():
        low, high = _padded(np.log10(numbers[numbers > 0]))
        return _logarithmic(axis.label, max(low, -300), min(high, 300), most_ticks)
    low, high = _padded(numbers)
    if axis.clock and 5 < (high - low) * axis.clock < 100_000:
        step = next((s for s in _CLOCK_STEPS if (high - low) * axis.clock / s <= most_ticks), _CLOCK_STEPS[-1])
        seconds = [
            k * step for k in range(math.ceil(low * axis.clock / step), math.floor(high * axis.clock / step) + 1)
        ]
        return Frame(
            axis.label, "linear", (low, high), [s / axis.clock for s in seconds], [show_clock(s) for s in seconds]
        )
    return _linear(axis.label, low, high, most_ticks)


def _padded(numbers: Reals) -> tuple[float, float]:
    low, high = (float(numbers.min()), float(numbers.max())) if len(numbers) else (0.0, 1.0)
    size = max(abs(low), abs(high))
    margin = PADDING * (high - low) if high - low > 1e-12 * size > 1e-290 else 0.1 * size if size > 1e-280 else 1.0
    return low - margin, high + margin


def _linear(label: str, low: float, high: float, most_ticks: int) -> Frame:
    magnitude = math.floor(math.log10(max(abs(low), abs(high))))
    power = magnitude if not -3 <= magnitude < 6 else 0
    scale = 10.0**power
    for count in (most_ticks, most_ticks // 2 + 1):
        found = MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low / scale, high / scale)
        place = math.floor(math.log10(found[1] - found[0]) + 1e-6)
        ticks = [float(tick) for tick in found if low <= tick * scale <= high]
        labels = [show_decimal(to_place(trimmed(tick), min(place, 0))) for tick in ticks]
        if max(map(len, labels), default=0) <= 6:
            break
    label = f"{label}  ×10{superscript(power)}" if power else label
    return Frame(label, "linear", (low, high), [tick * scale for tick in ticks], labels)


def _logarithmic(label: str, low: float, high: float, most_ticks: int) -> Frame:
    limits = (10.0**low, 10.0**high)
    if high - low < 0.8:
        linear = _linear(label, *limits, most_ticks)
        return Frame(linear.label, "log", limits, linear.ticks, linear.tick_labels)
    multiples = (1, 2, 5) if 3 * (high - low) <= most_ticks + 1 else (1,)
    decades = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / most_ticks))
    ticks = [m * 10.0**decade for decade in decades for m in multiples if limits[0] <= m * 10.0**decade <= limits[1]]
    return Frame(label, "log", limits, ticks, [show_exact(tick).removeprefix("1·") for tick in ticks])
