import uuid
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.analysis.worksheet import Worksheet
from apps.analysis.worksheet.definitions import Measurable
from apps.courses.models import Section, Team
from apps.datasets.cells import OF_A_REPORT, OF_THE_TEXT, open_cells
from apps.datasets.moves import unit_changes
from apps.experiments.models import Assignment, compiled


class Sheet(models.Model):
    """What was typed for an assignment: by its members or, without a team, by staff. `revision` counts its edits.

    Until it `is_begun` it is for whoever is in its team. From then on it is its `members`' alone, wherever they move.
    If it `has_individual_reports` it holds only the readings, and each member's text and answers are on a sheet of
    their own, which has an `author` and points to those `readings`.
    """

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="sheets")
    team = models.ForeignKey(Team, models.CASCADE, null=True, related_name="sheets")
    is_begun = models.BooleanField(default=False)
    members = models.ManyToManyField(User, related_name="sheets")
    # Where its team was when it was begun, so that a team that changes section keeps this experiment's dates.
    section = models.ForeignKey(Section, models.SET_NULL, null=True, related_name="+")
    # Once someone has been taken off it, only staff add anyone.
    takes_latecomers = models.BooleanField(default=True)
    has_individual_reports = models.BooleanField(default=False)
    readings = models.ForeignKey("self", models.CASCADE, null=True, related_name="reports")
    author = models.ForeignKey(User, models.CASCADE, null=True, related_name="individual_reports")
    revision = models.PositiveIntegerField(default=0)
    is_frozen = models.BooleanField(default=False)
    # Set when its mark is released: from then on the team sees every result.
    is_revealed = models.BooleanField(default=False)
    is_lateness_waived = models.BooleanField(default=False)
    # Why the instructor left this team out of the class's result; empty if they did not.
    excluded_because = models.CharField(max_length=500, blank=True)
    # The `readings_digest` at which the instructor chose to count this flagged team in the class's result.
    counted_readings = models.CharField(max_length=64, blank=True, default="")
    # The `readings_digest` at which the instructor excluded it. Empty for an exclusion that holds whatever it types.
    excluded_readings = models.CharField(max_length=64, blank=True, default="")
    # The team's own definitions, as TOML.
    additions = models.TextField(blank=True)
    # Each change of its worksheet, as a `moves.Move`, to translate edits that were typed before it.
    moves = models.JSONField(default=list)
    # By API token, the layout at which it last read this sheet or first wrote to it, in whose units it sends.
    seen_by_tokens = models.JSONField(default=dict)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["assignment", "team"],
                condition=models.Q(is_begun=False, readings=None),
                name="one_fresh_sheet_per_team",
            ),
            models.UniqueConstraint(fields=["assignment", "author"], name="one_report_per_author"),
            models.UniqueConstraint(fields=["assignment"], condition=models.Q(team=None), name="one_instructor_sheet"),
        ]

    def __str__(self) -> str:
        return f"{self.assignment}: {self.team or 'instructor'}"

    @property
    def worksheet(self) -> Worksheet:
        """The assignment's, with the team's additions."""
        additions = self.readings_sheet.additions
        return compiled(self.assignment.version.source, self.assignment.course.conventions, additions)

    @property
    def layout(self) -> int:
        """How many times its worksheet has changed."""
        return len(self.moves)

    @property
    def changed_units(self) -> list[dict[str, Any]]:
        """Each unit that a field of this sheet had until a `layout` ended, with the one that it has now."""
        if not (changes := unit_changes(self.moves)):
            return []
        worksheet, offered = self.worksheet, {name for name, part in self.open_cells if part not in OF_THE_TEXT}
        fields: dict[str, Measurable] = {**worksheet.quantities, **worksheet.columns}
        return [
            {"layout": layout, "name": name, "title": fields[name].title, "was": was, "now": fields[name].unit.text}
            for layout, name, was in changes
            if name in offered and name in fields
        ]

    @property
    def readings_sheet(self) -> "Sheet":
        return self.readings or self

    @property
    def home_section_id(self) -> int | None:
        """The section in which it was begun, or else its team's."""
        return self.section_id or (self.team.section_id if self.team else None)

    @property
    def report_revision(self) -> int:
        """Grows with every edit that its report shows."""
        return self.revision + (self.readings.revision if self.readings else 0)

    @property
    def people(self) -> list[User]:
        """Whose it is."""
        if self.author:
            return [self.author]
        if self.is_begun or self.team is None:
            return sorted(self.members.all(), key=lambda user: user.pk)
        in_team = User.objects.filter(memberships__team=self.team)
        return list(in_team.exclude(sheets__assignment=self.assignment_id).order_by("pk"))

    @property
    def names(self) -> list[str]:
        return [user.name for user in self.people]

    @property
    def open_cells(self) -> dict[tuple[str, str], int]:
        """How many rows each name and part has here."""
        extents = open_cells(self.worksheet, for_team=self.team_id is not None)
        if not (self.has_individual_reports or self.author_id):
            return extents
        return {place: rows for place, rows in extents.items() if (place[1] in OF_A_REPORT) == bool(self.author_id)}

    @property
    def takes_additions(self) -> bool:
        is_teams = self.team_id is not None and self.author_id is None
        # A formula of the team's own could print a secret.
        is_allowed = self.assignment.allows_additions and not self.assignment.worksheet.secrets
        return is_allowed and is_teams and not self.is_frozen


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
    # The revision of an earlier edit, all of whose stale text this one holds, merged with a partner's.
    merges = models.PositiveIntegerField(null=True)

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
    section = models.CharField(max_length=130)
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
