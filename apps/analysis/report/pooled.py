"""The statistics of a pooled result, and the comparison of groups or methods."""

from collections.abc import Mapping
from itertools import combinations

from apps.analysis.classroom.pooled import Pooled, robust_spread
from apps.analysis.figures.specs import ErrorBar, ErrorBars
from apps.analysis.language import gettext as _
from apps.analysis.markup.elements import Rich, sentence
from apps.analysis.numbers.display import show_number
from apps.analysis.report import explanations, plots
from apps.analysis.report.blocks import Block, Row, Table
from apps.analysis.report.phrases import (
    at_precision,
    paragraph,
    percent_of_confidence,
    result_text,
    symbol,
    working_value,
)
from apps.analysis.report.quantities import FEWEST_FOR_A_HISTOGRAM, normality
from apps.analysis.statistics.comparison import compare
from apps.analysis.statistics.distributions import coverage_factor
from apps.analysis.uncertainty.estimate import Estimate
from apps.analysis.worksheet.definitions import ColumnDefinition

MOST_GROUPS = 6


def pooled_statistics(key: str, column: ColumnDefinition, pooled: Pooled) -> list[Block]:
    summary, mean = pooled.summary, pooled.mean
    if summary.sem is None:
        return [paragraph(_("Only one team has a result so far, so there is no scatter to show."), tone="note")]

    def size(number: float | None) -> str:
        return show_number(number, 3, column.unit.label)

    confidence, k = percent_of_confidence(mean), coverage_factor(mean.conventions.confidence, summary.n - 1)
    low, high = (at_precision(mean.value + sign * mean.expanded, mean, mean.expanded) for sign in (-1, 1))
    scatter_alone = _("{confidence} t interval from the scatter alone (t = {t})")
    lines = {
        _("Teams with a result, n"): str(summary.n),
        _("Mean"): working_value(summary.mean, summary.sem, column.unit),
        _("Median"): working_value(robust_spread(pooled.values)[0], summary.sem, column.unit),
        _("Standard deviation, s"): size(summary.sd),
        _("Typical error that a team claims for itself"): pooled.claimed and size(pooled.claimed),
        _("Error of the mean, s/√n"): size(summary.sem),
        scatter_alone.format(confidence=confidence, t=show_number(k, 3)): f"± {size(k * summary.sem)}",
        _("Random part of the uncertainty"): size(pooled.random),
        _("Error that all teams share"): size(pooled.shared) if pooled.shared else _("none"),
        _("Mean with both"): result_text(mean),
        _("Its {confidence} interval").format(confidence=confidence): not mean.is_limit
        and _("{low} to {high}").format(low=low.removesuffix(f"\u00a0{mean.unit.label}"), high=high),
        _("Weighted mean"): pooled.weighted and result_text(pooled.weighted),
    }
    rows = [Row([[name], [text]]) for name, text in lines.items() if isinstance(text, str)]
    caption = sentence(_("The class’s values of {name}, pooled."), name=symbol(column))
    table = Table(f"pooled-{key}", caption, [[_("Statistic")], [_("Value")]], rows, "lr")
    tested = normality(pooled.values) if summary.n >= FEWEST_FOR_A_HISTOGRAM else []
    return [table, *_scatter_against_claims(pooled), paragraph(_more_teams(pooled)), *tested]


def _scatter_against_claims(pooled: Pooled) -> list[Block]:
    found = pooled.consistency
    if found is None or not found.dof or not pooled.summary.sd:
        return []
    facts = _("The teams scatter {ratio} times as much as they claim (χ² = {chi2}, {p}).").format(
        ratio=show_number(pooled.summary.sd / pooled.claimed, 2),
        chi2=show_number(found.chi2, 3),
        p=explanations.p_text(found.p),
    )
    if found.p < 0.05:
        return [
            paragraph(
                facts, _("That is too much: an error is underrated or missing, or there is a blunder."), tone="warning"
            )
        ]
    if found.p > 0.95:
        return [
            paragraph(facts, _("That is too little: the errors are overrated, or the teams share them."), tone="note")
        ]
    return [paragraph(facts, _("So their error estimates are realistic."), tone="good")]


def _more_teams(pooled: Pooled) -> str:
    if pooled.enough_teams is None:
        return _("The teams share no error that is accounted for, so four times as many would halve the uncertainty.")
    if pooled.enough_teams > 10_000:
        return _("The error that all teams share is slight, so four times as many would halve the uncertainty.")
    text = _(
        "From about {n} teams on, the error that all share outweighs the random part, and more teams would hardly help."
    )
    return text.format(n=pooled.enough_teams)


def comparison_blocks(key: str, column: ColumnDefinition, results: Mapping[str, tuple[Estimate, int]]) -> list[Block]:
    """Named results side by side, each with its number of teams, and every pair of them compared."""
    shown = dict(list(results.items())[:MOST_GROUPS])
    rows = [
        Row([[f"{place}. {name}"], [str(n)], [result_text(result)]])
        for place, (name, (result, n)) in enumerate(shown.items(), 1)
    ]
    header: list[Rich] = [[_("Compared")], [_("Teams")], [symbol(column)]]
    blocks: list[Block] = [
        Table(key, sentence(_("The means of {name}, side by side."), name=symbol(column)), header, rows, "lrr")
    ]
    for (first, (a, _n)), (second, (b, _m)) in combinations(shown.items(), 2):
        said = explanations.comparison(a, compare(a, b))
        blocks.append(
            paragraph(_("“{first}” against “{second}”:").format(first=first, second=second), said.text, tone=said.tone)
        )
    bars = [ErrorBar(str(place), result.value, result.u) for place, (result, _n) in enumerate(shown.values(), 1)]
    caption: Rich = [_("The same means with their error bars, numbered as in the table.")]
    return [*blocks, plots.error_bar_figure(key, caption, ErrorBars("", plots.axis_of(column), bars))]
