"""The warning about a fit that settles where it explains nothing."""

import numpy as np
import pytest

from apps.analysis.report.builder import build_report
from apps.analysis.worksheet import as_json
from tests.analysis.helpers import analyse, codes

FUTILE = ("fits.f", "futile-fit")


def wave(n, noise, fit, amplitude=2):
    x = np.linspace(0, 10, n)
    y = amplitude * np.sin(3 * x + 1) + np.random.default_rng(n).normal(0, noise, n)
    return analyse(columns={"x": x.tolist(), "y": y.tolist()}, fit=fit)


def starting_at(omega):
    return {"model": "A sin(w x + p)", "parameters": {"A": {"start": 2}, "w": {"start": omega}, "p": {"start": 0.5}}}


@pytest.mark.parametrize("n", [20, 41, 2000])
def test_a_wrong_minimum_is_warned_of_with_its_cure(n):
    analysis = wave(n, 0.05, starting_at(1.5))
    assert abs(analysis.fits["f"].parameters["w"].value - 3) > 0.5
    assert codes(analysis) == {FUTILE}
    assert "starting values" in str(build_report(analysis).blocks)
    assert not codes(wave(n, 0.05, starting_at(3.05)))


def test_a_weak_signal_that_is_really_there_passes():
    analysis = wave(2000, 4, {"model": "sine"})
    assert (analysis.fits["f"].r2 < 0.2, codes(analysis)) == (True, set())


def test_a_wave_found_in_pure_noise_is_warned_of():
    assert codes(wave(200, 1, {"model": "sine"}, amplitude=0)) == {FUTILE}


@pytest.mark.parametrize("fit", [{}, {"model": "a x + b", "parameters": {"a": {}, "b": {}}}])
def test_a_flat_line_is_an_answer(fit):
    assert not codes(wave(50, 1, fit, amplitude=0))


@pytest.mark.parametrize(("slip", "flagged"), [(0, []), (3, [5])])
def test_the_json_lists_a_stray_by_its_row_in_the_table(slip, flagged):
    y = ["", 1.1, 1.9, 3.0, 4.1, 5.0 + slip, 5.9, 7.1, 8.0]
    analysis = analyse(columns={"x": range(9), "y": {"values": y, "u": 0.1}}, fit={})
    assert as_json(analysis)["fits"]["f"]["flagged"] == flagged
