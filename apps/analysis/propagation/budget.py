"""The uncertainty budget: what each source contributes."""

import math
from dataclasses import dataclass, replace

from apps.analysis.language import gettext as _
from apps.analysis.propagation.derivation import Derivation, Input
from apps.analysis.uncertainty.combining import degrees_of_freedom, uncertainty
from apps.analysis.uncertainty.estimate import Estimate
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Source
from apps.analysis.units.unit import ONE, Unit

COVARIANCE = "covariance"


@dataclass(frozen=True)
class BudgetRow:
    """`source` is a name in the formula or a component; `name` is the quantity or column that it belongs to.

    `variance` is (c·u)². `share` is its part of u², or that of |c|·u in u where errors add linearly. The row for the
    covariance terms has a variance and a share alone, and they may be negative.
    """

    source: str
    variance: float
    share: float
    name: str = ""
    unit: Unit = ONE
    u: float | None = None
    sensitivity: float | None = None
    kind: str | None = None
    dof: float = math.inf
    method: str = ""
    component: str = ""
    input: Input | None = None

    @property
    def contribution(self) -> float:
        return abs((self.sensitivity or 0.0) * (self.u or 0.0))


def budget_by_input(result: Estimate, derivation: Derivation) -> list[BudgetRow]:
    """A row for each name in the formula, with c = ∂f/∂x."""
    linear = result.conventions.linear
    rows = [
        replace(_row(item.text, item.name, item.number, item.unit, slope, linear), input=item)
        for item, slope in derivation.sensitivities.items()
    ]
    return _with_shares(result, rows)


def budget_by_source(result: Estimate, own_name: str) -> list[BudgetRow]:
    """A row for each component of a measurement, or each source behind a mean or a fit's parameter."""
    groups: dict[tuple[str, str], dict[Source, float]] = {}
    for source, term in result.number.terms.items():
        if term:
            groups.setdefault((source.origin.name, source.origin.component), {})[source] = term
    rows = []
    for terms in groups.values():
        (source, term), *others = terms.items()
        origin = source.origin
        title = origin.component if origin.name in (own_name, "") else origin.name
        if others or not source.u or not origin.name:
            number, unit, slope = Uncertain(0.0, terms), result.unit, 1.0
        else:
            slope = float(term) / source.u
            number, unit = Uncertain(0.0, {source: term / slope}), origin.unit
        row = _row(title, origin.name, number, unit, slope, result.conventions.linear)
        rows.append(replace(row, component=origin.component))
    return _with_shares(result, rows)


def dominant(rows: list[BudgetRow]) -> BudgetRow | None:
    """The largest contribution, if there is more than one to choose from."""
    candidates = [row for row in rows if row.contribution > 0]
    return max(candidates, key=lambda row: row.contribution) if len(candidates) > 1 else None


def _row(source: str, name: str, number: Uncertain, unit: Unit, slope: float, linear: bool) -> BudgetRow:
    u = uncertainty(number, linear)
    origins = list(dict.fromkeys(key.origin for key, term in number.terms.items() if term))
    kind = "+".join(sorted({origin.kind for origin in origins})) or None
    methods = list(dict.fromkeys(origin.method for origin in origins))
    method = "; ".join(methods) if len(methods) <= 2 else _("combined from several sources")
    contribution = slope * u if u else 0.0
    variance = contribution * contribution
    return BudgetRow(source, variance, 0.0, name, unit.interval, u, slope, kind, degrees_of_freedom(number), method)


def _with_shares(result: Estimate, rows: list[BudgetRow]) -> list[BudgetRow]:
    u, power = result.u, 1 if result.conventions.linear else 2
    sizes = [row.contribution if row.u else 0.0 for row in rows]
    scale = max(u, *sizes, 0.0)
    if not 0 < scale < math.inf or not math.isfinite(u):
        return rows
    parts = [(size / scale) ** power for size in sizes]
    whole = (u / scale) ** power
    rows = [replace(row, share=part / whole if whole else 0.0) for row, part in zip(rows, parts, strict=True)]
    rest = whole - math.fsum(parts)
    if abs(rest) > 1e-9:
        variance = u * u - sum(row.variance for row in rows)
        rows.append(BudgetRow(COVARIANCE, variance, rest / whole if whole else 0.0))
    return rows
