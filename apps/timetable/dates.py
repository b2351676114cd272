"""Everyone's own dates: the experiment's, then those of their lab day, then their exceptions."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from apps.courses.models import Expected, FormerStudent, Student, Team
from apps.datasets.models import Sheet
from apps.experiments.models import Assignment
from apps.timetable.models import DateException, LabDay

# An assignment's id, and then a section's, a team's and a `person_key`, of which at most one is not None.
_Key = tuple[int, int | None, int | None, int | None]


def time_past(deadline: datetime, moment: datetime) -> timedelta:
    """Return by how many whole minutes `moment` is past the deadline, as a clock without seconds shows the two."""
    earlier, later = (when.astimezone(UTC).replace(second=0, microsecond=0) for when in (deadline, moment))
    return later - earlier


def has_passed(deadline: datetime, moment: datetime) -> bool:
    """Whether `moment` is too late. The deadline's own minute is in time: 23:59:20 meets a deadline of 23:59."""
    return time_past(deadline, moment) > timedelta()


def person_key(student: Student | FormerStudent) -> int:
    """Return a student's user id or, for someone who is only on the class list, minus the id of their row."""
    return -student.pk if isinstance(student, Expected) else student.user_id


@dataclass(frozen=True)
class Dates:
    """All in UTC, so that their differences are true across a change to summer time."""

    due_at: datetime
    lab_at: datetime | None = None
    opens_at: datetime | None = None
    prelab_due_at: datetime | None = None
    closes_at: datetime | None = None
    is_exception: bool = False

    @property
    def prelab_deadline(self) -> datetime:
        return self.prelab_due_at or self.due_at

    def has_opened(self, now: datetime) -> bool:
        return self.opens_at is None or self.opens_at <= now

    def has_closed(self, now: datetime) -> bool:
        return self.closes_at is not None and has_passed(self.closes_at, now)


class Timetable:
    """The dates of some experiments, read in two queries however many students there are."""

    def __init__(self, assignments: Iterable[Assignment]) -> None:
        ids = [assignment.pk for assignment in assignments]
        days = LabDay.objects.filter(assignment__in=ids).values_list("assignment", "section", "team", "starts_at")
        self._days: dict[tuple[int, int | None, int | None], datetime] = {
            (assignment, section, team): start for assignment, section, team, start in days
        }
        self._exceptions: dict[_Key, DateException] = {
            (e.assignment_id, e.section_id, e.team_id, -e.listed_id if e.listed_id else e.user_id): e
            for e in DateException.objects.filter(assignment__in=ids)
        }

    def of_sheet(self, sheet: Sheet, user_id: int | None) -> Dates:
        """By the team and the section that it was begun in."""
        return self._dates(sheet.assignment, sheet.home_section_id, sheet.team_id, user_id)

    def dates(
        self, assignment: Assignment, team: Team | None, user_id: int | None = None, section_id: int | None = None
    ) -> Dates:
        """For those who have not begun. `section_id` counts only for someone without a team."""
        return self._dates(assignment, team.section_id if team else section_id, team.pk if team else None, user_id)

    def _dates(self, assignment: Assignment, section_id: int | None, team_id: int | None, user_id: int | None) -> Dates:
        pk = assignment.pk
        day = (self._days.get((pk, None, team_id)) if team_id else None) or self._days.get((pk, section_id, None))
        dates = from_lab_day(assignment, day) if day else _set_dates(assignment)
        for key in ((pk, section_id, None, None), (pk, None, team_id, None), (pk, None, None, user_id)):
            if exception := self._exceptions.get(key):
                dates = _with_exception(assignment, dates, exception)
        return dates


def _set_dates(assignment: Assignment) -> Dates:
    due, closes = assignment.due_at.astimezone(UTC), assignment.closes_at
    return Dates(due, None, assignment.opens_at, assignment.prelab_due_at, closes and max(closes, due))


def from_lab_day(assignment: Assignment, starts_at: datetime) -> Dates:
    """Days are counted on the course's calendar. Without an offset, it opens or closes at the experiment's own date."""
    zone = ZoneInfo(assignment.course.time_zone)
    local, opens, closes = starts_at.astimezone(zone), assignment.opens_at, assignment.closes_at

    def days_after(days: int) -> datetime:
        return datetime.combine(local.date() + timedelta(days), assignment.due_time, zone).astimezone(UTC)

    if assignment.opens_days_before is not None:
        opens = datetime.combine(local.date() - timedelta(assignment.opens_days_before), time(), zone).astimezone(UTC)
    if assignment.closes_days_after is not None:
        closes = days_after(assignment.closes_days_after)
    lab, due = starts_at.astimezone(UTC), days_after(assignment.due_days_after)
    return Dates(due, lab, opens, lab - timedelta(hours=assignment.prelab_hours_before), closes and max(closes, due))


def _with_exception(assignment: Assignment, dates: Dates, exception: DateException) -> Dates:
    """Another lab day moves all the dates. A later due date puts off the closing by as much."""
    dates = from_lab_day(assignment, exception.lab_at) if exception.lab_at else dates
    due = exception.due_at or dates.due_at
    closes = exception.closes_at or (dates.closes_at and dates.closes_at + max(due - dates.due_at, timedelta()))
    return replace(
        dates,
        opens_at=(exception.opens_at or dates.opens_at) if assignment.has_opening else None,
        prelab_due_at=exception.prelab_due_at or dates.prelab_due_at,
        due_at=due,
        closes_at=max(closes, due) if closes and assignment.has_closing else None,
        is_exception=True,
    )
