"""What is to be fitted."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from apps.analysis.arrays import Array, Indices, Reals
from apps.analysis.fitting.counts import Counts
from apps.analysis.fitting.models import Model
from apps.analysis.fitting.result import Errors, Method
from apps.analysis.uncertainty.number import Uncertain
from apps.analysis.uncertainty.sources import Origin
from apps.analysis.units.unit import Unit


@dataclass(frozen=True)
class FitRequest:
    """`build` makes the model for the points' x and for given values of the uncertain `constants` in it.

    `steps` tells to what y is rounded in given rows, where its values do not show that themselves. `counts` are
    those that y is computed from, in the rows to be fitted. Where y has no errors of its own but its rows share
    readings, `ties` has the errors that it would have if those readings scattered, on an unknown scale.
    """

    model: str
    build: Callable[[Array, Mapping[str, Reals]], Model]
    parameters: Mapping[str, Unit]
    origin: Origin
    method: Method | Literal["auto"] = "auto"
    errors: Errors | None = None
    constants: Mapping[str, Uncertain] = field(default_factory=dict)
    steps: Callable[[Indices], Array] | None = None
    counts: Counts | None = None
    ties: Uncertain | None = None
