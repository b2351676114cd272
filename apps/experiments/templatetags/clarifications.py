from typing import Any

from django import template

from apps.courses.models import Membership
from apps.experiments.clarifying import open_clarifications
from apps.experiments.models import Assignment
from apps.experiments.selectors import all_experiments

register = template.Library()


@register.inclusion_tag("experiments/clarifications_notice.html")
def clarifications_notice(
    member: Membership, assignment: Assignment | None = None, sheet: Any = None
) -> dict[str, Any]:
    """Tell whoever may edit a worksheet of its places to check. Without an assignment, do so for the whole course."""
    own = sheet if assignment and assignment.team_id and not member.is_staff else None
    if assignment:
        shown = [assignment] if own or (member.is_instructor and not assignment.team_id) else []
    elif member.is_instructor:
        shown = list(all_experiments(member.course).filter(clarifications__isnull=False).distinct())
    else:
        shown = []
    return {"counts": [(one, count) for one in shown if (count := len(open_clarifications(one)))], "own": own}
