"""What an export says, as JSON. Fields are named one by one, so that nothing gets in that its reader may not see."""

from typing import Any

from django.db.models import F

from apps.accounts.models import User
from apps.courses.models import Expected, Membership
from apps.datasets.models import Edit, Sheet
from apps.experiments.models import Version
from apps.results.models import Attempt, Submission
from apps.results.selectors import submissions
from apps.reviews.models import Comment, MarkChange, Review
from apps.reviews.queue import review_of
from apps.reviews.rubric import mark_with

Record = dict[str, Any]


def account_record(person: User) -> Record:
    details = ("name", "former_names", "email", "is_email_confirmed", "can_teach", "is_administrator")
    # Anyone can sign up with any address, and would learn its owner's name and student ID.
    listings = Expected.objects.filter(email=person.email) if person.is_email_confirmed else Expected.objects.none()
    return {
        "format": 1,
        **{name: getattr(person, name) for name in (*details, "created_at", "last_login")},
        "university_sign_ins": list(person.identities.values("issuer", "subject")),
        "courses": [_membership(member) for member in person.memberships.select_related("course", "team")],
        "class_lists": list(listings.values("name", "student_id", "team", "group", course_title=F("course__title"))),
        "submissions": [_submission(made, person) for made in submissions().filter(authors=person).order_by("pk")],
        "edits": [_own_edit(edit) for edit in Edit.objects.filter(author=person).order_by("pk").iterator()],
        "answers": list(Attempt.objects.filter(author=person).values("sheet", "name", "text", "created_at")),
        "worksheets": list(Version.objects.filter(created_by=person).values("title", "source", "created_at")),
        "comments": list(Comment.objects.filter(author=person).values("submission", "text", "created_at")),
    }


def sheet_record(sheet: Sheet) -> Record:
    """What was typed and nothing computed from it, which might be concealed."""
    by = F("author__name")
    history = sheet.edits.order_by("revision").values("kind", "note", "created_at", "changes", "conflicts", by=by)
    return {
        "sheet": sheet.pk,
        "experiment": str(sheet.assignment),
        "additions": sheet.additions,
        "extended_to": sheet.extended_to,
        "cells": list(sheet.cells.order_by("name", "part", "row").values("name", "row", "part", "text")),
        "history": list(history),
        "answers": list(sheet.attempts.order_by("pk").values("name", "text", "is_right", "hint", "created_at", by=by)),
    }


def _membership(member: Membership) -> Record:
    record: Record = {"title": member.course.title, "role": member.role, "student_id": member.student_id}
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
        "mark": _mark(review, person) if review and review.is_released else None,
    }


def _mark(review: Review, person: User) -> Record:
    own = review.own_marks.filter(user=person).first()
    return {
        "mark": mark_with(review, own),
        "out_of": review.out_of,
        "comment": review.comment,
        "reason_for_own_mark": own.reason if own else "",
    }


def _own_edit(edit: Edit) -> Record:
    """Without the text that it replaced, which may belong to a team that they have left."""
    written = [[name, row, part, after] for name, row, part, _before, after in (*edit.changes, *edit.conflicts)]
    return {"sheet": edit.sheet_id, "kind": edit.kind, "note": edit.note, "at": edit.created_at, "written": written}
