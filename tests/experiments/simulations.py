"""The seeded simulations behind the library's samples. Each returns the cells as typed, and the true results."""

import numpy as np
from scipy import integrate, optimize

SIMULATIONS = {}


def simulation(function):
    SIMULATIONS[function.__name__.replace("_", "-")] = function
    return function


def simulate(name, seed=1):
    return SIMULATIONS[name](np.random.default_rng([seed, *name.encode()]))


def typed(numbers, places):
    return [typed(number, places) for number in numbers] if np.ndim(numbers) else f"{numbers:z.{places}f}"


@simulation
def beer_lambert(rng):
    c = np.arange(7.0)
    cells = {
        "standards.c": typed(c, 2),
        "standards.A": typed(rng.normal(0.002 + 0.164 * c, 0.004), 3),
        "code": "B",
        "A_x": typed(rng.normal(0.002 + 0.164 * 3.4, 0.004), 3),
        "key.code": ["A", "B", "C"],
        "key.c": ["1.80", "3.40", "4.70"],
    }
    return cells, {"c_x": 3.4}


@simulation
def titration_curve(rng):
    def ph(volume):
        acid, sodium = 0.0825 * 25 / (25 + volume), 0.1 * volume / (25 + volume)
        return optimize.brentq(lambda p: sodium + 10**-p - 10 ** (p - 14) - acid / (1 + 10 ** (4.76 - p)), 0, 14)

    volumes = np.r_[0:20:2, 19, 19.5, np.arange(200, 213) / 10, 21.5, 22, 23, 25]
    cells = {
        "c_b": "0.1000",
        "V_a": "25.00",
        "curve.V": typed(volumes, 2),
        "curve.pH": typed(rng.normal([ph(v) for v in rng.normal(volumes, 0.02).clip(0)], 0.01), 2),
    }
    return cells, {"c_a": 0.0825, "pK_a": 4.76}


@simulation
def rate_law(rng):
    c, t = np.array([0.04, 0.055, 0.07, 0.085, 0.1]), np.arange(30, 480, 30)
    rates = 0.12 * c * rng.normal(1, 0.01, len(c))
    cells = {
        "runs.name": list("ABCDE"),
        "runs.c": typed(c, 3),
        "trace.t": typed([t] * len(c), 0),
        "trace.A": typed(rng.normal(0.01 + 0.85 * np.exp(-np.outer(rates, t)), 0.002), 3),
    }
    return cells, {"k": 0.12, "n": 1}


@simulation
def calorimetry(rng):
    block, water = 100 * 0.897, 200 * 4.182 + 40

    def warming(_time, temperatures):
        flow = 4 * (temperatures[0] - temperatures[1])
        return -flow / block, (flow - 0.25 * (temperatures[1] - 21)) / water

    t = np.arange(0, 620, 20)
    log = integrate.solve_ivp(warming, (0, 600), [99.5, 21], t_eval=t, rtol=1e-9).y[1]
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


@simulation
def tensile_test(rng):
    """Ramberg and Osgood's curve up to the greatest stress, and then a neck."""
    rising = np.r_[20:260:20, 250, 260, 266, 270, 273, 276, 279, 282, 286, 290, 295, 300, 304, 307, 310]
    strain = np.r_[rising / 69e3 + 0.002 * (rising / 275) ** 30, 0.09, 0.1, 0.11, 0.12]
    stress = np.r_[rising, 308, 300, 285, 262]
    cells = {
        "d": typed(rng.normal(6, 0.008, 3), 2),
        "L_0": "30.0",
        "pull.F": typed(rng.normal(stress * np.pi * 9 / 1000, 0.005), 3),
        "pull.dL": typed(rng.normal(30 * strain, 0.0005), 4),
    }
    return cells, {"E": 69, "R_p": 275, "R_m": 310}


@simulation
def falling_ball(rng):
    d = np.array([1.5, 1.75, 2, 2.25, 2.5, 3])
    speeds = (7800 - 1260) * 9.806 * (d / 1000) ** 2 / (18 * 1.1) * (1 - 2.104 * d / 80 + 2.09 * (d / 80) ** 3)
    cells = {
        "L": "20.0",
        "D": "80",
        "T": "23.0",
        "rho_b": "7.80",
        "rho_l": "1.260",
        "balls.d": typed(rng.normal(d, 0.004), 3),
        "balls.t": typed(rng.normal(0.2 / speeds[:, None], 0.08, (len(d), 5)), 2),
    }
    return cells, {"eta": 1.1}


@simulation
def snells_law(rng):
    i = np.arange(10, 90, 10)
    r = np.degrees(np.arcsin(np.sin(np.radians(rng.normal(i, 0.3))) / 1.49))
    cells = {
        "rays.i": typed(i, 1),
        "rays.r": typed(np.round(2 * rng.normal(r, 0.26)) / 2, 1),
        "theta_c": typed(np.round(2 * rng.normal(np.degrees(np.arcsin(1 / 1.49)), 0.5)) / 2, 1),
    }
    return cells, {"n": 1.49, "n_c": 1.49}


@simulation
def resonance_curve(rng):
    f = np.array([2, 3, 3.5, 4, 4.3, 4.6, 4.8, 5, 5.2, 5.4, 5.7, 6, 6.5, 7.5, 9])
    coil, capacitor, omega = 10.3e-3, 98e-9, 2000 * np.pi * f
    impedance = 62 + 1j * (omega * coil - 1 / (omega * capacitor))
    applied = 4 * abs(impedance / (impedance + 50))
    cells = {
        "L": "10",
        "C": "100",
        "sweep.f": typed(f, 2),
        "sweep.V_in": typed(applied * rng.normal(1, 0.01, len(f)), 2),
        "sweep.V_R": typed(applied * 47 / abs(impedance) * rng.normal(1, 0.01, len(f)), 3),
    }
    return cells, {"f_0": 1 / (2000 * np.pi * np.sqrt(coil * capacitor)), "Q": np.sqrt(coil / capacitor) / 62}


@simulation
def damped_oscillation(rng):
    t = np.arange(200) / 10
    a = 0.03 + 1.6 * np.exp(-t / 14) * np.cos(2 * np.pi * t / 0.85 + 0.4)
    cells = {"motion.t": typed(t, 1), "motion.a": typed(rng.normal(a, 0.02), 3)}
    return cells, {"T": 0.85, "tau": 14, "Q": np.pi * 14 / 0.85}


@simulation
def radioactive_decay(rng):
    t, rate = np.arange(0, 630, 30), np.log(2) / 153.1
    expected = 60 * (np.exp(-rate * t) - np.exp(-rate * (t + 20))) / rate + 0.5 * 20
    cells = {
        "N_b": typed(rng.poisson(0.5 * 600), 0),
        "t_b": "600",
        "t_c": "20",
        "counts.t": typed(t, 0),
        "counts.N": typed(rng.poisson(expected), 0),
    }
    return cells, {"t_half": 153.1}
