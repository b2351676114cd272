from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import count, islice
from typing import Any
from zoneinfo import ZoneInfo

from django.db import transaction
from django.db.models import Exists, Max, OuterRef, Q
from django.utils import timezone

from apps.accounts.models import User
from apps.courses.models import Course, Membership, Section, Team
from apps.courses.services import lock_course
from apps.datasets.models import Sheet
from apps.experiments.models import Assignment
from apps.experiments.selectors import all_experiments
from apps.experiments.services import set_order
from apps.timetable.dates import from_lab_day
from apps.timetable.models import CalendarFeed, DateException, LabDay
from apps.timetable.rotation import meetings, rotate
from apps.timetable.selectors import lab_days_of, teams_in
from apps.timetable.signals import dates_changed

EXCEPTION_DATES = ("lab_at", "opens_at", "prelab_due_at", "due_at", "closes_at")
# Days further from a section's first than this many meetings do not clash with a rotation.
_MEETINGS_KNOWN = 200


@dataclass(frozen=True)
class Rotation:
    """Without `stations`, a section's teams all do the same experiment at once."""

    experiments: Sequence[Assignment]
    first_labs: Mapping[Section | None, datetime]
    stations: int | None = None
    weeks_apart: int = 1
    breaks: Collection[date] = ()
    replaces: bool = False


@transaction.atomic
def fill_timetable(course: Course, rotation: Rotation, **offsets: Any) -> int:
    """Make the lab days that are missing, give the experiments these `offsets`, and return how many days are new.

    One that `replaces` first drops the experiments' days, except those on which a team has begun.
    """
    lock_course(course.pk)
    set_order(list(all_experiments(course)))
    made: list[LabDay] = []
    for section, first in rotation.first_labs.items():
        if section:
            Section.objects.filter(pk=section.pk).update(first_lab_at=first)
        if rotation.replaces:
            begun = Sheet.objects.filter(assignment=OuterRef("assignment"), is_begun=True)
            by_its_team = Exists(begun.filter(team=OuterRef("team")))
            in_its_section = Q(team=None) & Exists(
                begun.filter(Q(section=section) | Q(section=None, team__section=section), team__isnull=False)
            )
            days = lab_days_of(course, section).filter(assignment__in=rotation.experiments)
            days.exclude(by_its_team | in_its_section).delete()
        made += _missing_days(course, section, first.astimezone(ZoneInfo(course.time_zone)), rotation)
    LabDay.objects.bulk_create(made)
    for assignment in rotation.experiments:
        for name, value in (offsets | {"stations": rotation.stations}).items():
            setattr(assignment, name, value)
        # Whoever is left without a lab day is not late before the last team is.
        if last := assignment.lab_days.aggregate(last=Max("starts_at"))["last"]:
            assignment.due_at = from_lab_day(assignment, last).due_at
        assignment.save(update_fields=[*offsets, "stations", "due_at"])
    dates_changed.send(Course, course=course)
    return len(made)


def _missing_days(course: Course, section: Section | None, first: datetime, rotation: Rotation) -> list[LabDay]:
    def times(how_many: int) -> list[datetime]:
        return list(islice(meetings(first, rotation.weeks_apart, rotation.breaks), how_many))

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


@transaction.atomic
def set_lab_days(course: Course, section: Section | None, rows: Mapping[Team | None, Mapping[int, datetime]]) -> None:
    """Replace the lab days of these teams, and under None the section's own, with those given by assignment."""
    lock_course(course.pk)
    theirs = Q(team__in=[team for team in rows if team]) | Q(team=None) if None in rows else Q(team__in=list(rows))
    lab_days_of(course, section).filter(theirs).delete()
    LabDay.objects.bulk_create(
        LabDay(assignment_id=assignment, team=team, section=None if team else section, starts_at=start)
        for team, days in rows.items()
        for assignment, start in days.items()
    )
    dates_changed.send(Course, course=course)


@transaction.atomic
def save_dates(assignment: Assignment, names: list[str]) -> None:
    assignment.save(update_fields=names)
    dates_changed.send(Course, course=assignment.course)


@transaction.atomic
def set_exception(assignment: Assignment, whom: Section | Team | User, **dates: datetime | None) -> None:
    """Change the given dates of their exception. One that is left without any is removed."""
    field = "section" if isinstance(whom, Section) else "team" if isinstance(whom, Team) else "user"
    exception = DateException.objects.update_or_create(dates, None, assignment=assignment, **{field: whom})[0]
    if not any(getattr(exception, name) for name in EXCEPTION_DATES):
        exception.delete()
    dates_changed.send(Course, course=assignment.course)


def remove_exception(exception: DateException) -> None:
    DateException.objects.filter(pk=exception.pk).delete()


def feed_of(member: Membership) -> CalendarFeed:
    return CalendarFeed.objects.get_or_create(membership=member)[0]


def end_feed(member: Membership) -> None:
    """The next visit makes a new address."""
    CalendarFeed.objects.filter(membership=member).delete()
