"""One's courses and, for staff, the class's data and marks."""

import math
from typing import Any

from django.utils import translation
from ninja import Router

from apps.api import schemas
from apps.api.views.sheets import FAILURES, READS, ApiRequest
from apps.courses.selectors import STAFF, membership_or_404
from apps.experiments.selectors import all_experiments, assignment_or_404, gradable
from apps.results.classroom import StaffView
from apps.reviews.gradebook import Line, gradebook_of

router = Router(tags=["courses"])


@router.get("courses", response={200: list[schemas.Course], FAILURES: schemas.Failure}, url_name="api-courses")
def list_courses(request: ApiRequest) -> Any:
    """Your courses, with their experiments."""
    READS.take(request.user.pk)
    return [
        {
            "id": member.course_id,
            "title": member.course.title,
            "role": member.role,
            "experiments": [
                {"id": assignment.pk, "title": str(assignment)}
                for assignment in (all_experiments if member.is_staff else gradable)(member.course)
            ],
        }
        for member in request.user.memberships.select_related("course")
    ]


@router.get(
    "experiments/{int:assignment_id}/class",
    response={200: schemas.ClassDataset, FAILURES: schemas.Failure},
    url_name="api-class",
)
def read_class(request: ApiRequest, assignment_id: int) -> Any:
    """For staff: every team's results. Names are given only for the sections that you look after."""
    READS.take(request.user.pk)
    view = StaffView(*assignment_or_404(request.user, assignment_id, STAFF))
    with translation.override("en"):
        columns, *rows = view.rows()
    finite = [[None if isinstance(cell, float) and not math.isfinite(cell) else cell for cell in row] for row in rows]
    return {"columns": columns, "rows": finite, "frozen_at": view.dataset.frozen_at}


@router.get(
    "courses/{int:course_id}/marks",
    response={200: list[schemas.StudentMarks], FAILURES: schemas.Failure},
    url_name="api-marks",
)
def read_marks(request: ApiRequest, course_id: int) -> Any:
    """For staff: the gradebook of the sections that you look after."""
    READS.take(request.user.pk)
    member = membership_or_404(request.user, course_id, STAFF)
    return [_marks_of(line) for line in gradebook_of(member.course).seen_by(member, {}).lines]


def _marks_of(line: Line) -> dict[str, Any]:
    student = line.student
    marks = [
        {
            "experiment": standing.assignment.pk,
            "status": standing.status,
            "mark": standing.mark,
            "out_of": standing.out_of,
            "prelab_mark": standing.counted_prelab.mark if standing.counted_prelab else None,
        }
        for standing in line.standings
    ]
    return {
        "name": line.name,
        "email": line.email,
        "student_id": student.student_id,
        "section": str(student.section or ""),
        "is_former": line.is_former,
        "has_signed_up": line.user is not None,
        "is_unconfirmed": line.is_unconfirmed,
        "total_percent": line.total.percent,
        "total_is_final": line.total.is_final,
        "marks": marks,
    }
