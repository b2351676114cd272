from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import tomlkit
from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.analysis.editing.writing import written
from apps.analysis.worksheet import compile_worksheet
from apps.analysis.worksheet.loading import normalised_text, parse_toml
from apps.courses.models import Course, Section, Team
from apps.courses.selectors import logo_of
from apps.courses.services import create_course, lock_course, set_logo
from apps.experiments import handouts
from apps.experiments.models import Assignment, Clarification, Experiment, Handout, Version
from apps.experiments.selectors import all_experiments, has_work, removed_criteria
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
    is_draft: bool = False,
) -> Assignment:
    """Set the course an experiment. It gets its own copy of the worksheet, so a later library cannot change it."""
    last = course.assignments.aggregate(last=Max("position"))["last"]
    return course.assignments.create(
        version=_first_version(course, source, by),
        due_at=due_at,
        max_mark=max_mark,
        allows_additions=allows_additions,
        state=Assignment.State.DRAFT if is_draft else Assignment.State.PUBLISHED,
        position=last + 1 if last else 0,
    )


def set_state(assignment: Assignment, state: str) -> None:
    if state == Assignment.State.DRAFT and has_work(assignment):
        raise RefusedError(_("Students have begun this experiment, so it cannot be a draft again. Archive it instead."))
    assignment.state = state
    assignment.save(update_fields=["state"])


@transaction.atomic
def move_experiment(assignment: Assignment, step: int) -> None:
    """Exchange its place with the experiment before it (-1) or after it (1). Archived ones are passed over."""
    lock_course(assignment.course_id)
    ordered = list(all_experiments(assignment.course))
    places = [place for place, other in enumerate(ordered) if other == assignment or not other.is_archived]
    here = ordered.index(assignment)
    there = places[min(max(places.index(here) + step, 0), len(places) - 1)]
    ordered[here], ordered[there] = ordered[there], ordered[here]
    set_order(ordered)


def set_order(ordered: Sequence[Assignment]) -> None:
    """Keep a course's experiments in this order, whatever their due dates become."""
    for position, other in enumerate(ordered, 1):
        other.position = position
    Assignment.objects.bulk_update(ordered, ["position"])


@transaction.atomic
def delete_experiment(assignment: Assignment) -> None:
    """Delete it with all that was typed and marked for it. One that holds work must be archived first."""
    if has_work(assignment) and not assignment.is_archived:
        raise RefusedError(_("Students have begun this experiment. Archive it first; then it can be deleted."))
    Assignment.objects.filter(pk=assignment.pk).delete()
    Experiment.objects.filter(pk=assignment.version.experiment_id).delete()


@transaction.atomic
def add_handout(assignment: Assignment, name: str, content: bytes, description: str = "") -> Handout:
    """Attach a file, in place of any of the same name."""
    name, media_type = handouts.plain_name(name), handouts.diagram_type(content)
    lock_course(assignment.course_id)
    if assignment.handouts.exclude(name=name).count() >= handouts.MOST_FILES:
        raise RefusedError(
            _("An experiment may have {limit} files. Remove one first.").format(limit=handouts.MOST_FILES)
        )
    details = {"content": content, "size": len(content), "media_type": media_type, "description": description}
    return assignment.handouts.update_or_create(name=name, defaults=details)[0]


def remove_handout(assignment: Assignment, handout_id: int) -> None:
    assignment.handouts.filter(pk=handout_id).delete()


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
    revise_experiment(assignment, tomlkit.dumps(document), by, {})


@transaction.atomic
def adopt_version(
    assignment: Assignment, source: str, by: User, renames: Mapping[str, str] | None = None, clarifies: bool = False
) -> None:
    """Move the assignment to a new version of its worksheet. Submissions keep theirs.

    A version that `clarifies` an ambiguous unit says what the typed numbers always meant, so they do not keep the old.
    """
    experiment = Experiment.objects.select_for_update().get(pk=assignment.version.experiment_id)
    number, title = experiment.versions.count() + 1, _title_of(source)
    previous, renames = experiment.versions.latest("number"), dict(renames or {})
    assignment.version = experiment.versions.create(
        number=number, title=title, source=source, renames=renames, created_by=by
    )
    assignment.save(update_fields=["version"])
    version_adopted.send(
        Assignment, assignment=assignment, previous=previous, by=by, renames=renames, clarifies=clarifies
    )


@transaction.atomic
def copy_course(original: Course, by: User, title: str, first_due: date | None) -> Course:
    """Copy it without people, their work or lab days. Dates keep their spacing and their time on the clock."""
    copy = Course.objects.get(pk=original.pk)
    copy.pk, copy.title, copy.join_code = None, title, Course().join_code
    create_course(by, copy)
    set_logo(copy, logo_of(original))
    Section.objects.bulk_create(Section(course=copy, name=section.name) for section in original.sections.all())
    assignments, zone = list(all_experiments(original)), ZoneInfo(original.time_zone)
    earliest = min((assignment.due_at.astimezone(zone).date() for assignment in assignments), default=None)
    shift = first_due - earliest if first_due and earliest else timedelta()
    for assignment in assignments:
        files = Handout.objects.filter(assignment=assignment.pk)
        places = Clarification.objects.filter(assignment=assignment.pk)
        assignment.pk, assignment.course = None, copy
        assignment.version = _first_version(copy, assignment.version.source, by)
        assignment.state = Assignment.State.DRAFT if assignment.is_archived else assignment.state
        for name in ("opens_at", "prelab_due_at", "due_at", "closes_at"):
            if moment := getattr(assignment, name):
                setattr(assignment, name, moment.astimezone(zone) + shift)
        assignment.save()
        rows: list[Handout | Clarification] = [*files, *places]
        for row in rows:
            row.pk, row.assignment = None, assignment
            row.save()
    course_copied.send(Course, original=original, copy=copy)
    return copy


def _first_version(course: Course, source: str, by: User) -> Version:
    experiment = Experiment.objects.create(course=course)
    return experiment.versions.create(number=1, title=_title_of(source), source=source, created_by=by)


def _title_of(source: str) -> str:
    return compile_worksheet(source).title or _("Untitled experiment")


def change_points(assignment: Assignment, by: User, points: Mapping[str, float]) -> None:
    """Set rubric items' points, as a new version if that changes anything. Their levels and deductions are scaled."""
    document, rubric = tomlkit.parse(normalised_text(assignment.version.source)), assignment.worksheet.rubric
    changed = {key: given for key, given in points.items() if given != rubric[key].points}
    for key, given in changed.items():
        item = document["rubric"][key]
        item["points"] = given
        for option in (*item.get("levels", ()), *item.get("deductions", ())):
            option["points"] = round(float(option["points"]) * given / rubric[key].points, 2)
    if changed:
        adopt_version(assignment, tomlkit.dumps(document), by)


def restore_criterion(assignment: Assignment, by: User, title: str) -> None:
    """Put a removed criterion back at the end of the rubric, as a new version."""
    if (removed := removed_criteria(assignment).get(title)) is None:
        raise RefusedError(_("This criterion is in the rubric already."))
    (key, definition), keys = removed, parse_toml(assignment.version.source)
    rubric = keys.setdefault("rubric", {})
    if definition.get("result") not in keys.get("quantities", {}):
        definition = {name: value for name, value in definition.items() if name not in ("check", "result")}
    rubric[next(free for free in (key, *(f"criterion{n}" for n in range(1, 102))) if free not in rubric)] = definition
    adopt_version(assignment, written(assignment.version.source, keys), by)
