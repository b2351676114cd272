from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from apps.courses.selectors import deliveries_held_up, joined_students, membership_or_404
from apps.datasets.closing import reasons_for_closing
from apps.datasets.latecomers import missed_by
from apps.datasets.selectors import own_analyses
from apps.experiments.selectors import gradable
from apps.overview.selectors import next_events, workloads_of
from apps.reviews.records import Records
from apps.reviews.totals import total_of
from apps.web.heavy import heavy
from apps.web.http import Request


@heavy
@require_GET
def course(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id)
    if member.is_staff:
        workloads = workloads_of(member)
        context = {
            "member": member,
            "current": [workload for workload in workloads if not workload.assignment.is_archived],
            "archived": [workload for workload in workloads if workload.assignment.is_archived],
            "is_timetabled": any(workload.is_timetabled for workload in workloads),
            "students": joined_students(member.course).count(),
            "held_up": deliveries_held_up(member),
        }
        return render(request, "overview/staff.html", context)
    standings = Records(member.course, gradable(member.course), member.user).standings(member)
    is_timetabled = any(standing.dates.lab_at for standing in standings)
    rows = (
        sorted(standings, key=lambda standing: standing.dates.lab_at or standing.dates.due_at)
        if is_timetabled
        else standings
    )
    context = {
        "member": member,
        "rows": [row for row in rows if not row.assignment.is_archived],
        "archived": [row for row in rows if row.assignment.is_archived],
        # With one experiment and one date, its card says it all.
        "events": next_events(standings) if is_timetabled or any(row.prelab for row in rows) or len(rows) > 1 else [],
        "total": total_of(standings, member.course.drop_lowest) if len(standings) > 1 else None,
        "analyses": own_analyses(member),
        "closed_because": reasons_for_closing(member),
        "missed": missed_by(member),
    }
    return render(request, "overview/student.html", context)
