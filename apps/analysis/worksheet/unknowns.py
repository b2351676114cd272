"""The scatter of an unknown's reading, which is taken to be that of the standards it is read against."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from apps.analysis.fitting.result import Fit
from apps.analysis.formulas.program import Lookup
from apps.analysis.language import gettext as _
from apps.analysis.propagation.derivation import Input
from apps.analysis.uncertainty.combining import uncertainty
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin, RowErrors, Source
from apps.analysis.worksheet.definitions import Definition, QuantityDefinition, Reach
from apps.analysis.worksheet.state import State


def scatter_of_unknown(
    state: State, definition: Definition, step: Lookup, y: Uncertain, inputs: Sequence[Input]
) -> Input | None:
    """Return the error that y lacks in x_at(f, y), if it is a reading whose uncertainty says nothing of its scatter.

    It brings y's random uncertainty up to the standards' scatter s, which for a line gives the usual
    u(x) = s/|slope|·√(1 + 1/n + (y − ȳ)²/(slope²·Σ(x − x̄)²)) with n − 2 degrees of freedom.
    """
    fit, readings = state.fits[step.source], sorted(set(_bare_readings(state, inputs)))
    if not readings or any(key.origin.name == step.source for key in y.terms):
        return None
    random = Uncertain(y.value, {key: term for key, term in y.terms.items() if not key.origin.systematic})
    size = np.sqrt(np.fmax(np.square(fit.scatter_at(y.value)) - np.square(uncertainty(random)), 0.0))
    if not np.any(size):
        return None
    name = _("Scatter of the standards")
    # Kept, so that one reading has one error wherever it is read off.
    key = (frozenset({f"fits.{step.source}"}), f"scatter of {readings}, {np.shape(size)}")
    if key not in state.reductions:
        origin = _origin(definition, fit, name, step)
        error = RowErrors(origin, size) if y.is_column else Source(origin, float(size), pool=fit.sample)
        state.reductions[key] = Input(definition.name, name, Uncertain(0.0, {error: 1.0}), origin.unit)
    item = state.reductions[key]
    number = Uncertain(np.zeros(np.shape(size))[()], dict.fromkeys(item.number.terms, size))
    return replace(item, name=definition.name, number=number)


def _origin(definition: Definition, fit: Fit, name: str, step: Lookup) -> Origin:
    return Origin(
        definition.name,
        name,
        _("scatter about the fitted curve") if fit.from_scatter else _("error bars of the points"),
        step.argument_unit.interval,
        "A" if fit.from_scatter else "B",
        fit.dof if fit.from_scatter else math.inf,
        shared=definition.reach == Reach.SHARED,
    )


def _bare_readings(state: State, inputs: Sequence[Input]) -> Iterator[str]:
    """Yield the single readings behind these inputs that have no uncertainty beyond a resolution or a systematic one.

    A number that is written out in a formula, one with `u = 0`, and a 0 that the worksheet gives are exact levels.
    """
    pending, seen = list(inputs), set()
    while pending:
        item = pending.pop()
        if item.call or item.number in seen:
            continue
        seen.add(item.number)
        source = state.worksheet.quantities.get(item.name) or state.worksheet.columns.get(item.name)
        if not item.is_reduction:
            if source is None or item.name not in state.values:
                continue
            if not all(component.spec.systematic or component.is_rounding for component in source.components):
                continue
            if derivation := state.values[item.name].derivation:
                pending += derivation.inputs
                continue
        is_zero = isinstance(source, QuantityDefinition) and source.spec.value is not None and not item.number.value
        if not is_zero and all(key.origin.systematic or key.origin.is_rounding for key in item.number.terms):
            yield item.text if item.is_reduction else item.name
