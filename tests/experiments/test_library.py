"""Every experiment of the library, on its sample, against GTC, NumPy, SciPy or its simulation's truth."""

import math

import GTC
import numpy as np
import pytest
from GTC import type_a, ureal
from scipy import stats

from apps.analysis.checking.concealing import conceal, secrets_to_conceal
from apps.analysis.report.builder import build_report
from apps.analysis.report.pdf import report_as_pdf
from apps.analysis.worksheet import Entry, evaluate
from apps.analysis.worksheet.entries import sample_entries
from apps.experiments.library import library
from tests.experiments.simulations import SIMULATIONS, simulate

ROOT_3, ROOT_12 = math.sqrt(3), math.sqrt(12)
every_experiment = pytest.mark.parametrize("name", library())


def entries_of(name):
    return sample_entries(library()[name].spec.sample)


def typed(name, *keys):
    entries = entries_of(name)
    return [np.array(entries[key].values, float).squeeze()[()] for key in keys]


def pendulum_teams():
    """Simulated lengths in cm, and each team's times of 50 swings. They scatter equally, so pooling changes no bar."""
    lengths = np.array([45.0, 60.0, 75.0, 92.0, 110.0, 140.0])
    errors = np.random.default_rng(1).normal(0, 0.12, (6, 5))
    errors *= 0.12 / errors.std(axis=1, ddof=1, keepdims=True)
    return lengths, 100 * np.pi * np.sqrt(lengths / 980.6)[:, None] + errors


def analysed(name):
    entries = entries_of(name)
    teams = [entries] * 3
    if name == "pendulum-swings":  # The class's line needs different lengths.
        teams = [{"l": Entry([x]), "t": Entry(t.tolist())} for x, t in zip(*pendulum_teams(), strict=True)]
    return evaluate(library()[name], entries, teams)


def assert_result(name, quantity, expected, rel=1e-6):
    result = analysed(name).quantities[quantity]
    assert result.value == pytest.approx(expected.x, abs=rel * expected.u)
    assert result.u == pytest.approx(expected.u, rel=rel)


def error(u):
    return ureal(0, u)


def limit(half_width):
    return error(half_width / ROOT_3)


def line_with_both_errors(x, y, u_x, u_y):
    """Intercept and slope by GTC's total least squares, widened if the scatter exceeds the bars."""
    fit = type_a.line_fit_wtls(x, y, np.broadcast_to(u_x, x.shape), np.broadcast_to(u_y, x.shape))
    widening = max(1, math.sqrt(fit.ssr / (len(x) - 2)))
    return [ureal(parameter.x, parameter.u * widening) for parameter in fit.a_b]


@every_experiment
def test_an_experiment_is_ready_to_teach(name):
    worksheet = library()[name]
    assert not worksheet.problems
    assert worksheet.spec.summary
    assert worksheet.spec.instructions
    assert worksheet.sections
    assert all(section.prompt for section in worksheet.sections.values())
    assert sum(item.points for item in worksheet.rubric.values()) == 10
    assert "simulated" in worksheet.spec.sample.note.lower()


@every_experiment
def test_whatever_is_typed_has_a_label_a_range_and_a_sample(name):
    worksheet = library()[name]
    entered = {key: item for key, item in (worksheet.quantities | worksheet.columns).items() if item.spec.is_entered}
    entered = {key: item for key, item in entered.items() if not key.startswith("class.")}
    assert set(entered) == set(worksheet.spec.sample.values)
    assert all(item.spec.label and (item.spec.plausible or item.spec.is_text) for item in entered.values())


@every_experiment
def test_an_asked_result_earns_points(name):
    worksheet = library()[name]
    checks = {(item.result, item.check) for item in worksheet.rubric.values()}
    for key, quantity in worksheet.quantities.items():
        assert not quantity.spec.ask or {(key, "value"), (key, "uncertainty")} <= checks


@every_experiment
def test_the_sample_gives_every_result_and_a_report(name):
    analysis = analysed(name)
    assert analysis.problems == []
    assert set(analysis.quantities) == {key for key, q in library()[name].quantities.items() if not q.spec.is_text}
    assert report_as_pdf(build_report(analysis)).startswith(b"%PDF")


@pytest.mark.parametrize(
    ("name", "key", "slip"),
    [
        ("column-person", "people.a", "173"),
        ("column-person", "people.o", "71"),
        ("column-set-square", "s", "1230"),
        ("pendulum-swings", "l", "0.923"),
        ("building-height", "h", "1462"),
        ("ohms-law", "I_1", "0.0116"),
        ("hookes-law", "loads.m", "0.05"),
        ("absolute-zero", "gas.T", "273.4"),
        ("absolute-zero", "gas.p", "940"),
    ],
)
def test_a_wrong_unit_is_noticed(name, key, slip):
    entries = entries_of(name)
    entries[key] = Entry([slip, *entries[key].values[1:]])
    assert "implausible" in {problem.code for problem in evaluate(library()[name], entries).problems}


def test_column_with_a_person():
    a, o, s = typed("column-person", "people.a", "people.o", "s")
    ratios = [ureal(height, 0.005) / ureal(shadow, 0.015) for height, shadow in zip(a, o, strict=True)]
    ratio = sum(ratios) / 2
    assert stats.sem(a / o) < ratio.u
    assert_result("column-person", "H", ratio * ureal(s, 0.125))


def test_column_with_a_set_square():
    shadows, s = typed("column-set-square", "square.shadow", "s")
    curve, covariance = np.polyfit(np.arange(5, 55, 5), 25 / shadows, 2, cov=True)
    powers = np.array([27**2, 27, 1])
    ratio = ureal(curve @ powers, math.sqrt(powers @ covariance @ powers))
    assert_result("column-set-square", "H", ratio * ureal(s, 0.125))
    assert_result("column-set-square", "H_class", ratio * ureal(s, 0.125 / ROOT_3))


def pendulum(length, times):
    """The length in m, and the period squared."""
    period = (type_a.estimate(times) + error(0.01 / ROOT_12)) / 50
    return (length + error(0.1 / ROOT_12) + limit(0.2)) / 100, period**2


def test_pendulum_by_50_swings():
    length, squared = pendulum(*typed("pendulum-swings", "l", "t"))
    assert_result("pendulum-swings", "g", 4 * math.pi**2 * length / squared)


def test_pendulum_line_of_the_class():
    points = [pendulum(*team) for team in zip(*pendulum_teams(), strict=True)]
    x, y = np.array([[number.x for number in point] for point in points]).T
    u_x, u_y = np.array([[number.u for number in point] for point in points]).T
    slope = line_with_both_errors(x, y, u_x, u_y)[1]
    assert_result("pendulum-swings", "g_line", 4 * math.pi**2 / slope, rel=5e-3)


def test_pendulum_by_a_line():
    lengths, t = typed("pendulum-line", "swings.l", "swings.t")
    slope = line_with_both_errors(lengths / 100, (t / 20) ** 2, 0.001, 2 * t * 0.1 / 400)[1]
    assert_result("pendulum-line", "g", 4 * math.pi**2 / slope, rel=5e-3)


def test_building_height():
    (h,) = typed("building-height", "h")
    assert_result("building-height", "h", type_a.estimate(h) + limit(0.003))


def test_plate_area():
    length, width = type_a.multi_estimate_real(typed("plate-area", "plates.l", "plates.w"))
    assert GTC.get_correlation(length, width) > 0.5
    assert_result("plate-area", "A", length * width)


def test_ohms_law():
    volts, milliamps, v, i = typed("ohms-law", "V_1", "I_1", "sweep.V", "sweep.I")
    single = (volts + limit(0.005 * volts + 0.02)) / (milliamps + limit(0.01 * milliamps + 0.02))
    assert_result("ohms-law", "R", 1000 * single)
    # The digits move every point alike, so only the percentages reach the slope.
    line = stats.linregress(i / 1000, v)
    assert_result("ohms-law", "R_line", ureal(line.slope, line.stderr) * (1 + limit(0.005)) / (1 + limit(0.01)))


def test_four_wire_resistance_and_power():
    means = type_a.multi_estimate_real(typed("four-wire", "run.V", "run.I"))
    v, i = (mean * (1 + limit(0.001)) for mean in means)
    assert_result("four-wire", "R", v / i)
    assert_result("four-wire", "P", v * i / 1000)


def test_hookes_law():
    zero, m, y = typed("hookes-law", "y_0", "loads.m", "loads.y")
    weights = m / (m @ m)
    slope = weights @ (y - zero)
    scatter = np.linalg.norm(y - zero - slope * m) / math.sqrt(len(m) - 1)
    cm_per_gram = ureal(slope, max(scatter, 0.05) / np.linalg.norm(m)) + error(0.05 * weights.sum())
    assert_result("hookes-law", "k", ureal(9.806, 0.015) * ureal(1, 0.003) / (10 * cm_per_gram))


def test_capacitor_discharge():
    t, v = typed("capacitor-discharge", "decay.t", "decay.V")

    def slope(volts):
        return line_with_both_errors(t, np.log(volts), 0.3, 0.01 / ROOT_12 / v)[1]

    per_volt_of_zero = (slope(v + 0.01).x - slope(v - 0.01).x) / 0.02
    assert_result("capacitor-discharge", "tau", -1 / (slope(v) + per_volt_of_zero * limit(0.01)), rel=5e-3)


def test_absolute_zero():
    p, t = typed("absolute-zero", "gas.p", "gas.T")
    intercept, slope = line_with_both_errors(p, t, 0.05, 0.2)
    assert_result("absolute-zero", "T_0", intercept + limit(0.5) + slope.x * limit(0.5), rel=5e-3)


def iapws_viscosity(celsius):
    """In mPa s, by equation 7 of IAPWS SR6-08(2011)."""
    terms = zip((280.68, 511.45, 61.131, 0.45903), (-1.9, -7.7, -19.6, -40), strict=True)
    return sum(a * ((celsius + 273.15) / 300) ** b for a, b in terms) / 1000


def test_the_viscosity_table_follows_its_source():
    columns = analysed("water-viscosity").columns
    assert columns["table.eta"].value == pytest.approx(iapws_viscosity(columns["table.T"].value), abs=5e-5)


def test_water_viscosity():
    (readings,) = typed("water-viscosity", "T")
    t = type_a.estimate(readings) + error(0.1 / ROOT_12) + limit(0.5)
    below, above = round(iapws_viscosity(20), 4), round(iapws_viscosity(25), 4)
    eta = (below + (above - below) * (t - 20) / 5) * ureal(1, 0.005) * ureal(1, 0.002)
    assert_result("water-viscosity", "eta", eta)


def test_combining_wavelengths():
    lines, *rows = typed("combining-wavelengths", "N", "orders.m", "orders.a", "orders.b")
    sines = [GTC.sin((ureal(b, 0.05) - ureal(a, 0.05)) * math.pi / 360) / m for m, a, b in zip(*rows, strict=True)]
    mean = sum(sine / sine.v for sine in sines) / sum(1 / sine.v for sine in sines)
    assert_result("combining-wavelengths", "lambda", 1e6 * mean / ureal(lines, 0.001 * lines))


def test_whether_y_depends_on_x():
    m, t = typed("does-y-depend-on-x", "bobs.m", "bobs.t")
    line = stats.linregress(m / 1000, t)
    assert_result("does-y-depend-on-x", "b", ureal(line.slope, line.stderr))
    assert analysed("does-y-depend-on-x").comparisons["b"].p == pytest.approx(line.pvalue)
    assert line.pvalue > 0.05


@pytest.mark.parametrize("name", SIMULATIONS)
def test_the_sample_is_its_simulation_and_recovers_the_truth(name):
    cells, truth = simulate(name)
    assert library()[name].spec.sample.values == cells
    results = analysed(name).quantities
    for key, value in truth.items():
        assert results[key].value == pytest.approx(value, abs=2 * results[key].u)
        assert results[key].u < 0.03 * value


def test_the_unknowns_key_is_not_in_the_worksheet_and_students_can_do_without_it():
    worksheet = library()["beer-lambert"]
    assert all(column.spec.is_entered for column in worksheet.columns_of("key"))
    seen = conceal(analysed("beer-lambert"), secrets_to_conceal(worksheet, is_marked=False))
    assert ("c_x" in seen.quantities, "c_true" in seen.quantities, "c_x" in seen.comparisons) == (True, False, False)
    entries = {key: entry for key, entry in entries_of("beer-lambert").items() if not key.startswith("key.")}
    assert "c_x" in evaluate(worksheet, entries).quantities
