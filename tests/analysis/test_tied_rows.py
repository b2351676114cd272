"""Random compositions of the functions across rows, against finite differences of plain NumPy on the filled rows."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

from apps.analysis.uncertainty.combining import uncertainty
from tests.analysis.helpers import analyse, value_and_u

ROWS = 14
U_X, U_Y, U_OFFSET = 0.01, 0.1, 0.05


def on_filled(compute):
    def on_column(x, y):
        rows, result = ~np.isnan(x + y), np.full(ROWS, np.nan)
        result[rows] = compute(x[rows], y[rows])
        return result

    return on_column


def window(y):
    return np.concatenate([[np.nan], np.convolve(y, np.ones(3) / 3, "valid"), [np.nan]])


STEPS = {
    "diff({})": on_filled(lambda _x, y: np.append(np.nan, np.diff(y))),
    "derivative(x, {})": on_filled(lambda x, y: np.gradient(y, x)),
    "smooth({}, 3)": on_filled(lambda _x, y: window(y)),
    "running_sum({})": on_filled(lambda _x, y: np.cumsum(y)),
    "running_integral(x, {})": on_filled(lambda x, y: cumulative_trapezoid(y, x, initial=0)),
    "(x {})": lambda x, y: x * y,
    "sin({} / 50)": lambda _x, y: np.sin(y / 50),
}
ENDS = {
    "sum(d.z)": lambda _x, z: z.sum(),
    "max(d.z)": lambda _x, z: z.max(),
    "min(d.z)": lambda _x, z: z.min(),
    "last(d.z) - first(d.z)": lambda _x, z: z[-1] - z[0],
    "integral(d.x, d.z)": lambda x, z: np.trapezoid(z, x),
    "interpolate(d.x, d.z, 7.3)": lambda x, z: np.interp(7.3, x, z),
    "crossing(d.z, d.x, 7.3)": lambda x, z: np.interp(7.3, x, z),
}


def composition(seed):
    """A formula, its NumPy twin, and readings with one empty row."""
    random = np.random.default_rng(seed)
    chosen = random.choice(list(STEPS), random.integers(1, 4))
    formula = "y"
    for step in chosen:
        formula = step.format(formula)

    def compute(x, y):
        z = y
        for step in chosen:
            z = STEPS[step](x, z)
        return z + y - y[0] if seed % 2 else z

    x, y = np.arange(ROWS) + random.uniform(0, 0.2, ROWS), random.normal(5, 2, ROWS)
    y[random.integers(3, ROWS - 3)] = np.nan
    return formula + (" + y - first(y)" if seed % 2 else ""), compute, x, y


def effects(compute, x, y):
    """What one standard uncertainty of each reading, and of the shared offset, does to the result."""
    moves = [(U_X * step, 0) for step in np.eye(ROWS)] + [(0, U_Y * step) for step in np.eye(ROWS)] + [(0, U_OFFSET)]
    h = 1e-4
    return np.array([(compute(x + h * dx, y + h * dy) - compute(x - h * dx, y - h * dy)) / (2 * h) for dx, dy in moves])


def columns_of(formula, x, y):
    cells = ["" if np.isnan(value) else value for value in y.tolist()]
    offset = {"standard": U_OFFSET, "systematic": True}
    return {
        "x": {"values": x.tolist(), "u": U_X},
        "y": {"values": cells, "u": [U_Y, offset]},
        "z": {"formula": formula},
    }


@pytest.mark.parametrize("seed", range(40))
def test_rows_and_results_have_the_uncertainty_of_finite_differences(seed):
    formula, compute, x, y = composition(seed)
    found = analyse(columns=columns_of(formula, x, y), **{f"q{i}": end for i, end in enumerate(ENDS)})
    assert found.columns["d.z"].value == pytest.approx(compute(x, y), nan_ok=True, abs=1e-9)
    expected = np.linalg.norm(effects(compute, x, y), axis=0)
    assert uncertainty(found.columns["d.z"]) == pytest.approx(expected, rel=1e-5, abs=1e-6, nan_ok=True)
    for index, end in enumerate(ENDS.values()):

        def result(x, y, end=end):
            z = compute(x, y)
            return end(x[~np.isnan(z)], z[~np.isnan(z)])

        assert found.quantities[f"q{index}"].value == pytest.approx(result(x, y), abs=1e-9)
        assert found.quantities[f"q{index}"].u == pytest.approx(
            np.linalg.norm(effects(result, x, y)), rel=1e-5, abs=1e-6
        )


@pytest.mark.parametrize("seed", range(0, 40, 2))
def test_the_worst_case_adds_each_readings_effect_once(seed):
    formula, compute, x, y = composition(seed)
    found = analyse(columns=columns_of(formula, x, y), keys={"conventions": {"propagation": "linear"}})
    expected = np.abs(effects(compute, x, y)).sum(axis=0)
    assert uncertainty(found.columns["d.z"], linear=True) == pytest.approx(expected, rel=1e-5, abs=1e-6, nan_ok=True)


@pytest.mark.parametrize("formula", ["diff(y)", "smooth(y, 3)", "running_sum(y)", "running_sum(running_sum(y))"])
def test_a_fit_to_tied_rows_is_propagated_from_the_readings(formula):
    x, y = np.arange(ROWS, dtype=float), np.random.default_rng(1).normal(5, 0.1, ROWS)
    columns = {"x": list(x), "y": {"values": list(y), "u": U_Y}, "z": {"formula": formula}}
    found = analyse(columns=columns, fit={"y": "d.z"})
    matrix = np.eye(ROWS)
    for step in reversed(formula.replace("smooth(y, 3)", "smooth({}, 3)").split("(")[:-1]):
        key = next(key for key in STEPS if key.startswith(step))
        matrix = np.column_stack([STEPS[key](x, column) for column in matrix.T])
    rows = ~np.isnan(matrix[:, 0])
    gain = np.polyfit(x[rows], matrix[rows], 1, w=1 / np.linalg.norm(matrix[rows], axis=1))
    fit = found.fits["f"]
    assert fit.parameters["slope"].value == pytest.approx(gain[0] @ y)
    assert np.array(fit.covariance) == pytest.approx(U_Y**2 * gain @ gain.T, rel=1e-6)
    assert fit.verdict is None


def test_a_long_trace_is_integrated_twice_without_a_dense_matrix():
    n = 50_000
    columns = {"t": list(range(n)), "a": {"values": [1.0] * n, "u": 1}, "s": {"formula": "running_sum(running_sum(a))"}}
    last = uncertainty(analyse(columns=columns).columns["d.s"])[-1]
    assert last == pytest.approx(np.sqrt(n * (n + 1) * (2 * n + 1) / 6))


def fitted(x, z, degree):
    return np.poly1d(np.polyfit(x, z, degree))


OTHER_ENDS = {
    "row(d.z, 3)": lambda _x, z: z[2],
    "sum(where(d.z, 2.5 < d.x <= 9.5))": lambda x, z: np.nansum(z[(x > 2.5) & (x <= 9.5)]),
    "sum(max(d.z, d.x))": lambda x, z: np.fmax(z, x).sum(),
    "max(row(d.z, 3), sum(d.z))": lambda _x, z: max(z[2], np.nansum(z)),
}


@pytest.mark.parametrize("seed", range(40, 60))
def test_picked_rows_have_the_uncertainty_of_finite_differences(seed):
    formula, compute, x, y = composition(seed)
    found = analyse(columns=columns_of(formula, x, y), **{f"q{i}": end for i, end in enumerate(OTHER_ENDS)})
    for index, (text, end) in enumerate(OTHER_ENDS.items()):

        def result(x, y, end=end):
            return end(x, compute(x, y))

        if np.isnan(compute(x, y)[2]) and "row(" in text:
            assert f"q{index}" not in found.quantities
            continue
        u = np.linalg.norm(effects(result, x, y))
        assert value_and_u(found.quantities[f"q{index}"]) == pytest.approx((result(x, y), u), rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("seed", range(60, 80, 2))
def test_a_fits_slope_and_its_meeting_with_another_have_the_uncertainty_of_finite_differences(seed):
    formula, compute, x, y = composition(seed)
    columns = columns_of(formula, x, y) | {"x": {"values": x.tolist()}, "steep": {"formula": "1e5 (x - 7) + y"}}
    plain = {"x": "d.x", "method": "ordinary", "errors": "stated"}
    fits = {"f": plain | {"y": "d.z", "model": "polynomial", "degree": 2}, "g": plain | {"y": "d.steep"}}
    found = analyse(columns=columns, keys={"fits": fits}, slope="slope_at(f, 6)", meeting="crossing(f, g)")

    is_measured = np.abs(effects(lambda _x, y: compute(x, y), x, y)[ROWS:-1]).sum(axis=0) > 1e-9

    def both(_x, y):
        z, rows = np.where(is_measured, compute(x, y), np.nan), ~np.isnan(y)
        f, g = fitted(x[~np.isnan(z)], z[~np.isnan(z)], 2), fitted(x[rows], (1e5 * (x - 7) + y)[rows], 1)
        return np.array([f.deriv()(6), brentq(f - g, 0, 13, xtol=1e-15)])

    expected = np.linalg.norm(effects(both, x, y), axis=0)
    assert [found.quantities[name].value for name in ("slope", "meeting")] == pytest.approx(both(x, y))
    assert [found.quantities[name].u for name in ("slope", "meeting")] == pytest.approx(expected, rel=1e-3)
