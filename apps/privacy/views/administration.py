import tempfile

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_GET, require_POST

from apps.accounts.limits import Limit
from apps.accounts.selectors import require_administrator
from apps.privacy import selectors, services
from apps.privacy.exporting import write_export
from apps.privacy.forms import ConfirmationForm
from apps.web.heavy import heavy
from apps.web.http import Request

EXPORTS = Limit("export", 3, 10, gettext_lazy("You have just downloaded your data several times."))


@heavy
@require_POST
def export_data(request: Request) -> FileResponse:
    EXPORTS.take(request.user.pk)
    file = tempfile.TemporaryFile()  # noqa: SIM115  The response closes it.
    write_export(request.user, file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename="labsite-data.zip")


@require_GET
def all_courses(request: Request) -> HttpResponse:
    require_administrator(request.user)
    return render(request, "privacy/courses.html", {"courses": selectors.courses_in_brief()})


@heavy
def delete_course(request: Request, course_id: int) -> HttpResponse:
    require_administrator(request.user)
    course = get_object_or_404(selectors.courses_in_brief(), pk=course_id)
    form = ConfirmationForm(course.title, request.POST or None)
    if form.is_valid():
        services.delete_course(course)
        messages.success(request, _("The course is deleted."))
        return redirect("all-courses")
    is_running = course.assignments.filter(due_at__gt=timezone.now()).exists()
    return render(request, "privacy/delete_course.html", {"course": course, "form": form, "is_running": is_running})
