from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from apps.courses.models import Role
from apps.courses.selectors import membership_or_404
from apps.datasets.selectors import own_analyses
from apps.experiments.selectors import gradable
from apps.reviews import queue
from apps.web.http import Request


@require_GET
def course(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id)
    if not member.is_staff:
        context = {"member": member, "rows": queue.progress_of_member(member), "analyses": own_analyses(member)}
        return render(request, "reviews/course_student.html", context)
    assignments = gradable(member.course).annotate(
        submitted=Count("sheets", Q(sheets__is_frozen=True), distinct=True),
        marked=Count("sheets", Q(sheets__submissions__review__mark__isnull=False), distinct=True),
    )
    students = member.course.memberships.filter(role=Role.STUDENT).count()
    context = {"member": member, "assignments": assignments.order_by("due_at", "pk"), "students": students}
    return render(request, "reviews/course_staff.html", context)
