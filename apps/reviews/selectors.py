from datetime import timedelta

from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone

from apps.accounts.models import User
from apps.courses.models import Membership
from apps.results.models import Submission
from apps.results.selectors import submission_or_404
from apps.reviews.lateness import Lateness, lateness_of
from apps.reviews.models import Presence, RemarkRequest, Review
from apps.timetable.dates import Timetable

# A browser lets a tab in the background say that it is there only once a minute.
PRESENT_FOR = timedelta(seconds=90)


def markable_or_404(user: User, submission_id: int) -> tuple[Submission, Membership]:
    """For staff, other than a former student on a report of their own."""
    submission, member = submission_or_404(user, submission_id)
    if not member.is_staff or submission.authors.filter(pk=user.pk).exists():
        raise Http404
    return submission, member


def authors_have_mark(submission: Submission) -> bool:
    """Whether any of its authors has a released mark for the experiment, from this submission or another."""
    theirs = Review.objects.filter(
        submission__sheet__assignment=submission.sheet.assignment_id, submission__authors__submissions=submission
    )
    return theirs.exclude(released_at=None).exists()


def lateness_by_author(submission: Submission) -> dict[User, Lateness]:
    """It goes by the sheet's first submission, so that handing in a revision makes nobody late."""
    sheet, assignment = submission.sheet, submission.sheet.assignment
    first, timetable = (
        sheet.submissions.values_list("submitted_at", flat=True).earliest("number"),
        Timetable([assignment]),
    )
    return {
        author: lateness_of(
            assignment.course,
            first,
            timetable.of_sheet(sheet, author.pk).due_at,
            sheet.is_lateness_waived,
        )
        for author in submission.authors.order_by("pk")
    }


def lateness_seen_by(reader: Membership, submission: Submission) -> Lateness:
    """An author's own; for anyone else, the worst."""
    by_author = lateness_by_author(submission)
    return by_author.get(reader.user) or max(by_author.values(), key=lambda late: late.days, default=Lateness())


def remark_requests_seen_by(reader: Membership, submission: Submission) -> QuerySet[RemarkRequest]:
    """Staff also get those on the sheet's earlier submissions, so that none is left without a reply."""
    requests = RemarkRequest.objects.select_related("user", "replied_by")
    if reader.is_staff:
        return requests.filter(review__submission__sheet=submission.sheet_id)
    return requests.filter(review__submission=submission, user=reader.user)


def colleagues_present(marker: User) -> QuerySet[Presence]:
    return Presence.objects.filter(seen_at__gt=timezone.now() - PRESENT_FOR).exclude(user=marker)


def other_markers(marker: User, submission: Submission) -> list[str]:
    return list(colleagues_present(marker).filter(submission=submission).values_list("user__name", flat=True))
