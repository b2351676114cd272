"""Where a fit's uncertainties come from when its error bars cannot be taken as they stand."""

import numpy as np
import pytest

from tests.analysis.helpers import analyse, codes, value_and_u

X = np.arange(1.0, 9)
NOISE = np.array([0.3, -0.2, 0.1, -0.4, 0.2, 0.3, -0.3, 0.1])


def slope(y, x=X, fit=None, **columns):
    return analyse(columns={"x": x.tolist(), "y": y, **columns}, fit=fit or {}).fits["f"].parameters["slope"]


@pytest.mark.parametrize(("bar", "errors", "scaled"), [(0.2, None, False), (0.1, None, True), (0.1, "stated", False)])
def test_bars_that_chi_squared_contradicts_give_way_to_the_scatter_unless_they_are_asked_for(bar, errors, scaled):
    y = 2 * X + NOISE
    found = analyse(columns={"x": X.tolist(), "y": {"values": y.tolist(), "u": bar}}, fit={"errors": errors})
    covariance = np.polyfit(X, y, 1, w=np.full(8, 1 / bar), cov=scaled or "unscaled")[1]
    result = found.fits["f"].parameters["slope"]
    assert (result.u, result.dof) == pytest.approx((np.sqrt(covariance[0, 0]), 6 if scaled else np.inf))
    assert codes(found) == {("fits.f", "poor-fit")}


def test_bars_from_three_readings_a_row_are_pooled():
    spread = np.array([0.5, 0.0, 0.6, 0.4, 0.01, 0.7, 0.5, 0.6])
    readings = (2 * X + NOISE)[:, None] + spread[:, None] * [-1, 0, 1]
    found = slope({"values": readings.tolist(), "repeat": 3})
    pooled = np.sqrt(np.mean(spread**2) / 3)
    expected = np.polyfit(X, 2 * X + NOISE, 1)[0], pooled / np.sqrt(np.sum((X - X.mean()) ** 2))
    assert (*value_and_u(found), found.dof) == pytest.approx((*expected, 16))


def test_a_slip_in_one_reading_widens_only_its_own_row():
    readings = (2 * X + NOISE)[:, None] + [-0.5, 0, 0.5]
    readings[0, 0] += 100
    assert slope({"values": readings.tolist(), "repeat": 3}).value == pytest.approx(2, abs=0.05)


def test_bars_in_percent_do_not_favour_the_low_readings():
    x = np.repeat(X, 2)
    y = {"values": (2 * x * np.tile([0.9, 1.1], 8)).tolist(), "u": {"percent": 10}}
    assert slope(y, x, {"model": "proportional"}).value == pytest.approx(2)
    assert slope(y, x, {"model": "proportional", "method": "weighted"}).value < 1.97


def test_the_scatter_of_a_running_sum_allows_for_its_shared_readings():
    steps, design, sums = 2 + NOISE, np.vander(X, 2), np.tri(8)
    gains = np.linalg.pinv(design)
    left = np.eye(8) - design @ gains
    variance = np.sum((left @ sums @ steps) ** 2) / np.sum((left @ sums) ** 2)
    found = slope({"formula": "running_sum(a)"}, a=steps.tolist())
    assert value_and_u(found) == pytest.approx(
        (gains[0] @ sums @ steps, np.sqrt(variance * np.sum((gains[0] @ sums) ** 2)))
    )
    assert found.dof < 6
