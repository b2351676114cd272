"""The parts that all kinds of figure share: colours, panels, legends and markers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from apps.analysis.arrays import Array, Reals
from apps.analysis.figures.axes import Frame

INK, ACCENT, TINT, WARM, GREY = "#1f2933", "#0b6285", "#c5dde8", "#b4500a", "#6b7680"
FAINT = "#b4bcc4"
# In inches.
CHARACTER, LINE, BELOW, EDGE = 0.075, 0.2, 0.5, 0.14
CAPPED_UP_TO = 120


def stacked_panels(
    width: float, heights: Sequence[float], left: float, legend_rows: int, right: float = EDGE
) -> tuple[Figure, list[Axes]]:
    """Panels from the top down, with room above them for the legend."""
    gap = 0.1
    total = BELOW + sum(heights) + gap * (len(heights) - 1) + EDGE + LINE * legend_rows
    figure, panels, bottom = Figure(figsize=(width, total)), [], BELOW
    for height in reversed(heights):
        panels.append(figure.add_axes((left / width, bottom / total, 1 - (left + right) / width, height / total)))
        bottom += height + gap
    for panel in panels:
        panel.set_title("", y=1.0)  # A fixed place spares matplotlib from measuring all else to find one.
    return figure, panels[::-1]


def left_margin(*frames: Frame) -> float:
    return 0.36 + CHARACTER * max(frame.widest for frame in frames)


def tall_enough(height: float, frame: Frame) -> float:
    """For the axis's label."""
    return min(max(height, 0.88 * CHARACTER * len(frame.label)), 4.0)


def legend_shape(labels: Sequence[str], width: float) -> tuple[int, int]:
    """Rows and columns."""
    labels = [label for label in labels if label]
    if sum(0.5 + CHARACTER * 0.9 * len(label) for label in labels) < width - 0.7:
        return bool(labels), max(len(labels), 1)
    columns = max(int((width - 0.7) / (0.5 + CHARACTER * 0.9 * max(map(len, labels)))), 1)
    return -(-len(labels) // columns), columns


def draw_legend(panel: Axes, entries: list[tuple[Any, str]], columns: int) -> None:
    if entries := [entry for entry in entries if entry[1]]:
        panel.legend(*zip(*entries, strict=True), loc="lower left", bbox_to_anchor=(0, 1.01), ncols=columns)


def draw_markers(
    panel: Axes, x: Reals, y: Reals, ux: Reals, uy: Reals, *, colour: str = INK, depth: float = 2, **style: Any
) -> Any:
    """All bars are one line with gaps, which draws many times faster than `errorbar`."""
    x, y, few = np.asarray(x), np.asarray(y), len(x) <= CAPPED_UP_TO
    for size, vertical in ((np.asarray(ux), False), (np.asarray(uy), True)):
        if size.any():
            along, across = (y, x) if vertical else (x, y)
            gaps = np.full(len(x), np.nan)
            ends = np.column_stack([along - size, along + size, gaps]).ravel()
            fixed = np.column_stack([across, across, gaps]).ravel()
            cap = ("_" if vertical else "|") if few else ""
            panel.plot(
                *((fixed, ends) if vertical else (ends, fixed)),
                color=colour,
                lw=0.8,
                marker=cap,
                ms=4,
                mew=0.8,
                zorder=depth,
            )
    usual = {"marker": "o", "ms": 4 if few else 1.8, "color": colour, "mew": 0.9, "zorder": depth}
    return panel.plot(x, y, ls="", **usual | style)[0]


def bar_ends(centres: Reals, sizes: Reals) -> Array:
    centres, sizes = np.asarray(centres, dtype=float), np.asarray(sizes if len(sizes) else 0.0)
    return np.concatenate([centres, centres - sizes, centres + sizes])
