from typing import Any

from django.db import models

from apps.accounts.models import User
from apps.analysis.checking.judging import Judgement
from apps.datasets.models import Sheet
from apps.experiments.models import Version


class ReportFile(models.Model):
    """A report that was written elsewhere. A sheet's latest is the one to submit."""

    sheet = models.ForeignKey(Sheet, models.CASCADE, related_name="report_files")
    pdf = models.BinaryField()
    # The [width, height] in pixels of each page's picture.
    pages = models.JSONField()
    added_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"{self.sheet}: PDF {self.pk}"


class Submission(models.Model):
    """A frozen copy. It is shown from `report` alone, so later edits, class data and upgrades cannot change it."""

    sheet = models.ForeignKey(Sheet, models.CASCADE, related_name="submissions")
    number = models.PositiveIntegerField(default=1)
    version = models.ForeignKey(Version, models.RESTRICT, related_name="+")
    submitted_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    submitted_at = models.DateTimeField()
    # A digest of what was submitted and when, for the team to quote.
    receipt = models.CharField(max_length=20)
    authors = models.ManyToManyField(User, related_name="submissions")
    # The layout of the JSON fields below. In format 1, `worksheet` is to be read as release 0.2 read it.
    format = models.PositiveSmallIntegerField(default=2)
    # The sheet's at that time: its later moves lead from the names in here to the present ones.
    layout = models.PositiveIntegerField(default=0)
    language = models.CharField(max_length=10, default="en")
    # The team's and the instructor's cells, as lists of [name, row, part, text].
    cells = models.JSONField()
    shared_cells = models.JSONField()
    # As `labsite analyse --json` prints them, with the class table and the conventions.
    results = models.JSONField()
    report = models.JSONField()
    # What the team sees until marking, if some results were not yet revealed.
    concealed_report = models.JSONField(null=True)
    # What it sees from then until the secrets are shown, if that is more than `concealed_report` holds.
    report_without_secrets = models.JSONField(null=True)
    # With the entries, the conventions and the class table written into it.
    worksheet = models.TextField()
    file = models.ForeignKey(ReportFile, models.RESTRICT, null=True, related_name="submissions")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sheet", "number"], name="one_submission_per_number")]

    def __str__(self) -> str:
        return f"{self.sheet} ({self.number})"

    @property
    def later_moves(self) -> list[dict[str, Any]]:
        moves: list[dict[str, Any]] = self.sheet.moves
        return moves[self.layout :]


class Attempt(models.Model):
    """One press of "Check", judged on the readings of that moment. `judgement` holds a `Judgement`'s fields."""

    sheet = models.ForeignKey(Sheet, models.CASCADE, related_name="attempts")
    name = models.CharField(max_length=130)
    text = models.CharField(max_length=200)
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    judgement = models.JSONField()
    # The result that it was judged against, to tell whether the readings have changed since.
    expected = models.FloatField(null=True)
    # As its author first read it. Pages word it anew from `judgement`, in their reader's language.
    hint = models.TextField()
    is_right = models.BooleanField()
    # Whether it used up a try.
    counts = models.BooleanField()

    def __str__(self) -> str:
        return f"{self.name} = {self.text}"

    @property
    def judged(self) -> Judgement:
        return Judgement.stored(self.judgement)
