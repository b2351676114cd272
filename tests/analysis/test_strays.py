"""Finding the one row that spoils a fit."""

import numpy as np
from scipy import stats

from apps.analysis.report.builder import build_report
from apps.analysis.report.text import report_as_text
from tests.analysis.helpers import analyse

X = np.arange(1.0, 9.0)


def fitted(y, **keys):
    return analyse(columns={"x": X.tolist(), "y": {"values": list(y), "u": 0.1}}, fit={}, keys=keys)


def report_on(y):
    return " ".join(report_as_text(build_report(fitted(y))).split())


def stray_by_refitting(y):
    """Each point against the prediction interval of the line through the others."""
    chances = []
    for left_out in range(len(X)):
        x, rest = np.delete(X, left_out), np.delete(y, left_out)
        line = np.polyfit(x, rest, 1)
        s = np.std(rest - np.polyval(line, x), ddof=2)
        spread = s * np.sqrt(1 + 1 / len(x) + (X[left_out] - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2))
        chances.append(2 * stats.t.sf(abs(y[left_out] - np.polyval(line, X[left_out])) / spread, len(x) - 2))
    return int(np.argmin(chances)) if len(X) * min(chances) < 0.01 else None


def test_the_stray_row_is_the_one_that_refitting_finds():
    random, found = np.random.default_rng(1), set()
    for trial in range(48):
        y = 2 * X + random.normal(0, 0.2, len(X))
        y[trial % len(X)] += random.uniform(0.5, 4)
        fit = fitted(y.tolist()).fits["f"]
        assert fit.stray_row == (stray_by_refitting(y) if fit.verdict == "poor" else None)
        found.add(fit.stray_row)
    assert found == {None, *range(len(X))}


def test_the_report_names_the_tables_row_unless_the_course_flags_nothing():
    y = ["", 4.02, 5.97, 8.05, 9.96, 10.0, 14.03, 15.98]
    assert "Row 6 lies far from the curve" in report_on(y)
    assert fitted(y, conventions={"outliers": "none"}).fits["f"].stray_row is None


def test_a_wrong_model_is_not_blamed_on_a_row():
    text = report_on((X**2).tolist())
    assert ("the model is wrong" in text, "lies far" in text) == (True, False)


def test_angles_on_both_sides_of_zero_are_no_strays():
    angles = {"values": [0.1, 0.3, 359.9, 0.2, 0.0, 0.1, 0.2], "unit": "deg"}
    assert analyse(columns={"a": angles}, m="mean(d.a)").suspects == []
