"""Keeping a released mark in sight of its students while its review is incomplete, as after adding a criterion."""

from decimal import Decimal
from typing import TypedDict

from apps.experiments.points import hundredths
from apps.reviews.models import Review
from apps.reviews.rubric import Rubric, picks_in_words, points_for


class Item(TypedDict):
    """A row of the rubric's table. Its numbers are decimals as text."""

    title: str
    picks: list[str]
    points: str | None
    highest: str


class Kept(TypedDict):
    mark: str | None
    out_of: str | None
    comment: str
    items: list[Item]


def items_of(review: Review, rubric: Rubric) -> list[Item]:
    return [
        Item(
            title=item.title,
            picks=picks_in_words(item, review.picks.get(key)),
            points=_text(points_for(item, review.shares.get(key))),
            highest=str(hundredths(item.points)),
        )
        for key, item in rubric.items()
    ]


def snapshot_of(review: Review, rubric: Rubric) -> Kept:
    """Return the review as it stands under the worksheet's rubric, which may be empty."""
    mark, out_of = _text(review.mark), _text(review.out_of)
    return Kept(mark=mark, out_of=out_of, comment=review.comment, items=items_of(review, rubric))


def keep_if_incomplete(review: Review, before: Kept, rubric: Rubric) -> None:
    """Keep `before` for students if a released review has lost its mark, and let go once it is the same again."""
    if review.kept == snapshot_of(review, rubric) and review.mark is not None:
        review.kept = None
    elif review.mark is None and not review.awaits_release:
        review.kept = before


def _text(number: Decimal | None) -> str | None:
    return None if number is None else f"{number:.2f}"
