"""Keeping the platforms' gradebooks equal to Labsite's.

Marks are not stored but follow from many things, so no change queues a mark itself. It queues a comparison of the
course's gradebook with what was sent, which queues the differences, and runs again every hour for what time changes.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy, gettext_noop

from apps.courses.models import Course
from apps.experiments.points import hundredths
from apps.lti import gradebooks
from apps.lti.calls import GoneError
from apps.lti.gradebooks import Score, Work
from apps.lti.models import Column, Context, Enrolment, Person, SentMark
from apps.outbox.kinds import Kind, RejectedError, deliverer
from apps.outbox.models import Delivery
from apps.reviews.gradebook import Line, gradebook_of

EVERY, AFTER_LAST_LAUNCH = timedelta(hours=1), timedelta(days=180)
# What each column of one platform's course stands for, if anything.
_Columns = dict[Column, Work | None]


class _Wanted(NamedTuple):
    """A delivery that the comparison asks for. `fields` are further ones of `Delivery`."""

    kind: Kind
    key: str
    details: dict[str, Any]
    fields: dict[str, Any]


def compare_soon(course_id: int) -> None:
    """Queue a comparison once the transaction ends. Before that, all markers would wait for the one row."""
    transaction.on_commit(lambda: _comparison.enqueue(course_id, course_id=course_id), robust=True)


@transaction.atomic
def send_all_again(context: Context) -> None:
    """Take nothing on the platform for granted, as after restoring a backup on either side."""
    SentMark.objects.filter(column__context=context).update(is_confirmed=False)
    _queued(context.course).filter(due_at=None).delete()
    compare_soon(context.course_id)


def _queued(course: Course) -> QuerySet[Delivery]:
    return course.deliveries.filter(kind__in=[kind.name for kind in (_mark, _column, _mark_without_person)])


@deliverer("comparison", gettext_lazy("Comparing marks with the platform’s"))
def _comparison(delivery: Delivery) -> timedelta | None:
    course = Course.objects.get(pk=delivery.key)
    contexts = list(course.lti_contexts.filter(sends_marks=True))
    wanted = {(one.kind.name, one.key): one for one in _differences(course, contexts)} if contexts else {}
    with transaction.atomic():
        for row in _queued(course):
            if (row.kind, row.key) not in wanted:
                row.delete()
            elif wanted[row.kind, row.key].details == row.details:
                del wanted[row.kind, row.key]
        for kind, key, details, fields in wanted.values():
            kind.enqueue(key, details, course=course, **fields)
    return EVERY if any(context.launched_at > timezone.now() - AFTER_LAST_LAUNCH for context in contexts) else None


def _differences(course: Course, contexts: list[Context]) -> Iterator[_Wanted]:
    """What is to be sent for the present students. A former one's marks stay on the platform as they are."""
    places, columns = defaultdict[int, list[Enrolment]](list), defaultdict[int, _Columns](dict)
    for enrolment in Enrolment.objects.filter(context__in=contexts).select_related("person", "context"):
        places[enrolment.person.user_id].append(enrolment)
    for column in Column.objects.filter(context__in=contexts).select_related("assignment__version"):
        columns[column.context_id][column] = Work(column.assignment, column.is_prelab) if column.assignment else None
    sent = {(one.column_id, one.subject): one for one in SentMark.objects.filter(column__context__in=contexts)}
    for line in gradebook_of(course).lines:
        if line.is_former or not (line.user and line.user.is_active):
            continue
        user_id, scores = line.user.pk, _scores_in(line)
        for place in places[user_id]:
            yield from _in_context(place, scores, columns[place.context_id], sent)
        for work in () if places[user_id] else scores:
            yield _Wanted(_mark_without_person, f"{work.key}.{user_id}", {}, {"user_id": user_id, "about": work.title})


def _scores_in(line: Line) -> dict[Work, Score]:
    return {
        Work(standing.assignment, is_prelab): Score(hundredths(float(part.mark)), hundredths(float(part.out_of)))
        for standing in line.standings
        for part, is_prelab in ((standing, False), (standing.counted_prelab, True))
        if part and part.mark is not None
    }


def _in_context(
    place: Enrolment, scores: Mapping[Work, Score], columns: _Columns, sent: Mapping[tuple[int, str], SentMark]
) -> Iterator[_Wanted]:
    """The columns and marks that a student lacks in a platform's course."""
    context, person = place.context, place.person
    for missing in (work for work in scores if work not in columns.values()):
        fields = {"about": missing.title, "destination": context.destination}
        yield _Wanted(_column, f"{context.pk}.{missing.key}", {"scopes": context.scopes}, fields)
    for column, work in columns.items():
        if not _has_arrived(score := scores.get(work) if work else None, sent.get((column.pk, person.subject))):
            fields = {"about": work.title if work else "", "destination": context.destination}
            details = {"score": score and [str(number) for number in score]}
            yield _Wanted(_mark, f"{column.pk}.{person.pk}", details, fields | {"user_id": person.user_id})


def _has_arrived(score: Score | None, last: SentMark | None) -> bool:
    if last is None:
        return score is None
    return last.is_confirmed and (last.mark, last.out_of) == (score or (None, None))


@deliverer("column", gettext_lazy("Column for marks on the platform"))
def _column(delivery: Delivery) -> None:
    context_id, key = delivery.key.split(".")
    context, work = Context.objects.filter(pk=context_id).first(), Work.with_key(key)
    if context and work and not context.columns.filter(**work._asdict()).exists():
        found = gradebooks.find_column(context, work)
        url = found or gradebooks.make_column(context, work)
        context.columns.get_or_create(url=url, defaults={**work._asdict(), "is_makeshift": not found})
        compare_soon(context.course_id)


@deliverer("mark", gettext_lazy("Mark for the platform"))
def _mark(delivery: Delivery) -> None:
    column_id, person_id = delivery.key.split(".")
    column, person = Column.objects.filter(pk=column_id).first(), Person.objects.filter(pk=person_id).first()
    if not (column and person):
        return
    try:
        _send(column, person, Score(*map(Decimal, given)) if (given := delivery.details["score"]) else None)
    except GoneError:
        present = gradebooks.columns_in(column.context)
        if present is None or column.url in present:
            raise
        column.delete()  # It was deleted on the platform, so the marks need a new one.
    finally:
        compare_soon(column.context.course_id)  # The mark may have changed while it was on its way.


def _send(column: Column, person: Person, score: Score | None) -> None:
    """Post it, and record it first: without an answer, nobody knows whether it has arrived."""
    before = column.sent_marks.filter(subject=person.subject).first()
    # Moodle takes only a score that is at least a second newer than the last.
    time = max(timezone.now(), before.sent_at + timedelta(seconds=1)) if before else timezone.now()
    mark, out_of = score or (None, None)
    now_sent = {"user": person.user, "mark": mark, "out_of": out_of, "is_confirmed": False, "sent_at": time}
    record, _is_new = column.sent_marks.update_or_create(subject=person.subject, defaults=now_sent)
    try:
        gradebooks.post_score(column, person.subject, score, time)
    except RejectedError:
        if before:
            before.save()
        else:
            record.delete()
        raise
    column.sent_marks.filter(pk=record.pk).update(is_confirmed=True)


@deliverer("mark without person", gettext_lazy("Mark for the platform"))
def _mark_without_person(_delivery: Delivery) -> None:
    """Only tell the instructor. An address could be anyone's, so no mark is sent by it."""
    raise RejectedError(
        gettext_noop("This student has not opened Labsite from the platform yet. It is sent once they do.")
    )
