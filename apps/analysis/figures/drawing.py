"""Drawing each kind of figure. Shapes and dashes tell things apart, so nothing depends on colour."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from apps.analysis.arrays import Array, Reals
from apps.analysis.figures.axes import Frame, frame_for
from apps.analysis.figures.specs import (
    Axis,
    ErrorBar,
    ErrorBars,
    FigureSpec,
    Histogram,
    Level,
    Markers,
    Scatter,
    Shares,
)
from apps.analysis.numbers.display import show_exact

INK, ACCENT, TINT, WARM, GREY = "#1f2933", "#0b6285", "#c5dde8", "#b4500a", "#6b7680"
# In inches.
CHARACTER, LINE, BELOW, EDGE = 0.075, 0.2, 0.5, 0.14
CAPPED_UP_TO = 120
# In spans of the other values.
FAR_OFF = 4


def draw(spec: FigureSpec, width: float) -> Figure:
    match spec:
        case Scatter():
            return _scatter(spec, width)
        case Histogram():
            return _histogram(spec, width)
        case Shares():
            return _shares(spec, width)
        case ErrorBars():
            return _error_bars(spec, width)


def _panels(width: float, heights: Sequence[float], left: float, legend_rows: int) -> tuple[Figure, list[Axes]]:
    """Panels from the top down, with room above them for the legend."""
    gap = 0.1
    total = BELOW + sum(heights) + gap * (len(heights) - 1) + EDGE + LINE * legend_rows
    figure, panels, bottom = Figure(figsize=(width, total)), [], BELOW
    for height in reversed(heights):
        panels.append(figure.add_axes((left / width, bottom / total, 1 - (left + EDGE) / width, height / total)))
        bottom += height + gap
    for panel in panels:
        panel.set_title("", y=1.0)  # A fixed place spares matplotlib from measuring all else to find one.
    return figure, panels[::-1]


def _left_of(*frames: Frame) -> float:
    return 0.36 + CHARACTER * max(frame.widest for frame in frames)


def _tall_enough(height: float, frame: Frame) -> float:
    """For the axis's label."""
    return min(max(height, 0.88 * CHARACTER * len(frame.label)), 4.0)


def _legend_shape(labels: Sequence[str], width: float) -> tuple[int, int]:
    """Rows and columns."""
    labels = [label for label in labels if label]
    if sum(0.5 + CHARACTER * 0.9 * len(label) for label in labels) < width - 0.7:
        return bool(labels), max(len(labels), 1)
    columns = max(int((width - 0.7) / (0.5 + CHARACTER * 0.9 * max(map(len, labels)))), 1)
    return -(-len(labels) // columns), columns


def _legend(panel: Axes, entries: list[tuple[Any, str]], columns: int) -> None:
    if entries := [entry for entry in entries if entry[1]]:
        panel.legend(*zip(*entries, strict=True), loc="lower left", bbox_to_anchor=(0, 1.01), ncols=columns)


def _markers(panel: Axes, x: Reals, y: Reals, ux: Reals, uy: Reals, *, colour: str = INK, **style: Any) -> Any:
    """All bars are one line with gaps, which draws many times faster than `errorbar`."""
    x, y, few = np.asarray(x), np.asarray(y), len(x) <= CAPPED_UP_TO
    for size, vertical in ((np.asarray(ux), False), (np.asarray(uy), True)):
        if size.any():
            along, across = (y, x) if vertical else (x, y)
            gaps = np.full(len(x), np.nan)
            ends = np.column_stack([along - size, along + size, gaps]).ravel()
            fixed = np.column_stack([across, across, gaps]).ravel()
            cap = ("_" if vertical else "|") if few else ""
            panel.plot(*((fixed, ends) if vertical else (ends, fixed)), color=colour, lw=0.8, marker=cap, ms=4, mew=0.8)
    return panel.plot(x, y, ls="", **{"marker": "o", "ms": 4 if few else 1.8, "color": colour, "mew": 0.9} | style)[0]


def _reach(centres: Reals, sizes: Reals) -> Array:
    centres, sizes = np.asarray(centres, dtype=float), np.asarray(sizes if len(sizes) else 0.0)
    return np.concatenate([centres, centres - sizes, centres + sizes])


def _scatter(spec: Scatter, width: float) -> Figure:
    groups: tuple[Markers, Markers] = (spec.points, spec.excluded)
    x_frame = frame_for(spec.x_axis, np.concatenate([_reach(group.x, group.ux) for group in groups]), int(width * 1.3))
    y_frame = frame_for(spec.y_axis, np.concatenate([_reach(group.y, group.uy) for group in groups]), 7)
    frames = [y_frame]
    if spec.residuals:
        reach = _reach(spec.residuals, spec.points.uy)
        frames.append(frame_for(Axis(spec.residual_label), np.concatenate([reach, -reach]), 3))
    rows, columns = _legend_shape([curve.label for curve in (spec.curve, *spec.guides) if curve], width)
    figure, panels = _panels(width, [_tall_enough(2.0, y_frame), 0.7][: len(frames)], _left_of(*frames), rows)
    main, entries = panels[0], []
    if curve := spec.curve:
        line = main.plot(curve.x, curve.y, color=ACCENT, lw=1.3)[0]
        band = curve.u and main.fill_between(
            curve.x, np.subtract(curve.y, curve.u), np.add(curve.y, curve.u), color=TINT, lw=0
        )
        entries.append(((band, line) if band else line, curve.label))
    entries += [(main.plot(guide.x, guide.y, color=WARM, lw=0.8, ls="--")[0], guide.label) for guide in spec.guides]
    _markers(main, **vars(spec.points))
    if spec.excluded.x:
        _markers(main, **vars(spec.excluded), colour=GREY, mfc="white", ms=5)
    if spec.residuals:
        if curve and curve.u:
            panels[1].fill_between(curve.x, np.negative(curve.u), curve.u, color=TINT, lw=0)
        panels[1].plot(x_frame.limits, [0, 0], color=ACCENT, lw=1)
        _markers(panels[1], spec.points.x, spec.residuals, spec.points.ux, spec.points.uy)
    for panel, frame in zip(panels, frames, strict=True):
        frame.apply(panel, "y")
        x_frame.apply(panel, "x", labelled=panel is panels[-1])
    _legend(main, entries, columns)
    return figure


def _histogram(spec: Histogram, width: float) -> Figure:
    normal, reference = spec.normal, spec.reference
    shown = [*spec.edges, *(normal.x if normal else []), *([reference.value] if reference else [])]
    top = max(*spec.counts, *(normal.y if normal else []), 1) * 1.08
    ticks = [tick for tick in frame_for(Axis(""), [0, top], 5).ticks if tick % 1 == 0 and 0 <= tick <= top]
    y_frame = Frame(spec.count_label, "linear", (0, top), ticks, [show_exact(tick) for tick in ticks])
    rows, columns = _legend_shape([item.label for item in (normal, reference) if item], width)
    figure, (panel,) = _panels(width, [1.7], _left_of(y_frame), rows)
    panel.bar(spec.edges[:-1], spec.counts, np.diff(spec.edges), align="edge", color=TINT, edgecolor=ACCENT, lw=0.7)
    entries = [(panel.plot(normal.x, normal.y, color=INK, lw=1.2)[0], normal.label)] if normal else []
    if reference:
        entries.append((panel.axvline(reference.value, color=WARM, lw=1.3, ls="--"), reference.label))
    y_frame.apply(panel, "y")
    frame_for(spec.x_axis, shown, int(width * 1.3)).apply(panel, "x")
    _legend(panel, entries, columns)
    return figure


def _shares(spec: Shares, width: float) -> Figure:
    """Each name stands above its bar, where a phone has room for it too."""
    figure, (panel,) = _panels(width, [0.33 * len(spec.names)], 0.3, 0)
    places, longest = -np.arange(len(spec.names)), int((width - 1.0) / (0.9 * CHARACTER))
    low, high = min(0, *spec.percents), max(100, *spec.percents)
    panel.barh(places, spec.percents, 0.3, color=ACCENT)
    for place, name, percent in zip(places, spec.names, spec.percents, strict=True):
        shortened = name if len(name) <= longest else name[: longest - 1] + "…"
        panel.text(low, place + 0.26, f"{shortened}: {show_exact(percent, '%', 2)}", fontsize=8.5)
    frame_for(Axis(spec.label), [low, high], 6).apply(panel, "x")
    panel.set(xlim=(low, high), ylim=(places[-1] - 0.4, 0.6))
    panel.yaxis.set_visible(False)
    panel.spines["left"].set_visible(False)
    return figure


def _level(panel: Axes, level: Level, colour: str, dashes: str, band: dict[str, Any]) -> tuple[Any, str]:
    line = panel.axhline(level.value, color=colour, lw=1.2, ls=dashes)
    if not level.u:
        return line, level.label
    return (panel.axhspan(level.value - level.u, level.value + level.u, lw=0, zorder=0, **band), line), level.label


def _strays(spec: ErrorBars) -> list[ErrorBar]:
    """Excluded values so far off that showing them would squash the rest into a line. An arrow points to each."""
    kept = [bar for bar in spec.bars if bar.style != "excluded"] or spec.bars
    low, high = min(bar.value - bar.u for bar in kept), max(bar.value + bar.u for bar in kept)
    far = FAR_OFF * (high - low) or np.inf
    return [bar for bar in spec.bars if bar.style == "excluded" and not low - far < bar.value < high + far]


def _error_bars(spec: ErrorBars, width: float) -> Figure:
    strays = _strays(spec)
    shown = [item for item in (*spec.bars, spec.pooled, spec.reference) if item and item not in strays]
    y_frame = frame_for(spec.y_axis, _reach([item.value for item in shown], [item.u for item in shown]), 6)
    own_label = spec.own_label if any(bar.style == "own" for bar in spec.bars) else ""
    rows, columns = _legend_shape(
        [own_label, *(level.label for level in (spec.pooled, spec.reference) if level)], width
    )
    figure, (panel,) = _panels(
        width, [_tall_enough(1.2 if len(spec.bars) < 5 else 1.8, y_frame)], _left_of(y_frame), rows
    )
    entries = []
    styles: dict[str, dict[str, Any]] = {
        "plain": {},
        "excluded": {"colour": GREY, "mfc": "white", "ms": 5},
        "own": {"colour": WARM, "marker": "D", "ms": 5.5},
    }
    for style, look in styles.items():
        if chosen := [(place, bar.value, 0.0, bar.u) for place, bar in enumerate(spec.bars) if bar.style == style]:
            entries.append((_markers(panel, *zip(*chosen, strict=True), **look), own_label if style == "own" else ""))
    for place, bar in enumerate(spec.bars):
        if bar in strays:
            edge, arrow = (y_frame.limits[1], "^") if bar.value > y_frame.limits[1] else (y_frame.limits[0], "v")
            panel.plot([place], [edge], marker=arrow, color=GREY, mfc="white", ms=6, clip_on=False)
    if spec.pooled:
        entries.append(_level(panel, spec.pooled, ACCENT, "-", {"color": TINT}))
    if spec.reference:
        entries.append(_level(panel, spec.reference, WARM, "--", {"color": WARM, "alpha": 0.13}))
    longest = max(len(bar.label) for bar in spec.bars)
    every = int(len(spec.bars) * (longest + 1.5) * CHARACTER / (width - 0.7)) + 1
    places = list(range(0, len(spec.bars), every))
    limits = (-0.8, len(spec.bars) - 0.2)
    Frame(spec.x_label, "linear", limits, list(map(float, places)), [spec.bars[place].label for place in places]).apply(
        panel, "x"
    )
    y_frame.apply(panel, "y")
    _legend(panel, entries, columns)
    return figure
