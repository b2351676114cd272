"""When an experiment has closed for everyone, so that what follows from its secrets may be shown."""

from datetime import datetime

from django.utils import timezone

from apps.courses.selectors import joined_students, teams_of
from apps.experiments.models import Assignment
from apps.results.models import Submission
from apps.timetable.dates import Dates, Timetable
from apps.timetable.selectors import dates_of_students


def keeps_secrets(assignment: Assignment) -> bool:
    """Return whether the experiment has secrets that someone could still use. One without any costs no query."""
    return bool(assignment.worksheet.secrets) and not has_closed_for_all(assignment)


def has_closed_for_all(assignment: Assignment) -> bool:
    """Return whether the experiment is archived, or else over for every student, joined or only listed.

    It is over for a student at their closing date. Without one, their due date must have passed and their report be
    handed in: the date alone leaves room for late work, and the reports alone for students who have yet to join.
    A report that was returned for revision keeps it open.
    """
    if assignment.is_archived:
        return True
    course, now, timetable = assignment.course, timezone.now(), Timetable([assignment])
    students = dates_of_students(list(joined_students(course)), assignment)
    listed = [
        timetable.dates(assignment, one.team, None, one.section_id) for one in course.expected.select_related("team")
    ]
    # A lab day may be set for a section or team that nobody has joined yet.
    groups = [timetable.dates(assignment, None, None, pk) for pk in course.sections.values_list("pk", flat=True)]
    groups += [timetable.dates(assignment, team) for team in teams_of(course)]
    authors = Submission.authors.through.objects.filter(submission__sheet__assignment=assignment)
    reports = set(authors.values_list("user", "submission__sheet__is_frozen"))
    return (
        all(_is_over(dates, now, has_handed_in=True) for dates in groups if dates.lab_at or dates.is_exception)
        and all(_is_over(dates, now, has_handed_in=False) for dates in listed)
        and all(
            (student.user_id, False) not in reports and _is_over(dates, now, (student.user_id, True) in reports)
            for student, dates in students.items()
        )
        and bool(students)
    )


def _is_over(dates: Dates, now: datetime, has_handed_in: bool) -> bool:
    return dates.has_closed(now) if dates.closes_at else has_handed_in and dates.due_at < now
