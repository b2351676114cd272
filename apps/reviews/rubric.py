"""An assignment's rubric, and the marks that follow from it."""

from collections.abc import Mapping
from decimal import Decimal
from typing import TypedDict

from django.utils.translation import gettext as _

from apps.analysis.worksheet.schema import RubricItemSpec
from apps.experiments.models import Assignment
from apps.experiments.points import hundredths, shown
from apps.reviews.models import OwnMark, Review

Rubric = Mapping[str, RubricItemSpec]
OVERALL = "overall"


class Picks(TypedDict):
    """The titles of the level and the deductions that a marker picked for one item."""

    level: str
    deductions: list[str]


def rubric_of(assignment: Assignment) -> Rubric:
    """That of the present version, for all submissions alike. Without one there is a single item."""
    whole = RubricItemSpec.model_construct(title=_("Mark"), points=float(assignment.max_mark))
    return assignment.worksheet.rubric or {OVERALL: whole}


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
    mark = review.mark + own.difference if own.fixed is None else own.fixed
    return min(max(mark, Decimal(0)), review.out_of or review.mark)


def points_picked(item: RubricItemSpec, picks: Picks | None) -> Decimal | None:
    """The level's points, or else all, less the deductions, and not below 0. None if the picks do not fit."""
    levels, deductions = (
        {option.title: option.points for option in options} for options in (item.levels, item.deductions)
    )
    if not (picks and (picks["level"] or picks["deductions"])):
        return None
    if picks["level"] not in ("", *levels) or not deductions.keys() >= set(picks["deductions"]):
        return None
    return hundredths(
        max(levels.get(picks["level"], item.points) - sum(deductions[title] for title in picks["deductions"]), 0)
    )


def picks_in_words(item: RubricItemSpec, picks: Picks | None) -> list[str]:
    if picks is None:
        return []
    costs = [f"{o.title} (−{shown(hundredths(o.points))})" for o in item.deductions if o.title in picks["deductions"]]
    return [picks["level"], *costs] if picks["level"] else costs
