"""What an export says, as JSON. Fields are named one by one, so that nothing gets in that its reader may not see."""

from typing import Any

from django.db.models import F

from apps.accounts.addresses import proven_addresses
from apps.accounts.models import User
from apps.courses.models import Expected, FormerStudent, Membership
from apps.datasets.models import Edit, Sheet
from apps.experiments.models import Version
from apps.lti.models import Person
from apps.prelabs.models import PrelabResponse
from apps.results.models import Attempt, Submission
from apps.results.selectors import submissions
from apps.reviews.models import Absence, Comment, ConfirmedMark, MarkChange, RemarkRequest, Review
from apps.reviews.selectors import lateness_by_author
from apps.reviews.standing import final_mark, review_of
from apps.timetable.dates import Timetable
from apps.timetable.models import DateException
from apps.timetable.services import EXCEPTION_DATES

Record = dict[str, Any]
_EXPERIMENT = {"course": F("assignment__course__title"), "experiment": F("assignment__version__title")}


def account_record(person: User) -> Record:
    details = ("name", "former_names", "email", "shared_email", "is_email_confirmed", "can_teach", "is_administrator")
    # Anyone can sign up with any address, and would learn its owner's name and student ID.
    listings = Expected.objects.filter(email__in=proven_addresses(person))
    return {
        "format": 1,
        **{name: getattr(person, name) for name in (*details, "wants_mail", "language", "created_at", "last_login")},
        "university_sign_ins": list(person.identities.values("issuer", "subject", "address")),
        "platforms": [_on_platform(known) for known in person.lti_people.all()],
        "marks_sent_to_platforms": list(
            person.sent_marks.values(
                "mark",
                "out_of",
                "sent_at",
                experiment=F("column__assignment__version__title"),
                is_prelab=F("column__is_prelab"),
            )
        ),
        "tokens": list(person.tokens.values("name", "may_write", "created_at", "expires_at", "used_on")),
        "undelivered": list(person.deliveries.values("kind", "about", "queued_at", "reason")),
        "courses": [_membership(member) for member in person.memberships.select_related("course", "team")],
        "class_lists": [_listing(listing) for listing in listings],
        "former_courses": [_participation(former) for former in FormerStudent.objects.filter(user=person)],
        "prelab_answers": list(
            PrelabResponse.objects.filter(user=person).values("answers", "handed_in_at", **_EXPERIMENT)
        ),
        "date_exceptions": list(DateException.objects.filter(user=person).values(*EXCEPTION_DATES, **_EXPERIMENT)),
        "absences": list(Absence.objects.filter(user=person).values("is_excused", "at", **_EXPERIMENT)),
        "changed_marks": list(
            ConfirmedMark.objects.filter(user=person).values("work", "before", "after", at=F("change__at"))
        ),
        "remark_requests": list(
            RemarkRequest.objects.filter(user=person).values(
                "reason", "asked_at", "reply", submission=F("review__submission")
            )
        ),
        "remark_replies": list(RemarkRequest.objects.filter(replied_by=person).values("reply", "replied_at")),
        "submissions": [_submission(made, person) for made in submissions().filter(authors=person).order_by("pk")],
        "edits": [_own_edit(edit) for edit in Edit.objects.filter(author=person).order_by("pk").iterator()],
        "answers": list(Attempt.objects.filter(author=person).values("sheet", "name", "text", "created_at")),
        "worksheets": list(Version.objects.filter(created_by=person).values("title", "source", "created_at")),
        "comments": list(Comment.objects.filter(author=person).values("submission", "text", "created_at")),
    }


def sheet_record(sheet: Sheet, person: User) -> Record:
    """What was typed and nothing computed from it, which might be concealed."""
    by = F("author__name")
    history = sheet.edits.order_by("revision").values("kind", "note", "created_at", "changes", "conflicts", by=by)
    dates = Timetable([sheet.assignment]).of_sheet(sheet, person.pk)
    return {
        "sheet": sheet.pk,
        "experiment": str(sheet.assignment),
        "additions": sheet.additions,
        "members": sheet.names,
        "extended_to": dates.due_at if dates.is_exception else None,
        "cells": list(sheet.cells.order_by("name", "part", "row").values("name", "row", "part", "text")),
        "history": list(history),
        "answers": list(sheet.attempts.order_by("pk").values("name", "text", "is_right", "hint", "created_at", by=by)),
    }


def _on_platform(known: Person) -> Record:
    courses = known.enrolments.values("role", title=F("context__title"))
    return {"issuer": known.issuer, "subject": known.subject, "courses": list(courses)}


def _details(student: Membership | Expected | FormerStudent) -> Record:
    listed = {name: getattr(student, name) for name in ("student_id", "surname", "platform_ids")}
    return listed | {"section": str(student.section or "")}


def _listing(listing: Expected) -> Record:
    team, details = listing.team.listed_label if listing.team else "", _details(listing)
    return {
        "name": listing.name,
        **details,
        "team": team,
        "group": details["section"],
        "course_title": listing.course.title,
    }


def _participation(person: Membership | FormerStudent) -> Record:
    recorded = {name: getattr(person, name) for name in ("role", "confirmation", "listed_name", "listed_email")}
    return {"title": person.course.title, **recorded, **_details(person)}


def _membership(member: Membership) -> Record:
    record = _participation(member) | {"claimed_as": member.claimed_as, "placed_in_team_at": member.placed_at}
    if team := member.team:
        record["team"] = {"number": team.number, "group": team.group, "members": team.names}
    if member.is_staff:
        given = MarkChange.objects.filter(by=member.user, review__submission__sheet__assignment__course=member.course)
        record["marking"] = list(
            given.values("kind", "before", "after", "reason", "at", submission=F("review__submission"))
        )
    return record


def _submission(submission: Submission, person: User) -> Record:
    review = review_of(submission)
    return {
        "submission": submission.pk,
        "course": submission.sheet.assignment.course.title,
        "experiment": submission.version.title,
        "submitted_at": submission.submitted_at,
        "receipt": submission.receipt,
        "mark": _mark(review.as_released(), person) if review and review.is_released else None,
    }


def _mark(review: Review, person: User) -> Record:
    own = review.own_marks.filter(user=person).first()
    return {
        "mark": final_mark(review, own, lateness_by_author(review.submission)[person]),
        "out_of": review.out_of,
        "comment": review.comment,
        "reason_for_own_mark": own.reason if own else "",
    }


def _own_edit(edit: Edit) -> Record:
    """Without the text that it replaced, which may belong to a team that they have left."""
    written = [[name, row, part, after] for name, row, part, _before, after in (*edit.changes, *edit.conflicts)]
    return {"sheet": edit.sheet_id, "kind": edit.kind, "note": edit.note, "at": edit.created_at, "written": written}
