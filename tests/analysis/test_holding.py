"""Which teams are held out of a class's result. `python -m tests.analysis.test_holding` prints the rates."""

import numpy as np
import pytest

from apps.analysis.classroom.far_off import far_off
from apps.analysis.classroom.holding import Decision, HeldOut, left_out, readings_digest
from apps.analysis.worksheet import Entry, compile_worksheet, evaluate
from apps.experiments.library import library_source

SIZES = (3, 4, 5, 8, 15, 30)
# Each gives n honest teams' values and the error bars that they claim.
HONEST = {
    "right bars": lambda rng, n: (rng.normal(9.8, 0.1, n), np.full(n, 0.1)),
    "bars five times too small": lambda rng, n: (rng.normal(9.8, 0.1, n), np.full(n, 0.02)),
    "no bars": lambda rng, n: (rng.normal(9.8, 0.1, n), np.zeros(n)),
    "a coarse scale": lambda rng, n: (rng.normal(9.8, 0.05, n).round(1), np.zeros(n)),
    "unequal bars": lambda rng, n: (rng.normal(9.8, bars := 0.1 * rng.lognormal(0, 0.6, n)), bars),
    "wide scatter": lambda rng, n: (rng.normal(9.8, 2, n), np.full(n, 0.4)),
    "about zero": lambda rng, n: (rng.normal(0, 1, n), np.full(n, 0.2)),
}


def share_held_by_chance(kind, n, classes):
    rng = np.random.default_rng([n, *kind.encode()])
    return sum(len(far_off(*HONEST[kind](rng, n))) for _class in range(classes)) / (n * classes)


def share_caught(n, factor, classes, scatter=0.02):
    rng, caught = np.random.default_rng(n), 0
    for _class in range(classes):
        values = rng.normal(9.8, 9.8 * scatter, n) * [factor, *[1] * (n - 1)]
        caught += far_off(values, scatter * np.abs(values)) == [0]
    return caught / classes


def analysed(source, teams, decisions=None):
    entries = [{name: Entry(np.atleast_1d(cells).tolist()) for name, cells in team.items()} for team in teams]
    decisions = [(decisions or {}).get(row, Decision()) for row in range(len(teams))]
    return evaluate(compile_worksheet(source), None, entries, lambda analysis: left_out(analysis, decisions))


def held(analysis):
    reasons = analysis.tables["class"].excluded.items()
    return {row: reason.blunder.kind for row, reason in reasons if isinstance(reason, HeldOut)}


def pendulums(rng, n):
    """Return simulated teams of the library's pendulum, with lengths of their own choice."""
    lengths = rng.uniform(15, 200, n)
    times = [100 * np.pi * np.sqrt(length / 980.6) + rng.normal(0, 0.2, 5) for length in lengths]
    return [{"l": round(x + rng.normal(0, 0.15), 1), "t": t.round(2)} for x, t in zip(lengths, times, strict=True)]


def share_of_pendulums_held(n, classes):
    rng, source = np.random.default_rng(n), library_source("pendulum-swings")
    return sum(len(held(analysed(source, pendulums(rng, n)))) for _class in range(classes)) / (n * classes)


MEAN = 'format = 1\n[quantities]\nx = { u = 0.1 }\nnote = { plausible = [0, 1] }\nall = { formula = "mean(class.x)" }'
PENDULUM = """
format = 1
[quantities]
l = { unit = "cm", u = 0.2 }
T = { unit = "s", u = 0.005 }
g = { unit = "m/s^2", formula = "4 pi^2 l / T^2" }
all = { unit = "m/s^2", formula = "mean(class.g)" }
"""
LINE = 'format = 1\nquantities = { x = {}, y = { u = 0.1 } }\nfits.f = { x = "class.x", y = "class.y" }'


@pytest.mark.parametrize("kind", HONEST)
def test_honest_teams_are_hardly_ever_held_out(kind):
    assert np.mean([share_held_by_chance(kind, n, 100) for n in (3, 4, 8)]) < 0.005


@pytest.mark.slow
@pytest.mark.parametrize("n", [3, 4, 12])
def test_nor_are_honest_teams_of_the_librarys_pendulum(n):
    assert share_of_pendulums_held(n, 60) < 0.005


@pytest.mark.parametrize("n", [3, 4])
@pytest.mark.parametrize("factor", [10, 0.1, 100, 4, 0.25, 2, 0.5, -1])
def test_a_blunder_is_caught_in_a_class_of_three_or_four(n, factor):
    assert share_caught(n, factor, 50) > 0.95


def test_a_miscounted_swing_is_caught_in_a_class_that_measures_closely():
    assert share_caught(4, (50 / 49) ** 2, 50, scatter=0.001) > 0.9


def test_a_length_of_923_cm_leaves_the_class_with_the_others_mean():
    readings = [(92.1, 1.927), (923, 1.929), (92.6, 1.930)]
    analysis = analysed(PENDULUM, [{"l": length, "T": period} for length, period in readings])
    others = [4 * np.pi**2 * length / 100 / period**2 for length, period in readings[::2]]
    assert (list(held(analysis)), analysis.quantities["all"].value) == ([1], pytest.approx(np.mean(others)))


def test_a_short_pendulum_is_no_wrong_unit():
    readings = [(100, 2.006), (101, 2.017), (99.5, 2.000), (100.4, 2.011), (10.0, 0.637)]
    assert held(analysed(PENDULUM, [{"l": length, "T": period} for length, period in readings])) == {}


def test_directions_on_both_sides_of_zero_all_count():
    teams = [{"x": value} for value in (0.1, 0.2, 0.05, 0.15, 0.1, 0.2, 359.9)]
    assert held(analysed(MEAN.replace("u = 0.1", 'u = 0.1, unit = "°"'), teams)) == {}


def test_blunders_do_not_mask_each_other():
    values = [9.7, 9.8, 9.9, 9.85, 9.75, 98, 97, 0.98]
    assert set(held(analysed(MEAN, [{"x": value} for value in values]))) == {5, 6, 7}


def test_a_value_out_of_range_is_held_out_only_if_the_class_uses_it():
    assert held(analysed(MEAN, [{"x": 1, "note": 5}])) == {}
    assert held(analysed(MEAN.replace("u = 0.1", "plausible = [2, 3]"), [{"x": 1, "note": 5}])) == {0: "range"}


def test_an_excluded_team_is_no_yardstick():
    teams = [{"x": value} for value in (98, 98.1, 9.8)]
    assert held(analysed(MEAN, teams, {0: Decision("In mm"), 1: Decision("In mm")})) == {}


def test_a_point_far_from_the_classs_line_is_held_out():
    points = [(1, 2.1), (2, 3.9), (3, 6.0), (4, 81), (5, 10.1), (6, 11.9), (7, 14.1)]
    analysis = analysed(LINE, [{"x": x, "y": y} for x, y in points])
    slope = np.polyfit(*np.delete(points, 3, axis=0).T, 1)[0]
    assert (list(held(analysis)), analysis.fits["f"].parameters["slope"].value) == ([3], pytest.approx(slope))


def test_copied_readings_count_once_and_coarse_ones_that_agree_all_count():
    source, rng = MEAN.replace("u = 0.1", "repeat = 5"), np.random.default_rng(1)
    teams = [{"x": rng.normal(60, 0.3, 5).round(2)} for _team in range(15)]
    assert held(analysed(source, [*teams, teams[2], teams[2]])) == {15: "copied", 16: "copied"}
    assert held(analysed(source, [{"x": rng.normal(60, 0.04, 5).round(1)} for _team in range(20)])) == {}


def test_nothing_that_follows_from_a_secret_holds_a_team_out():
    source = MEAN.replace("class.x", "class.y") + '\nk = { value = 5, secret = true }\ny = { formula = "x - k" }'
    assert held(analysed(source, [{"x": value} for value in (9.7, 9.8, 9.9, 98)])) == {}


def test_a_digest_follows_the_readings_and_not_their_names_or_units():
    def digest(source, **cells):
        return readings_digest(analysed(source, [cells]).teams[0])

    moved = PENDULUM.replace('l = { unit = "cm"', 'z = { unit = "m"').replace(" l /", " z /")
    assert digest(PENDULUM, l="92.3", T="1.9") == digest(moved, z="92.3 cm", T="1.90")
    assert digest(PENDULUM, l="92.3", T="1.9") != digest(PENDULUM, l="92.4", T="1.9")


if __name__ == "__main__":
    print("Teams in the class:", *SIZES)
    rows = {kind: [share_held_by_chance(kind, n, 2000) for n in SIZES] for kind in HONEST}
    rows["the library's pendulum"] = [share_of_pendulums_held(n, 600 // n) for n in SIZES]
    rows |= {f"caught, × {factor}": [share_caught(n, factor, 500) for n in SIZES] for factor in (10, 0.1, 2, 0.5, 1.2)}
    for name, shares in rows.items():
        print(f"{name:28}", *(f"{100 * share:7.2f} %" for share in shares))
