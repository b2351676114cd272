"""Splitting a plot's series: by run, by the words of a column, and down to the rows that meet its conditions."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from apps.analysis.arrays import Mask
from apps.analysis.formulas.conditions import plain_words
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.conditions import rows_meeting
from apps.analysis.worksheet.definitions import PlotDefinition, Series
from apps.analysis.worksheet.running_curves import is_ready


@dataclass(frozen=True, eq=False)
class SeriesPart:
    """What gets one entry in the legend. `analysis` is the run's, and `names` tell it from the series' other parts."""

    series: Series
    analysis: Analysis
    names: tuple[str, ...] = ()
    rows: Mask | None = None


def parts_of(analysis: Analysis, plot: PlotDefinition) -> Iterator[SeriesPart]:
    for series in plot.series:
        per = series.columns[0].per if series.columns else None
        if per is None:
            yield from _by_rows(SeriesPart(series, analysis), plot)
        for run in analysis.runs_in_use(per):
            yield from _by_rows(SeriesPart(series, run, (run.run_title,)), plot)


def _by_rows(whole: SeriesPart, plot: PlotDefinition) -> Iterator[SeriesPart]:
    series, analysis = whole.series, whole.analysis
    if not (series.columns and (series.conditions or series.by)):
        yield whole
    elif is_ready(analysis.state, series):
        scratch = analysis.state.for_team(analysis.entries)
        met = rows_meeting(scratch, plot, series.conditions, series.columns[0].table)
        words = analysis.texts[series.by.name] if series.by else [""] * len(met)
        groups = np.array([plain_words(word) for word in words], dtype=str)
        for first in np.sort(np.unique(groups[met], return_index=True)[1]):
            row = np.flatnonzero(met)[first]
            names = (*whole.names, words[row]) if words[row] else whole.names
            yield SeriesPart(series, analysis, names, met & (groups == groups[row]))
