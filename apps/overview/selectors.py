from dataclasses import dataclass
from datetime import timedelta

from apps.courses.models import Membership
from apps.experiments.models import Assignment
from apps.experiments.selectors import all_experiments
from apps.reviews.queue import seen_by
from apps.reviews.records import Records
from apps.reviews.standing import Standing
from apps.timetable.dates import has_passed
from apps.timetable.models import LabDay
from apps.timetable.selectors import Event, events_in

EVENTS_SHOWN, LAB_LASTS = 3, timedelta(hours=4)


@dataclass(frozen=True)
class Workload:
    """One experiment's reports, among those that a member of staff sees."""

    assignment: Assignment
    is_timetabled: bool
    submitted: int
    marked: int
    remarks: int


def workloads_of(member: Membership) -> list[Workload]:
    assignments = list(all_experiments(member.course))
    records, found = Records(member.course, assignments), []
    timetabled = set(LabDay.objects.filter(assignment__in=assignments).values_list("assignment", flat=True).distinct())
    for assignment in assignments:
        rows = seen_by(member, records.reports(assignment))
        submitted = sum(row.status in ("to-mark", "marked", "released") for row in rows)
        marked = sum(row.status in ("marked", "released") for row in rows)
        found.append(
            Workload(assignment, assignment.pk in timetabled, submitted, marked, sum(r.awaits_remark for r in rows))
        )
    return found


def next_events(standings: list[Standing]) -> list[Event]:
    """The first few that are still to come and still to do."""
    own = {standing.assignment: standing for standing in standings}

    def is_to_do(event: Event) -> bool:
        standing = own[event.assignment]
        is_done = (
            standing.submission
            or standing.status in ("zero", "excused")
            or (event.kind == "prelab" and standing.prelab and standing.prelab.response)
        )
        # A lab stays in sight while it lasts.
        return not (is_done or has_passed(event.at + (LAB_LASTS if event.kind == "lab" else timedelta()), standing.now))

    return list(filter(is_to_do, events_in({assignment: standing.dates for assignment, standing in own.items()})))[
        :EVENTS_SHOWN
    ]
