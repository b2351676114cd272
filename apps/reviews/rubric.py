"""An assignment's rubric, and the marks that follow from it."""

from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal

from django.utils.translation import gettext as _

from apps.analysis.numbers.display import show_exact
from apps.analysis.numbers.rounding import trimmed
from apps.analysis.worksheet.schema import RubricItemSpec
from apps.experiments.models import Assignment
from apps.reviews.models import OwnMark, Review

Rubric = Mapping[str, RubricItemSpec]
OVERALL = "overall"


def rubric_of(assignment: Assignment) -> Rubric:
    """That of the present version, for all submissions alike. Without one there is a single item."""
    whole = RubricItemSpec.model_construct(title=_("Mark"), points=float(assignment.max_mark))
    return assignment.worksheet.rubric or {OVERALL: whole}


def hundredths(number: float) -> Decimal:
    return trimmed(number).quantize(Decimal("0.01"), ROUND_HALF_UP)


def points_for(item: RubricItemSpec, share: float | None) -> Decimal | None:
    return None if share is None else hundredths(item.points * share)


def total_of(rubric: Rubric, shares: Mapping[str, float]) -> Decimal | None:
    points = [points_for(item, shares.get(key)) for key, item in rubric.items()]
    return None if None in points else sum(filter(None, points), Decimal(0))


def highest_of(rubric: Rubric) -> Decimal:
    return sum((hundredths(item.points) for item in rubric.values()), Decimal(0))


def mark_with(review: Review, own: OwnMark | None) -> Decimal | None:
    if review.mark is None or own is None:
        return review.mark
    return min(max(review.mark + own.difference, Decimal(0)), review.out_of or review.mark)


def shown(points: Decimal | None) -> str:
    return "–" if points is None else show_exact(float(points))
