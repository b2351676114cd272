from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from apps.accounts.web import Request
from apps.courses.models import Role
from apps.courses.selectors import membership_or_404
from apps.reviews import selectors


@require_GET
def course(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id)
    if not member.is_staff:
        own = member.team.sheets.filter(assignment__team=member.team).order_by("pk") if member.team else None
        analyses = own.select_related("assignment__version") if own is not None else []
        rows = selectors.progress_of_member(member)
        return render(request, "reviews/course_student.html", {"member": member, "rows": rows, "analyses": analyses})
    assignments = (
        member.course.assignments.filter(team=None)
        .select_related("version")
        .annotate(
            submitted=Count("sheets", Q(sheets__is_frozen=True), distinct=True),
            marked=Count("sheets", Q(sheets__submissions__review__isnull=False), distinct=True),
        )
    )
    students = member.course.memberships.filter(role=Role.STUDENT).count()
    context = {"member": member, "assignments": assignments.order_by("due_at", "pk"), "students": students}
    return render(request, "reviews/course_staff.html", context)
