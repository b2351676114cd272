"""Drawing each kind of figure. Shapes and dashes tell things apart, so nothing depends on colour."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from apps.analysis.figures.axes import Frame, frame_for
from apps.analysis.figures.overlay import draw_overlay
from apps.analysis.figures.panels import (
    ACCENT,
    CHARACTER,
    FAINT,
    GREY,
    INK,
    TINT,
    WARM,
    bar_ends,
    draw_legend,
    draw_markers,
    left_margin,
    legend_shape,
    stacked_panels,
    tall_enough,
)
from apps.analysis.figures.specs import (
    Axis,
    ErrorBar,
    ErrorBars,
    FigureSpec,
    Histogram,
    Level,
    Overlay,
    Scatter,
    Shares,
)
from apps.analysis.numbers.display import show_exact

# In spans of the other values.
FAR_OFF = 4


def _scatter(spec: Scatter, width: float) -> Figure:
    groups = (spec.points, spec.excluded, spec.outside)
    x_frame = frame_for(
        spec.x_axis, np.concatenate([bar_ends(group.x, group.ux) for group in groups]), int(width * 1.3)
    )
    y_frame = frame_for(spec.y_axis, np.concatenate([bar_ends(group.y, group.uy) for group in groups]), 7)
    frames = [y_frame]
    if spec.residuals:
        reach = bar_ends(spec.residuals, spec.points.uy)
        frames.append(frame_for(Axis(spec.residual_label), np.concatenate([reach, -reach]), 3))
    rows, columns = legend_shape([curve.label for curve in (spec.curve, *spec.guides) if curve], width)
    figure, panels = stacked_panels(width, [tall_enough(2.0, y_frame), 0.7][: len(frames)], left_margin(*frames), rows)
    main, entries = panels[0], []
    if curve := spec.curve:
        line = main.plot(curve.x, curve.y, color=ACCENT, lw=1.3)[0]
        band = curve.u and main.fill_between(
            curve.x, np.subtract(curve.y, curve.u), np.add(curve.y, curve.u), color=TINT, lw=0
        )
        entries.append(((band, line) if band else line, curve.label))
    entries += [(main.plot(guide.x, guide.y, color=WARM, lw=0.8, ls="--")[0], guide.label) for guide in spec.guides]
    if spec.outside.x:
        draw_markers(main, *spec.outside.coordinates, colour=FAINT)
    draw_markers(main, *spec.points.coordinates)
    if spec.excluded.x:
        draw_markers(main, *spec.excluded.coordinates, colour=GREY, mfc="white", ms=5)
    if spec.residuals:
        if curve and curve.u:
            panels[1].fill_between(curve.x, np.negative(curve.u), curve.u, color=TINT, lw=0)
        panels[1].plot(x_frame.limits, [0, 0], color=ACCENT, lw=1)
        draw_markers(panels[1], spec.points.x, spec.residuals, spec.points.ux, spec.points.uy)
    for panel, frame in zip(panels, frames, strict=True):
        frame.apply(panel, "y")
        x_frame.apply(panel, "x", labelled=panel is panels[-1])
    draw_legend(main, entries, columns)
    return figure


def _histogram(spec: Histogram, width: float) -> Figure:
    normal, reference = spec.normal, spec.reference
    shown = [*spec.edges, *(normal.x if normal else []), *([reference.value] if reference else [])]
    top = max(*spec.counts, *(normal.y if normal else []), 1) * 1.08
    ticks = [tick for tick in frame_for(Axis(""), [0, top], 5).ticks if tick % 1 == 0 and 0 <= tick <= top]
    y_frame = Frame(spec.count_label, "linear", (0, top), ticks, [show_exact(tick) for tick in ticks])
    rows, columns = legend_shape([item.label for item in (normal, reference) if item], width)
    figure, (panel,) = stacked_panels(width, [1.7], left_margin(y_frame), rows)
    panel.bar(spec.edges[:-1], spec.counts, np.diff(spec.edges), align="edge", color=TINT, edgecolor=ACCENT, lw=0.7)
    entries = [(panel.plot(normal.x, normal.y, color=INK, lw=1.2)[0], normal.label)] if normal else []
    if reference:
        entries.append((panel.axvline(reference.value, color=WARM, lw=1.3, ls="--"), reference.label))
    y_frame.apply(panel, "y")
    frame_for(spec.x_axis, shown, int(width * 1.3)).apply(panel, "x")
    draw_legend(panel, entries, columns)
    return figure


def _shares(spec: Shares, width: float) -> Figure:
    """Each name stands above its bar, where a phone has room for it too."""
    figure, (panel,) = stacked_panels(width, [0.33 * len(spec.names)], 0.3, 0)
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
    y_frame = frame_for(spec.y_axis, bar_ends([item.value for item in shown], [item.u for item in shown]), 6)
    own_label = spec.own_label if any(bar.style == "own" for bar in spec.bars) else ""
    rows, columns = legend_shape([own_label, *(level.label for level in (spec.pooled, spec.reference) if level)], width)
    figure, (panel,) = stacked_panels(
        width, [tall_enough(1.2 if len(spec.bars) < 5 else 1.8, y_frame)], left_margin(y_frame), rows
    )
    entries = []
    styles: dict[str, dict[str, Any]] = {
        "plain": {},
        "excluded": {"colour": GREY, "mfc": "white", "ms": 5},
        "own": {"colour": WARM, "marker": "D", "ms": 5.5},
    }
    for style, look in styles.items():
        if chosen := [(place, bar.value, 0.0, bar.u) for place, bar in enumerate(spec.bars) if bar.style == style]:
            entries.append(
                (draw_markers(panel, *zip(*chosen, strict=True), **look), own_label if style == "own" else "")
            )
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
    draw_legend(panel, entries, columns)
    return figure


_DRAWINGS: dict[type, Callable[[Any, float], Figure]] = {
    Scatter: _scatter,
    Overlay: draw_overlay,
    Histogram: _histogram,
    Shares: _shares,
    ErrorBars: _error_bars,
}


def draw(spec: FigureSpec, width: float) -> Figure:
    """Draw a figure `width` inches wide. A kind that has no drawing raises `KeyError`."""
    return _DRAWINGS[type(spec)](spec, width)
