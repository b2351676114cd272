"""Values read off a table or a fitted curve."""

import numpy as np
import pytest
from scipy import stats

from apps.analysis.report.builder import build_report
from tests.analysis.helpers import analyse, codes, value_and_u

C, A = np.arange(6) / 2, np.array([0.015, 0.161, 0.317, 0.472, 0.622, 0.781])
LINE = stats.linregress(C, A)
S = np.sqrt(np.sum((A - LINE.slope * C - LINE.intercept) ** 2) / 4)


def textbook(y, own=S):
    """The uncertainty of x from a calibration line, for a y whose own is `own`."""
    of_line = 1 / 6 + (y - A.mean()) ** 2 / (LINE.slope**2 * np.sum((C - C.mean()) ** 2))
    return np.sqrt(own**2 + S**2 * of_line) / LINE.slope


def calibrated(**quantities):
    return analyse(columns={"x": C.tolist(), "y": A.tolist()}, fit={}, **quantities)


@pytest.mark.parametrize("reading", [{}, {"u": {"resolution": 0.001}}, {"u": "last-digit", "value": "0.400"}])
def test_an_unknown_scatters_as_the_standards_did(reading):
    found = calibrated(A={"value": 0.4} | reading, same="2 A / 2", c="x_at(f, A)", again="x_at(f, same)", d="c - again")
    assert value_and_u(found.quantities["c"]) == pytest.approx(((0.4 - LINE.intercept) / LINE.slope, textbook(0.4)))
    assert (found.quantities["d"].u, found.problems) == (pytest.approx(0, abs=1e-12), [])
    assert "Scatter of the standards" in str(build_report(found).blocks)


def test_the_unknown_and_the_line_share_their_degrees_of_freedom():
    assert calibrated(A={"value": 0.4}, c="x_at(f, A)").quantities["c"].dof == pytest.approx(4)


@pytest.mark.parametrize(
    ("level", "y", "own"),
    [
        ({"formula": "0.4"}, 0.4, 0),
        ({"value": 0}, 0, 0),
        ({"value": 0.4, "u": 0}, 0.4, 0),
        ({"value": 0.4, "u": 0.001}, 0.4, 0.001),
        ({"value": "0.400 ± 0.001"}, 0.4, 0.001),
        ({"readings": [0.399, 0.401]}, 0.4, 0.001),
    ],
)
def test_an_exact_level_and_a_reading_with_its_own_uncertainty_get_no_more(level, y, own):
    found = calibrated(A=level, c="x_at(f, A)", zero="x_at(f, 0)").quantities
    assert (found["c"].u, found["zero"].u) == pytest.approx((textbook(y, own), textbook(0, 0)))


def test_each_unknown_in_a_column_has_its_own_scatter():
    columns = {"x": C.tolist(), "y": A.tolist(), "A": [0.4] * 6, "c": {"formula": "x_at(f, A)"}}
    found = analyse(columns=columns, fit={}, first="row(d.c, 1)", gap="row(d.c, 1) - row(d.c, 2)").quantities
    assert (found["first"].u, found["gap"].u) == pytest.approx((textbook(0.4), np.sqrt(2) * S / LINE.slope))


def test_an_unknown_takes_the_standards_error_bars_if_the_fit_does():
    columns = {"x": C.tolist(), "y": {"values": A.tolist(), "u": 0.01}}
    found = analyse(columns=columns, fit={}, A={"value": 0.4}, c="x_at(f, A)")
    assert found.quantities["c"].u == pytest.approx(textbook(0.4) * 0.01 / S)


def test_a_line_that_may_be_level_cannot_be_read_backwards_or_crossed_with_its_like():
    columns = {"x": range(6), "y": [1.0, 1.2, 0.9, 1.1, 1.0, 1.2], "z": [1.1, 1.0, 1.2, 0.9, 1.1, 1.0]}
    fits = {"f": {"x": "d.x", "y": "d.y"}, "g": {"x": "d.x", "y": "d.z"}}
    found = analyse(columns=columns, keys={"fits": fits}, a="x_at(f, 1.05)", b="crossing(f, g)")
    assert codes(found) == {("quantities.a", "ambiguous-inverse"), ("quantities.b", "no-crossing")}


@pytest.mark.parametrize(
    ("x", "y", "at", "expected"),
    [
        ([0.1, 2.9, 1.5, 0.4, -1.3], [4, 20, 35, 36, 37], 0, 36 + 0.4 / 1.7),
        ([2, 0, 1, 3, 6, 5], [1, 2, 3, 4, 5, 6], 4, 4 + 1 / 3),
        ([0, 3, 2, -1], [0, 6, 4, -2], 1, 2),
        ([0, 2, 4, 6, 8, 3, 5], [0, 4, 9, 4, 0, 7, 7], 5.5, 5.5),
    ],
    ids=["falling branch", "rising branch", "shuffled", "rows added near a peak"],
)
def test_interpolating_joins_only_rows_that_are_neighbours(x, y, at, expected):
    found = analyse(columns={"x": x, "y": y}, q=f"interpolate(d.x, d.y, {at})")
    assert (found.quantities["q"].value, found.problems) == (pytest.approx(expected), [])


def test_interpolating_on_a_loop_lists_both_answers_and_gives_none():
    columns = {"x": [0, 2, 4, 2, 0], "y": [0, 1, 4, 3, 0.5]}
    found = analyse(columns=columns, q="interpolate(d.x, d.y, 3)", top="interpolate(d.x, d.y, 4)")
    (problem,) = found.problems
    assert (list(found.quantities), problem.level, "2.5; 3.5" in problem.message) == (["top"], "error", True)


def test_a_crossing_does_not_bridge_rows_that_a_condition_leaves_out():
    columns = {"x": range(9), "y": [4, 3, 2, 9, 9, 9, -1, 0.5, 2]}
    found = analyse(columns=columns, q="crossing(d.x, where(d.y, d.y < 5), 1)")
    assert found.quantities["q"].value == pytest.approx(7 + 1 / 3)
