from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_http_methods, require_POST

from apps.courses import selectors
from apps.courses.models import Membership
from apps.courses.student_view import SESSION_KEY, student_seen_by
from apps.web.http import Request, whole_number


@require_http_methods(["GET", "POST"])
def choose_student(request: Request, course_id: int) -> HttpResponse:
    request.user.viewing_as = None
    member = selectors.membership_or_404(request.user, course_id, selectors.STAFF)
    if "user" not in request.POST:
        joined = [student for student in selectors.students_seen_by(member) if isinstance(student, Membership)]
        context = {"member": member, "students": selectors.students_matching([*joined], request.GET)}
        return render(request, "courses/student_view.html", context | {"sections": selectors.sections_seen_by(member)})
    chosen = get_object_or_404(member.course.memberships, user=whole_number(request.POST["user"]))
    if student_seen_by(request.user, chosen.pk) is None:
        raise Http404
    request.session[SESSION_KEY] = chosen.pk
    page = request.POST.get("next", "")
    is_own_page = page.startswith("/") and url_has_allowed_host_and_scheme(page, None)
    return redirect(page if is_own_page else reverse("course", args=[course_id]))


@require_POST
def stop_viewing(request: Request) -> HttpResponse:
    request.session.pop(SESSION_KEY, None)
    student = request.user.viewing_as
    return redirect("course", student.course_id) if student else redirect("home")
