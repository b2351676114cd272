from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar
from zoneinfo import ZoneInfo

from django.db.models import Q, QuerySet
from django.http import Http404, QueryDict
from django.utils import formats, timezone
from django.utils.translation import gettext as _

from apps.courses.models import Course, Membership, Section, Student, Team
from apps.courses.selectors import NO_SECTION, sections_seen_by, teams_of
from apps.datasets.models import Sheet
from apps.experiments.models import Assignment
from apps.experiments.selectors import gradable
from apps.timetable.dates import Dates, Timetable, person_key
from apps.timetable.models import DateException, LabDay

_Student = TypeVar("_Student", bound=Student)


@dataclass(frozen=True)
class Event:
    """`kind` is "lab", "prelab" or "due"."""

    at: datetime
    kind: str
    assignment: Assignment

    @property
    def label(self) -> str:
        return {"lab": _("Lab"), "prelab": _("Pre-lab questions due"), "due": _("Report due")}[self.kind]


def own_dates(member: Membership, assignments: list[Assignment]) -> dict[Assignment, Dates]:
    """A student's, each by the team that they began it with, or else by the present one."""
    begun, timetable = _sheets_begun(sheet__assignment__in=assignments, user=member.user_id), Timetable(assignments)
    return {a: _dates_of(member, a, begun, timetable) for a in assignments}


def dates_of_students(students: Iterable[_Student], assignment: Assignment) -> dict[_Student, Dates]:
    begun, timetable = _sheets_begun(sheet__assignment=assignment), Timetable([assignment])
    return {student: _dates_of(student, assignment, begun, timetable) for student in students}


def _sheets_begun(**where: object) -> dict[tuple[int, int], Sheet]:
    """By user and assignment."""
    rows = Sheet.members.through.objects.filter(**where).select_related("sheet__team").defer("sheet__moves")
    return {(row.user_id, row.sheet.assignment_id): row.sheet for row in rows.order_by("sheet__is_frozen", "-sheet")}


def _dates_of(
    student: Student, assignment: Assignment, begun: dict[tuple[int, int], Sheet], timetable: Timetable
) -> Dates:
    if sheet := begun.get((person_key(student), assignment.pk)):
        sheet.assignment = assignment
        return timetable.of_sheet(sheet, person_key(student))
    return timetable.dates(assignment, student.team, person_key(student), student.section_id)


def dates_for(member: Membership, assignment: Assignment) -> Dates:
    return own_dates(member, [assignment])[assignment]


def obstacle_of_dates(assignment: Assignment, dates: Dates, is_revising: bool = False) -> str:
    """Why a student can change nothing of this experiment now; empty if they can. A returned report never closes."""
    now = timezone.now()
    if assignment.is_archived:
        return _("This experiment is archived. You can read your work, but not change it.")
    if dates.opens_at and not dates.has_opened(now):
        return _("This experiment opens on {time}.").format(time=local_text(assignment.course, dates.opens_at))
    if dates.closes_at and dates.has_closed(now) and not is_revising:
        message = _("This experiment closed on {time}. To go on, ask for an extension.")
        return message.format(time=local_text(assignment.course, dates.closes_at))
    return ""


def local_text(course: Course, moment: datetime) -> str:
    return formats.date_format(moment.astimezone(ZoneInfo(course.time_zone)), "j M Y, H:i")


def events_of(member: Membership) -> list[Event]:
    return events_in(own_dates(member, list(gradable(member.course))))


def events_in(own: Mapping[Assignment, Dates]) -> list[Event]:
    """A student's lab days and deadlines in order, without those of archived experiments."""
    events = []
    for assignment, dates in own.items():
        times = {
            "prelab": assignment.worksheet.prelab and dates.prelab_deadline,
            "lab": dates.lab_at,
            "due": dates.due_at,
        }
        events += [Event(at, kind, assignment) for kind, at in times.items() if at and not assignment.is_archived]
    return sorted(events, key=lambda event: event.at)


def meeting_groups(member: Membership) -> list[Section | None]:
    """The sections that this member of staff sees, and None if they see teams that are in no section."""
    sections: list[Section | None] = [*sections_seen_by(member)]
    has_others = member.looks_after(None) and (not sections or teams_of(member.course).filter(section=None).exists())
    return [*sections, None] if has_others else sections


def asked_group_or_404(groups: list[Section | None], query: QueryDict) -> Section | None:
    """The one that the query's `section` names, or else the first."""
    by_key = {str(group.pk) if group else NO_SECTION: group for group in groups}
    key = query.get("section") or next(iter(by_key), NO_SECTION)
    if key not in by_key:
        raise Http404
    return by_key[key]


def teams_in(course: Course, section: Section | None) -> list[Team]:
    return list(teams_of(course).filter(section=section))


def lab_days_of(course: Course, section: Section | None) -> QuerySet[LabDay]:
    """The section's own, and its teams'."""
    theirs = Q(team=None, section=section) | Q(team__isnull=False, team__section=section)
    return LabDay.objects.filter(theirs, assignment__course=course)


def is_timetabled(course: Course) -> bool:
    return LabDay.objects.filter(assignment__course=course).exists()


def exceptions_seen_by(member: Membership, assignment: Assignment) -> list[DateException]:
    section_of: dict[int | None, int | None] = dict(member.course.memberships.values_list("user", "section"))
    return [
        exception
        for exception in assignment.exceptions.select_related("section", "team", "user", "listed")
        if member.looks_after(
            whom.section_id
            if (whom := exception.team or exception.listed)
            else exception.section_id or section_of.get(exception.user_id)
        )
    ]
