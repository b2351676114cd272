from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.courses.models import Course, Expected
from apps.courses.signals import marks_changed
from apps.datasets.models import Sheet
from apps.datasets.services import lock_sheet, lock_sheets
from apps.experiments.models import Assignment
from apps.results.models import Submission
from apps.results.selectors import latest_submission
from apps.reviews.kept import Kept, keep_if_incomplete, snapshot_of
from apps.reviews.mail import tell_authors
from apps.reviews.models import Absence, BankedComment, Comment, MarkChange, OwnMark, Presence, RemarkRequest, Review
from apps.reviews.rubric import Picks, Rubric, highest_of, mark_with, points_for, points_picked, rubric_of, total_of
from apps.reviews.selectors import colleagues_present
from apps.web.http import RefusedError

COMMENT = "comment"
Kind = MarkChange.Kind


@dataclass(frozen=True)
class Marking:
    """Points by rubric item, None where it is open; the comment on the whole; and what was picked for each item."""

    points: Mapping[str, Decimal | None]
    comment: str = ""
    picks: Mapping[str, Picks] = field(default_factory=dict)


def marking_of(review: Review | None, rubric: Rubric) -> Marking:
    if review is None:
        return Marking(dict.fromkeys(rubric))
    points = {key: points_for(item, review.shares.get(key)) for key, item in rubric.items()}
    return Marking(points, review.comment, review.picks)


@transaction.atomic
def save_marking(
    submission: Submission, marker: User, mine: Marking, seen: Marking | None = None
) -> tuple[Review, list[str]]:
    """Saves what this marker changed from what they had `seen`, beside whatever another marker has saved since.

    Returns the items, or `COMMENT`, that both changed: those keep the other's version, for this marker to settle.
    """
    assignment = submission.sheet.assignment
    review, rubric = _locked_review(submission), rubric_of(assignment)
    stored, earlier = marking_of(review, rubric), snapshot_of(review, assignment.worksheet.rubric)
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
    for key, item in rubric.items():
        # Picks are kept only beside the points that they add up to.
        points = points_for(item, review.shares.get(key))
        picks = mine.picks.get(key) if points == mine.points.get(key) else review.picks.get(key)
        review.picks.pop(key, None)
        review.picks |= {key: picks} if points is not None and points == points_picked(item, picks) else {}
    if mine.comment not in (stored.comment, seen.comment):
        if stored.comment == seen.comment:
            review.comment, changed = mine.comment, True
        else:
            conflicts.append(COMMENT)
    review.marker = marker if changed else review.marker
    add_up(review, assignment, earlier, marker, Kind.MARK)
    return review, conflicts


@transaction.atomic
def release(reviews: QuerySet[Review], by: User) -> int:
    """Show students the marks that are complete and not returned, and every result with them. Returns how many."""
    lock_sheets(Sheet.objects.filter(submissions__review__in=reviews))
    complete = reviews.select_for_update(of=["self"]).filter(returned_at=None, mark__isnull=False)
    ready = [review for review in complete if review.awaits_release]
    Review.objects.filter(pk__in=[review.pk for review in ready]).update(released_at=timezone.now(), kept=None)
    Sheet.objects.filter(submissions__review__in=ready).update(is_revealed=True)
    MarkChange.objects.bulk_create(
        MarkChange(review=review, kind=Kind.RELEASED, after=review.mark, by=by) for review in ready
    )
    tell_authors(ready)
    _announce(ready)
    return len(ready)


@transaction.atomic
def withdraw(reviews: QuerySet[Review], by: User) -> int:
    """Take a release back: the marks, comments and withheld results are hidden again. Returns how many."""
    lock_sheets(Sheet.objects.filter(submissions__review__in=reviews))
    shown = list(reviews.select_for_update(of=["self"]).filter(released_at__isnull=False))
    Review.objects.filter(pk__in=[review.pk for review in shown]).update(released_at=None, kept=None)
    sheets = Sheet.objects.filter(submissions__review__in=shown)
    sheets.exclude(submissions__review__released_at__isnull=False).update(is_revealed=False)
    MarkChange.objects.bulk_create(
        MarkChange(review=r, kind=Kind.WITHDRAWN, before=r.as_released().mark, by=by) for r in shown
    )
    _announce(shown)
    return len(shown)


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
    tell_authors([review])


@transaction.atomic
def set_own_mark(
    submission: Submission, member: User, mark: Decimal | None, reason: str, by: User, is_fixed: bool = False
) -> None:
    """Give one member another mark, or with None the team's again. It moves with the team's unless it is fixed or 0."""
    review = _locked_review(submission)
    if review.mark is None:
        raise RefusedError(_("Give the team its mark first."))
    before = mark_with(review, review.own_marks.filter(user=member).first())
    review.own_marks.filter(user=member).delete()
    if mark is not None:
        fixed = mark if is_fixed or not mark else None
        review.own_marks.create(user=member, difference=mark - review.mark, fixed=fixed, reason=reason)
    review.changes.create(
        kind=Kind.OWN,
        subject=member.name,
        before=before,
        after=review.mark if mark is None else mark,
        reason=reason,
        by=by,
    )
    _announce([review])


@transaction.atomic
def add_comment(
    submission: Submission, author: User, anchor: str, text: str, keep: bool, quote: str = "", occurrence: int = 0
) -> Comment:
    """Comment on a part, or on the words `quote` in it. `keep` also puts the text into the course's bank."""
    course = submission.sheet.assignment.course
    if not course.banked_comments.filter(text=text).update(uses=F("uses") + 1) and keep:
        BankedComment.objects.create(course=course, text=text)
    return submission.comments.create(anchor=anchor, text=text, author=author, quote=quote, occurrence=occurrence)


def remove_comments(submission: Submission, comment_id: int, banked_id: int) -> None:
    """From the report, and from the course's bank; 0 for neither."""
    if comment_id:
        submission.comments.filter(pk=comment_id).delete()
    if banked_id:
        submission.sheet.assignment.course.banked_comments.filter(pk=banked_id).delete()


@transaction.atomic
def waive_lateness(submission: Submission, is_waived: bool, by: User) -> None:
    """Lift the late penalty and the cut-off from a report and its revisions, or put them back."""
    review = _locked_review(submission)
    if (
        Sheet.objects.filter(pk=submission.sheet_id)
        .exclude(is_lateness_waived=is_waived)
        .update(is_lateness_waived=is_waived)
    ):
        review.changes.create(kind=Kind.WAIVED if is_waived else Kind.UNWAIVED, by=by)
        _announce([review])


@transaction.atomic
def rule_on_absence(
    assignment: Assignment, people: Collection[User | Expected], is_excused: bool | None, by: User
) -> None:
    """Excuse these students or give them zero. None takes the ruling back."""
    users, listed = ([one for one in people if isinstance(one, kind)] for kind in (User, Expected))
    assignment.absences.filter(Q(user__in=users) | Q(listed__in=listed)).delete()
    if is_excused is not None:
        whom = [*({"user": user} for user in users), *({"listed": row} for row in listed)]
        Absence.objects.bulk_create(Absence(assignment=assignment, is_excused=is_excused, by=by, **one) for one in whom)
    marks_changed.send(Course, course_id=assignment.course_id)


def pass_on_absences(listing: Expected, user: User) -> None:
    """Give a student the rulings on their row of the class list, where there is none on themselves."""
    own = Absence.objects.filter(user=user).values("assignment")
    if Absence.objects.filter(listed=listing).exclude(assignment__in=own).update(listed=None, user=user):
        marks_changed.send(Course, course_id=listing.course_id)


@transaction.atomic
def ask_for_remark(submission: Submission, student: User, reason: str) -> None:
    """Each author may ask once about a released mark."""
    review = _locked_review(submission)
    if not (review.is_released and submission.authors.filter(pk=student.pk).exists()):
        raise RefusedError(_("You can ask for a re-mark once you have a mark."))
    if not review.remark_requests.get_or_create(user=student, defaults={"reason": reason})[1]:
        raise RefusedError(_("You have asked about this mark already."))


def reply_to_remark(request: RemarkRequest, reply: str, by: User) -> None:
    RemarkRequest.objects.filter(pk=request.pk).update(reply=reply, replied_by=by, replied_at=timezone.now())


@transaction.atomic
def set_grading(course: Course, fields: list[str], weights: Mapping[Assignment, Decimal]) -> None:
    course.save(update_fields=fields)
    for assignment, weight in weights.items():
        Assignment.objects.filter(pk=assignment.pk).update(weight=weight)


def hide_names(assignment: Assignment, hidden: bool) -> None:
    Assignment.objects.filter(pk=assignment.pk).update(hides_names=hidden)


def note_presence(submission: Submission, marker: User, visit: str | None = None) -> None:
    """Record that the marker has this report open. A page that has just loaded gives a new `visit`."""
    Presence.objects.update_or_create({"visit": visit} if visit else {}, submission=submission, user=marker)


def end_presence(submission: Submission, marker: User, visit: str | None = None) -> None:
    """With `visit`, only if no later page has the report open."""
    Presence.objects.filter(submission=submission, user=marker, **({"visit": visit} if visit else {})).delete()


@transaction.atomic
def claim_first_free(candidates: Sequence[Submission], marker: User) -> Submission | None:
    """Hold for this marker the first of one assignment's reports that no colleague has open."""
    if not candidates:
        return None
    assignment = Assignment.objects.select_for_update(no_key=True).only("pk").get(pk=candidates[0].sheet.assignment_id)
    taken = set(
        colleagues_present(marker).filter(submission__sheet__assignment=assignment).values_list("submission", flat=True)
    )
    if free := next((submission for submission in candidates if submission.pk not in taken), None):
        note_presence(free, marker)
    return free


def _locked_review(submission: Submission) -> Review:
    lock_sheet(submission.sheet)
    review, is_new = Review.objects.select_for_update().get_or_create(submission=submission)
    if is_new:  # What set a member apart still holds for the revision.
        earlier = {"review__submission__sheet": submission.sheet, "review__submission__number": submission.number - 1}
        for own in OwnMark.objects.filter(user__submissions=submission, **earlier):
            review.own_marks.create(user_id=own.user_id, difference=own.difference, fixed=own.fixed, reason=own.reason)
    return review


def add_up(review: Review, assignment: Assignment, earlier: Kept, by: User | None, kind: str) -> None:
    """Save the review with its total, and log a change of that. `earlier` is the review before it was changed."""
    rubric = rubric_of(assignment)
    mark = total_of(rubric, review.shares)
    if mark != review.mark:
        review.changes.create(kind=kind, before=review.mark, after=mark, by=by)
    review.mark, review.out_of = mark, highest_of(rubric)
    keep_if_incomplete(review, earlier, assignment.worksheet.rubric)
    review.save()
    if review.released_at:
        _announce([review])


def _announce(reviews: Collection[Review]) -> None:
    """Send `marks_changed` for these reviews' courses."""
    changed = Review.objects.filter(pk__in=[review.pk for review in reviews])
    for course_id in changed.values_list("submission__sheet__assignment__course", flat=True).distinct():
        marks_changed.send(Course, course_id=course_id)
