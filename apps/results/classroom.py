"""What the class page shows, to a team and to staff."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from django.db.models import Count, Q, Sum
from django.utils.translation import gettext as _

from apps.analysis.classroom.pooled import pool, pooled_columns
from apps.analysis.exports.spreadsheets import Rows, class_rows
from apps.analysis.formulas.functions import affine
from apps.analysis.report.blocks import Block, Heading
from apps.analysis.report.builder import class_page_blocks
from apps.analysis.report.classroom import Audience
from apps.analysis.report.phrases import paragraph
from apps.analysis.report.pooled import comparison_blocks
from apps.analysis.uncertainty.estimate import Estimate
from apps.courses.models import Membership
from apps.datasets.classroom import class_dataset
from apps.datasets.models import FrozenClass, Sheet
from apps.datasets.selectors import names_on, sheet_of
from apps.experiments.models import Assignment
from apps.results.answers import hidden_from
from apps.results.deciding import TeamInClass, teams_in_class
from apps.results.gates import has_opened_for
from apps.results.selectors import class_analysis, evaluate_class


def class_stamp(assignment: Assignment) -> str:
    """It changes whenever the class's results may have."""
    sheets = assignment.sheets.aggregate(
        count=Count("pk"),
        revisions=Sum("revision"),
        revealed=Count("pk", filter=Q(is_revealed=True)),
        excluded=Sum("pk", filter=~Q(excluded_because="")),
        counted=Sum("pk", filter=~Q(counted_readings="")),
    )
    is_frozen = FrozenClass.objects.filter(assignment=assignment).exists()
    return ".".join(
        str(int(part or 0)) for part in (assignment.version_id, assignment.shows_class, is_frozen, *sheets.values())
    )


def blocks_for_student(member: Membership, assignment: Assignment) -> list[Block]:
    if member.is_waiting or not (assignment.shows_class and has_opened_for(member, assignment)):
        return []
    sheet = sheet_of(member, assignment)
    return class_page_blocks(*class_analysis(assignment, sheet, hidden_from(member, assignment, sheet)))


class StaffView:
    """The whole class's numbers, with links and names only for the teams that this member of staff looks after."""

    def __init__(self, assignment: Assignment, member: Membership) -> None:
        self.assignment, self.member, self.dataset = assignment, member, class_dataset(assignment)
        self.analysis = evaluate_class(assignment, self.dataset)

    @cached_property
    def teams(self) -> list[TeamInClass]:
        """The teams that this member of staff looks after."""
        return [team for team in teams_in_class(self.dataset, self.analysis) if self._is_own(team.sheet)]

    @property
    def flagged(self) -> list[TeamInClass]:
        """The teams to look at, with those that are held out first, and those that have been decided on."""
        found = (team for team in self.teams if team.messages or team.state or team.lapsed_reason)
        return sorted(found, key=lambda team: team.state != "held")

    def _is_own(self, sheet: Sheet) -> bool:
        return self.member.looks_after(sheet.home_section_id)

    def blocks(self, other: Assignment | None = None) -> list[Block]:
        teams = [sheet.team for sheet in self.dataset.sheets if sheet.team]
        audience = Audience(names=[str(team) for team in teams], groups=[team.group for team in teams])
        with np.errstate(all="ignore"):
            compared = [Heading(_("Two methods compared"), 2, "methods"), *self._compared_with(other)] if other else []
        return [*compared, *class_page_blocks(self.analysis, audience)]

    def rows(self) -> Rows:
        named = [] if self.assignment.hides_names else list(filter(self._is_own, self.dataset.sheets))
        names = names_on(named)
        teams = [
            (str(team), team.group, ", ".join(names.get(sheet, ())))
            for sheet in self.dataset.sheets
            if (team := sheet.team)
        ]
        return class_rows(self.analysis, teams, [_("Team"), _("Group"), _("Members")])

    def _compared_with(self, other: Assignment) -> list[Block]:
        """The first pooled quantity of each that are of one kind. The two are taken as independent."""
        theirs = StaffView(other, self.member).analysis
        for column in pooled_columns(self.analysis.worksheet, averaged_only=True):
            for their_column in pooled_columns(theirs.worksheet, averaged_only=True):
                a, b = pool(self.analysis, column), pool(theirs, their_column)
                if a and b and column.unit.dimension == their_column.unit.dimension:
                    converted: Estimate = replace(
                        a.mean, number=affine(*their_column.unit.conversion_to(column.unit))(b.mean.number)
                    )
                    second = f"{other} (2)" if str(other) == str(self.assignment) else str(other)
                    results = {str(self.assignment): (a.mean, a.summary.n), second: (converted, b.summary.n)}
                    return comparison_blocks("methods", column, results)
        return [paragraph(_("These two experiments have no pooled result of the same kind yet."), tone="note")]
