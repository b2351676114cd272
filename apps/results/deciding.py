"""An instructor's decisions on which teams count in the class's result."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from django.utils.translation import gettext as _

from apps.analysis.classroom.holding import Decision, HeldOut, flags_of, readings_digest
from apps.analysis.worksheet import Analysis, evaluate
from apps.analysis.worksheet.definitions import CLASS
from apps.datasets.classroom import ClassDataset, decide_on_team, decision_on
from apps.datasets.models import Sheet
from apps.datasets.selectors import entries_of, instructor_sheet
from apps.web.http import RefusedError


@dataclass(frozen=True)
class TeamInClass:
    """One row of the class dataset as staff see it. Without a `state` it counts, and nobody had to decide so."""

    sheet: Sheet
    analysis: Analysis
    decision: Decision
    state: Literal["", "held", "excluded", "counted"]
    messages: list[str]

    @property
    def lapsed_reason(self) -> str:
        """The reason of an exclusion that was about other readings than the present ones."""
        return "" if self.state == "excluded" else self.decision.excluded_because

    @property
    def as_seen(self) -> str:
        """What a form sends to name the team, and the readings and the decision that its page showed."""
        return f"{self.sheet.pk}:{readings_digest(self.analysis)}:{_digest(self.decision)}"


def teams_in_class(dataset: ClassDataset, analysis: Analysis) -> list[TeamInClass]:
    messages = defaultdict[int, list[str]](list)
    for flag in flags_of(analysis):
        messages[flag.team].append(flag.message)
    teams = []
    for row, (sheet, team, decision) in enumerate(zip(dataset.sheets, analysis.teams, dataset.decisions, strict=True)):
        reason = analysis.tables[CLASS].excluded.get(row)
        state: Literal["", "held", "excluded", "counted"] = "counted" if decision.counts(team) else ""
        if reason:
            state = "held" if isinstance(reason, HeldOut) else "excluded"
        teams.append(TeamInClass(sheet, team, decision, state, messages[row]))
    return teams


def decide(sheet: Sheet, as_seen: str, action: str, reason: str = "") -> None:
    """Exclude the team, count it, or undo the decision, if its readings and decision are still `as_seen`."""
    entries = entries_of(sheet, instructor_sheet(sheet.assignment))
    readings, present = readings_digest(evaluate(sheet.assignment.worksheet, entries)), decision_on(sheet)
    wanted = {"exclude": Decision(reason, readings), "count": Decision(counted_readings=readings)}.get(
        action, Decision()
    )
    if wanted == present:
        return
    if not as_seen.startswith(f"{sheet.pk}:{readings}:"):
        message = _("The readings of {team} have changed since this page was shown. Look at them again, then decide.")
        raise RefusedError(message.format(team=sheet.team))
    if not as_seen.endswith(f":{_digest(present)}"):
        raise RefusedError(_("Someone has decided about this team meanwhile. Look again."))
    decide_on_team(sheet, wanted)


def _digest(decision: Decision) -> str:
    return hashlib.sha256(repr(decision).encode()).hexdigest()[:12]
