from django import template

from apps.courses.models import Membership
from apps.datasets.models import Sheet
from apps.experiments.models import Assignment
from apps.timetable.dates import Dates, Timetable
from apps.timetable.selectors import dates_for

register = template.Library()


@register.simple_tag
def dates_in_sight(member: Membership, assignment: Assignment, sheet: Sheet | None) -> Dates | None:
    """A student's own. For staff, those of the sheet they are looking at; None where teams have different ones."""
    if not member.is_staff:
        return dates_for(member, assignment)
    if sheet and sheet.team:
        return Timetable([assignment]).of_sheet(sheet, sheet.author_id)
    return None if assignment.lab_days.exists() else Dates(assignment.due_at)
