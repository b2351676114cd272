from django.contrib import messages
from django.db.models import Min
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from apps.courses.confirming import change_or_ask
from apps.courses.selectors import INSTRUCTORS, STAFF, membership_or_404, students_of
from apps.experiments.selectors import all_experiments
from apps.timetable import selectors, services
from apps.timetable.forms import RotationForm
from apps.timetable.grid import Grid
from apps.web.heavy import heavy
from apps.web.http import Request


@heavy
@require_http_methods(["GET", "POST"])
def timetable(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS if request.method == "POST" else STAFF)
    groups = selectors.meeting_groups(member)
    section = selectors.asked_group_or_404(groups, request.GET)
    with timezone.override(member.course.time_zone):
        grid = Grid(member.course, section)
        if request.method == "POST":
            grid.read(request.POST)
            if not grid.errors:
                if question := change_or_ask(
                    request,
                    member,
                    lambda: services.set_lab_days(member.course, section, grid.lab_days()),
                    what=_("Timetable"),
                ):
                    return question
                messages.success(request, _("Saved."))
                return redirect(request.get_full_path())
        return render(
            request, "timetable/timetable.html", {"member": member, "groups": groups, "section": section, "grid": grid}
        )


@heavy
@require_http_methods(["GET", "POST"])
def fill_rotation(request: Request, course_id: int) -> HttpResponse:
    member = membership_or_404(request.user, course_id, INSTRUCTORS)
    course = member.course
    experiments = [assignment for assignment in all_experiments(course) if not assignment.is_archived]
    if not experiments:
        messages.warning(request, _("Assign the experiments first."))
        return redirect("assign", course_id)
    earliest = selectors.lab_days_of(course, None).aggregate(first=Min("starts_at"))["first"]
    first_labs = {group: group.first_lab_at if group else earliest for group in selectors.meeting_groups(member)}
    with timezone.override(course.time_zone):
        form, made = RotationForm(course, experiments, first_labs, request.POST or None), []

        def fill() -> None:
            services.set_holidays(course, *form.holiday_changes())
            made.append(services.fill_timetable(course, form.rotation(), **form.offsets()))

        if form.is_valid():
            if question := change_or_ask(request, member, fill, what=_("Fill in the lab days")):
                return question
            messages.success(
                request, _("New lab days: {count}. You can change any of them here.").format(count=made[0])
            )
            if kept := form.experiments_with_other_offsets():
                message = _("These keep their own deadlines, which are under each one’s Dates: {titles}.")
                messages.info(request, message.format(titles=", ".join(map(str, kept))))
            return redirect("timetable", course_id)
        teamless = sum(student.team is None for student in students_of(course))
        context = {
            "member": member,
            "form": form,
            "is_timetabled": selectors.is_timetabled(course),
            "teamless": teamless,
        }
        return render(request, "timetable/rotation.html", context)
