"""The worked examples of Annex H of the GUM, each as a worksheet, against the figures that the Guide prints.

JCGM 100:2008, Evaluation of measurement data – Guide to the expression of uncertainty in measurement.
"""

import pytest

from apps.analysis.uncertainty.combining import covariance
from tests.analysis.helpers import analyse, value_and_u


def printed(*figures):
    """Figures as printed, each good to half a unit of its last digit."""
    return tuple(pytest.approx(float(text), abs=0.5 * 10.0 ** -len(text.partition(".")[2])) for text in figures)


def correlation(a, b):
    return covariance(a.number, b.number) / (a.u * b.u)


def test_h1_calibration_of_an_end_gauge():
    comparator = [{"standard": 5.8, "dof": 24}, {"standard": 3.9, "dof": 5}, {"standard": 6.7, "dof": 8}]
    found = analyse(
        l_s={"unit": "nm", "value": "50.000623 mm", "u": {"expanded": "0.075 µm", "k": 3, "dof": 18}},
        d={"unit": "nm", "value": 215, "u": comparator},
        alpha_s={"unit": "1/K", "value": 11.5e-6, "u": {"half_width": 2e-6}},
        theta={"unit": "Δ°C", "value": -0.1, "u": [0.2, {"half_width": 0.5, "distribution": "arcsine"}]},
        d_alpha={"unit": "1/K", "value": 0, "u": {"half_width": 1e-6, "dof": 50}},
        d_theta={"unit": "Δ°C", "value": 0, "u": {"half_width": 0.05, "dof": 2}},
        l={"unit": "nm", "formula": "l_s + d - l_s (d_alpha theta + alpha_s d_theta)"},
        keys={"conventions": {"confidence": 0.99}},
    )
    length = found.quantities["l"]
    assert value_and_u(length) == printed("50000838", "32")
    contributions = {row.source: row.contribution for row in length.budget}
    assert tuple(contributions[name] for name in ("l_s", "d", "d_alpha", "d_theta")) == printed(
        "25", "9.7", "2.9", "16.6"
    )
    assert length.dof == pytest.approx(16.7, abs=0.1)
    # The Guide cuts the degrees of freedom to 16, and multiplies the rounded 32 nm.
    assert (length.k, length.expanded) == pytest.approx((2.92, 93), rel=0.012)
    assert not found.problems


def test_h2_simultaneous_resistance_and_reactance():
    columns = {
        "V": {"unit": "V", "values": [5.007, 4.994, 5.005, 4.990, 4.999]},
        "I": {"unit": "mA", "values": [19.663, 19.639, 19.640, 19.685, 19.678]},
        "phi": {"unit": "rad", "values": [1.0456, 1.0438, 1.0468, 1.0428, 1.0433]},
    }
    formulas = {"Z": "mean(d.V) / mean(d.I)", "R": "Z cos(mean(d.phi))", "X": "Z sin(mean(d.phi))"}
    found = analyse(columns=columns, **{name: {"unit": "ohm", "formula": text} for name, text in formulas.items()})
    r, x, z = (found.quantities[name] for name in "RXZ")
    assert (r.value, x.value, z.value) == printed("127.732", "219.847", "254.260")
    assert (r.u, x.u, z.u) == pytest.approx((0.071, 0.295, 0.236), abs=0.001)
    assert (correlation(r, x), correlation(r, z), correlation(x, z)) == printed("-0.588", "-0.485", "0.993")
    assert not found.problems


def test_h3_calibration_of_a_thermometer():
    readings = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
    corrections = [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]
    columns = {
        "t": {"unit": "°C", "values": readings},
        "x": {"unit": "Δ°C", "formula": "t - 20[°C]"},
        "y": {"unit": "Δ°C", "values": corrections},
    }
    found = analyse(columns=columns, fit={}, at_30={"unit": "Δ°C", "formula": "f(30[°C] - 20[°C])"})
    intercept, slope = (found.fits["f"].parameters[name] for name in ("intercept", "slope"))
    assert (*value_and_u(intercept), *value_and_u(slope)) == printed("-0.1712", "0.0029", "0.00218", "0.00067")
    assert (correlation(intercept, slope), found.fits["f"].residual_sd) == printed("-0.930", "0.0035")
    assert value_and_u(found.quantities["at_30"]) == printed("-0.1494", "0.0041")
    assert found.quantities["at_30"].dof == pytest.approx(9)
