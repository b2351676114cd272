"""The analysis beside its peers."""

import io

import kafe2
import numpy as np
import suncal
from matplotlib import pyplot
from numpy.testing import assert_allclose
from uncertainties import unumpy

from apps.analysis.figures.rendering import render
from apps.analysis.report.plots import scatter_figure
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.worksheet import Entry, compile_worksheet, evaluate
from tests.benchmarks.timing import Outcome, peak_megabytes, side_by_side

COLUMN_U = {"a": 0.005, "o": 0.015, "s": 0.125}


def close(rtol):
    return lambda ours, theirs: assert_allclose(ours, theirs, rtol=rtol)


def line_worksheet(**quantities):
    columns = {"x": {"u": 0.1}, "y": {"u": 0.3}, "ratio": {"formula": "y / x"}}
    fits = {"f": {"x": "d.x", "y": "d.y"}}
    return compile_worksheet(
        {"format": 1, "tables": {"d": {"columns": columns}}, "fits": fits, "quantities": quantities}
    )


def line_points(generator, n):
    x = np.linspace(1, 10, n)
    return x + generator.normal(0, 0.1, n), 2 * x + 1 + generator.normal(0, 0.3, n)


def column_worksheet(**keys):
    quantities = {name: {"unit": "m", "u": u} for name, u in COLUMN_U.items()}
    return compile_worksheet(
        {"format": 1, "quantities": quantities | {"H": {"unit": "m", "formula": "a / o * s"} | keys}}
    )


def column_readings(generator):
    return {name: round(generator.normal(value, 0.03), 3) for name, value in (("a", 1.73), ("o", 0.71), ("s", 11.4))}


def typed(readings):
    return {name: Entry([str(value)]) for name, value in readings.items()}


def fit_and_figure():
    worksheet = line_worksheet()

    def ours(points):
        analysis = evaluate(worksheet, {"d.x": Entry(points[0]), "d.y": Entry(points[1])})
        render(scatter_figure(analysis, worksheet.fits["f"], analysis.fits["f"]).spec, "svg")
        return analysis.fits["f"].parameters["slope"].value

    def peer(points):
        fit = kafe2.XYFit(list(points))
        fit.add_error("x", 0.1)
        fit.add_error("y", 0.3)
        fit.do_fit()
        plot = kafe2.Plot(fit)
        plot.plot(residual=True)
        plot.figures[0].savefig(io.BytesIO(), format="svg")
        pyplot.close("all")
        return fit.parameter_values[0]

    times = side_by_side(lambda generator: line_points(generator, 20), ours, peer, close(0.01))
    yield Outcome("line fit with x and y errors, and its figure with residuals", "kafe2", *times, faster=5)


def derived_column():
    columns = {name: {"unit": "m", "u": u} for name, u in COLUMN_U.items()} | {
        "H": {"unit": "m", "formula": "a / o * s"}
    }
    worksheet = compile_worksheet({"format": 1, "tables": {"d": {"columns": columns}}})

    def ours(data):
        column = evaluate(worksheet, {f"d.{name}": Entry(values) for name, values in data.items()}).columns["d.H"]
        return column.value, uncertainty(column)

    def peer(data):
        a, o, s = (unumpy.uarray(data[name], u) for name, u in COLUMN_U.items())
        column = a / o * s
        return unumpy.nominal_values(column), unumpy.std_devs(column)

    times = side_by_side(
        lambda generator: {name: generator.uniform(1, 2, 10_000) for name in COLUMN_U}, ours, peer, close(1e-12)
    )
    yield Outcome("derived column with uncertainties, 10,000 rows", "`uncertainties`", *times, faster=100)


def budget():
    worksheet, model = column_worksheet(), suncal.Model("H = a / o * s")

    def ours(readings):
        result = evaluate(worksheet, typed(readings)).quantities["H"]
        return [result.value, result.u, *(row.share for row in result.budget)]

    def peer(readings):
        for name, value in readings.items():
            model.var(name).clear_typeb()
            model.var(name).measure(value).typeb(std=COLUMN_U[name])
        result = model.calculate_gum()
        shares = result.proportions()["H"]
        return [result.expected["H"], result.uncertainty["H"], *(shares[name] for name in COLUMN_U)]

    times = side_by_side(column_readings, ours, peer, close(1e-9), repeats=31)
    yield Outcome("the column’s budget, from a compiled worksheet", "Suncal", *times, faster=10)


def monte_carlo():
    worksheet = column_worksheet(monte_carlo=True)

    def ours(readings):
        found = evaluate(worksheet, typed(readings)).monte_carlo["H"]
        return found.mean, found.sd, found.low, found.high

    def peer(readings):
        generator = np.random.default_rng(2)
        a, o, s = (generator.normal(readings[name], u, 10**6) for name, u in COLUMN_U.items())
        draws = a / o * s
        return draws.mean(), draws.std(ddof=1), *np.quantile(draws, [0.025, 0.975])

    yield Outcome(
        "Monte Carlo, 10⁶ draws", "bare NumPy", *side_by_side(column_readings, ours, peer, close(0.005)), at_most=1.3
    )


def scaling():
    worksheet = line_worksheet(m={"formula": "mean(d.ratio)"})

    def both_sizes(generator):
        return {
            n: {
                name: Entry([f"{value:.3f}" for value in values])
                for name, values in zip(("d.x", "d.y"), line_points(generator, n), strict=True)
            }
            for n in (100_000, 10_000)
        }

    def work(entries):
        analysis = evaluate(worksheet, entries)
        uncertainty(analysis.columns["d.ratio"])
        return analysis.quantities["m"].u, analysis.fits["f"].parameters["slope"].u, analysis.fits["f"].slope_range

    name, beside = "table, mean and fit at 100,000 typed rows", "the same at 10,000"
    times = side_by_side(both_sizes, lambda data: work(data[100_000]), lambda data: work(data[10_000]))
    yield Outcome(f"{name}: time", beside, *times, at_most=12)
    sizes = [
        peak_megabytes(lambda entries=entries: work(entries))
        for entries in both_sizes(np.random.default_rng(3)).values()
    ]
    yield Outcome(f"{name}: peak memory", beside, *sizes, at_most=12, unit="MB")


def tied_rows():
    columns = {"t": {}, "x": {"u": 0.01}, "v": {"formula": "derivative(t, smooth(x, 5))"}}
    columns["way"] = {"formula": "running_integral(t, v)"}
    quantities = {"area": {"formula": "integral(d.t, d.v)"}}
    worksheet = compile_worksheet({"format": 1, "tables": {"d": {"columns": columns}}, "quantities": quantities})

    def trace(generator, n):
        t = np.cumsum(generator.uniform(0.5, 1.5, n))
        return t, np.sin(t / 50) + generator.normal(0, 0.01, n)

    def ours(points):
        analysis = evaluate(worksheet, {"d.t": Entry(points[0]), "d.x": Entry(points[1])})
        sizes = [uncertainty(analysis.columns[name])[2:-2] for name in ("d.v", "d.way")]
        return np.append(sizes, analysis.quantities["area"].u)

    def peer(points):
        t, x = points[0][2:-2], unumpy.uarray(points[1], 0.01)
        calm = sum(x[start : len(x) - 4 + start] for start in range(5)) / 5
        steps, slopes = np.diff(t), np.diff(calm) / np.diff(t)
        inner = (steps[1:] * slopes[:-1] + steps[:-1] * slopes[1:]) / (steps[1:] + steps[:-1])
        v = np.concatenate([slopes[:1], inner, slopes[-1:]])
        way = np.append(0, np.cumsum((v[1:] + v[:-1]) / 2 * steps))
        return np.append([unumpy.std_devs(v), unumpy.std_devs(way)], way[-1].std_dev)

    def both_sizes(generator):
        return {n: trace(generator, n) for n in (100_000, 10_000)}

    name, beside = "smoothed derivative, integral and running integral", "the same at 10,000"
    times = side_by_side(both_sizes, lambda data: ours(data[100_000]), lambda data: ours(data[10_000]))
    yield Outcome(f"{name} at 100,000 rows: time", beside, *times, at_most=12)
    sizes = [
        peak_megabytes(lambda points=points: ours(points)) for points in both_sizes(np.random.default_rng(3)).values()
    ]
    yield Outcome(f"{name} at 100,000 rows: peak memory", beside, *sizes, at_most=12, unit="MB")
    times = side_by_side(lambda generator: trace(generator, 3_000), ours, peer, close(1e-6), repeats=3)
    yield Outcome(f"{name} at 3,000 rows", "`uncertainties`", *times, faster=100)


def runs():
    tables = {"runs": {"columns": {"c": {}, "k": {"formula": "1 / fade.tau"}}}}
    tables["trace"] = {"per": "runs", "columns": {"t": {}, "A": {"u": 0.003}}}
    fits = {"fade": {"x": "trace.t", "y": "trace.A", "model": "decay"}, "order": {"x": "runs.c", "y": "runs.k"}}
    worksheet, t = compile_worksheet({"format": 1, "tables": tables, "fits": fits}), np.arange(200.0)

    def entries(generator, count):
        c = np.linspace(1, 4, count)
        traces = [list(np.exp(-0.01 * one * t) + generator.normal(0, 0.003, len(t))) for one in c]
        return {"runs.c": Entry(c), "trace.t": Entry([list(t)] * count), "trace.A": Entry(traces)}

    def slope_of(count):
        return lambda data: evaluate(worksheet, data[count]).fits["order"].parameters["slope"].value

    times = side_by_side(
        lambda generator: {n: entries(generator, n) for n in (50, 5)}, slope_of(50), slope_of(5), close(0.02)
    )
    yield Outcome("50 runs of 200 rows, each with a decay fitted", "5 such runs", *times, at_most=12)


BENCHMARKS = [fit_and_figure, derived_column, budget, monte_carlo, scaling, tied_rows, runs]
