"""Every student's released marks."""

from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from apps.analysis.exports.spreadsheets import Rows
from apps.courses.models import Course, Membership, Role
from apps.experiments.models import Assignment
from apps.experiments.selectors import gradable
from apps.results.models import Submission
from apps.reviews.models import OwnMark, Review
from apps.reviews.rubric import highest_of, mark_with, rubric_of, shown


@dataclass(frozen=True)
class Gradebook:
    assignments: list[Assignment]
    rows: list[tuple[Membership, list[Decimal | None]]]

    @property
    def headings(self) -> list[str]:
        titles = [str(assignment) for assignment in self.assignments]
        # Platforms tell columns apart by their heading.
        distinct = [
            f"{title} {titles[:place].count(title) + 1}" if title in titles[:place] else title
            for place, title in enumerate(titles)
        ]
        text = _("{title} (out of {highest})")
        return [
            text.format(title=title, highest=shown(highest_of(rubric_of(a))))
            for title, a in zip(distinct, self.assignments, strict=True)
        ]

    def as_rows(self) -> Rows:
        """The first headings are not translated: learning platforms match on them."""
        rows: Rows = [["Full name", "ID number", "Email address", *self.headings]]
        for member, marks in self.rows:
            rows.append(
                [
                    member.user.name,
                    member.student_id,
                    member.user.email,
                    *(None if m is None else float(m) for m in marks),
                ]
            )
        return rows


def gradebook_of(course: Course) -> Gradebook:
    """A mark goes to the submission's authors, whichever team they are in now. The latest released one counts."""
    released = Review.objects.filter(submission__sheet__assignment__course=course, released_at__isnull=False)
    reviews = {review.submission_id: review for review in released}
    own = {(mark.review_id, mark.user_id): mark for mark in OwnMark.objects.filter(review__in=released)}
    authorships = (
        Submission.objects.filter(review__in=released)
        .order_by("submitted_at")
        .values_list("pk", "sheet__assignment", "authors")
    )
    marks = {
        (assignment, user): mark_with(reviews[pk], own.get((reviews[pk].pk, user)))
        for pk, assignment, user in authorships
    }
    assignments, students = list(gradable(course)), course.memberships.filter(role=Role.STUDENT).order_by("user__name")
    return Gradebook(
        assignments, [(student, [marks.get((a.pk, student.user_id)) for a in assignments]) for student in students]
    )
