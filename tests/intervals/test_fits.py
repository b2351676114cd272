"""Fits, and what is read off them, find a simulated truth within their 95 % interval as often as they claim."""

import math

import numpy as np
import pytest

from apps.analysis.worksheet import compile_worksheet, evaluate
from tests.intervals.harness import HIGHEST, LOWEST, Scenarios

SCENARIOS = Scenarios()
X = np.linspace(1, 10, 8)
TRIALS, FIRST_LOOK = 1000, 200


def run(columns, fits, **quantities):
    """Evaluate a table `d` of arrays or (array, keys), fits that are of d.y on d.x by default, and quantities."""

    def column(given):
        values, keys = given if isinstance(given, tuple) else (given, {})
        return {"formula": values} if isinstance(values, str) else {"values": np.asarray(values).tolist(), **keys}

    document = {
        "format": 1,
        "tables": {"d": {"columns": {name: column(given) for name, given in columns.items()}}},
        "fits": {name: {"x": "d.x", "y": "d.y"} | keys for name, keys in fits.items()},
        "quantities": {name: {"formula": q} if isinstance(q, str) else q for name, q in quantities.items()},
    }
    return evaluate(compile_worksheet(document))


def parameters(analysis, label="f", **truths):
    fit = analysis.fits.get(label)
    prefix = "" if label == "f" else f"{label}: "
    return {prefix + name: (fit and fit.parameters[name], truth) for name, truth in truths.items()}


def lines(columns, fits):
    analysis = run(columns, fits)
    return {key: found for name in fits for key, found in parameters(analysis, name, slope=2, intercept=1).items()}


@SCENARIOS.add(trials=TRIALS)
def line_with_bars_on_y(rng):
    bars = np.linspace(0.1, 0.4, len(X))
    fits = {errors: {"errors": errors} for errors in ("stated", "scatter")}
    fits |= {"default": {}, "ordinary_stated": {"method": "ordinary", "errors": "stated"}}
    return lines({"x": X, "y": (rng.normal(2 * X + 1, bars), {"uncertainties": bars.tolist()})}, fits)


@SCENARIOS.add(trials=TRIALS)
def line_with_the_larger_errors(rng):
    x = np.linspace(1, 10, 20)
    return lines({"x": x, "y": (rng.normal(2 * x + 1, 0.2), {"u": 0.2})}, {"f": {"errors": "larger"}})


@SCENARIOS.add(trials=TRIALS)
def line_with_bars_five_times_too_small(rng):
    return lines({"x": X, "y": (rng.normal(2 * X + 1, 0.5), {"u": 0.1})}, {"f": {}})


@SCENARIOS.add(trials=TRIALS)
def line_with_bars_from_three_readings(rng):
    readings = rng.normal(2 * X[:, None] + 1, 0.3, (len(X), 3))
    return lines({"x": X, "y": (readings, {"repeat": 3})}, {"f": {}})


@SCENARIOS.add(trials=TRIALS)
def line_with_bars_in_percent(rng):
    x = np.linspace(1, 10, 100)
    return lines({"x": x, "y": ((2 * x + 1) * rng.normal(1, 0.05, len(x)), {"u": {"percent": 5}})}, {"f": {}})


@SCENARIOS.add(trials=TRIALS)
def line_with_bars_on_both(rng):
    columns = {"x": (rng.normal(X, 0.2), {"u": 0.2}), "y": (rng.normal(2 * X + 1, 0.3), {"u": 0.3})}
    return lines(columns, {"orthogonal": {}, "effective": {"method": "effective-variance"}})


@SCENARIOS.add(trials=TRIALS)
def line_with_a_shared_gain(rng):
    y = rng.normal(2 * X + 1, 0.2) * rng.normal(1, 0.02)
    return lines({"x": X, "y": (y, {"u": [0.2, {"percent": 2, "systematic": True}]})}, {"f": {}})


@SCENARIOS.add(trials=TRIALS)
def line_through_tied_rows(rng):
    x = np.arange(30.0)
    steps = rng.normal(2, 0.3, len(x))
    columns = {"x": x, "a": (steps, {"u": 0.3}), "b": steps, "y": "running_sum(a)", "z": "running_sum(b)"}
    fits = {"stated": {}, "ordinary": {"method": "ordinary"}, "scatter": {"errors": "scatter"}, "no_bars": {"y": "d.z"}}
    analysis = run(columns, fits)
    return {key: found for name in fits for key, found in parameters(analysis, name, slope=2).items()}


@SCENARIOS.add(trials=TRIALS)
def line_without_bars_and_what_is_read_off_it(rng):
    columns = {"x": X, "y": rng.normal(2 * X + 1, 0.3), "z": rng.normal(16 - X, 0.3)}
    unknown = {"value": rng.normal(9, 0.3)}
    formulas = {"height": "f(7)", "beyond": "f(20)", "level": "x_at(f, 9)", "unknown": "x_at(f, A)"}
    analysis = run(columns, {"f": {}, "g": {"y": "d.z"}}, A=unknown, meet="crossing(f, g)", **formulas)
    truths = {"height": 15, "beyond": 41, "level": 4, "unknown": 4, "meet": 5}
    found = {formulas.get(name, "crossing(f, g)"): (analysis.quantities.get(name), t) for name, t in truths.items()}
    return parameters(analysis, slope=2, intercept=1) | found


@SCENARIOS.add(trials=TRIALS)
def between_rows(rng):
    columns = {"x": (rng.normal(X, 0.05), {"u": 0.05}), "y": (rng.normal(2 * X + 1, 0.2), {"u": 0.2})}
    found = run(columns, {}, y="interpolate(d.x, d.y, 4)", x="crossing(d.x, d.y, 10)").quantities
    return {"interpolate": (found.get("y"), 9), "crossing of a level": (found.get("x"), 4.5)}


@SCENARIOS.add(trials=TRIALS)
def proportional_and_polynomial(rng):
    columns = {"x": X, "y": rng.normal(2 * X, 0.3), "z": rng.normal(1 + 2 * X - 0.3 * X**2, 0.3)}
    fits = {"proportional": {"model": "proportional"}, "polynomial": {"y": "d.z", "model": "polynomial", "degree": 2}}
    analysis = run(columns, fits, steep="slope_at(polynomial, 2)")
    found = parameters(analysis, "proportional", slope=2) | parameters(analysis, "polynomial", c0=1, c1=2, c2=-0.3)
    return found | {"slope_at": (analysis.quantities.get("steep"), 0.8)}


def add_curve(name, x, function, truths, fit=None):
    def trial(rng):
        y = rng.normal(function(x, *truths.values()), 0.15)
        return parameters(run({"x": x, "y": y}, {"f": fit or {"model": name}}), **truths)

    SCENARIOS.add(name, trials=TRIALS)(trial)


def decay(x, amplitude, tau, offset):
    return amplitude * np.exp(-x / tau) + offset


def gaussian(x, amplitude, centre, sigma, offset):
    return amplitude * np.exp(-(((x - centre) / sigma) ** 2) / 2) + offset


T = np.linspace(0, 10, 25)
add_curve("exponential", X, lambda x, a, k: a * np.exp(k * x), {"amplitude": 5, "rate": -0.25})
add_curve("power", X, lambda x, a, n: a * x**n, {"amplitude": 2, "exponent": 0.5})
add_curve("decay", T, decay, {"amplitude": 5, "tau": 3, "offset": 1})
add_curve("gaussian", T, gaussian, {"amplitude": 3, "centre": 4, "sigma": 1, "offset": 1})
add_curve(
    "lorentzian",
    T,
    lambda x, a, c, g, b: a / (1 + ((x - c) / g) ** 2) + b,
    {"amplitude": 3, "centre": 4, "gamma": 1, "offset": 1},
)
add_curve(
    "sine",
    T,
    lambda x, a, w, p, b: a * np.sin(w * x + p) + b,
    {"amplitude": 2, "omega": 1.7, "phase": 0.5, "offset": 1},
)
add_curve(
    "damped-sine",
    T,
    lambda x, a, w, p, tau, b: a * np.exp(-x / tau) * np.sin(w * x + p) + b,
    {"amplitude": 3, "omega": 1.7, "phase": 0.5, "tau": 5, "offset": 1},
)
add_curve(
    "formula",
    X,
    lambda x, v, k: v * x / (k + x),
    {"V": 10, "K": 3},
    {"model": "V x / (K + x)", "parameters": {"V": {}, "K": {}}},
)


def counts(rng, expected):
    return rng.poisson(expected), {"u": "counts"}


def add_counts(name, x, function, model, truths):
    def trial(rng):
        columns = {"x": x, "y": counts(rng, function(x, *truths.values()))}
        return parameters(run(columns, {"f": {"model": model}}), **truths)

    SCENARIOS.add(name, trials=TRIALS)(trial)


LONG = np.arange(120) * 5.0
add_counts("many-counts", T, decay, "decay", {"amplitude": 5000, "tau": 3, "offset": 100})
add_counts("counts-on-a-background", LONG, decay, "decay", {"amplitude": 40, "tau": 150, "offset": 8})
add_counts("few-counts", LONG, decay, "decay", {"amplitude": 12, "tau": 100, "offset": 0.5})
add_counts("peak-of-few-counts", LONG, gaussian, "gaussian", {"amplitude": 15, "centre": 250, "sigma": 40, "offset": 1})


@SCENARIOS.add(trials=TRIALS)
def rates_and_logarithms_of_counts(rng):
    expected = 30 * np.exp(-LONG[::2] / 200)
    columns = {"x": LONG[::2], "N": counts(rng, expected + 2), "B": counts(rng, np.full(len(expected), 2))}
    columns |= {"R": "N / 10 - N_b / 1000", "L": "ln(R)", "D": "N - B"}
    fits = {"rate": {"y": "d.R", "model": "exponential"}, "logarithm": {"y": "d.L"}}
    fits["difference"] = {"y": "d.D", "model": "exponential"}
    analysis = run(columns, fits, N_b={"value": int(rng.poisson(200)), "u": "counts"}, level="weighted_mean(d.B)")
    return (
        parameters(analysis, "rate", amplitude=3, rate=-0.005)
        | parameters(analysis, "logarithm", intercept=np.log(3), slope=-0.005)
        | parameters(analysis, "difference", amplitude=30, rate=-0.005)
        | {"weighted_mean": (analysis.quantities.get("level"), 2)}
    )


@SCENARIOS.add(trials=TRIALS)
def counts_with_repeats_or_bars_on_x(rng):
    x = np.linspace(1, 10, 30)
    repeated = rng.poisson(2 * x[:, None] + 1, (len(x), 3)), {"u": "counts", "repeat": 3}
    columns = {"x": x, "y": repeated, "w": (rng.normal(x, 0.3), {"u": 0.3}), "N": counts(rng, 2 * x + 1)}
    return lines(columns, {"repeats": {}, "bars_on_x": {"x": "d.w", "y": "d.N"}})


@pytest.mark.slow
@pytest.mark.parametrize("name", SCENARIOS)
def test_the_interval_holds_the_truth_95_times_in_100(name):
    """A first look passes a scenario whose rates are within its own standard error of the band. Else all trials run."""
    scenario, slack = SCENARIOS[name], math.sqrt(0.95 * 0.05 / FIRST_LOOK)
    rates = scenario.rates(FIRST_LOOK)
    if not (rates and all(LOWEST - slack <= rate.covered <= HIGHEST + slack and not rate.refused for rate in rates)):
        scenario.check()
