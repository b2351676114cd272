from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.datasets.models import Sheet
from apps.datasets.services import lock_sheet
from apps.experiments.models import Assignment
from apps.results.models import Submission
from apps.results.selectors import latest_submission
from apps.reviews.models import BankedComment, Comment, MarkChange, OwnMark, Presence, Review
from apps.reviews.rubric import Rubric, highest_of, points_for, rubric_of, total_of
from apps.web.http import RefusedError

COMMENT = "comment"
Kind = MarkChange.Kind


@dataclass(frozen=True)
class Marking:
    """Points by rubric item, None where it is open, and the comment on the whole."""

    points: Mapping[str, Decimal | None]
    comment: str = ""


def marking_of(review: Review | None, rubric: Rubric) -> Marking:
    shares = review.shares if review else {}
    return Marking(
        {key: points_for(item, shares.get(key)) for key, item in rubric.items()}, review.comment if review else ""
    )


@transaction.atomic
def save_marking(
    submission: Submission, marker: User, mine: Marking, seen: Marking | None = None
) -> tuple[Review, list[str]]:
    """Saves what this marker changed from what they had `seen`, beside whatever another marker has saved since.

    Returns the items, or `COMMENT`, that both changed: those keep the other's version, for this marker to settle.
    """
    review, rubric = _locked_review(submission), rubric_of(submission.sheet.assignment)
    stored = marking_of(review, rubric)
    seen, conflicts, changed = seen or stored, [], False
    for key, item in rubric.items():
        points, before = mine.points.get(key), stored.points[key]
        if points in (before, seen.points.get(key)):
            continue
        if before != seen.points.get(key):
            conflicts.append(key)
            continue
        review.shares[key], changed = None if points is None else float(points) / item.points, True
        review.changes.create(kind=Kind.ITEM, subject=item.title, before=before, after=points, by=marker)
    if mine.comment not in (stored.comment, seen.comment):
        if stored.comment == seen.comment:
            review.comment, changed = mine.comment, True
        else:
            conflicts.append(COMMENT)
    review.marker = marker if changed else review.marker
    _total(review, rubric, marker, Kind.MARK)
    return review, conflicts


@transaction.atomic
def follow_rubric(assignment: Assignment, by: User | None, renames: Mapping[str, str]) -> None:
    """`renames` maps rubric items' old keys to their new ones."""
    rubric = rubric_of(assignment)
    for review in Review.objects.select_for_update(of=["self"]).filter(submission__sheet__assignment=assignment):
        # A removed item's points must not pass to whichever item takes its key, now or later.
        kept = {key: share for key, share in review.shares.items() if key not in (*renames, *renames.values())}
        moved = kept | {renames[key]: share for key, share in review.shares.items() if key in renames}
        review.shares = {key: share for key, share in moved.items() if key in rubric}
        _total(review, rubric, by, Kind.RUBRIC)


@transaction.atomic
def release(reviews: QuerySet[Review], by: User) -> int:
    """Those that are complete, and whose report has not been returned. Their teams then see every result too."""
    ready = list(reviews.select_for_update(of=["self"]).filter(released_at=None, returned_at=None, mark__isnull=False))
    Review.objects.filter(pk__in=[review.pk for review in ready]).update(released_at=timezone.now())
    Sheet.objects.filter(submissions__review__in=ready).update(is_revealed=True)
    MarkChange.objects.bulk_create(
        MarkChange(review=review, kind=Kind.RELEASED, after=review.mark, by=by) for review in ready
    )
    return len(ready)


@transaction.atomic
def return_for_revision(submission: Submission, by: User) -> None:
    """The team sees the comments, but no mark that is not released, and can edit again."""
    review = _locked_review(submission)
    if submission != latest_submission(submission.sheet) or not submission.sheet.is_frozen:
        raise RefusedError(_("This report has been returned already."))
    if not (review.comment.strip() or submission.comments.exists()):
        raise RefusedError(_("Say in a comment what the team should revise, then return it."))
    review.returned_at = timezone.now()
    review.save()
    review.changes.create(kind=Kind.RETURNED, by=by)
    Sheet.objects.filter(pk=submission.sheet_id).update(is_frozen=False)


@transaction.atomic
def set_own_mark(submission: Submission, member: User, mark: Decimal | None, reason: str, by: User) -> None:
    """None gives the member the team's mark again."""
    review = _locked_review(submission)
    if review.mark is None:
        raise RefusedError(_("Give the team its mark first."))
    own = review.own_marks.filter(user=member).first()
    before = review.mark + own.difference if own else review.mark
    review.own_marks.filter(user=member).delete()
    if mark is not None:
        OwnMark.objects.create(review=review, user=member, difference=mark - review.mark, reason=reason)
    review.changes.create(
        kind=Kind.OWN,
        subject=member.name,
        before=before,
        after=review.mark if mark is None else mark,
        reason=reason,
        by=by,
    )


@transaction.atomic
def add_comment(submission: Submission, author: User, anchor: str, text: str, keep: bool) -> Comment:
    """`keep` also puts it into the course's bank."""
    course = submission.sheet.assignment.course
    if not course.banked_comments.filter(text=text).update(uses=F("uses") + 1) and keep:
        BankedComment.objects.create(course=course, text=text)
    return submission.comments.create(anchor=anchor, text=text, author=author)


def remove_comments(submission: Submission, comment_id: int, banked_id: int) -> None:
    """From the report, and from the course's bank; 0 for neither."""
    if comment_id:
        submission.comments.filter(pk=comment_id).delete()
    if banked_id:
        submission.sheet.assignment.course.banked_comments.filter(pk=banked_id).delete()


def extend(sheet: Sheet, due_at: datetime | None) -> None:
    Sheet.objects.filter(pk=sheet.pk).update(extended_to=due_at)


def hide_names(assignment: Assignment, hidden: bool) -> None:
    Assignment.objects.filter(pk=assignment.pk).update(hides_names=hidden)


def note_presence(submission: Submission, marker: User) -> None:
    Presence.objects.update_or_create(user=marker, defaults={"submission": submission})


def _locked_review(submission: Submission) -> Review:
    lock_sheet(submission.sheet)
    review, is_new = Review.objects.select_for_update().get_or_create(submission=submission)
    if is_new:  # What set a member apart still holds for the revision.
        earlier = {"review__submission__sheet": submission.sheet, "review__submission__number": submission.number - 1}
        for own in OwnMark.objects.filter(user__submissions=submission, **earlier):
            review.own_marks.create(user_id=own.user_id, difference=own.difference, reason=own.reason)
    return review


def _total(review: Review, rubric: Rubric, by: User | None, kind: str) -> None:
    mark = total_of(rubric, review.shares)
    if mark != review.mark:
        review.changes.create(kind=kind, before=review.mark, after=mark, by=by)
    review.mark, review.out_of = mark, highest_of(rubric)
    review.save()
