"""Two columns as a figure's points, and what its caption must say of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from apps.analysis.arrays import Mask, Reals
from apps.analysis.figures.specs import Axis, Markers
from apps.analysis.fitting.fit import points_of
from apps.analysis.language import gettext as _
from apps.analysis.report.tracing import MOST_POINTS, drawable, thinned
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.definitions import CLASS, ColumnDefinition, FitDefinition
from apps.analysis.worksheet.fit_rows import rows_outside


@dataclass(frozen=True)
class PlottedPoints:
    """Those `excluded` from the table, those `outside` a fit, and the rest. `total` counts the last two unthinned."""

    used: Markers
    outside: Markers
    excluded: Markers
    total: int


def plotted_points(
    analysis: Analysis,
    x: ColumnDefinition,
    y: ColumnDefinition,
    fit: FitDefinition | None = None,
    only: Mask | None = None,
) -> PlottedPoints | None:
    """None while a column is missing or concealed, or no row is left."""
    if x.name not in analysis.columns or y.name not in analysis.columns:
        return None
    ys = analysis.columns[y.name]
    ys = ys if only is None else replace(ys, value=np.where(only, ys.value, np.nan))
    points = points_of(analysis.columns[x.name], ys, analysis.worksheet.conventions.linear)
    excluded = np.isin(points.rows, list(analysis.tables[x.table].excluded))
    if excluded.all():
        return None
    outside = rows_outside(analysis.state, fit)[points.rows.astype(int)] if fit else np.zeros_like(excluded)

    def markers(rows: Reals) -> Markers:
        if x.table == CLASS:  # The order of its rows would tell whose each point is.
            rows = rows[np.argsort(points.x[rows], kind="stable")]
        across, up, ux, uy = (drawable(values[rows]) for values in (points.x, points.y, points.ux, points.uy))
        if x.table == CLASS:
            return Markers(across, up, ux, uy)
        run = analysis.state.run_index if x.per else 0
        return Markers(across, up, ux, uy, points.rows[rows].astype(int).tolist(), f"tables.{x.table}", run)

    used, faint = (thinned(np.flatnonzero(rows & ~excluded), points.y, points.x) for rows in (~outside, outside))
    hollow = np.flatnonzero(excluded)[:MOST_POINTS]
    return PlottedPoints(markers(used), markers(faint), markers(hollow), int((~excluded).sum()))


def point_notes(groups: Sequence[PlottedPoints], x_axis: Axis, y_axes: Sequence[Axis]) -> list[str]:
    """Sentences for a caption. Each group has its own axis among `y_axes`."""
    notes = []
    if any(group.outside.x for group in groups):
        notes.append(_("Faint points are not used in the fit."))
    if any(group.excluded.x for group in groups):
        notes.append(_("Hollow points are excluded."))
    shown = sum(len(group.used.x) + len(group.outside.x) for group in groups)
    if shown < (total := sum(group.total for group in groups)):
        notes.append(
            _("{shown} of the {total} points are drawn: the highest and lowest of each stretch.").format(
                shown=shown, total=total
            )
        )
    if any(
        axis.scale == "log" and min(values, default=1) <= 0
        for group, y_axis in zip(groups, y_axes, strict=True)
        for axis, values in ((x_axis, group.used.x + group.outside.x), (y_axis, group.used.y + group.outside.y))
    ):
        notes.append(_("Values that are not positive cannot be shown on a logarithmic axis."))
    return notes
