from django.db import models

from apps.accounts.models import User
from apps.analysis.report.blocks import Report, report_from_json
from apps.datasets.models import Sheet
from apps.experiments.models import Version


class Submission(models.Model):
    """A frozen copy. It is shown from `report` alone, so later edits, class data and upgrades cannot change it."""

    sheet = models.ForeignKey(Sheet, models.CASCADE, related_name="submissions")
    number = models.PositiveIntegerField(default=1)
    version = models.ForeignKey(Version, models.RESTRICT, related_name="+")
    submitted_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    submitted_at = models.DateTimeField()
    authors = models.ManyToManyField(User, related_name="submissions")
    # The layout of the JSON fields below.
    format = models.PositiveSmallIntegerField(default=1)
    # The team's and the instructor's cells, as lists of [name, row, part, text].
    cells = models.JSONField()
    shared_cells = models.JSONField()
    # As `labsite analyse --json` prints them, with the class table and the conventions.
    results = models.JSONField()
    report = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sheet", "number"], name="one_submission_per_number")]

    def __str__(self) -> str:
        return f"{self.sheet} ({self.number})"

    @property
    def is_late(self) -> bool:
        return self.submitted_at > self.sheet.assignment.due_at

    def frozen_report(self) -> Report:
        return report_from_json(self.report)
