"""Drawing several series and marks in one frame."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from apps.analysis.arrays import Array
from apps.analysis.figures.axes import frame_for
from apps.analysis.figures.panels import (
    ACCENT,
    EDGE,
    FAINT,
    GREY,
    INK,
    WARM,
    bar_ends,
    draw_legend,
    draw_markers,
    left_margin,
    legend_shape,
    stacked_panels,
    tall_enough,
)
from apps.analysis.figures.specs import Layer, Level, Overlay

# Their numbers share no factor, so each series of a plot differs from the others in more than its colour.
COLOURS = (ACCENT, WARM, "#2e7d32", "#7b3f98", INK)
SHAPES = ("o", "s", "^", "D", "v", "P", "X")
DASHES: tuple[Any, ...] = ("-", "--", "-.", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
MARK_DASHES: tuple[Any, ...] = ((0, (4, 3)), (0, (1, 1.5)), (0, (8, 2, 1, 2)))


def draw_overlay(spec: Overlay, width: float) -> Figure:
    y_axes = {"left": spec.y_axis} | ({"right": spec.right_axis} if spec.right_axis else {})
    across = [bar_ends(points.x, points.ux) for layer in spec.layers for points in layer.all_points]
    x_frame = frame_for(spec.x_axis, np.concatenate([*across, _marked(spec, "x")]), int(width * 1.3))
    frames = {side: frame_for(axis, _heights(spec, side), 7) for side, axis in y_axes.items()}
    rows, columns = legend_shape([*(layer.label for layer in spec.layers), *(m.level.label for m in spec.marks)], width)
    height = max(tall_enough(2.4, frame) for frame in frames.values())
    right = left_margin(frames["right"]) if "right" in frames else EDGE
    figure, (main,) = stacked_panels(width, [height], left_margin(frames["left"]), rows, right)
    panels = {"x": main, "left": main}
    if "right" in frames:
        panels["right"] = main.twinx()
        panels["right"].spines["right"].set_visible(True)
    looks = zip(spec.layers, cycle(COLOURS), cycle(SHAPES), cycle(DASHES))
    entries = [(_layer(panels[layer.axis], layer, *look), layer.label) for layer, *look in looks]
    for mark, dashes in zip(spec.marks, cycle(MARK_DASHES)):
        entries.append((_mark(panels[mark.axis], mark.level, mark.axis == "x", dashes), mark.level.label))
    x_frame.apply(main, "x")
    for side, frame in frames.items():
        frame.apply(panels[side], "y", on_right=side == "right")
    draw_legend(main, entries, columns)
    return figure


def _marked(spec: Overlay, axis: str) -> Array:
    return np.array([mark.level.value for mark in spec.marks if mark.axis == axis])


def _heights(spec: Overlay, side: str) -> Array:
    """What an axis must show. Curves may add half the points' height each way, so that a pole does not squash them."""
    layers = [layer for layer in spec.layers if layer.axis == side]
    points = np.concatenate([[], *(bar_ends(group.y, group.uy) for layer in layers for group in layer.all_points)])
    curves = np.concatenate([[], *(layer.curve.y for layer in layers if layer.curve)])
    if len(points) and (room := np.ptp(points) / 2):
        near = np.clip(curves, points.min() - room, points.max() + room)
        # A curve that is nowhere near the points must still be seen.
        lost = [layer.curve.y for layer in layers if layer.curve and not np.isin(layer.curve.y, near).any()]
        curves = np.concatenate([near[near > 0] if points.min() > 0 else near, *lost])
    return np.concatenate([points, curves, _marked(spec, side)])


def _layer(panel: Axes, layer: Layer, colour: str, shape: str, dashes: Any) -> tuple[Any, ...]:
    """Draw one series, and give what stands for it in the legend."""
    shown: list[Any] = []
    if layer.outside.x:
        faint = draw_markers(panel, *layer.outside.coordinates, colour=FAINT, marker=shape, depth=1.5)
        shown += [] if layer.points.x else [faint]
    if layer.excluded.x:
        draw_markers(panel, *layer.excluded.coordinates, colour=GREY, marker=shape, mfc="white", ms=5)
    if layer.extension:
        panel.plot(layer.extension.x, layer.extension.y, color=colour, lw=0.8, ls=":")
    if curve := layer.curve:
        if any(curve.u):
            low, high = np.subtract(curve.y, curve.u), np.add(curve.y, curve.u)
            shown.append(panel.fill_between(curve.x, low, high, color=colour, alpha=0.2, lw=0))
        shown += panel.plot(curve.x, curve.y, color=colour, lw=1.3, ls=dashes)
    if layer.is_joined:
        shown += panel.plot(layer.points.x, layer.points.y, color=colour, lw=0.8, ls=dashes)
    if layer.points.x:
        # A fit's points stay on top of another series that has the same ones.
        depth = 2.2 if layer.curve else 2
        shown.append(draw_markers(panel, *layer.points.coordinates, colour=colour, marker=shape, depth=depth))
    return tuple(shown)


def _mark(panel: Axes, level: Level, is_upright: bool, dashes: Any) -> tuple[Any, ...]:
    line, span = (panel.axvline, panel.axvspan) if is_upright else (panel.axhline, panel.axhspan)
    band = [span(level.value - level.u, level.value + level.u, color=INK, alpha=0.12, lw=0)] if level.u else []
    return (*band, line(level.value, color=INK, lw=0.9, ls=dashes))
