"""The components of a measurement's uncertainty, with their sizes worked out in its unit."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from apps.analysis.arrays import Reals
from apps.analysis.conventions import Conventions
from apps.analysis.formulas.expressions import Expression
from apps.analysis.language import gettext as _
from apps.analysis.numbers.display import show_exact
from apps.analysis.problems import AnalysisError, excerpt, suggestion
from apps.analysis.uncertainty.resolution import Resolution
from apps.analysis.uncertainty.sources import Origin, Shape
from apps.analysis.units.parsing import read_unit, read_unit_as
from apps.analysis.units.reading import read_size, read_typed
from apps.analysis.units.spellings import SYMBOLS
from apps.analysis.units.unit import Unit
from apps.analysis.worksheet.schema import ComponentSpec, InstrumentSpec, RangeSpec

DIVISORS = {"rectangular": 3, "triangular": 6, "arcsine": 2}
Size = Callable[[Reals, Reals], Reals]
# For a reading, the two terms of a maker's limit: the share of it, and the digits.
LimitTerms = Callable[[Reals], tuple[Reals, Reals]]


@dataclass(frozen=True)
class Component:
    """`size` takes the readings and their last digits. It is NaN for a reading that `cannot` explains.

    One with a `formula` gets its size when the worksheet is evaluated; in a table of runs, perhaps `is_by_run`.
    `divisor` has turned a limit, a step or an expanded uncertainty into the size. Of a maker's limit, `digits` is the
    part of the size that does not grow with the reading.
    """

    spec: ComponentSpec
    name: str
    method: str
    size: Size
    shape: Shape = "normal"
    cannot: str = ""
    formula: Expression | None = None
    is_by_run: bool = False
    divisor: float | None = None
    digits: Callable[[Reals], Reals] | None = None

    @property
    def is_rounding(self) -> bool:
        return self.spec.kind == "last-digit" or (self.spec.resolution is not None and self.spec.digits is None)

    def sized(self, size: Reals) -> "Component":
        return replace(self, size=lambda *_: size)

    def origin(self, name: str, unit: Unit, shared: bool) -> Origin:
        dof = self.spec.dof or math.inf
        origin = Origin(name, self.name, self.method, unit, "B", dof, self.shape, self.spec.systematic, shared=shared)
        return replace(origin, is_count=self.spec.kind == "counts", is_rounding=self.is_rounding)


def computed_component(spec: ComponentSpec, formula: Expression, is_by_run: bool) -> Component:
    method = _("worked out as {formula}").format(formula=excerpt(formula.text))
    cannot = _("Its uncertainty cannot be worked out yet: a value in “{formula}” is missing.")
    cannot = cannot.format(formula=excerpt(formula.text))
    return Component(
        spec, spec.name or "formula", method, lambda *_: np.nan, cannot=cannot, formula=formula, is_by_run=is_by_run
    )


def compile_component(
    spec: ComponentSpec, unit: Unit, conventions: Conventions, instruments: Mapping[str, InstrumentSpec]
) -> Component:
    def component(name: str, method: str, size: Size | float, shape: Shape = "normal", **rest: Any) -> Component:
        sized = size if callable(size) else lambda *_: size
        return Component(spec, spec.name or name, method, sized, shape, **rest)

    def makers_limit(name: str, method: str, terms: LimitTerms, cannot: str = "") -> Component:
        return component(
            name,
            method + limit_note,
            lambda value, _digit: sum(terms(value)) / limit_divisor,
            shape,
            cannot=cannot,
            divisor=limit_divisor,
            digits=lambda value: terms(value)[1] / limit_divisor,
        )

    def shown(size: float) -> str:
        return show_exact(size, unit.label)

    rectangular = conventions.resolution == "rectangular"
    shape: Shape = "rectangular" if rectangular else "normal"
    limit_divisor, limit_note = (math.sqrt(3), ", ÷ √3") if rectangular else (1.0, "")
    if spec.kind == "student":
        return component("stated", _("your estimate"), 0.0)
    if spec.kind == "last-digit":
        return component("last-digit", _("one unit of the last digit"), lambda _value, last_digit: last_digit)
    if spec.kind == "counts":
        cannot = _("A count cannot be negative. Check the reading.")
        return component("counts", _("counting, √N"), lambda value, _digit: np.sqrt(value), cannot=cannot)
    if spec.instrument is not None:
        label, limit = _instrument_limit(spec, unit, instruments)
        method = _("maker’s limit of {instrument}").format(instrument=label)
        cannot = _("The reading is beyond the range of {instrument}. Check it and its unit.").format(instrument=label)
        return makers_limit(spec.instrument, method, limit, cannot)
    if spec.accuracy is not None or spec.digits is not None:
        share, floor = (spec.accuracy or 0) / 100, (spec.digits or 0) * read_size(spec.resolution or 0, unit)
        method = _("maker’s limit: {percent} of the reading").format(percent=show_exact(100 * share, "%"))
        method += f" + {shown(floor)}" if floor else ""
        return makers_limit("accuracy", method, lambda value: (share * abs(value), floor))
    if spec.resolution is not None:
        resolution = Resolution(read_size(spec.resolution, unit), unit, conventions)
        return component("resolution", resolution.method, resolution.u, resolution.shape, divisor=resolution.divisor)
    if spec.half_width is not None:
        width, distribution = read_size(spec.half_width, unit), spec.distribution or "rectangular"
        names = {"rectangular": _("rectangular"), "triangular": _("triangular"), "arcsine": _("U-shaped")}
        method = _("limits ± {width}, {shape}, ÷ √{divisor}")
        method = method.format(width=shown(width), shape=names[distribution], divisor=DIVISORS[distribution])
        divisor = math.sqrt(DIVISORS[distribution])
        return component("half_width", method, width / divisor, distribution, divisor=divisor)
    if spec.expanded is not None and spec.k is not None:
        expanded = read_size(spec.expanded, unit)
        method = _("certificate: {size} with k = {k}").format(size=shown(expanded), k=show_exact(spec.k))
        return component("expanded", method, expanded / spec.k, divisor=spec.k)
    if spec.percent is not None or (str(spec.standard).strip().endswith("%") and unit.label != "%"):
        # Signed, so that a shared gain error stretches negative readings too.
        gain = read_size(spec.standard, unit, of=1.0) if spec.percent is None else spec.percent / 100
        method = _("{percent} of the value").format(percent=show_exact(100 * gain, "%"))
        return component("percent", method, lambda value, _digit: gain * value)
    return component("standard", _("given estimate"), read_size(spec.standard, unit))


def _instrument_limit(
    spec: ComponentSpec, unit: Unit, instruments: Mapping[str, InstrumentSpec]
) -> tuple[str, LimitTerms]:
    """accuracy·|reading| + digits·resolution on the smallest range that holds the reading."""
    name = spec.instrument or ""
    if name not in instruments:
        message = _("There is no usable instrument “{name}”.").format(name=excerpt(name))
        raise AnalysisError("unknown-instrument", message + suggestion(name, instruments))
    ranges = [item for item in instruments[name].ranges if _measures(item, unit)]
    if spec.range is not None:
        wanted = read_size(spec.range, unit)
        ranges = [item for item in ranges if math.isclose(read_size(item.range, unit), wanted)]
    if not ranges:
        message = _("The instrument “{name}” has no range for {wanted}.")
        raise AnalysisError("no-range", message.format(name=name, wanted=spec.range or unit.described()))
    rows = [(read_size(r.range, unit), r.accuracy / 100, r.digits * read_size(r.resolution, unit)) for r in ranges]
    tops, shares, floors = np.array([*sorted(rows), (np.inf, np.nan, np.nan)]).T

    def limit(value: Reals) -> tuple[Reals, Reals]:
        index = np.minimum(np.searchsorted(tops * (1 + 1e-12), abs(value)), len(rows))
        return shares[index] * abs(value), floors[index]

    return instruments[name].label or name, limit


def _measures(item: RangeSpec, unit: Unit) -> bool:
    own = read_typed(str(item.range), unit).unit
    if not own:
        return True
    # A range in S is not one in s: a known symbol keeps its capitals here, as an instrument has several kinds.
    return (read_unit(own) if own in SYMBOLS else read_unit_as(own, unit)).dimension == unit.dimension
