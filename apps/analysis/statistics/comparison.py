"""Do two results agree?"""

import math
from dataclasses import dataclass
from typing import Literal

from apps.analysis.numbers.rounding import trimmed
from apps.analysis.statistics import angles
from apps.analysis.statistics.distributions import two_sided_p
from apps.analysis.uncertainty.estimate import Estimate

Verdict = Literal["compatible", "doubtful", "incompatible"]


@dataclass(frozen=True)
class Comparison:
    """`z`, `p` and `verdict` are None when the difference has no uncertainty to judge it by.

    `has_stray` says that the result comes from a fit with a stray row.
    """

    reference: Estimate
    discrepancy: float
    u: float
    relative: float | None
    z: float | None
    p: float | None
    verdict: Verdict | None
    has_stray: bool = False

    @property
    def is_wide(self) -> bool:
        """Whether u is over a quarter of the reference, or u and the difference are both over a tenth of it.

        A reference of 0 gives no scale. A temperature counts from absolute zero, if that makes it larger.
        """
        value, unit = self.reference.value, self.reference.unit
        size = max(abs(value), abs(value + unit.offset / unit.factor))
        return size > 0 and (self.u > size / 4 or min(self.u, self.discrepancy) > size / 10)

    @property
    def is_vague(self) -> bool:
        """Compatible, but only by a huge uncertainty or through a fit that a stray spoils."""
        return self.verdict == "compatible" and (self.is_wide or self.has_stray)

    @property
    def is_weak(self) -> bool:
        """Few readings can leave a large z quite likely."""
        return self.verdict not in (None, "compatible") and (self.p or 0) > 0.05


def compare(result: Estimate, reference: Estimate) -> Comparison:
    """z = |a − b| / u(a − b), so what the two share cancels; p is two-sided, from Student's t.

    Both are in one unit. The relative discrepancy is a share of the reference. Angles differ the short way round.
    """
    difference = Estimate(
        angles.difference(result.number, reference.number, result.unit), result.unit.interval, result.conventions
    )
    discrepancy = abs(difference.value)
    relative = discrepancy / abs(reference.value) if reference.value else None
    if not 0 < difference.u < math.inf:
        return Comparison(reference, discrepancy, difference.u, relative, None, None, None)
    z = discrepancy / difference.u
    judged = round(float(trimmed(z)), 9)  # 10.2 against 10 ± 0.1 is z = 2, whatever binary makes of it.
    verdict: Verdict = "compatible" if judged < 2 else "doubtful" if judged < 3 else "incompatible"
    return Comparison(reference, discrepancy, difference.u, relative, z, two_sided_p(z, difference.dof), verdict)
