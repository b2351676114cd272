"""A student's total for the course."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from apps.reviews.standing import Standing


@dataclass(frozen=True)
class Total:
    """`percent` is None until something counts, and `overdue` is how many reports count 0 for want of being handed in.

    It `is_final` once nothing that has a weight is left to hand in, mark, release or re-mark.
    """

    percent: Decimal | None
    dropped: frozenset[int]
    overdue: int
    is_final: bool


def score_of(standing: Standing) -> Decimal | None:
    """Return (report + pre-lab) / (their highest marks), once the report has a mark or is overdue, which counts 0.

    A pre-lab that waits for its points is left out.
    """
    if standing.mark is None and standing.status != "missing":
        return None
    mark, prelab = standing.mark or Decimal(0), standing.prelab
    if prelab is None or prelab.mark is None:
        return mark / standing.out_of
    return (mark + prelab.mark) / (standing.out_of + prelab.out_of)


def total_of(standings: Sequence[Standing], drop_lowest: int) -> Total:
    """Return 100 Σ weight × score / Σ weight, over the experiments that have a score and a weight.

    The lowest scores are dropped first, of equal ones the heavier, but never the last that is left.
    """
    weighted = [standing for standing in standings if standing.assignment.weight and standing.status != "excused"]
    scores = [(score, s) for s in weighted if (score := score_of(s)) is not None]
    scores.sort(key=lambda pair: (pair[0], -pair[1].assignment.weight))
    cut = min(drop_lowest, max(len(scores) - 1, 0))
    kept, percent = [(score, s.assignment.weight) for score, s in scores[cut:]], None
    if kept:
        mean = sum((score * weight for score, weight in kept), Decimal(0)) / sum(weight for _score, weight in kept)
        percent = (100 * mean).quantize(Decimal("0.1"), ROUND_HALF_UP)
    return Total(
        percent,
        frozenset(standing.assignment.pk for _score, standing in scores[:cut]),
        sum(standing.status == "missing" for _score, standing in scores[cut:]),
        all(standing.is_settled for standing in weighted),
    )
