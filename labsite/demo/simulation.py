"""Simulated readings for the demonstration."""

import math
import re

import numpy as np

from apps.analysis.worksheet import Worksheet
from apps.analysis.worksheet.entries import sample_entries
from apps.datasets.cells import Address, Part

SEED = 2011
HEIGHT = 30.0
# Measured by C. Safont, Materials Matemàtics 2011, no. 2: minutes after 13:00, and the set square's shadow in cm.
MINUTES = list(range(5, 55, 5))
SHADOWS = [10.9, 10.7, 10.6, 10.4, 10.2, 10.1, 10.1, 9.9, 9.9, 9.8]
# The teams, by number, whose set-square readings get a blunder or are not finished.
IN_CENTIMETRES, OUTLIER, MISTYPED, COPIED, UNFINISHED = 4, 9, 22, (12, 13, 14, 15, 16), (26, 28, 29)
Readings = dict[Address, str]


def set_square_table() -> Readings:
    times = {Address("square.time", row): f"13:{minute:02}" for row, minute in enumerate(MINUTES)}
    return times | {Address("square.shadow", row): str(shadow) for row, shadow in enumerate(SHADOWS)}


def simulated_pairs(count: int) -> list[tuple[Readings, Readings]]:
    """Each pair's readings with a person and with the set square: true lengths plus normal errors."""
    generator = np.random.default_rng(SEED)
    sun = np.polynomial.Polynomial.fit(MINUTES, 25 / np.array(SHADOWS), 2)

    def measured(length: float, u: float) -> str:
        return f"{generator.normal(length, u):.2f}"

    pairs = []
    for _pair in range(count):
        first, second = (int(minute) for minute in generator.integers(8, 48, 2))
        with_person = {Address("s"): measured(HEIGHT / sun(first), 0.125)}
        for row, height in enumerate(generator.normal(1.72, 0.08, 2)):
            with_person[Address("people.a", row)] = measured(height, 0.005)
            with_person[Address("people.o", row)] = measured(height / sun(first), 0.015)
        pairs.append(
            (with_person, {Address("t"): f"13:{second:02}", Address("s"): measured(HEIGHT / sun(second), 0.125)})
        )
    return pairs


def lab_in_progress(pairs: list[Readings]) -> list[Readings]:
    """The set-square lab half an hour in, with blunders planted for the board to find."""
    time, shadow = Address("t"), Address("s")
    planted = [dict(readings) for readings in pairs]
    planted[IN_CENTIMETRES - 1][shadow] = planted[IN_CENTIMETRES - 1][shadow].replace(".", "")
    planted[OUTLIER - 1][shadow] = f"{float(planted[OUTLIER - 1][shadow]) + 2:.2f}"
    for number in COPIED:
        planted[number - 1] = pairs[COPIED[0] - 1]
    planted[MISTYPED - 1][time] = planted[MISTYPED - 1][time].replace(":", ".")
    for number in UNFINISHED:
        del planted[number - 1][shadow]
    return planted


def simulated_pendulums(count: int) -> list[Readings]:
    """A length and five timings of 50 swings, for g = 9.806 m/s²."""
    generator, teams = np.random.default_rng(SEED), []
    for length in generator.uniform(40, 120, count):
        times = generator.normal(100 * np.pi * np.sqrt(length / 980.6), 0.12, 5)
        timings = {Address("t", row): f"{time:.2f}" for row, time in enumerate(times)}
        teams.append(timings | {Address("l"): f"{generator.normal(length, 0.12):.1f}"})
    return teams


def varied_sample(worksheet: Worksheet, seed: int, share: float = 1) -> Readings:
    """That share of a worksheet's sample data, each decimal number moved by up to two of its last digit."""
    generator, readings = np.random.default_rng([SEED, seed]), {}
    for name, entry in sample_entries(worksheet.spec.sample).items():
        for row, cell in enumerate(map(str, entry.values[: math.ceil(share * len(entry.values))])):
            if decimals := re.fullmatch(r"[0-9]+\.([0-9]+)", cell):
                places = len(decimals[1])
                cell = f"{float(cell) + generator.integers(-2, 3) / 10**places:.{places}f}"
            readings[Address(name, row)] = cell
        readings |= {Address(name, row, Part.UNCERTAINTY): str(u) for row, u in enumerate(entry.uncertainties)}
    return readings
