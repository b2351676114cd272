from collections import defaultdict
from datetime import date
from zoneinfo import ZoneInfo

from apps.courses.models import Course, Team
from apps.experiments.models import Assignment
from apps.experiments.selectors import gradable
from apps.timetable.dates import Timetable


def lab_days_by_date(course: Course, teams: list[Team]) -> dict[date, dict[Assignment, list[Team]]]:
    """On each day of the course's calendar, which of these teams do which experiment."""
    assignments, zone = list(gradable(course)), ZoneInfo(course.time_zone)
    timetable, days = Timetable(assignments), defaultdict[date, dict[Assignment, list[Team]]](dict)
    for assignment in assignments:
        for team in teams:
            if start := timetable.dates(assignment, team).lab_at:
                days[start.astimezone(zone).date()].setdefault(assignment, []).append(team)
    return dict(sorted(days.items()))
