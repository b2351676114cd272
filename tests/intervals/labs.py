"""One team's afternoon with each experiment of the library, with every error that its worksheet states.

Each function returns the cells as typed, and the true results. `common` gives the same draws to all teams of a class,
for what the instructor supplies.
"""

import numpy as np
from scipy import interpolate

from tests.experiments.simulations import typed

LABS = {}


def lab(function):
    LABS[function.__name__.replace("_", "-")] = function
    return function


def within(rng, limit):
    return limit * rng.uniform(-1, 1)


@lab
def absolute_zero(rng, _common):
    bath = np.linspace(0, 80, 8)
    cells = {
        "gas.T": typed(rng.normal(bath, 0.2) + within(rng, 0.5), 1),
        "gas.p": typed(rng.normal(94 * (1 + bath / 273.15), 0.05) + within(rng, 0.5), 2),
    }
    return cells, {"T_0": -273.15}


@lab
def beer_lambert(rng, _common):
    c, stock, unknown = np.arange(7.0), rng.normal(1, 0.005), 3.4 * rng.normal(1, 0.005)
    cells = {
        "standards.c": typed(c, 2),
        "standards.A": typed(rng.normal(0.002 + 0.164 * stock * c, 0.004), 3),
        "A_x": typed(rng.normal(0.002 + 0.164 * unknown, 0.004), 3),
    }
    return cells, {"c_x": unknown, "c_min": 3.3 * 0.004 / 0.164}


@lab
def building_height(rng, _common):
    return {"h": typed(rng.normal(14.61, 0.012, 10) + within(rng, 0.003), 3)}, {"h": 14.61, "h_class": 14.61}


@lab
def calorimetry(rng, _common):
    block = rng.normal(100, 0.1) * 0.897
    water = rng.normal(200, 0.1) * rng.normal(4.182, 0.003) + rng.normal(40, 4)
    rates, modes = np.linalg.eig([[-4 / block, 4 / block], [4 / water, -4.25 / water]])
    t = np.arange(0, 620, 20)
    log = 21 + (modes[1] * np.linalg.solve(modes, [78.5, 0])) @ np.exp(np.outer(rates, t))
    cells = {
        "m": "100.0",
        "m_w": "200.0",
        "C_cup": "40",
        "T_hot": typed(rng.normal(99.5, 0.5), 1),
        "T_room": typed(rng.normal(21, 0.2), 1),
        "log.t": typed(t, 0),
        "log.T": typed(rng.normal(log, 0.02), 2),
    }
    return cells, {"c": 0.897}


@lab
def capacitor_discharge(rng, _common):
    resistor, meter = 100e3 * (1 + within(rng, 0.01)), 10e6 * (1 + within(rng, 0.1))
    tau, t = 470e-6 * (1 + within(rng, 0.2)) / (1 / resistor + 1 / meter), np.arange(10, 110, 10)
    volts = 9 * np.exp(-rng.normal(t, 0.3) / tau) * (1 + within(rng, 0.005)) + within(rng, 0.01)
    return {"R": "100.0", "C": "470", "decay.t": typed(t, 0), "decay.V": typed(volts, 2)}, {"tau": tau, "tau_RC": tau}


@lab
def column_person(rng, _common):
    heights = np.array([1.73, 1.65])
    cells = {
        "s": typed(rng.normal(28 / 2.45, 0.125), 2),
        "people.a": typed(rng.normal(heights, 0.005), 3),
        "people.o": typed(rng.normal(heights / 2.45, 0.015), 2),
    }
    return cells, {"H": 28, "H_class": 28}


@lab
def column_set_square(rng, common):
    def ratio(minutes):
        return 2.26 + 0.0075 * minutes - 0.00003 * minutes**2

    minutes, when = np.arange(5, 55, 5), rng.integers(10, 45)
    cells = {
        "square.time": [f"13:{minute:02}" for minute in minutes],
        "square.shadow": typed(common.normal(25 / ratio(minutes), 0.05), 1),
        "t": f"13:{when}",
        "s": typed(rng.normal(30 / ratio(when), 0.125), 2),
    }
    return cells, {"H": 30, "H_class": 30}


@lab
def combining_wavelengths(rng, common):
    orders = np.arange(1, 5)
    theta = np.degrees(np.arcsin(orders * 546.07e-6 * 300 * common.normal(1, 0.001)))
    cells = {
        "N": "300",
        "orders.m": typed(orders, 0),
        "orders.a": typed(rng.normal(180.3 - theta, 0.05), 2),
        "orders.b": typed(rng.normal(180.3 + theta, 0.05), 2),
    }
    return cells, {"lambda": 546.07, "lambda_class": 546.07}


@lab
def damped_oscillation(rng, _common):
    t = np.arange(200) / 10
    a = rng.normal(0.03 + 1.6 * np.exp(-t / 14) * np.cos(2 * np.pi * t / 0.85 + within(rng, np.pi)), 0.02)
    return {"motion.t": typed(t, 1), "motion.a": typed(a, 3)}, {"T": 0.85, "tau": 14, "Q": np.pi * 14 / 0.85}


@lab
def does_y_depend_on_x(rng, _common):
    return {"bobs.m": typed([20, 50, 100, 150, 200] * 2, 0), "bobs.t": typed(rng.normal(17.94, 0.07, 10), 2)}, {"b": 0}


@lab
def falling_ball(rng, _common):
    d = np.array([1.5, 1.75, 2, 2.25, 2.5, 3])
    weight = (rng.normal(7800, 30) - rng.normal(1260, 5)) * rng.normal(9.806, 0.015)
    share = d / rng.normal(80, 1)
    speeds = weight * (d / 1000) ** 2 / (18 * 1.1) * (1 - 2.104 * share + 2.09 * share**3)
    cells = {
        "L": "20.0",
        "D": "80",
        "T": "23.0",
        "rho_b": "7.80",
        "rho_l": "1.260",
        "balls.d": typed(rng.normal(d, 0.004), 3),
        "balls.t": typed(rng.normal(rng.normal(0.2, 0.001) / speeds[:, None], 0.08, (len(d), 5)), 2),
    }
    return cells, {"eta": 1.1}


@lab
def four_wire(rng, _common):
    current, ohms = rng.normal(149, 2, 10), rng.uniform(1.1, 1.15)
    cells = {
        "R_two": typed(ohms + 0.24 + within(rng, 0.005 * (ohms + 0.24) + 0.03), 2),
        "run.V": typed(rng.normal(ohms * current, 0.3) * (1 + within(rng, 0.001)), 1),
        "run.I": typed(current * (1 + within(rng, 0.001)), 1),
    }
    return cells, {"R": ohms, "P": ohms * 149**2 / 1000, "R_leads": 0.24}


@lab
def hookes_law(rng, _common):
    m = np.arange(50, 450, 50)
    stretch = m * rng.normal(1, 0.003) * rng.normal(9.806, 0.015) / 24.5 / 10
    cells = {
        "y_0": typed(rng.normal(12.4, 0.05), 2),
        "loads.m": typed(m, 0),
        "loads.y": typed(rng.normal(12.4 + stretch, 0.05), 2),
    }
    return cells, {"k": 24.5}


@lab
def ohms_law(rng, _common):
    """Each range of the meter is off by one share of the maker's limit, in every reading."""

    def meter(percent, digit):
        share = within(rng, 1)
        return lambda true: true + share * (percent / 100 * true + 2 * digit)

    volts, amps, ohms, resistor = meter(0.5, 0.01), meter(1, 0.01), meter(0.8, 1), rng.uniform(660, 700)
    sweep, single = rng.normal(np.arange(1, 9), 0.05), rng.normal(8, 0.1)
    cells = {
        "R_meter": typed(ohms(resistor), 0),
        "V_1": typed(volts(single), 2),
        "I_1": typed(amps(1000 * single / resistor), 2),
        "sweep.V": typed(volts(sweep), 2),
        "sweep.I": typed(amps(1000 * sweep / resistor), 2),
    }
    return cells, {"R": resistor, "R_line": resistor}


@lab
def pendulum_line(rng, _common):
    lengths = np.arange(30, 150, 15)
    cells = {
        "swings.l": typed(rng.normal(lengths, 0.1) + within(rng, 0.2), 1),
        "swings.t": typed(rng.normal(40 * np.pi * np.sqrt(lengths / 980.6), 0.1), 2),
    }
    return cells, {"g": 9.806}


@lab
def pendulum_swings(rng, _common):
    length = rng.uniform(45, 140)
    times = rng.normal(100 * np.pi * np.sqrt(length / 980.6), 0.12, 5)
    cells = {"l": typed(length + within(rng, 0.2), 1), "t": typed(times, 2)}
    return cells, {"g": 9.806, "g_class": 9.806, "g_line": 9.806}


@lab
def plate_area(rng, _common):
    size = rng.normal(1, 0.025, 10)
    cells = {"plates.l": typed(rng.normal(12 * size, 0.1), 1), "plates.w": typed(rng.normal(6 * size, 0.1), 1)}
    return cells, {"A": 72}


@lab
def radioactive_decay(rng, _common):
    t, rate, interval = np.arange(0, 630, 30), np.log(2) / 153.1, rng.normal(20, 0.01)
    expected = 60 * (np.exp(-rate * t) - np.exp(-rate * (t + interval))) / rate + 0.5 * interval
    cells = {
        "N_b": typed(rng.poisson(0.5 * rng.normal(600, 0.1)), 0),
        "t_b": "600",
        "t_c": "20",
        "counts.t": typed(t, 0),
        "counts.N": typed(rng.poisson(expected), 0),
    }
    return cells, {"t_half": 153.1}


@lab
def rate_law(rng, _common):
    c, t = np.array([0.04, 0.055, 0.07, 0.085, 0.1]), np.arange(30, 480, 30)
    rates = 0.12 * c * rng.normal(1, 0.01, len(c)) * rng.normal(1, 0.005)
    cells = {
        "runs.c": typed(c, 3),
        "trace.t": typed([t] * len(c), 0),
        "trace.A": typed(rng.normal(0.01 + 0.85 * np.exp(-np.outer(rates, t)), 0.002), 3),
    }
    return cells, {"k": 0.12, "n": 1}


@lab
def resonance_curve(rng, _common):
    f = np.array([2, 3, 3.5, 4, 4.3, 4.6, 4.8, 5, 5.2, 5.4, 5.7, 6, 6.5, 7.5, 9])
    coil, capacitor, omega = 0.01 * (1 + within(rng, 0.1)), 1e-7 * (1 + within(rng, 0.05)), 2000 * np.pi * f
    impedance = 62 + 1j * (omega * coil - 1 / (omega * capacitor))
    applied = 4 * abs(impedance / (impedance + 50))
    cells = {
        "L": "10",
        "C": "100",
        "sweep.f": typed(f, 2),
        "sweep.V_in": typed(applied * rng.normal(1, 0.01, len(f)), 2),
        "sweep.V_R": typed(applied * 47 / abs(impedance) * rng.normal(1, 0.01, len(f)), 3),
    }
    centre, quality = 1 / (2000 * np.pi * np.sqrt(coil * capacitor)), np.sqrt(coil / capacitor) / 62
    return cells, {"f_0": centre, "f_LC": centre, "Q": quality, "Delta_f": centre / quality}


@lab
def snells_law(rng, _common):
    i = np.arange(10, 90, 10)
    r = np.degrees(np.arcsin(np.sin(np.radians(rng.normal(i, 0.3))) / 1.49))
    cells = {
        "rays.i": typed(i, 1),
        "rays.r": typed(rng.normal(r, 0.3), 1),
        "theta_c": typed(rng.normal(np.degrees(np.arcsin(1 / 1.49)), 0.5), 1),
    }
    return cells, {"n": 1.49, "n_c": 1.49}


@lab
def tensile_test(rng, _common):
    """Ramberg and Osgood's curve up to the greatest stress, and then a neck."""
    rising = np.r_[20:260:20, 250, 260, 266, 270, 273, 276, 279, 282, 286, 290, 295, 300, 304, 307, 310]
    strain = np.r_[rising / 69e3 + 0.002 * (rising / 275) ** 30, 0.09, 0.1, 0.11, 0.12]
    stress, d = np.r_[rising, 308, 300, 285, 262], rng.uniform(5.95, 6.05)
    cells = {
        "d": typed(rng.normal(d, 0.008, 3) + within(rng, 0.01), 2),
        "L_0": "30.0",
        "pull.F": typed(rng.normal(stress * np.pi * d**2 / 4000, 0.005) * rng.normal(1, 0.005), 3),
        "pull.dL": typed(rng.normal(rng.normal(30, 0.15) * strain, 0.0005) * rng.normal(1, 0.005), 4),
    }
    return cells, {"E": 69, "R_p": 275, "R_m": 310, "epsilon_f": 0.12}


@lab
def titration_curve(rng, _common):
    """The end point falls anywhere among the fine steps."""
    base, sample, acid = 0.1 * rng.normal(1, 0.002), 25 + within(rng, 0.03), rng.uniform(0.0818, 0.0832)
    ph = np.linspace(2.5, 12.5, 2001)
    excess, bound = 10**-ph - 10 ** (ph - 14), 1 / (1 + 10 ** (4.76 - ph))
    volume_at = sample * (acid * bound - excess) / (base + excess)
    volumes = np.r_[0:20:2, 19, 19.5, np.arange(200, 213) / 10, 21.5, 22, 23, 25]
    given = (rng.normal(volumes, 0.02) + within(rng, 0.05)).clip(0)
    cells = {
        "c_b": "0.1000",
        "V_a": "25.00",
        "curve.V": typed(volumes, 2),
        "curve.pH": typed(rng.normal(np.interp(given, volume_at, ph), 0.01) + rng.normal(0, 0.02), 2),
    }
    return cells, {"c_a": acid, "pK_a": 4.76}


@lab
def water_viscosity(rng, _common):
    table = np.log([1.3059, 1.1375, 1.0016, 0.8900, 0.7972, 0.7191, 0.6527])
    true = rng.uniform(15, 30)
    viscosity = np.exp(interpolate.CubicSpline(np.arange(10, 45, 5), table)(true)) * rng.normal(1, 0.005)
    return {"T": typed(rng.normal(true, 0.1, 5) + within(rng, 0.5), 1)}, {"eta": viscosity}
