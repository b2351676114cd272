from collections.abc import Mapping
from typing import Any

from django.dispatch import receiver

from apps.courses.models import Course
from apps.experiments.models import Assignment, Version, compiled
from apps.experiments.signals import renames_in, version_adopted
from apps.prelabs.services import follow_deadlines, follow_questions
from apps.timetable.signals import dates_changed


@receiver(version_adopted)
def follow_version(assignment: Assignment, previous: Version, renames: Mapping[str, str], **_signal: Any) -> None:
    before = compiled(previous.source, assignment.course.conventions).prelab
    follow_questions(assignment, before, renames_in("prelab", renames))


@receiver(dates_changed)
def follow_dates(course: Course, **_signal: Any) -> None:
    follow_deadlines(course)
