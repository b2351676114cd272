"""The uncertainty of one count, or of the mean of several."""

import math
from dataclasses import dataclass, field, replace

from apps.analysis.uncertainty.sources import Origin, Source


@dataclass(eq=False, slots=True)
class Count(Source):
    """Poisson's error of `count` events in all."""

    count: float = field(kw_only=True)

    def per_event(self, term: float) -> float:
        """Return what one more event adds to a result that has this term."""
        return term / math.sqrt(max(self.count, 1))


def counting_error(origin: Origin, total: float, n: int = 1) -> Count:
    """Return √N / n, for the mean of n counts that add up to N. No event at all counts as one, since 0 is not exact.

    √N is itself uncertain by the share 1/(2√N), which makes 2N degrees of freedom (JCGM 100, G.4.2).
    """
    events = max(total, 1)
    return Count(replace(origin, is_count=True, dof=min(origin.dof, 2 * events)), math.sqrt(events) / n, count=total)
