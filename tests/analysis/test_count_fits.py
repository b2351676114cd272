"""Counts, and columns computed from them, are fitted by their Poisson likelihood. All data are simulated."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from apps.analysis.fitting.refitting import refitted
from apps.analysis.limits import Meter
from apps.analysis.report.builder import build_report
from apps.analysis.worksheet import as_json
from apps.analysis.worksheet.running_fits import fitted_columns
from tests.analysis.helpers import analyse, codes, value_and_u

T = np.linspace(0, 10, 60)
N = np.random.default_rng(3).poisson(9 * np.exp(-T / 4))


def counted(values, **keys):
    return {"values": np.asarray(values).tolist(), "u": "counts", **keys}


def likeliest(expected, counts, start):
    """The parameters by a simplex search of the likelihood, and their uncertainties from Fisher's information."""
    options = {"xatol": 1e-9, "fatol": 1e-12, "maxfev": 20_000}
    best = optimize.minimize(
        lambda p: special.kl_div(counts, expected(*p)).sum(), start, method="Nelder-Mead", options=options
    ).x
    slopes = optimize.approx_fprime(best, lambda p: expected(*p), 1e-8)
    return best, np.sqrt(np.diag(np.linalg.inv(slopes.T @ (slopes / expected(*best)[:, None]))))


def assert_found(analysis, expected):
    fit = analysis.fits["f"]
    values, sizes = np.transpose([value_and_u(parameter) for parameter in fit.parameters.values()])
    assert (fit.method, fit.from_scatter) == ("poisson", False)
    assert (values - expected[0]) / expected[1] == pytest.approx(0, abs=1e-3)
    assert sizes == pytest.approx(expected[1], rel=1e-3)


def exponential(amplitude, rate):
    return amplitude * np.exp(rate * T)


EXPONENTIAL = likeliest(exponential, N, [9, -0.25])


@pytest.mark.parametrize(
    ("fit", "curve", "truth"),
    [
        ({}, lambda a, b: a * T + b, [0.5, 1]),
        ({"model": "decay"}, lambda a, tau, b: a * np.exp(-T / tau) + b, [20, 2, 1]),
        ({"model": "gaussian"}, lambda a, c, s, b: a * np.exp(-(((T - c) / s) ** 2) / 2) + b, [20, 4, 1, 0.7]),
        ({"model": "a / (1 + x / b)", "parameters": {"a": {}, "b": {}}}, lambda a, b: a / (1 + T / b), [20, 1]),
    ],
)
def test_every_kind_of_model_maximises_the_likelihood_with_its_zeros(fit, curve, truth):
    counts = np.random.default_rng(7).poisson(curve(*truth))
    assert 0 in counts
    assert_found(analyse(columns={"x": T.tolist(), "y": counted(counts)}, fit=fit), likeliest(curve, counts, truth))


def test_rates_over_unequal_times_less_a_background():
    times = np.where(T < 5, 2.0, 5.0)
    counts = np.random.default_rng(1).poisson(times * (exponential(4, -0.4) + 0.3))
    columns = {"x": T.tolist(), "N": counted(counts), "t": times.tolist(), "R": {"formula": "N / t"}}
    found = analyse(columns=columns | {"y": {"formula": "R - b"}}, fit={"model": "exponential"}, b={"value": 0.3})
    assert_found(found, likeliest(lambda a, k: times * (exponential(a, k) + 0.3), counts, [4, -0.4]))


def test_an_uncertain_counting_time_moves_the_amplitude_and_not_the_rate():
    columns = {"x": T.tolist(), "N": counted(N), "y": {"formula": "N / t"}}
    found = analyse(columns=columns, fit={"model": "exponential"}, t={"value": 1, "u": 0.2}).fits["f"].parameters
    (amplitude, _rate), sizes = EXPONENTIAL
    assert [p.u for p in found.values()] == pytest.approx([np.hypot(sizes[0], 0.2 * amplitude), sizes[1]], rel=1e-4)


def test_a_line_through_logarithms_keeps_the_rows_that_have_none():
    found = analyse(columns={"x": T.tolist(), "N": counted(N), "y": {"formula": "ln(N)"}}, fit={})
    assert_found(found, likeliest(lambda slope, intercept: np.exp(slope * T + intercept), N, [-0.25, 2]))
    assert (0 in N, found.fits["f"].n) == (True, len(N))
    assert build_report(found).blocks


@pytest.mark.parametrize(
    "columns",
    [
        {"N": N.tolist(), "y": {"formula": "N", "u": {"formula": "sqrt(N)"}}},
        {"N": N.tolist(), "y": {"values": N.tolist(), "u": {"formula": "sqrt(N)"}}},
        {"y": {"values": N.tolist(), "uncertainties": np.sqrt(np.maximum(N, 1)).round(1).tolist()}},
        {"y": [f"{count} ± {np.sqrt(count):.2f}" for count in N]},
        {"y": counted(N, u={"kind": "counts", "name": "Counting"})},
    ],
)
def test_counts_are_known_by_their_error_bars_however_those_were_written(columns):
    assert_found(analyse(columns={"x": T.tolist()} | columns, fit={"model": "exponential"}), EXPONENTIAL)


def test_whole_numbers_with_other_bars_are_not_counts():
    columns = {"x": range(5), "y": {"values": [98, 99, 101, 102, 104], "u": 10}}
    assert analyse(columns=columns, fit={}).fits["f"].method == "weighted"
    assert codes(analyse(columns=columns, fit={"method": "poisson"})) == {("fits.f", "not-counts")}


def test_repeated_counts_count_as_their_sum():
    repeats = 2 + np.arange(len(T)) % 2
    random = np.random.default_rng(4)
    rows = [random.poisson(mean, n).tolist() for mean, n in zip(exponential(9, -0.25), repeats, strict=True)]
    columns = {"x": T.tolist(), "y": {"values": rows, "u": "counts", "repeat": 2}}
    expected = likeliest(lambda a, k: repeats * exponential(a, k), [sum(row) for row in rows], [9, -0.25])
    assert_found(analyse(columns=columns, fit={"model": "exponential"}), expected)


def test_only_the_fits_own_rows_are_used_in_each_run():
    other = np.random.default_rng(5).poisson(exponential(30, -0.1))
    tables = {
        "runs": {"columns": {"n": {"values": [1, 2]}, "k": {"formula": "f.rate"}}},
        "d": {"per": "runs", "columns": {"x": {"values": T.tolist()}, "y": counted([N, other])}},
    }
    found = analyse(fit={"model": "exponential", "range": [0, 5], "excluded": [{"row": 0}]}, keys={"tables": tables})
    rates = [likeliest(lambda a, k: exponential(a, k)[1:30], counts[1:30], [9, -0.2])[0][1] for counts in (N, other)]
    assert found.columns["runs.k"].value == pytest.approx(rates, rel=1e-5)


def test_the_deviance_judges_the_fit_and_the_report_says_so():
    counts = np.random.default_rng(6).poisson(exponential(5000, -0.25))
    found = analyse(columns={"x": T.tolist(), "y": counted(counts)}, fit={"model": "exponential"})
    deviance = 2 * special.kl_div(counts, exponential(*likeliest(exponential, counts, [5000, -0.25])[0])).sum()
    fit = as_json(found)["fits"]["f"]
    assert (fit["method"], fit["errors"]) == ("poisson", "stated")
    assert (fit["chi2"], fit["p_chi2"]) == pytest.approx((deviance, stats.chi2.sf(deviance, 58)))
    assert "deviance" in str(build_report(found).blocks)


def test_few_counts_are_called_poor_or_stray_no_more_often_than_chance_allows():
    random, x = np.random.default_rng(8), np.linspace(0, 10, 200)
    columns = ({"x": x.tolist(), "y": counted(random.poisson(0.5 + x / 5))} for _trial in range(40))
    fits = [analyse(columns=each, fit={}).fits["f"] for each in columns]
    assert sum(fit.verdict == "poor" for fit in fits) <= 5
    assert sum(bool(fit.flagged or fit.is_curved) for fit in fits) <= 2


def test_a_mistyped_count_is_asked_about_and_widens_the_uncertainties():
    counts = np.random.default_rng(6).poisson(exponential(900, -0.25))
    right, counts[2] = counts[2], int(str(counts[2])[1::-1] + str(counts[2])[2:])
    found = analyse(columns={"x": T.tolist(), "y": counted(counts)}, fit={"model": "exponential"})
    assert [(suspect.row, suspect.meant) for suspect in found.suspects] == [(2, str(right))]
    assert found.fits["f"].from_scatter


def test_a_peak_without_a_background_may_touch_zero():
    counts = np.random.default_rng(9).poisson(30 * np.exp(-(((T - 5) / 0.6) ** 2) / 2))
    found = analyse(columns={"x": T.tolist(), "y": counted(counts)}, fit={"model": "gaussian"}).fits["f"].parameters
    assert found["centre"].value == pytest.approx(np.average(T, weights=counts), abs=0.01)
    assert abs(found["offset"].value) < found["offset"].expanded < 0.1


def test_the_checker_refits_counts_as_counts():
    before, after = (
        analyse(columns={"x": T.tolist(), "y": counted(counts)}, fit={"model": "exponential"}) for counts in (N + 1, N)
    )
    moved = refitted(before.fits["f"], *fitted_columns(after.state, after.worksheet.fits["f"]), False, Meter())
    assert [parameter.value for parameter in moved.parameters.values()] == pytest.approx(EXPONENTIAL[0], rel=1e-3)


def test_the_weighted_mean_of_rates_is_all_counts_over_all_the_time():
    columns = {"N": counted([0, 7, 3, 12]), "t": [1, 4, 2, 5]}
    found = analyse(columns=columns, rate="weighted_mean(d.N / d.t)").quantities["rate"]
    assert value_and_u(found) == pytest.approx((22 / 12, np.sqrt(22) / 12))


def test_counts_that_are_told_to_weight_themselves_are_warned_of():
    found = analyse(columns={"x": T.tolist(), "y": counted(N + 1)}, fit={"method": "weighted"})
    assert (found.fits["f"].method, ("fits.f", "weighted-counts") in codes(found)) == ("weighted", True)
