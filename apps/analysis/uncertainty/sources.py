"""Elementary sources of uncertainty. Each is an error of unit variance, and is told from others by identity."""

import math
from dataclasses import dataclass
from typing import Literal

from apps.analysis.arrays import Array
from apps.analysis.units.unit import ONE, Unit

Shape = Literal["normal", "rectangular", "triangular", "arcsine"]


@dataclass(frozen=True)
class Origin:
    """Where a source arises (`name`), what it is called there (`component`), and how it was estimated."""

    name: str
    component: str = ""
    method: str = ""
    unit: Unit = ONE
    kind: Literal["A", "B"] = "B"
    dof: float = math.inf
    shape: Shape = "normal"
    systematic: bool = False
    # Already a bound on the error, so it is not expanded again.
    is_limit: bool = False
    # How many standard uncertainties its size is.
    k: float = 1.0
    # The same error for every team of a class.
    shared: bool = False
    # The Poisson scatter of a count, whose size is only an estimate from the count itself.
    is_count: bool = False
    # From rounding to a scale's step, so equal readings have the same error.
    is_rounding: bool = False


class Basis:
    """Independent unit errors that several sources are mixtures of: this is what correlates them."""


class Sample(Basis):
    """The scatter of one sample: a fit's points or a table's rows. All that it feeds counts as one term."""


@dataclass(eq=False)
class RowErrors(Basis):
    """One independent error for each row of a column, of size `u`."""

    origin: Origin
    u: Array


@dataclass(eq=False, slots=True)
class Source:
    """One error, of size `u` in its origin's unit.

    With a `basis` it is the mixture of that basis's errors along the unit vector `direction`; without, it is
    independent of all others. Sources with the same `pool` add in quadrature even when errors are added linearly.
    """

    origin: Origin
    u: float
    basis: Basis | None = None
    direction: Array | None = None
    pool: object = None
