"""The models that find their own start, against SciPy's fit from the true parameters."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

from apps.analysis.fitting.catalogue import NAMED_MODELS
from apps.analysis.report.builder import build_report
from apps.analysis.report.plots import scatter_figure
from tests.analysis.helpers import analyse, codes

CURVES = {
    "decay": lambda x, a, tau, c: a * np.exp(-x / tau) + c,
    "gaussian": lambda x, a, centre, sigma, c: a * np.exp(-((x - centre) ** 2) / (2 * sigma**2)) + c,
    "lorentzian": lambda x, a, centre, gamma, c: a / (1 + ((x - centre) / gamma) ** 2) + c,
    "sine": lambda x, a, omega, phase, c: a * np.sin(omega * x + phase) + c,
    "damped-sine": lambda x, a, omega, phase, tau, c: a * np.exp(-x / tau) * np.sin(omega * x + phase) + c,
}
# Those that do not depend on where x is counted from.
COMPARED = {"tau", "sigma", "gamma", "omega", "offset"}


def log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def places(random, n):
    """From 0 to 1: even, jittered, at random, or with a gap."""
    even = np.linspace(0, 1, n)
    kinds = [even, even + random.uniform(-0.4, 0.4, n) / n, random.uniform(0, 1, n), even + 0.15 * (even > 0.6)]
    t = kinds[random.integers(len(kinds))]
    return (t - t.min()) / np.ptp(t)


def simulated(model, seed):
    """Shuffled x, y, and the true parameters for x counted from `origin`, which is also returned."""
    random = np.random.default_rng(seed)
    n, span, size = int(log_uniform(random, 30, 600)), log_uniform(random, 1e-6, 1e5), log_uniform(random, 1e-9, 1e6)
    x = span * random.permutation(places(random, n))
    amplitude, offset = size * random.choice([-1, 1]), size * random.choice([0, 1, -30, 1000])
    tau, phase = span * log_uniform(random, 6 / n, 1), random.uniform(-3, 3)
    omega = 2 * np.pi / span * log_uniform(random, 0.7, n / 3)
    peak = [span * random.uniform(0.1, 0.9), span * log_uniform(random, 3 / n, 0.25)]
    shape = {"decay": [tau], "sine": [omega, phase], "damped-sine": [max(omega, 3 / tau), phase, tau]}.get(model, peak)
    truth = [amplitude, *shape, offset]
    y = CURVES[model](x, *truth) + size * log_uniform(random, 1e-3, 0.08) * random.normal(size=n)
    # A decaying amplitude is reported at x = 0, so that must lie within some hundred decay times.
    origin = random.choice([0, -span, 100 * tau if "tau" in CURVES[model].__code__.co_varnames else 1e6 * span])
    return x + origin, y, truth, origin


def check_against_scipy(model, seed):
    x, y, truth, origin = simulated(model, seed)
    units = np.abs(truth) + abs(truth[0]) * (np.array(truth) == 0)

    def curve(x, *scaled):
        return CURVES[model](x - origin, *(scaled * units)) / abs(truth[0])

    found, covariance = curve_fit(curve, x, y / abs(truth[0]), truth / units, xtol=1e-13, ftol=1e-13, method="trf")
    analysis = analyse(columns={"x": x.tolist(), "y": y.tolist()}, fit={"model": model})
    assert not codes(analysis)
    fit = analysis.fits["f"]
    for (name, ours), value, u in zip(
        fit.parameters.items(), found * units, np.sqrt(np.diag(covariance)) * units, strict=True
    ):
        if name in COMPARED:
            assert (ours.value, ours.u) == (pytest.approx(value, abs=0.02 * u), pytest.approx(u, rel=0.02, abs=0))
    reported = CURVES[model](x, *(parameter.value for parameter in fit.parameters.values()))
    assert reported == pytest.approx(curve(x, *found) * abs(truth[0]), abs=0.02 * fit.residual_sd)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("model", CURVES)
def test_a_model_finds_the_minimum_that_the_true_parameters_lead_to(model, seed):
    check_against_scipy(model, seed)


@pytest.mark.parametrize("model", CURVES)
def test_every_parameter_has_the_covariance_of_a_direct_fit(model):
    x = np.linspace(2, 12, 80)
    truth = {"decay": [3, 4, 1], "sine": [3, 4, -2, 1], "damped-sine": [3, 4, -2, 5, 1]}.get(model, [-3, 6, 1.2, 1])
    y = CURVES[model](x, *truth) + np.random.default_rng(1).normal(0, 0.02, len(x))
    values, covariance = curve_fit(CURVES[model], x, y, truth, np.full(len(x), 0.02), absolute_sigma=True)
    fit = analyse(columns={"x": x.tolist(), "y": {"values": y.tolist(), "u": 0.02}}, fit={"model": model}).fits["f"]
    assert [parameter.value for parameter in fit.parameters.values()] == pytest.approx(values, rel=1e-5)
    assert np.array(fit.covariance) == pytest.approx(covariance, rel=1e-2, abs=1e-10)


@pytest.mark.parametrize("x", [np.arange(40) / 4, np.repeat(np.arange(20) / 2, 2) + np.tile([0, 1e-4], 20)])
@pytest.mark.parametrize("noise", [0, 0.05])
def test_a_wave_is_not_taken_for_its_alias(x, noise):
    y = np.sin(2.2 * x) + np.random.default_rng(2).normal(0, noise, len(x))
    fit = analyse(columns={"x": x.tolist(), "y": y.tolist()}, fit={"model": "sine"}).fits["f"]
    assert fit.parameters["omega"].value == pytest.approx(2.2, rel=0.01)


def test_a_cooling_curve_has_a_difference_for_its_amplitude_and_a_temperature_for_its_offset():
    t = np.arange(20.0)
    columns = {
        "x": {"unit": "min", "values": t.tolist()},
        "y": {"unit": "°C", "values": (60 * np.exp(-t / 5) + 20).tolist()},
    }
    wanted = {"step": ("amplitude", "K"), "room": ("offset", "K"), "time": ("tau", "s")}
    results = {name: {"formula": f"f.{parameter}", "unit": unit} for name, (parameter, unit) in wanted.items()}
    analysis = analyse(columns=columns, fit={"model": "decay"}, **results)
    assert [result.value for result in analysis.quantities.values()] == pytest.approx([60, 293.15, 300])


@pytest.mark.parametrize("model", CURVES)
@pytest.mark.parametrize("columns", [{"x": range(8), "y": [2] * 8}, {"x": [1] * 8, "y": range(8)}])
def test_points_without_a_shape_are_refused_without_asking_for_starting_values(model, columns):
    (problem,) = analyse(columns=columns, fit={"model": model}).problems
    assert (problem.code, "starting" in problem.message) == ("fit-undetermined", False)


def test_a_formula_that_is_spelled_like_a_model_stays_a_formula():
    fit = {"model": "damped-sine", "parameters": {"damped": {}}}
    analysis = analyse(columns={"x": [1, 2, 3], "y": [4, 5, 6]}, fit=fit, sine={"value": 2})
    assert analysis.fits["f"].parameters["damped"].value == pytest.approx(7)


@pytest.mark.parametrize("model", NAMED_MODELS.values(), ids=NAMED_MODELS)
def test_the_equation_shown_is_the_curve_fitted(model):
    x = np.linspace(1, 6, 40)
    shapes = {"sine": np.sin(3 * x), "damped-sine": np.sin(3 * x) / x}
    shapes |= dict.fromkeys(["decay", "exponential", "power"], np.exp(-x))
    y = shapes.get(model.name, 2 + np.exp(-((x - 3) ** 2)))
    columns, degree = {"x": x.tolist(), "y": y.tolist()}, 2 * model.takes_degree
    analysis = analyse(columns=columns, fit={"model": model.name} | ({"degree": degree} if degree else {}))
    fit = analysis.fits["f"]
    given = {name: {"value": parameter.value} for name, parameter in fit.parameters.items()}
    by_equation = analyse(x={"value": 2.5}, y=model.equation(degree), **given).quantities["y"]
    assert by_equation.value == pytest.approx(fit.curve.value(2.5))
    assert build_report(analysis).blocks


def test_many_periods_are_drawn_through_enough_places():
    x = np.linspace(0, 10, 400)
    analysis = analyse(columns={"x": x.tolist(), "y": np.sin(30 * x).tolist()}, fit={"model": "sine"})
    curve = scatter_figure(analysis, analysis.worksheet.fits["f"], analysis.fits["f"]).spec.curve
    assert np.interp(x, curve.x, curve.y) == pytest.approx(np.sin(30 * x), abs=0.01)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("model", "truth"), [("decay", [1e5, 0.7, 20]), ("gaussian", [1e4, 4, 0.4, 20])])
def test_counts_with_very_unequal_weights_reach_the_weighted_minimum(model, truth, seed):
    x = np.linspace(0, 10, 50)
    y = np.random.default_rng(seed).poisson(CURVES[model](x, *truth))
    values = curve_fit(CURVES[model], x, y, truth, np.sqrt(y))[0]
    columns = {"x": x.tolist(), "y": {"values": y.tolist(), "u": "counts"}}
    fit = analyse(columns=columns, fit={"model": model, "method": "weighted"}).fits["f"]
    assert [parameter.value for parameter in fit.parameters.values()] == pytest.approx(values, rel=1e-5)
