from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.db import transaction
from django.db.models import Q

from apps.accounts.models import User
from apps.courses.models import Course, Expected, Membership, Section, Team
from apps.courses.selectors import teams_of
from apps.courses.services import lock_course
from apps.experiments.models import Assignment
from apps.experiments.selectors import all_experiments
from apps.experiments.services import set_order
from apps.timetable.filling import Rotation, drop_days, last_lab_days, missing_days, update_experiment, with_own_offsets
from apps.timetable.models import CalendarFeed, DateException, LabDay, LabInterval
from apps.timetable.selectors import lab_days_of
from apps.timetable.signals import dates_changed

EXCEPTION_DATES = ("lab_at", "opens_at", "prelab_due_at", "due_at", "closes_at")
# Those whom an exception can be for, and its field for each kind.
Whom = Section | Team | User | Expected
_FIELDS = {Section: "section", Team: "team", User: "user", Expected: "listed"}


@transaction.atomic
def set_holidays(course: Course, added: Collection[date], removed: Collection[date] = ()) -> None:
    course.holidays.filter(day__in=removed).delete()
    for day in added:
        course.holidays.get_or_create(day=day)


@transaction.atomic
def fill_timetable(course: Course, rotation: Rotation, **offsets: Any) -> int:
    """Make the lab days that are missing, outside the course's holidays, and return how many there are.

    The `offsets` go to the experiments that get their first lab day and have none of their own.
    """
    lock_course(course.pk)
    set_order(list(all_experiments(course)))
    LabInterval.objects.update_or_create({"weeks": rotation.weeks_apart}, course=course)
    keeping, last_before = with_own_offsets(rotation.experiments), last_lab_days(rotation.experiments)
    made: list[LabDay] = []
    for section, first in rotation.first_labs.items():
        if section:
            Section.objects.filter(pk=section.pk).update(first_lab_at=first)
        if rotation.replaces:
            drop_days(course, section, rotation.experiments)
        made += missing_days(course, section, first.astimezone(ZoneInfo(course.time_zone)), rotation)
    LabDay.objects.bulk_create(made)
    filled, last_days = {day.assignment_id for day in made}, last_lab_days(rotation.experiments)
    for assignment in rotation.experiments:
        changes: dict[str, Any] = {"stations": rotation.stations} if assignment.pk in filled else {}
        if rotation.replaces_offsets or (assignment.pk in filled and assignment not in keeping):
            changes |= offsets
        if changes:
            update_experiment(assignment, changes, last_before.get(assignment.pk), last_days.get(assignment.pk))
    dates_changed.send(Course, course=course)
    return len(made)


def hand_down_lab_days(team: Team, former: Sequence[Team]) -> None:
    """Give a new team the lab days of one of the `former` teams of its students, in the same section.

    One that is left empty comes first, since its apparatus is free, and then the one that most of them come from.
    """
    occupied = set(teams_of(team.course).values_list("pk", flat=True))
    givers = [one for one in former if one.section_id == team.section_id and one.has_lab_days]
    if givers and not team.has_lab_days:
        giver = min(givers, key=lambda one: (one.pk in occupied, -givers.count(one), one.number))
        LabDay.objects.bulk_create(
            LabDay(assignment_id=day.assignment_id, team=team, starts_at=day.starts_at) for day in giver.lab_days.all()
        )
        dates_changed.send(Course, course=team.course)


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
def set_exception(assignment: Assignment, whom: Whom, **dates: datetime) -> None:
    """Change the given dates of their exception, and leave its others."""
    _store_exception(assignment, whom, dates)
    dates_changed.send(Course, course=assignment.course)


@transaction.atomic
def set_due_date(assignment: Assignment, people: Collection[User | Expected], due_at: datetime) -> None:
    for person in people:
        _store_exception(assignment, person, {"due_at": due_at})
    dates_changed.send(Course, course=assignment.course)


def _store_exception(assignment: Assignment, whom: Whom, dates: Mapping[str, datetime]) -> None:
    field = next(name for kind, name in _FIELDS.items() if isinstance(whom, kind))
    DateException.objects.update_or_create(dates, None, assignment=assignment, **{field: whom})


def remove_exception(exception: DateException) -> None:
    DateException.objects.filter(pk=exception.pk).delete()


def feed_of(member: Membership) -> CalendarFeed:
    return CalendarFeed.objects.get_or_create(membership=member)[0]


def end_feed(member: Membership) -> None:
    """The next visit makes a new address."""
    CalendarFeed.objects.filter(membership=member).delete()


def pass_on_exceptions(listing: Expected, user: User) -> None:
    """Give a student the exceptions of their row on the class list, where they have none of their own."""
    own = DateException.objects.filter(user=user).values("assignment")
    if DateException.objects.filter(listed=listing).exclude(assignment__in=own).update(listed=None, user=user):
        dates_changed.send(Course, course=listing.course)
