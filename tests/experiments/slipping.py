"""Simulated students who make one slip each in a library experiment, by routes that the search does not take.

Wrong formulas are made and evaluated by SymPy, in SI. Slips with readings and instruments edit the worksheet's keys,
which is then compiled and evaluated anew.
"""

import copy
import math
import re
import statistics
import tomllib
from dataclasses import dataclass

import numpy as np
import sympy

from apps.analysis.propagation.derivation import ReadOff
from apps.analysis.uncertainty.combining import covariance
from apps.analysis.worksheet import Entry, compile_worksheet, evaluate
from apps.analysis.worksheet.definitions import Reach
from apps.experiments import library

# Wrong formulas for columns, as (experiment, table, column, formula). Units in brackets keep them compiling.
COLUMN_SLIPS = [
    ("capacitor-discharge", "decay", "lnV", "log10(V)"),
    ("column-person", "people", "h", "o / a * s"),
    ("column-set-square", "square", "ratio", "shadow / 25[cm]"),
    ("combining-wavelengths", "orders", "theta", "b - a"),
    ("combining-wavelengths", "orders", "lambda", "cos(theta) / (m N)"),
    ("combining-wavelengths", "orders", "lambda", "sin(theta) / N"),
    ("falling-ball", "balls", "d2", "d 1[m]"),
    ("falling-ball", "balls", "v_0", "L / t"),
    ("falling-ball", "balls", "v_0", "L / t / (1 + 2.104 d / D)"),
    ("hookes-law", "loads", "F", "m 1[m/s^2]"),
    ("hookes-law", "loads", "x", "y"),
    ("pendulum-line", "swings", "T_sq", "t^2"),
    ("pendulum-line", "swings", "T_sq", "t / 20 1[s]"),
    ("pendulum-line", "swings", "T_sq", "t^2 / 20"),
    ("radioactive-decay", "counts", "R", "N / t_c"),
    ("radioactive-decay", "counts", "R", "N / t_c + R_b"),
    ("rate-law", "runs", "k_obs", "fade.tau / 1[s^2]"),
    ("snells-law", "rays", "sin_r", "tan(r)"),
    ("snells-law", "rays", "sin_i", "cos(i)"),
    ("tensile-test", "pull", "epsilon", "dL / 1[m]"),
]


@dataclass
class Slipped:
    analysis: object
    name: str
    code: str
    value: float
    u: float
    note: str = ""

    @property
    def text(self):
        """Two digits of the uncertainty, and the value to the same place."""
        place = math.floor(math.log10(self.u)) - 1
        digits = max(-place, 0)
        return f"{round(self.value, -place):.{digits}f} ± {round(self.u, -place):.{digits}f}"


class Experiment:
    def __init__(self, name, generator):
        self.name, self.generator = name, generator
        self.keys = tomllib.loads(library.library_source(name))
        sample = self.keys["sample"]
        self.entries = {
            name: Entry(_listed(cells), _listed(sample.get("uncertainties", {}).get(name, [])))
            for name, cells in sample["values"].items()
        }
        self.analysis = self.evaluated()
        quantities = self.analysis.worksheet.quantities
        worked_out = [n for n, r in self.analysis.quantities.items() if r.u and (r.derivation or r.readings)]
        own = [name for name in worked_out if quantities[name].reach == Reach.TEAM]
        self.results = [name for name in own if quantities[name].spec.mode != "computed"] or own[-1:]

    def evaluated(self, keys=None, entries=None):
        return evaluate(compile_worksheet(keys or self.keys), self.entries | (entries or {}))

    def slips(self):
        for name in self.results:
            makers = [self._formulas, self._columns, self._numbers, self._readings, self._sources, self._propagation]
            for slipped in (slipped for make in makers for slipped in make(name)):
                right = slipped.analysis.quantities[name]
                # A slip that the typed digits hardly show is not there to be named.
                shows = abs(slipped.value - right.value) > right.u or abs(slipped.u / right.u - 1) > 0.2
                if shows and math.isfinite(slipped.value) and 0 < slipped.u < abs(slipped.value) * 1e3:
                    yield slipped

    def arbitrary(self, count):
        """In turn: a wrong value with the right u, both wrong, and the right value with a wrong u."""
        for name in self.results:
            right = self.analysis.quantities[name]
            for index in range(count):
                near = right.value + right.u * self._either_way(3, 100)
                value = near if index % 2 else right.value * 10 ** self._either_way(0.05, 1)
                u = right.u * 10 ** self._either_way(0.15, 1)
                kind, pair = [("value", (value, right.u)), ("both", (value, u)), ("u", (right.value, u))][index % 3]
                yield Slipped(self.analysis, name, kind, *pair)

    def _either_way(self, low, high):
        return self.generator.choice([-1, 1]) * math.exp(self.generator.uniform(math.log(low), math.log(high)))

    def _from(self, other, name, code, note="", analysis=None):
        if name in other.quantities:
            result = other.quantities[name]
            yield Slipped(analysis or self.analysis, name, code, result.value, result.u, note)

    def _formulas(self, name):
        if not (model := Symbolic.of(self.analysis, name)):
            return
        for note, expression in model.miswritten():
            yield Slipped(self.analysis, name, "formula-slip", *model.value_and_u(expression), note)
        right = self.analysis.quantities[name]
        for note, value in model.rounded():
            yield Slipped(self.analysis, name, "rounded-early", value, right.u, note)

    def _columns(self, name):
        for experiment, table, column, formula in COLUMN_SLIPS:
            if experiment == self.name:
                keys = copy.deepcopy(self.keys)
                keys["tables"][table]["columns"][column]["formula"] = formula
                yield from self._from(self.evaluated(keys), name, "formula-slip", formula)

    def _numbers(self, name):
        right = self.analysis.quantities[name]
        yield Slipped(self.analysis, name, "unit-factor", right.value * 1000, right.u * 1000)
        typed = Slipped(self.analysis, name, "", right.value, right.u).text.partition(" ")[0]
        yield Slipped(self.analysis, name, "swapped-digits", float(self._swapped(typed)), right.u, "answer")
        others = [(n, r) for n, r in self.analysis.quantities.items() if n != name and r.u and r.derivation]
        others += [(f"{f}.{n}", p) for f, fit in self.analysis.fits.items() for n, p in fit.parameters.items()]
        if self.analysis.worksheet.quantities[name].spec.reference is not None:
            others.append(("reference", self.analysis.reference_for(self.analysis.worksheet.quantities[name])))
        for index in self.generator.permutation(len(others))[:2]:
            note, other = others[index]
            if other.unit == right.unit or not math.log10(abs(other.value / right.value)) % 1 < 1e-9:
                yield Slipped(self.analysis, name, "other-quantity", other.value, other.u or right.u, note)

    def _swapped(self, text):
        pairs = [m for m in re.finditer(r"(?=(\d)(\.?)(\d))", text) if m[1] != m[3]]
        if not pairs:
            return text
        found = pairs[self.generator.integers(min(len(pairs), 2))]
        return text[: found.start()] + found[3] + found[2] + found[1] + text[found.end(3) :]

    def _readings(self, name):
        worksheet = self.analysis.worksheet
        for entered, entry in self.entries.items():
            definition = (worksheet.quantities | worksheet.columns)[entered]
            if definition.per or definition.clock or definition.is_text or len(entry.values) > 40:
                continue
            row = int(self.generator.integers(len(entry.values)))
            cells = [*entry.values[:row], self._swapped(str(entry.values[row])), *entry.values[row + 1 :]]
            if not re.sub(r"[0.]", "", str(entry.values[row]))[1:]:
                continue  # 100 as 010 is a power of ten.
            miscopied = {entered: Entry(cells, entry.uncertainties)}
            other = self.evaluated(entries=miscopied)
            yield from self._from(other, name, "swapped-digits", entered)
            if len(cells) > 4:
                holder = entered if entered in worksheet.quantities else f"tables.{definition.table}"
                excluded = Entry(cells if holder == entered else (), excluded={row: "Misread"})
                careful = self.evaluated(entries=miscopied | {holder: excluded})
                if name in careful.quantities:
                    yield from self._from(other, name, "excluded-row", entered, careful)

    def _sources(self, name):
        """Only where the errors are propagated by formulas alone: nobody weights a fit anew for a slip."""
        if any(source.origin.component == "fit" for source in self.analysis.quantities[name].number.terms):
            return
        keys, edits = copy.deepcopy(self.keys), copy.deepcopy(self.keys)
        for component in _components(keys):
            if "half_width" in component:
                component["standard"] = component.pop("half_width")
        keys["conventions"] = {"resolution": "full"}
        yield from self._from(self.evaluated(keys), name, "wrong-divisor", "all forgotten")
        ranges = [r for instrument in edits.get("instruments", {}).values() for r in instrument["ranges"]]
        for limit in [*ranges, *_components(edits)]:
            if "digits" in limit:
                limit["digits"] = 0
        yield from self._from(self.evaluated(edits), name, "missing-source", "digits")

    def _propagation(self, name):
        right = self.analysis.quantities[name]
        sizes = {"relative-as-absolute": right.u / abs(right.value), "variance-not-root": right.u**2}
        if right.readings:
            values = [float(cell) for cell in self.entries[name].values]
            rest = right.u**2 - statistics.variance(values) / len(values)
            sizes["sd-not-sem"] = math.sqrt(statistics.variance(values) + rest)
            sizes["wrong-divisor"] = math.sqrt(statistics.variance(values) / len(values) ** 2 + rest)
        if (model := Symbolic.of(self.analysis, name)) and right.derivation:
            inputs = right.derivation.inputs
            sizes["missing-sensitivity"] = math.hypot(*(math.sqrt(covariance(i.number, i.number)) for i in inputs))
            parts = model.contributions()
            if len(parts) > 1 and math.isclose(math.hypot(*parts), right.u, rel_tol=1e-3):
                sizes["linear-not-quadrature"] = sum(parts)
                sizes["missing-source"] = math.hypot(*sorted(parts)[:-1])
        return (Slipped(self.analysis, name, code, right.value, u) for code, u in sizes.items())


class Symbolic:
    """A result's formulas in SymPy, as `steps` from the last back, over measured `leaves` in SI."""

    def __init__(self, analysis, name):
        self.worksheet, self.right, self.leaves, self.steps = analysis.worksheet, analysis.quantities[name], {}, {}
        self.extras = {}
        self.result = self._defined(name, self.right.derivation)

    @classmethod
    def of(cls, analysis, name):
        derivation = analysis.quantities[name].derivation
        if derivation is None or any(isinstance(step, ReadOff) for step in derivation.steps):
            return None
        return cls(analysis, name)

    def _defined(self, name, derivation):
        symbol, text, names = sympy.Symbol(name, real=True), self.worksheet.quantities[name].tree.text, {}
        self.steps[symbol] = None
        for index, item in enumerate(sorted(derivation.inputs, key=lambda item: -len(item.text))):
            text, mentions = re.subn(rf"(?<![\w.]){re.escape(item.text)}(?![\w.])", f"x{index}_", text)
            if not mentions:  # An uncertainty that is declared on top of the formula.
                self.extras[symbol] = sympy.Symbol(item.text, real=True)
            if item.derivation:
                names[f"x{index}_"] = self._defined(item.name, item.derivation)
            else:
                names[f"x{index}_"] = sympy.Symbol(item.text, real=True)
                self.leaves[sympy.Symbol(item.text, real=True)] = item
        self.steps[symbol] = sympy.sympify(text, names | {"abs": sympy.Abs})
        return symbol

    def _whole(self, steps):
        steps = {symbol: step + self.extras.get(symbol, 0) for symbol, step in steps.items()}
        expression = steps[self.result]
        while expression.free_symbols & steps.keys():
            expression = expression.xreplace(steps)
        return expression

    def _si(self):
        return {s: i.number.value * i.unit.factor + i.unit.offset for s, i in self.leaves.items()}

    def _slopes(self, expression):
        point = self._si()
        return [
            complex(expression.diff(symbol).xreplace(point)).real * item.unit.factor / self.right.unit.factor
            for symbol, item in self.leaves.items()
        ]

    def _value(self, expression):
        number = complex(expression.xreplace(self._si()))
        return math.nan if number.imag else (number.real - self.right.unit.offset) / self.right.unit.factor

    def value_and_u(self, expression):
        numbers, slopes = [item.number for item in self.leaves.values()], np.array(self._slopes(expression))
        matrix = np.array([[covariance(a, b) for a in numbers] for b in numbers])
        return self._value(expression), math.sqrt(max(slopes @ matrix @ slopes, 0))

    def contributions(self):
        sizes = [math.sqrt(covariance(item.number, item.number)) for item in self.leaves.values()]
        return [abs(c * u) for c, u in zip(self._slopes(self._whole(self.steps)), sizes, strict=True) if c * u]

    def miswritten(self):
        for symbol, step in self.steps.items():
            wrong = [1 / step] if symbol == self.result and not self.right.unit.offset else []
            for part in sympy.preorder_traversal(step):
                if part.is_Add or (part.is_Mul and not (-part).is_Symbol):
                    wrong += [step.xreplace({part: part.func(*set(part.args) - {lost})}) for lost in part.args]
                if part.is_Add:
                    wrong.append(step.xreplace({part: part - 2 * part.args[0]}))
                if part.is_Pow and abs(part.exp) != 1:
                    wrong.append(step.xreplace({part: part.base ** sympy.sign(part.exp)}))
                if part.func is sympy.sin:
                    wrong.append(step.xreplace({part: sympy.cos(*part.args)}))
            for changed in dict.fromkeys(wrong):
                # What is left may be a bare name, and giving that is another slip.
                if changed.free_symbols and not (symbol == self.result and (changed.is_Symbol or (-changed).is_Symbol)):
                    yield f"{symbol} = {changed}", self._whole(self.steps | {symbol: changed})

    def rounded(self):
        whole = self._whole(self.steps)
        for symbol in [*self.steps, *(s for s, item in self.leaves.items() if "." in item.text)]:
            if symbol not in (self.result, self.steps[self.result]):
                exact = float(self._whole(self.steps | {self.result: symbol + 0}).xreplace(self._si()))
                for digits in (2, 3) if not 200 < exact < 400 else ():  # Kelvins would be rounded as °C.
                    short = sympy.Float(f"{exact:.{digits}g}")
                    changed = (
                        self._whole(self.steps | {symbol: short})
                        if symbol in self.steps
                        else whole.xreplace({symbol: short})
                    )
                    yield f"{symbol} to {digits} digits", self._value(changed)


def _listed(cells):
    return cells if isinstance(cells, list) else [cells]


def _components(keys):
    columns = [column for table in keys.get("tables", {}).values() for column in table["columns"].values()]
    for definition in [*keys.get("quantities", {}).values(), *columns]:
        yield from (component for component in _listed(definition.get("u", [])) if isinstance(component, dict))
