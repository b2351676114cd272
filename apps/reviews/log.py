"""A course's log of the changes that staff have confirmed."""

from django.db.models import Exists, OuterRef, Prefetch, Q, QuerySet

from apps.courses.confirming import Effects
from apps.courses.models import FormerStudent, Membership
from apps.reviews.models import ConfirmedChange, ConfirmedMark


def record(member: Membership, what: str, effects: Effects, assignment_id: int | None) -> None:
    question, remaining = effects.question, set(member.course.assignments.values_list("pk", flat=True))
    change = member.course.confirmed_changes.create(
        assignment_id=assignment_id if assignment_id in remaining else None,
        what=what,
        title=question.title,
        details=[*question.lines, *question.items],
        by=member.user,
    )
    ConfirmedMark.objects.bulk_create(
        ConfirmedMark(
            change=change,
            user_id=mark.user_id,
            assignment_id=mark.assignment_id if mark.assignment_id in remaining else None,
            work=mark.work,
            before=mark.before,
            after=mark.after,
        )
        for mark in (*effects.changed, *effects.totals)
    )


def changes_seen_by(member: Membership) -> QuerySet[ConfirmedChange]:
    """Return the log, the latest first. An assistant gets their own entries and those about their own students."""
    changes = member.course.confirmed_changes.select_related("by", "assignment")
    marks = ConfirmedMark.objects.select_related("user").prefetch_related("assignment")
    if not member.sees_everyone:
        students: list[Membership | FormerStudent] = [
            *member.course.memberships.all(),
            *member.course.former_students.all(),
        ]
        marks = marks.filter(user__in=[one.user_id for one in students if member.looks_after(one.section_id)])
        changes = changes.filter(Q(by=member.user) | Exists(marks.filter(change=OuterRef("pk"))))
    return changes.prefetch_related(Prefetch("marks", marks))
