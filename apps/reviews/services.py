from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.web import RefusedError
from apps.datasets.models import Sheet
from apps.datasets.services import lock_sheet
from apps.results.models import Submission
from apps.reviews.models import Review


@transaction.atomic
def mark_submission(
    submission: Submission, marker: User, mark: Decimal, comment: str, seen_revision: int = 0
) -> Review:
    """`seen_revision` is that of the review which the marker had before them; 0 if there was none."""
    lock_sheet(submission.sheet)
    review = Review.objects.filter(submission=submission).first() or Review(submission=submission, revision=0)
    if review.revision != seen_revision:
        raise RefusedError(
            _("Someone marked this report while you had it open. Their mark is shown above; save again to replace it.")
        )
    review.mark, review.comment, review.marker, review.revision = mark, comment, marker, review.revision + 1
    review.save()
    Sheet.objects.filter(pk=submission.sheet_id).update(is_revealed=True)
    return review
