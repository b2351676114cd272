"""Angles on both sides of 0, against the same angles written without the jump."""

import math

import numpy as np
import pytest
from scipy import stats

from tests.analysis.helpers import analyse, value_and_u

TYPED, PLAIN = [359.8, 0.3, 359.9, 0.2, 0.1], np.array([-0.2, 0.3, -0.1, 0.2, 0.1])


@pytest.mark.parametrize(("unit", "scale"), [("deg", 1), ("rad", math.pi / 180)])
def test_readings_rows_and_columns_average_the_short_way_round(unit, scale):
    typed, expected = [scale * angle for angle in TYPED], (scale * PLAIN.mean(), scale * stats.sem(PLAIN))
    found = analyse(
        columns={"a": {"unit": unit, "values": typed}, "b": {"unit": unit, "repeat": 5, "values": [typed] * 5}},
        readings={"unit": unit, "readings": typed},
        column={"unit": unit, "formula": "mean(d.a)"},
        in_a_row={"unit": unit, "formula": "first(d.b)"},
        several={"unit": unit, "formula": "mean(" + ", ".join(f"row(d.a, {n})" for n in range(1, 6)) + ")"},
        s={"unit": unit, "formula": "sd(d.a)"},
    )
    for name in ("readings", "column", "in_a_row", "several"):
        assert value_and_u(found.quantities[name]) == pytest.approx(expected)
    assert found.quantities["s"].value == pytest.approx(scale * PLAIN.std(ddof=1))
    assert not found.problems


@pytest.mark.parametrize(
    ("angles", "mean"),
    [([359.0, 358, 0], 359), ([179.0, -179, -177], -179), ([10.0, 350], 0), (range(10, 351, 20), 180), ([0, 720], 360)],
)
def test_a_mean_stays_on_the_scale_of_its_readings_and_a_rotation_is_not_wrapped(angles, mean):
    found = analyse(columns={"a": {"unit": "deg", "values": list(angles)}}, q={"unit": "deg", "formula": "mean(d.a)"})
    assert found.quantities["q"].value == pytest.approx(mean)


def test_numbers_that_are_no_angles_are_not_wrapped():
    assert analyse(x={"unit": "m", "readings": TYPED}).quantities["x"].value == pytest.approx(np.mean(TYPED))


def test_weighted_means_midranges_and_comparisons_go_the_short_way_round():
    found = analyse(
        columns={"a": {"unit": "deg", "values": [359.9, 0.3], "u": 0.2, "reference": 0}},
        a={"unit": "deg", "value": "359.9 ± 0.2", "reference": 0.2},
        b={"unit": "deg", "value": "0.3 ± 0.2"},
        two={"unit": "deg", "formula": "weighted_mean(a, b)"},
        rows={"unit": "deg", "formula": "weighted_mean(d.a)"},
        middle={"unit": "deg", "formula": "midrange(a, b)"},
        twice_round={"unit": "deg", "value": "720 ± 1", "reference": 360},
    )
    assert [found.quantities[name].value for name in ("two", "rows", "middle")] == pytest.approx([0.1] * 3)
    assert (found.comparisons["a"].z, found.comparisons["twice_round"].z) == pytest.approx((1.5, 360))
    assert found.row_scores["d.a"] == pytest.approx([0.5, 1.5])


def test_a_logged_angle_goes_on_past_the_end_of_its_scale():
    columns = {"a": {"unit": "deg", "values": [340, 350, 0, 10]}, "step": {"unit": "deg", "formula": "diff(a)"}}
    assert analyse(columns=columns).columns["d.step"].value[1:] == pytest.approx([10, 10, 10])
