"""Slips in the sources of an uncertainty: one left out, or divided by the wrong number."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping

import numpy as np

from apps.analysis.checking.causes import Cause, UncertaintySlip
from apps.analysis.statistics.columns import MeanOfColumn
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin
from apps.analysis.worksheet.analysis import Analysis
from apps.analysis.worksheet.components import Component
from apps.analysis.worksheet.results import Result

LARGEST_SOURCES = 12
ROOT_3, ROOT_12 = math.sqrt(3), math.sqrt(12)
SD, BY_N = Cause("sd-not-sem"), Cause("n-not-n-1")
# What each slip multiplies s/√n by, and its rank.
SCATTER: list[tuple[tuple[Cause, ...], int, Callable[[float], float]]] = [
    ((SD,), 0, math.sqrt),
    ((BY_N,), 1, lambda n: math.sqrt((n - 1) / n)),
    ((Cause("wrong-divisor", "mean"),), 2, lambda n: 1 / math.sqrt(n)),
    ((Cause("wrong-divisor", "mean"),), 3, lambda n: math.sqrt(n / (n - 1))),
    ((SD, BY_N), 8, lambda n: math.sqrt(n - 1)),
]


class Sources:
    """The largest sources of a result's uncertainty, by where they arise."""

    def __init__(self, analysis: Analysis, result: Result) -> None:
        self.analysis, self.result = analysis, result
        sizes: dict[Origin, float] = {}
        for source, term in result.number.terms.items():
            sizes[source.origin] = math.hypot(sizes.get(source.origin, 0.0), term)
        self.origins = sorted(filter(sizes.get, sizes), key=lambda origin: -sizes[origin])[:LARGEST_SOURCES]
        self.components = {origin: found for origin in self.origins if (found := self._component(origin))}

    def slips(self) -> Iterator[UncertaintySlip]:
        yield from self._scatter()
        yield from self._omissions()
        yield from self._divisors()
        yield from self._terms_of_limits()

    def _component(self, origin: Origin) -> Component | None:
        worksheet = self.analysis.worksheet
        definition = worksheet.quantities.get(origin.name) or worksheet.columns.get(origin.name)
        components = definition.components if definition else ()
        return next((c for c in components if c.method == origin.method and origin.component.startswith(c.name)), None)

    def _scaled(self, causes: tuple[Cause, ...], rank: int, factors: Mapping[Origin, float]) -> UncertaintySlip:
        terms = {source: term * factors.get(source.origin, 1.0) for source, term in self.result.number.terms.items()}
        return UncertaintySlip(causes, rank, uncertainty(Uncertain(0.0, terms), self.result.conventions.linear))

    def _scatter(self) -> Iterator[UncertaintySlip]:
        """A mean of n values has n − 1 degrees of freedom, which gives n back."""
        result, means = self.result, [origin for origin in self.origins if origin.component == "scatter"]
        account = result.reduction.account if result.reduction else None
        of_column = account.summary if isinstance(account, MeanOfColumn) else None
        summary = result.readings.summary if result.readings else of_column
        slope = next(iter(result.derivation.sensitivities.values()), 1.0) if of_column and result.derivation else 1.0
        for causes, rank, factor in SCATTER:
            if means:
                yield self._scaled(causes, rank, {origin: factor(origin.dof + 1) for origin in means})
            if summary and summary.sem and rank != 3:  # The scatter alone, with the instrument forgotten or outweighed.
                yield UncertaintySlip(causes, rank + 3, summary.sem * factor(summary.n) * abs(slope))

    def _omissions(self) -> Iterator[UncertaintySlip]:
        result = self.result
        rows = sorted((row for row in result.budget if row.input and row.contribution), key=lambda r: -r.contribution)
        for row in rows[:LARGEST_SOURCES] if len(rows) > 1 else ():
            assert row.input is not None
            terms = {source: term * (row.sensitivity or 0) for source, term in row.input.number.terms.items()}
            rest = uncertainty(result.number - Uncertain(0.0, terms), result.conventions.linear)
            yield UncertaintySlip((Cause("missing-source", name=row.name),), 1, rest)
        names = dict.fromkeys(origin.name for origin in self.origins)
        for name in names if len(names) > 1 else ():
            yield self._scaled(
                (Cause("missing-source", name=name),), 1, {o: 0.0 for o in self.origins if o.name == name}
            )
        for origin in self.origins if len(self.origins) > 1 else ():
            cause = Cause("missing-source", "component", origin.name, text=origin.component)
            yield self._scaled((cause,), 2, {origin: 0.0})

    def _divisors(self) -> Iterator[UncertaintySlip]:
        divisors = {origin: c.divisor for origin, c in self.components.items() if c.divisor}
        kinds: dict[tuple[str, float], list[Origin]] = {}
        for origin, divisor in divisors.items():
            kinds.setdefault((_kind_of_divisor(self.components[origin]), divisor), []).append(origin)

        def dividing(origins: Collection[Origin], kind: str, rank: int, instead: float) -> UncertaintySlip:
            names = {origin.name for origin in origins}
            cause = Cause("wrong-divisor", kind, names.pop() if len(names) == 1 else "")
            return self._scaled((cause,), rank, {origin: divisors[origin] / instead for origin in origins})

        for (kind, divisor), origins in kinds.items():
            yield dividing(origins, kind, 0, 1.0)
            for instead in {"limit": [ROOT_12, ROOT_3, divisor**2], "resolution": [ROOT_3, ROOT_12, 2.0]}.get(
                kind, [ROOT_3]
            ):
                yield dividing(origins, kind, 3, instead)
            yield from (dividing([origin], kind, 4, 1.0) for origin in origins if len(origins) > 1)
        if len(kinds) > 1:
            yield dividing(divisors, "limit", 1, 1.0)
        doubled = {origin: 1 / origin.k for origin in self.origins if origin.k != 1}
        coverage = (Cause("wrong-divisor", "coverage"),)
        if doubled:
            yield self._scaled((Cause("wrong-divisor", "doubled"),), 2, doubled)
        elif not self.result.is_limit:
            yield UncertaintySlip(coverage, 5, 2 * self.result.u)
            yield UncertaintySlip(coverage, 5, self.result.expanded)

    def _terms_of_limits(self) -> Iterator[UncertaintySlip]:
        """One of the two terms of a maker's limit left out: in all limits, or in one."""
        shares = {}
        for origin, component in self.components.items():
            if component.digits and (value := self.analysis.state.values.get(origin.name)):
                typical = np.nanmean(np.abs(value.number.value))
                if 0 < (share := float(component.digits(typical) / component.size(typical, np.nan))) < 1:
                    shares[origin] = share
        groups = [list(shares), *([origin] for origin in shares if len(shares) > 1)] if shares else []
        for index, origins in enumerate(groups):
            name, rank = origins[0].name if len(origins) == 1 else "", 4 if index else 1
            yield self._scaled((Cause("missing-source", "digits", name),), rank, {o: 1 - shares[o] for o in origins})
            yield self._scaled((Cause("missing-source", "percent", name),), rank, {o: shares[o] for o in origins})


def _kind_of_divisor(component: Component) -> str:
    if component.spec.expanded is not None:
        return "certificate"
    return "limit" if component.digits or component.spec.half_width is not None else "resolution"
