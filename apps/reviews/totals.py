"""A student's total for the course."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from apps.reviews.standing import Standing


@dataclass(frozen=True)
class Total:
    """`percent` is None until something counts. `open` counts the experiments that still wait for a mark."""

    percent: Decimal | None
    dropped: frozenset[int]
    open: int


def score_of(standing: Standing) -> Decimal | None:
    """(report + pre-lab) / (their highest marks), once the report has a mark. An unmarked pre-lab is left out."""
    if standing.mark is None:
        return None
    prelab = standing.prelab
    if prelab is None or prelab.mark is None:
        return standing.mark / standing.out_of
    return (standing.mark + prelab.mark) / (standing.out_of + prelab.out_of)


def total_of(standings: Sequence[Standing], drop_lowest: int) -> Total:
    """100 Σ weight × score / Σ weight, over the experiments that have a mark and a weight.

    The lowest scores are dropped first, of equal ones the heavier, but never the last that is left.
    """
    weighted = [standing for standing in standings if standing.assignment.weight and standing.status != "excused"]
    scores = [(score, s.assignment) for s in weighted if (score := score_of(s)) is not None]
    scores.sort(key=lambda pair: (pair[0], -pair[1].weight))
    cut = min(drop_lowest, max(len(scores) - 1, 0))
    kept, percent = scores[cut:], None
    if kept:
        mean = sum((score * a.weight for score, a in kept), Decimal(0)) / sum(a.weight for _score, a in kept)
        percent = (100 * mean).quantize(Decimal("0.1"), ROUND_HALF_UP)
    return Total(percent, frozenset(a.pk for _score, a in scores[:cut]), len(weighted) - len(scores))
