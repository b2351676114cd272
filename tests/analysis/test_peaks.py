"""The place and height of a top: by one row where that stands out, through the noise where not, or refused."""

import math

import numpy as np
import pytest

from tests.analysis.helpers import analyse, codes, value_and_u

X = np.arange(450.0, 591.0)
NOISE = np.random.default_rng(1).normal(0, 0.01, len(X))
BROAD = 0.8 * np.exp(-(((X - 520) / 43) ** 2) / 2) + NOISE


def top(x, y, u=None, formula="at_max(d.x, d.y)"):
    return analyse(columns={"x": x, "y": {"values": list(map(float, y))} | ({"u": u} if u else {})}, q=formula)


@pytest.mark.parametrize("u", [0.01, None, {"resolution": 0.001}])
def test_a_noisy_top_is_found_through_its_noise_whatever_its_bars_say(u):
    place, height = (top(X, BROAD, u, formula).quantities["q"] for formula in ("at_max(d.x, d.y)", "max(d.y)"))
    assert abs(place.value - 520) < 2.5 * place.u < 2.5
    assert abs(height.value - 0.8) < 2.5 * height.u < BROAD.max() - 0.8


def test_a_dip_is_a_peak_upside_down_and_the_order_of_the_rows_does_not_matter():
    order = np.random.default_rng(2).permutation(len(X))
    dip = top(X[order], -BROAD[order], 0.01, "at_min(d.x, d.y)").quantities["q"]
    assert value_and_u(dip) == pytest.approx(value_and_u(top(X, BROAD, 0.01).quantities["q"]))


def test_a_noisy_top_keeps_the_errors_that_its_rows_share():
    columns = {
        "x": {"values": X.tolist(), "u": {"standard": 2, "systematic": True}},
        "y": {"values": BROAD.tolist(), "u": [0.01, {"percent": 5, "systematic": True}]},
    }
    found = analyse(columns=columns, place="at_max(d.x, d.y)", height="max(d.y)").quantities
    assert found["place"].u_systematic == pytest.approx(2)
    assert found["height"].u_systematic == pytest.approx(0.05 * found["height"].value)


def test_a_sharp_peak_is_its_row():
    y = np.exp(-np.abs(X - 500)) + NOISE
    assert value_and_u(top(X, y, 0.01).quantities["q"]) == pytest.approx((500, 1 / math.sqrt(12)))
    assert value_and_u(top(X, y, 0.01, "max(d.y)").quantities["q"]) == pytest.approx((y.max(), 0.01))


def test_the_largest_of_values_that_trace_no_curve_is_the_largest():
    assert top(X, NOISE, 0.01, "max(d.y)").quantities["q"].value == NOISE.max()


def test_equal_rows_give_their_middle_and_their_whole_width():
    assert value_and_u(top([1, 2, 3, 4], [0, 5, 5, 0]).quantities["q"]) == pytest.approx((2.5, 2 / math.sqrt(12)))


@pytest.mark.parametrize(
    ("y", "code"),
    [
        (X / 500, "at-the-end"),
        (0.8 * np.exp(-(((X - 592) / 43) ** 2) / 2) + NOISE, "at-the-end"),
        (NOISE, "at-the-end"),
        (np.exp(-(((X - 480) / 8) ** 2)) + np.exp(-(((X - 550) / 8) ** 2)) + NOISE / 5, "several-peaks"),
    ],
)
def test_a_top_that_the_rows_do_not_settle_has_no_place(y, code):
    found = top(X, y, 0.01)
    assert "q" not in found.quantities
    assert codes(found) == {("quantities.q", code)}


def test_a_sweep_out_and_back_has_its_peak_on_one_branch_or_at_its_tip():
    there_and_back = np.r_[X, X[-2::-1]]
    place = top(there_and_back, np.r_[BROAD, -BROAD[1:]], 0.01).quantities["q"]
    assert value_and_u(place) == pytest.approx(value_and_u(top(X, BROAD, 0.01).quantities["q"]))
    assert top([0, 10, 20, 30, 24, 13, 1], [0, 1, 2, 3, 2, 1, 0]).quantities["q"].value == 30
