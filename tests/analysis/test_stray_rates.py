"""How often strays and bends are found, and clean points accused. Run as a module, it prints the rates in full."""

import sys
from collections import Counter
from typing import NamedTuple

import numpy as np
import pytest

from apps.analysis.worksheet import Entry, compile_worksheet, evaluate
from apps.analysis.worksheet.entries import sample_entries
from apps.experiments.library import library
from tests.experiments.simulations import SIMULATIONS, simulate


class Case(NamedTuple):
    fit: dict
    curve: object
    fewest: int = 8


pytestmark = pytest.mark.slow
SATURATING = {"model": "top x / (half + x)", "parameters": {"top": {"start": 10}, "half": {"start": 2}}}
CASES = {
    "line": Case({}, lambda x: 2 + 1.5 * x),
    "proportional": Case({"model": "proportional"}, lambda x: 1.5 * x),
    "parabola": Case({"model": "polynomial", "degree": 2}, lambda x: 3 + x - 0.2 * x**2),
    "exponential": Case({"model": "exponential"}, lambda x: 20 * np.exp(-0.25 * x)),
    "power": Case({"model": "power"}, lambda x: 3 * x**0.7),
    "formula": Case(SATURATING, lambda x: 15 * x / (3 + x)),
    "decay": Case({"model": "decay"}, lambda x: 15 * np.exp(-x / 3) + 2),
    "gaussian": Case({"model": "gaussian"}, lambda x: 10 * np.exp(-((x - 5.2) ** 2) / 5) + 1, 12),
    "sine": Case({"model": "sine"}, lambda x: 5 * np.sin(1.1 * x + 0.4) + 8, 12),
}
SIGMA, SIGMA_X = 0.05, 0.02
BARS = {"no bars": ({}, {}), "bars on y": ({}, {"u": SIGMA}), "bars on both": ({"u": SIGMA_X}, {"u": SIGMA})}


def simulated_fits(rounds, strays):
    """Each model with each kind of bars, on 8 to 30 rows, of which this many are 30σ off."""
    random = np.random.default_rng([1, strays])
    for name, case in CASES.items():
        for bars, (of_x, of_y) in BARS.items():
            columns = {"columns": {"x": of_x, "y": of_y}}
            sheet = compile_worksheet(
                {"format": 1, "tables": {"d": columns}, "fits": {"f": {"x": "d.x", "y": "d.y"} | case.fit}}
            )
            for _round in range(rounds):
                n = max(random.choice([8, 9, 10, 12, 16, 30]), case.fewest, 4 * strays)
                x = np.linspace(1, 10, n)
                slope = (case.curve(x + 1e-6) - case.curve(x)) / 1e-6
                y = case.curve(x) + random.normal(0, SIGMA, n)
                rows = sorted(random.choice(n, strays, replace=False).tolist())
                y[rows] += 30 * np.hypot(SIGMA, slope * SIGMA_X * bool(of_x))[rows] * random.choice([-1, 1], strays)
                x = x + random.normal(0, SIGMA_X, n) * bool(of_x)
                entries = {"d.x": Entry(x.round(4).tolist()), "d.y": Entry(y.round(2).tolist())}
                yield f"{name}, {bars}", evaluate(sheet, entries).fits.get("f"), rows


def library_fits(rounds, strays):
    """The library's fits on fresh simulations. A stray is put into the fitted y itself, as a table of its own."""
    random = np.random.default_rng(2)
    for name, sheet in library().items():
        for seed in range(2, 2 + rounds) if sheet.fits and name in SIMULATIONS else ():
            sample = sheet.spec.sample.model_copy(update={"values": simulate(name, seed)[0]})
            analysis = evaluate(sheet, sample_entries(sample))
            for part in [analysis, *(run for table in sheet.tables for run in analysis.runs(table)[:1])]:
                for key, fit in part.fits.items():
                    if (part is analysis) == bool(sheet.fits[key].per):
                        continue
                    if not strays:
                        yield f"{name}.{key}", fit, []
                    elif fit.n >= 8:
                        yield f"{name}.{key}", *with_a_stray(sheet.fits[key], fit, random)


def with_a_stray(definition, fit, random):
    points, row = fit.points, int(random.integers(fit.n))
    y, bars = points.y.copy(), np.hypot(points.uy, fit.curve.slope(points.x) * points.ux)
    y[row] += 30 * max(bars[row], fit.residual_sd if not fit.has_bars else 0) * random.choice([-1, 1])
    columns = {
        axis: {"values": values.tolist(), "unit": column.unit.text} | ({"uncertainties": u.tolist()} if u.any() else {})
        for axis, values, u, column in (("x", points.x, points.ux, definition.x), ("y", y, points.uy, definition.y))
    }
    keys = definition.spec.model_dump(include={"model", "degree", "parameters", "method"}, exclude_unset=True)
    document = {"format": 1, "tables": {"d": {"columns": columns}}, "fits": {"f": {"x": "d.x", "y": "d.y"} | keys}}
    return evaluate(compile_worksheet(document)).fits.get("f"), [row]


def tally(fits):
    """The share with just the right rows flagged and no bend, the number of sets, and where the others were."""
    wrong, count = Counter(), 0
    for name, fit, rows in fits:
        count += 1
        if fit is None or fit.flagged != rows or fit.is_curved:
            wrong[name, "failed" if fit is None else "bend" if fit.is_curved else "rows"] += 1
    return 1 - wrong.total() / count, count, wrong.most_common(12)


def test_clean_sets_seldom_raise_a_question():
    share, _count, wrong = tally([*simulated_fits(10, 0), *library_fits(2, 0)])
    assert share >= 0.97, wrong


def test_a_row_thirty_sigma_off_is_found():
    share, _count, wrong = tally([*simulated_fits(4, 1), *library_fits(2, 1)])
    assert share >= 0.95, wrong


def test_no_sample_of_the_library_raises_a_question():
    for name, sheet in library().items():
        analysis = evaluate(sheet, sample_entries(sheet.spec.sample))
        parts = [analysis, *(run for table in sheet.tables for run in analysis.runs(table))]
        assert not any(fit.flagged or fit.is_curved for part in parts for fit in part.fits.values()), name
        assert not [suspect for suspect in analysis.suspects if suspect.is_clear or suspect.meant], name
        assert not any(comparison.is_vague for comparison in analysis.comparisons.values()), name


if __name__ == "__main__":
    times = int(sys.argv[1]) if sys.argv[1:] else 40
    for number in range(4):
        sys.stdout.write(f"{number} strays, simulated: {tally(simulated_fits(times, number))}\n")
    for number in range(2):
        sys.stdout.write(f"{number} strays, library: {tally(library_fits(times, number))}\n")
