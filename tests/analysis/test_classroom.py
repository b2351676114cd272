import numpy as np
import pytest
from scipy import stats

from apps.analysis.classroom.blunders import find_blunders
from apps.analysis.classroom.pooled import pool
from apps.analysis.report.blocks import Report
from apps.analysis.report.classroom import Audience, class_blocks
from apps.analysis.report.text import report_as_text
from apps.analysis.worksheet import Entry
from tests.analysis.helpers import analyse

VALUES = [12.22, 12.91, 12.43, 12.75, 12.57, 12.42, 13.06, 12.64, 12.15, 12.46, 12.63, 12.6, 12.1, 11.91, 11.86, 12.3]


def class_of(values, u=0.2, **more):
    teams = [{"x": Entry([str(value)]), "l": Entry(["1.00"])} for value in values]
    return analyse(teams=teams, x={"u": u}, l={}, k={"value": 1, "u": 0.003}, y="k x l", pooled="mean(class.y)", **more)


def flags(analysis):
    return [(blunder.team, blunder.kind) for blunder in find_blunders(analysis)]


@pytest.mark.parametrize(
    ("extra", "kind"),
    [
        ([1240], "unit"),
        ([0.0124], "unit"),
        ([744], "unit"),
        ([15.5], "outlier"),
        ([-12.4], "outlier"),
        ([12.51] * 5, "copied"),
    ],
)
def test_each_kind_of_blunder_is_flagged_and_nothing_else(extra, kind):
    assert flags(class_of(VALUES + extra)) == [(16 + index, kind) for index in range(len(extra))]


def test_clean_classes_are_seldom_flagged():
    generator = np.random.default_rng(7)
    flagged = sum(len(flags(class_of(generator.normal(12.4, 0.3, 29).round(2)))) for _class in range(40))
    assert flagged / (40 * 29) < 0.01


def test_coarse_readings_that_many_share_are_no_copies():
    assert flags(class_of([12, 13, 12, 11, 12, 13, 14, 12, 11, 13, 12, 10, 13, 13, 11, 11, 11, 14])) == []


def test_a_whole_table_handed_in_twice_or_in_another_unit():
    generator = np.random.default_rng(1)
    rows = [(np.arange(1, 6) * 2.0 + generator.normal(0, 0.2, 5)).round(2) for _team in range(8)]
    rows += [rows[0], rows[1] * 1000]
    teams = [{"d.x": Entry([1, 2, 3, 4, 5]), "d.y": Entry(list(row))} for row in rows]
    assert flags(analyse(teams=teams, columns={"x": {}, "y": {}})) == [(0, "copied"), (8, "copied"), (9, "unit")]


def test_a_value_outside_its_plausible_range_is_flagged_even_in_a_class_of_one():
    assert flags(analyse(teams=[{"x": Entry(["173"])}], x={"unit": "m", "plausible": ["50 cm", 2.5]})) == [(0, "range")]


def test_the_pooled_statistics():
    analysis = class_of(VALUES)
    pooled, mean, sd = pool(analysis, analysis.worksheet.columns["class.y"]), np.mean(VALUES), np.std(VALUES, ddof=1)
    assert (pooled.claimed, pooled.random, pooled.shared) == pytest.approx((0.2, sd / 4, 0.003 * mean))
    assert (pooled.weighted.value, pooled.weighted.u) == pytest.approx((mean, np.hypot(sd / 4, 0.003 * mean)))
    assert pooled.consistency.p == pytest.approx(stats.chi2.sf(15 * sd**2 / 0.04, 15))
    assert pooled.enough_teams == np.ceil((sd / (0.003 * mean)) ** 2)
    text = report_as_text(Report("", class_blocks(analysis, Audience())))
    assert all(
        words in text
        for words in ("That is too much", "Shapiro–Wilk", f"about {pooled.enough_teams} teams", "Weighted mean")
    )


def test_what_groups_share_cancels_in_their_comparison():
    analysis = analyse(
        teams=[{"x": Entry([value])} for value in (10, 12, 14, 18)],
        x={},
        k={"value": 0, "u": 50},
        y="x + k",
        pooled="mean(class.y)",
    )
    text = " ".join(report_as_text(Report("", class_blocks(analysis, Audience(groups=["A", "A", "B", "B"])))).split())
    assert f"z = {5 / 5**0.5:.2f} times" in text


def test_a_fit_and_a_weighted_mean_on_the_class_survive_a_team_without_an_error_bar():
    points = [(1, "2.1 ± 0.1"), (2, "3.9 ± 0.1"), (3, "99"), (4, "8.1 ± 0.1"), (5, "oops"), (6, "1e300 ± 1")]
    teams = [{"x": Entry([x]), "y": Entry([y])} for x, y in points]
    analysis = analyse(
        teams=teams, x={}, y={}, w="weighted_mean(class.y)", keys={"fits": {"f": {"x": "class.x", "y": "class.y"}}}
    )
    assert analysis.fits["f"].parameters["slope"].value == pytest.approx(np.polyfit([1, 2, 4], [2.1, 3.9, 8.1], 1)[0])
    assert analysis.quantities["w"].value == pytest.approx(4.7)
