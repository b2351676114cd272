import numpy as np
import odrpack
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from apps.analysis.fitting.slope_range import slope_range
from apps.analysis.uncertainty.combining import uncertainty
from tests.analysis.helpers import analyse, codes, value_and_u

X, Y = np.array([1.0, 2, 3, 4, 5, 6]), np.array([4.3, 6.7, 8.1, 11.0, 15.0, 17.0])
UX, UY = np.array([0.3, 0.3, 0.3, 0.2, 0.2, 0.1]), np.array([2.0, 2.0, 1.5, 1.5, 1.0, 1.0])
MODELS = {
    "line": lambda x, slope, intercept: slope * x + intercept,
    "proportional": lambda x, slope: slope * x,
    "exponential": lambda x, amplitude, rate: amplitude * np.exp(rate * x),
    "power": lambda x, amplitude, exponent: amplitude * x**exponent,
}


def fitted(x=X, y=Y, ux=None, uy=None, shared=(), **fit):
    columns = {"x": {"values": list(x)}, "y": {"values": list(y)}}
    for name, bars in (("x", ux), ("y", uy)):
        columns[name] |= {} if bars is None else {"uncertainties": list(bars)}
        columns[name] |= {"u": shared[name] | {"systematic": True}} if name in shared else {}
    return analyse(columns=columns, fit=fit).fits["f"]


def values(fit):
    return np.array([parameter.value for parameter in fit.parameters.values()])


def test_an_ordinary_line_agrees_with_linregress():
    fit, expected = fitted(), stats.linregress(X, Y)
    assert value_and_u(fit.parameters["slope"]) == pytest.approx((expected.slope, expected.stderr))
    assert value_and_u(fit.parameters["intercept"]) == pytest.approx((expected.intercept, expected.intercept_stderr))
    assert (fit.r, fit.r2, fit.slope_test.p, fit.chi2) == pytest.approx(
        (expected.rvalue, expected.rvalue**2, expected.pvalue, None)
    )


@pytest.mark.parametrize("errors", ["stated", "scatter"])
@pytest.mark.parametrize("model", MODELS)
def test_weighted_fits_agree_with_curve_fit(model, errors):
    fit = fitted(uy=UY, model=model, errors=errors)
    best, covariance = optimize.curve_fit(MODELS[model], X, Y, sigma=UY, absolute_sigma=errors == "stated")
    assert values(fit) == pytest.approx(best, rel=1e-5)
    assert np.array(fit.covariance) == pytest.approx(covariance, rel=1e-4)
    assert fit.p_chi2 == pytest.approx(stats.chi2.sf(np.sum(((Y - MODELS[model](X, *best)) / UY) ** 2), 6 - len(best)))


@pytest.mark.parametrize("model", MODELS)
def test_orthogonal_fits_agree_with_odrpack(model):
    fit = fitted(ux=UX, uy=UY, model=model)
    expected = odrpack.odr_fit(
        lambda x, p: MODELS[model](x, *p),
        X,
        Y,
        values(fit) * 1.1,
        weight_x=UX**-2,
        weight_y=UY**-2,
        sstol=1e-14,
        diff_scheme="central",
    )
    assert values(fit) == pytest.approx(expected.beta, rel=1e-5)
    assert np.array(fit.covariance) == pytest.approx(expected.cov_beta, rel=1e-3)
    assert (fit.method, fit.chi2) == ("orthogonal", pytest.approx(expected.sum_square))


def test_with_bars_on_x_alone_the_line_is_that_of_x_on_y():
    assert fitted(ux=UX).parameters["slope"].value == pytest.approx(1 / np.polyfit(Y, X, 1, w=1 / UX)[0])


def test_effective_variance_is_one_pass():
    sigma = np.hypot(UY, np.polyfit(X, Y, 1)[0] * UX)
    assert values(fitted(ux=UX, uy=UY, method="effective-variance")) == pytest.approx(np.polyfit(X, Y, 1, w=1 / sigma))


@pytest.mark.parametrize(("scale", "from_scatter"), [(1, False), (0.1, True)])
def test_larger_scales_only_a_poor_fit(scale, from_scatter):
    fit = fitted(uy=UY * scale, errors="larger")
    expected = np.polyfit(X, Y, 1, w=1 / (UY * scale), cov=from_scatter or "unscaled")[1]
    assert (fit.from_scatter, np.array(fit.covariance)) == (from_scatter, pytest.approx(expected))


@pytest.mark.parametrize("bars", [{}, {"uy": UY}, {"ux": UX, "uy": UY}], ids=["ordinary", "weighted", "orthogonal"])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("axis", ["x", "y"])
def test_a_shared_offset_moves_the_parameters_as_refitting_would(model, axis, bars):
    def refitted(shift):
        return values(fitted(**{axis: {"x": X, "y": Y}[axis] + shift}, model=model, **bars))

    fit = fitted(shared={axis: {"standard": 0.2}}, model=model, **bars)
    expected = np.abs(refitted(1e-3) - refitted(-1e-3)) / 2e-3 * 0.2
    assert [parameter.u_systematic for parameter in fit.parameters.values()] == pytest.approx(
        expected, rel=1e-4, abs=1e-6
    )


def test_an_uncertain_constant_in_a_model_reaches_its_parameters():
    analysis = analyse(
        columns={"x": X, "y": 3 * X},
        fit={"model": "a k x", "parameters": {"a": {"start": 1}}},
        k={"value": 2, "u": 0.1},
        at="f(2)",
    )
    assert value_and_u(analysis.fits["f"].parameters["a"]) == pytest.approx((1.5, 0.075))
    assert value_and_u(analysis.quantities["at"]) == pytest.approx((6, 0), abs=1e-9)


def test_predictions_use_the_full_covariance_far_from_the_origin():
    analysis = analyse(
        columns={"x": X + 1.7e9, "y": Y},
        fit={"model": "polynomial", "degree": 2},
        at="f(1700000002.5)",
        back="x_at(f, 10)",
    )
    best, covariance = np.polyfit(X, Y, 2, cov=True)

    def band(x):
        return np.sqrt(np.vander([x], 3) @ covariance @ np.vander([x], 3).T).item()

    root = max(np.roots(best - [0, 0, 10]))
    assert value_and_u(analysis.quantities["at"]) == pytest.approx((np.polyval(best, 2.5), band(2.5)))
    assert analysis.quantities["back"].value - 1.7e9 == pytest.approx(root, abs=1e-5)
    assert analysis.quantities["back"].u == pytest.approx(band(root) / np.polyval(np.polyder(best), root), rel=1e-5)


def test_extrapolating_warns_and_an_ambiguous_inverse_is_refused():
    analysis = analyse(
        columns={"x": X, "y": [6, 2.1, 0, 0.2, 2, 6.2]},
        fit={"model": "polynomial", "degree": 2},
        far="f(9)",
        two="x_at(f, 3)",
        none="x_at(f, -5)",
    )
    assert {
        ("quantities.far", "extrapolation"),
        ("quantities.two", "ambiguous-inverse"),
        ("quantities.none", "undefined"),
    } <= codes(analysis)


@pytest.mark.parametrize(
    ("columns", "fit", "code"),
    [
        ({"x": [2, 2, 2], "y": [1, 2, 3]}, {}, "fit-undetermined"),
        ({"x": [1, 2], "y": [1, 2]}, {}, "too-few-points"),
        ({"x": X, "y": Y}, {"method": "weighted"}, "no-error-bars"),
        ({"x": [1, 2, 3], "y": {"values": [1, 2, 3], "uncertainties": [1, 0, 1]}}, {}, "zero-error-bar"),
        ({"x": X, "y": Y}, {"model": "a b x", "parameters": {"a": {}, "b": {}}}, "fit-undetermined"),
        ({"x": X, "y": Y}, {"model": "ln(-x - a^2)", "parameters": {"a": {}}}, "fit-start"),
        ({"x": -X, "y": Y}, {"model": "power"}, "fit-domain"),
        ({"x": X, "y": Y}, {"model": "lien"}, "invalid"),
    ],
)
def test_what_cannot_be_fitted_is_an_error_and_no_result(columns, fit, code):
    analysis = analyse(columns=columns, fit=fit)
    assert (codes(analysis), analysis.fits) == ({("fits.f", code)}, {})


@pytest.mark.parametrize("slope", [1.7, 2, 3])
@pytest.mark.parametrize(("a", "b"), [(9, 3), (5, 1)])
def test_a_model_that_can_only_run_away_is_no_result(slope, a, b):
    analysis = analyse(
        columns={"x": X, "y": slope * X},
        fit={"model": "a (1 - exp(-x / b))", "parameters": {"a": {"start": a}, "b": {"start": b}}},
    )
    assert analysis.has_errors


def test_twenty_parameters():
    x = np.linspace(0, 6, 200)
    y = sum(np.sin(k * x) / k for k in range(1, 21))
    fit = fitted(
        x, y, model=" + ".join(f"a{k} sin({k} x)" for k in range(1, 21)), parameters={f"a{k}": {} for k in range(1, 21)}
    )
    assert values(fit) == pytest.approx(1 / np.arange(1, 21))


@given(st.integers(0, 10_000))
def test_the_slope_range_agrees_with_linear_programming(seed):
    generator = np.random.default_rng(seed)
    y = generator.normal(0, 1) * X + generator.normal(0, 0.6, 6)
    ux, uy = generator.uniform(0, 0.4, 6), generator.uniform(0.2, 1.5, 6)
    ends = []
    for sign in (1, -1):
        rows = np.vstack([np.column_stack([X - sign * ux, np.ones(6)]), -np.column_stack([X + sign * ux, np.ones(6)])])
        for goal in (1, -1):
            bounds = [(0, None) if sign > 0 else (None, 0), (None, None)]
            found = optimize.linprog([goal, 0], rows, np.concatenate([y + uy, uy - y]), bounds=bounds)
            ends += [found.x[0]] if found.success else []
    assert slope_range(X, y, ux, uy) == (pytest.approx((min(ends), max(ends)), abs=1e-6) if ends else None)


def test_a_fit_stays_correlated_with_the_rows_whose_bars_it_uses():
    columns = {"x": X, "y": {"values": list(Y), "u": 0.8}, "residual": {"formula": "y - f(x)"}}
    analysis = analyse(columns=columns, fit={}, total="sum(d.residual)")
    design = np.vander(X, 2)
    leverage = np.diag(design @ np.linalg.pinv(design))
    assert uncertainty(analysis.columns["d.residual"]) == pytest.approx(0.8 * np.sqrt(1 - leverage))
    assert analysis.quantities["total"].u == pytest.approx(0, abs=1e-12)


def test_an_amplitude_too_small_to_hold_is_an_error():
    columns = {"x": [2000, 2005, 2010, 2015, 2020], "y": [1, 8, 70, 500, 4100]}
    assert codes(analyse(columns=columns, fit={"model": "exponential"})) == {("fits.f", "fit-overflow")}
