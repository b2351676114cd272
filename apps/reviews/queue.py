"""The marking queue: which reports a member of staff sees, and in what order."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.courses.models import Membership
from apps.courses.selectors import is_in_section
from apps.experiments.models import Assignment
from apps.results.models import Submission
from apps.reviews.records import Records
from apps.reviews.standing import STATUSES, Progress
from apps.web.listing import folded, is_found, natural, sorted_by

FILTERS = {
    "": _("All reports"),
    "submitted": _("Submitted"),
    **STATUSES,
    "late": _("Late"),
    "remark": _("Re-mark asked"),
    "mine": _("Marked by me"),
}
# What a marker's place in the queue is made of.
QUERY_KEYS = ("show", "section", "find", "sort")
_ORDERS: dict[str, Callable[[Progress], Any]] = {
    "team": lambda row: (row.team is None, row.team.number if row.team else 0),
    "name": lambda row: [folded(name.rpartition(" ")[2]) for name in row.names],
    "section": lambda row: natural(row.section_name),
    "due": lambda row: row.dates.due_at.timestamp() if row.dates else 0,
    "status": lambda row: (list(STATUSES).index(row.status), row.mark or 0),
}


def progress_of_teams(assignment: Assignment) -> list[Progress]:
    return Records(assignment.course, [assignment]).reports(assignment)


def queue_of(member: Membership, assignment: Assignment) -> list[Progress]:
    return seen_by(member, progress_of_teams(assignment))


def seen_by(member: Membership, rows: Iterable[Progress]) -> list[Progress]:
    return [row for row in rows if member.sees_everyone or any(map(member.looks_after, row.section_ids))]


def in_order(rows: Iterable[Progress], query: Mapping[str, object]) -> list[Progress]:
    return sorted_by(rows, _ORDERS, query.get("sort"))


def filtered(rows: Sequence[Progress], query: Mapping[str, object], marker_id: int) -> list[Progress]:
    """`show` is one of `FILTERS`; `find` is a team's number, or part of a section, or of a name, ID or address."""
    show, find = query.get("show") or "", str(query.get("find") or "").strip()

    def is_shown(row: Progress) -> bool:
        special = {
            "": row.status != "set-aside",
            "submitted": bool(row.history),
            "late": row.is_late,
            "remark": row.awaits_remark,
            "mine": bool(row.review and row.review.marker_id == marker_id),
        }
        return special.get(str(show), row.status == show)

    numbered = {team for row in rows if (team := row.team) and folded(find) in (str(team.number), folded(str(team)))}

    def matches(row: Progress) -> bool:
        private = [*row.student_ids, *(one.email for one in row.everyone)] if row.names else []
        texts = (row.title, row.section_name, *row.names, *private)
        return row.team in numbered if numbered else is_found(find, *texts)

    def is_in_asked_section(row: Progress) -> bool:
        return any(is_in_section(section_id, query.get("section")) for section_id in row.section_ids)

    return in_order((row for row in rows if is_shown(row) and matches(row) and is_in_asked_section(row)), query)


def around(
    rows: Sequence[Progress], current: Submission | None, query: Mapping[str, object], marker_id: int
) -> tuple[list[Submission], list[Submission]]:
    """The filter's submissions before and after this one, the nearest first, whether or not it passes the filter."""
    ordered, passing = in_order(rows, query), {row.key for row in filtered(rows, query, marker_id)}
    here = next((place for place, row in enumerate(ordered) if current in row.history), -1)
    before, after = (
        [row.submission for row in part if row.submission and row.key in passing]
        for part in (ordered[: max(here, 0)], ordered[here + 1 :])
    )
    return before[::-1], after
