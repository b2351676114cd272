from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import tomlkit
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.analysis.editing.keys import Keys, places_in
from apps.analysis.report.sections import sections_of
from apps.analysis.worksheet import compile_worksheet
from apps.analysis.worksheet.loading import normalised_text
from apps.courses.models import Course, Team
from apps.courses.services import create_course
from apps.experiments.models import Assignment, Experiment, Version
from apps.experiments.selectors import gradable
from apps.experiments.signals import course_copied, version_adopted
from apps.web.http import RefusedError


@transaction.atomic
def assign_experiment(
    course: Course,
    source: str,
    by: User,
    due_at: datetime,
    max_mark: Decimal = Decimal(10),
    allows_additions: bool = False,
) -> Assignment:
    """The course gets its own copy of the worksheet, so a later library cannot change it."""
    version = _first_version(course, source, by)
    return course.assignments.create(
        version=version, due_at=due_at, max_mark=max_mark, allows_additions=allows_additions
    )


@transaction.atomic
def start_own_analysis(team: Team, source: str, by: User) -> Assignment:
    return team.analyses.create(
        course=team.course, version=_first_version(team.course, source, by), due_at=timezone.now()
    )


@transaction.atomic
def revise_experiment(assignment: Assignment, source: str, by: User, renames: Mapping[str, str]) -> None:
    """Makes a new version, unless nothing has changed or someone has made one since `assignment` was read."""
    experiment = Experiment.objects.select_for_update().get(pk=assignment.version.experiment_id)
    if experiment.versions.filter(number__gt=assignment.version.number).exists():
        raise RefusedError(_("Someone else has just saved this. Save once more to see your choices."))
    if renames or source != assignment.version.source:
        adopt_version(assignment, source, by, renames)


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
    previous, renames = experiment.versions.latest("number"), dict(renames or {})
    assignment.version = experiment.versions.create(
        number=number, title=title, source=source, renames=renames, created_by=by
    )
    assignment.save(update_fields=["version"])
    version_adopted.send(Assignment, assignment=assignment, previous=previous, by=by, renames=renames)


@transaction.atomic
def copy_course(original: Course, by: User, title: str, first_due: date | None) -> Course:
    """Without people or their work. Due dates keep their spacing and their time on the clock, across summer time."""
    copy = Course.objects.get(pk=original.pk)
    copy.pk, copy.title, copy.join_code = None, title, Course().join_code
    create_course(by, copy)
    assignments = list(gradable(original))
    dues = [assignment.due_at.astimezone(ZoneInfo(original.time_zone)) for assignment in assignments]
    for assignment, due in zip(assignments, dues, strict=True):
        assignment.pk, assignment.course = None, copy
        assignment.version = _first_version(copy, assignment.version.source, by)
        assignment.due_at = due + (first_due - dues[0].date()) if first_due else due
        assignment.save()
    course_copied.send(Course, original=original, copy=copy)
    return copy


def named_places(keys: Keys) -> set[str]:
    """With the usual sections, where the worksheet has none of its own."""
    usual = () if keys.get("sections") else sections_of(compile_worksheet({}))
    return places_in(keys) | {f"sections.{key}" for key in usual}


def possible_renames(before: Keys, after: Keys, places: Mapping[str, str]) -> dict[str, str]:
    """Those of a page's claims that lead from a definition to one of its own kind, no two to the same."""
    old_places, new_places = named_places(before), named_places(after)
    sources = {
        new: old
        for old, new in places.items()
        if old in old_places and new in new_places and old.split(".")[::2] == new.split(".")[::2]
    }
    return {old: new for new, old in sources.items() if old != new}


def _first_version(course: Course, source: str, by: User) -> Version:
    experiment = Experiment.objects.create(course=course)
    return experiment.versions.create(number=1, title=_title_of(source), source=source, created_by=by)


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
