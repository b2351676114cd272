"""The steps of filling in a timetable: which lab days it lacks, and which experiments get its offsets."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import count, islice
from typing import Any

from django.db.models import Exists, Max, OuterRef, Q
from django.utils import timezone

from apps.courses.models import Course, Section
from apps.datasets.models import Sheet
from apps.experiments.models import Assignment
from apps.timetable.dates import from_lab_day
from apps.timetable.models import LabDay
from apps.timetable.rotation import meetings, rotate
from apps.timetable.selectors import lab_days_of, teams_in

OFFSETS = ("due_days_after", "due_time", "prelab_hours_before", "opens_days_before", "closes_days_after")
# Days further from a section's first than this many meetings do not clash with a rotation.
_MEETINGS_KNOWN = 200


@dataclass(frozen=True)
class Rotation:
    """What to fill in. Without `stations`, a section's teams all do the same experiment at once.

    `replaces` first drops the experiments' days, except those on which a team has begun. `replaces_offsets` gives the
    offsets also to experiments that have their own.
    """

    experiments: Sequence[Assignment]
    first_labs: Mapping[Section | None, datetime]
    stations: int | None = None
    weeks_apart: int = 1
    replaces: bool = False
    replaces_offsets: bool = False


def offsets_of(assignment: Assignment) -> dict[str, Any]:
    return {name: getattr(assignment, name) for name in OFFSETS}


def with_own_offsets(experiments: Sequence[Assignment]) -> list[Assignment]:
    """Return the experiments whose offsets are in use or were chosen, as those of a copied course are."""
    in_use, defaults = last_lab_days(experiments), offsets_of(Assignment())
    return [one for one in experiments if one.pk in in_use or offsets_of(one) != defaults]


def usual_offsets(experiments: Sequence[Assignment]) -> dict[str, Any]:
    """Return the offsets that most of the experiments with lab days have, or else the defaults."""
    in_use = last_lab_days(experiments)
    counts = Counter(tuple(offsets_of(one).items()) for one in experiments if one.pk in in_use)
    return dict(counts.most_common(1)[0][0]) if counts else offsets_of(Assignment())


def update_experiment(
    assignment: Assignment, changes: dict[str, Any], last_before: datetime | None, last: datetime | None
) -> None:
    """Save the changes. Unless someone has set it since the last filling, the own due date becomes the last team's.

    Whoever is left without a lab day is then not late before the last team is.
    """
    follows = last_before is None or assignment.due_at == from_lab_day(assignment, last_before).due_at
    for name, value in changes.items():
        setattr(assignment, name, value)
    if last and follows:
        assignment.due_at = from_lab_day(assignment, last).due_at
    assignment.save(update_fields=[*changes, "due_at"])


def last_lab_days(experiments: Sequence[Assignment]) -> dict[int, datetime]:
    days = LabDay.objects.filter(assignment__in=experiments).values("assignment").annotate(last=Max("starts_at"))
    return {day["assignment"]: day["last"] for day in days}


def drop_days(course: Course, section: Section | None, experiments: Sequence[Assignment]) -> None:
    """Delete the section's days for these experiments, except those on which a team has begun."""
    begun = Sheet.objects.filter(assignment=OuterRef("assignment"), is_begun=True)
    by_its_team = Exists(begun.filter(team=OuterRef("team")))
    in_its_section = Q(team=None) & Exists(
        begun.filter(Q(section=section) | Q(section=None, team__section=section), team__isnull=False)
    )
    lab_days_of(course, section).filter(assignment__in=experiments).exclude(by_its_team | in_its_section).delete()


def missing_days(course: Course, section: Section | None, first: datetime, rotation: Rotation) -> list[LabDay]:
    holidays = [holiday.day for holiday in course.holidays.all()]

    def times(how_many: int) -> list[datetime]:
        return list(islice(meetings(first, rotation.weeks_apart, holidays), how_many))

    teams, experiments = [team.pk for team in teams_in(course, section)], [a.pk for a in rotation.experiments]
    # A team that everyone has left needs no apparatus.
    known, existing = (
        times(_MEETINGS_KNOWN),
        list(lab_days_of(course, section).filter(Q(team=None) | Q(team__in=teams))),
    )
    numbers = {when.isocalendar()[:2]: number for number, when in enumerate(known)}
    # A day in a week without a meeting gets a number below zero, of its own.
    outside = count(-1, -1)
    meeting_of = {
        day: numbers.get(day.starts_at.astimezone(first.tzinfo).isocalendar()[:2], next(outside)) for day in existing
    }
    # Once a term is under way, nothing new goes into its past.
    start = sum(when < timezone.now() for when in known) if lab_days_of(course, section).exists() else 0
    together = {day.assignment_id: meeting for day, meeting in meeting_of.items() if day.team_id is None}
    if rotation.stations:
        kept = {(team, experiment): meeting for team in teams for experiment, meeting in together.items()}
        kept |= {(day.team_id, day.assignment_id): meeting for day, meeting in meeting_of.items() if day.team_id}
        rota = rotate(teams, experiments, rotation.stations, kept, start)
    else:
        rota = rotate(
            [0], experiments, 1, {(0, experiment): meeting for experiment, meeting in together.items()}, start
        )
    starts = times(max(rota.values(), default=0) + 1)
    return [
        LabDay(
            assignment_id=experiment, team_id=team or None, section=None if team else section, starts_at=starts[meeting]
        )
        for (team, experiment), meeting in rota.items()
    ]
