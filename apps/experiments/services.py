from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal

import tomlkit
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.analysis.worksheet import compile_worksheet
from apps.analysis.worksheet.loading import normalised_text
from apps.courses.models import Course
from apps.experiments.models import Assignment, Experiment, Version
from apps.experiments.signals import version_adopted


@transaction.atomic
def assign_experiment(
    course: Course, source: str, by: User, due_at: datetime, max_mark: Decimal = Decimal(10)
) -> Assignment:
    """The course gets its own copy of the worksheet, so a later library cannot change it."""
    experiment = Experiment.objects.create(course=course)
    version = Version.objects.create(
        experiment=experiment, number=1, title=_title_of(source), source=source, created_by=by
    )
    return Assignment.objects.create(course=course, version=version, due_at=due_at, max_mark=max_mark)


@transaction.atomic
def choose_reveals(assignment: Assignment, by: User, choices: Mapping[str, tuple[str, int]]) -> None:
    """Sets each named result's `reveal` and `tries`, as a new version of the worksheet if that changes anything."""
    quantities, document = assignment.worksheet.quantities, tomlkit.parse(normalised_text(assignment.version.source))
    changed = {
        name: choice
        for name, choice in choices.items()
        if choice != (quantities[name].spec.mode, quantities[name].spec.tries)
    }
    if not changed:
        return
    for name, (mode, tries) in changed.items():
        document["quantities"][name].update({"reveal": mode, "tries": tries})
    adopt_version(assignment, tomlkit.dumps(document), by)


@transaction.atomic
def adopt_version(assignment: Assignment, source: str, by: User, renames: Mapping[str, str] | None = None) -> None:
    """Moves the assignment to a new version of its worksheet. Submissions keep theirs."""
    experiment = Experiment.objects.select_for_update().get(pk=assignment.version.experiment_id)
    number, title = experiment.versions.count() + 1, _title_of(source)
    assignment.version = experiment.versions.create(number=number, title=title, source=source, created_by=by)
    assignment.save(update_fields=["version"])
    version_adopted.send(Assignment, assignment=assignment, by=by, renames=renames or {})


def _title_of(source: str) -> str:
    return compile_worksheet(source).title.replace("\0", "") or _("Untitled experiment")


def change_points(assignment: Assignment, by: User, points: Mapping[str, float]) -> None:
    """Sets rubric items' points, as a new version of the worksheet if that changes anything."""
    document = tomlkit.parse(normalised_text(assignment.version.source))
    changed = {key: given for key, given in points.items() if given != assignment.worksheet.rubric[key].points}
    for key, given in changed.items():
        document["rubric"][key]["points"] = given
    if changed:
        adopt_version(assignment, tomlkit.dumps(document), by)
