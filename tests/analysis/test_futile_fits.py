"""A fit that explains nothing, is not determined or sits in a wrong minimum gives the right number, or none."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

from apps.analysis.worksheet import Entry, as_json
from tests.analysis.helpers import analyse, codes

FUTILE = ("fits.f", "futile-fit")


def wave(n, noise, fit, amplitude=2):
    x = np.linspace(0, 10, n)
    y = amplitude * np.sin(3 * x + 1) + np.random.default_rng(n).normal(0, noise, n)
    return analyse(columns={"x": x.tolist(), "y": y.tolist()}, fit=fit)


def starting_at(omega):
    return {"model": "A sin(w x + p)", "parameters": {"A": {"start": 2}, "w": {"start": omega}, "p": {"start": 0.5}}}


def values(analysis):
    return [parameter.value for parameter in analysis.fits["f"].parameters.values()]


@pytest.mark.parametrize("start", [0.7, 1.5, 2.2, 8])
@pytest.mark.parametrize("n", [20, 41, 2000])
def test_a_wave_leaves_a_wrong_minimum_for_the_right_one_and_not_for_an_alias(n, start):
    analysis = wave(n, 0.05, starting_at(start))
    if (n, start) != (20, 8):  # There the start lies nearer to an exact alias.
        assert abs(analysis.fits["f"].parameters["w"].value) == pytest.approx(3, abs=0.02)
    assert (analysis.fits["f"].residual_sd < 0.08, codes(analysis)) == (True, set())


@pytest.mark.parametrize(
    ("model", "function", "truth"),
    [
        ("a exp(-((x - b) / c)^2)", lambda x, a, b, c: a * np.exp(-(((x - b) / c) ** 2)), [5, 640, 25]),
        ("a exp(-x / b) + c", lambda x, a, b, c: a * np.exp(-x / b) + c, [50, 300, 5]),
        ("a x + b sin(c x)", lambda x, a, b, c: a * x + b * np.sin(c * x), [0.1, 2, 0.031]),
    ],
)
def test_a_formula_whose_starts_are_far_off_finds_its_minimum(model, function, truth):
    x = np.linspace(400, 900, 60)
    y = np.random.default_rng(1).normal(function(x, *truth), 0.05)
    fit = {"model": model, "parameters": {"a": {}, "b": {}, "c": {"start": 0.01} if "sin" in model else {}}}
    found = analyse(columns={"x": x.tolist(), "y": y.tolist()}, fit=fit)
    assert np.abs(values(found)) == pytest.approx(curve_fit(function, x, y, truth)[0], rel=1e-5)


BLANK = {"x": range(0, 80, 10), "y": [1.043, 1.043, 1.044, 1.043, 1.043, 1.044, 1.044, 1.046]}
NEARLY_STRAIGHT = {"x": range(8), "y": [10.1, 8.9, 8.1, 7.0, 6.2, 4.9, 4.2, 3.1]}
DECAY = {"model": "a exp(-x / T) + c", "parameters": {"a": {"start": 50}, "T": {"start": 50}, "c": {"start": -40}}}


@pytest.mark.parametrize(
    ("columns", "fit"),
    [
        (BLANK, {"model": "decay"}),
        (BLANK, {"model": "gaussian"}),
        (BLANK, DECAY),
        (NEARLY_STRAIGHT, {"model": "decay"}),
        (NEARLY_STRAIGHT, DECAY),
        (NEARLY_STRAIGHT, {"model": "sine"}),
    ],
)
def test_a_shape_that_the_points_do_not_show_gives_no_number(columns, fit):
    analysis = analyse(columns=columns, fit=fit)
    assert (analysis.fits, [(p.where, p.level) for p in analysis.problems]) == ({}, [("fits.f", "error")])


def test_a_wave_that_does_not_die_away_is_sent_to_the_sine():
    (problem,) = wave(60, 0.05, {"model": "damped-sine"}).problems
    assert "fit a sine wave" in problem.message


def typed(y, rows):
    table = {"rows": rows, "columns": {"x": {}, "y": {}}}
    entries = {"d.x": Entry([str(x) for x in range(len(y))]), "d.y": Entry(y)}
    return analyse(entries, fit={"model": "decay"}, keys={"tables": {"d": table}})


def test_a_table_that_is_still_being_typed_waits_without_an_error():
    first_rows = ["10.1", "8.9", "8.1", "7.0", "6.2"]
    assert codes(typed(first_rows, rows=12)) == {("fits.f", "missing")}
    assert typed(first_rows, rows=5).has_errors


@pytest.mark.parametrize("rows", [12, 20])
def test_a_stray_that_spoils_the_fit_is_asked_about_at_its_cell(rows):
    y = [f"{value:.2f}" for value in np.random.default_rng(2).normal(8 * np.exp(-np.arange(12) / 3) + 1, 0.03)]
    right, y[5] = y[5], f"{10 * float(y[5]):.1f}"
    analysis = typed(y, rows)
    assert (analysis.fits, [(s.name, s.row, s.meant) for s in analysis.suspects]) == ({}, [("d.y", 5, right)])


def test_a_weak_signal_that_is_really_there_passes():
    analysis = wave(2000, 4, {"model": "sine"})
    assert (analysis.fits["f"].r2 < 0.2, codes(analysis)) == (True, set())


def test_a_wave_found_in_pure_noise_gives_no_number():
    assert codes(wave(200, 1, {"model": "sine"}, amplitude=0)) == {FUTILE}


@pytest.mark.parametrize("fit", [{}, {"model": "exponential"}, {"model": "a x + b", "parameters": {"a": {}, "b": {}}}])
def test_a_flat_line_is_an_answer(fit):
    y = np.random.default_rng(50).normal(10, 1, 50)
    analysis = analyse(columns={"x": range(50), "y": y.tolist()}, fit=fit)
    assert (list(analysis.fits), codes(analysis)) == (["f"], set())


@pytest.mark.parametrize(("slip", "flagged"), [(0, []), (3, [5])])
def test_the_json_lists_a_stray_by_its_row_in_the_table(slip, flagged):
    y = ["", 1.1, 1.9, 3.0, 4.1, 5.0 + slip, 5.9, 7.1, 8.0]
    analysis = analyse(columns={"x": range(9), "y": {"values": y, "u": 0.1}}, fit={})
    assert as_json(analysis)["fits"]["f"]["flagged"] == flagged
