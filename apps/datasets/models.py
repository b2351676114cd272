import uuid

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.analysis.worksheet import Worksheet
from apps.courses.models import Team
from apps.experiments.models import Assignment, compiled


class Sheet(models.Model):
    """What one team typed for an assignment; without a team, what the instructor did. `revision` counts its edits."""

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="sheets")
    team = models.ForeignKey(Team, models.CASCADE, null=True, related_name="sheets")
    revision = models.PositiveIntegerField(default=0)
    is_frozen = models.BooleanField(default=False)
    # Set when its mark is released: from then on the team sees every result.
    is_revealed = models.BooleanField(default=False)
    extended_to = models.DateTimeField(null=True)
    # Why the instructor left this team out of the class's result; empty if they did not.
    excluded_because = models.CharField(max_length=500, blank=True)
    # The team's own definitions, as TOML.
    additions = models.TextField(blank=True)
    # Each change of its worksheet, as a `moving.Move`, to translate edits that were typed before it.
    moves = models.JSONField(default=list)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["assignment", "team"], name="one_sheet_per_team"),
            models.UniqueConstraint(fields=["assignment"], condition=models.Q(team=None), name="one_instructor_sheet"),
        ]

    def __str__(self) -> str:
        return f"{self.assignment}: {self.team or 'instructor'}"

    @property
    def worksheet(self) -> Worksheet:
        """The assignment's, with the team's additions."""
        return compiled(self.assignment.version.source, self.assignment.course.conventions, self.additions)

    @property
    def layout(self) -> int:
        return len(self.moves)

    @property
    def takes_additions(self) -> bool:
        return self.assignment.allows_additions and self.team_id is not None and not self.is_frozen


class Cell(models.Model):
    """Text as typed. Its author and time are those of the sheet's edit with the same `revision`."""

    sheet = models.ForeignKey(Sheet, models.CASCADE, related_name="cells", db_index=False)
    name = models.CharField(max_length=130)
    row = models.PositiveIntegerField()
    part = models.CharField(max_length=16)
    text = models.TextField(blank=True)
    revision = models.PositiveIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sheet", "name", "part", "row"], name="one_cell_per_address")]
        indexes = [models.Index(fields=["sheet", "revision"])]

    def __str__(self) -> str:
        return f"{self.name}[{self.row}].{self.part}"


class Edit(models.Model):
    """The append-only history. `key` comes from the browser, so an edit that is sent twice is made once."""

    class Kind(models.TextChoices):
        TYPED = "typed", _("Typed")
        IMPORTED = "imported", _("Imported")
        RESTORED = "restored", _("Restored")

    sheet = models.ForeignKey(Sheet, models.CASCADE, related_name="edits", db_index=False)
    revision = models.PositiveIntegerField()
    key = models.UUIDField(default=uuid.uuid4)
    kind = models.CharField(max_length=16, choices=Kind, default=Kind.TYPED)
    note = models.CharField(max_length=200, blank=True)
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    # Each is a list of [name, row, part, before, after]. A conflict is a stale write, which was kept but not made.
    changes = models.JSONField(default=list)
    conflicts = models.JSONField(default=list)
    size = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["sheet", "revision"], name="one_edit_per_revision"),
            models.UniqueConstraint(fields=["sheet", "key"], name="one_edit_per_key"),
        ]

    def __str__(self) -> str:
        return f"Edit {self.revision}"


class Photograph(models.Model):
    """Never deleted by itself, since a submission may show it. Its caption is a cell."""

    sheet = models.ForeignKey(Sheet, models.CASCADE, related_name="photographs")
    section = models.CharField(max_length=60)
    jpeg = models.BinaryField()
    width = models.PositiveIntegerField()
    height = models.PositiveIntegerField()
    is_shown = models.BooleanField(default=True)
    added_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    added_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.key

    @property
    def key(self) -> str:
        return f"photo-{self.pk}"


class FrozenClass(models.Model):
    """While this exists, reports and the class page use it instead of the teams' present entries."""

    assignment = models.OneToOneField(Assignment, models.CASCADE, related_name="frozen_class")
    frozen_at = models.DateTimeField(auto_now_add=True)
    # By sheet: {"cells": [[name, row, part, text]], "excluded": reason}.
    rows = models.JSONField()

    def __str__(self) -> str:
        return str(self.assignment)
