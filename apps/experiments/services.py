from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.analysis.worksheet import compile_worksheet
from apps.courses.models import Course
from apps.experiments.models import Assignment, Experiment, Version


@transaction.atomic
def assign_experiment(
    course: Course, source: str, by: User, due_at: datetime, max_mark: Decimal = Decimal(10)
) -> Assignment:
    """The course gets its own copy of the worksheet, so a later library cannot change it."""
    title = compile_worksheet(source).title.replace("\0", "") or _("Untitled experiment")
    experiment = Experiment.objects.create(course=course)
    version = Version.objects.create(experiment=experiment, number=1, title=title, source=source, created_by=by)
    return Assignment.objects.create(course=course, version=version, due_at=due_at, max_mark=max_mark)
