"""Every estimator that is not a fit finds a simulated truth within its 95 % interval as often as it claims."""

import numpy as np
import pytest

from apps.analysis import limits
from tests.intervals.harness import Scenarios
from tests.intervals.sheets import Sheet

SCENARIOS = Scenarios()
GAIN = {"percent": 1, "systematic": True}

READINGS = Sheet(
    three={"repeat": 3},
    ten={"repeat": 10, "u": 0.03},
    equal={"repeat": 3, "u": {"resolution": 1}},
    angle={"repeat": 5, "unit": "deg"},
    north="sin(angle)",
)


@SCENARIOS.add(trials=2000, limits=("readings that the resolution makes equal",))
def repeated_readings(rng):
    coarse = rng.uniform(10, 11)
    found = READINGS(
        three=rng.normal(10, 0.1, 3),
        ten=rng.normal(rng.normal(10, 0.03), 0.1, 10),
        equal=rng.normal(coarse, 0.01, 3).round(),
        angle=rng.normal(0.1, 0.5, 5) % 360,
    )
    return {
        "3 readings": (found("three"), 10),
        "10 readings and an instrument": (found("ten"), 10),
        "readings that the resolution makes equal": (found("equal"), coarse),
        "angles round 0": (found("north"), np.sin(np.radians(0.1))),
    }


COUNTS = Sheet(
    columns={"N": {"u": "counts"}},
    **{name: {"u": "counts"} for name in ("few", "many", "a", "b", "c")},
    again={"u": "counts", "repeat": 5},
    rate="weighted_mean(a, b / 3, c / 10)",
    weighted="weighted_mean(d.N)",
    plain="mean(d.N)",
    total="sum(d.N)",
)


@SCENARIOS.add(trials=1500)
def counts(rng):
    few, many, rate = rng.uniform(3, 20), rng.uniform(20, 200), rng.uniform(2, 6)
    singles = {"few": few, "many": many, "a": rate, "b": 3 * rate, "c": 10 * rate}
    drawn = {name: rng.poisson(mean, 1) for name, mean in singles.items()}
    found = COUNTS(**drawn, again=rng.poisson(few, 5), d_N=rng.poisson(rate, 50))
    return {
        "one count of 3 to 20": (found("few"), few),
        "one count of 20 to 200": (found("many"), many),
        "5 repeated counts": (found("again"), few),
        "weighted mean of 3 rates": (found("rate"), rate),
        "weighted mean of 50 counts": (found("weighted"), rate),
        "mean of 50 counts": (found("plain"), rate),
        "sum of 50 counts": (found("total"), 50 * rate),
    }


MEANS = Sheet(
    columns={"y": {}, "z": {}, "bars": {"u": [0.1, GAIN]}, "g": {}, "again": {"repeat": 3}},
    **{name: {"u": 0.1} for name in "abc"},
    plain="mean(d.y)",
    with_bars="mean(d.bars)",
    paired="mean(d.z) - mean(d.y)",
    groups="mean(where(d.z - d.y, d.g == 1)) - mean(where(d.z - d.y, d.g == 2))",
    repeated="mean(d.again)",
    several="mean(a, b, c)",
    middle="midrange(d.y)",
    middle_of_two="midrange(first(d.y), last(d.y))",
)


@SCENARIOS.add(trials=1500, limits=("midrange of 10 rows",))
def means(rng):
    y, group = rng.normal(10, 0.5, 10), np.repeat([1, 2], [4, 6])
    found = MEANS(
        d_y=y,
        d_z=rng.normal(y + 1, np.where(group == 1, 0.3, 0.1)),
        d_g=group,
        d_bars=rng.normal(10, 0.1, 10) * rng.normal(1, 0.01),
        d_again=rng.normal(10, 0.1, (10, 3)).tolist(),
        **{name: rng.normal(10, 0.1, 1) for name in "abc"},
    )
    return {
        "mean of 10 rows": (found("plain"), 10),
        "mean of rows with bars and a shared error": (found("with_bars"), 10),
        "difference of paired means": (found("paired"), 1),
        "difference of two groups": (found("groups"), 0),
        "mean of rows of 3 readings": (found("repeated"), 10),
        "mean of 3 quantities": (found("several"), 10),
        "midrange of 10 rows": (found("middle"), 10),
        "midrange of 2 values": (found("middle_of_two"), 10),
    }


SIZES = np.linspace(0.05, 0.3, 10)
WEIGHTED = Sheet(
    columns={
        "y": {"u": {"formula": "size"}},
        "low": {"u": {"formula": "size / 4"}},
        "size": {"values": SIZES.tolist()},
        "shares": {"u": {"percent": 10}},
        "again": {"repeat": 4},
    },
    a={"u": 0.1},
    b={"u": 0.2},
    c={"repeat": 5},
    e={"repeat": 5},
    **{f"of_{name}": f"weighted_mean(d.{name})" for name in ("y", "low", "shares", "again")},
    two="weighted_mean(a, b)",
    of_two_rows="weighted_mean(where(d.again, d.size < 0.1))",
    two_repeated="weighted_mean(c, e)",
)


@SCENARIOS.add(trials=800)
def weighted_means(rng):
    found = WEIGHTED(
        d_y=rng.normal(10, SIZES),
        d_low=rng.normal(10, SIZES),
        d_shares=rng.normal(10, 1, 10),
        d_again=rng.normal(10, SIZES, (4, 10)).T.tolist(),
        **{
            name: rng.normal(10, size, n)
            for name, size, n in [("a", 0.1, 1), ("b", 0.2, 1), ("c", 0.1, 5), ("e", 0.2, 5)]
        },
    )
    return {
        "10 rows": (found("of_y"), 10),
        "rows whose bars are a quarter of their scatter": (found("of_low"), 10),
        "rows with bars of 10 %": (found("of_shares"), 10),
        "rows of 4 readings": (found("of_again"), 10),
        "2 rows of 4 readings": (found("of_two_rows"), 10),
        "2 quantities": (found("two"), 10),
        "2 quantities of 5 readings": (found("two_repeated"), 10),
    }


X = np.linspace(0, 3, 61)
TIED = Sheet(
    columns={"x": {"values": X.tolist()}, "y": {"u": [0.02, GAIN]}, "bare": {}},
    area="integral(d.x, d.y)",
    apart="integral(d.x, where(d.y, abs(d.x - 1.5) > 0.49))",
    so_far="row(running_integral(d.x, d.y), 41)",
    total="row(running_sum(d.y), 41)",
    slope="row(derivative(d.x, d.y), 21)",
    step="mean(diff(d.y))",
    smoothed="row(smooth(d.y, 5), 21)",
    level="mean(smooth(d.bare, 5))",
)


@SCENARIOS.add()
def tied_rows(rng):
    found = TIED(d_y=rng.normal(np.sin(X), 0.02) * rng.normal(1, 0.01), d_bare=rng.normal(1, 0.1, len(X)))
    return {
        "integral": (found("area"), 1 - np.cos(3)),
        "integral of two stretches": (found("apart"), 1 - np.cos(1) + np.cos(2) - np.cos(3)),
        "running integral": (found("so_far"), 1 - np.cos(2)),
        "running sum": (found("total"), np.sin(X[:41]).sum()),
        "derivative": (found("slope"), np.cos(1)),
        "mean of differences": (found("step"), np.sin(3) / 60),
        "smoothed row": (found("smoothed"), np.sin(1)),
        "mean of smoothed rows without bars": (found("level"), 1),
    }


RUNS = Sheet(
    tables={
        "runs": {"columns": {"level": {"formula": "mean(d.y)"}, "bare": {"formula": "mean(d.z)"}}},
        "d": {"per": "runs", "columns": {"y": {"u": [0.1, GAIN]}, "z": {}}},
    },
    plain="mean(runs.level)",
    bare="mean(runs.bare)",
    weighted="weighted_mean(runs.bare)",
)


@SCENARIOS.add(trials=800)
def runs(rng):
    found = RUNS(
        d_y=(rng.normal(10, 0.1, (5, 4)) * rng.normal(1, 0.01)).tolist(), d_z=rng.normal(10, 0.1, (5, 4)).tolist()
    )
    return {
        "mean of 5 runs with one instrument": (found("plain"), 10),
        "mean of 5 runs without bars": (found("bare"), 10),
        "weighted mean of 5 runs": (found("weighted"), 10),
    }


CLASS = Sheet(
    x={"repeat": 5},
    scale={"value": 1, "u": 0.001},
    y="x scale",
    plain="mean(class.y)",
    weighted="weighted_mean(class.y)",
)


@SCENARIOS.add()
def whole_class(rng):
    true = 10 * rng.normal(1, 0.001)
    found = CLASS(teams=[{"x": rng.normal(10, 0.1, 5)} for _team in range(12)])
    return {"mean of 12 teams": (found("plain"), true), "weighted mean of 12 teams": (found("weighted"), true)}


FORMULAS = Sheet(
    a={"u": 0.1},
    b={"repeat": 4},
    near={"u": 1},
    ratio="a^2 / b",
    square="near^2",
    keys={"correlations": [{"between": ["p", "q"], "r": 0.8}]},
    p={"u": 0.1},
    q={"u": 0.2},
    difference="p - q",
)


@SCENARIOS.add(trials=2000)
def formulas(rng):
    near, (p, q) = rng.uniform(0, 4), rng.multivariate_normal([5, 3], [[0.01, 0.016], [0.016, 0.04]])
    found = FORMULAS(a=rng.normal(5, 0.1, 1), b=rng.normal(2, 0.1, 4), near=rng.normal(near, 1, 1), p=[p], q=[q])
    return {
        "a²/b": (found("ratio"), 12.5),
        "correlated inputs": (found("difference"), 2),
        "x² within 4 u of 0": (found("square"), near**2),
    }


LOPSIDED = Sheet(x={"u": 0.5}, y={"u": {"half_width": 0.5}}, z={"formula": "exp(x) y", "monte_carlo": True})


@SCENARIOS.add(trials=800)
def monte_carlo(rng):
    """With 20,000 draws each instead of a million."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "MONTE_CARLO_DRAWS", 20_000)
        found = LOPSIDED.analysis(x=rng.normal(1, 0.5, 1), y=rng.uniform(1.5, 2.5, 1)).monte_carlo["z"]
    return {"exp(x)·y": ((found.low, found.high), 2 * np.e)}


@pytest.mark.slow
@pytest.mark.parametrize("name", SCENARIOS)
def test_the_interval_holds_the_truth_95_times_in_100(name):
    SCENARIOS[name].check()
