"""The place and height of a noisy peak lie within their 95 % intervals as often as those claim."""

import numpy as np
import pytest

from tests.intervals.harness import Scenarios
from tests.intervals.sheets import Sheet

SCENARIOS = Scenarios()
SHAPES = {
    "gaussian": lambda z: np.exp(-(z**2) / 2),
    "lorentzian": lambda z: 1 / (1 + z**2),
    "skewed": lambda z: np.exp(1 - z - np.exp(-z)),
}


def add_peak(name, shape, rows, width, noise, has_bars=True, sign=1, smoothed=0, **options):
    """A peak of height 1, whose centre lies anywhere between two rows near the middle. `width` is in rows."""
    column, extreme = f"smooth(d.y, {smoothed})" if smoothed else "d.y", "max" if sign > 0 else "min"
    columns = {"x": {"values": list(range(rows))}, "y": {"u": noise} if has_bars else {}}
    height = {} if smoothed else {"height": f"{extreme}({column})"}
    sheet = Sheet(columns, place=f"at_{extreme}(d.x, {column})", **height)

    def trial(rng):
        centre = 0.45 * rows + rng.uniform()
        curve = SHAPES[shape]((np.arange(rows) - centre) / width)
        found, truths = sheet(d_y=sign * rng.normal(curve, noise)), {"place": centre, "height": sign * curve.max()}
        return {label: (found(label), truths[label]) for label in ("place", *height)}

    SCENARIOS.add(name, **options)(trial)


add_peak("broad-peak", "gaussian", 141, 43, 0.0125)
add_peak("broad-dip-without-bars", "lorentzian", 200, 30, 0.02, has_bars=False, sign=-1)
add_peak("skewed-peak", "skewed", 200, 25, 0.02)
add_peak("weak-peak", "gaussian", 300, 25, 0.15, trials=1500)
add_peak("peak-of-few-rows", "gaussian", 25, 5, 0.03)
add_peak("smoothed-peak", "gaussian", 200, 40, 0.03, smoothed=7)
add_peak("sharp-peak", "lorentzian", 60, 1.5, 0.02, limits=("place",))
add_peak("few-rows-without-bars", "gaussian", 21, 5, 0.03, has_bars=False)


PLATEAU = Sheet({"y": {}}, top="max(d.y)")


@SCENARIOS.add()
def plateau(rng):
    y = rng.normal(1 - np.exp(-np.arange(150) / 12), 0.02)
    return {"height": (PLATEAU(d_y=y)("top"), 1)}


@pytest.mark.slow
@pytest.mark.parametrize("name", SCENARIOS)
def test_the_interval_holds_the_truth_95_times_in_100(name):
    SCENARIOS[name].check()
