from django.db import models

from apps.accounts.models import User
from apps.courses.models import Course
from apps.results.models import Submission


class Review(models.Model):
    """`shares` holds the part of each rubric item's points that was earned, so that changing the points updates all.

    `mark` and `out_of` follow from it and the rubric; `mark` is None while an item is still open.
    """

    submission = models.OneToOneField(Submission, models.CASCADE, related_name="review")
    shares = models.JSONField(default=dict)
    mark = models.DecimalField(max_digits=8, decimal_places=2, null=True)
    out_of = models.DecimalField(max_digits=8, decimal_places=2, null=True)
    comment = models.TextField(blank=True)
    marker = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    updated_at = models.DateTimeField(auto_now=True)
    released_at = models.DateTimeField(null=True)
    returned_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.submission}: {self.mark}"

    @property
    def is_released(self) -> bool:
        return self.released_at is not None and self.mark is not None

    def log(self) -> "models.QuerySet[MarkChange]":
        return self.changes.select_related("by")

    @property
    def shows_comments(self) -> bool:
        return self.released_at is not None or self.returned_at is not None


class OwnMark(models.Model):
    """One member's mark, where it differs from the team's. It is kept as a difference, so it follows the rubric."""

    review = models.ForeignKey(Review, models.CASCADE, related_name="own_marks")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    difference = models.DecimalField(max_digits=8, decimal_places=2)
    reason = models.CharField(max_length=500)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["review", "user"], name="one_own_mark_per_member")]

    def __str__(self) -> str:
        return f"{self.user}: {self.difference:+}"


class MarkChange(models.Model):
    """The append-only log. `subject` is a rubric item's title, or the name of the member whose own mark changed."""

    class Kind(models.TextChoices):
        ITEM = "item"
        MARK = "mark"
        RUBRIC = "rubric"
        OWN = "own"
        RELEASED = "released"
        RETURNED = "returned"

    review = models.ForeignKey(Review, models.CASCADE, related_name="changes")
    kind = models.CharField(max_length=16, choices=Kind)
    subject = models.CharField(max_length=300, blank=True)
    before = models.DecimalField(max_digits=8, decimal_places=2, null=True)
    after = models.DecimalField(max_digits=8, decimal_places=2, null=True)
    reason = models.CharField(max_length=500, blank=True)
    by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.kind} {self.subject}: {self.before} → {self.after}"


class Comment(models.Model):
    """`anchor` is `result-NAME`, `figure-KEY` or `sections.KEY`: the id of that part on the report's page."""

    submission = models.ForeignKey(Submission, models.CASCADE, related_name="comments")
    anchor = models.CharField(max_length=200)
    text = models.TextField()
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text


class BankedComment(models.Model):
    course = models.ForeignKey(Course, models.CASCADE, related_name="banked_comments")
    text = models.TextField()
    uses = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["-uses", "pk"]

    def __str__(self) -> str:
        return self.text


class Presence(models.Model):
    """When a marker's browser last said that it has this report open."""

    submission = models.ForeignKey(Submission, models.CASCADE, related_name="+")
    user = models.OneToOneField(User, models.CASCADE, related_name="+")
    seen_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return f"{self.user}: {self.submission}"
