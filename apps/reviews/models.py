from copy import copy
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext

from apps.accounts.models import User
from apps.courses.models import Course, Expected
from apps.experiments.models import Assignment
from apps.results.models import Submission


class Review(models.Model):
    """`shares` holds the part of each rubric item's points that was earned, so that changing the points updates all.

    `mark` and `out_of` follow from it and the rubric; `mark` is None while an item is still open.
    """

    submission = models.OneToOneField(Submission, models.CASCADE, related_name="review")
    shares = models.JSONField(default=dict)
    # By rubric item, what the marker picked: {"level": title, "deductions": [title]}.
    picks = models.JSONField(default=dict)
    # The {"key", "title", "share", "picks"} of removed items, which come back when an item of that title does.
    set_aside = models.JSONField(default=list)
    mark = models.DecimalField(max_digits=8, decimal_places=2, null=True)
    out_of = models.DecimalField(max_digits=8, decimal_places=2, null=True)
    comment = models.TextField(blank=True)
    marker = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    updated_at = models.DateTimeField(auto_now=True)
    released_at = models.DateTimeField(null=True)
    # What students go on seeing after a released mark has become incomplete, until the next release. See `kept.py`.
    kept = models.JSONField(null=True)
    returned_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.submission}: {self.mark}"

    @property
    def is_released(self) -> bool:
        """Whether students see a mark, which may be a `kept` one."""
        return self.released_at is not None and self.as_released().mark is not None

    @property
    def awaits_release(self) -> bool:
        """Whether what markers save stays hidden from students."""
        return self.released_at is None or self.kept is not None

    def as_released(self) -> "Review":
        """Return the review with the mark and the comment that students see. The result must not be saved."""
        if self.kept is None:
            return self
        seen = copy(self)
        seen.mark, seen.out_of = (self.kept[name] and Decimal(self.kept[name]) for name in ("mark", "out_of"))
        seen.comment = self.kept["comment"]
        return seen

    def log(self) -> "models.QuerySet[MarkChange]":
        return self.changes.select_related("by")

    @property
    def shows_comments(self) -> bool:
        return self.released_at is not None or self.returned_at is not None


class OwnMark(models.Model):
    """One member's mark, where it is not the team's: a `difference` from that, unless it is `fixed`, as a 0 is."""

    review = models.ForeignKey(Review, models.CASCADE, related_name="own_marks")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    difference = models.DecimalField(max_digits=8, decimal_places=2)
    fixed = models.DecimalField(max_digits=8, decimal_places=2, null=True)
    reason = models.CharField(max_length=500)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["review", "user"], name="one_own_mark_per_member")]

    def __str__(self) -> str:
        return f"{self.user}: {self.difference:+}"


class MarkChange(models.Model):
    """The append-only log. `subject` is a rubric item's title, or the name of the member whom it is about."""

    class Kind(models.TextChoices):
        ITEM = "item"
        MARK = "mark"
        RUBRIC = "rubric"
        OWN = "own"
        RELEASED = "released"
        RETURNED = "returned"
        WITHDRAWN = "withdrawn"
        WAIVED = "waived"
        UNWAIVED = "unwaived"
        ADDED = "added"
        REMOVED = "removed"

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


class ConfirmedChange(models.Model):
    """An entry in a course's log: what a member of staff was shown, in their language, and agreed to."""

    course = models.ForeignKey(Course, models.CASCADE, related_name="confirmed_changes")
    # Set if the change was about one experiment. While that hides names, `details` are not shown: they may hold some.
    assignment = models.ForeignKey(Assignment, models.SET_NULL, null=True, related_name="+")
    what = models.CharField(max_length=100, blank=True)
    title = models.TextField()
    # The paragraphs and the list of the page that asked.
    details = models.JSONField(default=list)
    by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title


class ConfirmedMark(models.Model):
    """One student's mark or total, before and after a confirmed change."""

    change = models.ForeignKey(ConfirmedChange, models.CASCADE, related_name="marks")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    assignment = models.ForeignKey(Assignment, models.SET_NULL, null=True, related_name="+")
    work = models.TextField()
    before = models.CharField(max_length=100)
    after = models.CharField(max_length=100)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.work}: {self.before} → {self.after}"

    @property
    def student(self) -> str:
        return gettext("Name hidden") if self.assignment and self.assignment.hides_names else self.user.name


class Comment(models.Model):
    """`anchor` is the id of a part of the report's page: `result-NAME`, `figure-KEY`, `sections.KEY` or `page-N`."""

    submission = models.ForeignKey(Submission, models.CASCADE, related_name="comments")
    anchor = models.CharField(max_length=200)
    # The selected words of a section, and how many times the same words stand before them there.
    quote = models.CharField(max_length=1_000, blank=True)
    occurrence = models.PositiveIntegerField(default=0)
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
    """When a marker's browser last said that it has this report open. `visit` tells one page load from the next."""

    submission = models.ForeignKey(Submission, models.CASCADE, related_name="+")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    visit = models.CharField(max_length=32, blank=True)
    seen_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["submission", "user"], name="one_presence_per_marker")]

    def __str__(self) -> str:
        return f"{self.user}: {self.submission}"


class RemarkRequest(models.Model):
    """A student's request to look at a released mark again. Only they and staff read it."""

    review = models.ForeignKey(Review, models.CASCADE, related_name="remark_requests")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    reason = models.TextField()
    asked_at = models.DateTimeField(auto_now_add=True)
    reply = models.TextField(blank=True)
    replied_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    replied_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["review", "user"], name="one_remark_request_per_student")]

    def __str__(self) -> str:
        return self.reason


class Absence(models.Model):
    """The ruling on a student who handed in nothing: a zero, or excused. A report that comes after all replaces it."""

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="absences")
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    # In place of `user`, someone on the class list who has not signed up. The ruling passes to them when they do.
    listed = models.ForeignKey(Expected, models.CASCADE, null=True, related_name="+")
    is_excused = models.BooleanField()
    by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["assignment", "user"], name="one_absence_per_student"),
            models.UniqueConstraint(fields=["assignment", "listed"], name="one_absence_per_listed_student"),
        ]

    def __str__(self) -> str:
        return f"{self.user or self.listed}: {'excused' if self.is_excused else 'zero'}"
